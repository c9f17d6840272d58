"""From jobs to one Dataset: the steps that ``simulate``, ``sweep`` and ``sis`` share."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from netdyn._support import machine
from netdyn.model import Model
from netdyn.results import provenance
from netdyn.simulation.running import batching, execution, streams
from netdyn.simulation.running.batching import Assembly, Task
from netdyn.simulation.running.checkpoints import Checkpoint
from netdyn.simulation.running.jobs import OBSERVED, Batch, Job
from netdyn.simulation.running.options import Options, threads_for

# The model that a sweep varies, and its grid.
Sweep = tuple[Model, dict[str, Any]]


class _Sample(NamedTuple):
    """One stored realization, with its observers' values [time, observer]."""

    task: Task
    values: NDArray[np.float64]


def collect(jobs: Sequence[Job], options: Options, sweep: Sweep | None = None) -> xr.Dataset:
    """Run one job, or one for each point of a sweep in C order, and label the results."""
    threads = threads_for(jobs, options)
    numbers = np.fromiter(options.realizations, np.int64)
    updates = numbers.size * sum(job.updates for job in jobs)
    results = Assembly(jobs, numbers)
    describe = partial(_attributes, jobs, sweep, numbers)
    remedy = jobs[0].remedy("Lower n, realizations, t_max or workers.")

    with (
        machine.explaining_shortage("The simulation", remedy),
        execution.bar(updates, options.progress) as bar,
        _executor(options, threads) as executor,
    ):
        # Take what a checkpoint already holds, and its seed.
        if options.checkpoint is None:
            checkpoint, samples = None, []
            attrs = describe(streams.resolve(options.seed))
        else:
            checkpoint = Checkpoint(options.checkpoint, options.seed, describe)
            samples = _restore(checkpoint, jobs, results, bar)
            attrs = checkpoint.attrs
        _warn_if_seed_grew_the_start(jobs, attrs["seed"], numbers)

        # Each of our own threads has one task running and one waiting.
        window = None if options.executor else 2 * threads
        execute = partial(execution.execute, jobs, attrs["seed"], executor, window)
        if checkpoint and samples:
            _check_observers(checkpoint, jobs[0].observed, samples, execute)

        # Compute the rest.
        def receive(task: Task, batch: Batch) -> None:
            if checkpoint:
                checkpoint.write(task, batch)
            results.put(task, batch)

        if checkpoint or options.executor:
            tasks = batching.even(jobs, numbers.size, results.pending())
        else:
            tasks = batching.shrinking(jobs, threads, results.pending())
        execute(tasks, bar, receive)

    grid = sweep[1] if sweep else {}
    return results.dataset(grid).assign_attrs(attrs)


@contextmanager
def _executor(options: Options, threads: int) -> Iterator[Executor]:
    """Yield the user's executor, which stays open, or else a pool of our own."""
    if options.executor:
        yield options.executor
        return
    pool = ThreadPoolExecutor(threads, thread_name_prefix="netdyn")
    try:
        yield pool
    finally:
        pool.shutdown(wait=False)  # After Ctrl-C the tasks end by themselves.


def _restore(
    checkpoint: Checkpoint, jobs: Sequence[Job], results: Assembly, bar: Any
) -> list[_Sample]:
    """Put the stored realizations that are wanted into ``results``.

    If there are observers, return the first realization of each batch that was read. One batch is
    read for that purpose even if none is wanted.
    """
    has_observers = bool(jobs[0].observed)
    samples: list[_Sample] = []
    for task in checkpoint.tasks():
        wanted = results.lacks(task)
        needs_a_sample = has_observers and not samples
        if not wanted and not needs_a_sample:
            continue
        batch = checkpoint.read(task)
        if not batch:
            continue
        if wanted and not jobs[task.point].has_rules_of(batch):
            raise checkpoint.of_another_job("its rule differs where kappa_factor scales kappa")
        if wanted:
            results.put(task, batch)
            bar.update(wanted * jobs[task.point].updates)
        if has_observers:
            samples.append(_Sample(task._replace(count=1), batch[OBSERVED][0].copy()))
    return samples


def _check_observers(
    checkpoint: Checkpoint, names: list[str], samples: list[_Sample], execute: Callable[..., None]
) -> None:
    """Compute one stored realization again, and warn if the observers now say something else.

    No reading of a function's code can tell whether it has changed. Its values can, and best in
    the realization where they vary most.
    """
    sample = max(samples, key=lambda each: np.unique(each.values).size)
    fresh: Batch = {}
    hidden_bar = execution.bar(0, progress=False)
    execute([sample.task], hidden_bar, lambda task, batch: fresh.update(batch))
    checkpoint.compare_observers(names, sample.values, fresh[OBSERVED][0])


def _warn_if_seed_grew_the_start(jobs: Sequence[Job], seed: int, numbers: Any) -> None:
    """Warn if links that are not frozen would go on with the random numbers that made them."""
    evolving = [job for job in jobs if not job.arguments().get("frozen")]
    if evolving and evolving[0].start:
        evolving[0].start.warn_if_repeated(seed, numbers)


def _attributes(
    jobs: Sequence[Job], sweep: Sweep | None, numbers: Any, seed: int
) -> dict[str, Any]:
    """Return the attributes of the result, which say how it was made."""
    first = jobs[0]
    span = provenance.span(first.times)
    running = {"realizations": provenance.realizations(numbers), "seed": seed}
    if first.observers:
        running["observe"] = first.observed
    calls = [(job.model, span | job.arguments() | running) for job in jobs]
    if sweep:
        model, grid = sweep
        attrs = provenance.of_sweep(first.method, model, grid, calls)
    else:
        model, arguments = calls[0]
        attrs = provenance.of_call(first.method, model, arguments)
    return attrs | {"seed": seed, "stream": streams.VERSION}
