"""The mean degrees at time 0, from a network or from the degrees themselves."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from netdyn._support import checks, labelled
from netdyn.inputs import starts
from netdyn.model import Model, k_to_of

_PAPER_DEGREES = ("k_aa", "k_ab", "k_bb")


def _by_group(table: Any, names: tuple[str, ...]) -> Any:
    """Return a table with its rows and columns in the order of ``names``, if it has labels."""
    if isinstance(table, xr.DataArray) and table.ndim == 2:
        table = table.to_pandas()
    elif getattr(getattr(table, "index", None), "nlevels", 1) == 2:  # A Series by (group, partner).
        table = table.unstack()
    if hasattr(table, "columns") and table.shape == (len(names), len(names)):
        table = _rows_in_order(table, names)
    if isinstance(table, list | tuple):
        return [labelled.in_order("initial", row, names, "group") for row in table]
    return table


def _rows_in_order(frame: Any, names: tuple[str, ...]) -> list[xr.DataArray]:
    """Return a DataFrame's row for each of ``names``, with its values labelled by partner."""
    if frame.index.name == "partner" or frame.columns.name == "group":
        frame = frame.T
    frame = frame.rename_axis(index=None)  # xarray names even an axis that has no labels.
    columns = [labelled.in_order("initial", column, names, "group") for _, column in frame.items()]
    partners = {"partner": frame.columns.tolist()}
    return list(xr.DataArray(np.transpose(columns), partners, ("group", "partner")))


def _unlabelled(initial: Any, names: tuple[str, ...]) -> Any:
    """Return ``initial`` as (k_aa, k_ab, k_bb), or as a table in the order of ``names``."""
    if isinstance(initial, xr.Dataset | xr.DataArray):
        single = {dim for dim, size in initial.sizes.items() if size == 1}
        if len(names) == 1:  # The table of a single group keeps its two axes.
            single -= {"group", "partner"}
        initial = initial.squeeze(single)
    if "k_aa" in getattr(initial, "columns", ()) and len(initial) == 1:
        initial = initial.iloc[0]
    found = labelled.by_label("initial", initial)
    if found is None or labelled.has_default_index(initial):
        return _by_group(initial, names)
    if "k_to" in found:
        return _by_group(found["k_to"], names)
    if all(name in found for name in _PAPER_DEGREES):
        return [found[name] for name in _PAPER_DEGREES]
    if not isinstance(initial, Mapping) and all(isinstance(label, tuple) for label in found):
        return _by_group(initial, names)
    raise ValueError(
        f"initial has the labels {checks.brief(list(found))}, and so lacks a degree; give k_aa, "
        "k_ab and k_bb, or k_to."
    )


def _checked(initial: Any, model: Model) -> NDArray[np.float64]:
    shown = f"initial={checks.brief(initial)}"
    sizes = np.array(model.sizes, dtype=float)
    k_to = checks.array("initial", _unlabelled(initial, model.names))
    if sizes.size == 2 and k_to.shape == (3,):
        k_to = k_to_of(model, k_to)
    if k_to.shape != (sizes.size,) * 2:
        raise ValueError(
            f"{shown} has shape {k_to.shape}; give a {sizes.size} by {sizes.size} table of the "
            "mean links from each group to each, or for two groups (k_aa, k_ab, k_bb). Of a "
            "result, give the mean at one time, such as netdyn.summarize(runs).isel(time=-1)."
        )
    if not (np.isfinite(k_to) & (k_to >= 0)).all():
        raise ValueError(f"{shown} is not allowed; give finite degrees of at least 0.")
    links = k_to * sizes[:, None]
    if not np.allclose(links, links.T, rtol=1e-9, atol=0):
        raise ValueError(
            f"{shown} counts the links between two groups differently from their two ends; "
            "make size[g] * k_to[g, h] equal to size[h] * k_to[h, g]."
        )
    return k_to


def degrees_at_first(model: Model, initial: Any, start: Any) -> NDArray[np.float64] | None:
    """Return the mean links [g, h] from a node of group g to group h, or None if none is given."""
    if initial is not None and start is not None:
        raise ValueError(
            f"initial={checks.brief(initial)} and start={checks.brief(start)} both say where to "
            "begin; give only one."
        )
    if (network := starts.read(start, model)) is not None:
        return np.array([links.mean(axis=0) for links in network.links_to_groups()])
    return None if initial is None else _checked(initial, model)
