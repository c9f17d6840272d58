"""What the two master equations share: following a chain, and reporting on its link counts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy import sparse

from netdyn._support import machine
from netdyn.model import Model
from netdyn.results import series

Array = NDArray[np.float64]

# Probability that moves in two updates, below which a chain counts as stationary.
_AT_REST = 1e-14
_MOST_UPDATES = 10**6


def capacities(model: Model) -> list[int]:
    """Return the most links that each pair of groups g <= h can hold."""
    sizes = model.sizes
    return [
        size * (size - 1) // 2 if g == h else size * sizes[h]
        for g, size in enumerate(sizes)
        for h in range(g, len(sizes))
    ]


@dataclass(frozen=True)
class Chain:
    """A Markov chain whose state 0 is the empty network."""

    model: Model
    # The probability [to, from] of each move in one update. What is missing from 1 is staying put.
    moves: sparse.sparray
    # The links [pair of groups, state], in the order of :func:`capacities`.
    counts: NDArray[Any]
    # The mean probability of creating [group, state].
    c: Array

    def _follow(self, updates: Array) -> Iterator[Array]:
        """Yield the probabilities of the states after each of the increasing ``updates``."""
        stay = np.maximum(1 - self.moves.sum(axis=0), 0)
        step = (self.moves + sparse.diags_array(stay)).tocsr()
        p = np.zeros(stay.size)
        p[0] = 1
        done, at_rest = 0, False
        for target in map(int, updates):
            # Updates go in twos, because a chain that never stays put has period 2.
            while done + 2 <= target and not at_rest:
                if done >= _MOST_UPDATES:
                    raise RuntimeError(
                        f"The chain is still changing after {done:,} updates; ask for times "
                        f"below {done / self.model.n:g}."
                    )
                before, p = p, step @ (step @ p)
                p /= p.sum()
                done += 2
                at_rest = np.abs(p - before).sum() < _AT_REST
            yield step @ p if target % 2 else p

    def solve(self, method: str, times: NDArray[Any], **options: Any) -> xr.Dataset:
        """Return the usual time series, and the ``distribution`` over the link counts."""
        model, groups = self.model, len(self.model.groups)
        shape = [most + 1 for most in capacities(model)]
        cell = np.ravel_multi_index(tuple(self.counts), shape)
        cells = int(np.prod(shape))
        machine.require_memory(
            8 * (cells + 4 * groups**2 + 8) * times.size,
            f"Keeping {cells:,} probabilities at {times.size:,} times",
            "Lower t_max, or give a few times=.",
        )
        distribution = np.empty((times.size, cells))
        links = np.empty((times.size, groups, groups))
        c = np.empty((times.size, groups))
        g, h = np.triu_indices(groups)
        counts = self.counts.astype(float)
        for i, p in enumerate(self._follow(np.rint(times * float(model.n)))):
            distribution[i] = np.bincount(cell, p, cells)
            links[i, g, h] = links[i, h, g] = counts @ p
            c[i] = self.c @ p
        k_to = links * (1 + np.eye(groups)) / np.array(model.sizes)[:, None]
        result = series.prediction(method, model, times, k_to, c, **options)
        dims = [f"links_{one}_{other}" for one, other in zip(g, h, strict=True)]
        if groups == 2:
            dims = ["alpha", "chi", "beta"]
        result["distribution"] = ("time", *dims), distribution.reshape(-1, *shape)
        return result.assign_coords(dict(zip(dims, map(np.arange, shape), strict=True)))
