"""The epidemic's rule, and the loop that runs it in turn with the links' updates.

In ``_spread`` each infected node may recover, and passes the infection on along each link at
random. ``_settle`` then changes all nodes at once.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdyn.simulation.engine import kernel, layouts
from netdyn.simulation.engine.compiling import cached, inline
from netdyn.simulation.engine.draws import random_word
from netdyn.simulation.engine.kernel import State
from netdyn.simulation.engine.layouts import Rows
from netdyn.simulation.engine.primitives import u

# Why the loop ended: it has done what was asked, or its share of work; or it needs an array to
# grow, or the table of c for the present number of cases.
FINISHED, PAUSED, MUST_GROW, LACKS_TABLE = range(4)


class Settings(NamedTuple):
    """The settings of an epidemic."""

    transmission: NDArray[np.float64]  # By step. The last value holds for all later ones.
    recovery: float
    frozen: bool


class Health(NamedTuple):
    """Who is infected, and how far the epidemic has come."""

    sick: NDArray[np.bool_]  # By node.
    cases: NDArray[np.int32]  # The infected nodes in order, and then scratch space.
    totals: NDArray[np.int64]  # [g] counts the cases in the groups up to and including g.
    stream: NDArray[np.uint64]  # Two words that name a random stream, and the position in it.
    step: NDArray[np.int64]  # One number: the steps completed.
    coming: NDArray[np.bool_]  # Who is infected after the step under way. Between steps, nobody.


class Tables(NamedTuple):
    """Tables of c for some numbers of cases."""

    c_tables: NDArray[np.int64]  # [slot, kind, degree]
    levels: NDArray[np.int64]  # By number of cases. Those with one factor on kappa share a level.
    slots: NDArray[np.int64]  # By level, or -1 if its table is not there.


class Series(NamedTuple):
    """The steps at which to record, and a row for each."""

    times: NDArray[np.int64]
    links: NDArray[np.int64]
    c_sums: NDArray[np.int64]
    totals: NDArray[np.int64]


@inline
def _uniform(stream: Any, position: Any) -> float:
    """Return a number in (0, 1)."""
    return (np.int64(random_word(stream[0], stream[1], position) >> u(12)) + 0.5) / 2.0**52


@inline
def _spread(state: State, rows: Rows, health: Health, transmission: float, recovery: float) -> None:
    """Mark who is infected after this step."""
    cases, position = health.cases[: health.totals[-1]], health.stream[2]
    for i in cases:
        position += u(1)
        health.coming[u(i)] = _uniform(health.stream, position) >= recovery
    hazard = math.inf if transmission == 1 else -math.log1p(-transmission)
    for i in cases:
        rank, last = -1, np.int64(state.nodes[u(i)].degree) - 1
        while transmission > 0:
            # Jump straight to the next link that transmits: the gaps are geometric.
            position += u(1)
            draw = _uniform(health.stream, position)
            # As -log(x) >= 1 - x, most jumps are seen to pass the last link without a logarithm.
            if 1 - draw > (last - rank + 1) * hazard:
                break
            gap = -math.log(draw) / hazard
            if gap >= last - rank:
                break
            rank += 1 + int(gap)
            j = u(layouts.neighbour(rows, state.nodes, state.plan[0], np.int64(i), rank))
            health.coming[j] |= not health.sick[j]
    health.stream[2] = position


@inline
def _settle(state: State, health: Health) -> None:
    """Change all nodes at once, and list the cases."""
    first, count = u(0), u(0)
    for g in range(state.group_ends.size):
        for i in range(first, u(state.group_ends[g])):
            sick = health.coming[i]
            health.sick[i], health.coming[i], health.cases[count] = sick, False, i
            count += u(sick)
        first, health.totals[g] = u(state.group_ends[g]), count


@cached
def run(fingerprint: str) -> Callable[..., tuple[int, int]]:
    """Fill the rows of ``series`` from ``row`` to ``end``. Return the next row, and why it ended.

    It pauses after about ``work`` updates, random draws and visits to nodes, and can go on from
    wherever it ended.
    """

    def run(
        base: State,
        rows: Rows,
        settings: Settings,
        health: Health,
        tables: Tables,
        series: Series,
        row: int,
        end: int,
        work: int,
    ) -> tuple[int, int]:
        _ = fingerprint
        n = base.nodes.size
        while row < end:
            if work <= 0:
                return row, PAUSED
            level = tables.levels[min(health.totals[-1], tables.levels.size - 1)]
            if tables.slots[level] < 0:
                return row, LACKS_TABLE
            state = State(base.nodes, tables.c_tables[tables.slots[level]], *base[2:])
            step = health.step[0]
            if step == series.times[row]:
                if not kernel.record(state, series.links, series.c_sums, row):
                    return row, MUST_GROW
                for g in range(health.totals.size):
                    series.totals[row, g] = health.totals[g]
                row += 1
                continue
            if not settings.frozen:
                stop = min((step + 1) * n, state.clock[0] + work)
                kernel.advance(state, rows, stop)
                if state.clock[0] < (step + 1) * n:
                    return row, MUST_GROW if state.clock[0] < stop else PAUSED
            transmission = settings.transmission[min(step, settings.transmission.size - 1)]
            position = health.stream[2]
            _spread(state, rows, health, transmission, settings.recovery)
            _settle(state, health)
            health.step[0] += 1
            draws: Any = np.int64(health.stream[2] - position)
            work -= n + draws
        return row, FINISHED

    return run
