"""Python's plain data as JSON text, so that a file can hold labels and attributes but no code."""

import datetime
import json
import pathlib
from typing import Any

import numpy as np

from netdyn._support import checks

# What JSON has no type for is stored as {tag: content}. These tags stand for a list of parts.
_CONTAINERS: dict[str, Any] = {"tuple": tuple, "set": set, "frozenset": frozenset}
# These stand for a value's text. Each has its type, and the function that reads the text.
_AS_TEXT: dict[str, tuple[type, Any]] = {
    "datetime": (datetime.datetime, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.fromisoformat),
    "path": (pathlib.PurePath, pathlib.Path),
    "datetime64": (np.datetime64, np.datetime64),
}


def dumps(name: str, value: Any, remedy: str) -> str:
    """Return ``value`` as text. NumPy's scalars become Python's, and pandas' missing ones None."""

    def encode(item: Any) -> Any:
        for tag, (kind, _) in _AS_TEXT.items():
            if isinstance(item, kind) and not checks.missing(item):
                return {tag: str(item)}
        if isinstance(item, np.generic) and not isinstance(item, np.timedelta64):  # It has a unit.
            item = item.item()
        if isinstance(item, str | int | float):
            return item
        if checks.missing(item):
            return None
        if isinstance(item, list):
            return [encode(part) for part in item]
        if isinstance(item, dict):
            return {"dict": [[encode(key), encode(part)] for key, part in item.items()]}
        if isinstance(item, np.ma.MaskedArray):
            return {"masked": [encode(item.data), encode(np.ma.getmaskarray(item))]}
        if isinstance(item, np.ndarray) and item.dtype.kind in "biufU":
            return {"array": [item.tolist(), item.dtype.str]}
        for tag, kind in _CONTAINERS.items():
            if isinstance(item, kind):
                return {tag: [encode(part) for part in item]}
        raise TypeError(
            f"{name} holds {checks.brief(item)}, a {type(item).__name__}, which a file cannot; "
            + remedy
        )

    return json.dumps(encode(value))


def loads(text: str) -> Any:
    """Return the value that :func:`dumps` turned into ``text``."""

    def decode(tagged: dict[str, Any]) -> Any:
        ((tag, content),) = tagged.items()
        if tag == "array":
            return np.array(*content)
        if tag == "masked":
            return np.ma.MaskedArray(*content)
        if tag in _AS_TEXT:
            _, parse = _AS_TEXT[tag]
            return parse(content)
        if tag in _CONTAINERS:
            return _CONTAINERS[tag](content)
        return dict(content)

    return json.loads(text, object_hook=decode)
