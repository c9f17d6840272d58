"""One node's degree as a random walk, whose steady state gives a group's mean degree.

The node's own moves take it up with probability c(k) and down with 1 - c(k). Others add links to it
at the rate u and cut them at the rate d, so that::

    P(k + 1) / P(k) = (c(k) + u) / (1 - c(k + 1) + d)
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdyn._support import machine
from netdyn.model import Group

_MOST_CELLS = 2**20  # Of degrees and rates, worked on at once.


def mean_degree(group: Group, u: ArrayLike, d: ArrayLike, degrees: float) -> NDArray[np.float64]:
    """Return the walk's steady mean for each of the rates, or NaN where it has none.

    So many ``degrees`` are summed one by one. Beyond them c is taken as constant, and the tail is
    geometric.
    """
    machine.require_memory(
        80 * degrees,
        f"The walk of group {group.name!r} over {degrees:.3g} degrees",
        "Lower kappa or raise sigma, or use netdyn.mean_field.",
    )
    k = np.arange(int(degrees))
    c = group.creation_probability(k)

    def mean(u: Any, d: Any) -> Any:
        with np.errstate(divide="ignore", invalid="ignore"):
            up, down = c[:-1] + u, np.maximum(1 - c[1:] + d, 1e-300)
            log_p = np.cumsum(np.hstack([0 * u, np.log(up / down)]), axis=1)
            p = np.exp(log_p - log_p.max(axis=1, keepdims=True))
            # Beyond the last degree, each is q times as likely as the one before.
            q = ((c[-1] + u) / (1 - c[-1] + d))[:, 0]
            tail = np.where(q < 1, p[:, -1] * q / (1 - q), np.nan)
            return (p @ k + tail * (k[-1] + 1 / (1 - q))) / (p.sum(axis=1) + tail)

    rates = np.column_stack([np.ravel(u), np.ravel(d)])
    parts = np.array_split(rates, min(len(rates), 1 + len(rates) * k.size // _MOST_CELLS))
    return np.concatenate([mean(part[:, :1], part[:, 1:]) for part in parts])
