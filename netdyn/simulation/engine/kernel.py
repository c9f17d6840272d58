"""The update rule, and the loop that runs it.

Updates run in blocks. First every actor of a block chooses its move, and as these choices only
read, the processor overlaps them. Then the moves are made in order, and an actor whose links
have changed meanwhile chooses again with the same draws. A choice depends on the actor's own
links alone, so the outcome is exactly that of one update after another, whatever the block size.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdyn.simulation.engine import layouts
from netdyn.simulation.engine.compiling import cached, inline
from netdyn.simulation.engine.layouts import Rows
from netdyn.simulation.engine.primitives import multiply_high, random_word, u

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
    stream: NDArray[np.uint64]  # The two words that name the random stream.
    clock: NDArray[np.int64]  # One number: the updates made so far.


class Block(NamedTuple):
    """Scratch space for one block of updates: three draws and the move that follows from them."""

    actor: NDArray[np.uint32]
    coin: NDArray[np.uint32]
    draw: NDArray[np.uint64]
    partner: NDArray[np.uint32]
    sign: NDArray[np.int32]


@inline
def _choose(state: State, rows: Rows, i: int, coin: int, draw: int) -> tuple[int, int]:
    """Apply the rule to node ``i``: return its partner, and 1 to link, -1 to cut, 0 to pass."""
    node = state.nodes[u(i)]
    degree = np.int64(node.degree)
    create = coin < state.chances[node.kind, u(degree)]
    if_create = -np.int64(create)  # A mask, since no predictor could guess a branch here.
    options = degree + ((state.nodes.size - 1 - 2 * degree) & if_create)
    # The control rule spreads its draw over all N nodes, and so can miss the options.
    rank = multiply_high(draw, max(options, state.tries & if_create))
    if rank >= options:
        return i, 0
    return layouts.select(rows, state.nodes, i, create, rank, draw), 2 * create - 1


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
def _draw(state: State, block: Block, first: int, count: int) -> None:
    """Fill the block with the draws of ``count`` updates: two random words for each."""
    key, salt, n = state.stream[0], state.stream[1], u(np.uint32(state.nodes.size))
    for b in range(count):
        word = random_word(key, salt, 2 * (first + b))
        # The top 64 of the 96 bits of word * n: the actor, then a uniform fraction.
        scaled = (word >> u(32)) * n + ((word & u(0xFFFFFFFF)) * n >> u(32))
        block.actor[u(b)] = scaled >> u(32)
        block.coin[u(b)] = scaled
        block.draw[u(b)] = random_word(key, salt, 2 * (first + b) + 1)


@inline
def _advance(state: State, rows: Rows, block: Block, clock: int, stop: int) -> int:
    """Update from ``clock`` to ``stop``, or until an array must grow. Return the new clock."""
    while clock < stop:
        count = min(block.actor.size, stop - clock)
        stamp = np.uint32(clock + 1)  # Meeting an old stamp again only repeats a choice.
        _draw(state, block, clock, count)
        layouts.fetch_actors(rows, state.nodes, block, count)
        for b in range(count):
            i = np.int64(block.actor[b])
            block.partner[b], block.sign[b] = _choose(state, rows, i, block.coin[b], block.draw[b])
        layouts.fetch_partners(rows, state.nodes, block, count)
        for b in range(count):
            i, j = np.int64(block.actor[b]), np.int64(block.partner[b])
            sign = np.int64(block.sign[b])
            if state.nodes[u(i)].stamp == stamp:
                j, sign = _choose(state, rows, i, block.coin[b], block.draw[b])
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
            node = state.nodes[u(i)]
            total += state.chances[node.kind, node.degree]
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
        state: State, rows: Rows, block: Block, stop: int, marks: Any, links: Any, chances: Any
    ) -> int:
        _ = fingerprint
        for row in range(marks.size):
            state.clock[0] = _advance(state, rows, block, state.clock[0], min(stop, marks[row]))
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
