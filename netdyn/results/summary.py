"""Ensemble means and their standard errors."""

from typing import Any

import numpy as np
import xarray as xr

from netdyn._support import checks
from netdyn.results import lazy, provenance

_COUNTS = "k_aa", "k_ab", "k_bb", "k_a", "k_b", "k", "k_to", "rho"
_PROBABILITIES = "c_a", "c_b", "c", "prevalence", "group_prevalence", "degree_distribution"
# Rounding may take a value this far below 0, even in single precision.
_ROUNDING = 1e-6


def _standard_error(values: xr.DataArray, count: Any, skipna: bool) -> xr.DataArray:
    squares = (values - values.mean("realization", skipna=skipna)) ** 2
    count = count.where(count > 1)
    return (squares.sum("realization", skipna=skipna) / (count - 1)) ** 0.5 / count**0.5


def _theta(runs: xr.Dataset, skipna: bool) -> tuple[xr.DataArray, xr.DataArray]:
    """Return the ratio of the means of k_ab and k_bb, and its standard error."""
    k_ab = runs.k_ab.where(runs.k_bb.notnull())
    k_bb = runs.k_bb.where(runs.k_ab.notnull())
    denominator = k_bb.mean("realization", skipna=skipna)
    denominator = denominator.where(denominator > 0)
    theta = k_ab.mean("realization", skipna=skipna) / denominator
    # To first order, the error of theta is that of the mean of these, over the denominator.
    residuals = k_ab - theta * k_bb
    error = _standard_error(residuals, residuals.count("realization"), skipna)
    return theta, error / denominator


def summarize(runs: xr.Dataset, *, skipna: bool = False) -> xr.Dataset:
    """Average a simulation over its realizations.

    Parameters
    ----------
    runs : xarray.Dataset
        A result with a ``realization`` dimension. To get the error of a time average, average
        first: ``summarize(runs.sel(time=slice(200, 300)).mean("time"))``.
    skipna : bool
        Average over the realizations that have a value, and give their number as
        ``<name>_count``. The mean over surviving epidemics is
        ``summarize(runs.where(runs.prevalence > 0), skipna=True)``. Otherwise a mean is NaN, with
        a warning, wherever a realization is.

    Returns
    -------
    xarray.Dataset
        The mean of each variable, and its standard error as ``<name>_sem`` (NaN for a single
        realization). For two groups also ``theta``, the ratio of the means of ``k_ab`` and
        ``k_bb`` (NaN where the latter is 0), and ``theta_sem``, which allows for the
        correlation between the two. It is in memory, even if Dask holds ``runs`` lazily.

    Warns
    -----
    NetdynWarning
        If ``theta`` is taken from data with a negative count or probability, as a difference of
        runs may have. The ``theta`` of a difference is not the difference in ``theta``. One
        without a negative value goes unnoticed.
    """
    if not isinstance(runs, xr.Dataset):
        raise TypeError(
            f"runs={checks.brief(runs)} is not an xarray.Dataset; give what simulate returned."
        )
    if not runs.sizes.get("realization"):
        raise ValueError(
            f"runs has the dimensions {dict(runs.sizes)} and no realization to average over; "
            "give what simulate returned. A theory's result is a mean already."
        )
    runs = lazy.computed_if_room(runs)
    _warn_of_copies(runs)
    attrs = provenance.covering(runs) | {"summarized": 1}
    if skipna:
        attrs["skipna"] = 1
    summary = runs.drop_dims("realization").assign_attrs(attrs)
    needed_for_a_mean = 1 if skipna else runs.sizes["realization"]
    undefined = []
    for name, values in runs.data_vars.items():
        if "realization" in values.dims:
            count = values.count("realization")
            summary[name] = values.mean("realization", skipna=skipna)
            summary[f"{name}_sem"] = _standard_error(values, count, skipna)
            if skipna:
                summary[f"{name}_count"] = count
            if (count < needed_for_a_mean).any():
                undefined.append(name)
    if "k_ab" in runs and "k_bb" in runs:
        _warn_of_difference(runs)
        summary["theta"], summary["theta_sem"] = _theta(runs, skipna)
    if undefined:
        checks.warn(f"runs has NaN in {checks.brief(undefined)}" + _remedy(undefined, skipna))
    return summary.compute()


def _warn_of_copies(runs: xr.Dataset) -> None:
    """Runs of different seeds share their labels, but only a run and its copy share all values."""
    labels = runs.indexes.get("realization")
    if labels is None or labels.is_unique:
        return
    series = [v for v in runs.data_vars.values() if "realization" in v.dims]
    rows = [v.transpose("realization", ...).values for v in series]
    first_places: dict[Any, int] = {}
    for place, label in enumerate(labels):
        first_places.setdefault((label, *(row[place].tobytes() for row in rows)), place)
    distinct = list(first_places.values())
    if len(distinct) == len(labels):
        return
    if len(distinct) == labels.nunique():
        selection = "drop_duplicates('realization')"
    else:  # Dropping by label would take the runs of other seeds too.
        selection = f"isel(realization=numpy.r_[{_as_slices(distinct)}])"
    checks.warn(
        f"runs holds {len(labels) - len(distinct)} realizations twice, so the errors come out too "
        f"small; give runs.{selection}. If they are of different seeds, and agree only by chance, "
        f"give runs.assign_coords(realization=range({len(labels)}))."
    )


def _as_slices(places: list[int]) -> str:
    """Return increasing ``places`` as text, such as "0:5, 10:15"."""
    stretches = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)
    return ", ".join(f"{stretch[0]}:{stretch[-1] + 1}" for stretch in stretches)


def _warn_of_difference(runs: xr.Dataset) -> None:
    """A mean commutes with subtracting two sets of runs, but theta, being a ratio, does not."""
    for name in *_COUNTS, *_PROBABILITIES:
        if name not in runs.data_vars or runs[name].dtype.kind not in "iuf":
            continue
        values = runs[name].values
        negative = values[values < -_ROUNDING]
        if negative.size:
            checks.warn(
                f"runs has {name}={negative[0]:.3g}, which no run can. If it is a difference, "
                "one - other, its theta is not the change in theta, which is "
                "summarize(one).theta - summarize(other).theta. For the means alone, give "
                "runs.rename(k_ab='ab', k_bb='bb')."
            )
            return


def _remedy(undefined: list[Any], skipna: bool) -> str:
    if undefined == ["degree_distribution"]:
        return ", as joining leaves beyond a part's highest degree; give runs.fillna(0)."
    if skipna:
        return (
            " for every realization at some points, whose means are then NaN; select the points "
            "where <name>_count is above 0, or simulate more realizations."
        )
    return ", so their means are NaN there; to average the other realizations, give skipna=True."
