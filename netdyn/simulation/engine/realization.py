"""One evolving network: the owner of the arrays that the kernels fill."""

import copy
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import machine
from netdyn.simulation.engine import compiling, kernel
from netdyn.simulation.engine.blueprint import Blueprint
from netdyn.simulation.engine.records import new_plan

# Told of the updates made after each short stretch of work. It may raise to end the run.
Watch = Callable[[int], None]

_STRETCH_SECONDS = 0.02


# The first release's pickles name this class.
class Realization:
    """A network that can be advanced, read, and started afresh on another random stream."""

    def __init__(self, blueprint: Blueprint) -> None:
        compiling.require_compiler()
        model = blueprint.model
        machine.require_memory(
            blueprint.memory, f"A network of n={model.n} nodes", "Lower n or kappa."
        )
        self.blueprint = blueprint
        # Compiled code is deaf to Ctrl-C, so it works in stretches of this many updates.
        self.stretch = 2**14
        nodes, self.rows = blueprint.allocate()
        self.state = kernel.State(
            nodes=nodes,
            links=np.zeros((len(model.groups),) * 2, np.int64),
            group_ends=np.cumsum(model.sizes, dtype=np.int64),
            plan=new_plan(),
            stream=np.zeros(2, np.uint64),
            clock=np.zeros(1, np.int64),
            **_rule(blueprint, blueprint.width),
        )

    def restart(self, stream: NDArray[np.uint64], edges: NDArray[np.int64] | None) -> None:
        """Go back to time 0, with the distinct links ``edges`` or with none."""
        if self.state.clock[0] or self.state.links.any():
            self.rows.clear(self.state.nodes)
        self.state.nodes["degree"] = self.state.links[:] = self.state.clock[:] = 0
        self.state.stream[:] = stream
        while edges is not None and len(edges):
            piece = edges[: 2**16]
            added = kernel.insert(self.state, self.rows, piece)
            if added < len(piece):
                self.grow()
            edges = edges[added:]

    def run(
        self, marks: NDArray[np.int64], watch: Watch
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Advance through ``marks``, which count updates and do not decrease.

        Returns, at each mark, the mean number of links ``k_to[mark, g, h]`` from a node of group
        g to group h, and the mean creation probability ``c[mark, g]``.
        """
        model = self.blueprint.model
        links = np.empty((marks.size, *self.state.links.shape), np.int64)
        c_sums = np.empty(links.shape[:2], np.int64)
        done = 0
        while done < marks.size:
            before, began = self.clock, time.perf_counter()
            stop = before + self.stretch
            part = slice(done, min(marks.size, done + self.stretch // model.n + 1))
            done += kernel.run(self.state, self.rows, stop, marks[part], links[part], c_sums[part])
            if done < part.stop and self.clock < stop:
                self.grow()
            else:
                self.pace(time.perf_counter() - began, used_up=done < marks.size)
            watch(self.clock - before)
        return self.means(links, c_sums)

    def pace(self, seconds: float, used_up: bool) -> None:
        """Fit the next stretch to the time that the last one took, or the part of it used."""
        if seconds > _STRETCH_SECONDS:
            self.stretch = max(self.stretch // 2, 2**8)
        elif used_up:
            self.stretch = min(self.stretch * 2, 2**21)

    def means(
        self, links: NDArray[np.int64], c_sums: NDArray[np.int64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Turn the sums that a kernel recorded into ``k_to`` and ``c``."""
        sizes = np.array(self.blueprint.model.sizes)
        return links / sizes[:, None], c_sums / (sizes * kernel.CERTAIN)

    def grow(self) -> None:
        """Enlarge whichever array stopped a kernel."""
        self.rows = self.rows.enlarged(self.state.nodes)
        width = self.state.c_table.shape[1]
        if self.state.nodes["degree"].max() >= width:
            width = min(2 * width, self.state.nodes.size + 1)
            self._require_table(self.blueprint, width)
            self.state = self.state._replace(c_table=self.blueprint.c_table(width))

    @staticmethod
    def _require_table(blueprint: Blueprint, width: int) -> None:
        machine.require_memory(
            blueprint.table_memory(width),
            "The table of c(k)",
            "Round kappa and sigma to fewer distinct values.",
        )

    @property
    def clock(self) -> int:
        """The number of updates made."""
        return int(self.state.clock[0])

    def degrees(self) -> NDArray[np.int64]:
        """Return each node's degree."""
        return self.state.nodes["degree"].astype(np.int64)

    def edges(self) -> NDArray[np.int64]:
        """Return the links as sorted pairs (i, j) with i < j."""
        return _pairs(self.degrees(), self.neighbours())

    def neighbours(self) -> NDArray[Any]:
        """Return every node's neighbours, end to end. Their order decides which link is cut."""
        return self.rows.all_neighbours(self.state.nodes)

    def resume(
        self, stream: NDArray[np.uint64], clock: int, degrees: NDArray[Any], ends: NDArray[Any]
    ) -> None:
        """Take up a run from its stream, clock, degrees and :meth:`neighbours`, which are valid."""
        self.restart(stream, _pairs(degrees, ends))
        self.state.clock[:] = clock
        self.rows.reorder(self.state.nodes, ends)

    def follow(self, blueprint: Blueprint) -> None:
        """Go on under another model, which has the same groups and the same layout."""
        width = max(blueprint.width, int(self.state.nodes["degree"].max()) + 1)
        self._require_table(blueprint, width)
        rule = _rule(blueprint, width)
        self.state.nodes["kind"] = blueprint.kinds()
        self.blueprint, self.state = blueprint, self.state._replace(**rule)

    def copy(self) -> "Realization":
        """Return a realization that goes on as this one would, and shares no changing array."""
        twin = object.__new__(Realization)
        twin.blueprint, twin.stretch = self.blueprint, self.stretch
        twin.rows = copy.deepcopy(self.rows)
        twin.state = copy.deepcopy(self.state, {id(self.state.c_table): self.state.c_table})
        return twin


def _rule(blueprint: Blueprint, width: int) -> dict[str, Any]:
    """Return the fields of the state that follow from the model's rule."""
    model = blueprint.model
    return {
        "c_table": blueprint.c_table(width),
        "tries": model.n if model.creation == "any" else 0,
        "accepted": blueprint.accepted(),
    }


def _pairs(degrees: NDArray[Any], ends: NDArray[Any]) -> NDArray[np.int64]:
    """Turn the nodes' neighbours, end to end, into sorted pairs (i, j) with i < j."""
    owners = np.repeat(np.arange(degrees.size), degrees)
    cells = np.sort((owners * degrees.size + ends)[ends > owners])
    return np.column_stack(np.divmod(cells, degrees.size))
