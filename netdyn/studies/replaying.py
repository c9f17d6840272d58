"""Running a result again from its own attributes."""

import json
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

import netdyn
from netdyn._support import checks
from netdyn.results import provenance
from netdyn.studies import sweeps

_LABELS = " Results keep no labels or attributes, so give start= too, as the Network at time 0."


def replay(result: xr.Dataset, **running: Any) -> xr.Dataset:
    """Compute ``result`` afresh, from the model, arguments and seed in its attributes.

    Parameters
    ----------
    result : xarray.Dataset
        Any Dataset from netdyn, or its summary. Parts of one run, made with
        ``realizations=range(...)`` and joined, replay as the whole, and so does a selection.
    **running
        For simulations: ``workers``, ``progress``, ``executor`` or ``checkpoint``. Results hold no
        code, so give ``observe`` again to get its variables. They keep the links of a start but
        not its labels, so give ``start`` again if those functions read labels or attributes.

    Returns
    -------
    xarray.Dataset
        The new result, summarized if ``result`` was.

    Warns
    -----
    UserWarning
        If ``result`` holds something else than its attributes describe, as after joining runs of
        different seeds, selecting or editing; if variables need their functions; or if the random
        stream has changed since the version that made ``result``.
    """
    if isinstance(result, str | os.PathLike):
        raise ValueError(f"result={result!r} is a path; give netdyn.load({result!r}).")
    if not {"method", "model", "arguments"} <= getattr(result, "attrs", {}).keys():
        raise ValueError(
            f"result={checks.brief(result)} does not say how it was made; give what a netdyn "
            "function or netdyn.load returned."
        )
    if isinstance(result, xr.DataArray):
        result = result.to_dataset(name=result.name or "values", promote_attrs=True)
    attrs = provenance.covering(result)
    methods = "sweep", *sweeps.SIMULATIONS, *sweeps.THEORIES
    method = checks.choice("result.attrs['method']", attrs["method"], methods)
    model, arguments = netdyn.Model.from_json(attrs["model"]), json.loads(attrs["arguments"])
    observed = arguments.pop("observe", [])
    labels = "" if hasattr(running.get("start"), "advance") else _LABELS
    if lacking := [name for name in observed if name not in (running.get("observe") or {})]:
        checks.warn(
            f"The variables {lacking} came from functions, which results do not store, and are "
            f"left out; to get them, call replay(result, observe={{{lacking[0]!r}: function}})."
            + (labels if arguments.get("start") else "")
        )
    if arguments.get("degree_times") and "t_max" in arguments:  # They may lie past the last time.
        arguments["times"] = range(arguments.pop("t_max") + 1)
    # A file must not choose where the replay runs or writes.
    for name in "workers", "progress", "executor", "checkpoint":
        arguments.pop(name, None)
    arguments |= running
    try:
        if method == "sweep":
            grid, swept = arguments.pop("grid"), arguments.pop("method", "simulate")
            again = sweeps.run(model, grid, swept, arguments, attrs)
        else:
            again = getattr(netdyn, method)(model, **arguments)
    except Exception as error:
        if labels and "Raised by observe" in str(getattr(error, "__notes__", "")):
            error.add_note(labels.strip())
        raise
    if attrs.get("summarized"):
        again = netdyn.summarize(again, skipna=bool(attrs.get("skipna")))
    if attrs.get("stream") != again.attrs.get("stream"):
        checks.warn(
            f"This result comes from netdyn {attrs.get('version')}, whose random stream "
            "differs from this version's. The replay agrees statistically, not number for "
            "number; install that version for an exact one."
        )
    elif found := list(_differences(result, again, lacking)):
        ours = [
            data[[n for n in data if not _derived(str(n), observed)]] for data in (result, again)
        ]
        if observed and not any(_differences(ours[0], ours[1], [])):
            checks.warn(
                f"The runs repeat exactly, but with the functions in observe, {found[0]}. They "
                f"must compute what they did at first.{labels}"
            )
            return again
        checks.warn(
            f"result holds something else than its attributes describe: {'; '.join(found)}. The "
            "replay follows the attributes. If result was joined from runs with different "
            "settings or seeds, replay each of those by itself."
            + (labels if "start" in running else "")
        )
    return again


def _differences(held: xr.Dataset, again: xr.Dataset, lacking: list[str]) -> Iterator[str]:
    """Yield, in words, how ``held`` differs from its replay."""
    same_labels = True
    for dim in dict.fromkeys([*held.dims, *again.dims]):
        here, there = (data.indexes.get(dim) for data in (held, again))
        if here is None or there is None or not here.sort_values().equals(there.sort_values()):
            same_labels = False
            sizes = (data.sizes.get(dim, "no axis") for data in (held, again))
            yield "along {!r} its labels ({}) are not the replay's ({})".format(dim, *sizes)
    added = [n for n in held.data_vars if n not in again and not _derived(str(n), lacking)]
    if added:
        yield f"it has the further variables {added}"
    if same_labels:
        # Solvers round differently on another processor.
        close = {"rtol": 1e-9 if "stream" in again.attrs else 1e-4, "atol": 1e-7, "equal_nan": True}
        held = held.reindex_like(again)
        if "degree_distribution" in held:  # Joining pads with NaN where a run pads with 0.
            held["degree_distribution"] = held.degree_distribution.fillna(0)
        changed = [
            name
            for name, values in again.data_vars.items()
            if name in held and not _close(held[name], values, close)
        ]
        if changed:
            yield f"the values of {checks.brief(changed)} differ"


def _derived(name: str, observed: list[str]) -> bool:
    return name.removesuffix("_sem").removesuffix("_count") in observed


def _close(one: xr.DataArray, other: xr.DataArray, tolerances: dict[str, Any]) -> bool:
    return set(one.dims) == set(other.dims) and np.allclose(
        one.transpose(*other.dims), other, **tolerances
    )
