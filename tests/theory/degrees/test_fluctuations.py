"""Fluctuations and correlations against a plain solver, exact cases and the simulation."""

import json
from math import inf

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import netdyn
from netdyn import Group, Model, two_populations
from netdyn.theory.degrees.linear_noise import Linearized

# The plain solver needs tiny models, and some others are extreme on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:The degree-resolved theory is unreliable")

DEGREES = ["k_aa", "k_ab", "k_bb"]


def spreads(result):
    return result[[f"{k}_std" for k in DEGREES]].to_array().values


class PlainChain:
    """The chain of the numbers of nodes in each state, with every pair of actor and partner."""

    def __init__(self, model):
        sizes, n = model.sizes, model.n
        states = [
            (g, m, x) for g in (0, 1) for m in range(sizes[g]) for x in range(sizes[1 - g] + 1)
        ]
        group, m, x = np.array(states).T
        size, unit = np.take(sizes, group), dict(zip(states, np.eye(len(states)), strict=True))
        c = np.array([model.groups[g].creation_probability(m + x) for g, m, x in states])
        creating, cutting = c / np.maximum(n - 1 - m - x, 1), (1 - c) / np.maximum(m + x, 1)
        self.n, self.empty, self.events = n, size * (m + x == 0) * 1.0, []
        self.degrees = np.array([m * (group == 0) / size, x / n, m * (group == 1) / size])
        for dm, dx, targets, own in [
            (1, 0, size - 1 - m, creating),
            (0, 1, n - size - x, creating),
            (-1, 0, m, cutting),
            (0, -1, x, cutting),
        ]:
            jump = np.array(
                [unit.get((g, m + dm, x + dx), 0) - unit[g, m, x] for g, m, x in states]
            )
            chance = (1 + (dm - dx) * model.homophily) / (1 + abs(model.homophily))
            for g in 0, 1:
                actors, partners = group == g, group == (1 - g if dx else g)
                self.events.append((chance * own * targets * actors, targets * partners, jump))

    def each(self, counts):
        for own, targets, jump in self.events:
            yield own * counts, targets * counts / (targets @ counts + 1e-30), jump

    def drift(self, counts):
        return sum((a + a.sum() * b) @ jump for a, b, jump in self.each(counts))

    def jacobian(self, counts):
        total = 0
        for (own, targets, jump), (a, b, _) in zip(self.events, self.each(counts), strict=True):
            drawn = (np.diag(targets) - np.outer(b, targets)) / (targets @ counts + 1e-30)
            total += jump.T @ (np.diag(own) + np.outer(b, own) + a.sum() * drawn)
        return total

    def noise(self, counts):
        total = -np.outer(*[self.drift(counts)] * 2) / self.n
        for a, b, jump in self.each(counts):
            total += jump.T @ (np.diag(a + a.sum() * b) + np.outer(a, b) + np.outer(b, a)) @ jump
        return total

    def solve(self, times):
        """Return the counts and their covariance matrix at each time, solved forwards."""
        size = self.empty.size

        def change(_, y):
            counts, growth = y[:size], self.jacobian(y[:size]) @ y[size:].reshape(size, size)
            return np.append(self.drift(counts), growth + growth.T + self.noise(counts))

        start = np.append(self.empty, np.zeros(size**2))
        y = solve_ivp(change, (0, times[-1]), start, t_eval=times, rtol=1e-6, atol=1e-9).y.T
        return y[:, :size], y[:, size:].reshape(-1, size, size)


@pytest.mark.slow
@pytest.mark.parametrize("homophily", [0, -0.4])
def test_agrees_with_the_full_covariance_matrix(homophily):
    model = two_populations(9, 1 / 9, 4, 1.5, 3, homophily=homophily)
    chain, times, lags = PlainChain(model), [0.3, 1, 2.5, 7, 8, 80], [0, 0.5, 3, 10]
    counts, covariances = chain.solve(times)
    expected = np.sqrt(np.einsum("ki,tij,kj->kt", chain.degrees, covariances, chain.degrees))
    np.testing.assert_allclose(spreads(netdyn.fluctuations(model, times=times)), expected, 3e-3)

    jacobian, found = chain.jacobian(counts[-1]), netdyn.correlations(model, lags)
    later = [chain.degrees @ expm(lag * jacobian) @ covariances[-1] for lag in lags]
    later = np.einsum("tki,ki->kt", later, chain.degrees)
    np.testing.assert_allclose(found[DEGREES].to_array(), later / later[:, :1], atol=1e-4)
    # Two group sizes and the agreement on the cross links are conserved.
    rates = np.sort(-np.linalg.eigvals(jacobian).real)
    np.testing.assert_allclose(rates[:3], 0, atol=1e-8)
    assert found.tau == pytest.approx(1 / rates[3], rel=1e-4)


def test_while_nobody_cuts_the_links_are_multinomial():
    # Each update adds one link, which is of each kind with the chances 1/4, 1/2 and 1/4.
    n, t = 10**6, 7
    result = netdyn.fluctuations(two_populations(n, 0, inf, inf), times=[0, t])
    within, across = 4 * np.sqrt(t * 3 / 16 / n), 2 * np.sqrt(t / 4 / n)
    np.testing.assert_allclose(spreads(result), [[0, within], [0, across], [0, within]], 1e-3)
    assert result.rho_std[1] < 0.01 * across


@pytest.mark.slow
@pytest.mark.parametrize("from_links", [False, True])
def test_agrees_with_the_simulation(from_links):
    model, times, count = two_populations(200, 0.3, 20, 4, homophily=0.2), [2, 12, 25, 60], 4000
    start = [(i, i + d) for i in range(100, 190) for d in range(1, 9)] if from_links else None
    runs = netdyn.simulate(model, times=times, start=start, realizations=count, seed=1)
    theory = netdyn.fluctuations(model, times=times, start=start)
    for name in [*DEGREES, "k_a", "k_b"]:
        ratio = theory[f"{name}_std"] / runs[name].std("realization", ddof=1)
        assert abs(ratio - 1).max() < 4 / np.sqrt(2 * count)


@pytest.mark.slow
@pytest.mark.parametrize(("delta", "time"), [(0, 5), (0.5, 30)])
def test_both_corrections_to_independent_jumps_matter(delta, time, monkeypatch):
    model, count = two_populations(delta=delta), 2000
    runs = netdyn.simulate(model, times=[time], realizations=count, seed=2)
    measured = runs[DEGREES].std("realization", ddof=1).to_array().values

    def misses():
        ratio = spreads(netdyn.fluctuations(model, times=[time])) / measured
        return abs(ratio - 1).max() > 4 / np.sqrt(2 * count)

    assert not misses()
    terms = Linearized.noise_terms
    for dropped in 1, 2:  # The joint jump of actor and partner; the fixed number of updates.
        monkeypatch.setattr(
            Linearized, "noise", lambda *args, i=dropped: sum(terms(*args)) - terms(*args)[i]
        )
        assert misses()


def test_autocorrelations_agree_with_the_simulation():
    model, lags = two_populations(200, 0, 20, 4), [1, 3, 8, 20]
    runs = netdyn.simulate(model, times=range(100, 1100), realizations=100, seed=1)[DEGREES]
    runs -= runs.mean()
    theory = netdyn.correlations(model, lags)
    for lag in lags:
        correlations = (runs * runs.shift(time=lag)).mean("time") / (runs**2).mean()
        for k in DEGREES:
            # One at a time, since a theta of correlations would mean nothing.
            found = netdyn.summarize(correlations[[k]])
            assert abs(theory[k].sel(lag=lag) - found[k]) < 4 * found[f"{k}_sem"]


def test_tau_is_the_late_decay_of_the_means():
    model = two_populations(300, 0, 30, 5)
    tau = netdyn.correlations(model).tau
    k_bb = netdyn.degree_resolved(model, times=[15 * tau + 30, 16 * tau + 30, 1e9]).k_bb.values
    assert np.log((k_bb[0] - k_bb[2]) / (k_bb[1] - k_bb[2])) == pytest.approx(1, abs=0.002)


def test_the_times_asked_for_change_nothing():
    model = two_populations(100, 0.2, 10, 3)
    full, few = netdyn.fluctuations(model, 40), netdyn.fluctuations(model, times=[3, 40])
    np.testing.assert_allclose(spreads(full.sel(time=few.time)), spreads(few), rtol=2e-3)
    xr.testing.assert_equal(few[DEGREES], netdyn.degree_resolved(model, times=[3, 40])[DEGREES])
    late = spreads(netdyn.fluctuations(model, times=[100, 1e6, 1e15]))
    np.testing.assert_allclose(late, late[:, [0, 0, 0]], rtol=2e-3)


def test_splitting_a_group_changes_nothing():
    whole, split = Model([Group("all", 90, 8, 6)]), two_populations(90, 1 / 3, 8, 8, 6)
    one, two = (netdyn.fluctuations(model, times=[3, 30]) for model in (whole, split))
    np.testing.assert_allclose(one.k_std.squeeze(), 2 * two.rho_std, rtol=2e-3)
    one, two = (netdyn.correlations(model, [1, 4]) for model in (whole, split))
    np.testing.assert_allclose(one.k.squeeze(), two.rho, atol=1e-5)


def test_what_cannot_vary_has_no_spread_and_no_autocorrelation():
    for kappa in 0, inf:
        model = two_populations(30, 0, kappa, kappa)
        assert spreads(netdyn.fluctuations(model, times=[0, 1e9])).max() < 1e-5
        with pytest.raises(ValueError, match="frozen"):
            netdyn.correlations(model)
    extreme = netdyn.correlations(two_populations(40, 0.4, inf, 0), [0, 1])
    assert extreme.k_bb.isnull().all() and 0 < extreme.k_ab[1] < extreme.k_ab[0]


def test_a_frozen_network_keeps_its_spread():
    model = two_populations(200, 0, 6.5, 2.5, inf, homophily=1)
    runs = netdyn.simulate(model, times=[60], realizations=2000, seed=1)
    theory = netdyn.fluctuations(model, times=[1e9])
    assert theory.k_aa_std.item() == pytest.approx(runs.k_aa.std().item(), rel=4 / np.sqrt(4000))
    with pytest.raises(ValueError, match="frozen"):
        netdyn.correlations(model)


def test_results_say_how_to_repeat_them():
    model = two_populations(60, 0, 8, 3)
    for result in netdyn.fluctuations(model, 3, start=[(0, 1)]), netdyn.correlations(model, [0.5]):
        again = getattr(netdyn, result.method)(model, **json.loads(result.arguments))
        xr.testing.assert_identical(again, result)


@pytest.mark.parametrize("method", [netdyn.fluctuations, netdyn.correlations])
def test_refusals(method):
    with pytest.raises(ValueError, match=f"{method.__name__} treats one or two"):
        method(Model([Group(name, 5, 2) for name in "xyz"]), 5)
    with pytest.raises(ValueError, match="one kappa"):
        method(Model([Group("x", 2, [1, 2])]), 5)
    with pytest.raises(ValueError, match="=-1"):
        method(two_populations(), -1)
