"""Values that carry labels, such as a mapping or a pandas Series, are read by them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from netdyn._support import checks


def by_label(name: str, values: Any) -> dict[Any, Any] | None:
    """Return ``values`` as a dictionary if they carry labels, and otherwise None."""
    if isinstance(values, Mapping):
        return dict(values)
    if type(values).__module__ == "networkx.classes.reportviews":  # Such as graph.degree.
        return dict(values)
    if np.size(getattr(values, "shape", ())) != 1:
        return None
    if hasattr(values, "indexes"):  # xarray
        index = values.indexes.get(values.dims[0])
    else:
        index = getattr(values, "index", None)
    if not hasattr(index, "is_unique"):
        return None
    if not index.is_unique:
        raise ValueError(
            f"{name} repeats the label {checks.brief(index[index.duplicated()][0])}; keep one "
            f"value for each, as {name}.groupby(level=0).first() does for a Series."
        )
    return dict(zip(index.tolist(), values.to_numpy().tolist(), strict=True))


def only_counts(values: Any, found: Mapping[Any, Any]) -> bool:
    """Return whether the labels ``found`` on ``values`` are a default index: 0, 1, 2, ..."""
    unnamed = getattr(getattr(values, "index", None), "name", None) is None
    return hasattr(values, "to_numpy") and unnamed and list(found) == list(range(len(found)))


def warn_of_default_index(name: str, order: Sequence[Any] | None) -> None:
    """Say that a column's rows were taken in this order of nodes or, with None, by their index."""
    how = f"in the order {checks.brief(list(order))}" if order else "as the nodes' labels"
    checks.warn(
        f"{name} has the default index 0, 1, 2, ..., which may not say whose row is whose, and is "
        f"read {how}. Index its table by node, with set_index or rename_axis('node')."
        + ("" if name == "infected_nodes" else " A plain array goes by position.")
    )


def in_order(name: str, values: Any, labels: Sequence[Hashable], what: str) -> Any:
    """Return the value of each of ``labels``, or ``values`` as they are if they have no labels.

    A default index counts as labels only if it names them all. ``what`` says what the labels stand
    for, such as "node".
    """
    found = by_label(name, values)
    if found is None:
        return values
    if only_counts(values, found):
        rows, named = list(found.values()), all(label in found for label in labels)
        otherwise = [found[label] for label in labels] if named else rows[:1] * len(rows)
        if what == "node" and len(rows) == len(labels) and repr(otherwise) != repr(rows):
            warn_of_default_index(name, None if named else labels)
        if not named:
            return rows
    for label in labels:
        if label not in found:
            raise ValueError(
                f"{name} has the labels {checks.brief(list(found))}, and none for {what} "
                f"{label!r}; label a value for each {what} of {checks.brief(labels)}, or give a "
                "plain list in that order."
            )
    return [found[label] for label in labels]


def numbered(name: str, values: Any, count: int, what: str, first: int = 0) -> Any:
    """Do as :func:`in_order` for ``count`` things numbered from ``first``, and no others."""
    found = by_label(name, values)
    if found is None:
        return values
    if only_counts(values, found):
        return list(found.values())
    try:
        ordered = in_order(name, values, range(first, first + count), what)
    except ValueError as error:
        named = " Network.from_networkx matches values to a graph's own labels."
        raise ValueError(f"{error}{named if what == 'node' else ''}") from None
    if len(found) > count:
        raise ValueError(
            f"{name} has {len(found)} labels for {count} {what}s; keep only those from {first} "
            f"to {first + count - 1}."
        )
    return ordered
