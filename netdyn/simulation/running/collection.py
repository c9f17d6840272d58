"""From jobs to one Dataset: the steps that ``simulate``, ``sweep`` and ``sis`` share."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from netdyn.model import Model
from netdyn.results import provenance
from netdyn.simulation.running import batching, execution, streams
from netdyn.simulation.running.batching import Assembly, Task
from netdyn.simulation.running.checkpoints import Checkpoint
from netdyn.simulation.running.jobs import OBSERVED, Batch, Job
from netdyn.simulation.running.options import Options, threads_for

# The model that a sweep varies, and its grid.
Sweep = tuple[Model, dict[str, Any]]


def collect(jobs: Sequence[Job], options: Options, sweep: Sweep | None = None) -> xr.Dataset:
    """Run one job, or one for each point of a sweep in C order, and label the results."""
    updates = len(options.realizations) * sum(job.updates for job in jobs)
    threads = threads_for(jobs, options)
    numbers = np.fromiter(options.realizations, np.int64)
    describe, results = partial(_attributes, jobs, sweep, numbers), Assembly(jobs, numbers)

    def receive(task: Task, batch: Batch) -> None:
        if folder:
            folder.write(task, batch)
        results.put(task, batch)

    with execution.bar(updates, options.progress) as bar, ExitStack() as cleanup:
        folder, observed = None, jobs[0].observed
        witnesses: dict[Task, Any] = {}  # The observers' values in each batch's first realization.
        if options.checkpoint is not None:
            folder = Checkpoint(options.checkpoint, options.seed, describe)
            for task in folder.tasks():
                count = results.lacks(task)
                if (count or (observed and not witnesses)) and (batch := folder.read(task)):
                    if count:
                        results.put(task, batch)
                        bar.update(count * jobs[task.point].updates)
                    if observed:
                        witnesses[task._replace(count=1)] = batch[OBSERVED][0].copy()
        attrs = folder.attrs if folder else describe(streams.resolve(options.seed))
        if start := next((job.start for job in jobs if not job.arguments().get("frozen")), None):
            start.warn_if_repeated(attrs["seed"], numbers)
        pool = options.executor or ThreadPoolExecutor(threads, thread_name_prefix="netdyn")
        if not options.executor:
            cleanup.callback(pool.shutdown, wait=False)
        run = partial(execution.execute, jobs, attrs["seed"], pool, 2 * threads or None)
        if folder and witnesses:
            # No reading of a function's code can tell whether it has changed. Its values can, and
            # best where they vary most.
            task = max(witnesses, key=lambda each: np.unique(witnesses[each]).size)
            again: Batch = {}
            run([task], execution.bar(0, False), lambda _, batch: again.update(batch))
            folder.compare(observed, witnesses[task], again[OBSERVED][0])
        pending = [
            t for i, row in enumerate(results.missing) for t in batching.spans(i, numbers[row])
        ]
        if folder or options.executor:
            run(batching.even(jobs, numbers.size, pending), bar, receive)
        else:
            run(batching.shrinking(jobs, threads, pending), bar, receive)
    return results.dataset(sweep[1] if sweep else {}).assign_attrs(attrs)


def _attributes(
    jobs: Sequence[Job], sweep: Sweep | None, numbers: Any, seed: int
) -> dict[str, Any]:
    job = jobs[0]
    run = {"realizations": provenance.realizations(numbers), "seed": seed}
    run |= {"observe": job.observed} if job.observers else {}
    span = provenance.span(job.times)
    points = [(each.model, span | each.arguments() | run) for each in jobs]
    if sweep:
        attrs = provenance.of_sweep(job.method, *sweep, points)
    else:
        attrs = provenance.of_call(job.method, *points[0])
    return attrs | {"seed": seed, "stream": streams.VERSION}
