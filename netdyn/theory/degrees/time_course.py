"""The degree-resolved theory through time: its means, and how far single runs stray from them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from netdyn._support import checks, machine
from netdyn.inputs import starts
from netdyn.model import Model
from netdyn.results import series
from netdyn.theory import blas
from netdyn.theory.degrees.covariances import StoredStep, covariances
from netdyn.theory.degrees.equations import treatable
from netdyn.theory.degrees.linear_noise import link_variables
from netdyn.theory.degrees.steps import Step, steps
from netdyn.theory.degrees.validity import Validity

# What it takes to find the means and their validity at one time.
_BYTES_PER_TIME = 256


def _follow(
    method: str,
    model: Model,
    axis: NDArray[Any],
    start: Any,
    keep: Callable[[Step], None],
    **options: Any,
) -> xr.Dataset:
    """Return the means and ``valid`` at the times ``axis``, and show each step to ``keep``."""
    start = starts.read(start, model)
    if start is not None:
        options["start"] = start.edges
    count, validity = len(model.groups), Validity(model)
    machine.require_memory(
        _BYTES_PER_TIME * axis.size, f"{method} at {axis.size} times", "Ask for fewer times."
    )
    means = np.empty((axis.size, count, count + 1))
    end = max(axis[-1], options.get("degree_times", axis)[-1])
    for step in steps(model, start):
        validity.follow(step, axis[-1])
        now = step.covers(axis)
        if axis[now].size:
            means[now] = step.read(step.equations.means, axis[now])
        keep(step)
        if step.end > end:
            break
    k_to, c = means[..., :-1], np.minimum(means[..., -1], 1)
    result = series.prediction(method, model, axis, k_to, c, **options)
    return result.assign(valid=validity.verdict(axis))


@blas.within_quota
def degree_resolved(
    model: Model,
    t_max: float | None = None,
    *,
    times: ArrayLike | None = None,
    degree_times: ArrayLike | None = None,
    start: Any = None,
) -> xr.Dataset:
    """Solve for the probability P_g(m, x) that a node of group g has m links in it and x across.

    A node's own moves follow the model's rule exactly. Its partners act on each of its links and
    free places at their group's average rate, so the theory neglects only the correlations
    between nodes. It has no fitted parameter.

    Parameters
    ----------
    model : Model
        One or two groups, each with one ``kappa`` and one ``sigma``. Custom rules,
        ``homophily`` and ``creation="any"`` are followed.
    t_max, times
        As in :func:`mean_field`. The work stops at rest, so a very large time gives the
        stationary state.
    degree_times : array_like, optional
        Increasing times, up to ``t_max``, at which to keep the degree distributions. By
        default they are kept at every time.
    start
        As in :func:`simulate`. The theory reads only how many links each node has to each group.

    Returns
    -------
    xarray.Dataset
        The variables of :func:`simulate` along ``time``, and ``degree_distribution`` with
        dimensions (degree_time, group, degree), which sums to 1 over ``degree``. The attribute
        ``boundary_mass`` bounds the probability that ever lay on an edge of the truncation.
        ``valid`` is 0 at the times when a mean degree may be off by more than both 1.5 % and 0.02
        links, and otherwise 1. So a valid mean below 1.3 links may be off by more than 1.5 %.
        ``valid`` is a number, so that two results can be subtracted whole. Select with
        ``result.k_ab.where(result.valid == 1)``.

    Warns
    -----
    NetdynWarning
        If ``valid`` is 0 at any time.

    Raises
    ------
    TooLargeError
        If the states that hold the probability, or the result, outgrow the memory.

    Notes
    -----
    Only a window of (m, x) is kept, and it moves with the probability. A time step that leaves
    more than 1e-9 on an edge is taken again in a wider window. The integration is accurate to
    about 1e-5, relative to the degrees.

    The theory fails in tiny networks, and wherever the nodes' degrees rise and fall together. At
    the settings tried, they do so where the groups are nearly equal in size, and the extroverts
    want many more links than their own group can give. ``valid`` tests for both failures. It does
    not see structure in ``start``, such as hubs that are linked to one another.
    """
    count = len(treatable(model, "degree_resolved").groups)
    axis = checks.time_axis(t_max, times)
    degree_axis: Any = axis
    options: dict[str, Any] = {}
    if degree_times is not None:
        degree_axis = options["degree_times"] = checks.degree_axis(t_max, degree_times)
    pieces: list[Any] = []
    on_edges = []

    def keep(step: Step) -> None:
        on_edges.append(step.on_edge)
        now = step.covers(degree_axis)
        if degree_axis[now].size:
            length = step.equations.degree_count
            if not pieces or length > pieces[-1].shape[-1]:
                machine.require_memory(
                    24 * degree_axis.size * count * length + _BYTES_PER_TIME * axis.size,
                    f"Keeping {length} degrees at {degree_axis.size} times",
                    "Give a few degree_times=, or ask for fewer times.",
                )
            piece = step.read(step.equations.degrees, degree_axis[now])
            # Interpolation can dip just below zero, and cutting that off adds as much to the sum.
            pieces.append(piece / piece.sum(axis=-1, keepdims=True))

    result = _follow("degree_resolved", model, axis, start, keep, **options)
    length = max(piece.shape[-1] for piece in pieces)
    shares = np.concatenate([series.padded(piece, length) for piece in pieces])
    result["valid"] = result.valid.astype(float)
    result["degree_distribution"] = ("degree_time", "group", "degree"), shares
    result = result.assign_coords(degree_time=degree_axis, degree=np.arange(length))
    return series.labelled(model, result).assign_attrs(boundary_mass=float(max(on_edges)))


@blas.within_quota
def fluctuations(
    model: Model, t_max: float | None = None, *, times: ArrayLike | None = None, start: Any = None
) -> xr.Dataset:
    """Predict the mean degrees, and their standard deviations from one realization to the next.

    This is the linear-noise approximation to :func:`degree_resolved`. It has no fitted parameter,
    and gives the leading term for large N, in which a standard deviation falls as 1/sqrt(N).

    Parameters
    ----------
    model : Model
        Any model that :func:`degree_resolved` takes.
    t_max, times
        As in :func:`mean_field`. A few times cost less than many.
    start
        As in :func:`simulate`. All realizations share it.

    Returns
    -------
    xarray.Dataset
        The means of :func:`degree_resolved` along ``time``. Each variable that counts links, such
        as ``k_ab`` or ``rho``, has its standard deviation in ``<name>_std``. ``valid`` is False
        where the theory is unreliable, as in :func:`degree_resolved`. Booleans cannot be
        subtracted, so the difference of two results is ``one - other.drop_vars("valid")``.

    Warns
    -----
    NetdynWarning
        Wherever :func:`degree_resolved` would.

    Raises
    ------
    TooLargeError
        If the history of the probabilities outgrows the memory.
    """
    treatable(model, "fluctuations")
    axis, history = checks.time_axis(t_max, times), []

    def keep(step: Step) -> None:
        history.append(StoredStep.of(step))
        if len(history) % 100 == 0:
            machine.require_memory(
                200 * history[-1].knots.nbytes,  # For the next 100 steps, and as much to work in.
                f"Following the fluctuations past t={step.end:.0f}",
                "Lower kappa or t_max, or use netdyn.simulate.",
            )

    result = _follow("fluctuations", model, axis, start, keep)
    covariance = covariances(model, history, axis)
    for name, (dims, weights) in link_variables(model).items():
        variance = np.einsum("i...,tij,j...->t...", weights, covariance, weights)
        result[f"{name}_std"] = ("time", *dims), np.sqrt(np.maximum(variance, 0))
    return result
