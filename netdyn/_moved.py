"""All that exists only for earlier releases: their import paths, pickles and checkpoints."""

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from typing import Any, NamedTuple

import numpy as np

# Each module, and the paths that it had before.
_EARLIER_PATHS = {
    "_support.checks": "checks",
    "_support.files": "files",
    "_support.machine": "machine",
    "results.provenance": "provenance",
    "results.relaxation": "relaxation",
    "results.series": "series",
    "results.summary": "summary",
    "simulation.running.batching": "simulation.batching",
    "simulation.running.checkpoints": "simulation.checkpoints",
    "simulation.running.collection": "simulation.collection",
    "simulation.running.execution": (
        "simulation.execution simulation.progress simulation.running.progress"
    ),
    "simulation.running.jobs": "simulation.jobs",
    "simulation.running.streams": "simulation.streams",
    "studies.replaying": "replaying",
    "studies.saving": "saving storage results.storage",
    "studies.sweeps": "sweeps simulation.sweeps",
    "theory.degrees.stationary": "theory.correlations",
    "theory.degrees.time_course": "theory.degree_resolved theory.fluctuations",
    "theory.master.exact": "theory.master_equation",
    "theory.master.reduced": "theory.reduced_master_equation",
}
_PICTURES = {"lab": "experiments", "views": "explorer.views"} | {
    name: name
    for name in ("explorer", "figures", "palette", "prose", "live_figure", "live_figure.presets")
}
MOVED = {
    f"netdyn.{old}": f"netdyn.{new}" for new, olds in _EARLIER_PATHS.items() for old in olds.split()
} | {f"netdyn.pictures.{old}": f"netdyn_pictures.{new}" for old, new in _PICTURES.items()}


def _real_name(name: str) -> str | None:
    """Return the name of the module that ``name`` stands for, if it stands for another."""
    if name in MOVED:
        return MOVED[name]
    # Left to itself, Python would load a second copy of each of these under the longer name.
    if name.startswith("netdyn.pictures."):
        return name.replace("netdyn.pictures.", "netdyn_pictures.", 1)
    return None


class Finder:
    """Answers the import of an old path with the very module that is at the new one."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        real_name = _real_name(name)
        if real_name is None or importlib.util.find_spec(real_name) is None:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, loader_state=real_name)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)


class Dense(NamedTuple):
    """Rows of bits, each without its own node. The first pickles name this ``dense.Dense``."""

    bits: Any
    words: int
    counts: Any
    lanes: Any


class Sparse(NamedTuple):
    """A pool of neighbour lists. The first pickles name this ``sparse.Sparse``."""

    slots: Any
    extents: Any
    used: Any


def model_state(state: tuple[Any, ...]) -> tuple[Any, ...]:
    """Return a pickled ``Model``'s state. Up to release 0.4 it did not tell of row numbers."""
    if len(state) == 3:
        return state
    labels, delta = state
    return labels, delta, [frozenset()] * len(labels)


def network_state(state: dict[str, Any]) -> dict[str, Any]:
    """Return a pickled ``Network`` as the plain data that it is today."""
    state = _from_engine(state) if "_engine" in state else state
    since = {"realization": 0, "infected": (), "borrowed": False}
    return since | {"listed": list(state["graph"] or ())} | state


def _from_engine(state: dict[str, Any]) -> dict[str, Any]:
    """Return a ``Network`` of release 0.1 as release 0.2 stored it.

    Release 0.1 pickled the engine. Its pickles name ``Realization``, ``Blueprint`` and ``_Kinds``,
    and build a ``kernel.State`` from eight fields. Their rows are one of the classes above, or
    ``dense.Bits`` from four fields, or ``sparse.Lists`` from two.
    """
    engine = state["_engine"]
    nodes, rows = engine.state.nodes, engine.rows
    if hasattr(rows, "slots"):
        starts = (rows.extents if isinstance(rows, Sparse) else nodes)["start"]
        lists = [rows.slots[s : s + k] for s, k in zip(starts, nodes["degree"], strict=True)]
    else:
        octets = rows.bits[: nodes.size * rows.words].view(np.uint8).reshape(nodes.size, -1)
        places = (np.flatnonzero(np.unpackbits(row, bitorder="little")) for row in octets)
        lists = [place + (place >= i) for i, place in enumerate(places)]
    return {name: state[f"_{name}"] for name in ("seed", "asked", "graph")} | {
        "labels": None if state["_graph"] is None else state["_labels"],
        "model": engine._blueprint.model,
        "layout": engine._blueprint.layout,
        "stream": engine.state.stream,
        "clock": engine.state.clock[0],
        "degrees": nodes["degree"].astype(np.int64),
        "neighbours": np.concatenate(lists).astype(np.int64),
    }


def manifest(stored: dict[str, Any]) -> dict[str, Any]:
    """Return a checkpoint's ``job.json``, with the tasks that count without a digest.

    Batches of format 1 hold none. They count only in a folder of that format, and only under the
    names that its ``realizations`` and ``batch_sizes`` give.
    """
    count = stored["job"].pop("realizations", 0)
    return stored | {
        "unproven": {
            (point, first, min(size, count - first))
            for point, size in enumerate(stored.get("batch_sizes", []))
            for first in range(0, count, size)
        }
    }
