"""The exact and the reduced master equation, against known answers and the simulation."""

import json

import numpy as np
import pytest
import reference
import sympy
from numpy.testing import assert_allclose
from scipy.stats import chi2

import netdyn
from netdyn import Group, Model, master_equation, reduced_master_equation, two_populations

# The approximate theories are solved here for networks far too small for them.
pytestmark = pytest.mark.filterwarnings("ignore:.*netdyn.degree_resolved:UserWarning")

SMALL = two_populations(6, 0, 4, 1.5, 4)
MODELS = {
    "paper": SMALL,
    "step": two_populations(5, 0.2, 9, 1, np.inf),
    "control": two_populations(5, 0.2, 3, 1, 3, creation="any"),
    "custom": two_populations(4, 0, [3, 2], 1, rule=lambda k, kappa: 0.9 * np.exp(-k / kappa)),
    "three": Model([Group("x", 2, [1, 3], [2, 9]), Group("y", 1, 0), Group("z", 2, 2.5, 1)]),
    "homophily": two_populations(5, 0.2, 2.5, 1.2, 2, homophily=0.5),
    "heterophily": Model(
        [Group("x", 2, 3, 2), Group("y", 1, 1), Group("z", 2, 1.5)], creation="any", homophily=-0.7
    ),
}
TIMES = [0.45, 1.3, 6]


def largest_z(runs, exact):
    mean = netdyn.summarize(runs)
    names = [name for name in exact if name != "distribution"]
    return max(
        float((abs(mean[name] - exact[name]) / (mean[f"{name}_sem"] + 1e-9)).max())
        for name in names
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_exact_means_match_the_simulation(model):
    runs = netdyn.simulate(model, times=TIMES, realizations=10_000, seed=1)
    assert largest_z(runs, master_equation(model, times=TIMES)) < 4.5


@pytest.mark.slow
def test_only_the_exact_distribution_matches_the_simulation():
    runs = netdyn.simulate(SMALL, times=[4], realizations=20_000, seed=2)
    counts = np.rint([1.5 * runs.k_aa, 3 * runs.k_ab, 1.5 * runs.k_bb]).astype(int)
    seen = np.zeros((4, 10, 4))
    np.add.at(seen, tuple(counts), 1)

    def p_value(theory):
        expected = seen.sum() * theory.distribution.values[0]
        kept = expected > 10
        return chi2.sf(((seen - expected)[kept] ** 2 / expected[kept]).sum(), kept.sum())

    assert p_value(master_equation(SMALL, times=[4])) > 1e-3
    wrong = master_equation(Model(SMALL.groups, creation="any"), times=[4])
    assert p_value(wrong) < 1e-9
    assert largest_z(runs, wrong) > 10
    assert p_value(reduced_master_equation(SMALL, times=[4], form="normalized")) < 1e-9


def test_extreme_introverts_and_extroverts_have_factorial_weights():
    final = master_equation(two_populations(5, -0.2, np.inf, 0), times=[1e15]).distribution
    weights = np.array([36, 72, 84, 72, 48, 24, 8])
    assert_allclose(final.sel(alpha=1, beta=0)[0], weights / weights.sum())


def test_period_two_survives_the_shortcut_to_late_times():
    model = two_populations(4, 0, 1.5, 1.5, np.inf)
    p = master_equation(model, times=[1e9, 1e9 + 0.25]).distribution
    odd = p.where((p.alpha + p.chi + p.beta) % 2 == 1).sum(["alpha", "chi", "beta"])
    assert_allclose(odd, [0, 1], atol=1e-12)


@pytest.mark.parametrize("creation", ["non-neighbour", "any"])
@pytest.mark.parametrize(("n", "delta"), [(2, 0), (3, 1 / 3)])
@pytest.mark.parametrize("homophily", [0, 0.6, -0.3])
def test_reduction_is_exact_for_rates_linear_in_the_links(n, delta, creation, homophily):
    options = {"creation": creation, "homophily": homophily}
    model = two_populations(n, delta, rule=lambda k, _: 1 - k / (n - 1), **options)
    if creation == "any":
        model = two_populations(n, delta, np.inf, np.inf, **options)
    reduced = reduced_master_equation(model, 4, form="normalized")
    assert_allclose(reduced.distribution, master_equation(model, 4).distribution, atol=1e-14)


@pytest.mark.parametrize("form", ["finite", "normalized"])
def test_reduced_chain_approaches_its_mean_field(form):
    def gap(n, other):
        model = two_populations(n, 0.25, n / 2, n / 4, 2)
        reduced = reduced_master_equation(model, times=[n / 2], form=form)
        assert_allclose(reduced.distribution.sum(), 1)
        assert reduced.distribution.min() >= 0
        field = netdyn.mean_field(model, times=[n / 2], form=other)
        return max(abs(reduced[k] / field[k] - 1).item() for k in ("k_aa", "k_ab", "k_bb"))

    assert gap(16, form) < gap(8, form) / 2
    assert gap(16, form) < gap(16, "infinite") / 5


@pytest.mark.parametrize("solve", [master_equation, reduced_master_equation])
def test_attributes_repeat_the_call(solve):
    result = solve(SMALL, times=TIMES)
    assert result.identical(solve(SMALL, **json.loads(result.attrs["arguments"])))


@pytest.mark.parametrize(
    ("solve", "model", "options", "message"),
    [
        (master_equation, two_populations(8), {}, "n=8 nodes.*at most 7"),
        (master_equation, "model", {}, "not a netdyn.Model"),
        (master_equation, SMALL, {"t_max": -1}, "t_max=-1"),
        (master_equation, SMALL, {"t_max": 10**12}, "memory"),
        (reduced_master_equation, two_populations(10**9), {}, "at most 2,000,000"),
        (reduced_master_equation, two_populations(29), {}, "at most 2,000,000"),
        (reduced_master_equation, MODELS["three"], {}, "two groups"),
        (reduced_master_equation, MODELS["custom"], {}, "one kappa"),
        (reduced_master_equation, SMALL, {"form": "infinite"}, "form='infinite'"),
    ],
)
def test_bad_input(solve, model, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        solve(model, **{"t_max": 1} | options)


@pytest.mark.parametrize("name", ["paper", "step", "control", "three", "homophily", "heterophily"])
def test_exact_distribution_matches_plain_enumeration(name):
    model = MODELS[name]
    found = master_equation(model, times=[5 / model.n]).distribution.values[0]
    expected = np.zeros_like(found)
    for counts, p in reference.exact_link_counts(model, 5).items():
        expected[counts] = p
    assert_allclose(found, expected, atol=1e-14)


def test_misprints_in_the_rates_of_section_3_2():
    n_a, n_b, alpha, chi, beta, f, h = sympy.symbols("n_a n_b alpha chi beta f h", positive=True)
    n = n_a + n_b
    k_ab, k_a, k_b = 2 * chi / n, (2 * alpha + chi) / n_a, (2 * beta + chi) / n_b
    groups = [(n_a, n_b, 2 * alpha / n_a, k_a, f), (n_b, n_a, 2 * beta / n_b, k_b, h)]
    within = sum(
        size / n * (c * (size - 1 - inner) / n + (1 - c) * inner / k)
        for size, _, inner, k, c in groups
    )

    def cross_rates(across):
        up = sum(size / n * c * (other - across(size)) / n for size, other, _, _, c in groups)
        down = sum(size / n * (1 - c) * across(size) / k for size, _, _, k, c in groups)
        return up, down

    delta = (n_a - n_b) / n
    ode = ((1 - delta**2) / 2 - k_ab / n) * (f + h) - k_ab * ((1 - f) / k_a + (1 - h) / k_b)
    up, down = cross_rates(lambda size: chi / size)
    assert sympy.cancel(2 * (up - down) - ode) == 0
    printed_up, printed_down = cross_rates(lambda _: k_ab)
    error = 2 * (printed_up - printed_down) - ode
    assert sympy.cancel(error.subs(n_b, n_a)) == 0
    assert sympy.cancel(error.subs(n_b, 2 * n_a)) != 0
    stay = (n_a * f * (1 + k_a) + n_b * h * (1 + k_b)) / n**2
    assert sympy.cancel(within + up + down + stay) == 1
