"""A folder of finished batches, from which an interrupted job resumes.

``job.json`` describes the job, but not which realizations were asked for, so a study can grow.
Each batch is an ``.npz`` file named after its task, and holds a digest of the job and the task.
Zip checksums reveal a damaged batch.
"""

import hashlib
import json
import re
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from netdyn import _moved
from netdyn._support import checks, files
from netdyn.inputs import starts
from netdyn.simulation.running import streams
from netdyn.simulation.running.batching import Task
from netdyn.simulation.running.jobs import Batch

_FORMAT = 2
_PROOF = "proof"
_MIXED = "observers-changed"


def _differences(stored: Any, wanted: Any, name: str) -> Iterator[str]:
    """Yield each place where two JSON values differ, in words."""
    if isinstance(stored, dict) and isinstance(wanted, dict):
        # Order counts, which == overlooks: it decides how a grid's points are numbered.
        if list(stored) != list(wanted):
            yield f"{name or 'the job'} has {list(stored)} there and {list(wanted)} here"
        for key in stored:
            if key in wanted:
                yield from _differences(stored[key], wanted[key], f"{name}.{key}".lstrip("."))
    elif name.endswith("groups") and len(stored) == len(wanted):
        for old, new in zip(stored, wanted, strict=True):
            yield from _differences(old, new, f"{name}[{old['name']!r}]")
    elif stored != wanted:
        yield f"{name} is {checks.brief(stored)} there and {checks.brief(wanted)} here"


def _identity(attrs: dict[str, Any]) -> dict[str, Any]:
    """Return what decides a realization, in the form in which job.json holds it."""
    identity = {key: attrs.get(key) for key in ("method", "stream", "point_models")}
    identity |= {key: attrs[key] for key in ("point_arguments",) if key in attrs}
    arguments = {"t_max": None, "times": None, "grid": None} | json.loads(attrs["arguments"])
    del arguments["realizations"]
    if "observe" in arguments:
        arguments["observe"] = sorted(arguments["observe"])
    if "method" in arguments:
        arguments["swept_method"] = arguments.pop("method")
    return identity | {"model": json.loads(attrs["model"])} | arguments


class Checkpoint:
    """The folder given as ``checkpoint=``, taken for one job or checked to be that job's.

    ``describe(seed)`` gives the attributes of the job's result. Without a ``seed``, that of the
    folder is taken over.
    """

    def __init__(
        self,
        folder: Any,
        seed: int | None,
        describe: Callable[[int], dict[str, Any]],
    ) -> None:
        self._folder = files.as_path("checkpoint", folder)
        self._manifest = self._folder / "job.json"
        if self._is_new():
            job = _identity(describe(streams.resolve(seed)))
            self._folder.mkdir(parents=True, exist_ok=True)
            with files.replacing(self._manifest, keep=True) as scratch:
                scratch.write_text(json.dumps({"format": _FORMAT, "job": job}))
        # Another call may have come first, so only what is on disk counts.
        stored = self._read_manifest()
        self.seed: int = stored["job"]["seed"] if seed is None else seed
        self.attrs = describe(self.seed)
        wanted = _identity(self.attrs)
        if found := list(_differences(stored["job"], wanted, "")):
            remedy = "repeat the original call, or give a new folder"
            if stored["job"].get("start") != wanted.get("start"):
                remedy += f". {starts.SUBGRAPH_ADVICE}"
            raise self._refuse(f"belongs to another job: {', '.join(found[:5])}", remedy)
        self._changed: list[str] = []
        self._job = hashlib.sha256(json.dumps(stored["job"]).encode()).hexdigest()
        self._unproven: set[Task] = stored["unproven"]

    def _refuse(self, reason: str, remedy: str = "give a new or empty folder") -> ValueError:
        return ValueError(f"checkpoint={str(self._folder)!r} {reason}; {remedy}.")

    def _is_new(self) -> bool:
        if self._folder.exists() and not self._folder.is_dir():
            raise self._refuse("is a file")
        # Hidden files are scratch files, or the desktop's. A job writes job.json first of all.
        occupied = any(self._folder.glob("[!.]*"))
        if occupied and not self._manifest.exists():
            raise self._refuse("holds other files and no job.json")
        return not occupied

    def _read_manifest(self, patience: float = 0.5) -> dict[str, Any]:
        try:
            stored: dict[str, Any] = json.loads(self._manifest.read_bytes())
            if stored["format"] <= _FORMAT:
                checks.whole("seed", stored["job"]["seed"])
                return _moved.manifest(stored)
        except (ValueError, KeyError, TypeError) as error:
            if patience:  # Where files cannot appear whole, its writer may still be at work.
                time.sleep(patience)
                return self._read_manifest(0)
            raise self._refuse("has a job.json that is damaged or not netdyn's") from error
        raise self._refuse(f"has format {stored['format']}, from a newer netdyn", "upgrade")

    def _path(self, task: Task) -> Path:
        return self._folder / f"batch-{task.point}-{task.first}-{task.count}.npz"

    def _proof(self, task: Task) -> str:
        return f"{self._job} {self._path(task).stem}"

    def tasks(self) -> list[Task]:
        """Return the tasks that have a file."""
        names = (
            re.fullmatch(r"batch-(\d+)-(\d+)-(\d+)\.npz", p.name) for p in self._folder.iterdir()
        )
        return sorted(Task(*map(int, name.groups())) for name in names if name)

    def read(self, task: Task) -> Batch | None:
        """Return a finished batch, or None if its file is damaged or another job's."""
        try:
            with self._path(task).open("rb") as file, np.load(file, allow_pickle=False) as stored:
                batch = dict(stored)
        except (OSError, EOFError, ValueError, NotImplementedError, zipfile.BadZipFile):
            return None
        if _PROOF in batch:
            return batch if str(batch.pop(_PROOF)) == self._proof(task) else None
        return batch if task in self._unproven else None

    def compare(self, names: list[str], stored: Any, fresh: Any) -> None:
        """Warn if the observers' values [time, observer] of one realization are not as stored."""
        same = np.isclose(stored, fresh, rtol=1e-9, atol=0, equal_nan=True).all(axis=0)
        self._changed = [name for name, kept in zip(names, same, strict=True) if not kept]
        if self._changed or (self._folder / _MIXED).exists():
            checks.warn(
                f"observe gives, or gave, other values for {self._changed or names} than checkpoint"
                f"={str(self._folder)!r} holds, and finished realizations keep theirs. If the "
                "function has changed, give a new folder. If it draws random numbers, seed them "
                "from network.seed and network.realization."
            )

    def write(self, task: Task, batch: Batch) -> None:
        """Store a finished batch."""
        if self._changed:  # From here on no single realization speaks for all.
            (self._folder / _MIXED).touch()
        with files.replacing(self._path(task)) as scratch, scratch.open("wb") as file:
            np.savez(file, **batch, **{_PROOF: self._proof(task)})  # type: ignore[arg-type]
