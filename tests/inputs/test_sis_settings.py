"""The arguments of sis, as users hold them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import netdyn

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SMALL = netdyn.two_populations(100, kappa_a=20, kappa_b=4)
RATES = {"transmission": 0.05, "recovery": 0.2, "seed": 1}
CHAIN = netdyn.Model([netdyn.Group("all", 6, 2)])
CERTAIN = {"recovery": 0, "frozen": True, "seed": 1}
PULSES = [0, 1, 0, 0, 1]


def cases(runs):
    return np.rint(runs.prevalence.values[0] * CHAIN.n).tolist()


@pytest.mark.parametrize(
    "transmission",
    [
        lambda t: PULSES[t],
        PULSES,
        [*PULSES, 0.5],
        np.array(PULSES) * (1 + 2e-16) - 1e-17,
        dict(reversed(list(enumerate(PULSES)))),
        pd.Series(PULSES),
        pd.Series([*PULSES, 1, 1, 1], np.arange(8.0))[::-1],
        xr.DataArray(PULSES, {"time": range(5)})[::-1],
    ],
)
def test_the_step_from_t_uses_the_transmission_at_t(transmission, tmp_path):
    options = CERTAIN | {"start": nx.path_graph(6), "infected_nodes": [0]}
    runs = netdyn.sis(CHAIN, 5, transmission=transmission, **options)
    assert cases(runs) == [1, 1, 2, 2, 2, 3]
    netdyn.save(runs, tmp_path / "runs.nc")
    assert netdyn.replay(netdyn.load(tmp_path / "runs.nc")).equals(runs)
    early = netdyn.sis(CHAIN, 5, times=[2], transmission=transmission, **options)
    assert cases(netdyn.replay(early)) == [2]


@pytest.mark.parametrize("t_max", [0, 1, 20])
def test_a_constant_function_is_the_constant(t_max):
    runs = netdyn.sis(SMALL, t_max, **RATES | {"transmission": lambda t: 0.05})
    assert runs.equals(netdyn.sis(SMALL, t_max, **RATES))
    assert runs.equals(netdyn.replay(runs))


@pytest.mark.parametrize(
    "labels", [[2, 5, 0, 4, 1, 3], list("zamkqb"), [(i, 0) for i in range(6)]], ids=str
)
def test_first_cases_go_by_label_and_replay(labels):
    """From the end of a chain the infection takes one more node each step, and otherwise two."""
    graph, end = nx.path_graph(labels), labels[0]
    mask = {label: label == end for label in reversed(labels)}
    names = ["row", "column"] if isinstance(end, tuple) else "id"
    forms = [end], end, {end}, iter([end]), mask, pd.Series(mask).rename_axis(names)
    for form in *forms, graph.subgraph([end]).nodes, {"numbers": [0]}:
        runs = netdyn.sis(CHAIN, 2, transmission=1, start=graph, infected_nodes=form, **CERTAIN)
        assert cases(runs) == [1, 2, 3]
    assert netdyn.replay(runs).equals(runs)
    assert netdyn.replay(runs, start=graph).equals(runs)
    options = CERTAIN | {"start": netdyn.Network(CHAIN, 2, start=graph), "infected_nodes": [end]}
    swept = netdyn.sweep(CHAIN, {"transmission": [0, 1]}, 2, method=netdyn.sis, **options)
    assert cases(swept.sel(transmission=1)) == [1, 2, 3]
    assert netdyn.replay(swept, start=graph).equals(swept)


def test_first_cases_may_be_a_column_of_names():
    options = CERTAIN | {"start": nx.path_graph("zamkqb"), "infected_nodes": pd.Series(["z"])}
    assert cases(netdyn.sis(CHAIN, 2, transmission=1, **options)) == [1, 2, 3]


def test_first_cases_go_by_number_without_labels():
    runs = netdyn.sis(SMALL, 0, infected_nodes=np.array([99, 3, 50]), **RATES)
    assert runs.group_prevalence.values.tolist() == [[[1 / 50, 2 / 50]]]


def test_a_checkpoint_tells_seasons_and_first_cases_apart(tmp_path):
    options = RATES | {"transmission": [0.1, 0.2], "infected_nodes": [1], "checkpoint": tmp_path}
    assert netdyn.sis(SMALL, 2, **options).equals(netdyn.sis(SMALL, 2, **options))
    for name, value in ("transmission", [0.2, 0.1]), ("infected_nodes", [2]):
        with pytest.raises(ValueError, match=name):
            netdyn.sis(SMALL, 2, **options | {name: value})


@pytest.mark.parametrize("labels", [np.arange(101), np.linspace(0, 1, 101)])
def test_a_labelled_kappa_factor_goes_by_cases_or_by_fraction(labels):
    factors = pd.Series(np.linspace(1, 0, 101), labels)
    expected = netdyn.sis(SMALL, 20, kappa_factor=factors.to_numpy(), **RATES)
    assert netdyn.sis(SMALL, 20, kappa_factor=factors[::-1], **RATES).equals(expected)


def test_times_may_be_off_by_a_rounding():
    times = np.arange(1, 8) * 0.1 * 30
    assert (times % 1).any()
    runs = netdyn.sis(SMALL, 21, times=times, **RATES)
    assert runs.equals(netdyn.sis(SMALL, 21, **RATES).sel(time=range(3, 22, 3)))
    times = [0.5, 0.7, 2.5]
    with pytest.raises(ValueError, match=r"times=.*numpy.unique\(numpy.floor\(times\)\)"):
        netdyn.sis(SMALL, 2.5, times=times, **RATES)
    assert netdyn.sis(SMALL, 2.5, times=np.unique(np.floor(times)), **RATES).time.size == 2


@pytest.mark.parametrize("one", [1, np.int64(1)])
def test_infecting_everyone_by_the_integer_one_warns(one):
    with pytest.warns(UserWarning, match=r"infected=1\.0.*infected_nodes.*=0\.01") as caught:
        runs = netdyn.sis(SMALL, 1, infected=one, **RATES)
    assert caught[0].filename == __file__
    assert netdyn.replay(runs).equals(netdyn.sis(SMALL, 1, infected=1.0, **RATES))
    for remedy in {"infected_nodes": [7]}, {"infected": 0.01}:
        assert netdyn.sis(SMALL, 0, **remedy, **RATES).prevalence.item() == 0.01


def test_freezing_no_links_warns():
    network = netdyn.Network(SMALL, 2)
    for start in None, network:
        with pytest.warns(UserWarning, match="frozen=True.*start=.*frozen=False"):
            netdyn.sis(SMALL, 1, frozen=True, start=start, **RATES)
    network.advance(5)
    for frozen in True, np.True_, 1, False, np.False_, 0:
        rho = netdyn.sis(SMALL, 1, frozen=frozen, start=network, **RATES).rho.values[0]
        assert (rho[0] == rho[1]) == frozen


def test_naming_no_first_case_warns():
    with pytest.warns(UserWarning, match="infected_nodes names no node"):
        runs = netdyn.sis(SMALL, 3, infected_nodes=[], **RATES)
    assert runs.equals(netdyn.sis(SMALL, 3, infected=0, **RATES))


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("transmission", 1.5, "1.5"),
        ("transmission", "high", "give a number"),
        ("transmission", lambda t: 0.6 * (t + 1), "1.2 at t=1"),
        ("transmission", lambda t: 1 / t, r"\(0\) raised"),
        ("transmission", lambda t: None, "nan at t=0"),
        ("transmission", lambda t: [0.1, 0.2], "shape"),
        ("transmission", [0.1, -0.1], "-0.1 at t=1"),
        ("transmission", [0.1], "2 steps"),
        ("transmission", [0.1] * 4, "2 steps"),
        ("transmission", pd.Series([0.1, 0.1], [1, 2]), "none for time 0"),
        ("recovery", -0.1, "-0.1"),
        ("infected", np.nan, "nan"),
        ("infected_nodes", [100], "unknown node 100"),
        ("infected_nodes", [-1], "unknown node -1"),
        ("infected_nodes", [0.5], "unknown node 0.5"),
        ("infected_nodes", "amy", "unknown node 'amy'"),
        ("infected_nodes", {"numbers": [100]}, "unknown node 100"),
        ("infected_nodes", [0, 1, 0, 0], "repeats"),
        ("infected_nodes", [True, False], "list the infected"),
        ("infected_nodes", {3: 0, 4: 1}, "list the infected"),
        ("infected_nodes", iter([]), "give a list"),
        ("kappa_factor", [1, 1], "101 values"),
        ("kappa_factor", pd.Series(1.0, range(1, 102)), "none for case count 0"),
        ("kappa_factor", lambda x: 0.5 - x, "at least 0"),
        ("kappa_factor", lambda _: np.inf, "finite"),
        ("kappa_factor", lambda _: "half", "not numeric"),
        ("frozen", "False", "True or False"),
        ("frozen", np.nan, "True or False"),
        ("frozen", [True, False], "True or False"),
    ],
)
def test_bad_input_is_named_before_the_run(name, value, words, tmp_path):
    with pytest.raises((ValueError, TypeError), match=f"{name}.*{words}"):
        netdyn.sis(SMALL, 2, checkpoint=tmp_path / "run", **RATES | {name: value})
    assert not (tmp_path / "run").exists()


def test_first_cases_must_be_labels_of_the_start_and_given_once():
    with pytest.raises(ValueError, match=r"infected_nodes.*unknown node 0.*'z'"):
        netdyn.sis(CHAIN, 1, start=nx.path_graph("zamkqb"), infected_nodes=[0], **RATES)
    with pytest.raises(ValueError, match=r"infected=0\.5 conflicts with infected_nodes"):
        netdyn.sis(CHAIN, 1, infected=0.5, infected_nodes=[0], **RATES)
