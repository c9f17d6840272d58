"""Links as unordered neighbour lists in one pool, so that memory follows the number of links.

A list is a whole number of 16-slot lines, each searched with one vector compare. That needs no
back-indices, which would double the memory. A full list moves to the end of the pool with twice
the room. Creating and cutting share their code, so that no branch depends on the choice.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdyn import _moved
from netdyn._support import machine
from netdyn.simulation.engine.compiling import inline
from netdyn.simulation.engine.draws import random_word
from netdyn.simulation.engine.primitives import (
    LANES,
    aligned_zeros,
    below,
    choose,
    lanes_equal,
    lowest_one,
    prefetch,
    rarely,
    u,
)
from netdyn.simulation.engine.records import node_type

MOST_NODES = 2**31 - 1
NODE = node_type(start=np.int64, room=np.int64)  # Where in the pool its list is.

_WINDOW = 8 * LANES  # The slots that one search covers.
_GAP = 6  # Updates between asking for a cache line and using it.

Sparse = _moved.Sparse  # Old pickles look for it here.


# The first release's pickles name this class, and fill its fields by position.
class Lists(NamedTuple):
    """The pool of neighbour lists."""

    slots: NDArray[np.uint32]
    used: NDArray[np.int64]  # One number: the slots handed out so far.

    def clear(self, nodes: NDArray[np.void]) -> None:
        """Do nothing: slots past a node's degree do not count."""

    def _places(self, nodes: NDArray[np.void]) -> NDArray[np.int64]:
        degrees = nodes["degree"].astype(np.int64)
        ends = np.cumsum(degrees)
        return np.repeat(nodes["start"] - ends + degrees, degrees) + np.arange(ends[-1])

    def all_neighbours(self, nodes: NDArray[np.void]) -> NDArray[Any]:
        """Return every node's list, end to end."""
        return self.slots[self._places(nodes)]

    def reorder(self, nodes: NDArray[np.void], ends: NDArray[Any]) -> None:
        """Put the lists in the order of ``ends``, which holds the same neighbours."""
        self.slots[self._places(nodes)] = ends

    def enlarged(self, nodes: NDArray[np.void]) -> "Lists":
        """Return the same lists in a pool with room to move any two of them."""
        used = int(self.used[0])
        needed = used + 4 * int(nodes["room"].max())
        if needed <= self.slots.size:
            return self
        machine.require_memory(6 * needed, "The growing network", "Lower n, kappa or t_max.")
        slots = aligned_zeros(needed * 3 // 2, np.uint32)
        slots[:used] = self.slots[:used]
        return self._replace(slots=slots)


def _room(degrees: NDArray[Any]) -> NDArray[np.int64]:
    return (degrees // LANES + 1).astype(np.int64) * LANES


def memory(degrees: NDArray[Any], counts: NDArray[np.int64]) -> float:
    """Return the bytes for ``counts`` nodes that reach each of ``degrees``, and their lists."""
    return float((4.0 * _room(degrees) + NODE.itemsize) @ counts)


def allocate(degrees: NDArray[Any]) -> tuple[NDArray[np.void], Lists]:
    """Return unlinked nodes, and lists with room for the degree that each is expected to reach."""
    nodes = aligned_zeros(degrees.size, NODE)
    nodes["room"] = room = _room(degrees)
    nodes["start"] = np.cumsum(room) - room
    used = int(room.sum())
    # The spare half takes no physical memory until a list moves there.
    return nodes, Lists(aligned_zeros(used * 3 // 2, np.uint32), np.array([used]))


@inline
def _search(rows: Lists, first: int, end: int, j: int) -> int:
    """Return the first slot that holds ``j`` in the window from ``first``, or at least ``end``.

    Lines past ``end`` are replaced by the last one. Repeating it costs less than a loop whose
    length the processor cannot guess.
    """
    last, low, high = max(first, (end - 1) & -LANES), 0, 0
    for offset in 0, 16, 32, 48:
        low |= lanes_equal(rows.slots, min(first + offset, last), j) << offset
        high |= lanes_equal(rows.slots, min(first + offset + 64, last), j) << offset
    return first + lowest_one(low) + choose(low == 0, lowest_one(high), 0)


@inline
def _find(rows: Lists, node: Any, j: int) -> int:
    """Return the slot of ``j`` in the node's list, or -1."""
    end = node.start + node.degree
    for first in range(node.start, end, _WINDOW):
        found = _search(rows, first, end, j)
        if found < min(end, first + _WINDOW):
            return found
    return -1


@inline
def _candidate(draw: int, attempt: int, n: int) -> int:
    return below(random_word(draw, 0, attempt), n)


@inline
def _query(nodes: Any, plan: Any, slot: int) -> tuple[int, int, int, int]:
    """Return whose list an update must search, for whom, and the last window of that list.

    A cut has to find the actor in the partner's list. A creation has to know that the two are not
    linked, which the shorter list can tell.
    """
    i, j = plan.actor[slot], plan.partner[slot]
    owner = choose((plan.flip[slot] != 0) & (nodes[u(i)].degree < nodes[u(j)].degree), i, j)
    node = nodes[u(owner)]
    end = node.start + node.degree
    return owner, i + j - owner, max(node.start, (end - _WINDOW + LANES - 1) & -LANES), end


@inline
def _fetch_tail(rows: Lists, node: Any, flip: int) -> None:
    prefetch(rows.slots, node.start + node.degree - 1 - flip)


@inline
def _fetch_actor(rows: Lists, nodes: Any, plan: Any, slot: int) -> None:
    node, flip = nodes[u(plan.actor[slot])], plan.flip[slot]
    prefetch(rows.slots, node.start + (plan.rank[slot] & ~flip))
    _fetch_tail(rows, node, flip)


@inline
def _propose(rows: Lists, nodes: Any, plan: Any, slot: int) -> None:
    """Take as partner the neighbour of the chosen rank or, to create, any node."""
    flip = plan.flip[slot]
    linked = neighbour(rows, nodes, plan, plan.actor[slot], plan.rank[slot] & ~flip)
    plan.partner[slot] = choose(flip != 0, _candidate(plan.draw[slot], 1, nodes.size), linked)
    prefetch(nodes, plan.partner[slot])


@inline
def _fetch_partner(rows: Lists, nodes: Any, plan: Any, slot: int) -> None:
    _fetch_tail(rows, nodes[u(plan.partner[slot])], plan.flip[slot])
    _, _, first, end = _query(nodes, plan, slot)
    for offset in range(0, _WINDOW, LANES):
        prefetch(rows.slots, min(first + offset, end - 1))


@inline
def _confirm(rows: Lists, nodes: Any, plan: Any, slot: int) -> None:
    """Search the window. If a creation is still in doubt, draw until its partner is free."""
    owner, sought, first, end = _query(nodes, plan, slot)
    found = plan.found[slot] = _search(rows, first, end, sought)
    doubt = (found < end) | (first > nodes[u(owner)].start) | (owner == sought)
    if not rarely(doubt & (plan.flip[slot] != 0)):
        return
    attempt = 1
    # A stale plan is left alone: its actor may have no non-neighbour left.
    while plan.tally[slot] == nodes[u(plan.actor[slot])].tally and (
        owner == sought or _find(rows, nodes[u(owner)], sought) >= 0
    ):
        attempt += 1
        plan.partner[slot] = _candidate(plan.draw[slot], attempt, nodes.size)
        owner, sought, _, _ = _query(nodes, plan, slot)


@inline
def spacing(rows: Lists) -> tuple[int, int]:
    """Return how many updates ahead an actor decides, and the gap between the later stages."""
    return 4 * _GAP, _GAP


@inline
def select(rows: Lists, nodes: Any, plan: Any, slot: int, gap: int) -> None:
    """Take the updates that lie some gaps past ``slot`` one stage each toward their partners."""
    prefetch(nodes, plan.actor[u(slot + 5 * gap)])
    _fetch_actor(rows, nodes, plan, u(slot + 4 * gap))
    _propose(rows, nodes, plan, u(slot + 3 * gap))
    _fetch_partner(rows, nodes, plan, u(slot + 2 * gap))
    _confirm(rows, nodes, plan, u(slot + gap))


@inline
def neighbour(rows: Lists, nodes: Any, plan: Any, i: int, rank: int) -> Any:
    """Return the neighbour of ``i`` that has this rank."""
    return np.int64(rows.slots[u(nodes[u(i)].start + rank)])


@inline
def reserve(rows: Lists, nodes: Any, i: int) -> bool:
    """Make room for one more neighbour of ``i``. Return False if the pool is too small."""
    node = nodes[u(i)]
    if not rarely(node.degree >= node.room):
        return True
    start = rows.used[0]
    if start + 2 * node.room > rows.slots.size:
        return False
    for place in range(node.room):
        rows.slots[u(start + place)] = rows.slots[u(node.start + place)]
    node.start = start
    node.room *= 2
    rows.used[0] += node.room
    return True


@inline
def _edit(rows: Lists, node: Any, flip: int, added: int, removed: int) -> None:
    """Append a node to the list or, to cut, move its last entry into slot ``removed``."""
    tail = node.start + node.degree - 1 - flip
    entry = choose(flip != 0, added, rows.slots[u(tail)])
    rows.slots[u(choose(flip != 0, tail, removed))] = entry


@inline
def toggle(rows: Lists, nodes: Any, plan: Any, slot: int) -> None:
    """Make or cut the planned link."""
    i, j, flip = plan.actor[slot], plan.partner[slot], plan.flip[slot]
    one, other = nodes[u(i)], nodes[u(j)]
    # The entry may have lain outside the window, or have moved since it was found.
    end = other.start + other.degree
    found = choose(flip != 0, end, min(plan.found[slot], end))
    missed = (found < other.start) | (found == end) | (rows.slots[u(found)] != i)
    if rarely(missed & (flip == 0)):
        found = _find(rows, other, i)
    _edit(rows, other, flip, i, found)
    _edit(rows, one, flip, j, one.start + plan.rank[slot])
