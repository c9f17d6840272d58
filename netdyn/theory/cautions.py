"""Warnings for the theories that give each node its group's mean degree."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import softmax

from netdyn import rules
from netdyn._support import checks
from netdyn.model import Model, places
from netdyn.theory import joined_rules, walk

_Array = NDArray[np.float64]
# Degrees scatter by a link or two. A mean degree below this may be lost in that scatter.
_SMALL = 5.0
# A degree is far off if the scatter would raise it by a third, and to a tenth of a link at least.
_FACTOR, _FLOOR = 4 / 3, 0.1
# Under the step rule, a queue that lifts the degree by more than this leaves the plateau's k_bb
# about 10 % too high, or more.
_LONGEST_QUEUE = 5 / 3
# If one rate of cuts for all degrees moves the walk's mean by more than this share, a restricted
# degree can be off by 3 % or more.
_LARGEST_SHIFT = 0.015
_SETTLED = 0.05  # Links per step.
# A group that creates with a higher probability than this is still growing.
_STILL_CREATING = 0.55
# The estimate of the scatter looks at no more times and degrees than these.
_MOST_TIMES, _MOST_DEGREES = 50, 40


def _better(model: Model) -> str:
    return "netdyn.degree_resolved" if len(model.groups) <= 2 else "netdyn.simulate"


def _past_the_table(model: Model, k_to: ArrayLike) -> str:
    """Return a further sentence if a group with a custom rule has a degree that it lacks."""
    degrees = np.reshape(np.sum(k_to, axis=-1), (-1, len(model.groups)))
    for g, rule in joined_rules.of(model).items():
        if not all(map(rule.knows, degrees[:, g])):
            return (
                f" The rule's table ends at degree {rule.table_end}, and its last value was used "
                "beyond; give a function for every degree, in this process."
            )
    return ""


def if_impossible(user: str, model: Model, k_to: ArrayLike) -> bool:
    """Warn, and return True, if the groups cannot hold the mean links ``k_to[..., g, h]``."""
    room = places(model)
    most = np.fmax.reduce(np.reshape(k_to, (-1, *room.shape)), initial=0)
    over = most > room + 1e-6 * (1 + room)
    if over.any():
        g, h = np.argwhere(over)[0]
        checks.warn(
            f"{user} gives a node of group {model.names[g]!r} {most[g, h]:.4g} links to group "
            f"{model.names[h]!r}, where it can have only {room[g, h]:.0f}. The theory takes the "
            f"groups to be far larger than the degrees; for n={model.n} use {_better(model)}, "
            "and for the limit of large N raise n." + _past_the_table(model, k_to)
        )
    return bool(over.any())


def _exceeds(model: Model, g: int, k_to: _Array, c: _Array, bound: _Array) -> NDArray[np.bool_]:
    """Estimate whether scatter would lift the mean degree of group g above ``bound[time]``.

    A node's degree walks up and down by its own rule, and by its partners' moves, whose totals
    follow from ``k_to[time, g, h]`` and ``c[time, g]``. We share these out over the places and
    links of a group whose mean degree is ``bound``, and see if the walk settles higher still.

    ``made`` and ``cut`` repeat the rates of ``mean_field_equations``, and must follow any change.
    """
    linking, cutting = rules.acceptance(model.homophily, len(model.groups))
    free = np.maximum(places(model) - k_to, 0)
    pool = model.n if model.creation == "any" else np.maximum(free.sum(-1, keepdims=True), 1e-12)
    made = linking * free / pool
    # The first links of a group that has none would be of the kinds that are on offer.
    held = k_to + 1e-12 * places(model)
    cut = cutting * held / np.maximum(held.sum(-1, keepdims=True), 1e-300)
    others = np.array(model.sizes) / model.sizes[g]
    cutters = (1 - c) * (k_to.sum(-1) > 1e-6)
    # The links that a node of group g gains and loses in a step by its partners' moves.
    gained = (c * made[..., g]) @ others
    lost = (cutters * cut[..., g]) @ others

    k, most = np.arange(min(model.n, _MOST_DEGREES))[:, None], model.n - 1
    own = model.groups[g].creation_probability(k)
    up = own[:-1] * made[:, g].sum(-1) + gained * (most - k[:-1]) / np.maximum(most - bound, 1)
    down = (1 - own[1:]) * cut[:, g].sum(-1) + lost * k[1:] / bound
    odds = np.log(np.maximum(up, 1e-300) / np.maximum(down, 1e-12))
    # In the steady state P(k + 1) / P(k) = up / down.
    log_p = np.cumsum([np.zeros(len(c)), *odds], axis=0)
    mean_degree = k[:, 0] @ softmax(log_p, axis=0)
    return mean_degree > bound


def if_unreliable(
    user: str,
    model: Model,
    k_to: ArrayLike,
    c: ArrayLike,
    growth: Callable[[_Array], _Array] | None = None,
) -> None:
    """Warn if the means ``k_to[..., g, h]`` and ``c[..., g]`` are impossible, or too small.

    ``growth`` gives the links that each group gains per step, from one table ``k_to``.
    """
    if if_impossible(user, model, k_to):
        return
    count = len(model.groups)
    k_to, c = np.reshape(k_to, (-1, count, count)), np.reshape(c, (-1, count))
    for g, group in enumerate(model.groups):
        k = k_to[:, g].sum(axis=-1)
        # A degree may be small only because it is still growing.
        held = np.flatnonzero((k < _SMALL) & (c[:, g] < _STILL_CREATING))
        stride = 1 + held.size // _MOST_TIMES
        held = held[::-stride]  # The latest time comes first, and is the one that a warning quotes.
        if growth is not None:
            held = held[[growth(k_to[time])[g] < _SETTLED for time in held]]
        if not held.size:
            continue
        far = _exceeds(model, g, k_to[held], c[held], np.maximum(_FACTOR * k[held], _FLOOR))
        if far.any():
            checks.warn(
                f"{user} gives group {group.name!r}, with kappa={group.kappa:g}, a mean degree of "
                f"{k[held][far][0]:.2f}, which is probably far too low. The theory ignores how "
                f"degrees scatter, and so few links are lost in the scatter; use {_better(model)}."
            )
            return


def if_walk_is_rough(user: str, model: Model, k_to: _Array, c: list[float]) -> None:
    """Warn if degrees scatter too widely for others to cut every node's links at one rate."""
    u = float(np.average(c, weights=model.sizes))  # Links that others add to a node, per step.
    for group, k, creating in zip(model.groups, k_to.sum(axis=1), c, strict=True):
        if creating == 1:
            continue
        # The mean degree if there were no scatter.
        narrow = group.kappa * (1 / creating - 1) ** (1 / group.sigma)
        if group.kappa * min(1, group.sigma / 2) < _SMALL or k > _LONGEST_QUEUE * narrow:
            checks.warn(
                f"{user} with spread=True needs a kappa well above the scatter of the degrees, and "
                f"group {group.name!r} has kappa={group.kappa:g}, sigma={group.sigma:g} and a mean "
                f"degree of {k:.3g}; use netdyn.degree_resolved."
            )
            return
        d = 2 * creating + u - 1
        # Twenty times the queue's length holds its tail.
        degrees = walk.reach(group, k) + 20 * max(0, k - narrow)
        better = walk.mean_degree_with_cuts_by_link(group, u, d, degrees)
        if abs(k / better - 1) > _LARGEST_SHIFT:
            checks.warn(
                f"{user} with spread=True gives group {group.name!r} a mean degree of {k:.3g}, "
                "but its degrees scatter too widely for others to cut every node's links at one "
                "rate. At the settings tried, the result was still usually better than without "
                "spread, though not always if one group was small. Check it with "
                "netdyn.degree_resolved."
            )
            return
