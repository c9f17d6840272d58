"""Means over the realizations, and the warnings of what are not distinct runs."""

import re

import numpy
import pytest
import xarray as xr

import netdyn


def test_the_standard_error_of_three_numbers():
    # The deviations from the mean are -2, -1 and 3, so the variance is 14 / (3 - 1) = 7.
    runs = xr.Dataset({"x": ("realization", [1, 2, 6, numpy.nan])})
    for summary in netdyn.summarize(runs.head(3)), netdyn.summarize(runs, skipna=True):
        assert summary.x == 3
        assert summary.x_sem.item() == pytest.approx((7 / 3) ** 0.5)


def test_the_standard_error_of_theta_from_three_runs():
    # Theta is 6 / 2, and the residuals k_ab - 3 k_bb are -2, -1 and 3.
    runs = xr.Dataset({"k_ab": ("realization", [1, 5, 12]), "k_bb": ("realization", [1, 2, 3])})
    summary = netdyn.summarize(runs)
    assert summary.theta == 3
    assert summary.theta_sem.item() == pytest.approx((7 / 3) ** 0.5 / 2)


@pytest.mark.filterwarnings("error")
def test_the_mean_over_surviving_epidemics():
    model = netdyn.two_populations(40, 0, 8, 3)
    runs = netdyn.sis(
        model, times=[2, 20], transmission=0.08, recovery=0.2, realizations=40, seed=1
    )
    alive = runs.where(runs.prevalence > 0)
    with pytest.warns(UserWarning, match="skipna=True"):
        assert netdyn.summarize(alive).prevalence.isnull().any()
    mean = netdyn.summarize(alive, skipna=True)
    for t in 2, 20:
        survivors = runs.sel(time=t, realization=runs.prevalence.sel(time=t).values > 0)
        expected = netdyn.summarize(survivors)
        xr.testing.assert_allclose(mean.sel(time=t)[list(expected)], expected)
        assert mean.prevalence_count.sel(time=t) == survivors.sizes["realization"]
    with pytest.warns(UserWarning, match="every realization"):
        netdyn.summarize(runs.where(runs.prevalence > 1), skipna=True)


@pytest.mark.filterwarnings("error")
def test_a_realization_joined_twice_is_reported():
    def run(numbers, seed=1):
        return netdyn.simulate(netdyn.two_populations(40), 5, realizations=numbers, seed=seed)

    netdyn.summarize(xr.concat([run(6), run(6, 2)], "realization"))
    overlapping = xr.concat([run(6), run(range(4, 9))], "realization")
    with pytest.warns(UserWarning, match="2 realizations twice.*drop_duplicates"):
        netdyn.summarize(overlapping)
    assert overlapping.drop_duplicates("realization").equals(run(9))


def remedies(runs):
    """Return what each expression in the warning of ``summarize`` gives."""
    with pytest.warns(netdyn.NetdynWarning) as caught:
        netdyn.summarize(runs)
    (warning,) = caught
    expressions = re.findall(r"give (runs\..*?\))\.(?: |$)", str(warning.message))
    return [eval(expression, {"runs": runs, "numpy": numpy}) for expression in expressions]


def joined(seeds, t_max=5):
    model = netdyn.two_populations(40, 0, 8, 3)
    parts = [netdyn.simulate(model, t_max, realizations=5, seed=seed) for seed in seeds]
    return xr.concat(parts, "realization")


@pytest.mark.parametrize("seeds", [(1, 2, 3, 3), (1, 1, 2, 1, 3, 2), (1, 1)])
def test_the_remedy_for_copies_keeps_every_distinct_run(seeds):
    cured, _ = remedies(joined(seeds))
    assert cured.equals(joined(dict.fromkeys(seeds)))
    netdyn.summarize(cured)


def test_the_remedy_for_runs_that_agree_by_chance_keeps_them_all():
    _, cured = remedies(joined([1, 2], t_max=0))
    assert cured.sizes["realization"] == 10
    netdyn.summarize(cured)


@pytest.fixture(scope="module")
def pair():
    model = netdyn.two_populations(100, 0, 20)
    runs = netdyn.sweep(model, {"kappa_b": [6, 3]}, times=[60, 80, 100], realizations=8, seed=1)
    return runs.sel(kappa_b=6), runs.sel(kappa_b=3)


@pytest.mark.parametrize(
    "combine",
    [
        lambda one, other: one - other,
        lambda one, other: (one - other).mean("time"),
        lambda one, other: (other - one)[["k_ab", "k_bb"]],
        lambda one, other: one.diff("time"),
    ],
)
def test_theta_of_what_cannot_be_runs_warns(pair, combine):
    combined = combine(*pair)
    (renamed,) = remedies(combined)
    means = netdyn.summarize(renamed)
    assert "theta" not in means and len(means) == 2 * len(combined)
    xr.testing.assert_equal(means.ab, combined.k_ab.mean("realization"))


def test_averages_and_negative_variables_of_the_user_pass_in_silence(pair):
    one, other = pair
    for runs in one.mean("time"), (one + other) / 2, one.astype("float32"), one.assign(x=-one.rho):
        assert "theta" in netdyn.summarize(runs)


def test_sums_and_multiples_have_the_theta_of_their_runs_and_pass_in_silence(pair):
    runs, _ = pair
    for scaled, plain in (
        (100 * runs, runs),
        (runs.sum("time"), runs.mean("time")),
        (runs.integrate("time"), runs.isel(time=[0, 1, 1, 2]).mean("time")),
    ):
        xr.testing.assert_allclose(netdyn.summarize(scaled).theta, netdyn.summarize(plain).theta)
