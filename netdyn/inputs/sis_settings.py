"""The arguments of ``sis``, read from whatever the user holds."""

import numbers
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks, labelled, machine
from netdyn.inputs import roster
from netdyn.inputs.starts import Start
from netdyn.model import Model

# Marks nodes that are given by number. A bare list of numbers could be taken for labels.
_NUMBERS = "numbers"

_USUALLY_INFECTED = 0.05


def read(given: Mapping[str, Any], model: Model, steps: int, start: Start | None) -> dict[str, Any]:
    """Return the epidemic's own arguments among ``given``, checked, as results store them."""
    n, share, nodes, factor = (
        model.n,
        given["infected"],
        given["infected_nodes"],
        given["kappa_factor"],
    )
    if share is not None and nodes is not None:
        raise ValueError(
            f"infected={checks.brief(share)} conflicts with infected_nodes=; give only one of them."
        )
    # Checkpoints compare these keys and their order, so any other appears only when used.
    settings = {
        "transmission": _transmission(given["transmission"], model.names, steps, given["t_max"]),
        "recovery": checks.probability("recovery", given["recovery"]),
        "infected": _infected(share, n) if nodes is None else None,
        "kappa_factor": None if factor is None else _kappa_factor(factor, n),
        "frozen": _frozen(given["frozen"], start),
        "start": start and start.edges,
        "layout": given["layout"],
    }
    if nodes is not None:
        settings["infected_nodes"] = {_NUMBERS: _infected_nodes(nodes, model, start)}
    return settings


def time_axis(t_max: Any, times: Any, n: int) -> NDArray[np.int64]:
    """Return the whole times at which to record."""
    axis = checks.time_axis(t_max, times)
    checks.updates_by(axis, n, "t_max" if times is None else "times")
    if axis.dtype.kind == "f":
        axis = checks.instants("times", checks.snapped(axis, np.rint(axis), times))
    if axis.dtype.kind == "f":
        raise ValueError(
            f"times={checks.brief(times)} splits a step; give whole numbers, such as "
            "numpy.unique(numpy.floor(times))."
        )
    return axis


def _tabulate(name: str, function: Callable[[Any], Any], points: Iterable[Any], of: str) -> Any:
    values = []
    for point in points:
        try:
            values.append(function(point))
        except Exception as error:
            raise ValueError(
                f"{name}({point:g}) raised {error!r}; give a function of {of}."
            ) from error
    return values


def _by_group(found: Any, groups: Sequence[str], steps: int) -> bool:
    timed = not found or all(t in found for t in range(steps))
    return not timed and set(map(str, found)) <= set(groups)


def _transmission(
    given: Any, groups: Sequence[str], steps: int, t_max: Any
) -> float | NDArray[np.float64]:
    """Return one probability, or one for each of ``steps`` steps."""
    name = "transmission"
    if not callable(given) and (isinstance(given, str) or not np.iterable(given)):
        return checks.probability(name, given)
    # A value passes through a Python list and the result's JSON.
    machine.require_memory(100 * steps, f"A {name} for each of {steps} steps", "Lower t_max.")
    if callable(given):
        of = f"the time alone, which returns a probability for each t from 0 to {steps - 1}"
        values = _tabulate(name, given, range(steps), of)
    elif _by_group(found := labelled.by_label(name, given), groups, steps):
        raise ValueError(
            f"{name}={checks.brief(found)} is by group, and sis gives every link the same chance. "
            f"Give one number, or a list by time; to compare values, sweep {{'{name}': [...]}} "
            "with method=netdyn.sis."
        )
    else:
        values = labelled.in_order(name, given, range(steps), "time")
    table = checks.array(name, values)
    latest = steps if t_max is None else checks.number("t_max", t_max)
    if table.ndim != 1 or not steps <= table.size <= latest + 1:
        raise ValueError(
            f"{name} gives values of shape {table.shape} for a run of {steps} steps; give one "
            f"number, or one for each t from 0 to {steps - 1}, as a function or a flat array."
        )
    table = checks.snapped(table, np.clip(table, 0, 1), given)
    for t in np.flatnonzero(~((table >= 0) & (table <= 1))):
        raise ValueError(
            f"{name} is {table[t]:.15g} at t={t}, which is not a probability; keep it from 0 to 1 "
            "at every step."
        )
    return table[:steps]


def _kappa_factor(given: Any, n: int) -> NDArray[np.float64]:
    """Return the factor on kappa for 0, 1, ... ``n`` cases."""
    name = "kappa_factor"
    if callable(given):
        of = "the infected fraction alone, which returns a number for every fraction from 0 to 1"
        values = _tabulate(name, given, (cases / n for cases in range(n + 1)), of)
    else:
        values = labelled.numbered(name, _by_cases(given, n), n + 1, "case count")
    table = checks.array(name, values)
    if table.shape != (n + 1,):
        raise ValueError(
            f"{name}={checks.brief(given)} is not allowed; give a function from the "
            f"infected fraction to a number, or its n + 1 = {n + 1} values."
        )
    for cases in np.flatnonzero(~(np.isfinite(table) & (table >= 0))):
        raise ValueError(
            f"{name}({cases / n:g}) is {table[cases]:g}; make it finite and at least 0."
        )
    return table


def _by_cases(factors: Any, n: int) -> Any:
    """Return ``factors``, in order if their labels are the fractions 0, 1 / n, ... 1."""
    found = labelled.by_label("kappa_factor", factors) or {}
    if len(found) == n + 1 and all(isinstance(label, numbers.Real) for label in found):
        fractions = sorted(found)
        if np.allclose(np.multiply(fractions, n), range(n + 1), rtol=0, atol=0.01):
            return [found[fraction] for fraction in fractions]
    return factors


def _infected(given: Any, n: int) -> float:
    """Return the fraction of ``n`` nodes that is infected at first."""
    fraction = checks.probability("infected", _USUALLY_INFECTED if given is None else given)
    if fraction == 1 and np.asarray(given).dtype.kind in "iu":
        checks.warn(
            f"infected=1 is a fraction, and infects all {n} nodes. If you mean that, give "
            f"infected=1.0; for one node, give infected_nodes=[node] or infected={1 / n:g}."
        )
    if fraction and not round(fraction * n):
        checks.warn(
            f"infected={fraction:g} rounds to none of the {n} nodes, so nobody falls "
            f"ill; give at least 1 / n = {1 / n:g}."
        )
    return fraction


def _is_truth(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def _infected_nodes(given: Any, model: Model, start: Start | None) -> list[int]:
    """Return the numbers of the nodes that are infected at first, in increasing order."""
    name = "infected_nodes"
    if isinstance(given, dict) and list(given) == [_NUMBERS] and np.iterable(given[_NUMBERS]):
        given, model = given[_NUMBERS], roster.without(model)
    if isinstance(given, tuple | frozenset) and given in (roster.labels(model) or ()):
        given = [given]
    nodes, marked = _listed(given, model)
    if not nodes:
        checks.warn(f"{name} names no node, so nobody falls ill; name one, or give infected=0.")
    plainly = f"Give dict.fromkeys(nodes, True) for labels, or {{'{_NUMBERS}': nodes}} for numbers."
    remedy = "" if start and start.graph is not None else plainly
    rows = [[node] for node in nodes]
    found = roster.numbers_of(name, rows, model, remedy, labelled=marked).ravel().tolist()
    for node, count in Counter(nodes).most_common(1):
        if count > 1:  # Perhaps a column of zeros and ones.
            raise ValueError(
                f"{name} repeats the node {checks.brief(node)}; list each infected node once, as "
                f"set({name}) does."
            )
    return sorted(found)


def _listed(given: Any, model: Model) -> tuple[list[Any], bool]:
    """Return the nodes in a collection or those at which a mask is true, and if it is a mask."""
    name = "infected_nodes"
    # A graph's view of its nodes is a mapping too, but a set in the first place.
    mapping = isinstance(given, Mapping) and not isinstance(given, Set)
    values = given.values() if mapping else given
    values = values.to_numpy() if hasattr(values, "to_numpy") else values
    values = values.tolist() if isinstance(values, np.ndarray) else values
    nodes = (
        list(values) if np.iterable(values) and not isinstance(values, str | bytes) else [values]
    )
    if not nodes and isinstance(given, Iterator):
        raise ValueError(
            f"{name} is an iterator that is empty or used up, as after the first point of a "
            "sweep; give a list."
        )
    if not mapping and not any(map(_is_truth, nodes)):
        return nodes, False
    marks = labelled.by_label(name, given)
    if marks is None or not all(map(_is_truth, nodes)):
        raise TypeError(
            f"{name}={checks.brief(given)} is not allowed; list the infected nodes, or give a "
            "mapping or Series from nodes to True or False."
        )
    if labelled.only_counts(given, marks):
        everyone = list(roster.listed(model))
        if len(marks) == model.n:
            values = labelled.in_order(name, given, everyone, "node")
            marks = dict(zip(everyone, values, strict=True))
        elif everyone != list(range(model.n)):
            labelled.warn_of_default_index(name, None)
    return [node for node, ill in marks.items() if ill], True


def _frozen(given: Any, start: Start | None) -> bool:
    """Return whether the links stay as they are."""
    value = checks.truth("frozen", given)
    if value and (start is None or not len(start.edges)):
        checks.warn(
            "frozen=True keeps the links of start, and there are none, so nothing can spread; give "
            "start= a graph or a Network that has been advanced, or give frozen=False."
        )
    return value
