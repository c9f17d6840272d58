"""How long the stationary state remembers a fluctuation."""

import json
import math
from itertools import islice

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from netdyn._support import checks
from netdyn.model import Model
from netdyn.results import provenance, series
from netdyn.theory import blas
from netdyn.theory.degrees.equations import Array, treatable
from netdyn.theory.degrees.linear_noise import Events, Linearized, link_variables
from netdyn.theory.degrees.steps import steps
from netdyn.theory.degrees.validity import Validity

_MOST_STEPS = 50_000
# Each round adds a direction for each observable to the space in which the modes are sought.
_ROUNDS = 24
# The search favours the modes that decay more slowly than this, per time step.
_SHIFT = 0.05
# Links whose variance among nodes is below this do not vary.
_STILL = 1e-8
# A mode with a smaller share than this in every autocorrelation is not there.
_FAINT = 1e-6
# An observable adds nothing to a basis that lacks less than this share of its variance.
_SPANNED = 1e-10


def _slow_space(rest: Linearized, links: Array) -> Array:
    """Return orthonormal observables that span ``links`` and the modes into which they decay.

    This is a rational Krylov space: solving with (shift - L's transpose) brings out slow modes.
    """
    events = rest.events
    one_node = splu((_SHIFT * sparse.eye_array(events.size) - rest.one_node).tocsc())
    # The feedback has low rank, so Woodbury's identity adds it.
    reach = one_node.solve(rest.feedback.T)
    reach = reach @ np.linalg.inv(np.eye(len(rest.partner)) - rest.partner @ reach)

    # Both groups count the same cross links, so the difference is no mode.
    basis, new = _extended(rest, np.zeros((events.size, 0)), rest.centred(events.conserved))
    skipped = new.shape[1]
    new = links
    for _ in range(_ROUNDS):
        basis, new = _extended(rest, basis, rest.centred(new))
        new = one_node.solve(new)
        new += reach @ (rest.partner @ new)
    return basis[:, skipped:]


def _extended(rest: Linearized, basis: Array, new: Array) -> tuple[Array, Array]:
    """Return the orthonormal ``basis`` with what it lacks of ``new``, and that part alone."""
    had = basis.shape[1]
    for column in new.T[..., None]:
        before = rest.overlap(column, column).item()
        for _ in range(2):  # The second pass removes the rounding errors of the first.
            column = rest.centred(column - basis @ rest.overlap(basis, column))
        after = rest.overlap(column, column).item()
        if after > _SPANNED * before:
            basis = np.hstack([basis, column / math.sqrt(after)])
    return basis, basis[:, had:]


def _modes(model: Model, rest: Linearized, links: Array) -> tuple[Array, series.Variables]:
    """Return the slow modes' growth rates, and their shares [mode, ...] in each autocorrelation.

    A variable's autocorrelation is the sum over the modes of ``share * exp(growth * lag)``.
    """
    basis = _slow_space(rest, links)
    growth, modes = np.linalg.eig(rest.overlap(basis, rest.backward(basis)))
    # In the stationary state, the decay of each pair of modes balances the noise that feeds it.
    covariance = -(modes.T @ rest.noise(basis) @ modes) / (growth[:, None] + growth)
    amounts = np.linalg.solve(modes, rest.overlap(basis, links))
    shares = {}
    for name, (dims, weights) in link_variables(model).items():
        amount = np.tensordot(amounts, weights, 1)
        share = amount * np.tensordot(covariance, amount, 1)
        with np.errstate(invalid="ignore"):  # A variable that does not vary gets NaN.
            shares[name] = dims, share / share.sum(axis=0)
    return growth, shares


@blas.within_quota
def correlations(model: Model, lags: ArrayLike | None = None) -> xr.Dataset:
    """Predict the autocorrelations of the degrees in the stationary state, and the slowest decay.

    The theory is that of :func:`fluctuations`, in the state that the empty network settles to.

    Parameters
    ----------
    model : Model
        Any model that :func:`degree_resolved` takes.
    lags : array_like, optional
        Increasing lags, in steps of N updates. By default 0, 1, ... 100.

    Returns
    -------
    xarray.Dataset
        The autocorrelation of each variable that counts links, such as ``k_ab``, along ``lag``.
        It is NaN for one that does not vary. The attribute ``tau`` is the longest relaxation
        time of the links, in steps. It rules the late decay of the means too. The attribute
        ``valid`` is 0 if the theory is unreliable there, as in :func:`degree_resolved`.

    Warns
    -----
    NetdynWarning
        If ``valid`` is 0.

    Raises
    ------
    ValueError
        If the network freezes, as it does with ``homophily`` of 1 or -1.
    RuntimeError
        If the means do not come to rest.
    """
    treatable(model, "correlations")
    axis = np.arange(101) if lags is None else checks.instants("lags", lags)
    frozen = ValueError(
        "model settles to a frozen network, in which nothing decays; use netdyn.fluctuations for "
        "the spread between realizations."
    )
    if abs(model.homophily) == 1:
        raise frozen
    validity = Validity(model)
    for step in islice(steps(model), _MOST_STEPS):
        validity.follow(step)
    if not step.at_rest:
        raise RuntimeError(
            f"The means of model are still changing at t={step.end:.0f}; measure the "
            "autocorrelations with netdyn.simulate."
        )
    rest = Linearized(Events(step.equations), np.maximum(step.knots[0], 0))
    links = rest.centred(rest.events.links)
    varying = rest.p @ links**2 > _STILL
    links *= varying
    moves_per_step = rest.p @ rest.rates.sum(axis=0)
    if not varying.any() or moves_per_step < _STILL:
        raise frozen

    valid = validity.verdict(np.array([math.inf])).values[0]
    growth, shares = _modes(model, rest, links)
    largest_shares = [abs(s).reshape(growth.size, -1).max(axis=1) for _, s in shares.values()]
    strongest = np.nanmax(largest_shares, axis=0)
    present = strongest > _FAINT
    tau = float(-1 / growth.real[present].max())

    decay = np.exp(np.outer(axis, growth[present]))
    result = xr.Dataset(
        {
            name: (("lag", *dims), np.tensordot(decay, share[present], 1).real)
            for name, (dims, share) in shares.items()
        },
        coords={"lag": axis},
        attrs=provenance.attributes("correlations", model, axis)
        | {"arguments": json.dumps({"lags": axis.tolist()}), "tau": tau, "valid": int(valid)},
    )
    return series.labelled(model, result)
