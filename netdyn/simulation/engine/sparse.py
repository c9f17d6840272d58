"""Links as unordered neighbour lists in one pool, so that memory follows the number of links.

A list is a whole number of 16-slot lines, searched a line at a time with one vector compare.
That needs no back-indices, which would double the memory. A full list moves to the end of the
pool with twice the room.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdyn import machine
from netdyn.simulation.engine.compiling import inline
from netdyn.simulation.engine.primitives import (
    LANES,
    aligned_zeros,
    lanes_equal,
    lowest_one,
    prefetch,
    random_word,
    scaled,
    u,
)

MOST_NODES = 2**31 - 1

_EXTENT = np.dtype([("start", np.int64), ("room", np.int64)])
_MOST_FETCHED = 16 * LANES  # The processor's own prefetcher takes over on longer lists.


class Sparse(NamedTuple):
    """The pool of neighbour lists."""

    slots: NDArray[np.uint32]
    extents: NDArray[np.void]  # Where each node's list is.
    used: NDArray[np.int64]  # One number: the slots handed out so far.

    def clear(self) -> None:
        """Do nothing: slots past a node's degree do not count."""

    def neighbours(self, i: int, degree: int) -> NDArray[np.int64]:
        """Return the nodes linked to ``i``."""
        start = self.extents["start"][i]
        return self.slots[start : start + degree].astype(np.int64)

    def enlarged(self) -> "Sparse":
        """Return the same lists in a pool with room to move any two of them."""
        used = int(self.used[0])
        needed = used + 4 * int(self.extents["room"].max())
        if needed <= self.slots.size:
            return self
        machine.require_memory(6 * needed, "The growing network", "Lower n, kappa or t_max.")
        slots = aligned_zeros(needed * 3 // 2, np.uint32)
        slots[:used] = self.slots[:used]
        return self._replace(slots=slots)


def _room(degrees: NDArray[Any]) -> NDArray[np.int64]:
    return (degrees // LANES + 1).astype(np.int64) * LANES


def memory(degrees: NDArray[Any], counts: NDArray[np.int64]) -> float:
    """Return the bytes for the lists of ``counts`` nodes that reach each of ``degrees``."""
    return float((4.0 * _room(degrees) + _EXTENT.itemsize) @ counts)


def allocate(degrees: NDArray[Any]) -> Sparse:
    """Return empty lists with room for the degree that each node is expected to reach."""
    extents = aligned_zeros(degrees.size, _EXTENT)
    extents["room"] = room = _room(degrees)
    extents["start"] = np.cumsum(room) - room
    used = int(room.sum())
    # The spare half takes no physical memory until a list moves there.
    return Sparse(aligned_zeros(used * 3 // 2, np.uint32), extents, np.array([used]))


@inline
def _find(rows: Sparse, i: int, degree: int, j: int) -> int:
    """Return the place of ``j`` in the list of ``i``, or at least ``degree`` if it is absent."""
    start = rows.extents[u(i)].start
    for line in range(0, degree, LANES):
        matches = lanes_equal(rows.slots, start + line, j)
        if matches:
            return line + lowest_one(matches)
    return degree


@inline
def _candidate(draw: int, attempt: int, n: int) -> int:
    return scaled(random_word(draw, 0, attempt), n) >> 32


@inline
def select(rows: Sparse, nodes: Any, i: int, create: bool, rank: int, draw: int) -> Any:
    """Return the neighbour of ``i`` with this rank, or (if ``create``) any non-neighbour."""
    if not create:
        return np.int64(rows.slots[u(rows.extents[u(i)].start + rank)])
    attempt = 0
    while True:
        attempt += 1
        j = _candidate(draw, attempt, nodes.size)
        # Either list can say whether the two are linked, and a hub's is slow to search.
        owner, sought = i, j
        degree = np.int64(nodes[u(i)].degree)
        if degree > _MOST_FETCHED and nodes[u(j)].degree < degree:
            owner, sought, degree = j, i, np.int64(nodes[u(j)].degree)
        if j != i and _find(rows, owner, degree, sought) >= degree:
            return j


@inline
def reserve(rows: Sparse, nodes: Any, i: int) -> bool:
    """Make room for one more neighbour of ``i``. Return False if the pool is too small."""
    extent = rows.extents[u(i)]
    if nodes[u(i)].degree < extent.room:
        return True
    start = rows.used[0]
    if start + 2 * extent.room > rows.slots.size:
        return False
    for place in range(extent.room):
        rows.slots[u(start + place)] = rows.slots[u(extent.start + place)]
    extent.start = start
    extent.room *= 2
    rows.used[0] += extent.room
    return True


@inline
def toggle(rows: Sparse, nodes: Any, i: int, j: int, sign: int) -> None:
    """Put ``j`` in the list of ``i`` (``sign`` 1) or take it out (-1)."""
    start, degree = rows.extents[u(i)].start, np.int64(nodes[u(i)].degree)
    if sign > 0:
        rows.slots[u(start + degree)] = j
    else:
        rows.slots[u(start + _find(rows, i, degree, j))] = rows.slots[u(start + degree - 1)]


@inline
def _fetch_header(rows: Sparse, nodes: Any, i: int) -> None:
    prefetch(nodes, i)
    prefetch(rows.extents, i)


@inline
def fetch_actors(rows: Sparse, nodes: Any, block: Any, count: int) -> None:
    """Start loading the actors' lists."""
    for b in range(count):
        _fetch_header(rows, nodes, block.actor[b])
    for b in range(count):
        i = block.actor[u(b)]
        for line in range(0, min(nodes[i].degree + 1, _MOST_FETCHED), LANES):
            prefetch(rows.slots, rows.extents[i].start + line)


@inline
def select_all(rows: Sparse, nodes: Any, block: Any, count: int) -> None:
    """Select for a whole block. Start loading each partner's last line, and for a cut all."""
    for b in range(count):
        if block.sign[b]:
            i, create = np.int64(block.actor[b]), block.sign[b] > 0
            j = select(rows, nodes, i, create, block.rank[b], block.draw[b])
            block.partner[b] = j
            _fetch_header(rows, nodes, j)
    for b in range(count):
        j = block.partner[u(b)]
        start, degree = rows.extents[j].start, nodes[j].degree
        prefetch(rows.slots, start + degree)
        if block.sign[u(b)] < 0:
            for line in range(0, min(degree, _MOST_FETCHED), LANES):
                prefetch(rows.slots, start + line)
