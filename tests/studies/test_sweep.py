"""A sweep is a grid of ordinary simulations."""

import itertools

import numpy as np
import pytest
import xarray as xr

import netdyn
from netdyn.inputs import links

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


# The theories rightly doubt so small a model, which does not matter to this comparison.
@pytest.mark.filterwarnings("ignore:mean_field gives", "ignore:The degree-resolved theory is")
@pytest.mark.parametrize(
    ("method", "own", "fixed"),
    [
        (netdyn.sis, {"transmission": [0.1, 0.3]}, RUN | {"recovery": 0.2, "infected": 0.2}),
        (netdyn.simulate, {"layout": ["dense", "sparse"]}, RUN),
        (netdyn.mean_field, {"form": ["finite", "normalized"]}, {"t_max": 5}),
        (netdyn.degree_resolved, {}, {"times": [1, 2], "start": [(0, 1)]}),
    ],
)
def test_any_method_over_its_own_settings_and_the_models(method, own, fixed):
    grid = own | {"kappa_b": [2, 5], "homophily": [0.0, 0.5]}
    swept = netdyn.sweep(MODEL, grid, method=method, **fixed)
    for values in itertools.product(*grid.values()):
        point = dict(zip(grid, values, strict=True))
        model = netdyn.two_populations(**BASE | {k: point[k] for k in point if k not in own})
        alone = method(model, **fixed, **{key: point[key] for key in own})
        here = swept.sel(point, drop=True)[list(alone.data_vars)]
        xr.testing.assert_equal(here.reindex_like(alone), alone)


def test_a_closed_form():
    model = netdyn.two_populations()
    swept = netdyn.sweep(model, {"delta": [0, 0.5]}, method=netdyn.plateau)
    np.testing.assert_allclose(swept.theta, [5, 13.5])


def test_the_appendix():
    grid = {"delta": [0, 0.5], "sigma": [100, np.inf]}
    swept = netdyn.sweep(netdyn.two_populations(), grid, method=netdyn.stability)
    assert swept.eigenvalues.dims == ("delta", "sigma", "mode")
    np.testing.assert_allclose(swept.eigenvalues[0, 0], [0.08481, 0.73047, 6.35299], atol=1e-5)
    np.testing.assert_allclose(swept.tau, 1 / swept.eigenvalues.sel(mode=0))
    for delta, sigma in itertools.product(*grid.values()):
        alone = netdyn.stability(netdyn.two_populations(delta=delta, sigma=sigma))
        for name, values in swept.sel(delta=delta, sigma=sigma).items():
            assert np.array_equal(values, getattr(alone, name))


def test_any_groups_kappa_sigma_and_size():
    def three(kappa=2, sigma=5, size=6):
        groups = [("x", 5, 3, sigma), ("y", size, 1, 5), ("b", 7, kappa, 5)]
        return netdyn.Model([netdyn.Group(*group) for group in groups])

    runs = netdyn.sweep(three(), {"kappa_b": [4], "sigma_x": [1, 2], "size_y": [9]}, **RUN)
    alone = netdyn.simulate(three(4, 2, 9), **RUN)
    xr.testing.assert_equal(runs.sel(kappa_b=4, sigma_x=2, size_y=9, drop=True), alone)


@pytest.mark.parametrize("method", ["simulate", "mean_field"])
def test_every_size_gets_all_of_an_iterator_of_links(method):
    start = zip([0, 2], [1, 3], strict=True)
    swept = netdyn.sweep(MODEL, {"n": [10, 20, 30]}, 0, method=method, start=start)
    np.testing.assert_allclose((swept.rho * swept.n).values.ravel(), [2, 2, 2])


@pytest.mark.parametrize("nodes", [iter, lambda nodes: {"numbers": iter(nodes)}])
def test_every_point_gets_all_of_the_other_iterators(nodes):
    options = {"infected_nodes": nodes([0, 5]), "realizations": iter([4, 7]), "transmission": 0}
    swept = netdyn.sweep(MODEL, {"recovery": [0, 1]}, 0, method="sis", **options)
    np.testing.assert_allclose(swept.prevalence * MODEL.n, np.full((2, 2, 1), 2))


def test_an_endless_iterator_is_refused_as_the_method_refuses_it():
    options = {"method": "sis", "transmission": itertools.cycle([0, 1])}
    with pytest.raises(TypeError, match=r"transmission=.*not numeric"):
        netdyn.sweep(MODEL, {"recovery": [0, 1]}, 2, **options)


def test_a_start_is_checked_once(monkeypatch):
    calls, check = [], links.checked
    monkeypatch.setattr(links, "checked", lambda *given: calls.append(1) or check(*given))
    netdyn.sweep(MODEL, {"kappa_b": [1, 2, 3]}, start=[(0, 1)], **RUN)
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ({"method": print}, "method=.*mean_field"),
        ({"method": netdyn.mean_field, "seed": 1}, "seed=1 has no meaning"),
        ({"method": netdyn.sis, "recovery": 0.1}, "transmission"),
        ({"recovery": 0.1}, "method=simulate.*recovery"),
        ({"grid": {"sigma": [1], "sigma_a": [2]}}, "keep one"),
        ({"grid": {"layout": ["dense"]}, "layout": "sparse"}, "only one"),
    ],
)
def test_a_call_that_does_not_fit_its_method(arguments, word):
    with pytest.raises((TypeError, ValueError), match=word):
        netdyn.sweep(MODEL, **{"grid": {"kappa_b": [1]}, "t_max": 2} | arguments)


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
