"""Closed forms for the three regimes of two groups, from the mean field for large N.

They describe the paper's model, and refuse one with homophily. Each warns, as the mean field
does, of degrees that the groups cannot hold or that are too small to be trusted.
"""

import math
import sys
from dataclasses import dataclass

from scipy.optimize import brentq
from scipy.special import expit

from netdyn._support import checks
from netdyn.model import Group, Model, k_to_of, require
from netdyn.theory import cautions, walk

_LARGEST_LOG = math.log(sys.float_info.max)
# Beyond this imbalance h, which is found from f by dividing by 1 - delta, would lose digits.
_LOPSIDED = 0.9
# With sigma or 1 - |delta| below this, rounding f leaves fewer than four digits in the degrees.
_SMALLEST = 1e-11


@dataclass(frozen=True)
class EarlySlopes:
    """Growth of the degrees while nobody cuts.

    Attributes
    ----------
    k_aa, k_ab, k_bb, k_a, k_b : float
        Slopes, in links per time step.
    theta : float
        The ratio k_ab / k_bb.
    """

    k_aa: float
    k_ab: float
    k_bb: float
    k_a: float
    k_b: float
    theta: float


@dataclass(frozen=True)
class CrossoverTimes:
    """The ends of the early and the intermediate regime, in time steps.

    Attributes
    ----------
    t1 : float
        When the introverts reach their preferred degree: kappa_b / 2.
    t1_finite : float
        The same in the mean field's ``"finite"`` form; ``inf`` if kappa_b >= N - 1.
    t2 : float
        When the extroverts reach theirs, to leading order: kappa_a / (1 + delta).
    t2_corrected : float
        The same, counting the cross links that they hold on the plateau. This is the paper's own
        condition, its equation (31), before it drops those links for kappa_b << kappa_a.
    """

    t1: float
    t1_finite: float
    t2: float
    t2_corrected: float


@dataclass(frozen=True)
class Plateau:
    """The introverts' steady state while the extroverts still only create.

    Attributes
    ----------
    k_ab, k_bb, k_b : float
        Mean degrees, in links.
    h : float
        An introvert's probability of creating.
    theta : float
        The ratio k_ab / k_bb.
    """

    k_ab: float
    k_bb: float
    k_b: float
    h: float
    theta: float


@dataclass(frozen=True)
class FixedPoint:
    """The final state.

    Attributes
    ----------
    k_aa, k_ab, k_bb, k_a, k_b : float
        Mean degrees, in links.
    f, h : float
        The probabilities of creating in groups a and b.
    theta : float
        The ratio k_ab / k_bb.
    """

    k_aa: float
    k_ab: float
    k_bb: float
    k_a: float
    k_b: float
    f: float
    h: float
    theta: float


def early_slopes(model: Model) -> EarlySlopes:
    """Return the slopes with which the degrees leave the empty network.

    Parameters
    ----------
    model : Model
        Two groups whose isolated nodes always create. Only ``delta`` affects the result.
    """
    for group in require(model, "early_slopes", pair=True, uniform=True, neutral=True).groups:
        c_0 = float(group.creation_probability(0))
        if c_0 < 1:
            raise ValueError(
                f"early_slopes needs c(0) = 1, and model gives group {group.name!r} "
                f"c(0) = {c_0:g} with kappa={group.kappa:g}; use netdyn.mean_field."
            )
    delta = model.delta
    slopes = 1 + delta, 1 - delta**2, 1 - delta
    cautions.if_impossible("early_slopes, in one step,", model, k_to_of(model, slopes))
    return EarlySlopes(*slopes, k_a=2.0, k_b=2.0, theta=1 + delta)


def _log_degree(group: Group, c: float) -> float:
    """Return the logarithm of the degree at which ``group`` creates with probability ``c``."""
    return math.log(group.kappa) + math.log(1 / c - 1) / group.sigma


def _degree(group: Group, c: float, u: float | None = None) -> float:
    """Return the mean degree at which ``group`` creates with the mean probability ``c``.

    Given ``u``, the rate at which others add links to a node, it is that of the node's walk. Others
    then cut at the rate that balances: c + u = 1 - c + d.
    """
    log_factor = math.log(1 / c - 1) / group.sigma
    if max(log_factor, _log_degree(group, c)) > _LARGEST_LOG:
        raise ValueError(
            f"sigma={group.sigma:g} is so small that group {group.name!r} would need more than "
            f"1e308 links to create with the probability {c:.3g}; raise sigma, or use "
            "netdyn.mean_field."
        )
    k = group.kappa * (1 / c - 1) ** (1 / group.sigma)
    if u is None:
        return k
    return walk.mean_degree(group, u, 2 * c + u - 1, walk.reach(group, k)).item()


def _caution(user: str, model: Model, degrees: list[float], c: list[float], spread: bool) -> None:
    k_to = k_to_of(model, degrees)
    if not spread:
        cautions.if_unreliable(user, model, k_to, c)
    elif not cautions.if_impossible(user, model, k_to):
        cautions.if_walk_is_rough(user, model, k_to, c)


def _plateau(
    model: Model, user: str, *, rigid: bool, spread: bool = False
) -> tuple[Plateau, float]:
    """Return the plateau and the time of its end, or refuse a model that has none.

    With ``rigid`` the introverts follow the step rule, whatever their ``sigma``.
    """
    a, b = require(model, user, pair=True, uniform=True, fermi=True, neutral=True).groups
    delta = model.delta
    h = (1 - delta) / 4
    if 0 < b.kappa < a.kappa and (rigid or _log_degree(b, h) < math.log(a.kappa)):
        gained = (1 + delta) / 2 + (1 - delta) / 2 * h if spread else None
        k_b = b.kappa if rigid else _degree(b, h, gained)
        k_bb = k_b * (1 - delta) ** 2 / (2 * (3 + delta))
        k_ab = (1 - delta) * (k_b - k_bb)
        end = (a.kappa - k_ab / (1 + delta)) / (1 + delta)
        if end > b.kappa / 2:
            return Plateau(k_ab, k_bb, k_b, h, theta=k_ab / k_bb), end
    raise ValueError(
        f"{user} needs an intermediate regime, in which group b is full and group a still "
        f"grows, and model has none at kappa_a={a.kappa:g}, kappa_b={b.kappa:g}, "
        f"delta={delta:g}, sigma={b.sigma:g}; give a kappa_b above 0 and a kappa_a well above "
        "it, or use netdyn.mean_field."
    )


def crossover_times(model: Model) -> CrossoverTimes:
    """Return the times t1 and t2 that separate the three regimes.

    Parameters
    ----------
    model : Model
        Two groups with the paper's rule, and kappa_a far enough above kappa_b > 0 for t2 to
        come after t1. The crossovers are sharp only for a step rule, so the times are those of
        ``sigma=inf`` whatever the model's ``sigma``.
    """
    state, end = _plateau(model, "crossover_times", rigid=True)
    # Extroverts with no limit never arrive, in a network of any size.
    k_aa = (1 + model.delta) * end if end < math.inf else 0
    k_to = k_to_of(model, [k_aa, state.k_ab, state.k_bb])
    cautions.if_unreliable("crossover_times", model, k_to, [1, state.h])
    filled = model.kappa_b / (model.n - 1)
    return CrossoverTimes(
        t1=model.kappa_b / 2,
        t1_finite=-model.n / 2 * math.log1p(-filled) if filled < 1 else math.inf,
        t2=model.kappa_a / (1 + model.delta),
        t2_corrected=end,
    )


def plateau(model: Model, *, spread: bool = False) -> Plateau:
    """Return the state that the introverts approach between t1 and t2.

    ``h`` and ``theta`` depend on ``delta`` alone. The degrees depend on the model's ``sigma``
    too, through k_b = kappa_b (1 / h - 1) ** (1 / sigma); ``sigma=inf`` gives the paper's values.

    The balances assume that an introvert's mix of links does not depend on its degree, also with
    ``spread``. That needs a ``kappa_b`` that is large beside the introverts' excess of links,
    which grows as ``h`` falls. At ``kappa_b=10`` a large network's ``theta`` is within 1 % for
    equal groups, 3 % higher at ``delta=0.5``, and 16 % higher at ``delta=0.75``.

    Parameters
    ----------
    model : Model
        As in :func:`crossover_times`. The extroverts are taken never to cut, which is exact for
        ``kappa_a=inf``.
    spread : bool
        Take k_b from the random walk of one node's degree, which counts its queue of unwanted
        links. It warns if kappa is below 5, or too small beside the scatter. At the settings
        tried, k_b and k_ab were better for it, even where it warned. But with a large majority of
        extroverts k_bb comes out too high. Under the step rule with ``kappa_b=10``, it is about a
        sixth too high at ``delta=0.75``. At 0.9 it is worse than without ``spread``. Both calls
        warn, but under a soft rule one may not: with ``sigma=2``, ``kappa_b=5`` and
        ``delta=0.75``, k_bb is 19 % too high, against 8 % too low without ``spread``.
    """
    spread = checks.truth("spread", spread)
    state, _ = _plateau(model, "plateau", rigid=False, spread=spread)
    _caution("plateau", model, [0, state.k_ab, state.k_bb], [1, state.h], spread)
    return state


def _physical_root(delta: float, kappa_a: float, kappa_b: float) -> float:
    """Return f for a step rule: the root of A f^2 - B f + C that leaves no degree negative."""
    # The paper's coefficients are multiplied through, so that no ratio of kappas overflows.
    one, ratio = kappa_a / max(kappa_a, kappa_b), kappa_b / max(kappa_a, kappa_b)
    a = one * (1 + delta) * (3 + delta) - ratio * (1 - delta) * (3 - delta)
    b = one * ((1 + delta) * (4 + delta) - 2) - ratio * (1 - delta) * (4 - delta)
    c = one * 2 * delta - ratio * (1 - delta)
    root = math.sqrt(b * b - 4 * a * c)
    # Two ways to write one root. The second stays accurate where A passes through zero.
    return (b + root) / (2 * a) if b > 0 else 2 * c / (b - root)


def _final_state(a: Group, b: Group, delta: float, spread: bool) -> FixedPoint:
    """Return the fixed point, found through the first group's probability of creating."""
    gained = 0.5 if spread else None  # Half of all updates create.
    # At these values of f, group b or group a has no cross links left.
    lowest, highest = 1 / (3 - delta), 2 / (3 + delta)

    def balance(f: float) -> tuple[float, float, float]:
        """Return h, and k_ab / k_a and k_ab / k_b, if links within the groups are steady."""
        h = (1 - (1 + delta) * f) / (1 - delta)
        from_a = (1 + delta) * (3 + delta) * (highest - f) / (2 * (1 - f))
        from_b = (1 + delta) * (3 - delta) * (f - lowest) / (2 * (1 - h))
        return h, from_a, from_b

    def mismatch(f: float) -> float:
        """Return k_ab as group a counts it less k_ab as group b does, over k_a + k_b."""
        h, from_a, from_b = balance(f)
        log_ratio = _log_degree(a, f) - _log_degree(b, h)
        if spread:
            log_ratio = math.log(_degree(a, f, gained) / _degree(b, h, gained))
        return expit(log_ratio) * from_a - expit(-log_ratio) * from_b

    if a.sigma == b.sigma == math.inf and not spread:
        f = _physical_root(delta, a.kappa, b.kappa)
    else:
        f = brentq(mismatch, lowest, highest, xtol=1e-16)
    h, from_a, from_b = balance(f)
    k_a, k_b = _degree(a, f, gained), _degree(b, h, gained)
    k_aa = k_a * (1 + delta) * f / (2 * (1 - f))
    k_bb = k_b * (1 - delta) * h / (2 * (1 - h))
    # The smaller of the two shares is a difference of nearly equal numbers.
    k_ab = k_a * from_a if from_a > from_b else k_b * from_b
    return FixedPoint(k_aa, k_ab, k_bb, k_a, k_b, f, h, theta=k_ab / k_bb)


def _exchanged(state: FixedPoint) -> FixedPoint:
    """Return the state with the names of the two groups exchanged."""
    return FixedPoint(
        k_aa=state.k_bb,
        k_ab=state.k_ab,
        k_bb=state.k_aa,
        k_a=state.k_b,
        k_b=state.k_a,
        f=state.h,
        h=state.f,
        theta=state.k_ab / state.k_aa,
    )


def fixed_point(model: Model, *, spread: bool = False) -> FixedPoint:
    """Return the stationary state of the mean field for large N.

    It is unique, and both groups keep creating and cutting in it, whichever has the larger
    ``kappa``. For ``sigma=inf`` it comes from the paper's quadratic, and otherwise from a root
    search.

    Parameters
    ----------
    model : Model
        Two groups with the paper's rule, and preferred degrees that are finite and above 0.
    spread : bool
        Take k_a and k_b from the walk, as in :func:`plateau`, and with the same assumption about
        the mix of links. The walk also lets others cut a node's links at one rate, whatever its
        degree. That fails where degrees scatter widely, and it warns if this shortcut moves a
        group's mean degree by more than 1.5 %. Up to there the degrees are within about 4 % of
        those of :func:`degree_resolved`. Beyond, at the settings tried, the result was still
        usually better than without ``spread``. It can be worse for a small minority that prefers
        many links.
    """
    a, b = require(model, "fixed_point", pair=True, uniform=True, fermi=True, neutral=True).groups
    if not (0 < a.kappa < math.inf and 0 < b.kappa < math.inf):
        raise ValueError(
            f"fixed_point needs both groups to create and to cut, and model has "
            f"kappa_a={a.kappa:g}, kappa_b={b.kappa:g}; give finite values above 0, or use "
            "netdyn.mean_field."
        )
    delta, spread = model.delta, checks.truth("spread", spread)
    if min(a.sigma, b.sigma, 1 - abs(delta)) < _SMALLEST:
        raise ValueError(
            f"fixed_point would lose its answer to rounding at sigma={min(a.sigma, b.sigma):g} and "
            f"delta={delta!r}; keep both sigma and 1 - |delta| above {_SMALLEST:g}."
        )
    if delta > _LOPSIDED:
        state = _exchanged(_final_state(b, a, -delta, spread))
    else:
        state = _final_state(a, b, delta, spread)
    degrees = [state.k_aa, state.k_ab, state.k_bb]
    _caution("fixed_point", model, degrees, [state.f, state.h], spread)
    return state
