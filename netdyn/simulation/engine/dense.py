"""Links as rows of bits, with running counts that find the r-th one or zero without a branch.

Row i has a bit for every node but i itself. It is cut into 16 spans, and the node's record holds a
vector whose lanes count the ones before each span. What a span is depends on the depth:

1. Up to 1024 nodes, one word.
2. Up to 8192, a cache line of 8 words, which one vector instruction can count.
3. Up to the 65536 that 16-bit counts allow, 16 such lines, with a vector of counts of their own.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdyn import _moved
from netdyn.simulation.engine.compiling import inline
from netdyn.simulation.engine.primitives import (
    LANES,
    LINE,
    aligned_zeros,
    count_bit,
    find_lane,
    find_word,
    nth_one,
    prefetch,
    u,
)
from netdyn.simulation.engine.records import MARGIN, move_in, node_type

MOST_NODES = 2**16
NODE = node_type(padding=(np.uint64, 2), counts=(np.uint16, LANES))

_LINE_BITS = 64 * LINE
_SPANS = 64, _LINE_BITS, LANES * _LINE_BITS  # In bits, by depth.
# A search on a stale plan may run this many lines past its row, so the arrays end in as many.
_SPARE_LINES = LANES**2

Dense = _moved.Dense  # Old pickles look for it here.


# The first release's pickles name this class, and fill its fields by position.
class Bits(NamedTuple):
    """The rows, flattened."""

    bits: NDArray[np.int64]
    words: int  # In each row.
    line_counts: NDArray[np.uint16]  # Used at depth 3.
    depth: tuple[int, ...]  # Given as a length, which is known when compiling.

    def clear(self, nodes: NDArray[np.void]) -> None:
        """Remove every link."""
        self.bits[:] = self.line_counts[:] = nodes["counts"] = 0

    def _neighbours(self, i: int) -> NDArray[Any]:
        """Return the nodes linked to ``i``."""
        row = self.bits[i * self.words : (i + 1) * self.words].view(np.uint8)
        places = np.flatnonzero(np.unpackbits(row, bitorder="little"))
        return places + (places >= i)

    def all_neighbours(self, nodes: NDArray[np.void]) -> NDArray[Any]:
        """Return every node's neighbours, end to end."""
        return np.concatenate([self._neighbours(i) for i in range(nodes.size)])

    def reorder(self, nodes: NDArray[np.void], ends: NDArray[Any]) -> None:
        """Do nothing: bits have one order only."""

    def enlarged(self, nodes: NDArray[np.void]) -> "Bits":
        """Return the rows as they are: they have room for every link."""
        return self


def _shape(n: int) -> tuple[int, int, int]:
    """Return the depth, and the words and the line counts in each row."""
    depth = 1 + sum(n > LANES * span for span in _SPANS)
    words = max(-(-n // _LINE_BITS) * LINE, LANES)
    return depth, words, _line_lanes(words) if depth == 3 else 0


def memory(n: int) -> int:
    """Return the bytes that ``n`` nodes and their rows take."""
    _, words, lanes = _shape(n)
    return n * (NODE.itemsize + 8 * words + 2 * lanes)


def allocate(n: int) -> tuple[NDArray[np.void], Bits]:
    """Return ``n`` unlinked nodes and their rows."""
    depth, words, lanes = _shape(n)
    bits = aligned_zeros(n * words + _SPARE_LINES * LINE, np.int64)
    line_counts = aligned_zeros(n * lanes + _SPARE_LINES, np.uint16)
    return aligned_zeros(n, NODE), Bits(bits, words, line_counts, (0,) * depth)


def _line_lanes(words: int) -> int:
    return (words // LINE + LANES - 1) & -LANES


_lanes = inline(_line_lanes)


@inline
def _first_word(rows: Bits, i: int) -> int:
    return i * (rows.words if len(rows.depth) > 1 else LANES)


@inline
def spacing(rows: Bits) -> tuple[int, int]:
    """Return how many updates ahead an actor decides, and the gap between the later stages."""
    gap = 1 << len(rows.depth)  # Larger rows come from slower memory.
    return (len(rows.depth) + 1) * gap + 2, gap


@inline
def _find_span(rows: Bits, nodes: Any, plan: Any, slot: int) -> None:
    i, size = plan.actor[slot], _SPANS[len(rows.depth) - 1]
    span, plan.rank[slot] = find_lane(nodes[u(i)].counts, 0, size, plan.flip[slot], plan.rank[slot])
    if len(rows.depth) == 1:
        plan.word[slot] = span
    elif len(rows.depth) == 2:
        plan.line[slot] = span
        prefetch(rows.bits, _first_word(rows, i) + span * LINE)
    else:
        plan.span[slot] = span
        prefetch(rows.line_counts, i * _lanes(rows.words) + span * LANES)


@inline
def _find_line(rows: Bits, plan: Any, slot: int) -> None:
    i, flip, first = plan.actor[slot], plan.flip[slot], plan.span[slot] * LANES
    start = i * _lanes(rows.words) + first
    line, plan.rank[slot] = find_lane(rows.line_counts, start, _LINE_BITS, flip, plan.rank[slot])
    plan.line[slot] = first + line
    prefetch(rows.bits, _first_word(rows, i) + (first + line) * LINE)


@inline
def _find_word(rows: Bits, plan: Any, slot: int) -> None:
    first = plan.line[slot] * LINE
    start = _first_word(rows, plan.actor[slot]) + first
    word, plan.rank[slot] = find_word(rows.bits, start, plan.flip[slot], plan.rank[slot])
    plan.word[slot] = first + word


@inline
def _find_partner(rows: Bits, nodes: Any, plan: Any, slot: int) -> None:
    i, word = plan.actor[slot], plan.word[slot]
    bits = rows.bits[u(_first_word(rows, i) + word)] ^ plan.flip[slot]
    place = word * 64 + nth_one(bits, plan.rank[slot])
    j = plan.partner[slot] = place + (u(place) >= u(i))
    if len(rows.depth) > 1:
        prefetch(nodes, j)
        prefetch(rows.bits, _first_word(rows, j) + (i >> 6))
    if len(rows.depth) > 2:
        prefetch(rows.line_counts, j * _lanes(rows.words) + i // _LINE_BITS)


@inline
def select(rows: Bits, nodes: Any, plan: Any, slot: int, gap: int) -> None:
    """Take the updates that lie some gaps past ``slot`` one stage each toward their partners."""
    depth = len(rows.depth)
    if depth > 2:
        prefetch(nodes, plan.actor[u(slot + 5 * gap)])
    _find_span(rows, nodes, plan, u(slot + (depth + 1) * gap))
    if depth > 2:
        _find_line(rows, plan, u(slot + 3 * gap))
    if depth > 1:
        _find_word(rows, plan, u(slot + 2 * gap))
    _find_partner(rows, nodes, plan, u(slot + gap))


@inline
def neighbour(rows: Bits, nodes: Any, plan: Any, i: int, rank: int) -> Any:
    """Return the neighbour of ``i`` that has this rank."""
    plan.actor[MARGIN], plan.flip[MARGIN], plan.rank[MARGIN] = i, 0, rank
    select(rows, nodes, plan, MARGIN, 0)
    return plan.partner[MARGIN]


@inline
def reserve(rows: Bits, nodes: Any, i: int) -> bool:
    """Return True: a row always has room."""
    return True


@inline
def _toggle(rows: Bits, nodes: Any, i: int, j: int, sign: int) -> None:
    place, size = j - (u(j) > u(i)), _SPANS[len(rows.depth) - 1]
    rows.bits[u(_first_word(rows, i) + (place >> 6))] ^= 1 << (place & 63)
    count_bit(nodes[u(i)].counts, 0, size, place, sign)
    if len(rows.depth) == 3:
        start = i * _lanes(rows.words) + place // size * LANES
        count_bit(rows.line_counts, start, _LINE_BITS, place % size, sign)


@inline
def toggle(rows: Bits, nodes: Any, plan: Any, slot: int) -> None:
    """Make or cut the planned link."""
    i, j, sign = move_in(plan, slot)
    _toggle(rows, nodes, i, j, sign)
    _toggle(rows, nodes, j, i, sign)
