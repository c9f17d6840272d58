"""Running tasks on an executor, with progress and a prompt answer to Ctrl-C."""

import importlib.util
import itertools
import os
import queue
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import suppress
from typing import Any

from tqdm import tqdm

from netdyn._support import checks, errands, machine
from netdyn._support.errands import Parcel
from netdyn.simulation.running.batching import Task
from netdyn.simulation.running.jobs import Batch, Job

_POLL_SECONDS = 0.1
_QUIET_SECONDS = 1.0
# Enough tasks in flight to feed a large cluster.
_MOST_QUEUED = 4096
# An unknown executor may keep a copy of the start for each queued task.
_MOST_QUEUED_BYTES = 2**25
_FEWEST_QUEUED = 8


class _Watch:
    """Called by a task in a thread, to report its progress and to learn if it should stop."""

    def __init__(self) -> None:
        self.updates = 0
        self.cancelled = False

    def __call__(self, updates: int) -> None:
        self.updates += updates
        if self.cancelled:
            raise CancelledError


def _packer(jobs: Sequence[Job], executor: Executor) -> Callable[[int], Any]:
    """Return the function that gives, for a point, what carries its job to a worker."""
    if client := _dask_client(executor):
        # As a task's result the jobs are held once, and outlive any worker.
        shared = client.submit(_same, Parcel(dict(enumerate(jobs))), pure=False)
        return lambda point: shared
    return lambda point: Parcel({point: jobs[point]})


def _most_queued(jobs: Sequence[Job], executor: Executor) -> int:
    """Return how many tasks ``executor`` may be given at a time."""
    copies_lazily = isinstance(executor, ThreadPoolExecutor | ProcessPoolExecutor)
    if copies_lazily or _dask_client(executor):
        return _MOST_QUEUED
    start_bytes = max(0 if job.edges is None else job.edges.nbytes for job in jobs)
    fitting = _MOST_QUEUED_BYTES // (start_bytes + 1)
    return min(_MOST_QUEUED, max(_FEWEST_QUEUED, fitting))


def _dask_client(executor: Executor) -> Any:
    """Return the client behind Dask's executor, and None for any other."""
    return getattr(executor, "_client", None)


def execute(
    jobs: Sequence[Job],
    seed: int,
    executor: Executor,
    window: int | None,
    tasks: Iterable[Task],
    bar: Any,
    receive: Callable[[Task, Batch], None],
) -> None:
    """Run ``tasks``, at most ``window`` at a time, and hand each result to ``receive``.

    After an error or Ctrl-C, what has finished is still received and the rest is cancelled.
    """
    waiting = iter(tasks)
    pack = _packer(jobs, executor)
    window = window or _most_queued(jobs, executor)
    running: dict[Future[Batch], tuple[Task, _Watch]] = {}
    finished: queue.SimpleQueue[Future[Batch]] = queue.SimpleQueue()
    shares_memory = isinstance(executor, ThreadPoolExecutor)
    updates_received = bar.n
    try:
        while True:
            for task in itertools.islice(waiting, window - len(running)):
                watch = _Watch()
                arguments: list[Any] = [seed, task.first, task.count]
                if shares_memory:
                    arguments.append(watch)
                future = errands.submit(executor, _run, pack(task.point), task.point, *arguments)
                running[future] = task, watch
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                pass
            else:
                task, _ = running[future]
                receive(task, errands.result(future))
                del running[future]
                updates_received += task.count * jobs[task.point].updates
            updates_under_way = sum(watch.updates for _, watch in running.values())
            bar.update(updates_received + updates_under_way - bar.n)
    finally:
        for future, (_, watch) in running.items():
            watch.cancelled = True
            future.cancel()
        for future, (task, _) in running.items():
            if future.done() and not future.cancelled() and future.exception() is None:
                # A batch whose warning is an error has failed, and one error is on its way.
                with suppress(checks.NetdynWarning):
                    receive(task, errands.result(future))


def _same(jobs: Parcel) -> Parcel:
    return jobs


def _run(jobs: Parcel, point: int, *arguments: Any) -> Batch:
    return jobs.content[point].run(*arguments)


def bar(updates: int, progress: bool | None) -> Any:
    """Return a bar that counts ``updates``.

    With ``progress=None`` it appears once a job has run for a second in a terminal or a notebook.
    ``NETDYN_PROGRESS=0`` in the environment hides it always, as the book's build needs.
    """
    if progress not in (None, True, False):
        raise TypeError(f"progress={checks.brief(progress)} is unknown; give True, False or None.")
    watched = machine.in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    wanted = watched if progress is None else progress
    shown = wanted and os.getenv("NETDYN_PROGRESS") != "0"
    options: dict[str, Any] = {
        "total": updates,
        "delay": 0 if progress else _QUIET_SECONDS,
        "unit": " updates",
        "unit_scale": True,
    }
    if not (shown and machine.in_notebook()):
        return tqdm(disable=not shown, leave=bool(progress), **options)
    from netdyn.simulation.running import notebook_bars  # It needs IPython.

    if importlib.util.find_spec("ipywidgets"):
        return notebook_bars.WidgetBar(**options)
    return notebook_bars.TextBar(**options)
