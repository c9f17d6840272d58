"""Invariants of the engine's data structures, and the exchange with NetworkX."""

import copy
from collections import defaultdict

import networkx as nx
import numpy as np
import pytest
import reference
from hypothesis import example, given, settings
from hypothesis import strategies as st

import netdyn
from netdyn import Network, two_populations

quick = settings(derandomize=True, deadline=None, max_examples=60, database=None)
kappas = st.sampled_from([0, 0.5, 3, 17.5, 70, 1000, np.inf])
sigmas = st.sampled_from([0.3, 2, 100, np.inf])
layouts = st.sampled_from(["dense", "sparse"])
seeds = st.integers(0, 2**128)


@quick
@given(st.integers(2, 150), kappas, kappas, sigmas, st.integers(0, 200), layouts, seeds)
@example(1024, np.inf, 1000, 100, 600, "dense", 1)
@example(1025, np.inf, np.inf, 100, 600, "dense", 1)
@example(600, np.inf, 3, 2, 700, "sparse", 1)
@example(8193, 5, 2, 2, 6, "dense", 1)
def test_graph_is_simple_and_counters_equal_a_recount(n, kappa_a, kappa_b, sigma, t, layout, seed):
    model = two_populations(n, 0, kappa_a, kappa_b, sigma)
    network = Network(model, seed, layout=layout)
    network.advance(t)
    edges, degrees = network.edges, network.degrees
    ends = np.repeat(np.arange(n), degrees) * n + network._engine.neighbours()
    assert np.array_equal(np.sort(ends), np.unique(np.r_[edges @ [n, 1], edges @ [1, n]]))
    assert np.array_equal(np.bincount(edges.ravel(), minlength=n), degrees)

    run = netdyn.simulate(model, times=[t], seed=seed, layout=layout).squeeze()
    recount = np.bincount(network.groups[edges].sum(axis=1), minlength=3)
    counters = np.array([run.k_aa, run.k_ab, run.k_bb]) * [model.sizes[0], n, model.sizes[1]] / 2
    assert counters == pytest.approx(recount)
    chances = netdyn.creation_probability(degrees[network.groups == 1], kappa_b, sigma)
    assert run.c_b.item() == pytest.approx(chances.mean(), abs=2**-32)


@quick
@given(st.integers(100, 1000), layouts, seeds)
def test_rho_equals_t_while_nobody_cuts(n, layout, seed):
    runs = netdyn.simulate(two_populations(n, 0, 90, 80, np.inf), 10, seed=seed, layout=layout)
    assert runs.rho.values[0] == pytest.approx(np.arange(11))


@pytest.mark.parametrize("layout", ["dense", "sparse"])
def test_single_updates_equal_batches_of_them(layout):
    whole = Network(two_populations(300, 0, 20, 4, 3), 1, layout=layout)
    stepped = copy.copy(whole)
    whole.advance(20)
    for _ in range(6000):
        stepped.advance(1 / 300)
    assert np.array_equal(whole.edges, stepped.edges)


@pytest.mark.parametrize("layout", ["dense", "sparse"])
def test_setting_the_same_model_at_every_step_gives_the_unbroken_run(layout):
    whole, stepped = (Network(two_populations(200, 0, 20, 5), 1, layout=layout) for _ in range(2))
    whole.advance(60)
    for _ in range(60):
        stepped.model = two_populations(200, 0, 20, 5)
        stepped.advance(1)
    assert np.array_equal(whole.edges, stepped.edges)


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["dense", "sparse"])
def test_after_a_change_of_kappa_the_links_follow_the_exact_chain(layout):
    before, after = two_populations(4, 0, 2.5, 2, 3), two_populations(4, 0, [0.5, 3], 1, 2)

    def exact(*models):
        state = {frozenset(): 1.0}
        for model in models:
            preferences = [(k, g.sigma) for g in model.groups for k in np.broadcast_to(g.kappa, 2)]
            for _ in range(4):
                previous, state = state, defaultdict(float)
                for links, p in previous.items():
                    for q, later in reference.moves(links, preferences, [0, 0, 1, 1], model):
                        state[later] += p * q
        return state

    found = []
    for seed in range(1500):
        network = Network(before, seed, layout=layout)
        network.advance(1)
        network.model = after
        network.advance(1)
        found.append(frozenset(map(tuple, network.edges.tolist())))
    assert reference.p_value(found, exact(before, after)) > reference.LEVEL
    assert reference.p_value(found, exact(before, before)) < reference.LEVEL


@pytest.mark.parametrize("layout", ["dense", "sparse"])
def test_every_part_of_a_new_model_takes_effect(layout):
    kappas = np.linspace(0, 300, 150)
    other = two_populations(300, 0, kappas, 200, 2, creation="any", homophily=-0.5)
    changed = Network(two_populations(300, 0, 2, 1), 1, layout=layout)
    fresh = Network(other, 1, layout=layout)
    changed.model = other
    for network in changed, fresh:
        network.advance(300)
    assert np.array_equal(changed.edges, fresh.edges)
    with pytest.raises(ValueError, match="same names and sizes"):
        changed.model = two_populations(300, 0.5)
    assert changed.model == other


@pytest.mark.filterwarnings("error")
def test_growing_on_with_the_same_seed_warns():
    network = Network(two_populations(20), 1)
    network.advance(1)
    Network(network.model, 2, start=network)
    with pytest.warns(UserWarning, match="network.model = ") as caught:
        Network(network.model, 1, start=network)
    assert caught[0].filename == __file__


def labelled_graph():
    graph = nx.Graph(title="club")
    graph.add_nodes_from([10**30, ("x", 1), "alone"], club=1, age=3)
    graph.add_nodes_from([frozenset({2}), -4.5], club="<b>")
    graph.add_edges_from([(10**30, -4.5), (("x", 1), frozenset({2}))], weight=2)
    return graph


def test_graph_survives_the_round_trip():
    graph = labelled_graph()
    network = Network.from_networkx(graph, group="club", kappa={"<b>": 1, 1: 3}, seed=1)
    assert network.model.names == ("<b>", "1")
    assert nx.utils.graphs_equal(network.to_networkx(), graph)
    network.advance(5)
    degrees = dict(zip(network.labels, network.degrees, strict=True))
    assert dict(network.to_networkx().degree) == degrees
    assert nx.utils.graphs_equal(graph, labelled_graph())


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (nx.DiGraph, "directed.*to_undirected"),
        (nx.MultiGraph, "multigraph"),
        (lambda g: nx.compose(g, nx.Graph([("alone", "alone")])), "self-loop at node 'alone'"),
        (lambda g: g.add_node("new") or g, "Node 'new' has no group"),
        (lambda g: g.add_node("new", club=7) or g, "Node 'new' has club=7"),
    ],
)
def test_unfit_graphs_are_refused(spoil, message):
    with pytest.raises(ValueError, match=message):
        Network.from_networkx(spoil(labelled_graph()), group="club", kappa={"<b>": 1, 1: 3})


@pytest.mark.parametrize("layout", ["dense", "sparse"])
def test_every_form_of_start_gives_the_same_run(layout):
    model = two_populations(200, 0, 150, 5)
    grown = Network(model, 1)
    grown.advance(200)
    first, *others = (
        netdyn.simulate(model, 3, realizations=2, seed=2, start=start, layout=layout)
        for start in (grown, grown.to_networkx(), grown.edges[::-1, ::-1])
    )
    assert first.rho.values[:, 0] == pytest.approx(len(grown.edges) / 200)
    assert all(first.identical(other) for other in others)


@pytest.mark.parametrize("start", [[(0, 4)], [(-1, 2)], [(1, 1)], [(0, 1), (1, 0)], [(0, np.nan)]])
def test_bad_starting_links_never_reach_the_engine(start):
    with pytest.raises(ValueError, match="start has the link"):
        Network(two_populations(4), start=start)
