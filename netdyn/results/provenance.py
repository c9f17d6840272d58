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
    calls = [arguments for _, arguments in points]
    all_names = dict.fromkeys(name for call in calls for name in call)
    names = [name for name in all_names if name not in grid]
    common = {name: calls[0].get(name) for name in names if _same_in_all(name, calls)}
    varying = [name for name in names if name not in common]  # Such as a table over n.

    arguments = common | {"grid": grid}
    if method != "simulate":
        arguments["method"] = method
    attrs = of_call("sweep", model, arguments)
    if any(model.tables):  # A custom rule has another table at each point.
        attrs["point_models"] = json.dumps([varied.to_json() for varied, _ in points])
    if varying:
        own = [{name: call[name] for name in varying if name in call} for call in calls]
        attrs["point_arguments"] = _text(own)
    return attrs


def _same_in_all(name: str, calls: Sequence[Mapping[str, Any]]) -> bool:
    values: list[Any] = [call.get(name) for call in calls]
    return all(value is values[0] or np.array_equal(value, values[0]) for value in values)


def realizations(numbers: Any) -> Any:
    """Return the shortest argument that asks for the realizations with these ``numbers``."""
    return len(numbers) if np.array_equal(numbers, np.arange(len(numbers))) else numbers


def covering(result: Any) -> dict[str, Any]:
    """Return the attributes of ``result``, widened to the realizations that were joined to it.

    Joining keeps the attributes of the first part, but the labels of all.
    """
    attrs = dict(result.attrs)
    labels = result.indexes.get("realization")
    has_numbered_realizations = labels is not None and labels.dtype.kind in "iu"
    if "arguments" not in attrs or not has_numbered_realizations:
        return attrs
    arguments = json.loads(attrs["arguments"])
    asked = arguments.get("realizations", labels)
    numbers = np.arange(asked) if isinstance(asked, int) else np.array(asked)
    if not labels.isin(numbers).all():
        arguments["realizations"] = realizations(np.union1d(labels, numbers))
        attrs["arguments"] = _text(arguments)
    return attrs


def _text(arguments: Any) -> str:
    return json.dumps(arguments, default=lambda value: value.tolist())
