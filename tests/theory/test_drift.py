"""The drift law against its differential equation, the fuller theory and the simulation."""

from math import inf

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw

import netdyn
from netdyn import Group, Model, two_populations


def test_equal_groups_follow_the_lambert_function():
    law = netdyn.drift(two_populations(4000, 0, 2000), 1000)
    w = lambertw(np.exp(1 - 4 * law.time.values / 4000)).real
    np.testing.assert_allclose(law.k_aa, 2000 * (1 - w), atol=1e-9)
    np.testing.assert_allclose(law.c_b, w / (2 * (1 + w)))
    np.testing.assert_allclose([law.theta, law.k_ab / law.k_bb], [1 + 4 / w] * 2)


@pytest.mark.parametrize("delta", [-0.9, -0.5, 0.3, 0.8])
def test_solves_the_extroverts_equation_and_starts_on_the_plateau(delta):
    model = two_populations(10**5, delta, inf)
    size_a, times = model.sizes[0], np.linspace(0, 4000, 9)
    expected = solve_ivp(
        lambda _, k: 2 * (size_a - k) / (model.n - k), (0, 4000), [0], t_eval=times, rtol=1e-10
    )
    law, plateau = netdyn.drift(model, times=times), netdyn.plateau(model)
    np.testing.assert_allclose(law.k_aa, expected.y[0], rtol=1e-6, atol=1e-9)
    np.testing.assert_allclose([law.c_b[0], law.theta[0]], [plateau.h, plateau.theta])


def test_introvert_degree_is_the_mean_of_two_geometric_tails():
    law = netdyn.drift(two_populations(4000, 0, inf, 30.5, inf), times=[0, 500, 1000])
    gained, lost = law.inflow + law.c_b / 2, law.c_b / 2
    above, below = gained / (1 + lost), lost / (1 + gained)
    upper, lower = 1 / (1 - above) / (1 + lost), 1 / (1 - below) / (1 + gained)
    offset = upper * (1 / (1 - above) - 0.5) - lower * (1 / (1 - below) - 0.5)
    np.testing.assert_allclose(law.k_b, 30.5 + offset / (upper + lower))


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        two_populations(),
        two_populations(1000, 0, 500),
        two_populations(4000, 0.5, inf),
        two_populations(2000, -0.5, 300, 4, inf),
        two_populations(4000, 0, 1000, 10, 3),
        two_populations(2000, 0.3, inf, creation="any"),
    ],
)
def test_holds_where_it_is_flagged_valid_and_not_everywhere(model):
    law, theory = netdyn.drift(model, 500), netdyn.degree_resolved(model, 500)
    error = abs(law / theory - 1).to_array().max("variable")
    assert law.valid.sum() > 10
    assert error.where(law.valid).max() < 0.1
    assert error.where(law.time > model.kappa_b).max() > 0.1


@pytest.mark.parametrize(
    ("delta", "kappa_b", "sigma"), [(0.5, 2, 100), (0.5, 4, 100), (0.5, 2, 3), (-0.8, 3, 0.7)]
)
def test_is_not_flagged_valid_where_the_mix_of_links_depends_on_the_degree(delta, kappa_b, sigma):
    model = two_populations(40_000, delta, inf, kappa_b, sigma)
    law = netdyn.drift(model, times=[200]).squeeze()
    theory = netdyn.degree_resolved(model, times=[200]).squeeze()
    assert abs(law / theory - 1).to_array().max() > 0.1
    assert not law.valid


def test_is_nan_once_the_extroverts_are_content():
    law = netdyn.drift(two_populations(), times=[65, 90, 100, 1e300])
    assert law.valid.values.tolist() == [True, False, False, False]
    assert (law.drop_vars("valid").to_array().isnull() == [False, False, True, True]).all()


def test_is_nan_once_the_introverts_are_overwhelmed():
    # At delta = 1/2 the inflow reaches 1 at w = 2/3.
    end = 10**5 * (1 + np.log(1.5)) / 8
    law = netdyn.drift(two_populations(10**5, 0.5, inf), times=[0.999 * end, 1.001 * end])
    assert 0 < law.c_b[0] < 0.001
    assert law.c_b[1].isnull()
    assert not law.valid.any()


@pytest.mark.slow
@pytest.mark.parametrize("creation", ["non-neighbour", "any"])
def test_simulation_drifts_only_under_the_papers_rule(creation):
    times = np.arange(100, 501, 4)
    model = two_populations(2000, 0, 1000, creation=creation)
    runs = netdyn.simulate(model, times=times, realizations=100, seed=1)
    slopes = np.polyfit(times, runs.c_b.T, 1)[0]
    usual = np.polyfit(times, netdyn.drift(two_populations(2000, 0, 1000), times=times).c_b, 1)[0]
    expected = np.polyfit(times, netdyn.drift(model, times=times).c_b, 1)[0]
    assert expected == pytest.approx(0 if creation == "any" else usual, abs=1e-15)
    assert 4 * slopes.std(ddof=1) / np.sqrt(slopes.size) < abs(usual) / 10
    assert abs(slopes.mean() - expected) < abs(usual) / 10


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (two_populations(kappa_b=0), "kappa_b=0"),
        (two_populations(kappa_a=10), "kappa_a=10"),
        (two_populations(rule=lambda k, kappa: 0.5), "custom rule"),
        (Model([Group("all", 10, 3)]), "two groups"),
    ],
)
def test_refusals(model, message):
    with pytest.raises(ValueError, match=message):
        netdyn.drift(model, 10)


@pytest.mark.parametrize("theory", [netdyn.drift, netdyn.fluctuations])
def test_valid_is_a_mask_and_results_subtract_without_it(theory):
    one, other = (theory(two_populations(n, 0, 30, 5), times=[1, 2]) for n in (400, 800))
    assert one.valid.dtype == bool
    difference = one - other.drop_vars("valid")
    assert difference.k_ab.equals(one.k_ab - other.k_ab)
