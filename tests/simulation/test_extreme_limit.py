"""Extroverts who never cut and introverts who never create."""

import itertools
import math

import numpy as np
import pytest
from reference import LEVEL, p_value
from scipy import special, stats

import netdyn


def cross_links(n_a, n_b, times, **options):
    model = netdyn.Model([netdyn.Group("a", n_a, np.inf), netdyn.Group("b", n_b, 0)])
    runs = netdyn.simulate(model, times=times, seed=1, **options)
    return np.rint(runs.k_ab.values * model.n / 2).astype(int)


@pytest.mark.parametrize("layout", ["dense", "sparse"])
def test_five_nodes_have_the_factorial_weights(layout):
    weights = np.zeros(7)
    for cells in itertools.product([0, 1], repeat=6):
        links = np.reshape(cells, (3, 2))
        counts = [*links.sum(axis=1), *(1 - links).sum(axis=0)]
        weights[links.sum()] += math.prod(map(math.factorial, counts))
    assert weights.tolist() == [36, 72, 84, 72, 48, 24, 8]
    chi = cross_links(2, 3, 50 * np.arange(1, 20001), layout=layout)[0]
    assert p_value(chi, dict(enumerate(weights / weights.sum()))) > LEVEL
    assert p_value(chi, dict(enumerate(stats.binom.pmf(range(7), 6, chi.mean() / 6)))) < LEVEL


@pytest.mark.slow
@pytest.mark.parametrize(("n_a", "n_b", "expected"), [(99, 101, 0.14), (101, 99, 0.86)])
def test_the_filled_share_jumps_at_equal_sizes(n_a, n_b, expected):
    chi = cross_links(n_a, n_b, np.arange(20000, 60001, 100), realizations=12)
    shares = chi.mean(axis=1) / (n_a * n_b)
    error = stats.sem(shares)
    assert error < 0.005
    # The expected share is known to two decimals.
    assert abs(shares.mean() - expected) < 0.005 - special.ndtri(LEVEL / 2) * error
