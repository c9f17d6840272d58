"""SIS against exact results and against EoN."""

import hashlib
import itertools
import json
import tracemalloc
import warnings

import networkx as nx
import numpy as np
import pytest
from reference import LEVEL, p_value
from scipy import stats

import netdyn
from netdyn.simulation import epidemic
from netdyn.simulation.engine import sis_realization
from netdyn.simulation.engine.realization import Realization

# EoN's own source uses deprecated escapes and names of SciPy.
with warnings.catch_warnings(action="ignore"):
    import EoN

LAYOUTS = pytest.mark.parametrize("layout", ["dense", "sparse"])
EDGES = np.array([(0, 1), (0, 2), (0, 3), (1, 2), (3, 4)])
TINY = netdyn.Model([netdyn.Group("a", 2, 3), netdyn.Group("b", 3, 1)])
SMALL = netdyn.two_populations(100, kappa_a=20, kappa_b=4)
RATES = {"transmission": 0.05, "recovery": 0.2, "seed": 1}


def exact_cases(transmissions, recovery, first=None):
    """Return the distribution of the cases in each group of TINY, by default from two at random."""
    states = np.array(list(itertools.product([0, 1], repeat=TINY.n)))
    links = nx.to_numpy_array(nx.Graph(EDGES.tolist()), nodelist=range(TINY.n))
    start = states.sum(axis=1) == 2
    weights = start = start if first is None else start & states[:, first].all(axis=1)
    for transmission in transmissions:
        sick = np.where(states, 1 - recovery, 1 - (1 - transmission) ** (states @ links))[:, None]
        weights = weights @ np.where(states, sick, 1 - sick).prod(axis=2)
    cases = {}
    for state, p in zip(states, weights, strict=True):
        key = state[:2].sum(), state[2:].sum()
        cases[key] = cases.get(key, 0) + p / start.sum()
    return {key: p for key, p in cases.items() if p}


@LAYOUTS
def test_without_transmission_cases_decay_at_the_recovery_rate(layout):
    options = RATES | {"transmission": 0, "infected": 1.0, "layout": layout}
    runs = netdyn.sis(SMALL, 10, realizations=100, **options)
    for t in 1, 5, 10:
        cases = round(float(runs.prevalence.sel(time=t).sum()) * SMALL.n)
        assert stats.binomtest(cases, 100 * SMALL.n, 0.8**t).pvalue > LEVEL


@LAYOUTS
def test_a_tiny_frozen_graph_matches_enumeration(layout):
    options = {"infected": 0.4, "frozen": True, "start": EDGES, "layout": layout, "workers": 1}
    runs = netdyn.sis(
        TINY, times=[3], transmission=0.4, recovery=0.3, realizations=4000, seed=1, **options
    )
    cases = list(map(tuple, np.rint(runs.group_prevalence.values[:, 0] * TINY.sizes)))
    assert (runs.rho == len(EDGES) / TINY.n).all()
    assert p_value(cases, exact_cases([0.4] * 3, 0.3)) > LEVEL
    assert p_value(cases, exact_cases([0.33] * 3, 0.3)) < LEVEL


@LAYOUTS
def test_seasons_from_chosen_nodes_match_enumeration(layout):
    seasons, options = [0.7, 0.1, 0.4], {"frozen": True, "start": EDGES, "layout": layout}
    options |= {"recovery": 0.3, "infected_nodes": [0, 4], "realizations": 4000, "seed": 1}
    runs = netdyn.sis(TINY, times=[3], transmission=seasons, **options)
    cases = list(map(tuple, np.rint(runs.group_prevalence.values[:, 0] * TINY.sizes)))
    assert p_value(cases, exact_cases(seasons, 0.3, [0, 4])) > LEVEL
    assert p_value(cases, exact_cases(seasons[::-1], 0.3, [0, 4])) < LEVEL
    assert p_value(cases, exact_cases(seasons, 0.3, [0, 1])) < LEVEL


@pytest.fixture(scope="module")
def continuous_time():
    """Return a random graph's edges, and EoN's endemic prevalence in independent runs on it."""
    graph, rng = nx.gnm_random_graph(1000, 4000, seed=1), np.random.default_rng(1)
    means = []
    for _ in range(10):
        t, _, cases = EoN.fast_SIS(graph, 0.25, 1, rho=0.4, tmax=20, rng=rng)
        means.append(EoN.subsample(np.linspace(5, 19, 100), t, cases).mean() / len(graph))
    return np.array(graph.edges), means


@pytest.mark.slow
@LAYOUTS
@pytest.mark.parametrize(("ratio", "agrees"), [(0.25, True), (0.28, False)])
def test_small_rates_approach_eon(layout, ratio, agrees, continuous_time):
    edges, expected = continuous_time
    runs = netdyn.sis(
        netdyn.two_populations(1000),
        times=np.arange(500, 1901, 20),
        transmission=0.01 * ratio,
        recovery=0.01,
        infected=0.4,
        frozen=True,
        start=edges,
        layout=layout,
        realizations=10,
        seed=1,
    )
    assert (stats.ttest_ind(runs.prevalence.mean("time"), expected).pvalue > LEVEL) == agrees


@LAYOUTS
def test_a_constant_factor_rescales_kappa(layout):
    options = RATES | {"realizations": 3, "layout": layout}
    scaled = netdyn.sis(SMALL, 40, kappa_factor=lambda _: 0.5, **options)
    assert scaled.equals(netdyn.sis(netdyn.two_populations(100, 0, 10, 2), 40, **options))
    assert not scaled.equals(netdyn.sis(SMALL, 40, **options))


@LAYOUTS
def test_kappa_follows_the_cases_of_the_step_before(layout):
    options = {"transmission": 0, "recovery": 1, "infected": 1.0, "seed": 1, "layout": layout}
    for factor in (lambda x: 1 - x), np.linspace(1, 0, SMALL.n + 1):
        rho = netdyn.sis(SMALL, 2, kappa_factor=factor, **options).rho.values[0]
        assert rho[1] == 0 < rho[2]


def test_workers_and_replay_leave_the_result_unchanged():
    options = RATES | {"realizations": 4, "kappa_factor": lambda x: 1 - x}
    runs = netdyn.sis(SMALL, 20, workers=1, **options)
    assert runs.equals(netdyn.sis(SMALL, 20, workers=2, **options))
    assert runs.equals(netdyn.replay(runs))


@LAYOUTS
@pytest.mark.parametrize("homophily", [0, -0.6])
def test_the_links_are_those_of_simulate(layout, homophily):
    model = netdyn.two_populations(100, kappa_a=20, kappa_b=4, homophily=homophily)
    links = netdyn.simulate(model, 30, seed=1, layout=layout)
    assert netdyn.sis(model, 30, layout=layout, **RATES)[list(links)].equals(links)


def growing(layout, **options):
    """Run an epidemic that makes the lists and the tables of c outgrow their first size."""
    model = netdyn.two_populations(300, kappa_a=4, kappa_b=2, sigma=3)
    options |= RATES | {"kappa_factor": lambda x: 1 + 60 * x, "infected": 0.3, "layout": layout}
    return netdyn.sis(model, 60, realizations=2, workers=1, **options)


@pytest.mark.parametrize(
    ("layout", "digest"), [("dense", "5a668f0746d4fc95"), ("sparse", "9e96907b56d2e9c2")]
)
def test_a_seed_gives_what_it_gave_in_the_first_release(layout, digest):
    runs = growing(layout)
    values = runs[["k_ab", "prevalence"]].to_dataarray().values
    assert hashlib.sha256(values.tobytes()).hexdigest()[:16] == digest
    assert list(json.loads(runs.attrs["arguments"])) == [
        *("t_max", "transmission", "recovery", "infected", "kappa_factor", "frozen", "start"),
        *("layout", "realizations", "seed"),
    ]


@LAYOUTS
def test_pauses_observers_and_dropped_tables_change_nothing(layout, monkeypatch):
    expected = growing(layout)
    monkeypatch.setattr(sis_realization, "_MOST_TABLE_BYTES", 1)
    monkeypatch.setattr(Realization, "pace", lambda self, *_, **__: setattr(self, "stretch", 77))
    runs = growing(layout, observe={"mean": lambda network: network.degrees.mean()})
    assert runs.drop_vars("mean").equals(expected)
    assert np.allclose(runs["mean"], 2 * runs.rho)


def test_the_tables_of_c_take_bounded_memory():
    """Each node has its own kappa, so the tables that this run meets would take 130 MB."""
    model = netdyn.Model([netdyn.Group("all", 2000, np.linspace(20, 30, 2000))])
    options = RATES | {"kappa_factor": lambda x: 1 - x / 2}
    netdyn.sis(model, 1, **options)  # Loads the compiled code.
    tracemalloc.start()
    runs = netdyn.sis(model, 300, **options)
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert np.unique(runs.prevalence).size > 100
    assert most < 30e6


@pytest.mark.parametrize("frozen", [False, True])
def test_progress_comes_in_short_stretches_and_can_end_the_run(frozen):
    settings = {"infected": 0.5, "infected_nodes": None, "kappa_factor": None, "frozen": frozen}
    settings |= {"model": TINY, "t_max": None, "start": EDGES, "layout": "auto", "observe": None}
    settings |= {"transmission": 0.5, "recovery": 0.01}
    job = epidemic.job_for(settings | {"times": [10**6]})
    reports = []
    job.run(1, 0, 1, reports.append)
    assert sum(reports) == job.updates > 2 * max(reports)

    def interrupt(updates):
        raise KeyboardInterrupt

    endless = epidemic.job_for(settings | {"times": [10**15]})
    with pytest.raises(KeyboardInterrupt):
        endless.run(1, 0, 1, interrupt)
