"""The links at time 0, in every form, and the remedies that errors name."""

import re

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from scipy import sparse

import netdyn
from netdyn import Network

MODEL = netdyn.two_populations(4, 0, 2, 1)
EDGES = [[0, 2], [1, 2], [2, 3]]
GRAPH = nx.Graph([(2, 3), (1, 2), (0, 2)])


@pytest.mark.parametrize(
    "start",
    [
        nx.to_scipy_sparse_array(GRAPH, range(4)),
        sparse.coo_matrix(2.5 * nx.to_numpy_array(GRAPH, range(4))),
        nx.to_numpy_array(GRAPH, range(4), bool),
        nx.to_pandas_adjacency(GRAPH),
        xr.DataArray(nx.to_pandas_adjacency(GRAPH)),
        nx.to_numpy_array(GRAPH, range(4)).tolist(),
        nx.to_pandas_edgelist(GRAPH),
        list(GRAPH.edges),
        {(2, 0), (1, 2), (3, 2)},
    ],
)
def test_matrices_tables_and_views(start):
    assert Network(MODEL, start=start).edges.tolist() == EDGES


@pytest.mark.parametrize("group", ["club", "group", {0: 1, 1: 0, 2: 0, 3: 1}])
def test_a_networks_own_graph_is_a_start(group):
    graph = GRAPH.copy()
    if isinstance(group, str):
        nx.set_node_attributes(graph, dict(enumerate([1, 0, 0, 1])), group)
    network = Network.from_networkx(graph, group, kappa={0: 2, 1: 2})
    again = Network(network.model, start=network.to_networkx())
    assert again.labels == network.labels
    assert np.array_equal(again.edges, network.edges)


@pytest.mark.parametrize("group", ["sex", {0: 0, 1: 1, 2: 0, 3: 1}])
def test_another_attribute_that_fits_does_not_regroup_a_networks_own_graph(group):
    graph = nx.path_graph(4)
    for name, values in ("group", [0, 0, 1, 1]), (str(group), [0, 1, 0, 1]):
        nx.set_node_attributes(graph, dict(enumerate(values)), name)
    network = Network.from_networkx(graph, group, kappa=2)
    with pytest.warns(UserWarning, match="attribute 'group' differs"):
        exported = network.to_networkx()
    assert nx.utils.graphs_equal(exported, graph)
    assert Network(network.model, start=exported).labels == [0, 2, 1, 3]


def grouped(kind):
    graph = kind(GRAPH)
    nx.set_node_attributes(graph, dict(enumerate("aabb")), "group")
    return graph


def looped():
    graph = grouped(nx.Graph)
    graph.add_edge(1, 1)
    return graph


@pytest.mark.parametrize(
    "start",
    [
        GRAPH.copy(),
        grouped(nx.DiGraph),
        grouped(nx.MultiGraph),
        grouped(nx.MultiDiGraph),
        looped(),
        sparse.triu(nx.to_scipy_sparse_array(GRAPH, range(4))),
    ],
)
def test_the_code_in_the_message_mends_the_start(start):
    with pytest.raises(ValueError) as refusal:
        Network(MODEL, start=start)
    remedy = re.split(r"give |run |loops with ", str(refusal.value))[-1].removesuffix(".")
    mended = eval(remedy, {"start": start, "model": MODEL, "networkx": nx, "numpy": np})
    assert len(Network(MODEL, start=start if mended is None else mended).edges) == 3


def test_a_checkpoint_of_a_start_in_another_order_names_the_subgraph(tmp_path):
    def run(order, seed=1):
        graph = nx.empty_graph(order)
        graph.add_edge("amy", "max")
        model = netdyn.Model([netdyn.Group("all", 3, 1)])
        netdyn.simulate(model, 1, start=graph, seed=seed, checkpoint=tmp_path)

    run(["amy", "max", "zoe"])
    with pytest.raises(ValueError, match=r"another job.*graph\.subgraph.*remove_nodes_from"):
        run(["zoe", "amy", "max"])
    with pytest.raises(ValueError, match=r"another job.*new folder\.$"):
        run(["amy", "max", "zoe"], seed=2)
