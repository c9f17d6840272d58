"""Whether the nodes are as independent as the degree-resolved theory takes them to be."""

import math
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.linalg import expm

from netdyn._support import checks
from netdyn.model import Model
from netdyn.theory.degrees.equations import Array
from netdyn.theory.degrees.linear_noise import Events, Linearized
from netdyn.theory.degrees.steps import Step

# These limits are empirical. benchmarks/fluctuations.py tests them against the simulation.
_MOST_CORRELATION = 0.1
# Updates come one by one, not continuously. That shows below so many nodes, and below twice as
# many in the first steps.
_FEWEST_NODES, _FIRST_STEPS = 20, 3
# A variance of the links among nodes, far below which their correlation does no harm.
_SLIGHT = 0.01
# The times of the estimates. Beyond the last, rounding errors would pass for noise.
_FIRST_TIME, _GROWTH, _LAST_TIME = 0.3, 1.2, 1e7


class Validity:
    """Follows the steps of the means, and estimates how strongly the nodes move together.

    This is the linear-noise approximation, projected on the mean links from each group to each.
    It is taken at times that grow geometrically, so it adds little to the cost of the means.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.sizes = np.repeat(model.sizes, len(model.sizes))
        self.covariance = np.zeros((self.sizes.size,) * 2)
        self.times, self.correlations = [0.0], [0.0]

    def follow(self, step: Step, until: float = math.inf) -> None:
        """Take in the next step. ``until`` is the last time that will be asked about."""
        now = None
        while True:
            time = _GROWTH * self.times[-1] + _FIRST_TIME
            if time >= step.end or time > min(until, _LAST_TIME):
                return
            if now is None or not step.at_rest:
                p = step.read(np.asarray, np.array([time]))[0]
                now = Linearized(Events(step.equations), p)
            self.advance(time, now)

    def advance(self, time: float, now: Linearized) -> None:
        """Go on to ``time``, at which the equations are ``now``."""
        links = now.centred(now.events.links_by_group)
        independent, unit = now.overlap(links, links), np.eye(self.sizes.size)
        growth = np.linalg.solve(
            independent + 1e-9 * unit / self.sizes, now.overlap(links, now.backward(links))
        ).T
        # The covariance and a constant 1, which carries the noise, obey one linear equation.
        rates = np.zeros((unit.size + 1,) * 2)
        rates[:-1, :-1] = np.kron(growth, unit) + np.kron(unit, growth)
        rates[:-1, -1] = now.noise(links).ravel()
        with np.errstate(all="ignore"):  # An unstable state overflows, and then counts as invalid.
            after = expm(rates * (time - self.times[-1])) @ np.append(self.covariance, 1)
            self.covariance = after[:-1].reshape(unit.shape)
            ratio = np.diag(self.covariance) / (np.diag(independent) + _SLIGHT / self.sizes)
        # A link within a group counts for both its ends, which harmlessly doubles the variance.
        excess = ratio - 1 - np.eye(len(self.model.sizes)).ravel()
        self.times.append(time)
        self.correlations.append(np.max(excess / np.maximum(self.sizes - 1, 1)))

    def verdict(self, times: NDArray[Any]) -> xr.Variable:
        """Return ``valid`` over ``times``, and warn if it is False at any."""
        latest_estimate = np.searchsorted(self.times, times, "right") - 1
        correlation: Array = np.take(self.correlations, latest_estimate)
        fewest = np.where(times < _FIRST_STEPS, 2 * _FEWEST_NODES, _FEWEST_NODES)
        too_few = (times > 0) & (self.model.n < fewest)
        valid = ~too_few & (correlation <= _MOST_CORRELATION)
        if not valid.all():
            first = np.argmin(valid)
            self._warn(times[first], too_few[first])
        return xr.Variable("time", valid)

    def _warn(self, time: float, too_few: bool) -> None:
        if time == math.inf:
            when = "in the stationary state"
        else:
            when = f"at some times (see valid), first at t={time:g}"
        if too_few:
            reason = f"n={self.model.n} nodes are too few to treat their updates as continuous"
        else:
            reason = (
                "the nodes' degrees rise and fall together, as between nearly equal groups whose "
                "extroverts want many more links than their own group can give"
            )
        exact = " or netdyn.master_equation" if self.model.n < 7 else ""
        checks.warn(
            f"The degree-resolved theory is unreliable {when}: {reason}. "
            f"Use netdyn.simulate{exact}."
        )
