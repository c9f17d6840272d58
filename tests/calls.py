"""Calls with people and links in many forms, whose answers in the last release are stored.

To store them anew, run this file with that release's package first on PYTHONPATH.
"""

import itertools
import json
import warnings
import zlib
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import people
import xarray as xr

import netdyn
from netdyn import Network

ANSWERS = Path(__file__).parent / "data" / "released-answers.json"
# The ids in the order of the table's rows. The graph has them in another.
IDS = {
    "numbers": [2, 0, 1, 5, 3, 4],
    "shuffled": [5, 0, 3, 1, 2, 4],
    "from 1": [6, 1, 4, 2, 3, 5],
    "text": list("fadbce"),
}
# Each takes the table and the name of a column.
COLUMNS = {
    "mapping": lambda table, name: dict(zip(table.id, table[name], strict=True)),
    "indexed": lambda table, name: table.set_index("id")[name],
    "DataArray": lambda table, name: xr.DataArray(table.set_index("id")[name]),
    "rows": lambda table, name: table[name],
    "sorted rows": lambda table, name: table.sort_values("id")[name],
    "list": lambda table, name: table[name].tolist(),
}
STARTS = {
    "graph": lambda graph: graph,
    "reversed": lambda graph: nx.compose(nx.empty_graph(list(graph)[::-1]), graph),
    "network": lambda graph: Network.from_networkx(graph, kappa=1),
    "edges": lambda graph: graph.edges,
    "pairs": lambda graph: list(graph.edges),
    "matrix": nx.to_numpy_array,
    "sparse": nx.to_scipy_sparse_array,
    "adjacency table": nx.to_pandas_adjacency,
    "directed": nx.DiGraph,
    "weighted": lambda graph: with_weights(graph, 2.5),
    "weight 0": lambda graph: with_weights(graph, 0),
}
MODELS = {
    "plain": lambda graph, table: netdyn.two_populations(6, 0, 3, 1),
    "roster": lambda graph, table: Network.from_networkx(graph, kappa="wish").model,
    "bare": lambda graph, table: netdyn.two_populations(6, 0, table.wish[:3], [1, 2, 3]),
}
FIRST_CASES = {name: partial(form, name="ill") for name, form in COLUMNS.items()} | {
    "labels": lambda table: table.id[table.ill].tolist(),
    "array": lambda table: table.id[table.ill].to_numpy(),
    "numbers": lambda table: {"numbers": [1, 4]},
    "scores": lambda table: table.set_index("id").wish.nlargest(2),
}


def society(ids):
    wishes, ill = [5, 0, 3, 1, 4, 2], np.array([0, 1, 0, 0, 1, 0], bool)
    table = pd.DataFrame({"id": ids, "group": list("aaabbb"), "wish": wishes, "ill": ill})
    graph = nx.empty_graph([ids[row] for row in (1, 2, 0, 4, 5, 3)])
    graph.add_edges_from((ids[i], ids[j]) for i, j in [(0, 1), (0, 3), (1, 4), (3, 4), (4, 5)])
    nx.set_node_attributes(graph, table.set_index("id")[["group", "wish"]].to_dict("index"))
    return graph, table


def with_weights(graph, weight):
    weighted = graph.copy()
    nx.set_edge_attributes(weighted, weight, "weight")
    return weighted


def described(network):
    """Return who is who in ``network``, and where its seed takes it."""
    first_links = network.edges.tolist()
    network.advance(3)
    exported = network.to_networkx()
    who = network.labels, network.model.to_json(), list(exported.nodes(data=True))
    return who, first_links, list(exported.edges(data=True))


def with_column(argument, form, graph, table):
    column = COLUMNS[form](table, "group" if argument == "group" else "wish")
    return described(Network.from_networkx(graph, **{"kappa": 2, argument: column}, seed=1))


def with_start(model, start, graph, table):
    return described(Network(MODELS[model](graph, table), 1, start=STARTS[start](graph)))


def with_first_cases(start, form, graph, table):
    model, start = MODELS["roster"](graph, table), graph if start == "graph" else None
    return sorted(people.first_cases(model, FIRST_CASES[form](table), start))


def answer(call):
    """Return "refused", or a checksum of what ``call`` gives and whether it warns."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", netdyn.NetdynWarning)
        try:
            value = call()
        except (TypeError, ValueError):
            return "refused"
    checksum = zlib.crc32(json.dumps(value, default=lambda item: item.item()).encode())
    return f"{checksum:08x} {'warns' if caught else 'quiet'}"


def answers():
    families = {
        with_column: (["group", "kappa", "sigma"], COLUMNS),
        with_start: (MODELS, STARTS),
        with_first_cases: (["graph", "no start"], FIRST_CASES),
    }
    found = {}
    for kind, ids in IDS.items():
        graph, table = society(ids)
        for family, choices in families.items():
            for chosen in itertools.product(*choices):
                name = " / ".join([kind, family.__name__, *chosen])
                found[name] = answer(partial(family, *chosen, graph, table))
    return found


if __name__ == "__main__":
    ANSWERS.write_text(json.dumps(answers(), indent=0) + "\n")
