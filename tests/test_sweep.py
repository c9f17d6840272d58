"""A sweep is a grid of ordinary simulations."""

import numpy as np
import pytest
import xarray as xr

import netdyn

BASE = {"n": 30, "delta": 0.0, "kappa_a": 8, "kappa_b": 3, "sigma": 10}
MODEL = netdyn.two_populations(**BASE)
RUN = {"t_max": 8, "realizations": 3, "seed": 1}


@pytest.mark.parametrize(
    "grid",
    [
        {"n": [20, 41], "delta": [-0.5, 0.3]},
        {"sigma": [2, np.inf], "kappa_b": [0, 2, 4], "kappa_a": [6]},
    ],
)
def test_each_point_is_the_simulation_of_its_model(grid):
    runs = netdyn.sweep(MODEL, grid, **RUN)
    assert runs.k_ab.dims == (*grid, "realization", "time")
    for index in np.ndindex(*map(len, grid.values())):
        point = {name: grid[name][i] for name, i in zip(grid, index, strict=True)}
        alone = netdyn.simulate(netdyn.two_populations(**BASE | point), **RUN)
        xr.testing.assert_equal(runs.sel(point, drop=True).reset_coords(drop=True), alone)


def test_a_point_does_not_depend_on_the_rest_of_the_grid():
    wide = netdyn.sweep(MODEL, {"kappa_b": [1, 2, 5]}, **RUN)
    narrow = netdyn.sweep(MODEL, {"kappa_b": [5]}, **RUN)
    xr.testing.assert_equal(wide.sel(kappa_b=[5]), narrow)
    assert not np.array_equal(wide.k_b.sel(kappa_b=1), wide.k_b.sel(kappa_b=5))


def test_histograms_of_different_widths_are_padded():
    runs = netdyn.sweep(MODEL, {"kappa_a": [2, 20]}, degree_times=[8], **RUN)
    np.testing.assert_allclose(runs.degree_distribution.sum("degree"), 1)


@pytest.mark.parametrize(
    ("grid", "word"),
    [
        ({}, "grid"),
        ({"kappa": [1]}, "kappa_a"),
        ({"sigma": []}, "sigma"),
        ({"sigma": [2, 2]}, "distinct"),
        ({"sigma": [2, -1]}, "sigma"),
        ({"delta": [0, 3]}, "delta"),
        ({"n": [10.5]}, "n="),
    ],
)
def test_a_bad_grid_is_named(grid, word):
    with pytest.raises((TypeError, ValueError), match=word):
        netdyn.sweep(MODEL, grid, **RUN)
