"""The attributes by which a result says how it was made."""

import importlib.metadata
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from netdyn.model import Model

__version__ = importlib.metadata.version("netdyn")
# The attributes that say which code computed a result.
VERSIONS = {"version": __version__} | {
    f"{name}_version": importlib.metadata.version(name) for name in ("numpy", "scipy", "numba")
}


def attributes(method: str, model: Model, times: Any, **options: Any) -> dict[str, Any]:
    """Return the attributes of what ``netdyn.<method>(model, times=times, **options)`` gave.

    :func:`netdyn.replay` makes that very call, so ``options`` must hold every argument that
    affects the result, as JSON values or arrays.
    """
    return of_call(method, model, span(times) | options)


def span(times: Any) -> dict[str, Any]:
    """Return the shortest argument that asks for ``times``."""
    every_step = np.array_equal(times, np.arange(len(times)))
    return {"t_max": len(times) - 1} if every_step else {"times": times}


def of_call(method: str, model: Model, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the attributes of what ``netdyn.<method>(model, **arguments)`` gave."""
    described = {"method": method, "model": model.to_json(), "arguments": _text(arguments)}
    return described | VERSIONS


def of_sweep(
    method: str,
    model: Model,
    grid: Mapping[str, Any],
    points: Sequence[tuple[Model, Mapping[str, Any]]],
) -> dict[str, Any]:
    """Return the attributes of a sweep, from the model and the arguments at each of its points."""
    models, calls = zip(*points, strict=True)

    def shared(name: str) -> bool:
        first = calls[0].get(name)
        return all(c.get(name) is first or np.array_equal(c.get(name), first) for c in calls)

    names = [name for name in {k: None for call in calls for k in call} if name not in grid]
    common = {name: calls[0].get(name) for name in names if shared(name)}
    swept = {} if method == "simulate" else {"method": method}
    attrs = of_call("sweep", model, common | {"grid": grid} | swept)
    if any(model.tables):  # A custom rule has another table at each point.
        attrs["point_models"] = json.dumps([point.to_json() for point in models])
    if own := [name for name in names if name not in common]:  # Such as a table over n.
        attrs["point_arguments"] = _text([{k: c[k] for k in own if k in c} for c in calls])
    return attrs


def realizations(numbers: Any) -> Any:
    """Return the shortest argument that asks for the realizations with these ``numbers``."""
    return len(numbers) if np.array_equal(numbers, np.arange(len(numbers))) else numbers


def covering(result: Any) -> dict[str, Any]:
    """Return the attributes of ``result``, widened to the realizations that were joined to it.

    Joining keeps the attributes of the first part, but the labels of all.
    """
    attrs = dict(result.attrs)
    labels = result.indexes.get("realization")
    if "arguments" in attrs and labels is not None and labels.dtype.kind in "iu":
        arguments = json.loads(attrs["arguments"])
        named = arguments.get("realizations", labels)
        named = np.arange(named) if isinstance(named, int) else np.array(named)
        if not labels.isin(named).all():
            arguments["realizations"] = realizations(np.union1d(labels, named))
            attrs["arguments"] = _text(arguments)
    return attrs


def _text(arguments: Any) -> str:
    return json.dumps(arguments, default=lambda value: value.tolist())
