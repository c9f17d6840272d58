"""Where the mean field begins: a network, or degrees with and without labels."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import netdyn
from netdyn import Group, Model, mean_field, two_populations

# Equal sizes, so that a table read in the wrong order is still a possible one.
GROUPS = [Group("x", 200, 30), Group("y", 200, 20), Group("z", 200, 10)]
TABLE = np.array([[9.0, 4, 1], [4, 7, 2], [1, 2, 6]])
FRAME = pd.DataFrame(TABLE, index=list("xyz"), columns=list("xyz"))


def at_zero(model, **where):
    return mean_field(model, 0, **where).isel(time=0)


@pytest.mark.parametrize("rows", ["xyz", "zxy", "yxz"])
def test_tables_are_read_by_label(rows):
    frame = FRAME.loc[list(rows), list("zyx")]
    array = xr.DataArray(frame, dims=("group", "partner"))
    for initial in (
        frame,
        frame.stack(),
        {"k_to": frame},
        array,
        array.T,
        array.to_dataset(name="k_to"),
    ):
        assert_allclose(at_zero(Model(GROUPS), initial=initial).k_to, TABLE)


def test_tables_without_labels_are_read_by_position():
    for initial in pd.DataFrame(TABLE), xr.DataArray(TABLE), TABLE.tolist():
        assert_allclose(at_zero(Model(GROUPS), initial=initial).k_to, TABLE)


def test_the_three_degrees_are_read_by_label():
    degrees = pd.Series({"k_aa": 9.0, "k_ab": 4, "k_bb": 6})
    for order in itertools.permutations(degrees.index):
        shuffled = degrees[list(order)]
        for initial in shuffled, shuffled.to_xarray(), shuffled.to_frame().T, pd.Series([9, 4, 6]):
            found = at_zero(two_populations(delta=0.2), initial=initial)
            assert_allclose([found[name] for name in degrees.index], degrees)


def test_a_result_continues_with_its_groups_in_another_order():
    groups = [Group("x", 100, 30), Group("y", 200, 20), Group("z", 300, 10)]
    whole = mean_field(Model(groups), times=[10, 30])
    middle = whole.sel(time=10)
    for initial in middle, whole.sel(time=[10]), middle.k_to.T, middle.k_to.T.to_pandas():
        rest = mean_field(Model(groups[::-1]), times=[20], initial=initial).k_to
        assert_allclose(rest.reindex_like(middle.k_to)[0], whole.k_to[1], rtol=1e-6)


@pytest.mark.parametrize(
    "initial",
    [
        FRAME.rename(index={"x": "w"}),
        FRAME.rename(columns={"z": "w"}),
        pd.Series([1, 2, 3], list("pqr")),
    ],
)
def test_foreign_labels_are_refused(initial):
    with pytest.raises(ValueError, match="initial has the labels"):
        at_zero(Model(GROUPS), initial=initial)


def test_an_ensemble_is_refused_with_a_remedy_that_works():
    runs = netdyn.simulate(Model(GROUPS), 3, realizations=2, seed=1)
    with pytest.raises(ValueError, match=r"summarize\(runs\).isel\(time=-1\)"):
        at_zero(Model(GROUPS), initial=runs)
    found = at_zero(Model(GROUPS), initial=netdyn.summarize(runs).isel(time=-1))
    assert_allclose(found.k_to, runs.k_to[:, -1].mean("realization"))


def test_a_graph_starts_from_its_mean_degrees():
    graph = nx.Graph([("zoe", "amy"), ("amy", "max"), ("max", "bob"), ("amy", "bob")])
    nx.set_node_attributes(graph, {"zoe": "b", "amy": "a", "max": "a", "bob": "a"}, "group")
    found = at_zero(two_populations(4, 0.5), start=graph)
    assert_allclose([found.k_aa, found.k_a, found.k_b, found.k_bb], [2, 7 / 3, 1, 0])


def test_a_quench_follows_the_simulation_and_replays(tmp_path):
    network = netdyn.Network(two_populations(1000, 0.2, 100, 40), seed=1)
    network.advance(150)
    halved = two_populations(1000, 0.2, 50, 40)
    theory = mean_field(halved, times=[0, 10, 20], form="normalized", start=network)
    runs = netdyn.simulate(halved, times=[0, 10, 20], start=network, realizations=10, seed=2)
    assert_allclose(theory.k_aa, runs.k_aa.mean("realization"), rtol=0.01)
    netdyn.save(theory, tmp_path / "quench.nc")
    xr.testing.assert_identical(netdyn.replay(netdyn.load(tmp_path / "quench.nc")), theory)


def test_start_conflicts_with_initial():
    with pytest.raises(ValueError, match=r"initial=.* and start=.*only one"):
        at_zero(two_populations(), start=[(0, 1)], initial=(1, 1, 1))
