"""Calls whose files, made by each released commit, are in data/released-<commit>.tar.xz.

To make an archive again, run this file with that commit's package first on PYTHONPATH, and the
commit as its argument.
"""

import pickle
import shutil
import sys
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np

import netdyn

DATA = Path(__file__).parent / "data"
COMMITS = "a507ec3", "26c7b0d", "d178410", "a686179", "bd12755", "dbbe14f"
FIRST, SECOND = COMMITS[:2]
MODEL = netdyn.two_populations(200, 0.2, 20, 4, 5)
CUSTOM = netdyn.two_populations(30, 0, 8, 3, rule=lambda k, kappa: kappa / (kappa + k))
RUN = {"times": [10, 1000], "seed": 7}
EDGES = [(0, 1), (1, 150), (7, 3)]

SIMULATIONS = {
    "simulate": lambda realizations=100, **more: netdyn.simulate(
        MODEL, realizations=realizations, degree_times=[10], start=EDGES, **RUN, **more
    ),
    "sweep": lambda **more: netdyn.sweep(
        CUSTOM, {"n": [20, 41], "kappa_b": [1, 2]}, realizations=60, **RUN, **more
    ),
    "sis": lambda **more: netdyn.sis(
        MODEL,
        times=[10, 300],
        transmission=0.05,
        recovery=0.2,
        kappa_factor=lambda share: 1 - share,
        realizations=40,
        seed=7,
        layout="sparse",
        **more,
    ),
}
THEORIES = {
    "mean_field": lambda: netdyn.mean_field(MODEL, 5, form="finite", initial=[3, 2, 1]),
    "degree_resolved": lambda: netdyn.degree_resolved(MODEL, 5),
    "summary": lambda: netdyn.summarize(netdyn.simulate(MODEL, 5, realizations=9, seed=1)),
}


def observed(**more):
    observe = {"most": lambda network: network.degrees.max()}
    return netdyn.simulate(MODEL, realizations=30, observe=observe, **RUN, **more)


def networks():
    club = nx.karate_club_graph()
    return {
        "dense": netdyn.Network(netdyn.two_populations(1100, 0, 6, 2), 1),
        "sparse": netdyn.Network(MODEL, 2, layout="sparse"),
        "graph": netdyn.Network.from_networkx(club, "club", kappa=np.arange(17), seed=3),
    }


def people(groups="abbaab"):
    """Return a graph whose order is neither that of its labels nor that of its groups."""
    graph = nx.path_graph([4, 2, 5, 0, 3, 1])
    nx.set_node_attributes(graph, dict(zip(graph, groups, strict=True)), "group")
    return graph


def with_rosters():
    """Return a network whose model has its own roster, and one that took that of its start."""
    kappa = {node: node + 0.5 for node in range(6)}
    return {
        "own": netdyn.Network.from_networkx(people(), kappa=kappa, seed=4),
        "from-start": netdyn.Network(netdyn.two_populations(6, 0, 3, 1), 4, start=people()),
    }


def regrouped(model, **more):
    """Return runs from a start with other groups, which only the model's own roster overrules."""
    options = {"transmission": 0.5, "recovery": 0.2, "infected_nodes": [5], "realizations": 30}
    return netdyn.sis(model, 5, start=people("aaabbb"), seed=5, **options, **more)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, call in (SIMULATIONS | THEORIES).items():
            netdyn.save(call(), folder / f"{name}.nc")
        for name, call in SIMULATIONS.items():
            call(checkpoint=folder / name)
        grown, later = networks(), {}
        for network in grown.values():
            network.advance(7.3)
        (folder / "networks.pickle").write_bytes(pickle.dumps(grown))
        if sys.argv[1] != FIRST:  # That had no observers, and could not save a network.
            netdyn.save(observed(checkpoint=folder / "observed"), folder / "observed.nc")
            for name, network in grown.items():
                netdyn.save(network, folder / f"network-{name}.nc")
        if sys.argv[1] not in (FIRST, SECOND):  # Those had no rosters.
            for name, network in with_rosters().items():
                model = network.model
                kept = {"network": network, "model": model, "groups": model.groups}
                (folder / f"roster-{name}.pickle").write_bytes(pickle.dumps(kept))
                netdyn.save(network, folder / f"roster-{name}.nc")
                runs = regrouped(model, checkpoint=folder / f"regrouped-{name}")
                netdyn.save(runs, folder / f"regrouped-{name}.nc")
        for name, network in grown.items():
            network.advance(10)
            later[name] = network.edges
        np.savez(folder / "later.npz", **later)
        shutil.make_archive(str(DATA / f"released-{sys.argv[1]}"), "xztar", folder)
