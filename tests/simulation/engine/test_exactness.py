"""The engine against exact enumeration and against reference values."""

from functools import cache

import numpy as np
import pytest
from reference import LEVEL, exact_link_counts, follow, p_value

import netdyn
from netdyn import Group, Model, two_populations

layouts = pytest.mark.parametrize("layout", ["dense", "sparse"])

TINY = {
    "soft": two_populations(5, 0.2, 2.5, 1.2, 2),
    "step": two_populations(5, -0.2, 3, 1, np.inf),
    "extreme": two_populations(5, -0.2, np.inf, 0, 3),
    "saturating": two_populations(4, 0, 7, 3, 4),
    "control": two_populations(4, 0, 2.5, 1.2, 2, creation="any"),
    "three groups with disorder": Model(
        [Group("x", 2, [0.7, 3], [1, 5]), Group("y", 2, [2, 1.5], 3), Group("z", 1, 2, np.inf)]
    ),
    "homophily": two_populations(5, 0.2, 2.5, 1.2, 2, homophily=0.5),
    "heterophily": two_populations(5, -0.2, 3, 1, np.inf, homophily=-0.6),
    "control with homophily": two_populations(4, 0, 2.5, 1.2, 2, creation="any", homophily=0.3),
    "three groups with heterophily": Model(
        [Group("x", 2, 1.5, 2), Group("y", 2, [2, 0.8], 3), Group("z", 1, 2)], homophily=-0.4
    ),
}


@cache
def enumerated(name):
    return exact_link_counts(TINY[name], 3 * TINY[name].n)


def link_counts(model, t, layout):
    last = netdyn.simulate(model, times=[t], realizations=20_000, seed=1, layout=layout, workers=1)
    last = last.isel(time=0)
    sizes = np.array(model.sizes)
    if "k_to" in last:
        ends = last.k_to.values * sizes[:, None] / (1 + np.eye(sizes.size))
        counts = ends[:, *np.triu_indices(sizes.size)]
    else:
        counts = np.c_[last.k_aa * sizes[0], last.k_ab * model.n, last.k_bb * sizes[1]] / 2
    return np.rint(counts).astype(int)


@pytest.mark.slow
@layouts
@pytest.mark.parametrize("name", TINY)
def test_link_counts_match_enumeration(name, layout):
    exact, counts = enumerated(name), link_counts(TINY[name], 3, layout)
    assert p_value(map(tuple, counts), exact) > LEVEL
    mean = np.array(list(exact.values())) @ np.array(list(exact))
    assert (abs(counts.mean(0) - mean) <= 4 * counts.std(0) / np.sqrt(len(counts))).all()


@pytest.mark.slow
@layouts
@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("soft", two_populations(5, 0.2, 2.5, 1.2, 2, creation="any")),
        ("soft", two_populations(5, 0.2, 2.5, 1.3, 2)),
        ("homophily", two_populations(5, 0.2, 2.5, 1.2, 2, homophily=-0.5)),
        ("homophily", two_populations(5, 0.2, 2.5, 1.2, 2, homophily=0.45)),
    ],
)
def test_a_wrong_rule_fails_the_same_test(name, wrong, layout):
    assert p_value(map(tuple, link_counts(wrong, 3, layout)), enumerated(name)) < LEVEL


@layouts
@pytest.mark.parametrize("creation", ["non-neighbour", "any"])
@pytest.mark.parametrize("homophily", [-1, -0.6, 0.3, 1])
@pytest.mark.parametrize(("size", "t"), [(4, 200), (400, 8)])
def test_homophily_link_for_link(size, t, homophily, creation, layout):
    groups = [Group("x", size, 12, 4), Group("y", size // 2, 2, 4), Group("z", size + 30, 5, 4)]
    model = Model(groups, creation=creation, homophily=homophily)
    network = netdyn.Network(model, 1, layout=layout)
    network.advance(t)
    assert network.edges.tolist() == follow(model, 1, model.n * t, layout, creation)


@pytest.mark.slow
@layouts
@pytest.mark.parametrize(
    ("delta", "homophily", "t", "values", "errors"),
    [
        (0, 0.5, 300, (6.145, 0.698, 6.142), (0.005, 0.003, 0.005)),
        (0.6, -0.6, 400, (2.042, 6.616, 0.0035), (0.005, 0.007, 0.0005)),
    ],
)
def test_reference_values_with_homophily(delta, homophily, t, values, errors, layout):
    model = two_populations(500, delta, 6.5, 6.5, 1000, homophily=homophily)
    runs = netdyn.simulate(model, times=[t], realizations=200, seed=1, layout=layout)
    mean = netdyn.summarize(runs)
    for name, value, error in zip(["k_aa", "k_ab", "k_bb"], values, errors, strict=True):
        assert abs(mean[name] - value) < 4 * np.hypot(mean[f"{name}_sem"], error)


@pytest.mark.slow
@layouts
@pytest.mark.parametrize(
    ("delta", "sigma", "reference"),
    [
        (
            0,
            100,
            {5: (4.998, 4.613, 4.242), 65: (63.286, 9.534, 1.806), 300: (90.751, 8.045, 2.652)},
        ),
        (0.5, 10, {65: (85.335, 6.267, 0.630), 300: (93.722, 5.175, 1.179)}),
    ],
)
def test_reference_values_of_an_independent_program(delta, sigma, reference, layout):
    model = two_populations(delta=delta, sigma=sigma)
    runs = netdyn.simulate(model, times=list(reference), realizations=200, seed=1, layout=layout)
    mean = netdyn.summarize(runs)
    expected = np.array(list(reference.values())).T
    errors = {"k_aa": 0.01, "k_ab": 0.003, "k_bb": 0.003}
    for (name, error), values in zip(errors.items(), expected, strict=True):
        assert (abs(mean[name] - values) < 4 * np.hypot(mean[f"{name}_sem"], error)).all()


@pytest.mark.slow
@pytest.mark.parametrize("n", [3000, 17_000])
def test_deeper_bit_rows_agree_with_lists(n):
    model = two_populations(n, 0.3, 12, 4, 5)
    dense, sparse = (
        netdyn.summarize(netdyn.simulate(model, times=[20], realizations=30, seed=s, layout=layout))
        for s, layout in enumerate(["dense", "sparse"])
    )
    for name in "k_aa", "k_ab", "k_bb", "c_a", "c_b":
        error = np.hypot(dense[f"{name}_sem"], sparse[f"{name}_sem"])
        assert abs(dense[name] - sparse[name]) < 4 * error
