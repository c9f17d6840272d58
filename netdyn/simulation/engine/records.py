"""The two records that the kernel shares with the layouts: a node, and the plan of some updates."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn.simulation.engine.compiling import inline
from netdyn.simulation.engine.primitives import aligned_zeros

# One change to a node's links, as counted in its tally.
CHANGE = 2**32


def node_type(**extra: Any) -> np.dtype[Any]:
    """Return the record of a node, with a layout's ``extra`` fields in the same cache line.

    Nodes of one ``kind`` share a c(k). ``tally`` overlays the degree and a count of the changes to
    the node's links: one addition moves both, and one comparison tells whether a plan is stale.
    """
    common = [(name, np.uint32) for name in ("degree", "changes", "kind", "group")]
    fields: Any = np.dtype([*common, *extra.items()]).fields
    overlaid: Any = {**fields, "tally": (np.uint64, 0)}
    return np.dtype(overlaid)


# Updates are drawn this many at a time, into the slots of the plan from MARGIN on. Stages that
# work ahead run past both ends, by at most MARGIN, and what they plan there is never used.
# Compiled code checks no index, so tests/simulation/engine/test_margin.py does.
BATCH = 256
MARGIN = 48

_PLANNED = {
    "actor": np.int64,
    "coin": np.int64,  # Decides between creating and cutting.
    "draw": np.uint64,  # Decides among the options.
    "tally": np.uint64,  # The actor's when it decided, or NO_MOVE.
    "flip": np.int64,  # All ones to create, all zeros to cut.
    "rank": np.int64,  # Which of its options the actor takes.
    "partner": np.int64,
    "span": np.int64,  # Dense: where in the actor's row the partner is, ever more closely.
    "line": np.int64,
    "word": np.int64,
    "found": np.int64,  # Sparse: where in the pool the partner lists the actor.
}
NO_MOVE = np.uint64(2**64 - 1)  # No node has this tally.


def new_plan() -> NDArray[np.void]:
    """Return one record that has an array of slots for each thing that is planned."""
    fields = [(name, kind, MARGIN + BATCH + MARGIN) for name, kind in _PLANNED.items()]
    plan = aligned_zeros(1, np.dtype(fields))
    plan["tally"] = NO_MOVE
    return plan


@inline
def move_in(plan: Any, slot: int) -> tuple[int, int, int]:
    """Return the actor, its partner, and the change in their degrees."""
    return plan.actor[slot], plan.partner[slot], ~(2 * plan.flip[slot])
