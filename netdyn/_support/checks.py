"""Argument checks. Every message names the argument, its value and the remedy."""

import math
import numbers
import reprlib
import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdyn._support import machine

_OWN = "netdyn", "netdyn_pictures"


class NetdynWarning(UserWarning):
    """The category of every warning that netdyn issues.

    ``warnings.simplefilter("error", netdyn.NetdynWarning)`` turns them all into errors. Your
    filters decide also where the work runs in other threads or processes.
    """


class _Keeper(NamedTuple):
    """The frame at which a worker took up its task, and the warnings that it keeps for the user."""

    frame: FrameType
    warnings: list[tuple[str, type[NetdynWarning]]]


KEEPER: ContextVar[_Keeper | None] = ContextVar("keeper", default=None)


@contextmanager
def keeping_warnings(frame: FrameType) -> Iterator[list[tuple[str, type[NetdynWarning]]]]:
    """Yield a list, where :func:`warn` puts what meets no code of the user's below ``frame``."""
    keeper = _Keeper(frame, [])
    earlier = KEEPER.set(keeper)
    try:
        yield keeper.warnings
    finally:
        KEEPER.reset(earlier)


def brief(value: Any) -> str:
    """Return a value as an error message shows it, with long ones cut short."""
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def warn(message: str, category: type[NetdynWarning] = NetdynWarning) -> None:
    """Issue a NetdynWarning that points at the user's call, however deep in netdyn it arises."""
    frame: Any = sys._getframe(1)
    level, keeper = 2, KEEPER.get()
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _OWN:
        if keeper and frame is keeper.frame:
            keeper.warnings.append((message, category))
            return
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def missing(value: Any) -> bool:
    """Return whether ``value`` is None, NaN, or a missing value of pandas or NumPy."""
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, float | np.floating) and math.isnan(value)


def snapped(values: Any, targets: Any, given: Any = None) -> Any:
    """Return ``values``, with each that misses its target only by rounding moved onto it.

    ``given`` is the argument as the user gave it, whose precision may be single.
    """
    slack = 1e-6 if getattr(given, "dtype", None) == np.float32 else 1e-12
    with np.errstate(invalid="ignore"):
        near = np.abs(values - targets) <= np.clip(slack * np.abs(targets), slack, 0.01)
    return np.where(near, targets, values)


def number(name: str, value: Any) -> float:
    """Return ``value`` as a float. Infinities pass and NaN does not."""
    if missing(value):
        kind = ValueError if isinstance(value, numbers.Real) else TypeError
        raise kind(f"{name}={brief(value)} is undefined; give a number.")
    if getattr(value, "shape", None) == () and not isinstance(value, np.generic):
        return number(name, np.asarray(value).item())
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name}={brief(value)} is a {type(value).__name__}; give a number.")
    return float(value)


def whole(name: str, value: Any, minimum: int = 0) -> int:
    """Return ``value`` as an int of at least ``minimum``. Whole floats such as 1e4 pass."""
    exact = np.asarray(value).item() if getattr(value, "shape", None) == () else value
    if isinstance(exact, bool) or not isinstance(exact, numbers.Integral):
        rough = number(name, value)
        rough = float(snapped(rough, np.rint(rough), value))
        exact = int(rough) if rough.is_integer() else None
    if exact is None or exact < minimum:
        raise ValueError(
            f"{name}={brief(value)} is not allowed; give a whole number of at least {minimum}."
        )
    return int(exact)


def within(name: str, value: Any, low: float, high: float, what: str) -> float:
    """Return ``value`` as a float from ``low`` to ``high``. ``what`` says what it must be."""
    checked = number(name, value)
    checked = float(snapped(checked, np.clip(checked, low, high), value))
    if not low <= checked <= high:
        raise ValueError(
            f"{name}={brief(value)} is not {what}; give a number from {low:g} to {high:g}."
        )
    return checked


def probability(name: str, value: Any) -> float:
    """Return ``value`` as a float in [0, 1]."""
    return within(name, value, 0, 1, "a probability")


def truth(name: str, value: Any) -> bool:
    """Return ``value`` as a bool. None, 0 and 1 pass."""
    plain = np.asarray(value).item() if getattr(value, "shape", None) == () else value
    if plain is not None and not (isinstance(plain, numbers.Real) and plain in (0, 1)):
        raise TypeError(f"{name}={brief(value)} is no truth value; give True or False.")
    return bool(plain)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Return ``value`` if it is one of ``options``."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name}={brief(value)} is unknown; choose from {listed}.")
    return value


def array(name: str, values: Any) -> NDArray[np.float64]:
    """Return a number, or an array of numbers, as a new float array. Missing values are NaN."""
    try:
        given = np.asarray(values)
    except (ValueError, TypeError):
        given = np.asarray("")
    if given.dtype == object and values is not None:  # As pandas gives, beside missing values.
        items = [math.nan if missing(item) else item for item in given.flat]
        if all(isinstance(item, numbers.Real) and not isinstance(item, bool) for item in items):
            given = np.reshape(np.array(items, float), given.shape)
    if given.dtype.kind not in "iuf":
        raise TypeError(f"{name}={brief(values)} is not numeric; give numbers.")
    floats = given.astype(float)
    if np.ma.isMaskedArray(values):
        floats[np.ma.getmaskarray(values)] = math.nan
    return floats


def instants(name: str, values: Any, latest: float = math.inf) -> NDArray[Any]:
    """Return increasing times from 0 to ``latest``: integers if all are whole, else floats."""
    times = np.atleast_1d(array(name, values))
    times = snapped(times, np.clip(times, 0, latest), values)
    if times.ndim != 1 or not times.size or not np.isfinite(times).all() or times[0] < 0:
        raise ValueError(
            f"{name}={brief(values)} is not allowed; give a flat list of one or more finite "
            "times, none negative."
        )
    if (np.diff(times) <= 0).any():
        raise ValueError(
            f"{name}={brief(values)} does not increase; give numpy.unique({name}), which sorts "
            "them and drops repeats."
        )
    if times[-1] > latest:
        raise ValueError(
            f"{name} reaches {times[-1]:.15g}, past the end of the run at {latest:.15g}; "
            "raise t_max or drop the later times."
        )
    return times.astype(np.int64) if times[-1] < 2**53 and (times % 1 == 0).all() else times


def time_axis(t_max: Any, times: Any) -> NDArray[Any]:
    """Return the ``time`` coordinate of a result: ``times`` if given, else 0, 1, ... ``t_max``."""
    if times is not None:
        latest = math.inf if t_max is None else number("t_max", t_max)
        if latest < 0:
            raise ValueError(f"t_max={brief(t_max)} is negative; give a time of at least 0.")
        return instants("times", times, latest)
    if t_max is None:
        raise TypeError("t_max=None and times=None leave the run without an end; give either.")
    last = whole("t_max", t_max)
    # Eight bytes for the axis, and as many for each of the eight usual variables.
    machine.require_memory(
        72 * (last + 1), f"Recording every step to t_max={last}", "Lower t_max, or give times=."
    )
    return np.arange(last + 1)


def degree_axis(t_max: Any, degree_times: Any) -> NDArray[Any] | None:
    """Return the ``degree_time`` coordinate of a result, if one is asked for."""
    latest = math.inf if t_max is None else number("t_max", t_max)
    return None if degree_times is None else instants("degree_times", degree_times, latest)


def updates_by(times: Any, n: int, name: str = "t_max") -> NDArray[np.int64]:
    """Return the number of updates nearest to each of ``times``."""
    if np.max(times) * float(n) >= 2**61:
        raise ValueError(
            f"{name}={np.max(times):g} is more updates of n={n} nodes than can be counted; "
            "give a shorter time."
        )
    return np.rint(np.multiply(times, n)).astype(np.int64)
