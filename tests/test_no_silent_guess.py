"""Calls that could mislead give the right value, or a warning whose remedy works."""

import math
import warnings
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
import xarray as xr
from people import pickled, through_a_file

import netdyn

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
MODEL = netdyn.two_populations(100, 0, 20, 6)


@pytest.mark.parametrize("keep_attrs", [True, False])
def test_a_mean_of_runs_has_no_error_of_zero(keep_attrs):
    runs = netdyn.simulate(netdyn.two_populations(10_000, 0, 40, 10), 70, realizations=20, seed=1)
    whole = netdyn.relaxation_time(runs, "k_aa", start=25)
    with pytest.warns(UserWarning, match="error of tau is unknown"):
        fit = netdyn.relaxation_time(
            runs.mean("realization", keep_attrs=keep_attrs), "k_aa", start=25
        )
    assert math.isnan(fit.error) and whole.error > 0 and fit.tau == pytest.approx(whole.tau)


def test_a_sweep_over_n_tells_of_inherited_rounding():
    def deltas(model, **more):
        grid = {"n": [1000]} | more
        return netdyn.sweep(model, grid, method=netdyn.plateau).delta_in_force.item()

    rounded = netdyn.two_populations(25)
    for model in rounded, replace(rounded), pickled(rounded):
        with pytest.warns(UserWarning, match=r"add 'delta': \[0\]"):
            assert deltas(model) == 0.04
    assert deltas(rounded, delta=[0]) == 0
    assert deltas(netdyn.two_populations(25, 0.04)) == 0.04


@pytest.mark.parametrize("method", ["degree_resolved", "fluctuations", "correlations", "drift"])
def test_one_idiom_selects_what_is_valid(method):
    warnings.filterwarnings("ignore", "The degree-resolved theory is unreliable")
    model, span = netdyn.two_populations(10, 0, 3, 2), {"times": [1, 8]}
    if method == "drift":
        model, span = netdyn.two_populations(4000, kappa_a=2000), {"times": [1, 200]}
    span = {"lags": [0, 1]} if method == "correlations" else span
    swept = netdyn.sweep(model, {"n": [model.n, 4000 + model.n]}, method=method, **span)
    assert swept.valid.any() and not swept.valid.all()
    for result in swept, getattr(netdyn, method)(model, **span):
        assert (result.where(result.valid == 1).k_ab.notnull() == result.valid).all()


@pytest.mark.parametrize(
    ("method", "more"),
    [
        (netdyn.simulate, {}),
        (netdyn.sweep, {"grid": {"sigma": [5]}}),
        (netdyn.sis, {"transmission": 0.1, "recovery": 0.1}),
    ],
)
def test_the_seed_that_grew_the_start_warns(method, more):
    grown = netdyn.Network(MODEL, 3, realization=2)
    grown.advance(2)
    with pytest.warns(UserWarning, match="seed=3 also grew start, so realization 2"):
        method(MODEL, t_max=1, start=grown, seed=3, realizations=3, **more)
    method(MODEL, t_max=1, start=grown, seed=3, realizations=2, **more)
    method(MODEL, t_max=1, start=grown, seed=4, realizations=3, **more)


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_transmission_by_group_is_refused_with_a_remedy(kind):
    with pytest.raises(ValueError, match=r"by group.*sweep \{'transmission'"):
        netdyn.sis(MODEL, 2, transmission=kind({"a": 0.1, "b": 0.2}), recovery=0.1)
    runs = netdyn.sweep(MODEL, {"transmission": [0.1, 0.2]}, 2, method=netdyn.sis, recovery=0.1)
    assert runs.prevalence.dims[0] == "transmission"


@pytest.mark.parametrize("times", [[5], [0, 1, 2]])
@pytest.mark.parametrize("method", [netdyn.simulate, netdyn.degree_resolved])
def test_degree_times_may_lie_past_the_last_time(method, times):
    seed = {"seed": 1} if method is netdyn.simulate else {}
    result = method(MODEL, 20, times=times, degree_times=[10], **seed)
    whole = method(MODEL, 10, degree_times=[10], **seed)
    xr.testing.assert_allclose(result, whole.sel(time=times))
    xr.testing.assert_equal(netdyn.replay(result), result)
    with pytest.raises(ValueError, match="past the end"):
        method(MODEL, 9, times=times, degree_times=[10])


def stepped(n, kappa_a=100):
    return netdyn.two_populations(n, 0, kappa_a, 10, rule=lambda k, kappa: float(k < kappa))


@pytest.mark.parametrize(
    "stored", [pickled, lambda model: through_a_file(netdyn.Network(model)).model]
)
@pytest.mark.parametrize("method", ["simulate", "mean_field"])
def test_a_stored_rule_warns_at_a_larger_size(stored, method):
    options = {"times": [150], "method": method} | ({"seed": 1} if method == "simulate" else {})
    with pytest.warns(UserWarning, match="ends at degree 49.*Python function") as caught:
        beyond = netdyn.sweep(stored(stepped(50)), {"n": [1000]}, **options)
    assert len(caught) == 2  # Once for each group, and not for each degree.
    assert beyond.k_a.item() > 100  # Past kappa, where the real rule never creates.
    right = netdyn.sweep(stepped(50), {"n": [1000]}, **options)
    assert right.k_a.item() == pytest.approx(99, abs=1.5)
    within = netdyn.sweep(stored(stepped(1200)), {"n": [1000]}, **options)
    xr.testing.assert_equal(within, right)


def test_a_stored_rule_warns_from_the_first_degree_that_it_lacks():
    group = pickled(stepped(50)).groups[0]
    assert group.creation_probability([0, 49]).tolist() == [1, 1]
    netdyn.Model([replace(group, size=50)])
    for use in (
        lambda: group.creation_probability(49.5),
        lambda: group.rule(50, 100),
        lambda: netdyn.Model([replace(pickled(group), size=51)]),
    ):
        with pytest.warns(UserWarning, match="ends at degree 49"):
            use()


@pytest.mark.parametrize("method", ["degree_resolved", "fluctuations"])
def test_the_finite_theories_need_a_stored_rule_only_up_to_their_size(method):
    model = stepped(200)
    solve = getattr(netdyn, method)
    xr.testing.assert_equal(solve(pickled(model), times=[2]), solve(model, times=[2]))
    with pytest.warns(UserWarning, match="ends at degree 199"):
        netdyn.sweep(pickled(model), {"n": [300]}, times=[2], method=method)


def enlarged():
    with pytest.warns(UserWarning, match="ends at degree 49"):
        return netdyn.Model([replace(pickled(stepped(50)).groups[0], size=200)])


@pytest.mark.parametrize(
    "again",
    [
        pickled,
        lambda model: pickled(pickled(model)),
        lambda model: through_a_file(netdyn.Network(model)),
        lambda model: netdyn.replay(through_a_file(netdyn.simulate(model, 1, seed=1))),
    ],
)
def test_an_enlarged_rule_still_warns_when_it_is_stored_again(again):
    model = enlarged()
    with pytest.warns(UserWarning, match="ends at degree 49.*Python function"):
        again(model)
    again(netdyn.Model([replace(model.groups[0], rule=stepped(50).groups[0].rule)]))


def test_where_a_rule_ends_is_no_part_of_a_checkpoints_job(tmp_path):
    """Those of earlier releases do not say."""
    model = enlarged()
    warnings.filterwarnings("ignore", "The model's rule is a stored table")
    as_released = netdyn.Model.from_json(model.to_json().replace(', "highest_degree": 49', ""))
    assert as_released != model
    options = {"grid": {"size_a": [200]}, "t_max": 1, "checkpoint": tmp_path}
    assert netdyn.sweep(as_released, **options).equals(netdyn.sweep(model, **options))
    assert "highest_degree" not in (tmp_path / "job.json").read_text()


def test_the_mean_field_asks_a_rules_function_past_its_table():
    right = netdyn.mean_field(stepped(1000), 150)
    with pytest.warns(UserWarning, match="raise n.$"):
        xr.testing.assert_allclose(netdyn.mean_field(stepped(50), 150), right, atol=1e-5)


def test_the_mean_field_says_when_it_passes_the_end_of_a_rules_table():
    short = netdyn.two_populations(50, rule=lambda k, kappa: [k < kappa for k in range(50)][k])
    for model in short, pickled(stepped(50)):
        with pytest.warns(UserWarning, match="raise n.*table ends at degree 49"):
            assert netdyn.mean_field(model, times=[150]).k_a.item() > 150


def test_a_replay_asks_for_the_start_that_its_observers_need():
    start = netdyn.Network.from_networkx(nx.florentine_families_graph(), None, kappa=3)
    lenient = {"x": lambda network: float("Medici" in network.labels)}
    strict = {"x": lambda network: network.to_networkx().degree["Medici"]}
    runs = netdyn.simulate(start.model, 1, start=start, observe=lenient)
    with pytest.warns(UserWarning, match="runs repeat exactly.*give start= too"):
        netdyn.replay(runs, observe=lenient)
    with pytest.raises(KeyError, match="give start= too"):
        netdyn.replay(runs, observe=strict)
    assert netdyn.replay(runs, observe=lenient, start=start).identical(runs)
