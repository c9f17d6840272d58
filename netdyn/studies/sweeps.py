"""Running a simulation or a theory over a grid of parameters."""

import inspect
import itertools
import json
import math
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

import netdyn
from netdyn._support import checks, errands, machine
from netdyn.inputs import grids, starts
from netdyn.model import Model, require
from netdyn.results import provenance, series
from netdyn.simulation import ensemble, epidemic
from netdyn.simulation.running.collection import collect
from netdyn.simulation.running.options import RUNNING, Options

SIMULATIONS: dict[str, Any] = {"simulate": ensemble.job_for, "sis": epidemic.job_for}
THEORIES = (
    *("mean_field", "degree_resolved", "fluctuations", "correlations", "drift"),
    *("master_equation", "reduced_master_equation"),
    *("early_slopes", "crossover_times", "plateau", "fixed_point", "stability"),
)
# Arguments that shape the result, or that no list of plain values can stand for.
_NEVER_SWEPT = {"model", "t_max", "times", "degree_times", "lags", "start", "initial", "observe"}
_NEVER_SWEPT |= {*RUNNING, "kappa_factor", "infected_nodes"}
# Each point has its own model and arguments, which take at least this.
_BYTES_PER_POINT = 5000
_SMALLER = "Give grid fewer values, or ask for fewer times."


def sweep(
    model: Model,
    grid: Mapping[str, ArrayLike],
    t_max: float | None = None,
    *,
    method: Callable[..., Any] | str = "simulate",
    times: ArrayLike | None = None,
    realizations: int | Iterable[int] = 1,
    seed: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
    degree_times: ArrayLike | None = None,
    start: Any = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    layout: str = "auto",
    **arguments: Any,
) -> xr.Dataset:
    """Run a simulation or a theory for every combination of the given parameter values.

    Each point is exactly what ``method`` gives for that point's model and arguments, whatever else
    the grid holds. Simulated points therefore share their seed, and their errors are correlated.
    All other arguments, such as ``recovery`` or ``observe``, go to ``method``.

    Parameters
    ----------
    model : Model
        Gives every setting that the grid does not.
    grid : mapping
        Lists of values for any of:

        - ``sigma`` and ``homophily``;
        - ``kappa_<name>``, ``sigma_<name>`` and ``size_<name>`` of the group called ``<name>``;
        - with two groups ``n``, ``delta``, and ``kappa_a`` and ``kappa_b`` for the first and the
          second;
        - the method's own settings, such as ``transmission`` or ``form``.
    method : callable
        :func:`simulate`, :func:`sis`, a theory that returns a Dataset, one of the closed forms for
        the regimes, or :func:`stability`. Theories run one after another, or on ``executor``.

    Returns
    -------
    xarray.Dataset
        The variables of ``method``, with one more dimension for each parameter. A number in a
        theory's attributes, such as ``tau``, becomes a variable. When ``n`` or ``delta`` varies,
        the coordinate ``delta_in_force`` gives the imbalance after rounding. :func:`stability`
        gives ``tau`` and ``perturbative_eigenvalue``, and along ``mode`` its ``eigenvalues`` and
        ``relaxation_times``, the slowest first.

    Raises
    ------
    TooLargeError
        Before the first point, if the result would not fit in memory. Where only a theory's answer
        shows its size, as with distributions, it is raised as soon as one does.

    Examples
    --------
    >>> import netdyn
    >>> model, grid = netdyn.two_populations(), {"kappa_b": [10, 20, 40]}
    >>> runs = netdyn.sweep(model, grid, t_max=50, realizations=5, seed=1)
    >>> runs.k_ab.dims
    ('kappa_b', 'realization', 'time')
    >>> theory = netdyn.sweep(model, grid, t_max=50, method=netdyn.mean_field)
    >>> theory.k_ab.dims
    ('kappa_b', 'time')
    """
    given = dict(locals())
    # A theory lacks most of these arguments, so only those that the user has set are passed on.
    parameters = inspect.signature(sweep).parameters
    for name in "t_max", "times", "degree_times", "start", "layout", *RUNNING:
        default = parameters[name].default
        is_default = type(given[name]) is type(default) and given[name] == default
        if not is_default:
            arguments[name] = given[name]
    return run(require(model, "sweep"), grid, method, arguments)


def run(
    model: Model,
    grid: Any,
    method: Any,
    arguments: Mapping[str, Any],
    point_models: Sequence[Model] | None = None,
    point_arguments: Sequence[Mapping[str, Any]] | None = None,
) -> xr.Dataset:
    """Do the work of :func:`sweep`.

    The points follow from ``model`` and ``grid``, in C order. A caller who already has each point's
    model, or further arguments for each, gives them as ``point_models`` and ``point_arguments``.
    """
    name = _name_of(method)
    settings = [key for key in _signature(name).parameters if key not in _NEVER_SWEPT]
    axes = grids.axes(grid, model, settings)
    _refuse_shared_names(axes, arguments)
    options = _options(name, {key: value for key, value in arguments.items() if key in RUNNING})
    _require_room(name, model, axes, arguments, len(options.realizations))
    combinations = itertools.product(*(axis.tolist() for axis in axes.values()))
    points = [dict(zip(axes, values, strict=True)) for values in combinations]
    models = point_models or [grids.model_at(model, point) for point in points]

    common = {key: value for key, value in arguments.items() if key not in RUNNING}
    calls = _copies(common, len(points))
    for call, point in zip(calls, points, strict=True):
        call |= {key: value for key, value in point.items() if key in settings}
    if point_arguments:
        calls = [{**own, **call} for own, call in zip(point_arguments, calls, strict=True)]
    _read_starts(calls, models)
    calls = [_completed(name, each, call) for each, call in zip(models, calls, strict=True)]

    if name in SIMULATIONS:
        jobs = [SIMULATIONS[name](call) for call in calls]
        result = collect(jobs, options, (model, axes))
    else:
        with machine.explaining_shortage("The sweep", _SMALLER):
            result = _predict(name, model, axes, calls, options.executor)
    if "n" in axes or "delta" in axes:
        shape = [len(axis) for axis in axes.values()]
        deltas = np.reshape([each.delta for each in models], shape)
        result = result.assign_coords(delta_in_force=(tuple(axes), deltas))
    return result


def _signature(name: str) -> inspect.Signature:
    return inspect.signature(getattr(netdyn, name))


def _refuse_shared_names(axes: Mapping[str, Any], arguments: Mapping[str, Any]) -> None:
    observe = arguments.get("observe")
    for key in axes:
        if key in arguments:
            raise ValueError(f"{key} is both in grid and an argument; give only one of them.")
        if isinstance(observe, Mapping) and key in observe:
            raise ValueError(f"observe has the name {key!r}, which grid uses; give it another.")


def _options(name: str, running: Mapping[str, Any]) -> Options:
    """Return the run options, and refuse those that the method ``name`` has no use for."""
    for key in "realizations", "seed", "checkpoint":
        if key in running and name in THEORIES:
            raise TypeError(
                f"{key}={checks.brief(running[key])} has no meaning for method={name}, a theory; "
                "leave it out."
            )
    return Options(**running)


def _require_room(
    name: str, model: Model, axes: dict[str, Any], arguments: Mapping[str, Any], realizations: int
) -> None:
    """Refuse a sweep whose time series alone would not fit, before any point is prepared."""
    points = math.prod(map(len, axes.values()))
    span = arguments.get("t_max"), arguments.get("times")
    times = 0 if all(given is None for given in span) else checks.time_axis(*span).size
    copies = realizations if name in SIMULATIONS else 1 + _copies_in_joining(axes)
    # Each point also has its times, and a simulation has them in updates too.
    each = _BYTES_PER_POINT + times * (16 + copies * series.bytes_per_time(model))
    job, remedy = f"A sweep of {points:,} points", "Give grid fewer values."
    if times:
        job, remedy = f"{job} at {times:,} times", _SMALLER
    if realizations > 1:
        job, remedy = f"{job} with realizations={realizations}", f"{remedy} Or lower realizations."
    machine.require_memory(points * each, job, remedy)


def _copies(value: Any, count: int) -> list[Any]:
    """Return ``value`` for each of ``count`` points, such that none uses up another's iterator."""
    if isinstance(value, Iterator):
        return list(itertools.tee(value, count))
    if type(value) is dict:  # The arguments themselves, or one such as {"numbers": iterator}.
        items = {key: _copies(item, count) for key, item in value.items()}
        return [{key: copies[i] for key, copies in items.items()} for i in range(count)]
    return [value] * count


def _read_starts(calls: Sequence[dict[str, Any]], models: Sequence[Model]) -> None:
    """Replace the start in each call by a checked one, which points with the same sizes share."""
    by_sizes = {}
    for call, model in zip(calls, models, strict=True):
        if "start" in call:
            if model.sizes not in by_sizes:
                by_sizes[model.sizes] = starts.read(call["start"], model)
            call["start"] = by_sizes[model.sizes]


def _completed(name: str, model: Model, call: Mapping[str, Any]) -> dict[str, Any]:
    """Return every argument of the method ``name`` at one point, except the run options."""
    signature = _signature(name)
    try:
        bound = signature.bind(model, **call)
    except TypeError as error:
        raise TypeError(
            f"method={name} {error}; give it those of {list(signature.parameters)[1:]} that "
            "it needs, or choose another method."
        ) from None
    bound.apply_defaults()
    return {key: value for key, value in bound.arguments.items() if key not in RUNNING}


def _name_of(method: Any) -> str:
    name = method if isinstance(method, str) else getattr(method, "__name__", None)
    names = [*SIMULATIONS, *THEORIES]
    if name not in names or method not in (name, getattr(netdyn, name)):
        raise ValueError(
            f"method={checks.brief(method)} cannot be swept; give one of netdyn's "
            f"{', '.join(names)}, and its arguments by name."
        )
    return str(name)


def _solve(name: str, call: dict[str, Any]) -> xr.Dataset:
    """Return a theory's answer at one point, with every number in it as a variable."""
    found = getattr(netdyn, name)(**call)
    if name == "stability":
        return _modes(found)
    if not isinstance(found, xr.Dataset):
        used = {"spread": True} if call.get("spread") else {}
        return xr.Dataset(asdict(found), attrs={"arguments": json.dumps(used)})
    return found.assign({key: v for key, v in found.attrs.items() if isinstance(v, int | float)})


def _modes(linear: Any) -> xr.Dataset:
    """Return what ``stability`` has found, without its matrices and vectors."""
    variables = {
        "eigenvalues": ("mode", linear.eigenvalues),
        "relaxation_times": ("mode", linear.relaxation_times),
        "tau": linear.tau,
        "perturbative_eigenvalue": linear.perturbative_eigenvalue,
    }
    return xr.Dataset(variables, {"mode": range(linear.eigenvalues.size)}, {"arguments": "{}"})


def _solve_sent(name: str, call: errands.Parcel) -> xr.Dataset:
    return _solve(name, call.content)


def _answers(
    name: str, calls: Sequence[Any], executor: Executor | None
) -> Generator[xr.Dataset, None, None]:
    """Yield the answer at each point. On closing, what an ``executor`` has left is cancelled."""
    if executor is None:
        yield from (_solve(name, call) for call in calls)
        return
    futures = [errands.submit(executor, _solve_sent, name, errands.Parcel(c)) for c in calls]
    try:
        yield from (errands.result(future) for future in futures)
    finally:
        for future in futures:
            future.cancel()


def _predict(
    name: str, model: Model, axes: dict[str, Any], calls: Sequence[Any], executor: Executor | None
) -> xr.Dataset:
    """Solve the theory ``name`` at every point, and join the answers."""
    parts, largest = [], 0
    with closing(_answers(name, calls, executor)) as answers:
        for part in answers:
            parts.append(part)
            if part.nbytes > largest:  # In the end all are padded to the size of the largest.
                largest = part.nbytes
                to_come = len(calls) - len(parts) + _copies_in_joining(axes) * len(calls)
                job = f"A sweep of {name} over {len(calls):,} points"
                machine.require_memory(to_come * largest, job, _SMALLER)
    points = [
        (call["model"], json.loads(part.attrs["arguments"]))
        for call, part in zip(calls, parts, strict=True)
    ]
    attrs = provenance.of_sweep(name, model, axes, points)
    return _joined(parts, axes).drop_attrs().assign_attrs(attrs)


def _copies_in_joining(axes: dict[str, Any]) -> int:
    """Return how many copies of all answers :func:`_joined` holds at once."""
    return min(len(axes), 2)


def _joined(parts: list[xr.Dataset], axes: dict[str, Any]) -> xr.Dataset:
    """Return the datasets of all points, which come in C order, as one."""
    for key in reversed(axes):
        count, axis = len(axes[key]), xr.DataArray(axes[key], dims=key)
        # Distributions end at different degrees, and are zero beyond.
        parts = [
            xr.concat(parts[i : i + count], axis, data_vars="all", join="outer", fill_value=0)
            for i in range(0, len(parts), count)
        ]
    return parts[0]
