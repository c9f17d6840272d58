"""A realization with an epidemic on it: the owner of the arrays that ``sis_kernel`` fills."""

import time
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn.simulation.engine import sis_kernel
from netdyn.simulation.engine.blueprint import Blueprint
from netdyn.simulation.engine.realization import Realization, Watch

_MOST_TABLE_BYTES = 2**24


def checksum(c_table: NDArray[np.int64]) -> int:
    """Return a number that tells a table of c from any other."""
    return zlib.crc32(c_table.tobytes())


class SisRealization(Realization):
    """``factors`` multiply kappa, by the number of cases.

    All N + 1 tables of c could take more memory than the network, and a run meets only some. So
    each is made when it is first needed, and all are dropped when the room for them is full. They
    outlast a restart.

    ``checksums`` has one for each table that a custom rule has given at a scaled kappa, by the
    table's width and factor. The model's description does not hold these tables.
    """

    def __init__(
        self, blueprint: Blueprint, settings: sis_kernel.Settings, factors: NDArray[Any] | None
    ) -> None:
        super().__init__(blueprint)
        self._settings = settings
        self.checksums: dict[tuple[int, float], int] = {}
        self._factors, self._levels = np.unique(
            [1.0] if factors is None else factors, return_inverse=True
        )
        self._clear_tables()

    def _clear_tables(self) -> None:
        unscaled, count = self.state.c_table, self._factors.size
        room = min(count, max(1, _MOST_TABLE_BYTES // unscaled.nbytes))
        c_tables = np.empty((room, *unscaled.shape), np.int64)
        self._tables = sis_kernel.Tables(c_tables, self._levels, np.full(count, -1, np.int64))

    def _tabulate(self) -> None:
        """Make the table of c for the present number of cases."""
        c_tables, levels, slots = self._tables
        if slots.max() + 1 == len(c_tables):
            slots[:] = -1
        cases = self.health.totals[-1]
        level = levels[min(cases, levels.size - 1)]  # Without factors there is a single level.
        free = slots.max() + 1
        width, factor = c_tables.shape[2], self._factors[level]
        c_tables[free] = self.blueprint.c_table(width, factor)
        slots[level] = free
        if factor != 1 and self.blueprint.has_functions:
            self.checksums[width, factor] = checksum(c_tables[free])

    def infect(self, first: Any, stream: NDArray[np.uint64], times: NDArray[np.int64]) -> None:
        """Begin at time 0 from the nodes ``first``, to record at ``times``, which increase.

        ``stream`` names a random stream that the links do not use.
        """
        n, ends = self.state.nodes.size, self.state.group_ends
        sick, cases = np.zeros(n, bool), np.zeros(n, np.int32)
        sick[first] = True
        first = np.flatnonzero(sick)
        cases[: first.size] = first
        self.health = sis_kernel.Health(
            sick,
            cases,
            totals=np.searchsorted(first, ends),
            stream=np.append(stream, np.uint64(0)),
            step=np.zeros(1, np.int64),
            coming=np.zeros(n, bool),
        )
        shape = times.size, ends.size
        self.series = sis_kernel.Series(
            times,
            links=np.zeros((*shape, ends.size), np.int64),
            c_sums=np.zeros(shape, np.int64),
            totals=np.zeros(shape, np.int64),
        )
        self._recorded = 0

    def spread(self, count: int, watch: Watch) -> None:
        """Go on until the first ``count`` times are recorded."""
        while self._recorded < count:
            if self._tables.c_tables.shape[1:] != self.state.c_table.shape:  # It has grown.
                self._clear_tables()
            before, began = self._progress(), time.perf_counter()
            self._recorded, reason = sis_kernel.run(
                *(self.state, self.rows, self._settings, self.health, self._tables),
                *(self.series, self._recorded, count, self.stretch),
            )
            self.pace(time.perf_counter() - began, used_up=reason == sis_kernel.PAUSED)
            if reason == sis_kernel.LACKS_TABLE:
                self._tabulate()
            elif reason == sis_kernel.MUST_GROW:
                self.grow()
            watch(self._progress() - before)

    def copy(self) -> Realization:
        """Return the network alone. Its clock tells the time even if the links are frozen."""
        twin = super().copy()
        twin.state.clock[0] = self._progress()
        return twin

    def _progress(self) -> int:
        """Return the updates made, or those that frozen links were spared."""
        return max(self.clock, int(self.health.step[0]) * self.health.sick.size)
