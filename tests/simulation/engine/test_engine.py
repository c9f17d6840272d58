"""The engine update for update, its memory, and what earlier releases rely on."""

import lzma
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import reference

from netdyn import Network, simulate, two_populations
from netdyn.simulation.engine.blueprint import Blueprint


@pytest.mark.parametrize("creation", ["non-neighbour", "any"])
@pytest.mark.parametrize(
    ("layout", "n", "kappa_a", "kappa_b", "t"),
    [
        ("dense", 2, 1, 0.5, 500),
        ("dense", 20, np.inf, 0, 300),
        ("dense", 1024, 12, 3, 25),
        ("dense", 1025, 12, 3, 25),
        ("dense", 8192, 4, 1, 5),
        ("dense", 8193, 4, 1, 5),
        ("sparse", 2, 1, 0.5, 500),
        ("sparse", 20, np.inf, 18, 300),  # Nodes run out of partners.
        ("sparse", 200, 170, 150, 300),  # Lists outgrow one search.
        ("sparse", 200, np.inf, 3, 300),
        ("sparse", 5000, 4, 1, 6),
    ],
)
def test_working_ahead_equals_one_update_at_a_time(layout, n, kappa_a, kappa_b, t, creation):
    model = two_populations(n, 0, kappa_a, kappa_b, 4, creation=creation)
    network = Network(model, 1, layout=layout)
    network.advance(t)
    assert network.edges.tolist() == reference.follow(model, 1, n * t, layout, creation)


@pytest.mark.slow
def test_the_last_lanes_of_the_largest_bit_rows():
    model = two_populations(2**16, 0, 2, 1, 4)
    network = Network(model, 1, layout="dense")
    network.advance(1.5)
    assert network.edges.tolist() == reference.follow(model, 1, 3 * 2**15, "dense", "non-neighbour")


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["dense", "sparse"])
def test_memory_does_not_grow_with_time(layout):
    """The network takes over a megabyte, beside which the interpreter's own caches are small."""

    def peak(t):
        tracemalloc.start()
        simulate(two_populations(3000), times=[t], seed=1, workers=1, layout=layout)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(1)  # Loads the compiled code.
    assert peak(10_000) < 1.1 * peak(300)


@pytest.mark.parametrize(("n", "kappa_a"), [(16_385, 603), (40_000, 1511), (65_536, 2497)])
def test_models_keep_their_layout_and_so_their_results(n, kappa_a):
    """Version 0.1.0 changes over at these values."""
    models = (two_populations(n, kappa_a=kappa) for kappa in (kappa_a - 1, kappa_a))
    assert [Blueprint(model, "auto", 1).layout for model in models] == ["sparse", "dense"]


def test_pickled_networks_go_on_as_if_never_stopped():
    stored = lzma.decompress(
        (Path(__file__).parents[2] / "data/networks-0.1.pickle.xz").read_bytes()
    )
    for (_, layout), old in pickle.loads(stored).items():
        unbroken = Network(old.model, old.seed, layout=layout)
        unbroken.advance(old.time + 20)
        old.advance(10)
        new = pickle.loads(pickle.dumps(old))
        new.advance(10)
        assert np.array_equal(new.edges, unbroken.edges)
