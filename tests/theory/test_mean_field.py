"""The mean-field solver: reference values, exact solutions, awkward limits and bad input."""

import json
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.integrate import ODEintWarning, solve_ivp
from scipy.special import wrightomega

import netdyn
from netdyn import Group, Model, mean_field, two_populations
from netdyn.theory.mean_field_equations import Equations

# These tests also solve the equations where they no longer describe a network.
pytestmark = pytest.mark.filterwarnings("ignore:.*netdyn.degree_resolved:UserWarning")

FORMS = ["infinite", "finite", "normalized"]
DEGREES = ["k_aa", "k_ab", "k_bb"]


def degrees(result):
    return result[DEGREES].to_dataarray().T.values.squeeze()


@pytest.mark.parametrize(
    ("delta", "sigma", "form", "time", "expected"),
    [
        (0, 100, "infinite", 5, (5.0000, 4.9742, 4.9486)),
        (0, 100, "infinite", 65, (65.0000, 8.4204, 1.6900)),
        (0, 100, "infinite", 300, (92.0399, 7.3456, 2.7162)),
        (0.5, 10, "infinite", 65, (87.2735, 5.3428, 0.6584)),
        (0.5, 10, "infinite", 300, (94.2851, 4.8065, 1.2184)),
        (0, 100, "finite", 65, (60.8304, 8.3766, 1.7308)),
        (0, 100, "normalized", 65, (63.2514, 8.5297, 1.5886)),
    ],
)
def test_reference_values_of_an_independent_solver(delta, sigma, form, time, expected):
    result = mean_field(two_populations(delta=delta, sigma=sigma), 300, form=form)
    assert_allclose(degrees(result.sel(time=time)), expected, rtol=0, atol=5e-5)


def test_rates_are_the_papers_equations_for_finite_n():
    n, delta, (x, y, z) = 200, 0.3, (40.0, 6.0, 2.0)
    k_a, k_b = x + y / (1 + delta), z + y / (1 - delta)
    f, h = 1 / (1 + (k_a / 50) ** 3), 1 / (1 + (k_b / 10) ** 3)
    printed = [
        (1 + delta - 2 * (1 + x) / n) * f - 2 * x / k_a * (1 - f),
        ((1 - delta**2) / 2 - y / n) * (f + h) - y / k_a * (1 - f) - y / k_b * (1 - h),
        (1 - delta - 2 * (1 + z) / n) * h - 2 * z / k_b * (1 - h),
    ]
    equations = Equations(two_populations(n, delta, 50, 10, 3), "finite")
    assert_allclose(equations.rates(np.array([x, y, z])), printed, rtol=1e-12)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("homophily", [0, 0.4, -1])
def test_jacobian_matches_finite_differences(form, homophily):
    custom = Group("z", 50, 9, rule=lambda k, kappa: np.exp(-k / kappa))
    groups = [Group("x", 20, 12, 3), Group("y", 30, 7, 5), custom]
    equations = Equations(Model(groups, homophily=homophily), form)
    state = np.random.default_rng(1).uniform(1, 4, 6)
    steps = 1e-6 * np.eye(6)
    columns = [(equations.rates(state + h) - equations.rates(state - h)) / 2e-6 for h in steps]
    assert_allclose(equations.jacobian(state), np.transpose(columns), atol=1e-8)


@pytest.mark.parametrize("state", [(5, 2e-9, 3e-9), (9 - 3e-8, 10 - 4e-8, 5)])
def test_jacobian_matches_finite_differences_in_the_thin_layers(state):
    equations = Equations(two_populations(20, 0, np.inf, 0), "normalized")
    state, steps = np.array(state), 1e-10 * np.eye(3)
    columns = [(equations.rates(state + h) - equations.rates(state - h)) / 2e-10 for h in steps]
    assert_allclose(equations.jacobian(state), np.transpose(columns), rtol=1e-3, atol=1)


@pytest.mark.parametrize("n", [*range(10, 101, 10), 32, 34, 74, 10**4])
def test_the_extreme_limit_with_equal_groups(n):
    # The introverts keep no link, so an extrovert's free places F in its own group obey
    # dF / dt = -2 F / (F + N_b). Wright's omega solves that.
    times, half = n * np.array([0.1, 1, 5, 1e4]), n // 2
    free = half * wrightomega(np.log(1 - 1 / half) + (half - 1 - 2 * times) / half)
    result = mean_field(two_populations(n, 0, np.inf, 0), times=times, form="normalized")
    assert_allclose(result.k_aa, half - 1 - free, rtol=1e-7)
    assert_allclose(result.k_b, 0, atol=1e-6)


@pytest.mark.parametrize("n", [30, 60, 74])
def test_the_extreme_limit_from_the_complete_graph(n):
    # Creating and cutting change roles, and so do the groups.
    model, complete = two_populations(n, 0, np.inf, 0), np.array([n / 2 - 1, n / 2, n / 2 - 1])
    filling = mean_field(model, 5 * n, form="normalized")
    emptying = mean_field(model, 5 * n, form="normalized", initial=complete)
    assert_allclose(complete - degrees(emptying), degrees(filling)[:, ::-1], atol=1e-5)


def test_the_extreme_limit_once_the_introverts_are_overwhelmed():
    def rates(_time, links):
        free_a, free_b = 104 - links[0], 95 - links[1]
        to_b = free_b / (free_a + free_b)
        return 2 * (1 - to_b), max(to_b - 95 / 105, 0)

    k_aa, to_b = solve_ivp(rates, (0, 200), [0, 0], rtol=1e-11, atol=1e-12).y[:, -1]
    result = mean_field(two_populations(200, 0.05, np.inf, 0), times=[200], form="normalized")
    assert to_b > 1
    assert_allclose([result.k_aa.item(), result.k_a.item()], [k_aa, k_aa + to_b], atol=1e-5)


@pytest.mark.parametrize("kappa", [np.inf, 1e4])
def test_filling_a_complete_graph(kappa):
    model = two_populations(50, 0.2, kappa, kappa, np.inf)
    time = np.arange(101)
    expected = {
        "infinite": 2 * time,
        "finite": 49 * -np.expm1(-2 * time / 50),
        "normalized": np.minimum(2 * time, 49),
    }
    for form in FORMS:
        assert_allclose(mean_field(model, 100, form=form).k_b, expected[form], atol=1e-5)


@pytest.mark.parametrize("form", FORMS)
def test_splitting_a_group_changes_nothing(form):
    whole = mean_field(two_populations(delta=0.2, sigma=10), 150, form=form)
    groups = [Group("a", 600, 100, 10), Group("b1", 100, 10, 10), Group("b2", 300, 10, 10)]
    split = mean_field(Model(groups), 150, form=form)
    assert_allclose(split.k_to.sel(group="a", partner="a"), whole.k_aa, atol=1e-6)
    assert_allclose(split.rho, whole.rho, atol=1e-6)
    for part in "b1", "b2":
        assert_allclose(split.c.sel(group=part), whole.c_b, atol=1e-6)
        inside = split.k_to.sel(group=part, partner=["b1", "b2"]).sum("partner")
        assert_allclose(inside, whole.k_bb, atol=1e-6)


def test_one_group_settles_at_its_preferred_degree():
    end = mean_field(Model([Group("all", 100, 7.5, 4)]), times=[1e3])
    assert_allclose([end.k.item(), end.c.item()], [7.5, 0.5])


def test_a_step_rule_slides_along_kappa():
    result = mean_field(two_populations(kappa_a=np.inf, sigma=np.inf), 200)
    assert_allclose(result.k_b, np.minimum(2 * result.time, 10), atol=1e-5)
    # Holding k_b still requires h = (1 + 2 s) / (5 + 2 s), with s the share of bb links.
    sliding = result.sel(time=slice(6, None))
    share = sliding.k_bb / 10
    assert_allclose(sliding.c_b, (1 + 2 * share) / (5 + 2 * share), atol=1e-5)


def test_a_group_that_never_creates_keeps_links_only_if_overwhelmed():
    # An introvert receives (1 + delta) / 2 links per step and can cut one.
    end = mean_field(two_populations(delta=0.5, kappa_a=np.inf, kappa_b=0), times=[50])
    assert_allclose(degrees(end), [75, 0, 0], atol=1e-6)
    # Once the extroverts are all linked, three of them aim at each introvert.
    full = two_populations(40, 0.5, np.inf, 0)
    end = mean_field(full, times=[1e4], form="normalized")
    assert_allclose([end.k_a.item(), end.k_b.item()], [39, 30], atol=1e-5)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("sigma", [0.1, 100, np.inf])
@pytest.mark.parametrize("kappas", [(0, 0), (100, 0), (0.5, np.inf), (2000, 10)])
def test_extreme_models_stay_physical(form, sigma, kappas):
    result = mean_field(two_populations(100, -0.4, *kappas, sigma), times=[0, 1, 1e9], form=form)
    assert (result.to_dataarray() >= 0).all()
    assert (result.rho <= result.time * (1 + 1e-8)).all()
    if form != "infinite":
        assert max(result.k_a.max(), result.k_b.max()) < 99.0001


def test_time_axis():
    model = two_populations()
    assert_allclose(mean_field(model, 0).to_dataarray().squeeze(), [0, 0, 0, 0, 0, 1, 1, 0])
    result = mean_field(model, times=[1e-9, 0.5, 1e300])
    assert_allclose(result.k_aa, [1e-9, 0.5, netdyn.fixed_point(model).k_aa])


def test_custom_rules():
    step = mean_field(two_populations(kappa_a=1e4, rule=lambda k, kappa: k < kappa), times=[300])
    # The ramp from c(9) = 1 to c(10) = 0 passes the plateau's h = 1/4 at 9.75.
    assert_allclose([step.k_b.item(), (step.k_ab / step.k_bb).item()], [9.75, 5], rtol=1e-6)
    for chance, slope in (0.8, 0.6), (0.3, 0):
        result = mean_field(two_populations(rule=lambda k, kappa, c=chance: c), 20)
        assert_allclose(result.rho, slope * result.time, atol=1e-6)


def test_the_control_rule_has_the_finite_chances():
    control = mean_field(two_populations(creation="any"), 65, form="normalized")
    xr.testing.assert_equal(control, mean_field(two_populations(), 65, form="finite"))


def test_a_run_continues_from_any_form_of_initial():
    model = two_populations(delta=0.5, sigma=10)
    whole = mean_field(model, 60)
    middle = whole.sel(time=20)
    x, y, z = degrees(middle)
    table = [[x, y / 1.5], [y / 0.5, z]]
    for initial in middle, (x, y, z), {"k_aa": x, "k_ab": y, "k_bb": z}, table, {"k_to": table}:
        rest = mean_field(model, 40, initial=initial)
        assert_allclose(degrees(rest), degrees(whole)[20:], atol=1e-6)


def test_attributes_reproduce_the_call():
    model = two_populations(delta=0.3, rule=lambda k, kappa: 0.5 ** (k / kappa))
    result = mean_field(model, times=[0.5, 40], form="finite", initial=(3, 2, 1))
    again = mean_field(Model.from_json(result.model), **json.loads(result.arguments))
    xr.testing.assert_identical(again, result)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"model": "paper"}, TypeError, "model='paper'"),
        ({"model": two_populations(4, kappa_a=[1, 2])}, ValueError, "one kappa"),
        ({"t_max": -1}, ValueError, "t_max=-1"),
        ({"t_max": 10**13}, netdyn.TooLargeError, "t_max"),
        ({"times": [2, 1]}, ValueError, "does not increase"),
        ({"form": "exact"}, ValueError, "form='exact'"),
        ({"initial": "empty"}, TypeError, "initial='empty'"),
        ({"initial": (1, 2)}, ValueError, "shape"),
        ({"initial": {"k_aa": 1}}, ValueError, "lacks"),
        ({"initial": (1, -1, 1)}, ValueError, "at least 0"),
        ({"initial": (1, np.nan, 1)}, ValueError, "finite"),
        ({"initial": [[1, 2], [3, 1]]}, ValueError, "two ends"),
        ({"initial": (500, 0, 0), "form": "finite"}, ValueError, "can hold"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        mean_field(**{"model": two_populations(), "t_max": 5} | arguments)


@pytest.mark.parametrize("action", ["error", "ignore"])
def test_a_solve_that_rounding_would_decide_is_refused(monkeypatch, action):
    monkeypatch.setattr("netdyn.theory.mean_field._MOST_STEPS", 500)
    warnings.simplefilter(action, ODEintWarning)
    with pytest.raises(RuntimeError, match="earlier times"):
        mean_field(two_populations(rule=lambda k, kappa: 0.5), times=[1e300], form="normalized")


def test_solving_leaves_the_warning_filters_alone():
    """All threads share them, so even a change that is undone can outlast its call."""
    model, seen = two_populations(), []
    mean_field(model, 1)  # Libraries add filters when they are imported.
    before, rates = list(warnings.filters), Equations.rates

    def watched(*arguments):
        seen.append(warnings.filters == before)
        return rates(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Equations, "rates", watched)
        expected = mean_field(model, 100)
    assert seen and all(seen)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(mean_field, [model] * 16, [100] * 16))
    assert all(result.identical(expected) for result in results)
    assert warnings.filters == before
