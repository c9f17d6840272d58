"""The abstract and section 4 of the paper, derived again from its equations for large N."""

import numpy as np
import pytest
import sympy as sp
from algebra import RATES, delta, dx, dy, dz, f, h, k_a, k_b, vanishes, x, y, z
from numpy.testing import assert_allclose

import netdyn
from netdyn.theory.mean_field_equations import Equations

ratio, kappa, t = sp.symbols("R kappa t")
HALF = {delta: sp.Rational(1, 2), kappa: 10}
MODEL = netdyn.two_populations(delta=0.5, sigma=np.inf)
FINAL = netdyn.fixed_point(MODEL)
AT_FINAL = {x: FINAL.k_aa, y: FINAL.k_ab, z: FINAL.k_bb, f: FINAL.f, h: FINAL.h} | HALF


@pytest.fixture(scope="module")
def plateau():
    """The steady introverts, with f = 1 and k_b = kappa."""
    cross = (1 - delta) * (kappa - z)
    steady = [sp.cancel(rate.subs({f: 1, y: cross})) for rate in (dy, dz)]
    (state,) = sp.solve(steady, [z, h], dict=True)
    return state | {y: cross.subs(state)}


@pytest.fixture(scope="module")
def cross_shares():
    """k_ab / k_a and k_ab / k_b, where the links within each group are steady."""
    (from_a,) = sp.solve(dx.subs(x, 1 - y / (1 + delta)), y)
    (from_b,) = sp.solve(dz.subs(z, 1 - y / (1 - delta)), y)
    return from_a, from_b


def test_these_are_the_equations_that_the_package_solves():
    model = netdyn.two_populations(delta=0.5, sigma=3)
    point = {x: 70, y: 5, z: 2} | HALF
    point[f] = 1 / (1 + (k_a.subs(point) / 100) ** 3)
    point[h] = 1 / (1 + (k_b.subs(point) / 10) ** 3)
    rates = Equations(model).rates(np.array([70.0, 5, 2]))
    assert_allclose(rates, [float(rate) for rate in RATES.subs(point)])


def test_t1_is_half_of_what_the_abstract_prints():
    grown = dict(zip((x, y, z), t * RATES.subs({f: 1, h: 1}), strict=True))
    assert sp.solve(k_b.subs(grown) - kappa, t) == [kappa / 2]
    assert netdyn.crossover_times(MODEL).t1 == MODEL.kappa_b / 2


def test_the_cutting_term_of_the_intermediate_regime_has_a_minus_sign():
    source, cutting = (1 - delta**2) / 2 * (1 + h), y / k_b * (1 - h)
    assert vanishes(dy.subs(f, 1) - (source - cutting))
    assert not vanishes(dy.subs(f, 1) - (source + cutting))
    # The paper's next equation, for k_b, follows from the minus sign.
    printed = (delta - 1) / 2 + (5 - delta) / 2 * h - z / k_b * (1 - h)
    assert vanishes((dz + dy / (1 - delta)).subs(f, 1) - printed)


def test_plateau(plateau):
    assert vanishes(plateau[h] - (1 - delta) / 4)
    assert vanishes(plateau[z] - kappa / 2 * (1 - delta) ** 2 / (3 + delta))
    state = netdyn.plateau(MODEL)
    derived = [float(plateau[symbol].subs(HALF)) for symbol in (y, z, h)]
    assert_allclose([state.k_ab, state.k_bb, state.h], derived)


def test_the_printed_plateau_ratio_holds_only_for_equal_groups(plateau):
    theta = plateau[y] / plateau[z]
    assert vanishes(theta - (5 - delta) * (1 + delta) / (1 - delta))
    assert set(sp.solve(sp.cancel(theta / (5 - delta)) - 1, delta)) == {0}
    assert netdyn.plateau(MODEL).theta == pytest.approx(float(theta.subs(HALF)))


def test_half_of_all_updates_create_in_the_final_state():
    growth = (1 + delta) / 4 * dx + dy / 2 + (1 - delta) / 4 * dz
    assert vanishes(growth - ((1 + delta) * f + (1 - delta) * h - 1))
    assert_allclose([float(rate) for rate in RATES.subs(AT_FINAL)], 0, atol=1e-13)


def test_the_second_relation_has_minus_signs(cross_shares):
    sides = zip(cross_shares, (1 + delta, 1 - delta), (f, h), (k_a, k_b), strict=True)
    for derived, weight, c, k in sides:
        internal = weight * c / (2 * (1 - c))
        assert vanishes(derived - weight * (1 - internal))
        assert float((k * derived).subs(AT_FINAL)) == pytest.approx(FINAL.k_ab)
        assert float((k * weight * (internal + 1)).subs(AT_FINAL)) > 1.2 * FINAL.k_ab


def test_the_printed_quadratic_is_right(cross_shares):
    a = (1 + delta) * (3 + delta) - ratio * (1 - delta) * (3 - delta)
    b = (1 + delta) * (4 + delta) - 2 - ratio * (1 - delta) * (4 - delta)
    c = 2 * delta - ratio * (1 - delta)
    printed = a * f**2 - b * f + c
    from_a, from_b = cross_shares
    mismatch = (from_a - ratio * from_b).subs(h, (1 - (1 + delta) * f) / (1 - delta))
    factor = sp.cancel(sp.numer(sp.cancel(mismatch)) / printed)
    assert factor != 0
    assert not factor.has(f, ratio)
    # Here both roots are probabilities, and only one leaves h a probability too.
    other, physical = sorted(sp.solve(printed.subs(HALF | {ratio: sp.Rational(1, 10)}), f))
    assert 0 < other < physical < 1
    assert ((1 - (1 + delta) * other) / (1 - delta)).subs(HALF) > 1
    assert_allclose(FINAL.f, float(physical))


def test_identical_groups_share_links_by_size():
    common = {f: sp.Rational(1, 2), h: sp.Rational(1, 2), y: kappa * (1 - delta**2) / 2}
    right = common | {x: kappa * (1 + delta) / 2, z: kappa * (1 - delta) / 2}
    printed = common | dict.fromkeys((x, z), kappa * (1 + delta**2) / 2)
    assert all(vanishes(rate.subs(right)) for rate in [*RATES, k_a - kappa, k_b - kappa])
    assert not any(vanishes(rate.subs(printed)) for rate in (dx, dz, k_a - kappa, k_b - kappa))
    state = netdyn.fixed_point(netdyn.two_populations(1000, 0.5, 10, 10, np.inf))
    derived = [float(right[symbol].subs(HALF)) for symbol in (x, y, z)]
    assert_allclose([state.k_aa, state.k_ab, state.k_bb], derived)


def test_the_printed_state_of_equal_groups_is_right():
    cross = (1 + ratio - sp.sqrt(1 - ratio + ratio**2)) / 2
    state = {delta: 0, x: 1 - y, z: ratio - y}
    (chances,) = sp.solve([dx.subs(state), dz.subs(state)], [f, h], dict=True)
    assert vanishes(sp.numer(sp.cancel(dy.subs(state).subs(chances))).subs(y, cross))
    assert sp.limit(cross / (ratio - cross), ratio, 0) == 3
    final = netdyn.fixed_point(netdyn.two_populations(sigma=np.inf))
    assert final.k_ab == pytest.approx(100 * float(cross.subs(ratio, 0.1)))
