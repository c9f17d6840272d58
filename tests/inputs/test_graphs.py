"""Every node keeps its own preferences, however the user holds them."""

import itertools
import pickle
from dataclasses import replace
from types import MappingProxyType

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from people import values_in

import netdyn
from netdyn import Network

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def path():
    graph = nx.path_graph(["zoe", "amy", "max"])
    nx.set_node_attributes(graph, {"zoe": 1, "amy": 2, "max": 1}, "group")
    nx.set_node_attributes(graph, {"zoe": 0, "amy": 2, "max": 1}, "wish")
    return graph


@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(st.data(), st.integers(5, 9), st.integers(1, 4), st.sampled_from([int, str, "offset"]))
def test_shuffled_nodes_labels_and_rows(data, n, groups, kind):
    def shuffled(items):
        return data.draw(st.permutations(list(items)))

    labels = shuffled(range(10, 10 + n) if kind == "offset" else map(kind, range(n)))
    table = pd.DataFrame({"kappa": np.arange(n) + 0.5, "group": np.arange(n) % groups}, labels)
    table = table.rename_axis("id").astype({"group": pd.CategoricalDtype(ordered=True)})
    graph = nx.Graph()
    graph.add_nodes_from((node, {"wish": table.kappa[node]}) for node in shuffled(labels))
    graph.add_edges_from(shuffled(itertools.pairwise(labels)))
    rows = table.loc[shuffled(labels)]
    forms = [
        rows.kappa,
        rows.kappa.astype("Float64"),
        rows.kappa.to_dict(),
        xr.DataArray(rows.kappa),
        "wish",
        graph.nodes(data="wish"),
        {group: part.kappa for group, part in rows.groupby("group", observed=True)},
    ]
    kappa = data.draw(st.sampled_from(forms))
    network = Network.from_networkx(graph, table.group[shuffled(labels)], kappa=kappa, sigma=kappa)
    assert values_in(network) == values_in(network, "sigma") == table.kappa.to_dict()
    names = np.array(network.model.names)[network.groups]
    assert dict(zip(network.labels, names, strict=True)) == table.group.astype(str).to_dict()
    assert nx.utils.edges_equal(network.to_networkx().edges, graph.edges)


@pytest.mark.parametrize(
    ("kappa", "expected"),
    [
        (pd.Series({"amy": 2, "max": 1, "zoe": 0}), [0, 2, 1]),
        (path().degree, [1, 2, 1]),
        (pd.Series({2: 7, 1: 3}), [3, 7, 3]),
        ({"2": 7, "1": 3}, [3, 7, 3]),
        ({2: 7, 1: "wish"}, [0, 7, 1]),
    ],
)
def test_the_path_of_three(kappa, expected):
    found = values_in(Network.from_networkx(path(), kappa=kappa))
    assert [found[node] for node in path()] == expected


def test_rows_for_absent_nodes_are_reported():
    with pytest.warns(UserWarning, match="'bob'.*add_nodes_from"):
        network = Network.from_networkx(path(), kappa={"bob": 9, "amy": 2, "max": 1, "zoe": 0})
    assert values_in(network) == {"amy": 2, "max": 1, "zoe": 0}


@pytest.mark.parametrize(
    ("kappa", "words"),
    [
        (pd.Series({"amy": 2, "max": 1, "Zoe": 0}), "none for node 'zoe'"),
        (pd.Series([0, 2, 1], [7, 8, 9]), "each group, or for each node"),
        (pd.Series([0, 2, 1], ["amy", "amy", "zoe"]), "repeats the label 'amy'"),
        (pd.Series({"amy": 2, "max": pd.NA, "zoe": 0}), "Node 'max' has no kappa"),
        (pd.Series([0, 2, 1]).rename_axis("id"), "entry for 0"),
        ("age", r"attributes \['group', 'wish'\]"),
        ([1, 2], "3 nodes"),
    ],
)
def test_what_cannot_be_matched_is_refused(kappa, words):
    with pytest.raises(ValueError, match=words):
        Network.from_networkx(path(), kappa=kappa)


def test_models_and_rules_read_labels_too():
    mixed = pd.Series([5, 3, 4], [2, 0, 1])
    model = netdyn.two_populations(6, 0, mixed, mixed.rename(lambda i: i + 3))
    assert model == netdyn.two_populations(6, 0, [3, 4, 5], [3, 4, 5])
    assert netdyn.creation_probability(mixed.sort_index(), mixed, 9).tolist() == [0.5] * 3
    with pytest.raises(ValueError, match="plain list"):
        netdyn.Group("x", 2, pd.Series({"amy": 2, "max": 1}))


def test_values_by_node_stay_with_their_nodes_in_another_order():
    wishes, backwards = {"zoe": 0, "amy": 2, "max": 1}, nx.path_graph(["max", "amy", "zoe"])
    network = pickle.loads(pickle.dumps(Network.from_networkx(path(), None, kappa=wishes)))
    other = Network.from_networkx(backwards, None, kappa=wishes)
    for start in backwards, other:
        begun = Network(network.model, start=start)
        assert values_in(begun) == wishes
        assert nx.utils.edges_equal(begun.to_networkx().edges, backwards.edges)
    network.model = other.model
    assert values_in(network) == wishes
    network.model = netdyn.Model([replace(network.model.groups[0], kappa=wishes | {"max": 5})])
    assert values_in(network) == wishes | {"max": 5}
    with pytest.raises(ValueError, match=r"none for .'bob'."):
        Network(network.model, start=nx.path_graph(["max", "amy", "bob"]))


def test_values_by_number_stay_with_a_graphs_numbers():
    wishes = pd.Series([5, 6, 7, 8]).rename_axis("id")
    model = netdyn.Model([netdyn.Group("a", 2, wishes[:2]), netdyn.Group("b", 2, wishes[2:])])
    graph = nx.path_graph([3, 1, 2, 0])
    nx.set_node_attributes(graph, dict(enumerate("aabb")), "group")
    assert values_in(Network(model, start=graph)) == wishes.to_dict()
    with pytest.raises(ValueError, match="labelled from 2"):
        netdyn.two_populations(4, 0, wishes[2:], wishes[:2])


def test_the_remedies_for_a_graph_without_groups_work():
    graph = nx.path_graph(4)
    with pytest.raises(ValueError, match=r"set_node_attributes.*group=None"):
        Network.from_networkx(graph, kappa={"x": 1, "y": 2})
    assert Network.from_networkx(graph, group=None, kappa=2).model.sizes == (4,)
    nx.set_node_attributes(graph, dict(enumerate("xyyy")), "group")
    assert Network.from_networkx(graph, kappa={"x": 1, "y": 2}).model.sizes == (1, 3)


class Stubborn(dict):
    def __setitem__(self, key, value):
        raise NotImplementedError


def test_an_attribute_that_cannot_be_copied_is_shared_and_the_rest_are_copies():
    endless = []
    endless.extend([endless, endless])
    for awkward in {1: 2}.keys(), MappingProxyType({}), Stubborn(a=1), endless:
        graph = nx.Graph(awkward=awkward, plain=[1])
        graph.add_node(0, awkward=awkward, plain=[1])
        graph.add_edge(0, 1, awkward=awkward, plain=[1])
        exported = Network.from_networkx(graph, None, kappa=1).to_networkx()
        for data in exported.graph, exported.nodes[0], exported.edges[0, 1]:
            assert data["awkward"] is awkward
            data["plain"].append(2)
        assert graph.graph["plain"] == graph.nodes[0]["plain"] == graph.edges[0, 1]["plain"] == [1]
