"""Which realizations to run and where, and on how many threads they fit in memory."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from netdyn._support import checks, machine
from netdyn.simulation.running import batching, streams
from netdyn.simulation.running.jobs import Job


@dataclass
class Options:
    """The run options, checked. ``realizations`` becomes a sequence of increasing numbers."""

    realizations: Any = 1
    seed: Any = None
    workers: Any = None
    progress: bool | None = None
    executor: Executor | None = None
    checkpoint: Any = None

    def __post_init__(self) -> None:
        self.realizations = _numbers(self.realizations)
        self.seed = None if self.seed is None else streams.resolve(self.seed)
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise TypeError(
                f"executor={checks.brief(self.executor)} is not a concurrent.futures.Executor; "
                "give one, such as a Dask client's client.get_executor()."
            )
        if self.workers is not None:
            if self.executor is not None:
                raise ValueError(
                    f"workers={self.workers} conflicts with executor=; give only one of them."
                )
            self.workers = checks.whole("workers", self.workers, minimum=1)


# The arguments that ``simulate``, ``sweep`` and ``sis`` pass on to Options.
RUNNING = [field.name for field in fields(Options)]


def _numbers(given: Any) -> Sequence[int]:
    """Return the numbers of the realizations, from their count or from a collection of them."""
    is_count = isinstance(given, str) or not np.iterable(given)
    numbers: Sequence[int]
    repeats = False
    if is_count:
        numbers = range(checks.whole("realizations", given, minimum=1))
    elif isinstance(given, range):  # It may be too long to list.
        numbers = given if given.step > 0 else given[::-1]
    else:
        numbers = sorted(checks.whole("realizations", number) for number in given)
        repeats = len(set(numbers)) < len(numbers)
    if not numbers or repeats or numbers[0] < 0 or numbers[-1] >= 2**62:
        raise ValueError(
            f"realizations={checks.brief(given)} is not allowed; give a count such as 100, or "
            "one or more distinct numbers from 0 up, such as range(100, 200)."
        )
    return numbers


def threads_for(jobs: Sequence[Job], options: Options) -> int:
    """Refuse jobs that are too large. Return the threads to start, or 0 with an executor."""
    count = len(options.realizations)
    result = len(jobs) * count * max(job.result_bytes for job in jobs)
    machine.require_memory(
        result,
        f"The result of realizations={count} at {jobs[0].times.size} times"
        + (f" and {len(jobs)} points" if len(jobs) > 1 else ""),
        jobs[0].remedy("Lower realizations or t_max, or record fewer times with times=."),
    )
    if options.executor is not None:
        return 0
    largest = max(jobs, key=lambda job: _worker_bytes(job, count))
    each, workers = _worker_bytes(largest, count), options.workers
    if workers is None:
        workers = machine.cores()
        if each > 2**22:
            workers = max(1, min(workers, int((machine.free_memory() - result) / each)))
    workers = min(workers, len(jobs) * count)
    machine.require_memory(
        result + workers * each,
        f"Simulating n={largest.model.n} nodes with workers={workers}",
        largest.remedy("Lower n, kappa, t_max, realizations or workers."),
    )
    return int(workers)


def _worker_bytes(job: Job, realizations: int) -> float:
    networks = 2 if job.observers else 1  # An observer gets a copy.
    # Making a batch takes three times its size, while two finished ones may still be held.
    batches = 3 + min(2, realizations - 1)
    return networks * job.blueprint.memory + batches * batching.most_bytes(job, realizations)
