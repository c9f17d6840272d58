"""A network in a file."""

import networkx as nx
import numpy as np
import pytest

import netdyn
from netdyn import Network, two_populations
from netdyn.studies import saving


def labelled():
    graph = nx.Graph([(("x", 1), 10**30), (frozenset({2}), "zoe"), ("zoe", -4.5)], title="<b>")
    nx.set_edge_attributes(graph, np.float32(2), "weight")
    nx.set_node_attributes(graph, dict(zip(graph, [1, 2, 1, 2, 2], strict=True)), "club")
    kappa = dict(zip(graph, [1, 2, 3, 1, 2], strict=True))
    return Network.from_networkx(graph, "club", kappa=kappa, seed=2**70)


CUSTOM = two_populations(30, 0, 8, 3, rule=lambda k, kappa: kappa / (kappa + k), homophily=0.3)
KINDS = {
    "dense": lambda: Network(two_populations(60, 0, 9, 3), 1),
    "sparse": lambda: Network(two_populations(60, 0, 50, 3), 1, layout="sparse"),
    "custom rule": lambda: Network(CUSTOM),
    "no links": lambda: Network(two_populations(2, 0, 0, 0), 1),
    "labelled": labelled,
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_loaded_network_goes_on_exactly(tmp_path, kind):
    network = KINDS[kind]()
    network.advance(40.26)
    netdyn.save(network, tmp_path / "net.nc")
    loaded = netdyn.load(tmp_path / "net.nc")
    for each in network, loaded:
        each.advance(9.26)
    for name in "model", "seed", "time", "labels":
        assert getattr(loaded, name) == getattr(network, name)
    assert nx.utils.graphs_equal(loaded.to_networkx(), network.to_networkx())


def test_a_label_that_only_code_can_rebuild_is_refused(tmp_path):
    network = Network.from_networkx(nx.Graph([(len, 1)]), None, kappa=1)
    with pytest.raises(TypeError, match="pickle"):
        netdyn.save(network, tmp_path / "net.nc")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["degrees", "neighbours"])
@pytest.mark.parametrize("change", [1, -100, 10**6])
def test_edited_links_never_reach_the_engine(tmp_path, name, change):
    network = KINDS["sparse"]()
    network.advance(5)
    netdyn.save(network, tmp_path / "net.nc")
    stored = saving._read(tmp_path / "net.nc")
    stored[name][0] += change
    saving._write(stored, tmp_path / "net.nc")
    with pytest.raises(ValueError, match="damaged"):
        netdyn.load(tmp_path / "net.nc")
