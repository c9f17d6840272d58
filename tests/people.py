"""Helpers for the tests of who is who."""

import dataclasses
import pickle
import re
import tempfile
import warnings
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import netdyn

NO_LABELS = "has no labels that say which node is meant"
BY_NUMBER = "is read by the nodes' numbers"
STILL = {"times": [0], "transmission": 0, "recovery": 0, "seed": 1, "workers": 1}
MODULES = {"dataclasses": dataclasses, "networkx": nx, "numpy": np, "pandas": pd}


class PolarsLike:
    """A column as polars has it: with a name and a shape, but with no index and no ``ndim``."""

    __hash__ = None

    def __init__(self, values):
        self._values = list(values)
        self.name, self.shape = "column", (len(self._values),)

    def __len__(self):
        return len(self._values)

    def __getitem__(self, place):
        return self._values[place]

    def to_numpy(self):
        return np.array(self._values)


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


def through_a_file(network):
    with tempfile.TemporaryDirectory() as folder:
        netdyn.save(network, Path(folder, "network.nc"))
        return netdyn.load(Path(folder, "network.nc"))


def groups_in(network):
    names = [network.model.names[g] for g in network.groups]
    return dict(zip(network.labels, names, strict=True))


def values_in(network, name="kappa"):
    values = [np.broadcast_to(getattr(g, name), g.size) for g in network.model.groups]
    return dict(zip(network.labels, np.concatenate(values), strict=True))


def links_in(network):
    labels = network.labels
    return {frozenset([labels[i], labels[j]]) for i, j in network.edges}


def seen_by(method, model, **arguments):
    """Return the first network that an observer of this call is shown."""
    kept = []
    method(model, observe={"n": lambda network: kept.append(network) or 0}, **arguments)
    return kept[0]


def first_cases(model, infected_nodes, start=None):
    network = seen_by(netdyn.sis, model, start=start, infected_nodes=infected_nodes, **STILL)
    return {node for node, ill in zip(network.labels, network.infected, strict=True) if ill}


def follow(message, pattern, **names):
    """Return the value of the code that ``pattern`` finds in ``message``."""
    return eval(re.search(pattern, str(message))[0], MODULES | names)


def carry_out(message, pattern, **names):
    """Run the statements that ``pattern`` finds in ``message``, and return their variables."""
    variables = MODULES | names
    exec(re.search(pattern, str(message))[0], variables)
    return variables


@contextmanager
def allowing(words):
    """Collect the NetdynWarnings that contain ``words``. Any other warning is an error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.filterwarnings("always", f".*{words}", netdyn.NetdynWarning)
        yield caught
