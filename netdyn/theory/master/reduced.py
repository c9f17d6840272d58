"""The master equation of the three link counts, with each node at its group's mean degree."""

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import sparse

from netdyn import rules
from netdyn._support import checks, machine
from netdyn.model import Model, k_to_of, require
from netdyn.theory import blas, cautions
from netdyn.theory.master.chain import Chain, capacities

_MOST_STATES = 2_000_000
_BYTES_PER_STATE = 500


def _chain(model: Model, shape: list[int], normalized: bool) -> Chain:
    """Return the chain over (alpha, chi, beta), numbered in C order."""
    counts = np.indices(shape).reshape(3, -1)
    free = np.array(shape)[:, None] - 1 - counts
    up, down = np.zeros((2, *counts.shape))
    c_by_group = []
    # A link within a group has two ends there, and a cross link one.
    for g, ends in enumerate(np.array([[2, 1, 0], [0, 1, 2]])[:, :, None]):
        size = model.sizes[g]
        links, places = ends * counts, ends * free
        degrees = np.arange(size * (model.n - 1) + 1) / size
        table = model.tables[g]
        group = model.groups[g]
        rule = table(degrees, group.kappa) if table else group.creation_probability(degrees)
        c = rule[links.sum(axis=0)]
        pool = np.maximum(places.sum(axis=0), 1) if normalized else size * model.n
        up += size / model.n * c * places / pool
        down += size / model.n * (1 - c) * links / np.maximum(links.sum(axis=0), 1)
        c_by_group.append(c)
    linking, cutting = rules.acceptance(model.homophily, 2)[:, *np.triu_indices(2)]
    moves = sparse.csr_array((counts.shape[1],) * 2)
    for kind in np.flatnonzero(np.array(shape) > 1):
        stride = math.prod(shape[kind + 1 :])
        bands = [linking[kind] * up[kind, :-stride], cutting[kind] * down[kind, stride:]]
        moves += sparse.diags_array(bands, offsets=[-stride, stride])
    return Chain(model, moves, counts, np.array(c_by_group))


@blas.within_quota
def reduced_master_equation(
    model: Model,
    t_max: float | None = None,
    *,
    times: ArrayLike | None = None,
    form: str = "finite",
) -> xr.Dataset:
    """Follow the probability P(alpha, chi, beta) of the numbers of aa, ab and bb links.

    Parameters
    ----------
    model : Model
        Two groups, each with one ``kappa`` and one ``sigma``, whose link counts can take at
        most two million sets of values. For equal groups that means N <= 28.
    t_max, times
        As in :func:`master_equation`.
    form : {"finite", "normalized"}
        The paper's rates, which divide a node's free places by N and so leave a probability
        of staying put, or those that divide by its number of non-neighbours. Each leads to the
        form of :func:`mean_field` with the same name, and treats custom rules,
        ``homophily`` and ``creation="any"`` as that does.

    Returns
    -------
    xarray.Dataset
        The variables of :func:`simulate` along ``time``, and ``distribution`` with dimensions
        (time, alpha, chi, beta).

    Raises
    ------
    RuntimeError
        As in :func:`master_equation`.

    Warns
    -----
    NetdynWarning
        If a group's degree is too small to be trusted, as in :func:`mean_field`.
    """
    require(model, "reduced_master_equation", pair=True, uniform=True)
    checks.choice("form", form, ("finite", "normalized"))
    shape = [most + 1 for most in capacities(model)]
    states = math.prod(shape)
    if states > _MOST_STATES:
        raise ValueError(
            f"model has n={model.n} nodes and {states:,} sets of link counts, and "
            f"reduced_master_equation treats at most {_MOST_STATES:,}; lower n (to 28 for equal "
            "groups), or use netdyn.mean_field or netdyn.simulate."
        )
    axis = checks.time_axis(t_max, times)
    machine.require_memory(_BYTES_PER_STATE * states, f"A chain of {states:,} states", "Lower n.")
    chain = _chain(model, shape, form == "normalized" and model.creation != "any")
    result = chain.solve("reduced_master_equation", axis, form=form)
    # Before this, a degree may be small only because it is still growing.
    later = result.isel(time=axis > 3 * min(model.kappa_a, model.kappa_b))
    k_to = k_to_of(model, np.transpose([later.k_aa, later.k_ab, later.k_bb]))
    c = np.transpose([later.c_a, later.c_b])
    cautions.if_unreliable("reduced_master_equation", model, k_to, c)
    return result
