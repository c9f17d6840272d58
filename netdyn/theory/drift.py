"""The law of the slow drift between t1 and t2, while the extroverts use one another up."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from scipy.special import wrightomega

from netdyn._support import checks, machine
from netdyn.model import Model, require
from netdyn.results import series
from netdyn.theory import blas, cautions, walk

_Array = NDArray[np.float64]
# The law counts as valid while each effect that it neglects is estimated to be below this.
_SMALL = 0.05


def _extroverts(model: Model, times: NDArray[Any]) -> tuple[_Array, _Array, _Array]:
    """Return w, the links that an introvert gets from extroverts per step, and their growth."""
    a, b = (size / model.n for size in model.sizes)
    s = times / model.n
    if model.creation == "any":
        return np.exp(-2 * s), np.full(s.shape, a), np.zeros(s.shape)
    # Wright's omega(z) is LambertW(exp(z)), without the overflow.
    w = np.minimum(b / a * wrightomega(np.log(a / b) + (a - 2 * s) / b), 1)
    inflow = a / (a * w + b)
    return w, inflow, 2 * w * inflow**3 / (a * model.n)


@blas.within_quota
def drift(
    model: Model, t_max: float | None = None, *, times: ArrayLike | None = None
) -> xr.Dataset:
    """Return the closed-form law for the slow drift of the intermediate regime.

    With a = N_a / N, b = N_b / N and s = t / N, an extrovert has yet to meet the share w of the
    others, and an introvert gets Phi links per time step from extroverts::

        a (1 - w) - b ln w = 2 s
        Phi   = a / (a w + b)
        c_b   = (1 - Phi) / 2
        theta = 2 (a + Phi / c_b)

    The last line assumes that an introvert's mix of links does not depend on its degree, as
    :func:`plateau` does.

    Parameters
    ----------
    model : Model
        Two groups with the paper's c(k), and 0 < kappa_b < kappa_a. With ``creation="any"``,
        Phi = a at all times, and only the extroverts' degree changes.
    t_max, times
        As in :func:`mean_field`.

    Returns
    -------
    xarray.Dataset
        Along ``time``: the variables of :func:`simulate`, ``theta``, ``w``, ``inflow`` (Phi) and
        the flag ``valid``. The introverts' degrees come from their steady degree distribution
        under the inflow Phi.

        ``valid`` marks the times at which the law holds to 10 % or better; select them with
        ``law.where(law.valid == 1)``. At other times the values are the law's extrapolation.
        They are NaN once the regime is over: when the extroverts reach ``kappa_a``, or when Phi
        reaches 1 and the introverts cannot cut fast enough, which needs ``delta`` > 0.

        ``valid`` is boolean, and booleans cannot be subtracted. The difference of two results is
        ``one - other.drop_vars("valid")``.

    Warns
    -----
    NetdynWarning
        If an extrapolated degree is more than the groups can hold.

    Notes
    -----
    ``valid`` requires each of six neglected effects to be below 5 %, by a rough estimate:
    what is left of the early regime, the introverts' lag behind the changing inflow, the dependence
    of their mix of links on their degree, the places that their links take up, the discreteness of
    a small degree, and cuts by the extroverts who are furthest ahead. :func:`degree_resolved`
    includes all six.
    """
    require(model, "drift", pair=True, uniform=True, fermi=True, neutral=True)
    extroverts, introverts = model.groups
    if not 0 < introverts.kappa < extroverts.kappa:
        raise ValueError(
            f"drift needs introverts who create and cut while extroverts still grow, and model "
            f"has kappa_a={extroverts.kappa:g}, kappa_b={introverts.kappa:g}; give "
            "0 < kappa_b < kappa_a, or use netdyn.degree_resolved."
        )
    axis = checks.time_axis(t_max, times)
    machine.require_memory(300 * axis.size, f"The law at {axis.size} times", "Ask for fewer times.")
    a, b = (size / model.n for size in model.sizes)

    w, inflow, growth = _extroverts(model, axis)
    h = np.where(inflow < 1, (1 - inflow) / 2, np.nan)
    reach = min(model.n, 20 * introverts.kappa + 200)  # The degrees that are summed one by one.
    k_b = walk.mean_degree(introverts, inflow + b * h, b * h, reach)
    internal = b * h / (1 - h)  # The share of an introvert's links that go to introverts.
    k_aa, across = extroverts.size * (1 - w), (1 - internal) * k_b
    k_a = k_aa + across * b / a

    # The time that the introverts need to renew their links, and to work off their excess.
    memory = k_b * (2 + b + internal) / (4 * (1 - h)) + abs(k_b - introverts.kappa) / (2 * h)
    # An introvert receives inflow / h links between two that it makes, and half of those wait.
    waiting = inflow / (2 * h)
    # Both of these estimates were matched to the law's gap from degree_resolved.
    from_long_queue = (waiting / k_b) ** 2 / 2
    from_soft_rule = (waiting + 1) / (2 * introverts.sigma * k_b)
    neglected = [
        # What is left of the early regime.
        3 * np.exp(-np.maximum(axis - introverts.kappa / 2, 0) / memory),
        # The introverts' lag behind the changing inflow.
        memory * growth / (2 * h),
        # The dependence of their mix of links on their degree.
        from_long_queue + from_soft_rule,
        # The places that their links take up.
        2 * k_b / min(model.sizes),
        # The discreteness of a small degree.
        1 / k_b**2,
        # Cuts by the extroverts who are two standard deviations ahead.
        2 * (1 - extroverts.creation_probability(k_a + 2 * np.sqrt(k_a))),
    ]

    k_to = np.stack([k_aa, k_a - k_aa, across, k_b - across], axis=-1).reshape(-1, 2, 2)
    law = series.prediction("drift", model, axis, k_to, np.stack([np.ones_like(h), h], axis=-1))
    law = law.assign(theta=("time", 2 * (a + inflow / h)), w=("time", w), inflow=("time", inflow))
    lasting = xr.DataArray((k_a < extroverts.kappa) & (k_b < model.n), dims="time")
    cautions.if_impossible("drift", model, k_to[lasting.values])
    return law.where(lasting).assign(valid=lasting & (np.max(neglected, axis=0) < _SMALL))
