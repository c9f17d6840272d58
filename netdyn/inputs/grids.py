"""The grid of a sweep: what can be varied, and the model at each point."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks
from netdyn.model import Model, require, split
from netdyn.rules import checked_kappa

# By grid key: the field of the groups that it sets, and which groups.
Settings = dict[str, tuple[str, Sequence[int]]]


def settings(model: Model) -> Settings:
    """Return the grid keys that change ``model``."""
    everyone = range(len(model.groups))
    found: Settings = {"n": ("size", everyone), "delta": ("size", everyone)}
    found |= {"sigma": ("sigma", everyone), "homophily": ("homophily", ())}
    for field in "kappa", "sigma", "size":
        found |= {f"{field}_{name}": (field, [g]) for g, name in enumerate(model.names)}
    if len(model.groups) == 2:
        found |= {"kappa_a": ("kappa", [0]), "kappa_b": ("kappa", [1])}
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
        values: Any = np.array(given, object)
        if name in others and all(isinstance(v, str | bool | np.bool_) for v in values.flat):
            values = values if values.size and isinstance(values.flat[0], str) else values == 1
        else:
            values = checks.array(name, given)
        if values.ndim != 1 or not values.size or np.unique(values).size < values.size:
            raise ValueError(
                f"grid[{name!r}]={checks.brief(given)} is not allowed; give a flat list of one "
                "or more distinct values."
            )
        if name == "n" or name.startswith("size_"):
            values = np.array([checks.whole(name, size, 1 + (name == "n")) for size in values])
        found[name] = values
    _check_together(model, {name: known[name] for name in found if name in known})
    if "n" in found and "delta" not in found:
        _warn_of_rounding(model, found["n"])
    return found


def _warn_of_rounding(model: Model, sizes: Any) -> None:
    asked = model._delta
    with suppress(ValueError):  # An empty group, which is refused later.
        rounded = asked is not None and split(model.n, asked) == model.sizes
        if rounded and any(split(n, asked) != split(n, model.delta) for n in sizes):
            checks.warn(
                f"At n={model.n}, the model's delta={asked:g} was rounded to {model.delta:g}, and "
                f"every n in grid inherits that; add 'delta': [{asked:g}] to grid."
            )


def _check_together(model: Model, used: Settings) -> None:
    setters: dict[tuple[str, int], str] = {}
    for name, (field, groups) in used.items():
        for g in groups:
            other = setters.setdefault((field, g), name)
            if other != name and {name, other} != {"n", "delta"}:
                raise ValueError(
                    f"grid sets the {field} of group {model.names[g]!r} by both {other!r} and "
                    f"{name!r}; keep one of them."
                )
        if field == "sigma" and all(model.groups[g].rule is not None for g in groups):
            checks.warn(
                f"grid varies {name}, which a custom rule ignores, so those points will be "
                f"identical; remove {name} from the grid, or the rule from the model."
            )
        if field == "kappa" and name[6:] in model.names and model.names[groups[0]] != name[6:]:
            checks.warn(
                f"grid key {name!r} varies group {model.names[groups[0]]!r}: of two groups, a is "
                f"the first and b the second. To vary group {name[6:]!r}, give it another name."
            )


def model_at(model: Model, point: Mapping[str, Any]) -> Model:
    """Return ``model`` with the settings of one point."""
    known = settings(model)
    changes: list[dict[str, Any]] = [{} for _ in model.groups]
    if "n" in point or "delta" in point:
        require(model, "A sweep over n or delta", pair=True)
        sizes = split(point.get("n", model.n), point.get("delta", model.delta))
        changes = [{"size": size} for size in sizes]
    for name in known.keys() & point.keys() - {"n", "delta"}:
        field, groups = known[name]
        for g in groups:
            changes[g][field] = (
                checked_kappa(name, point[name]) if field == "kappa" else point[name]
            )
    groups_there = [replace(g, **own) for g, own in zip(model.groups, changes, strict=True)]
    return replace(model, groups=groups_there, homophily=point.get("homophily", model.homophily))
