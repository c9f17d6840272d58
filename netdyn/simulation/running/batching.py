"""Cutting realizations into batches, and joining those again. The cut never affects a result."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from netdyn._support import machine
from netdyn.results import series
from netdyn.simulation.running.jobs import DISTRIBUTION, OBSERVED, SCALED_RULES, Batch, Job

# The sizes of batches, in updates. A full one takes some tenths of a second, against milliseconds
# to send it to an executor, and less to hand it to a thread of our own.
_FULL_BATCH = 5 * 10**7
_LEAST_SENT = 2 * 10**6
_LEAST_LOCAL = 10**5
_MOST_BATCH_BYTES = 2**22
# Batches are made smaller than full to get this many, and larger to stay below that many.
_ENOUGH_BATCHES = 32
_MOST_BATCHES = 10_000


class Task(NamedTuple):
    """``count`` realizations of job number ``point``, from number ``first`` on."""

    point: int
    first: int
    count: int  # type: ignore[assignment]


def _size(job: Job, updates: float) -> int:
    """Return how many realizations make a batch of about so many ``updates``."""
    by_work = math.ceil(updates / job.cost)
    by_memory = int(_MOST_BATCH_BYTES / job.result_bytes)
    return max(1, min(by_work, by_memory))


def most_bytes(job: Job, realizations: int) -> float:
    """Return the size of the largest batch of so many ``realizations``."""
    return max(job.result_bytes, min(_MOST_BATCH_BYTES, realizations * job.result_bytes))


def even(jobs: Sequence[Job], realizations: int, pending: Iterable[Task]) -> Iterator[Task]:
    """Cut ``pending`` evenly, for executors and checkpoints, where the workers are unknown."""
    total = realizations * sum(job.cost for job in jobs)
    updates = max(_LEAST_SENT, min(_FULL_BATCH, total / _ENOUGH_BATCHES), total / _MOST_BATCHES)
    for point, start, count in pending:
        size = _size(jobs[point], updates)
        for first in range(start, start + count, size):
            yield Task(point, first, min(size, start + count - first))


def shrinking(jobs: Sequence[Job], workers: int, pending: Sequence[Task]) -> Iterator[Task]:
    """Cut ``pending`` ever finer toward the end, so that local workers finish together."""
    left = sum(task.count * jobs[task.point].cost for task in pending)
    for point, first, count in pending:
        job, end = jobs[point], first + count
        while first < end:
            share = left if workers == 1 else left / (2 * workers)
            size = min(_size(job, max(_LEAST_LOCAL, share)), end - first)
            yield Task(point, first, size)
            first += size
            left -= size * job.cost


class Assembly:
    """The arrays [point, realization, ...] of a result, filled as batches come in."""

    def __init__(self, jobs: Sequence[Job], numbers: NDArray[np.int64]) -> None:
        self._job, self._numbers = jobs[0], numbers
        self._missing = np.ones((len(jobs), numbers.size), bool)
        self._arrays: Batch = {}

    def _rows(self, task: Task) -> slice:
        return slice(*np.searchsorted(self._numbers, [task.first, task.first + task.count]))

    def lacks(self, task: Task) -> int:
        """Return how many of the realizations of ``task`` are wanted and still missing."""
        if task.point >= len(self._missing):  # A stray file in a checkpoint can name any point.
            return 0
        return int(self._missing[task.point, self._rows(task)].sum())

    def pending(self) -> list[Task]:
        """Return one task for each unbroken run of realizations that are still missing."""
        tasks = []
        for point, missing in enumerate(self._missing):
            numbers = self._numbers[missing]
            breaks = np.flatnonzero(np.diff(numbers) > 1) + 1
            runs = np.split(numbers, breaks)
            tasks += [Task(point, int(run[0]), run.size) for run in runs if run.size]
        return tasks

    def put(self, task: Task, batch: Batch) -> None:
        """Take the wanted realizations of a batch."""
        rows = self._rows(task)
        wanted = self._numbers[rows] - task.first
        variables = {name: values for name, values in batch.items() if name != SCALED_RULES}
        if DISTRIBUTION in variables:
            self._require_room(variables[DISTRIBUTION][0])
        if not self._arrays:  # All or none, in case the memory runs out.
            shape = self._missing.shape
            self._arrays = {name: np.zeros(shape + v.shape[1:]) for name, v in variables.items()}
        if odd := sorted(variables.keys() ^ self._arrays.keys()):
            raise ValueError(
                f"Only some realizations have {odd}, so another version of netdyn computed them; "
                "give checkpoint= a new folder, and run the same version on every worker."
            )
        for name, values in variables.items():
            width = values.shape[-1]  # Histograms of degrees differ in this from batch to batch.
            if self._arrays[name].shape[-1] < width:
                self._arrays[name] = series.padded(self._arrays[name], width)
            self._arrays[name][task.point, rows, ..., :width] = values[wanted]
        self._missing[task.point, rows] = False

    def _require_room(self, histograms: NDArray[np.float64]) -> None:
        """Check the memory if one realization's ``histograms`` reach higher than any before.

        Before the job, that degree could only be guessed.
        """
        width = histograms.shape[-1]
        if not self._arrays or self._arrays[DISTRIBUTION].shape[-1] < width:
            machine.require_memory(
                self._missing.size * histograms.nbytes,
                f"Keeping degree_distribution up to the degree {width - 1}",
                self._job.remedy("Lower realizations."),
            )

    def dataset(self, grid: Mapping[str, Any]) -> xr.Dataset:
        """Return the result, whose points are those of ``grid`` in C order."""
        job, arrays = self._job, dict(self._arrays)
        coords = {**grid, "realization": self._numbers, "time": job.times}
        if DISTRIBUTION in arrays:
            # A stored batch may reach higher degrees in realizations that were not wanted.
            shares = arrays[DISTRIBUTION]
            highest = np.flatnonzero(shares.any(axis=(0, 1, 2, 3)))[-1]
            degree = np.arange(highest + 1)
            arrays[DISTRIBUTION] = shares[..., : degree.size]
            coords |= {"degree_time": job.degree_times, "degree": degree}
        if OBSERVED in arrays:
            observed = arrays.pop(OBSERVED)
            for column, name in enumerate(job.observed):
                arrays[name] = observed[..., column]
        shape = tuple(map(len, grid.values()))
        variables = {
            name: ((*grid, "realization", *job.dims(name)), array.reshape(shape + array.shape[1:]))
            for name, array in arrays.items()
        }
        return series.labelled(job.model, xr.Dataset(variables, coords))
