"""Running a simulation or a theory over a grid of parameters."""

import inspect
import itertools
import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

import netdyn
from netdyn._support import checks
from netdyn.inputs import grids, starts
from netdyn.model import Model, require
from netdyn.results import provenance
from netdyn.simulation import ensemble, epidemic
from netdyn.simulation.running.collection import collect
from netdyn.simulation.running.options import RUNNING, Options

SIMULATIONS: dict[str, Any] = {"simulate": ensemble.job_for, "sis": epidemic.job_for}
THEORIES = (
    *("mean_field", "degree_resolved", "fluctuations", "correlations", "drift"),
    *("master_equation", "reduced_master_equation"),
    *("early_slopes", "crossover_times", "plateau", "fixed_point"),
)
# Arguments that shape the result, or that no list of plain values can stand for.
_NEVER_SWEPT = {"model", "t_max", "times", "degree_times", "lags", "start", "initial", "observe"}
_NEVER_SWEPT |= {*RUNNING, "kappa_factor", "infected_nodes"}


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
        :func:`simulate`, :func:`sis`, a theory that returns a Dataset, or one of the closed forms
        for the regimes. Theories run one after another, or on ``executor``.

    Returns
    -------
    xarray.Dataset
        The variables of ``method``, with one more dimension for each parameter. A number in a
        theory's attributes, such as ``tau``, becomes a variable. When ``n`` or ``delta`` varies,
        the coordinate ``delta_in_force`` gives the imbalance after rounding.
    """
    given, defaults = dict(locals()), inspect.signature(sweep).parameters
    for name in "t_max", "times", "degree_times", "start", "layout", *RUNNING:
        default = defaults[name].default
        if type(given[name]) is not type(default) or given[name] != default:
            arguments[name] = given[name]
    return run(require(model, "sweep"), grid, method, arguments)


def run(
    model: Model, grid: Any, method: Any, arguments: dict[str, Any], stored: Any = None
) -> xr.Dataset:
    """Do the work of :func:`sweep`. A replay gives the ``stored`` attributes of the original."""
    name = _name_of(method)
    signature = inspect.signature(getattr(netdyn, name))
    settings = [key for key in signature.parameters if key not in _NEVER_SWEPT]
    axes, observe = grids.axes(grid, model, settings), arguments.get("observe")
    for key in axes.keys() & arguments.keys():
        raise ValueError(f"{key} is both in grid and an argument; give only one of them.")
    for key in axes.keys() & set(observe if isinstance(observe, Mapping) else ()):
        raise ValueError(f"observe has the name {key!r}, which grid uses; give it another.")
    values = itertools.product(*(axis.tolist() for axis in axes.values()))
    points = [dict(zip(axes, point, strict=True)) for point in values]
    if "point_models" in (stored or {}):
        models = [Model.from_json(text) for text in json.loads(stored["point_models"])]
    else:
        models = [grids.model_at(model, point) for point in points]
    running = {key: arguments.pop(key) for key in RUNNING if key in arguments}
    own = json.loads((stored or {}).get("point_arguments", "null")) or [{}] * len(points)
    calls, read = [], {}
    for point, varied, extra in zip(points, models, own, strict=True):
        call = extra | arguments | {key: v for key, v in point.items() if key in settings}
        if "start" in call:  # All points with the same sizes share one checked copy.
            if varied.sizes not in read:
                read[varied.sizes] = starts.read(call["start"], varied)
            call["start"] = read[varied.sizes]
        try:
            bound = signature.bind(varied, **call)
        except TypeError as error:
            raise TypeError(
                f"method={name} {error}; give it those of {list(signature.parameters)[1:]} that "
                "it needs, or choose another method."
            ) from None
        bound.apply_defaults()
        calls.append({key: v for key, v in bound.arguments.items() if key not in RUNNING})
    if name in SIMULATIONS:
        jobs = [SIMULATIONS[name](call) for call in calls]
        result = collect(jobs, Options(**running), (model, axes))
    else:
        result = _predict(name, model, axes, calls, running)
    if "n" in axes or "delta" in axes:
        deltas = np.reshape([point.delta for point in models], [len(v) for v in axes.values()])
        result = result.assign_coords(delta_in_force=(tuple(axes), deltas))
    return result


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
    found = getattr(netdyn, name)(**call)
    if not isinstance(found, xr.Dataset):
        used = {"spread": True} if call.get("spread") else {}
        return xr.Dataset(asdict(found), attrs={"arguments": json.dumps(used)})
    return found.assign({key: v for key, v in found.attrs.items() if isinstance(v, int | float)})


def _predict(
    name: str, model: Model, axes: dict[str, Any], calls: Sequence[Any], running: dict[str, Any]
) -> xr.Dataset:
    for key in {"realizations", "seed", "checkpoint"} & set(running):
        raise TypeError(
            f"{key}={checks.brief(running[key])} has no meaning for method={name}, a theory; "
            "leave it out."
        )
    executor = Options(**running).executor
    parts = list((executor.map if executor else map)(_solve, [name] * len(calls), calls))
    used = [json.loads(part.attrs["arguments"]) for part in parts]
    attrs = provenance.of_sweep(
        name, model, axes, [(call["model"], own) for call, own in zip(calls, used, strict=True)]
    )
    for key in reversed(axes):
        count, axis = len(axes[key]), xr.DataArray(axes[key], dims=key)
        # Distributions end at different degrees, and are zero beyond.
        parts = [
            xr.concat(parts[i : i + count], axis, data_vars="all", join="outer", fill_value=0)
            for i in range(0, len(parts), count)
        ]
    return parts[0].drop_attrs().assign_attrs(attrs)
