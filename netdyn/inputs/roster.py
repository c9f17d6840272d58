"""Who is who. A model's roster is its groups' ``labels``, each with one group, kappa and sigma.

It is the only authority, and whatever names nodes is matched to it. Where an input can be read in
two ways that differ, one is taken, with a warning that says how to make the meaning plain.
"""

import numbers
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks
from netdyn.model import Group, Labels, Model, by_group, relabelled


def labels(model: Model) -> list[Any] | None:
    """Return the nodes' labels in the order of their numbers, or None if there is no roster."""
    nodes = [n for group in model.groups if isinstance(group.labels, tuple) for n in group.labels]
    return nodes if len(set(nodes)) == model.n else None


def listed(model: Model) -> Sequence[Any]:
    """Return the nodes in the order in which the user's graph had them."""
    nodes = labels(model) or range(model.n)
    order = getattr(model.groups[0].labels, "listed", ())
    return order if set(order) == set(nodes) else nodes


def groups(model: Model) -> dict[Any, str]:
    """Return the name of the group of each node that has a label."""
    return {n: g.name for g in model.groups if isinstance(g.labels, tuple) for n in g.labels}


def borrowed(model: Model) -> bool:
    """Return whether the model has no roster of its own, but at most that of a start."""
    return getattr(model.groups[0].labels, "borrowed", not labels(model))


def enrolled(model: Model, nodes: Sequence[Any], order: Sequence[Any], borrowed: bool) -> Model:
    """Return ``model`` with ``nodes`` as its labels, place by place. The user had another order."""
    parts = [Labels(own) for own in by_group(model, nodes)]
    for part in parts:
        part.listed, part.borrowed = order, borrowed
    pairs = zip(model.groups, parts, strict=True)
    return relabelled(model, [replace(group, labels=part) for group, part in pairs])


def without(model: Model) -> Model:
    """Return ``model`` with no labels."""
    return relabelled(model, [replace(group, labels=None) for group in model.groups])


def _has_values_for(group: Group, nodes: Sequence[Any]) -> bool:
    """Return whether the group has values by node, under the labels ``nodes``."""
    if group.labels is None or not group.disordered:
        return False
    strangers = set(nodes) - set(group.labels)
    # Numbers may only count the nodes, and with no label in common the network is another one.
    if 0 < len(strangers) < len(nodes) and not isinstance(group.labels, range):
        raise ValueError(
            f"The model gives group {group.name!r} values by node, and has none for "
            f"{checks.brief(strangers)}; build it for this graph, with Network.from_networkx."
        )
    return not strangers


def in_order_of_values(model: Model, nodes: Sequence[Any]) -> list[Any]:
    """Return ``nodes``, which come group by group, in the order of the model's values by node."""
    pairs = zip(model.groups, by_group(model, nodes), strict=True)
    return [n for g, own in pairs for n in (g.labels or () if _has_values_for(g, own) else own)]


def adopted(model: Model, nodes: Sequence[Any], order: Sequence[Any], borrowed: bool) -> Model:
    """Do as :func:`enrolled`, but let each node take its kappa and sigma along."""
    # A file may have turned the labels into text.
    known, moved, astray = {str(node): name for node, name in groups(model).items()}, [], []
    for group, own in zip(model.groups, by_group(model, nodes), strict=True):
        values = {name: getattr(group, name) for name in ("kappa", "sigma")}
        if _has_values_for(group, own):
            place = {node: i for i, node in enumerate(group.labels or ())}
            values = {k: v[[place[n] for n in own]] if np.ndim(v) else v for k, v in values.items()}
        elif group.disordered and isinstance(group.labels, tuple):
            astray += own
        astray += [node for node in own if known.get(str(node), group.name) != group.name]
        moved.append(replace(group, **values))
    if astray:
        checks.warn(
            f"The model was made for other nodes, or has {checks.brief(astray)} in another group. "
            "The network's groups are kept, and values by node go by position. To regroup the "
            "nodes, give Network(model, start=...) a model and a start with the same labels."
        )
    return enrolled(relabelled(model, moved), nodes, order, borrowed)


def numbers_of(
    name: str, nodes: Sequence[Any], model: Model, remedy: str, *, labelled: bool
) -> NDArray[np.int64]:
    """Return the numbers of ``nodes``, which come in rows: single nodes, or links.

    They are labels if they come ``labelled``, or cannot be numbers. ``remedy`` says how to give
    either plainly. With none, they have to be labels.
    """
    roster = labels(model)
    place = {node: i for i, node in enumerate(roster or range(model.n))}

    flat = [node for row in nodes for node in row]
    kinds = set(map(type, flat))
    unfit = {kind for kind in kinds if kind in (bool, np.bool_) or not issubclass(kind, Hashable)}
    places = [-1 if type(node) in unfit else place.get(node, -1) for node in flat]
    as_labels = np.array(places, np.int64).reshape(len(nodes), -1 if flat else 0)
    known = (as_labels >= 0).all()
    if roster and remedy and not unfit and all(issubclass(kind, numbers.Real) for kind in kinds):
        as_numbers = np.reshape(np.array(flat, float), as_labels.shape)
        if np.isin(as_numbers, np.arange(model.n)).all() and not (known and labelled):
            if labelled or (known and differ(as_labels, as_numbers)):
                warn_of_numbers(name, model, remedy)
            return as_numbers.astype(np.int64)
    if not known:
        choice = (
            f"the model's labels, which are {checks.brief(roster)}"
            if roster
            else f"numbers from 0 to {model.n - 1}, or a start whose nodes have these labels"
        )
        raise ValueError(
            f"{name} has the unknown node {checks.brief(flat[places.index(-1)])}; give {choice}."
        )
    return as_labels


def differ(one: NDArray[Any], other: NDArray[Any]) -> bool:
    """Return whether two arrays hold different sets of rows, each row in any order."""
    one, other = (np.sort(rows, axis=1) for rows in (one, other))
    return bool(one.size) and (one[np.lexsort(one.T)] != other[np.lexsort(other.T)]).any().item()


def warn_of_numbers(name: str, model: Model, remedy: str) -> None:
    """Say that an argument was read by the nodes' numbers, though it might mean their labels."""
    checks.warn(
        f"{name} is read by the nodes' numbers, which go group by group from 0, and not by their "
        f"labels, which in that order are {checks.brief(labels(model))}. {remedy}"
    )
