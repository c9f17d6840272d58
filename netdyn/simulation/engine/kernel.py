"""The update rule, and the loop that runs it.

Updates run in blocks. First every actor of a block chooses its move, in short loops that only
read the network, which the processor can overlap or run in vectors.

Then the moves are made in order, and an actor whose links have changed meanwhile chooses again
with the same draws. A choice depends on the actor's own links alone, so the outcome is exactly
that of one update after another, whatever the block size.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdyn.simulation.engine import layouts
from netdyn.simulation.engine.compiling import cached, inline
from netdyn.simulation.engine.layouts import Rows
from netdyn.simulation.engine.primitives import STRIDE, random_word, scaled, u

# A probability is stored as a whole number out of this.
CERTAIN = 2**32

# Nodes of one ``kind`` share a c(k). ``stamp`` names the last block that changed a node's links.
NODE = np.dtype([(name, np.uint32) for name in ("degree", "stamp", "kind", "group")])


class State(NamedTuple):
    """What a realization holds besides its rows of links."""

    nodes: NDArray[np.void]
    chances: NDArray[np.int64]  # [kind, degree]; always wider than the highest degree.
    links: NDArray[np.int64]  # [g, h] + [h, g] is the number of link ends from group g to h.
    group_ends: NDArray[np.int64]  # One past each group's last node.
    tries: int  # N under the control rule, else 0.
    block_size: int  # At most LONGEST_BLOCK.
    stream: NDArray[np.uint64]  # The two words that name the random stream.
    clock: NDArray[np.int64]  # One number: the updates made so far.


# Scratch space for a block of updates: three draws for each, and the move that follows from them.
# As one record it takes one register, where separate arrays would take one each.
LONGEST_BLOCK = 64
BLOCK = np.dtype(
    [("draw", np.uint64, LONGEST_BLOCK)]
    + [(name, np.int64, LONGEST_BLOCK) for name in ("coin", "degree", "chance", "sign", "rank")]
    + [(name, np.uint32, LONGEST_BLOCK) for name in ("actor", "partner")]
)


@inline
def _rule(state: State, degree: int, chance: int, coin: int, draw: int) -> tuple[int, int]:
    """Return what a node does (1 links, -1 cuts, 0 passes), and which of its options it takes."""
    creates = coin < chance
    options = state.nodes.size - 1 - degree if creates else degree
    # The control rule draws among all N nodes, and so can miss the options.
    rank = scaled(draw, max(options, state.tries) if creates else options) >> 32
    return (1 if creates else -1) if rank < options else 0, rank


@inline
def _look_up(state: State, i: int) -> tuple[Any, Any]:
    """Return the degree of node ``i`` and its chance of creating."""
    node = state.nodes[u(i)]
    return np.int64(node.degree), state.chances[node.kind, node.degree]


@inline
def _move(state: State, rows: Rows, i: int, j: int, sign: int, stamp: int) -> bool:
    """Link or cut ``i`` and ``j``. Return False, with nothing changed, if an array must grow."""
    nodes = state.nodes
    one, other = nodes[u(i)], nodes[u(j)]
    degree, other_degree, group, other_group = one.degree, other.degree, one.group, other.group
    if max(degree, other_degree) >= state.chances.shape[1] - 1:
        return False
    if not (layouts.reserve(rows, nodes, i) and layouts.reserve(rows, nodes, j)):
        return False
    layouts.toggle(rows, nodes, i, j, sign)
    layouts.toggle(rows, nodes, j, i, sign)
    one.degree, other.degree = degree + sign, other_degree + sign
    one.stamp = other.stamp = stamp
    state.links[group, other_group] += sign
    return True


@inline
def _draw(state: State, block: Any, first: int, count: int) -> None:
    """Fill the block with the draws of ``count`` updates: two random words for each."""
    key, salt = state.stream[0] + u(2 * first) * STRIDE, state.stream[1]
    for b in range(count):
        # The whole part is the actor, and the fraction is uniform and all but independent of it.
        point = scaled(random_word(key, salt, 0), state.nodes.size)
        block.actor[b], block.coin[b] = point >> 32, point & 0xFFFFFFFF
        block.draw[b] = random_word(key, salt, 1)
        key += u(2) * STRIDE


@inline
def _advance(state: State, rows: Rows, block: Any, clock: int, stop: int) -> int:
    """Update from ``clock`` to ``stop``, or until an array must grow. Return the new clock."""
    while clock < stop:
        count = min(state.block_size, stop - clock)
        stamp = np.uint32(clock + 1)  # Meeting an old stamp again only repeats a choice.
        _draw(state, block, clock, count)
        layouts.fetch_actors(rows, state.nodes, block, count)
        for b in range(count):
            block.degree[b], block.chance[b] = _look_up(state, block.actor[b])
        for b in range(count):  # Apart from the look-ups, this loop runs in vectors.
            block.sign[b], block.rank[b] = _rule(
                state, block.degree[b], block.chance[b], block.coin[b], block.draw[b]
            )
        layouts.select_all(rows, state.nodes, block, count)
        for b in range(count):
            i, j = np.int64(block.actor[b]), np.int64(block.partner[b])
            sign = np.int64(block.sign[b])
            if state.nodes[u(i)].stamp == stamp:
                degree, chance = _look_up(state, i)
                sign, rank = _rule(state, degree, chance, block.coin[b], block.draw[b])
                if sign:
                    j = layouts.select(rows, state.nodes, i, sign > 0, rank, block.draw[b])
            if sign and not _move(state, rows, i, j, sign, stamp):
                return clock + b
        clock += count
    return clock


@inline
def _record(state: State, links: Any, chances: Any, row: int) -> None:
    first = 0
    for g in range(state.group_ends.size):
        total = 0
        for i in range(first, state.group_ends[g]):
            total += _look_up(state, i)[1]
        chances[row, g] = total
        first = state.group_ends[g]
        for h in range(state.group_ends.size):
            links[row, g, h] = state.links[g, h] + state.links[h, g]


@cached
def run(fingerprint: str) -> Callable[..., int]:
    """Update until the clock reads ``stop``, and record each time that it reaches a mark.

    Returns the number of marks recorded. It ends early after the last of ``marks``, and when an
    array must grow.
    """

    def run(
        state: State, rows: Rows, block: Any, stop: int, marks: Any, links: Any, chances: Any
    ) -> int:
        _ = fingerprint
        for row in range(marks.size):
            state.clock[0] = _advance(state, rows, block[0], state.clock[0], min(stop, marks[row]))
            if state.clock[0] < marks[row]:
                return row
            _record(state, links, chances, row)
        return marks.size

    return run


@cached
def insert(fingerprint: str) -> Callable[..., int]:
    """Add new links until an array must grow, and return how many were added."""

    def insert(state: State, rows: Rows, edges: Any) -> int:
        _ = fingerprint
        for added in range(edges.shape[0]):
            if not _move(state, rows, edges[added, 0], edges[added, 1], 1, 0):
                return added
        return edges.shape[0]

    return insert
