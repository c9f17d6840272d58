"""Stepping the degree-resolved equations through time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn.inputs import starts
from netdyn.model import Model
from netdyn.theory.degrees.equations import Array, Equations

# A step that leaves more probability than this on an edge is taken again in a wider window.
_MOST_ON_EDGE = 1e-9
# The error allowed in one step, and the rate of change that counts as rest, summed over states.
_TOLERANCE = 1e-5
_AT_REST = 1e-12
# The weights of the ten slopes in a step, less those of a third-order formula on the same slopes.
_ERROR_WEIGHTS = np.array([-1, 1, 1, -2, 1, 1, -1, 1, -2, 1]) / 10


@dataclass(frozen=True)
class Step:
    """The solution between two times."""

    start: float
    end: float
    equations: Equations
    # The state and its slope at the start, and the same at the end.
    knots: Sequence[Array]
    # The most probability that lay on an edge of a window.
    on_edge: float

    @property
    def at_rest(self) -> bool:
        """Whether this is the stationary state, which lasts for ever."""
        return self.end == math.inf

    def read(self, observable: Callable[[Array], Array], times: NDArray[Any]) -> Array:
        """Return a linear function of the state at ``times``, by cubic Hermite interpolation."""
        elapsed = times - self.start
        u = elapsed / (self.end - self.start)
        rise = u * u * (3 - 2 * u)
        weights = np.array([1 - rise, elapsed * (1 - u) ** 2, rise, elapsed * u * (u - 1)])
        values = np.array([observable(knot) for knot in self.knots])
        return np.maximum(np.einsum("kt,k...->t...", weights, values), 0)

    def covers(self, times: NDArray[Any]) -> slice:
        """Return the part of the increasing ``times`` that falls in this step."""
        return slice(*np.searchsorted(times, [self.start, self.end]))


def advance(
    change: Sequence[Callable[[Array], Array]], state: Array, slope: Array, dt: float
) -> tuple[Array, Array]:
    """Return the state after ``dt``, and the slopes. ``change[i]`` holds after i sixths of dt.

    This is the ten-stage, fourth-order Runge-Kutta formula that preserves strong stability: an
    average of Euler steps of dt / 6, none of which makes a probability negative while dt is
    below six lifetimes of a state. SciPy's explicit solvers leave noise of either sign in the
    far tails, where it could not be told from probability that reaches an edge.
    """
    slopes = np.empty((10, *state.shape))
    stage = state
    # The time of each stage, in sixths of dt. After five stages the formula goes back to dt / 3.
    for i, sixths in enumerate([0, 1, 2, 3, 4, 2, 3, 4, 5, 6]):
        slopes[i] = change[sixths](stage) if i else slope
        stage = stage + dt / 6 * slopes[i]
        if i == 4:
            halfway, stage = stage, 0.6 * state + 0.4 * stage
    return 0.04 * state + 0.36 * halfway + 0.6 * stage, slopes


def steps(model: Model, start: starts.Start | None = None) -> Iterator[Step]:
    """Follow the probabilities from ``start``. At rest, the last step has no end."""
    equations, state = Equations.holding(model, start)
    slope = equations.change(state)
    spans, on_edge = equations.survey(state)
    time, dt = 0.0, 0.05
    while True:
        if spans != equations.spans:
            equations, state = equations.moved(spans, state)
            slope = equations.change(state)
        if np.abs(slope).sum() < _AT_REST:
            yield Step(time, math.inf, equations, (state, 0 * slope) * 2, 0.0)
            return
        # Six lifetimes are the most that keeps the probabilities positive.
        dt = min(dt, 6 / equations.fastest_rate(state))
        after, slopes = advance([equations.change] * 7, state, slope, dt)
        error = dt * np.abs(_ERROR_WEIGHTS @ slopes).sum()
        if error <= _TOLERANCE:
            spans, on_edge = equations.survey(state + after)
            if on_edge > _MOST_ON_EDGE:
                continue
            knots = state, slope, after, equations.change(after)
            yield Step(time, time + dt, equations, knots, on_edge)
            time += dt
            state, slope = knots[2:]
        # The error grows as dt**4. Aim a little below the tolerance, and change dt only gradually.
        dt *= np.clip(0.9 * (_TOLERANCE / max(error, 1e-300)) ** 0.25, 0.2, 2)
