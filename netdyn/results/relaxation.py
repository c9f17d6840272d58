"""The time constant of an exponential tail, from a theory or from realizations."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

from netdyn._support import checks

_FEWEST_TIMES = 6
_FEWEST_REALIZATIONS = 20
_MOST_BLOCKS = 50
_LARGEST_RELATIVE_ERROR = 1 / 3
# The share of a smooth series' variation that one exponential may leave unexplained.
_LARGEST_MISFIT = 0.02
# A series is smooth, as a theory's is, if it scatters by less than this share of the amplitude.
_SMOOTH = 1e-6


@dataclass(frozen=True)
class Relaxation:
    """The fit of ``limit + amplitude * exp(-(t - start) / tau)`` to a tail.

    Attributes
    ----------
    tau, error : float
        The relaxation time and its standard error, in time steps. A theory's error is 0, and
        that of a simulated series without its realizations is NaN.
    limit, amplitude : float
        In the units of the fitted variable.
    start : float
        The first time that was fitted.
    """

    tau: float
    error: float
    limit: float
    amplitude: float
    start: float


def _fit(t: NDArray[Any], y: NDArray[Any]) -> tuple[float, float, float, NDArray[Any]]:
    """Return tau, the limit, the amplitude and the residuals. Tau is NaN if ``t`` cannot fix it."""

    def linear(log_tau: float) -> tuple[float, float, NDArray[Any]]:
        decay = np.exp(-t / math.exp(log_tau))
        centred = decay - decay.mean()
        amplitude = centred @ (y - y.mean()) / (centred @ centred)
        limit = y.mean() - amplitude * decay.mean()
        return limit, amplitude, y - limit - amplitude * decay

    def misfit(log_tau: float) -> float:
        return float(np.sum(linear(log_tau)[2] ** 2))

    # For a given tau the fit is linear. So scan tau coarsely, and then refine the best value.
    grid = np.linspace(math.log(t[1] / 2), math.log(t[-1]), 40)
    best = int(np.argmin([misfit(log_tau) for log_tau in grid]))
    if best in (0, grid.size - 1):
        return math.nan, *linear(grid[best])
    found = minimize_scalar(misfit, bounds=grid[[best - 1, best + 1]], options={"xatol": 1e-10})
    return math.exp(found.x), *linear(found.x)


def _jackknife_error(t: NDArray[Any], rows: NDArray[Any]) -> float:
    """Return the standard error of tau, from fits that each leave out one block of ``rows``."""
    blocks = np.array_split(rows, min(len(rows), _MOST_BLOCKS))
    total = rows.sum(axis=0)
    taus = []
    for block in blocks:
        mean_of_the_rest = (total - block.sum(axis=0)) / (len(rows) - len(block))
        tau, *_ = _fit(t, mean_of_the_rest)
        taus.append(tau)
    return float(np.std(taus) * math.sqrt(len(blocks) - 1))


def relaxation_time(
    result: xr.Dataset, name: str = "k_bb", *, start: float, end: float = math.inf
) -> Relaxation:
    """Fit one exponential and a constant to the tail of a time series.

    Parameters
    ----------
    result : xarray.Dataset
        A theory's result, or a simulation's with at least 20 realizations.
    name : str
        The variable to fit.
    start, end : float
        The window, in time steps. It should begin once faster modes have died, and last for
        several relaxation times. The error is statistical only, so vary ``start`` too.

    Returns
    -------
    Relaxation
        The least-squares fit to the mean. Its error is a jackknife over blocks of realizations,
        which allows for the correlation between times.

    Raises
    ------
    ValueError
        If the window does not support an answer: the decay is lost in noise, is too fast or too
        slow for the recorded times, or is not one exponential.
    """
    if not isinstance(result, xr.Dataset):
        raise TypeError(
            f"result={checks.brief(result)} is not an xarray.Dataset; give what simulate or a "
            "theory returned."
        )
    values = result[checks.choice("name", name, [str(key) for key in result.data_vars])]
    if set(values.dims) - {"realization"} != {"time"} or "summarized" in result.attrs:
        raise ValueError(
            f"name={name!r} has the dimensions {values.dims} or is summarized; give one series "
            "along time, with its realizations if it is simulated."
        )
    start, end = checks.number("start", start), checks.number("end", end)
    values = values.sel(time=slice(start, end)).transpose(..., "time")
    window = f"{name} from start={start:g} to end={end:g}"
    if values.time.size < _FEWEST_TIMES or not np.isfinite(values).all():
        raise ValueError(
            f"{window} has {values.time.size} times; give a window with at least "
            f"{_FEWEST_TIMES}, and only finite values."
        )
    times, rows = values.time.to_numpy().astype(float), np.atleast_2d(values)
    simulated = "realization" in values.dims
    if simulated and len(rows) < _FEWEST_REALIZATIONS:
        raise ValueError(
            f"result has {len(rows)} realizations, too few for an error; simulate at least "
            f"{_FEWEST_REALIZATIONS}."
        )
    t, mean = times - times[0], rows.mean(axis=0)
    tau, limit, amplitude, residuals = _fit(t, mean)
    error = noise = 0.0
    if simulated:
        error = _jackknife_error(t, rows)
        noise = math.sqrt(rows.var(axis=0, ddof=1).mean() / len(rows))
    predicted = "method" in result.attrs and "seed" not in result.attrs
    scatters = residuals.std() > _SMOOTH * abs(amplitude)
    error_is_unknown = scatters and not simulated and not predicted
    if error_is_unknown:
        checks.warn(
            "result has no realizations and is no theory's, so the error of tau is unknown; give "
            "the runs as simulate returned them, before any mean or selection over realization."
        )
    # A decay must stand out from the noise of the mean, and from rounding errors.
    visible = abs(amplitude) > max(5 * noise, 1e-9 * abs(limit))
    if not (visible and error < _LARGEST_RELATIVE_ERROR * tau):
        raise ValueError(
            f"{window} shows no decay that fixes a relaxation time; start earlier, end later, "
            "record more often, or simulate more realizations."
        )
    if residuals.std() > _LARGEST_MISFIT * mean.std() + 2 * noise:
        raise ValueError(f"{window} is not a single exponential; start later.")
    if error_is_unknown:
        error = math.nan
    return Relaxation(tau, error, float(limit), float(amplitude), float(times[0]))
