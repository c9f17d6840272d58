"""The update rule, and the loop that runs it. One update computes this::

    i = a random node                                     # _draw
    k = degree[i]
    creating = random() < c(k)                            # _decide
    options = N - 1 - k if creating else k
    if options > 0:
        rank = a random integer below options             # _decide
        j = the rank-th stranger or neighbour of i        # layouts.select
        if homophily does not refuse the pair:            # _refused
            link or unlink i and j                        # _move

``_update`` puts these together, ``advance`` repeats it, and ``record`` sums up the network. Python
calls ``run``, and ``insert`` for the links at time 0. The rest is for speed.

The loop is an assembly line. While one update is made, later ones are at earlier stages: deciding,
or finding their partner. No stage then waits for another, or for the memory that it asked for.

An actor whose links have changed since it decided does so again, with the same draws. A choice
depends on the actor's own links alone, so the outcome is exactly that of one update after another.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdyn.simulation.engine import layouts
from netdyn.simulation.engine.compiling import cached, inline
from netdyn.simulation.engine.draws import STRIDE, random_word, scaled
from netdyn.simulation.engine.layouts import Rows
from netdyn.simulation.engine.primitives import below, rarely, u
from netdyn.simulation.engine.records import BATCH, CHANGE, MARGIN, NO_MOVE, move_in

# A probability is stored as an integer out of this.
CERTAIN = 2**32


# The first release's pickles name this class, and fill its fields by position.
class State(NamedTuple):
    """What a realization holds besides its rows of links."""

    nodes: NDArray[np.void]
    c_table: NDArray[np.int64]  # The probability of creating [kind, degree].
    links: NDArray[np.int64]  # [g, h] + [h, g] is the number of link ends from group g to h.
    group_ends: NDArray[np.int64]  # One past each group's last node.
    tries: int  # N under the control rule, else 0.
    plan: NDArray[np.void]  # Scratch space.
    stream: NDArray[np.uint64]  # The two words that name the random stream.
    clock: NDArray[np.int64]  # One number: the updates made so far.
    # The probability that a move is made: [creating, both in one group]. None without homophily.
    accepted: NDArray[np.int64] | None = None


@inline
def _decide(state: State, plan: Any, slot: int) -> bool:
    """Apply the rule: plan to create, cut or pass. Return False if the table of c must grow."""
    node = state.nodes[u(plan.actor[slot])]
    tally, degree = node.tally, np.int64(node.degree)
    if rarely(degree >= state.c_table.shape[1]):
        return False
    c = state.c_table[node.kind, node.degree]
    # All ones if coin < c. No processor can guess this, so it is a mask and not a branch.
    flip = np.int64(u(plan.coin[slot]) - u(c)) >> 63
    options = (degree ^ flip) + (state.nodes.size & flip)  # N - 1 - degree, or degree.
    # The control rule draws among all N nodes, and so can miss the options.
    among = max(options, state.tries & flip) if rarely(state.tries > 0) else options
    rank = below(plan.draw[slot], among)
    plan.tally[slot], plan.flip[slot], plan.rank[slot] = tally, flip, rank
    if rarely(rank >= options):
        plan.tally[slot] = NO_MOVE
    return True


@inline
def _refused(accepted: Any, nodes: Any, plan: Any, slot: int) -> bool:
    """Return whether homophily stops the planned move. Without any, this compiles to nothing."""
    if accepted is None:
        return False
    alike = nodes[u(plan.actor[slot])].group == nodes[u(plan.partner[slot])].group
    # Word 0 of the stream that the draw names. The sparse layout takes its partners from word 1 on.
    coin = np.int64(random_word(plan.draw[slot], 0, 0) >> u(32))
    return coin >= accepted[u(plan.flip[slot] & 1), u(alike)]


@inline
def _move(state: State, rows: Rows, plan: Any, slot: int) -> bool:
    """Make the planned move. Return False, with nothing changed, if the rows must grow."""
    nodes = state.nodes
    i, j, sign = move_in(plan, slot)
    if not (layouts.reserve(rows, nodes, i) and layouts.reserve(rows, nodes, j)):
        return False
    layouts.toggle(rows, nodes, plan, slot)
    one, other = nodes[u(i)], nodes[u(j)]
    state.links[one.group, other.group] += sign
    one.tally += u(CHANGE + sign)
    other.tally += u(CHANGE + sign)
    return True


@inline
def _draw(state: State, plan: Any, first: int, count: int) -> None:
    """Fill the plan with the draws of ``count`` updates: two random words for each."""
    key, salt = state.stream[0] + u(2 * first) * STRIDE, state.stream[1]
    for slot in range(u(MARGIN), u(MARGIN + ((count + 7) & -8))):  # A whole number of vectors.
        # The whole part is the actor, and the fraction is uniform and all but independent of it.
        point = scaled(random_word(key, salt, 0), state.nodes.size)
        plan.actor[slot], plan.coin[slot] = point >> 32, point & 0xFFFFFFFF
        plan.draw[slot] = random_word(key, salt, 1)
        key += u(2) * STRIDE


@inline
def _update(state: State, rows: Rows, plan: Any, count: int) -> int:
    """Make the ``count`` updates drawn, or stop where an array must grow. Return how many."""
    nodes = state.nodes
    lead, gap = layouts.spacing(rows)
    for made in range(-lead, count):
        slot = u(MARGIN + made)
        if not _decide(state, plan, slot + u(lead)):
            return max(made, 0)
        layouts.select(rows, nodes, plan, MARGIN + made, gap)
        if rarely(nodes[u(plan.actor[slot])].tally != plan.tally[slot]):
            if made < 0:  # The line is still filling.
                continue
            if not _decide(state, plan, slot):
                return made
            if plan.tally[slot] == NO_MOVE:
                continue
            layouts.select(rows, nodes, plan, MARGIN + made, 0)
        if _refused(state.accepted, nodes, plan, slot):
            continue
        if not _move(state, rows, plan, slot):
            return made
    return count


@inline
def advance(state: State, rows: Rows, stop: int) -> None:
    """Update until the clock reads ``stop``, or an array must grow."""
    plan = state.plan[0]
    while state.clock[0] < stop:
        count = min(BATCH, stop - state.clock[0])
        _draw(state, plan, state.clock[0], count + layouts.spacing(rows)[0])
        made = _update(state, rows, plan, count)
        state.clock[0] += made
        if made < count:
            return


@inline
def record(state: State, links: Any, c_sums: Any, row: int) -> bool:
    """Fill one row of the series. Return False if the table of c must grow first."""
    first = 0
    for g in range(state.group_ends.size):
        total, kind, table = 0, np.int64(0), state.c_table[0]
        for node in state.nodes[first : state.group_ends[g]]:
            if rarely(node.kind != kind):
                kind, table = np.int64(node.kind), state.c_table[node.kind]
            if rarely(node.degree >= table.size):
                return False
            total += table[node.degree]
        c_sums[row, g] = total
        first = state.group_ends[g]
        for h in range(state.group_ends.size):
            links[row, g, h] = state.links[g, h] + state.links[h, g]
    return True


@cached
def run(fingerprint: str) -> Callable[..., int]:
    """Update until the clock reads ``stop``, and record each time that it reaches a mark.

    Returns the number of marks recorded. It ends early after the last of ``marks``, and when an
    array must grow.
    """

    def run(state: State, rows: Rows, stop: int, marks: Any, links: Any, c_sums: Any) -> int:
        _ = fingerprint
        for row in range(marks.size):
            advance(state, rows, min(stop, marks[row]))
            if state.clock[0] < marks[row] or not record(state, links, c_sums, row):
                return row
        return marks.size

    return run


@cached
def insert(fingerprint: str) -> Callable[..., int]:
    """Add new links until an array must grow, and return how many were added."""

    def insert(state: State, rows: Rows, edges: Any) -> int:
        _ = fingerprint
        plan = state.plan[0]
        plan.flip[MARGIN] = -1
        for added in range(edges.shape[0]):
            plan.actor[MARGIN], plan.partner[MARGIN] = edges[added, 0], edges[added, 1]
            if not _move(state, rows, plan, MARGIN):
                return added
        return edges.shape[0]

    return insert
