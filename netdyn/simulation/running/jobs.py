"""A job: all that a worker needs to compute any realization of one model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks
from netdyn.inputs.starts import Start
from netdyn.model import Model, by_group
from netdyn.results import series
from netdyn.simulation.engine.blueprint import Blueprint
from netdyn.simulation.engine.realization import Realization, Watch
from netdyn.simulation.engine.sis_realization import SisRealization, checksum
from netdyn.simulation.running import streams

# Values by variable name, with the realization as their first axis.
Batch = dict[str, NDArray[np.float64]]

# Returns what each of the user's functions says of the network as it stands, given who is sick.
Look = Callable[..., list[float]]

DISTRIBUTION = "degree_distribution"
OBSERVED = "observed"  # Over [realization, time, observer].
# A row (width, factor, checksum) for each of ``SisRealization.checksums``. It is no variable.
SCALED_RULES = "scaled_rules"

# What starting a realization in Python costs, in updates.
_START_COST = 5000
# A guess at what one call of a user's function costs, in updates for each node.
_LOOK_COST = 1000


class Observing(Protocol):
    """The user's functions of the network."""

    names: list[str]

    def look(
        self, engine: Realization, seed: int, realization: int, graph: Any, sick: Any = ()
    ) -> list[float]:
        """Return each function's value."""


@dataclass(frozen=True, eq=False)
class Job:
    """A call of ``simulate``, with its arguments checked."""

    method: ClassVar[str] = "simulate"

    model: Model
    times: NDArray[Any]
    degree_times: NDArray[Any] | None
    start: Start | None
    layout: str
    observers: Observing | None

    def arguments(self) -> dict[str, Any]:
        """Return the keyword arguments, besides the model and times, that repeat this job."""
        return {"degree_times": self.degree_times, "start": self.edges, "layout": self.layout}

    @property
    def edges(self) -> NDArray[np.int64] | None:
        """The links at time 0."""
        return None if self.start is None else self.start.edges

    @property
    def observed(self) -> list[str]:
        """The names of the user's own variables."""
        return self.observers.names if self.observers else []

    @cached_property
    def _duration(self) -> float:
        snapshots = 0 if self.degree_times is None else self.degree_times[-1]
        return float(max(self.times[-1], snapshots))

    @cached_property
    def blueprint(self) -> Blueprint:
        """The plan of the engine's arrays."""
        return Blueprint(self.model, self.layout, self._duration)

    @cached_property
    def updates(self) -> int:
        """The number of updates in one realization."""
        return int(checks.updates_by(self._duration, self.model.n))

    @property
    def cost(self) -> int:
        """Roughly what one realization costs, in updates."""
        looks = self.times.size * len(self.observed) * _LOOK_COST * self.model.n
        links = 0 if self.start is None else len(self.start.edges)
        return self.updates + self.model.n + _START_COST + links + looks

    @property
    def result_bytes(self) -> float:
        """Roughly the size of one realization's result."""
        numbers = self.times.size * len(self.observed)
        if self.degree_times is not None:
            degrees = 1 + int(self.blueprint.likely_top_degree(float(self.degree_times[-1])))
            numbers += self.degree_times.size * len(self.model.groups) * degrees
        return self.times.size * self._bytes_per_time + 8.0 * numbers

    def remedy(self, usual: str) -> str:
        """Return the ``usual`` remedy for a lack of memory, and one for distributions if needed."""
        if self.degree_times is None:
            return usual
        return f"{usual} Or give fewer degree_times, of which there are {self.degree_times.size}."

    @cached_property
    def _bytes_per_time(self) -> int:
        return series.bytes_per_time(self.model)

    def dims(self, name: str) -> tuple[str, ...]:
        """Return the dimensions of a variable in one realization."""
        if name == DISTRIBUTION:
            return "degree_time", "group", "degree"
        return "time", *series.dims(self.model).get(name, ())

    def run(self, seed: int, first: int, count: int, watch: Watch = lambda updates: None) -> Batch:
        """Compute ``count`` realizations from number ``first`` on."""
        network = self._engine()
        graph = None if self.start is None else self.start.graph
        observers, runs = self.observers, []
        for number, words in enumerate(streams.words(seed, first, count), first):
            look = partial(observers.look, network, seed, number, graph) if observers else None
            network.restart(words[0], self.edges)
            runs.append(self._realize(network, words[1], watch, look))
        batch = {name: _stack([run[name] for run in runs]) for name in runs[0]}
        found = series.variables(self.model, batch.pop("k_to"), batch.pop("c"))
        if isinstance(network, SisRealization) and network.checksums:
            batch[SCALED_RULES] = np.array([(*key, n) for key, n in network.checksums.items()])
        return {name: values for name, (_, values) in found.items()} | batch

    def has_rules_of(self, batch: Batch) -> bool:
        """Return whether the custom rules still give, at a scaled kappa, what they gave ``batch``.

        Rules that are stored tables cannot be asked, and pass.
        """
        if SCALED_RULES not in batch or not self.blueprint.has_functions:
            return True
        for width, factor, stored in batch[SCALED_RULES].tolist():
            if (width, factor) not in self._checksums:
                c_table = self.blueprint.c_table(int(width), factor)
                self._checksums[width, factor] = checksum(c_table)
            if self._checksums[width, factor] != stored:
                return False
        return True

    @cached_property
    def _checksums(self) -> dict[tuple[float, float], int]:
        """The checksums found so far. Batches share most of their tables."""
        return {}

    def _engine(self) -> Realization:
        return Realization(self.blueprint)

    @cached_property
    def _marks(self) -> NDArray[np.int64]:
        return checks.updates_by(self.times, self.model.n)

    def _realize(
        self, network: Any, spare: NDArray[np.uint64], watch: Watch, look: Look | None
    ) -> Batch:
        """Run one realization. ``spare`` names a random stream that the links do not use."""
        if self.degree_times is None and look is None:
            k_to, c = network.run(self._marks, watch)
            return {"k_to": k_to, "c": c}
        return self._realize_with_stops(network, watch, look)

    def _realize_with_stops(self, network: Any, watch: Watch, look: Look | None) -> Batch:
        """Run one realization, and stop wherever an observer looks or the degrees are counted."""
        # All times here are counts of updates. Several of the user's times may fall on one.
        marks = self._marks.tolist()
        snapshots = []
        if self.degree_times is not None:
            snapshots = checks.updates_by(self.degree_times, self.model.n).tolist()
        looks_at = set(marks) if look else set()
        counts_at = set(snapshots)
        every = np.unique(marks + snapshots)
        is_stop = np.isin(every, list(looks_at | counts_at))
        stretches = np.split(every, np.flatnonzero(is_stop[:-1]) + 1)

        records, seen, shares = [], {}, {}
        for stretch in stretches:
            records.append(network.run(stretch, watch))
            if look and network.clock in looks_at:
                seen[network.clock] = look()
            if network.clock in counts_at:
                groups = by_group(self.model, network.degrees())
                shares[network.clock] = _stack([np.bincount(k) / k.size for k in groups])

        rows = np.searchsorted(every, marks)
        k_to, c = (np.concatenate(parts)[rows] for parts in zip(*records, strict=True))
        found = {"k_to": k_to, "c": c}
        if snapshots:
            found[DISTRIBUTION] = _stack([shares[clock] for clock in snapshots])
        if look:
            found[OBSERVED] = np.array([seen[clock] for clock in marks])
        return found


def _stack(arrays: list[NDArray[np.float64]]) -> NDArray[np.float64]:
    """Stack arrays, which may be histograms of different lengths."""
    length = max(array.shape[-1] for array in arrays)
    return np.array([series.padded(array, length) for array in arrays])
