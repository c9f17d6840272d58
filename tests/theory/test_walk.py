"""The steady states with the spread of degrees, against algebra and the degree-resolved theory."""

import warnings

import numpy as np
import pytest
import sympy as sp
from sympy import Rational as R

import netdyn
from netdyn import Group, fixed_point, plateau, two_populations
from netdyn.theory import walk

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
Q = sp.Symbol("q")
# The sums of q**j and of (j + 1) q**j, over j from 0.
TAIL = sp.Matrix([1 / (1 - Q), sp.diff(1 / (1 - Q), Q)])


def exact_offset(c_mean, u, kappa):
    """Return the walk's mean less kappa under a step rule, with both tails summed to infinity."""
    d = 2 * c_mean + u - 1

    def ratio(k):
        here, above = (sp.Heaviside(kappa - degree, R(1, 2)) for degree in (k, k + 1))
        return (here + u) / (1 - above + d)

    middle = sp.floor(kappa)
    # Each tail's first term, and the ratio of its further ones.
    above = ratio(middle) * TAIL.subs(Q, ratio(middle + 1))
    below = TAIL.subs(Q, 1 / ratio(middle - 2)) / ratio(middle - 1)
    return middle - kappa + (above[1] - below[1]) / (1 + above[0] + below[0])


@pytest.mark.parametrize(
    ("c_mean", "u", "whole", "half"),
    [
        (R(1, 4), R(5, 8), R(83, 66), R(7, 6)),
        (R(1, 3), R(1, 2), R(11, 16), R(5, 8)),
        (R(2, 3), R(1, 2), R(-37, 40), R(-7, 8)),
    ],
)
def test_the_table_of_offsets(c_mean, u, whole, half):
    for kappa, offset in (R(80), whole), (R(161, 2), half):
        assert exact_offset(c_mean, u, kappa) == offset
        group = Group("g", 1, float(kappa), np.inf)
        # Cut off just past kappa, the sum rests on its geometric tail.
        for degrees in 83, 500:
            summed = walk.mean_degree(group, float(u), float(2 * c_mean + u - 1), degrees)
            assert summed.item() - float(kappa) == pytest.approx(float(offset), abs=1e-10)


def test_the_public_calls_have_those_offsets():
    model = two_populations(10**9, 0, 10**6, 40, np.inf)
    end = fixed_point(model, spread=True)
    offsets = plateau(model, spread=True).k_b - 40, end.k_b - 40, end.k_a - 10**6
    assert offsets == pytest.approx([83 / 66, 11 / 16, -37 / 40], abs=1e-3)


def gaps(kappa_a, kappa_b, delta, sigma):
    """Return the gaps [spread, ...] in the plateau's k_bb and k_b, and in the final degrees."""
    found = []
    for kappa, method, names in (
        (np.inf, plateau, ["k_bb", "k_b"]),
        (kappa_a, fixed_point, ["k_aa", "k_ab", "k_bb", "k_a", "k_b"]),
    ):
        model = two_populations(10**8, delta, kappa, kappa_b, sigma)
        end = 60 + 12 * kappa_b + (2 * kappa_a if method is fixed_point else 0)
        resolved = netdyn.degree_resolved(model, times=[end])
        states = [method(model, spread=spread) for spread in (False, True)]
        found += [[getattr(s, name) / resolved[name].item() - 1 for s in states] for name in names]
    return np.abs(found).T


@pytest.mark.slow
@pytest.mark.parametrize(("low", "high", "bound"), [(5, 10, 0.03), (10, 16, 0.01)])
def test_a_scan_against_the_degree_resolved_theory(low, high, bound):
    warnings.filterwarnings("ignore", ".*probably far too low")
    random, found = np.random.default_rng(low), []
    for kappa_b in low, *random.uniform(low, high, 3):
        sigma = 5 / random.uniform(0, 1)
        found.append(
            gaps(kappa_b * random.uniform(2, 6), kappa_b, random.uniform(-0.5, 0.5), sigma)
        )
    printed, mended = np.max(found, axis=0)
    assert mended[1:].max() < bound < printed[1:].max()
    assert mended[0] < 0.1


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        (plateau, {"kappa_b": 4}),
        (fixed_point, {"kappa_b": 4}),
        (fixed_point, {"kappa_b": 5, "sigma": 1}),
        (plateau, {"delta": 0.9}),
    ],
)
def test_a_kappa_that_is_too_small_names_the_better_theory(method, settings):
    with pytest.warns(UserWarning, match="spread=True.*'b'.*degree_resolved"):
        method(two_populations(10**4, **settings), spread=True)


def largest_final_gap(model):
    state = fixed_point(model, spread=True)
    resolved = netdyn.degree_resolved(model, times=[10**6])
    return max(abs(getattr(state, k) / resolved[k].item() - 1) for k in ("k_aa", "k_ab", "k_bb"))


@pytest.mark.parametrize(
    ("settings", "minority"), [((-0.8, 20, 6, np.inf), "a"), ((0.9, 6, 20, 5), "b")]
)
def test_a_sociable_minority_warns_where_the_walk_is_far_off(settings, minority):
    with pytest.warns(UserWarning, match=f"'{minority}'.*at one rate.*degree_resolved"):
        assert largest_final_gap(two_populations(10**8, *settings)) > 0.03


def test_the_walk_stays_quiet_where_it_is_good():
    assert largest_final_gap(two_populations(10**8, -0.5, 20, 6, np.inf)) < 0.03
    for delta in -0.8, 0.95:
        fixed_point(two_populations(10**8, delta, sigma=np.inf), spread=True)
    with pytest.warns(UserWarning, match="not always if one group was small"):
        fixed_point(two_populations(10**8, -0.95, sigma=np.inf), spread=True)


def plateau_gaps(model, end):
    """Return, by degree, the relative gaps without and with spread."""
    resolved = netdyn.degree_resolved(model, times=[end])
    states = [plateau(model, spread=spread) for spread in (False, True)]
    return {
        name: [getattr(state, name) / resolved[name].item() - 1 for state in states]
        for name in ("k_ab", "k_bb", "k_b")
    }


def test_a_warned_correction_can_be_far_better_than_none():
    with pytest.warns(UserWarning, match="at one rate.*usually better than without spread"):
        gaps = plateau_gaps(two_populations(10**8, 0.2, np.inf, 5), 120)
    assert all(abs(mended) < abs(printed) / 5 for printed, mended in gaps.values())


@pytest.mark.slow
def test_a_large_majority_of_extroverts_warns_and_spoils_k_bb_alone():
    with pytest.warns(UserWarning, match="spread=True.*'b'.*degree_resolved"):
        gaps = plateau_gaps(two_populations(10**8, 0.75, np.inf, 10, np.inf), 700)
    assert gaps["k_bb"] == pytest.approx([-0.33, 0.15], abs=0.01)
    assert abs(gaps["k_ab"][1]) < 0.01 and abs(gaps["k_b"][1]) < 0.01


def test_cuts_by_link_are_exact_for_one_large_population():
    """A single population has one kind of link, and gains and loses half a link through others."""
    group = Group("all", 10**8, 4, 2)
    resolved = netdyn.degree_resolved(netdyn.Model([group]), times=[10**6]).k.item()
    by_link = walk.mean_degree_with_cuts_by_link(group, 0.5, 0.5, 300)
    assert by_link == pytest.approx(resolved, rel=1e-4)
    assert walk.mean_degree(group, 0.5, 0.5, 300).item() != pytest.approx(resolved, rel=1e-2)


@pytest.mark.parametrize("method", [plateau, fixed_point])
def test_spread_sweeps_and_replays(method):
    model = two_populations()
    fixed = netdyn.sweep(model, {"kappa_b": [8, 10]}, method=method, spread=True)
    both = netdyn.sweep(model, {"spread": [False, True]}, method=method)
    assert both.k_b.values.tolist() == [method(model).k_b, method(model, spread=True).k_b]
    assert fixed.k_b[1] == both.k_b[1] > both.k_b[0]
    assert all(netdyn.replay(result).identical(result) for result in (fixed, both))
    with pytest.raises(TypeError, match="spread='no'"):
        method(model, spread="no")
