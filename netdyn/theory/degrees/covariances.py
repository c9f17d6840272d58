"""The covariances of the link counts, by following observables backwards in time.

In one realization, the shares of nodes in each state depart from the theory's probabilities by a
small vector x. To leading order it obeys a linear equation with noise::

    dx / ds = L(s) x + noise,    x(0) = 0

where the noise adds the covariance B(s) in each time step. Both L and B are in ``linear_noise``.
The covariance of x is too large a matrix to follow, and we want it only for a few observables: the
sums ``links . x`` at each recorded time t. So we ask how much a departure at an earlier time s
still counts at t. That is ``psi(s) . x(s)``, where::

    d psi / ds = -L(s)^T psi,    psi(t) = links                  (1)

The noise of different moments is independent, so its contributions add up::

    covariance(t) = integral from 0 to t of psi(s)^T B(s) psi(s) ds      (2)

Each recorded time has its own psi. But going backwards, each soon becomes a mixture of the same few
slow modes. So one pass from the last time to 0 serves them all. It solves (1) for the columns of a
small ``basis``, and holds each psi as ``weights`` on those columns.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn.model import Model
from netdyn.theory.degrees.equations import Array, Equations, Spans, carried
from netdyn.theory.degrees.linear_noise import Events, Linearized
from netdyn.theory.degrees.steps import Step, advance

# Rows and columns of a window with less probability than this add no noise to speak of.
_RARE = 1e-6
# An observable's scale is the standard deviation that it would have among independent nodes. A
# part of psi that is smaller than this share of the scale is dropped.
_NEGLIGIBLE = 3e-4
# The scale would be 0 where all nodes are alike, so they count as differing by this many links.
_LEAST_SCATTER = 1e-3
# A new psi has fast modes, which need short steps until they have died away. So a step is at most
# this many time steps, plus the time for which the newest psi has been followed.
_FIRST_STEP = 0.75
# At rest no step of the means limits ours. ``advance`` is stable up to six lifetimes of the most
# fleeting state, and we keep below that. The least rate gives a frozen network a finite step.
_MOST_LIFETIMES = 5
_LEAST_RATE = 1e-3
# Below this squared rate of change, psi has stopped changing.
_SETTLED = 1e-12


@dataclass(frozen=True)
class StoredStep:
    """A :class:`Step` of the means, cut down to its likely states so that many fit in memory."""

    start: float
    end: float
    spans: Sequence[Spans]
    knots: Array  # [state, knot]

    @classmethod
    def of(cls, step: Step) -> "StoredStep":
        """Return what the covariances need of ``step``."""
        at_start, _, at_end, _ = step.knots
        spans = step.equations.core(at_start + at_end, _RARE)
        knots = np.vstack(carried(np.column_stack(step.knots), step.equations.spans, spans))
        return cls(step.start, step.end, spans, knots)


class _Observables:
    """The psi of the recorded times, and the part of (2) that has been summed so far.

    Only the times in ``followed`` have a psi. The pass has yet to reach those before, and the psi
    of those after has decayed to nothing. For followed time number i and a pair of groups::

        psi = basis @ weights[i, pair]
    """

    def __init__(self, events: Events, times: int) -> None:
        pairs = events.links.shape[1]
        self.events = events
        self.unreached = times  # How many recorded times the pass has yet to reach.
        self.basis = np.zeros((events.size, 0))  # [state, column]
        self.weights = np.zeros((0, pairs, 0))  # [followed time, pair, column]
        self.scales = np.ones((times, pairs, 1))
        self.covariance = np.zeros((times, pairs, pairs))

    @property
    def followed(self) -> slice:
        """The indices of the recorded times that have a psi."""
        return slice(self.unreached, self.unreached + len(self.weights))

    def move_to(self, equations: Equations) -> None:
        """Carry the basis over to the windows of ``equations``."""
        parts = carried(self.basis, self.events.equations.spans, equations.spans, "edge")
        self.basis = np.vstack(parts)
        self.events = Events(equations)

    def add(self, now: Linearized) -> None:
        """Begin to follow the recorded time that has just been reached, with psi = links."""
        links = now.centred(self.events.links)
        pairs = links.shape[1]
        self.unreached -= 1

        scale = np.sqrt(np.diag(now.overlap(links, links)))
        least_scale = _LEAST_SCATTER / self.events.sizes.sum() ** 0.5
        self.scales[self.unreached, :, 0] = np.maximum(scale, least_scale)

        # The links become the first columns of the basis, and only the new time has weight on them.
        self.basis = np.hstack([links, self.basis])
        self.weights = np.pad(self.weights, [(1, 0), (0, 0), (pairs, 0)])
        self.weights[0, :, :pairs] = np.eye(pairs)

    def prune(self, now: Linearized) -> None:
        """Shrink the basis to what some psi needs, and drop the times whose psi has decayed."""
        basis = now.centred(self.basis)
        scales = self.scales[self.followed]
        times, pairs, _ = scales.shape
        # With one row for each psi, in units of its scale: weights = orthonormal @ mixing.T.
        weights = (self.weights / scales).reshape(times * pairs, basis.shape[1])
        orthonormal, singular_values, rotation = np.linalg.svd(weights, full_matrices=False)
        mixing = rotation.T * singular_values

        # The principal components of all psi together, of which the large ones are the new basis.
        variances, components = np.linalg.eigh(mixing.T @ now.overlap(basis, basis) @ mixing)
        needed = variances > _NEGLIGIBLE**2
        self.basis = basis @ (mixing @ components[:, needed])
        weights = (orthonormal @ components[:, needed]).reshape(times, pairs, needed.sum())

        variance_by_time = (weights**2 @ variances[needed]).sum(axis=1)
        last_needed = np.flatnonzero(variance_by_time > _NEGLIGIBLE**2).max(initial=-1)
        self.weights = (weights * scales)[: last_needed + 1]

    def step_back(self, path: Sequence[Linearized], dt: float) -> None:
        """Solve (1) back by ``dt``, and add to (2). ``path[i]`` holds after i sixths of the way."""
        first, middle, last = path[0], path[3], path[6]
        psi_first = self.basis
        slope_first = first.backward(psi_first)
        psi_last, _ = advance([point.backward for point in path], psi_first, slope_first, dt)
        self.basis = psi_last

        # Simpson's rule, with the middle from the cubic through both ends.
        slope_last = last.backward(psi_last)
        psi_middle = (psi_first + psi_last) / 2 + dt / 8 * (slope_first - slope_last)
        noise = first.noise(psi_first) + 4 * middle.noise(psi_middle) + last.noise(psi_last)
        integral = noise * dt / 6
        self.covariance[self.followed] += self.weights @ integral @ self.weights.transpose(0, 2, 1)

    def have_settled(self, now: Linearized) -> bool:
        """Return whether nothing is left but conserved quantities, which no noise changes."""
        slope = now.centred(now.backward(self.basis))
        return bool(np.trace(now.overlap(slope, slope)) < _SETTLED)


class _BackwardPass:
    """Takes the observables from the last recorded time back to 0, and chooses the steps."""

    def __init__(self, model: Model, last: StoredStep, times: NDArray[Any]) -> None:
        self.model = model
        self.times = times
        self.observables = _Observables(Events(Equations(model, last.spans)), times.size)
        self.time = float(times[-1])
        self.age = 0.0  # For how long the newest psi has been followed.

    def cross(self, stored: StoredStep) -> None:
        """Go back to the start of one step of the means, and stop at each recorded time in it."""
        observables = self.observables
        if stored.spans != observables.events.equations.spans:
            observables.move_to(Equations(self.model, stored.spans))
        equations = observables.events.equations
        step = Step(stored.start, stored.end, equations, tuple(stored.knots.T), on_edge=0.0)

        (now,) = self._linearized(step, np.array([self.time]))
        longest = math.inf
        if step.at_rest:
            longest = _MOST_LIFETIMES / max(equations.fastest_rate(now.p), _LEAST_RATE)
        while self.time > step.start:
            if self.time == self._next_recorded_time():
                observables.add(now)
                self.age = 0.0
            goal = max(step.start, self._next_recorded_time())
            now = self._go_back(step, now, goal, longest)

    def _next_recorded_time(self) -> float:
        unreached = self.observables.unreached
        return float(self.times[unreached - 1]) if unreached else -math.inf

    def _go_back(self, step: Step, now: Linearized, goal: float, longest: float) -> Linearized:
        """Go back to the time ``goal`` within ``step``, and return the equations there."""
        observables = self.observables
        left = self.time - goal
        self.time = goal
        while left > 0:
            observables.prune(now)
            have_decayed = observables.basis.size == 0
            if have_decayed or (step.at_rest and observables.have_settled(now)):
                # The rest of the way adds nothing, however long it is.
                return self._linearized(step, np.array([goal]))[0]
            most = min(_FIRST_STEP + self.age, longest)
            dt = left / math.ceil(left / most)
            if step.at_rest:
                path = [now] * 7
            else:
                sixths = goal + left - dt * np.arange(1, 7) / 6
                path = [now, *self._linearized(step, sixths)]
            observables.step_back(path, dt)
            now = path[-1]
            left -= dt
            self.age += dt
        return now

    def _linearized(self, step: Step, times: Array) -> list[Linearized]:
        """Return L and B at each of ``times``."""
        return [Linearized(self.observables.events, p) for p in step.read(np.asarray, times)]


def covariances(model: Model, history: Sequence[StoredStep], times: NDArray[Any]) -> Array:
    """Return the covariances [time, pair, pair] of the mean links between pairs of groups.

    ``history`` holds the steps of the means from 0 to the last of the increasing ``times``.
    """
    backward = _BackwardPass(model, history[-1], times)
    for stored in reversed(history):
        backward.cross(stored)
    return backward.observables.covariance
