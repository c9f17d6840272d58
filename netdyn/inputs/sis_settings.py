"""The arguments of ``sis``, read from whatever the user holds."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks, labelled, machine
from netdyn.inputs import first_cases
from netdyn.inputs.starts import Start
from netdyn.model import Model

_USUALLY_INFECTED = 0.05


def read(given: Mapping[str, Any], model: Model, steps: int, start: Start | None) -> dict[str, Any]:
    """Return the epidemic's own arguments among ``given``, checked, as results store them."""
    n, factor = model.n, given["kappa_factor"]
    share, nodes = given["infected"], given["infected_nodes"]
    if share is not None and nodes is not None:
        raise ValueError(
            f"infected={checks.brief(share)} conflicts with infected_nodes=; give only one of them."
        )
    if share is None and nodes is None and start is not None and start.cases:
        _warn_of_forgotten_cases(start)
    # Checkpoints compare these keys and their order, so any other appears only when used.
    settings = {
        "transmission": _transmission(given["transmission"], model.names, steps, given["t_max"]),
        "recovery": checks.probability("recovery", given["recovery"]),
        "infected": _infected(share, n) if nodes is None else None,
        "kappa_factor": None if factor is None else _kappa_factor(factor, n),
        "frozen": _frozen(given["frozen"], start),
        "start": None if start is None else start.edges,
        "layout": given["layout"],
    }
    if nodes is not None:
        settings["infected_nodes"] = {first_cases.NUMBERS: first_cases.read(nodes, model, start)}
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
    """Return whether the labels ``found`` are names of groups, and not the times of the run."""
    if not found or all(t in found for t in range(steps)):
        return False
    return set(map(str, found)) <= set(groups)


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
            f"{name}={checks.brief(found)} is by group, and sis treats every link alike. "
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
    allowed = (table >= 0) & (table <= 1)
    if not allowed.all():
        t = np.argmin(allowed)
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
    allowed = np.isfinite(table) & (table >= 0)
    if not allowed.all():
        cases = int(np.argmin(allowed))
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


def _warn_of_forgotten_cases(start: Start) -> None:
    """Warn that the first cases are drawn afresh, though some are ill in ``start``."""
    if start.had_labels:
        the_same = "dict(zip(start.labels, start.infected))"
    else:
        the_same = f"{{'{first_cases.NUMBERS}': numpy.flatnonzero(start.infected)}}"
    checks.warn(
        f"In start, {start.cases} nodes are ill, but sis takes only its links and draws new first "
        f"cases. To go on from the same ones, give infected_nodes={the_same}; to draw new ones, "
        f"give infected={_USUALLY_INFECTED}."
    )


def _frozen(given: Any, start: Start | None) -> bool:
    """Return whether the links stay as they are."""
    value = checks.truth("frozen", given)
    if value and (start is None or not len(start.edges)):
        checks.warn(
            "frozen=True keeps the links of start, and there are none, so nothing can spread; give "
            "start= a graph or a Network that has been advanced, or give frozen=False."
        )
    return value
