"""Links as rows of bits, with running counts that find the r-th one or zero without a branch.

Row i has a bit for every node but i itself. Above the row's 64-bit words stands a tree of 16-lane
vectors, each lane counting the ones under the lanes before it. One level serves 1024 nodes, two
16384, and three the 65536 that 16-bit counts allow.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdyn.simulation.engine.compiling import inline
from netdyn.simulation.engine.primitives import (
    LANES,
    add_lanes,
    aligned_zeros,
    lanes_at_most,
    nth_one,
    prefetch,
    u,
)

MOST_NODES = 2**16

# What to add to a vector when a bit under one of its lanes is set (first half) or cleared.
_AFTER = np.triu(np.ones((LANES, LANES), np.int16), 1).ravel()
_STEPS = np.concatenate([_AFTER, -_AFTER])


class Dense(NamedTuple):
    """The bit rows and their counts, flattened."""

    bits: NDArray[np.int64]
    words: int  # In each row.
    counts: tuple[NDArray[np.uint16], ...]  # By level, from the top.
    lanes: tuple[int, ...]  # In each row, by level.

    def clear(self) -> None:
        """Remove every link."""
        self.bits.fill(0)
        for level in self.counts:
            level.fill(0)

    def neighbours(self, i: int, degree: int) -> NDArray[np.int64]:
        """Return the nodes linked to ``i``."""
        row = self.bits[i * self.words : (i + 1) * self.words].astype("<i8").view(np.uint8)
        places = np.flatnonzero(np.unpackbits(row, bitorder="little"))
        return places + (places >= i)

    def enlarged(self) -> "Dense":
        """Return the rows as they are: they have room for every link."""
        return self


def _shape(n: int) -> tuple[int, tuple[int, ...]]:
    words = max(-(-n // 64), LANES)
    lanes = [-(-words // LANES) * LANES]
    while lanes[0] > LANES:
        lanes.insert(0, -(-lanes[0] // LANES**2) * LANES)
    return words, tuple(lanes)


def memory(n: int) -> int:
    """Return the bytes that the rows of ``n`` nodes take."""
    words, lanes = _shape(n)
    return n * (8 * words + 2 * sum(lanes))


def allocate(n: int) -> Dense:
    """Return the rows of ``n`` unlinked nodes."""
    words, lanes = _shape(n)
    counts = tuple(aligned_zeros(n * width, np.uint16) for width in lanes)
    return Dense(aligned_zeros(n * words, np.int64), words, counts, lanes)


@inline
def _shift(rows: Dense, level: int) -> int:
    """Return log2 of the number of bits under one lane of ``level``."""
    return 2 + 4 * (len(rows.counts) - level)


@inline
def _first_lane(rows: Dense, level: int, i: int) -> int:
    return i * (rows.lanes[level] if level else LANES)


@inline
def _first_word(rows: Dense, i: int) -> int:
    return i * (rows.words if len(rows.counts) > 1 else LANES)


@inline
def _descend(rows: Dense, level: int, i: int, flip: int, index: int, rank: int) -> tuple[int, int]:
    """Go one level down from vector ``index``: return the entry below, and the rank within it."""
    counts, span = rows.counts[level], 1 << _shift(rows, level)
    start = _first_lane(rows, level, i) + index * LANES
    lane = lanes_at_most(counts, start, span, flip, rank) - 1
    passed = (counts[u(start + lane)] ^ flip) + ((lane * span + 1) & flip)
    return index * LANES + lane, rank - passed


@inline
def _node_at(rows: Dense, i: int, flip: int, word: int, rank: int) -> int:
    place = word * 64 + nth_one(rows.bits[u(_first_word(rows, i) + word)] ^ flip, rank)
    return place + (place >= i)


@inline
def select(rows: Dense, nodes: Any, i: int, create: bool, rank: int, draw: int) -> int:
    """Return the non-neighbour (if ``create``) or neighbour of ``i`` that has this rank."""
    flip, index = -np.int64(create), 0
    for level in range(len(rows.counts)):
        index, rank = _descend(rows, level, i, flip, index, rank)
    return _node_at(rows, i, flip, index, rank)


@inline
def reserve(rows: Dense, nodes: Any, i: int) -> bool:
    """Return True: a row always has room."""
    return True


@inline
def toggle(rows: Dense, nodes: Any, i: int, j: int, sign: int) -> None:
    """Put ``j`` in the row of ``i`` (``sign`` 1) or take it out (-1)."""
    place = j - (j > i)
    rows.bits[u(_first_word(rows, i) + (place >> 6))] ^= 1 << (place & 63)
    for level in range(len(rows.counts)):
        lane = place >> _shift(rows, level)
        start = _first_lane(rows, level, i) + (lane & -LANES if level else 0)
        add_lanes(rows.counts[level], start, _STEPS, (sign & LANES**2) + (lane & 15) * LANES)


@inline
def fetch_actors(rows: Dense, nodes: Any, block: Any, count: int) -> None:
    """Do nothing: which words an actor needs is known only when it looks for them."""


@inline
def _descend_all(rows: Dense, level: int, block: Any, count: int) -> None:
    for b in range(count):
        if block.sign[b]:
            i, flip = np.int64(block.actor[b]), -np.int64(block.sign[b]) >> 1
            index = np.int64(block.partner[b]) if level else 0
            index, block.rank[b] = _descend(rows, level, i, flip, index, block.rank[b])
            block.partner[b] = index
            if level + 1 < len(rows.counts):
                prefetch(rows.counts[level + 1], _first_lane(rows, level + 1, i) + index * LANES)
            elif level:
                prefetch(rows.bits, _first_word(rows, i) + index)


@inline
def select_all(rows: Dense, nodes: Any, block: Any, count: int) -> None:
    """Select for a whole block, a level at a time, while the next level is loading.

    The levels are spelled out so that each loop is compiled for its own.
    """
    _descend_all(rows, 0, block, count)
    if len(rows.counts) > 1:
        _descend_all(rows, 1, block, count)
    if len(rows.counts) > 2:
        _descend_all(rows, 2, block, count)
    for b in range(count):
        if block.sign[b]:
            i, flip = np.int64(block.actor[b]), -np.int64(block.sign[b]) >> 1
            j = _node_at(rows, i, flip, np.int64(block.partner[b]), block.rank[b])
            block.partner[b] = j
            if len(rows.counts) > 1:
                prefetch(rows.bits, _first_word(rows, j) + (i >> 6))
                prefetch(rows.counts[-1], j * rows.lanes[-1] + (i >> 6))
