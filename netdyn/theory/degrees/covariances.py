"""The covariances of the link counts, by following observables backwards in time."""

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

# What is left out of the observables, relative to their spread among independent nodes.
_NEGLIGIBLE = 3e-4
# Rows and columns of a window with less probability than this add no noise to speak of.
_RARE = 1e-6


@dataclass(frozen=True)
class Kept:
    """A step of the means on its likely states, and without the tables of its equations."""

    start: float
    end: float
    spans: Sequence[Spans]
    knots: Array

    @classmethod
    def of(cls, step: Step) -> "Kept":
        """Return what the covariances need of ``step``."""
        spans = step.equations.core(step.knots[0] + step.knots[2], _RARE)
        knots = np.vstack(carried(np.column_stack(step.knots), step.equations.spans, spans))
        return cls(step.start, step.end, spans, knots)


class _Observables:
    """The observables of all later times, followed backwards, and their covariances so far.

    They soon become mixtures of a few slow modes, so only a basis of those is followed.
    """

    def __init__(self, events: Events, times: int) -> None:
        pairs = events.links.shape[1]
        self.events = events
        self.covariance = np.zeros((times, pairs, pairs))
        self.scales = np.ones((times, pairs, 1))
        # The observables [time, pair, direction] from the time with the index ``first`` on.
        self.first, self.weights = times, np.zeros((0, pairs, 0))
        self.basis = np.zeros((events.size, 0))

    def move_to(self, equations: Equations) -> None:
        """Carry the basis over to the windows of ``equations``."""
        parts = carried(self.basis, self.events.equations.spans, equations.spans, "edge")
        self.basis, self.events = np.vstack(parts), Events(equations)

    def add(self, now: Linearized) -> None:
        """Begin to follow the links of the next earlier time."""
        links = now.centred(self.events.links)
        spread = np.sqrt(np.diag(now.overlap(links, links)))
        self.first -= 1
        self.scales[self.first, :, 0] = np.maximum(spread, 1e-3 / self.events.sizes.sum() ** 0.5)
        self.basis = np.hstack([links, self.basis])
        self.weights = np.pad(self.weights, [(1, 0), (0, 0), (spread.size, 0)])
        self.weights[0, :, : spread.size] = np.eye(spread.size)

    def prune(self, now: Linearized) -> None:
        """Keep only the directions that some observable needs, and the times that need any."""
        basis, scales = now.centred(self.basis), self.scales[self.first :][: len(self.weights)]
        weights = (self.weights / scales).reshape(scales.size, basis.shape[1])
        rest, sizes, turn = np.linalg.svd(weights, full_matrices=False)
        mixing = turn.T * sizes
        squares, directions = np.linalg.eigh(mixing.T @ now.overlap(basis, basis) @ mixing)
        needed = squares > _NEGLIGIBLE**2
        self.basis = basis @ (mixing @ directions[:, needed])
        weights = (rest @ directions[:, needed]).reshape(*scales.shape[:2], needed.sum())
        (alive,) = np.nonzero((weights**2 @ squares[needed]).sum(axis=1) > _NEGLIGIBLE**2)
        self.weights = (weights * scales)[: alive.max(initial=-1) + 1]

    def step_back(self, step: Step, time: float, dt: float, now: Linearized) -> Linearized:
        """Go from ``time`` to ``time - dt``, collect the noise on the way, and return the end."""
        path = [now] * 7
        if step.end < math.inf:
            states = step.read(np.asarray, time - dt * np.arange(1, 7) / 6)
            path[1:] = [Linearized(self.events, p) for p in states]
        first, slope = self.basis, now.backward(self.basis)
        self.basis, _ = advance([point.backward for point in path], first, slope, dt)
        # Simpson's rule, with the middle from the cubic through both ends.
        middle = (first + self.basis) / 2 + dt / 8 * (slope - path[6].backward(self.basis))
        noise = now.noise(first) + 4 * path[3].noise(middle) + path[6].noise(self.basis)
        added = self.weights @ (noise * dt / 6) @ self.weights.transpose(0, 2, 1)
        self.covariance[self.first :][: len(added)] += added
        return path[6]

    def settled(self, now: Linearized) -> bool:
        """Return whether nothing is left but what conservation fixes."""
        slope = now.centred(now.backward(self.basis))
        return bool(np.trace(now.overlap(slope, slope)) < 1e-12)


def covariances(model: Model, history: Sequence[Kept], times: NDArray[Any]) -> Array:
    """Return the covariances [time, pair, pair] of the basic observables."""
    followed = _Observables(Events(Equations(model, history[-1].spans)), times.size)
    time, age = float(times[-1]), 0.0
    for kept in reversed(history):
        if kept.spans != followed.events.equations.spans:
            followed.move_to(Equations(model, kept.spans))
        equations, at_rest = followed.events.equations, kept.end == math.inf
        step = Step(kept.start, kept.end, equations, tuple(kept.knots.T), 0.0)
        now = Linearized(followed.events, step.read(np.asarray, np.array([time]))[0])
        longest = 5 / max(equations.fastest_rate(now.p), 1e-3) if at_rest else math.inf
        while time > kept.start:
            if followed.first and time == times[followed.first - 1]:
                followed.add(now)
                age = 0.0
            goal = max(kept.start, times[followed.first - 1] if followed.first else 0)
            left = time - goal
            while left > 0:
                followed.prune(now)
                if not followed.basis.size or (at_rest and followed.settled(now)):
                    break
                # The fast modes of a new observable need short steps until they have died away.
                dt = left / math.ceil(left / min(0.75 + age, longest))
                now = followed.step_back(step, goal + left, dt, now)
                left, age = left - dt, age + dt
            time = goal
            if left and time > kept.start:
                now = Linearized(followed.events, step.read(np.asarray, np.array([time]))[0])
    return followed.covariance
