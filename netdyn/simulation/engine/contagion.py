"""One step of infection and recovery on the links as they stand."""

import math
from collections.abc import Callable
from typing import Any

from netdyn.simulation.engine import layouts
from netdyn.simulation.engine.compiling import cached, inline
from netdyn.simulation.engine.draws import random_word
from netdyn.simulation.engine.kernel import State
from netdyn.simulation.engine.layouts import Rows
from netdyn.simulation.engine.primitives import u


@inline
def _uniform(stream: Any) -> float:
    """Return a number in (0, 1). ``stream`` holds two words and a position, which moves on."""
    stream[2] += u(1)
    return ((random_word(stream[0], stream[1], stream[2]) >> u(12)) + 0.5) / 2.0**52


@cached
def spread(fingerprint: str) -> Callable[..., None]:
    """Fill ``after`` with who is infected one step after ``before``."""

    def spread(
        state: State, rows: Rows, stream: Any, beta: float, mu: float, before: Any, after: Any
    ) -> None:
        _ = fingerprint
        for i in range(before.size):
            after[i] = before[i] and _uniform(stream) >= mu
        hazard = math.inf if beta == 1 else -math.log1p(-beta)
        for i in range(before.size):
            rank = -1
            while before[i] and beta > 0:
                # Jump straight to the next link that transmits: the gaps are geometric.
                gap = -math.log(_uniform(stream)) / hazard
                if gap >= state.nodes[i].degree - 1 - rank:
                    break
                rank += 1 + int(gap)
                j = layouts.neighbour(rows, state.nodes, state.plan[0], i, rank)
                after[j] |= not before[j]

    return spread
