"""Homophily: the theories that follow it, those that refuse it, and its extremes."""

from functools import partial
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose

import netdyn
from netdyn import Group, Model, mean_field, two_populations

DEGREES = ["k_aa", "k_ab", "k_bb"]


@pytest.mark.filterwarnings("ignore:.*far too low")
@pytest.mark.parametrize("form", ["finite", "normalized"])
def test_reduced_chain_approaches_the_mean_field_of_its_own_sign(form):
    def gap(n, sign):
        chain, field = (
            two_populations(n, 0.25, n / 2, n / 4, 2, homophily=j) for j in (-0.3, sign * -0.3)
        )
        reduced = netdyn.reduced_master_equation(chain, times=[n / 2], form=form)
        ratio = reduced[DEGREES] / mean_field(field, times=[n / 2], form=form)[DEGREES]
        return abs(ratio - 1).to_dataarray().max()

    assert gap(16, 1) < gap(8, 1) / 2
    assert gap(16, -1) > gap(8, -1) / 2


@pytest.mark.parametrize(
    "name", ["early_slopes", "crossover_times", "plateau", "fixed_point", "stability", "drift"]
)
def test_closed_forms_refuse_it(name):
    with pytest.raises(ValueError, match=rf"{name} .*homophily=0.2.*netdyn.mean_field"):
        getattr(netdyn, name)(two_populations(homophily=0.2))


@pytest.mark.parametrize("homophily", [-0.3, 0.5])
@pytest.mark.parametrize("creation", ["non-neighbour", "any"])
def test_mean_field_of_three_groups_follows_the_simulation(homophily, creation):
    groups = [Group("x", 300, 80, 4), Group("y", 200, 60, 4), Group("z", 150, 50, 4)]
    model, mirrored = (
        Model(groups, creation=creation, homophily=j) for j in (homophily, -homophily)
    )
    mean = netdyn.summarize(netdyn.simulate(model, times=[20, 200], realizations=60, seed=1))
    # The mean field ignores a scatter of relative variance about 1 / kappa.
    allowed = mean.k_to / 50 + 4 * mean.k_to_sem
    for theory, agrees in (model, True), (mirrored, False):
        gap = abs(mean_field(theory, times=[20, 200], form="normalized").k_to - mean.k_to)
        assert ((gap < allowed) == agrees).all()


def simulated(model, layout, **options):
    return netdyn.simulate(model, realizations=1, seed=1, layout=layout, **options)


FROM_ANY_START = {
    "dense": partial(simulated, layout="dense"),
    "sparse": partial(simulated, layout="sparse"),
    "finite": partial(mean_field, form="finite"),
    "normalized": partial(mean_field, form="normalized"),
    "degree_resolved": netdyn.degree_resolved,
    "fluctuations": netdyn.fluctuations,
}
FROM_EMPTY = FROM_ANY_START | {
    "exact": netdyn.master_equation,
    "reduced": netdyn.reduced_master_equation,
    "reduced, normalized": partial(netdyn.reduced_master_equation, form="normalized"),
}
# The degrees of three nodes and two with every link that J favours, and with every link.
FAVOURED, FULL = {1: (2, 0, 1), -1: (0, 2.4, 0)}, (2, 2.4, 1)
EVERY_LINK = list(combinations(range(5), 2))
# A division by zero is an error. That five nodes are too few for a theory is beside the point.
strict = pytest.mark.filterwarnings("error", "ignore:The degree-resolved theory is unreliable")


def final(solve, kappa, homophily, **options):
    model = two_populations(5, 0.2, kappa, kappa, homophily=homophily)
    return solve(model, times=[200], **options)[DEGREES].to_dataarray().squeeze()


@pytest.mark.slow
@strict
@pytest.mark.parametrize("homophily", [1, -1])
@pytest.mark.parametrize("name", FROM_EMPTY)
def test_an_empty_network_gains_only_the_favoured_links(name, homophily):
    assert_allclose(final(FROM_EMPTY[name], np.inf, homophily), FAVOURED[homophily], atol=1e-4)
    assert_allclose(final(FROM_EMPTY[name], 0, homophily), 0, atol=1e-4)


@strict
@pytest.mark.parametrize("homophily", [1, -1])
@pytest.mark.parametrize("name", FROM_ANY_START)
def test_a_full_network_keeps_only_the_favoured_links(name, homophily):
    solve = partial(FROM_ANY_START[name], start=EVERY_LINK)
    assert_allclose(final(solve, 0, homophily), FAVOURED[homophily], atol=1e-4)
    assert_allclose(final(solve, np.inf, homophily), FULL, atol=1e-4)


@pytest.mark.parametrize(("homophily", "slopes"), [(1, (1.2, 0, 0.8)), (-1, (0, 0.96, 0))])
def test_the_extremes_for_large_n(homophily, slopes):
    growing = two_populations(1000, 0.2, np.inf, np.inf, homophily=homophily)
    assert_allclose(mean_field(growing, times=[1])[DEGREES].to_dataarray().squeeze(), slopes)
    emptying = partial(mean_field, start=EVERY_LINK)
    assert_allclose(final(emptying, 0, homophily), FAVOURED[homophily], atol=1e-4)


@pytest.mark.parametrize("homophily", [1.001, -2, np.inf, np.nan, "0.5", None])
def test_values_outside_the_range_are_refused(homophily):
    for build in two_populations, partial(Model, [Group("all", 5, 2)]):
        with pytest.raises((ValueError, TypeError), match=r"homophily=.*give a number"):
            build(homophily=homophily)
