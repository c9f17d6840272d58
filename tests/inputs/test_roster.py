"""The roster decides who is who. Where an input can be read in two ways, the user is told."""

import copy
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from people import NO_LABELS, first_cases, groups_in, pickled, through_a_file

import netdyn
from netdyn import Network

pytestmark = pytest.mark.filterwarnings("error")


def by_number(values):
    return dict(enumerate(values))


@pytest.fixture
def square():
    """Nodes 0 to 3 in the groups a, b, a, b, with no link across."""
    graph = nx.empty_graph(4)
    graph.add_edges_from([(0, 2), (1, 3)])
    return graph, Network.from_networkx(graph, by_number("abab"), kappa=2)


def k_ab(model, start):
    return netdyn.simulate(model, 0, start=start).k_ab.item()


@pytest.mark.parametrize("form", [nx.to_pandas_edgelist, nx.to_numpy_array, nx.to_pandas_adjacency])
def test_numbers_that_may_be_labels_warn_and_the_remedies_work(square, form):
    graph, network = square
    with pytest.warns(UserWarning, match=r"the graph or its \.edges.*the Network"):
        assert k_ab(network.model, form(graph)) == 1
    assert [k_ab(network.model, start) for start in (graph, graph.edges, network)] == [0, 0, 0]


def test_readings_that_agree_are_silent(square):
    _, network = square
    assert k_ab(network.model, [(0, 3)]) == 0.5
    assert k_ab(network.model, nx.to_numpy_array(nx.complete_graph(4))) == 2


def test_infected_numbers_that_may_be_labels_warn_and_the_remedies_work(square):
    model = square[1].model
    with pytest.warns(UserWarning, match="dict.fromkeys.*'numbers'"):
        assert first_cases(model, [1]) == {2}
    assert first_cases(model, {"numbers": [1]}) == {2}
    assert first_cases(model, dict.fromkeys([1], True)) == {1}


def test_shuffled_factions_overrule_the_graphs_own():
    club = nx.karate_club_graph()
    sides = np.random.default_rng(0).permutation([side for _, side in club.nodes(data="club")])
    network = Network.from_networkx(club, by_number(sides), kappa={"Mr. Hi": 4, "Officer": 4})
    across = sum(sides[u] != sides[v] for u, v in club.edges)
    plain = netdyn.Model.from_json(network.model.to_json())
    assert k_ab(network.model, club) == k_ab(plain, network.to_networkx()) == across / 17
    assert k_ab(plain, club) == 11 / 17 != across / 17


def test_a_table_without_set_index_warns_and_the_remedies_work():
    graph = nx.path_graph([3, 1, 2])
    table = pd.DataFrame({"id": [1, 2, 3], "who": list("abb"), "sick": [False, True, False]})
    with pytest.warns(UserWarning, match=f"group {NO_LABELS}.*by position.*set_index"):
        guessed = Network.from_networkx(graph, table.who, kappa=1)
    assert groups_in(guessed) == {3: "a", 1: "b", 2: "b"}
    people = table.set_index("id")
    network = Network.from_networkx(graph, people.who, kappa=1)
    assert groups_in(network) == {1: "a", 2: "b", 3: "b"}
    with pytest.warns(UserWarning, match=f"infected_nodes {NO_LABELS}.*by position.*set_index"):
        assert first_cases(network.model, table.sick, network) == {1}
    assert first_cases(network.model, people.sick, network) == {2}


def test_an_order_of_groups_that_nothing_chose_warns_and_the_remedy_works():
    graph, sides = nx.path_graph(3), pd.Series(list("yxx")).rename_axis("id")
    with pytest.warns(UserWarning, match="'y' is a.*mapping by group"):
        assert Network.from_networkx(graph, sides, kappa=1).model.names == ("y", "x")
    for order in "xy", "yx":
        model = Network.from_networkx(graph, sides, kappa=dict.fromkeys(order, 1)).model
        assert model.names == tuple(order)
    assert Network.from_networkx(graph, by_number([9, 10, 10]), kappa=1).model.names == ("9", "10")
    for order in "xy", "yx":
        ranked = sides.astype(pd.CategoricalDtype(list(order), ordered=True))
        assert Network.from_networkx(graph, ranked, kappa=1).model.names == tuple(order)
    with pytest.warns(UserWarning, match="kappa overrules the Categorical"):
        Network.from_networkx(graph, ranked, kappa={"x": 1, "y": 2})


def test_a_model_of_other_people_warns(square):
    graph, network = square
    with pytest.warns(UserWarning, match=r"\[2, 1\] in another group"):
        network.model = Network.from_networkx(graph, by_number("aabb"), kappa=3).model
    assert network.labels == [0, 2, 1, 3]
    model = Network.from_networkx(graph, None, kappa=by_number([1, 2, 3, 4])).model
    with pytest.warns(UserWarning, match="made for other nodes"):
        Network(model, start=nx.path_graph("wxyz"))


def test_a_deep_copy_keeps_a_custom_rule_sweepable():
    model = netdyn.two_populations(10, 0, 4, 2, rule=lambda k, kappa: kappa / (kappa + k))
    one, other = (
        netdyn.sweep(each, {"kappa_b": [1, 3]}, 2, seed=1) for each in (model, copy.deepcopy(model))
    )
    assert one.identical(other)


@pytest.mark.parametrize("setting", [{"homophily": 0.5}, {"creation": "any"}])
def test_a_quench_does_not_drop_a_setting_in_silence(setting):
    network = Network(netdyn.two_populations(10, **setting))
    groups, (name,) = [replace(g, kappa=2) for g in network.model.groups], setting
    network.model = kept = replace(network.model, groups=groups)
    assert getattr(network.model, name) == setting[name]
    with pytest.warns(UserWarning, match=rf"{name}=.*dataclasses\.replace"):
        network.model = netdyn.Model(groups)
    network.model = kept
    network.model = netdyn.Model(groups, homophily=0.0, creation="non-neighbour")


def test_a_start_does_not_call_a_custom_rule_again():
    chance = [1]
    model = netdyn.two_populations(4, rule=lambda k, kappa: chance[0])
    chance[0] = 0
    assert Network(model, start=Network(model).to_networkx()).model == model


def test_a_plain_model_is_not_bound_to_the_groups_of_its_first_start(square):
    graph, network = square
    plain = Network(netdyn.two_populations(4), start=network.to_networkx())
    nx.set_node_attributes(graph, dict(enumerate("aabb")), "group")
    rebuilt = netdyn.Model(
        [netdyn.Group(g.name, 2, 1, labels=g.labels) for g in plain.model.groups]
    )
    for model in plain.model, through_a_file(plain).model, pickled(plain.model), rebuilt:
        assert k_ab(model, graph) == 1 and k_ab(model, graph.edges) == 0
    by_hand = netdyn.Model([replace(g, labels=list(g.labels)) for g in plain.model.groups])
    assert k_ab(by_hand, graph) == 0


def test_other_ways_to_mistake_the_nodes_warn(square):
    graph, network = square
    unlabelled = Network(netdyn.two_populations(4), start=[(0, 2)])
    as_text = nx.relabel_nodes(graph, str)
    nx.set_node_attributes(as_text, dict(zip("0123", "aabb", strict=True)), "group")
    from_one = nx.Graph([(1, 3), (2, 4)])
    counted = Network.from_networkx(from_one, dict(zip(from_one, "aabb", strict=True)), kappa=2)
    longer = pd.Series([False, True, False, False, False])
    for call in (
        lambda: k_ab(network.model, unlabelled),
        lambda: setattr(unlabelled, "model", network.model),
        lambda: k_ab(network.model, as_text),
        lambda: k_ab(counted.model, nx.to_numpy_array(from_one, sorted(from_one))),
        lambda: first_cases(counted.model, longer, counted),
    ):
        with pytest.warns(UserWarning, match="numbers|another group|number the rows"):
            call()
    assert unlabelled.labels == [0, 1, 2, 3]


def test_an_export_holds_the_groups_and_loses_no_other_attribute(square):
    graph, _ = square
    nx.set_node_attributes(graph, "adult", "group")
    exported = Network.from_networkx(graph, by_number("abab"), kappa=2).to_networkx()
    assert exported.nodes[1] == {"group": "adult", "netdyn_group": "b"}
    for name, sides in ("group", "aabb"), ("null", "abab"):
        nx.set_node_attributes(graph, dict(enumerate(sides)), name)
    with pytest.warns(UserWarning, match="in the attribute 'null'.*rename"):
        Network.from_networkx(graph, "null", kappa=2).to_networkx()


def test_a_model_that_keeps_only_its_first_groups_labels_keeps_the_graphs_order():
    graph = nx.empty_graph([3, 1, 2, 0])
    whole = Network.from_networkx(graph, group={3: "a", 1: "b", 2: "a", 0: "b"}, kappa=2).model
    first, second = whole.groups
    partly_labelled = netdyn.Model([first, replace(second, labels=None)])
    assert list(Network(partly_labelled).to_networkx()) == [3, 1, 2, 0]
