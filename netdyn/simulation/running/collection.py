"""From jobs to one Dataset: the steps that ``simulate``, ``sweep`` and ``sis`` share."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from netdyn.model import Model
from netdyn.results import provenance
from netdyn.simulation.running import batching, execution, streams
from netdyn.simulation.running.batching import Assembly, Task
from netdyn.simulation.running.checkpoints import Checkpoint
from netdyn.simulation.running.jobs import Batch, Job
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

    with execution.bar(updates, options.progress) as bar:
        folder = None
        if options.checkpoint is not None:
            code = jobs[0].observers.digests(jobs[0].start) if jobs[0].observers else {}
            folder = Checkpoint(options.checkpoint, options.seed, describe, code)
            for task in folder.tasks():
                if (count := results.lacks(task)) and (batch := folder.read(task)):
                    results.put(task, batch)
                    bar.update(count * jobs[task.point].updates)
        attrs = folder.attrs if folder else describe(streams.resolve(options.seed))
        pending = [
            t for i, row in enumerate(results.missing) for t in batching.spans(i, numbers[row])
        ]
        tasks: Iterable[Task]
        if folder or options.executor:
            tasks = batching.even(jobs, numbers.size, pending)
        else:
            tasks = batching.shrinking(jobs, threads, pending)
        pool = options.executor or ThreadPoolExecutor(threads, thread_name_prefix="netdyn")
        try:
            execution.execute(jobs, attrs["seed"], tasks, pool, 2 * threads or None, bar, receive)
        finally:
            if not options.executor:
                pool.shutdown(wait=False)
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
