"""The exact master equation, over every network that a few nodes can form."""

from itertools import combinations

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import sparse

from netdyn import rules
from netdyn._support import checks, machine
from netdyn.model import Model, group_of_nodes, require
from netdyn.theory import blas
from netdyn.theory.master.chain import Array, Chain

_MOST_NODES = 7
_BYTES_PER_MOVE = 48


def _creation_table(model: Model) -> Array:
    """Return the probability of creating [node, degree]."""
    degrees = np.arange(model.n)
    rows = []
    for group, table in zip(model.groups, model.tables, strict=True):
        kappas, sigmas = (np.broadcast_to(x, group.size) for x in (group.kappa, group.sigma))
        for kappa, sigma in zip(kappas, sigmas, strict=True):
            rows.append(table(degrees, kappa) if table else rules.fermi(degrees, kappa, sigma))
    return np.array(rows)


def _chain(model: Model) -> Chain:
    """Return the chain in which bit b of a state says whether the b-th pair is linked."""
    n, groups = model.n, len(model.groups)
    pairs = list(combinations(range(n), 2))
    size = 2 ** len(pairs)
    machine.require_memory(
        _BYTES_PER_MOVE * size * len(pairs), f"The master equation of n={n} nodes", "Lower n."
    )
    states = np.arange(size, dtype=np.int32)
    group = group_of_nodes(model)
    degree = np.zeros((n, size), dtype=np.int8)
    counts = np.zeros((groups, groups, size), dtype=np.int8)
    for bit, (i, j) in enumerate(pairs):
        linked = (states >> bit & 1).astype(np.int8)
        degree[[i, j]] += linked
        counts[group[i], group[j]] += linked

    c = np.take_along_axis(_creation_table(model), degree, axis=1)
    # The probabilities that a chosen node acts on one given non-neighbour, or on one given link.
    create = c / (n if model.creation == "any" else np.maximum(n - 1 - degree, 1))
    cut = (1 - c) / np.maximum(degree, 1)
    probabilities = np.empty((size, len(pairs)))
    accepted = rules.acceptance(model.homophily, groups)
    for bit, (i, j) in enumerate(pairs):
        linking, cutting = accepted[:, group[i], group[j]]
        removed, added = cutting * (cut[i] + cut[j]), linking * (create[i] + create[j])
        probabilities[:, bit] = np.where(states >> bit & 1, removed, added) / n
    reached = states[:, None] ^ (1 << np.arange(len(pairs), dtype=np.int32))
    starts = len(pairs) * np.arange(size + 1, dtype=np.int32)
    moves = sparse.csc_array((probabilities.ravel(), reached.ravel(), starts), shape=(size, size))
    mean_c = np.array([c[group == g].mean(axis=0) for g in range(groups)])
    return Chain(model, moves, counts[np.triu_indices(groups)], mean_c)


@blas.within_quota
def master_equation(
    model: Model, t_max: float | None = None, *, times: ArrayLike | None = None
) -> xr.Dataset:
    """Follow the probability of every possible network exactly, from the empty one.

    Parameters
    ----------
    model : Model
        Any model of at most 7 nodes. Six nodes form 32,768 networks and take a millisecond per
        update; seven form two million, and need about 2 GB.
    t_max, times
        As in :func:`mean_field`. A fractional time means the nearest update.

    Returns
    -------
    xarray.Dataset
        The exact means of the variables of :func:`simulate` along ``time``, and
        ``distribution``, the probability of each set of link counts. For two groups its
        dimensions are (time, alpha, chi, beta). Otherwise there is a dimension
        ``links_<g>_<h>`` for each pair of groups g <= h, numbered from 0.

    Raises
    ------
    RuntimeError
        If a time lies beyond a million updates, and the chain is not stationary by then.

    Notes
    -----
    If every update changes a link, the chain has period 2. Its stationary distribution is then
    the average over two successive updates, such as ``times=[t, t + 1 / model.n]``.
    """
    if require(model, "master_equation").n > _MOST_NODES:
        raise ValueError(
            f"model has n={model.n} nodes, and master_equation treats at most {_MOST_NODES}; "
            "lower n, or use netdyn.reduced_master_equation or netdyn.simulate."
        )
    axis = checks.time_axis(t_max, times)
    return _chain(model).solve("master_equation", axis)
