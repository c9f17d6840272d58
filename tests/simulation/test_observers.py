"""The user's own functions of the network."""

import pickle

import networkx as nx
import numpy as np
import pytest

import netdyn

MODEL = netdyn.two_populations(40, 0, 10, 3)
TIMES = [0, 2.001, 2.002, 7]  # Two of them fall on the same update.


@pytest.mark.parametrize("layout", ["dense", "sparse"])
def test_an_observer_sees_what_a_network_holds_and_may_keep_it(layout):
    kept, options = [], {"times": TIMES, "seed": 1, "degree_times": [1, 7, 9], "layout": layout}
    runs = netdyn.simulate(MODEL, observe={"n": lambda net: kept.append(net) or 1}, **options)
    assert runs.drop_vars("n").equals(netdyn.simulate(MODEL, **options))
    network = netdyn.Network(MODEL, 1, layout=layout)
    assert [seen.time for seen in kept] == [0, 2, 7]
    for seen in kept:
        network.advance(seen.time - network.time)
        assert np.array_equal(seen.edges, network.edges)


def test_an_observer_cannot_change_an_epidemic_or_the_next_observer():
    def meddle(network):
        network.model = netdyn.two_populations(40, 0, 0, 0)
        network.advance(50)
        return len(network.edges)

    options = {"transmission": 0.1, "recovery": 0.1, "seed": 1, "realizations": 3}
    options |= {"kappa_factor": lambda share: 1 - share}
    observe = {"cut": meddle, "links": lambda network: len(network.edges)}
    runs = netdyn.sis(MODEL, 9, observe=observe, **options)
    assert runs.drop_vars(observe).equals(netdyn.sis(MODEL, 9, **options))
    assert (runs.cut == 0).all()
    np.testing.assert_allclose(runs.links, runs.rho * MODEL.n)


def test_an_observer_gets_the_users_labels():
    start = netdyn.Network.from_networkx(nx.florentine_families_graph(), None, kappa=3)
    observe = {"Medici": lambda network: network.to_networkx().degree["Medici"]}
    assert netdyn.simulate(start.model, 1, start=start, observe=observe).Medici[0, 0] == 6


def test_an_observer_cannot_change_the_attributes_of_the_users_graph():
    def graph_with_lists():
        graph = nx.Graph(history=[1])
        graph.add_node(0, visits=[1], nested={"pair": ([1], {1})}, place=np.ones(1))
        graph.add_edge(0, 1, calls=[1])
        return graph

    def meddle(network):
        graph = network.to_networkx()
        node = graph.nodes[0]
        inner_list, inner_set = node["nested"]["pair"]
        lists = [graph.graph["history"], node["visits"], inner_list, graph.edges[0, 1]["calls"]]
        for each in lists:
            each.append(2)
        inner_set.add(2)
        node["place"] += 1
        return sum(map(len, lists))

    graph, model = graph_with_lists(), netdyn.Model([netdyn.Group("all", 2, 1)])
    runs = netdyn.simulate(model, 0, realizations=3, start=graph, observe={"length": meddle})
    assert (runs.length == 8).all()
    assert nx.utils.graphs_equal(graph, graph_with_lists())


@pytest.mark.parametrize(
    ("observe", "words"),
    [
        (len, "mapping"),
        ({"x": 3}, "mapping"),
        ({"k_ab": len}, "'k_ab'"),
        ({"x_sem": len}, "'x_sem'"),
        ({"a/b": len}, "'a/b'"),
        ({"x": lambda network: network.degrees}, r"observe\['x'\] at t=0 .*one number"),
        ({"x": lambda network: None}, "nan for none"),
        ({"x": nx.transitivity}, "to_networkx"),
    ],
)
def test_a_bad_observer_is_named(observe, words):
    with pytest.raises((TypeError, ValueError, AttributeError), match=words):
        netdyn.simulate(MODEL, 1, observe=observe)


@pytest.mark.parametrize("frozen", [False, True])
def test_an_observer_of_an_epidemic_sees_who_is_ill_and_when(frozen):
    observe = {
        "ill": lambda network: network.infected.mean(),
        "ill_a": lambda network: pickle.loads(pickle.dumps(network)).infected[:20].mean(),
        "run": lambda network: network.realization,
        "t": lambda network: network.time,
    }
    options = {"transmission": 0.3, "recovery": 0.2, "infected": 0.3, "frozen": frozen, "seed": 1}
    ring = [(i, (i + 1) % 40) for i in range(40)]
    runs = netdyn.sis(MODEL, 9, realizations=[2, 5], start=ring, observe=observe, **options)
    assert runs.prevalence.std() > 0 and (runs.ill == runs.prevalence).all()
    assert (runs.ill_a == runs.group_prevalence.sel(group="a")).all()
    assert (runs.run == runs.realization).all() and (runs.t == runs.time).all()


@pytest.mark.parametrize("layout", ["dense", "sparse"])
def test_a_network_opens_any_run_of_an_ensemble_also_after_a_save(layout, tmp_path):
    kept = {}
    observe = {"n": lambda net: len(kept.setdefault((net.realization, net.time), net).edges)}
    netdyn.simulate(MODEL, times=[3, 8], realizations=9, seed=4, layout=layout, observe=observe)
    network = netdyn.Network(MODEL, 4, layout=layout, realization=7)
    for time in 3, 8:
        network.advance(time - network.time)
        assert [i for i in range(9) if np.array_equal(kept[i, time].edges, network.edges)] == [7]
        netdyn.save(network, tmp_path / "network.nc")
        network = netdyn.load(tmp_path / "network.nc")
    assert network.realization == 7 and not network.infected.any()
    for bad in -1, 0.5, 2**70:
        with pytest.raises(ValueError, match="realization="):
            netdyn.Network(MODEL, realization=bad)
