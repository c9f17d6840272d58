"""Who is who: a model's roster, and the numbers of the nodes that an argument names.

The roster gives each label one group, one kappa and one sigma. It is the only authority, and
whatever names nodes is matched to it here.
"""

import numbers
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks, labelled
from netdyn.model import Labels, Model, Roster, by_group, relabelled

# Nodes as an argument names them: one in each row, or the two ends of a link.
Rows = Sequence[Sequence[Any]]

_UNKNOWN = -1


def of(model: Model) -> Roster | None:
    """Return the roster of the whole model, or None unless every node has a label of its own."""
    labels = tuple(groups_by_label(model))
    if len(labels) != model.n:
        return None
    sources = [g.labels.roster for g in model.groups if isinstance(g.labels, Labels)]
    # Users may pick groups from several models, or label some by hand.
    rosters = [source for source in sources if source is not None]
    nodes = set(labels)
    orders = (each.graph_order for each in rosters if set(each.graph_order) == nodes)
    from_start = bool(rosters) and all(each.from_start for each in rosters)
    return Roster(labels, next(orders, labels), from_start)


def or_numbers(model: Model) -> Roster:
    """Return the model's roster. If it has none, the nodes' numbers stand in for their labels."""
    whole = of(model)
    if whole is not None:
        return whole
    places = range(model.n)
    # A user may have rebuilt only the later groups, without their labels. The roster that the first
    # group came from then still decides the order of an exported graph, and who may be regrouped.
    kept = model.groups[0].labels
    if not isinstance(kept, Labels) or kept.roster is None:
        return Roster(places, graph_order=places, from_start=True)
    order_fits = set(kept.roster.graph_order) == set(places)
    graph_order = kept.roster.graph_order if order_fits else places
    return Roster(places, graph_order, kept.roster.from_start)


def groups_by_label(model: Model) -> dict[Any, str]:
    """Return the name of the group of each node that has a label, in the order of their numbers."""
    # A range, in place of a tuple, only says which numbers a group's values came with.
    groups = [group for group in model.groups if isinstance(group.labels, tuple)]
    return {label: group.name for group in groups for label in group.labels or ()}


def labels_are_numbers(model: Model) -> bool:
    """Return whether every node's label is its own number, so that the two cannot be confused."""
    roster = of(model)
    return roster is None or list(roster.labels) == list(range(model.n))


def attached(model: Model, roster: Roster) -> Model:
    """Return ``model`` with ``roster``. Each kappa and sigma stays at its node number."""
    roster = Roster(tuple(roster.labels), tuple(roster.graph_order), roster.from_start)
    shares = zip(model.groups, by_group(model, roster.labels), strict=True)
    return relabelled(model, [replace(group, labels=Labels(own, roster)) for group, own in shares])


def removed(model: Model) -> Model:
    """Return ``model`` with no labels."""
    return relabelled(model, [replace(group, labels=None) for group in model.groups])


@dataclass(frozen=True)
class Reading:
    """How nodes were read that might have been given by label or by number."""

    numbers: NDArray[np.int64]  # In the shape of the rows.
    by_number: bool = False  # Whether they were taken for numbers.
    doubtful: bool = False  # Whether the user may well have meant other nodes.


def numbers_of_labels(name: str, rows: Rows, model: Model) -> NDArray[np.int64]:
    """Return the numbers of nodes that have to be given by label."""
    found = _looked_up(rows, model)
    if (found == _UNKNOWN).any():
        row, column = np.argwhere(found == _UNKNOWN)[0]
        raise _unknown_node(name, list(rows[row])[column], model)
    return found


def labels_first(name: str, rows: Rows, model: Model) -> Reading:
    """Read nodes that should be labels. If they are not, but can be numbers, that is doubtful."""
    if _can_be_numbers(rows, model) and (_looked_up(rows, model) == _UNKNOWN).any():
        return Reading(np.array(rows, np.int64), by_number=True, doubtful=True)
    return Reading(numbers_of_labels(name, rows, model))


def numbers_first(name: str, rows: Rows, model: Model) -> Reading:
    """Read nodes as numbers if they can be. That is doubtful if they are other nodes' labels."""
    if not _can_be_numbers(rows, model):
        return Reading(numbers_of_labels(name, rows, model))
    as_numbers, as_labels = np.array(rows, np.int64), _looked_up(rows, model)
    can_be_labels = bool((as_labels != _UNKNOWN).all())
    doubtful = can_be_labels and differ(as_labels, as_numbers)
    return Reading(as_numbers, by_number=True, doubtful=doubtful)


def differ(one: NDArray[Any], other: NDArray[Any]) -> bool:
    """Return whether two arrays hold different sets of rows, each row in any order."""

    def in_standard_order(rows: NDArray[Any]) -> NDArray[Any]:
        rows = np.sort(rows, axis=1)
        return rows[np.lexsort(rows.T)]

    return one.size > 0 and not np.array_equal(in_standard_order(one), in_standard_order(other))


def warn_of_numbers(name: str, model: Model, remedy: str) -> None:
    """Say that an argument was read by the nodes' numbers, though it might mean their labels."""
    labels = list(or_numbers(model).labels)
    checks.warn(
        f"{name} is read by the nodes' numbers, which go group by group from 0, and not by their "
        f"labels, which in that order are {checks.brief(labels)}. {remedy}"
    )


def _can_name_a_node(kind: type) -> bool:
    # True equals 1, and would pass for that node.
    return issubclass(kind, Hashable) and kind not in (bool, np.bool_)


def _looked_up(rows: Rows, model: Model) -> NDArray[np.int64]:
    """Return the number of each label in ``rows``, or ``_UNKNOWN``."""
    number_of = {label: number for number, label in enumerate(or_numbers(model).labels)}
    nodes = [node for row in rows for node in row]
    fit = set(filter(_can_name_a_node, set(map(type, nodes))))
    found = [number_of.get(node, _UNKNOWN) if type(node) in fit else _UNKNOWN for node in nodes]
    width = len(rows[0]) if nodes else 0
    return np.array(found, np.int64).reshape(len(rows), width)


def _can_be_numbers(rows: Rows, model: Model) -> bool:
    """Return whether ``rows`` names some nodes, and all by integers from 0 to n - 1."""
    nodes = [node for row in rows for node in row]
    kinds = set(map(type, nodes))
    if not all(_can_name_a_node(kind) and issubclass(kind, numbers.Real) for kind in kinds):
        return False
    return bool(nodes) and bool(np.isin(np.array(nodes, float), np.arange(model.n)).all())


def _unknown_node(name: str, node: Any, model: Model) -> ValueError:
    roster = of(model)
    if kind := labelled.kind_to_convert_to([node], or_numbers(model).labels):
        remedy = f"{labelled.text_and_integers(name, kind)}, so convert each with {kind}()"
    elif roster:
        remedy = f"give the model's labels, which are {checks.brief(list(roster.labels))}"
    else:
        remedy = f"give numbers from 0 to {model.n - 1}, or a start whose nodes have these labels"
    return ValueError(f"{name} has the unknown node {checks.brief(node)}; {remedy}.")
