"""The master equation of one node's links, on a window that follows the probability."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn import rules
from netdyn._support import checks, machine
from netdyn.inputs.starts import Start
from netdyn.model import Model, places, require

Array = NDArray[np.float64]
# The numbers of links to each group that a window covers.
Spans = tuple[range, ...]

# A row or column of a window that holds less probability than this counts as empty.
_EMPTY = 1e-12
_BYTES_PER_CELL = 400


def treatable(model: Model, user: str) -> Model:
    """Return ``model`` if these equations describe it, and refuse it in the name of ``user``."""
    require(model, user, uniform=True)
    count = len(model.groups)
    if count > 2:
        raise ValueError(
            f"{user} treats one or two groups, and model has {count}: "
            f"{checks.brief(model.names)}; use netdyn.simulate, or netdyn.mean_field for the means."
        )
    return model


def carried(
    values: Array, old: Sequence[Spans], new: Sequence[Spans], mode: Any = "constant"
) -> list[Array]:
    """Return ``values[state, ...]`` on each of the ``new`` spans, cut or padded by ``mode``."""
    parts, rest = [], values.shape[1:]
    for before, after in zip(old, new, strict=True):
        shape, padding, kept = tuple(map(len, before)), [], []
        size = math.prod(shape)
        part = values[:size].reshape(shape + rest)
        values = values[size:]
        for was, now in zip(before, after, strict=True):
            padding.append((max(was.start - now.start, 0), max(now.stop - was.stop, 0)))
            skipped = max(now.start - was.start, 0)
            kept.append(slice(skipped, skipped + len(now)))
        if np.any(padding):
            part = np.pad(part, padding + [(0, 0)] * len(rest), mode)
        parts.append(part[tuple(kept)].reshape(math.prod(map(len, after)), *rest))
    return parts


class _Window:
    """The states that are kept for the nodes of group ``g``, and the rates of their moves.

    Axis h counts a node's links to group h. The rate tables are flat over the states, with one
    row for each move: first gaining a link to each group, then losing one.
    """

    def __init__(self, model: Model, g: int, spans: Spans) -> None:
        self.spans = spans
        self.shape = tuple(map(len, spans))
        self.size = math.prod(self.shape)
        self.strides = [math.prod(self.shape[h + 1 :]) for h in range(len(spans))]
        self.places = list(map(int, places(model)[g]))

        first, last = (np.array([[span[end]] for span in spans]) for end in (0, -1))
        self.links = np.indices(self.shape).reshape(len(spans), -1) + first
        self.degree = self.links.sum(axis=0)
        lowest = int(first.sum())
        c = model.groups[g].creation_probability(np.arange(lowest, last.sum() + 1))
        self.c = c[self.degree - lowest]

        free = np.array(self.places, dtype=float)[:, None] - self.links
        pool = model.n if model.creation == "any" else np.maximum(free.sum(axis=0), 1)
        cutting = (1 - self.c) / np.maximum(self.degree, 1)
        own = np.vstack([self.c * free / pool, cutting * self.links])
        own *= rules.acceptance(model.homophily, len(spans))[:, g].reshape(-1, 1)
        # Partners act on each free place and on each link.
        targets = np.vstack([free, self.links])
        self.averaged = np.vstack([own, targets])
        # A move out of the window is blocked, so what would leave piles up on the edge.
        inside = np.vstack([self.links < last, self.links > first])
        self.own, self.targets = own * inside, targets * inside

    def rates(self, partners: Array) -> Array:
        """Return the rate of each move from each state, given the partners' rates per target."""
        rates = partners[:, None] * self.targets
        rates += self.own
        return rates

    def change(self, p: Array, partners: Array, out: Array) -> None:
        """Write the time derivative of the probabilities ``p`` into ``out``."""
        flows = self.rates(partners)
        flows *= p
        np.negative(flows.sum(axis=0), out=out)
        for h, stride in enumerate(self.strides):
            out[stride:] += flows[h, :-stride]
            out[:-stride] += flows[len(self.strides) + h, stride:]

    def survey(self, p: Array) -> tuple[Spans, float]:
        """Return the spans that suit ``p``, and the most probability on an edge that cuts it."""
        spans, on_edge = [], 0.0
        for h, (span, most) in enumerate(zip(self.spans, self.places, strict=True)):
            marginal = np.bincount(self.links[h] - span.start, p)
            if span[0] > 0:
                on_edge = max(on_edge, marginal[0])
            if span[-1] < most:
                on_edge = max(on_edge, marginal[-1])
            low, high = span.start + np.flatnonzero(marginal > _EMPTY)[[0, -1]]
            # An edge stays put while its margin is reasonable, since moving it costs new tables.
            margin = 3 + (high - low) // 16
            start = span[0] if 0 < low - span[0] <= 2 * margin else max(low - margin, 0)
            end = span[-1] if 0 < span[-1] - high <= 2 * margin else min(high + margin, most)
            spans.append(range(start, end + 1))
        return tuple(spans), on_edge


class Equations:
    """The equations of all groups. A state is their windows' probabilities, end to end."""

    def __init__(self, model: Model, spans: Sequence[Spans]) -> None:
        cells = sum(math.prod(map(len, window)) for window in spans)
        machine.require_memory(
            _BYTES_PER_CELL * cells,
            f"Widening the degree-resolved theory to {cells:,} states",
            "Lower kappa or t_max, or use netdyn.mean_field.",
        )
        self.model = model
        self.spans = list(spans)
        self.windows = [_Window(model, g, window) for g, window in enumerate(spans)]
        self.degree_count = 1 + int(max(window.degree[-1] for window in self.windows))
        ends = accumulate(window.size for window in self.windows)
        self.parts = [
            (w, slice(end - w.size, end)) for w, end in zip(self.windows, ends, strict=True)
        ]

    @classmethod
    def holding(cls, model: Model, start: Start | None) -> tuple["Equations", Array]:
        """Return the equations on the least spans that hold a network, and its state."""
        count = len(model.groups)
        if start is None:
            return cls(model, [(range(1),) * count] * count), np.ones(count)
        groups = start.links_to_groups()
        new = cls(model, [tuple(map(range, k.min(axis=0), k.max(axis=0) + 1)) for k in groups])
        shares = [
            np.bincount((k - k.min(axis=0)) @ window.strides, minlength=window.size) / len(k)
            for k, window in zip(groups, new.windows, strict=True)
        ]
        return new, np.concatenate(shares)

    def partners(self, state: Array) -> Array:
        """Return the rates, per free place and per link, at which group g's partners act."""
        count = len(self.windows)
        means = np.array([window.averaged @ state[part] for window, part in self.parts])
        moves, targets = means[:, : 2 * count], means[:, 2 * count :]
        # No node acts on one target faster than once per step, however rounding treats a 0/0.
        rates = np.minimum(np.maximum(moves, 0) / np.maximum(targets, 1e-300), 1)
        # What h does towards g is what g undergoes from h.
        return rates.reshape(count, 2, count).T.reshape(count, -1)

    def change(self, state: Array) -> Array:
        """Return the time derivative of ``state``."""
        out = np.empty_like(state)
        for (window, part), partners in zip(self.parts, self.partners(state), strict=True):
            window.change(state[part], partners, out[part])
        return out

    def fastest_rate(self, state: Array) -> float:
        """Return the highest rate at which any kept state is left."""
        pairs = zip(self.windows, self.partners(state), strict=True)
        return max(window.rates(partners).sum(axis=0).max() for window, partners in pairs)

    def survey(self, state: Array) -> tuple[list[Spans], float]:
        """Return the spans that suit ``state``, and the most probability on a cutting edge."""
        found = [window.survey(state[part]) for window, part in self.parts]
        return [spans for spans, _ in found], max(on_edge for _, on_edge in found)

    def core(self, state: Array, least: float) -> list[Spans]:
        """Return the spans of the rows and columns that hold over ``least``, and one beyond."""
        found = []
        for window, part in self.parts:
            p, spans = state[part].reshape(window.shape), []
            for h, span in enumerate(window.spans):
                held = np.flatnonzero(p.swapaxes(0, h).reshape(len(span), -1).sum(axis=1) > least)
                spans.append(span[max(held[0] - 1, 0) : held[-1] + 2])
            found.append(tuple(spans))
        return found

    def moved(self, spans: Sequence[Spans], state: Array) -> tuple["Equations", Array]:
        """Return the equations on other spans, and ``state`` as they hold it."""
        new = Equations(self.model, spans)
        return new, np.concatenate([p / p.sum() for p in carried(state, self.spans, spans)])

    def means(self, state: Array) -> Array:
        """Return each group's mean links to each group and, in a last column, its mean c."""
        return np.array([[*w.links @ state[part], w.c @ state[part]] for w, part in self.parts])

    def degrees(self, state: Array) -> Array:
        """Return the probabilities [group, degree], up to the highest degree that is kept."""
        length = self.degree_count
        return np.array([np.bincount(w.degree, state[part], length) for w, part in self.parts])
