"""The grid of a sweep: what can be varied, and the model at each point."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks
from netdyn.model import Model, require, split
from netdyn.rules import checked_kappa


class Setting(NamedTuple):
    """What a key of the grid changes in the model."""

    field: str
    groups: Sequence[int]  # Their places in the model, or none for a field of the model itself.


def settings(model: Model) -> dict[str, Setting]:
    """Return the grid keys that change ``model``."""
    everyone = range(len(model.groups))
    found = {
        "n": Setting("size", everyone),
        "delta": Setting("size", everyone),
        "sigma": Setting("sigma", everyone),
        "homophily": Setting("homophily", []),
    }
    for field in "kappa", "sigma", "size":
        found |= {f"{field}_{name}": Setting(field, [g]) for g, name in enumerate(model.names)}
    if len(model.groups) == 2:
        found |= {"kappa_a": Setting("kappa", [0]), "kappa_b": Setting("kappa", [1])}
    return found


def axes(grid: Any, model: Model, others: Sequence[str]) -> dict[str, NDArray[Any]]:
    """Return the values along each axis of ``grid``, whose keys may also be among ``others``."""
    if not isinstance(grid, Mapping) or not grid:
        raise TypeError(
            f"grid={checks.brief(grid)} names no parameter; give a mapping such as "
            "{'sigma': [2, 10]}."
        )
    known, found = settings(model), {}
    for name, given in grid.items():
        checks.choice("grid key", name, [*known, *others])
        found[name] = _axis(name, given, may_be_words=name in others or not known[name].groups)
    used = {name: known[name] for name in found if name in known}
    _refuse_overlap(model, used)
    _warn_of_surprises(model, used)
    if "n" in found and "delta" not in found:
        _warn_of_rounding(model, found["n"])
    return found


def _axis(name: str, given: Any, may_be_words: bool) -> NDArray[Any]:
    """Return the values for one key: numbers, or if ``may_be_words`` also text or truths."""
    values: NDArray[Any] = np.array(given, object)
    if not may_be_words or not all(isinstance(v, str | bool | np.bool_) for v in values.flat):
        values = checks.array(name, given)
    elif not any(isinstance(value, str) for value in values.flat):
        values = values.astype(bool)
    if values.ndim != 1 or not values.size or np.unique(values).size < values.size:
        raise ValueError(
            f"grid[{name!r}]={checks.brief(given)} is not allowed; give a flat list of one "
            "or more distinct values."
        )
    if name == "n" or name.startswith("size_"):
        smallest = 2 if name == "n" else 1
        values = np.array([checks.whole(name, size, smallest) for size in values])
    return values


def _refuse_overlap(model: Model, used: Mapping[str, Setting]) -> None:
    """Refuse two keys that set the same thing. Only n and delta do so together."""
    setters: dict[tuple[str, int], str] = {}
    for name, (field, groups) in used.items():
        for g in groups:
            other = setters.setdefault((field, g), name)
            if other != name and {name, other} != {"n", "delta"}:
                raise ValueError(
                    f"grid sets the {field} of group {model.names[g]!r} by both {other!r} and "
                    f"{name!r}; keep one of them."
                )


def _warn_of_surprises(model: Model, used: Mapping[str, Setting]) -> None:
    """Warn of a key that changes nothing, or another group than its name suggests."""
    for name, (field, groups) in used.items():
        if field == "sigma" and all(model.groups[g].rule is not None for g in groups):
            checks.warn(
                f"grid varies {name}, which a custom rule ignores, so those points will be "
                f"identical; remove {name} from the grid, or the rule from the model."
            )
        if field == "kappa":
            named, varied = name.removeprefix("kappa_"), model.names[groups[0]]
            if named in model.names and named != varied:
                checks.warn(
                    f"grid key {name!r} varies group {varied!r}: of two groups, a is the first "
                    f"and b the second. To vary group {named!r}, give it another name."
                )


def _warn_of_rounding(model: Model, sizes: Any) -> None:
    """Warn if other ``sizes`` inherit the rounding of the imbalance that the user asked for."""
    asked = model._delta
    if asked is None:
        return
    try:
        still_applies = split(model.n, asked) == model.sizes
        matters = still_applies and any(split(n, asked) != split(n, model.delta) for n in sizes)
    except ValueError:  # A group would be empty, which model_at refuses.
        return
    if matters:
        checks.warn(
            f"At n={model.n}, the model's delta={asked:g} was rounded to {model.delta:g}, and "
            f"every n in grid inherits that; add 'delta': [{asked:g}] to grid."
        )


def model_at(model: Model, point: Mapping[str, Any]) -> Model:
    """Return ``model`` with the settings of one point."""
    known = settings(model)
    of_model: dict[str, Any] = {}
    of_groups: list[dict[str, Any]] = [{} for _ in model.groups]
    if "n" in point or "delta" in point:
        require(model, "A sweep over n or delta", pair=True)
        sizes = split(point.get("n", model.n), point.get("delta", model.delta))
        of_groups = [{"size": size} for size in sizes]
    for name, value in point.items():
        if name in known and name not in ("n", "delta"):
            field, groups = known[name]
            if not groups:
                of_model[field] = value
            for g in groups:
                of_groups[g][field] = checked_kappa(name, value) if field == "kappa" else value
    groups_there = [replace(g, **own) for g, own in zip(model.groups, of_groups, strict=True)]
    return replace(model, groups=groups_there, **of_model)
