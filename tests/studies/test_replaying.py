"""A replay follows the attributes, and says when the result holds something else."""

import pytest
import xarray as xr

import netdyn

pytestmark = pytest.mark.filterwarnings("error")
MODEL = netdyn.two_populations(30, 0, 8, 3)


def run(realizations=10, seed=1, model=MODEL, **more):
    return netdyn.simulate(model, **{"t_max": 5} | more, realizations=realizations, seed=seed)


def test_parts_joined_equal_the_whole_and_replay_as_the_whole(tmp_path):
    whole = run(20)
    joined = xr.concat([run(range(12, 20)), run(range(12))], "realization")
    assert joined.sortby("realization").equals(whole)
    netdyn.save(joined, tmp_path / "joined.nc")
    assert netdyn.replay(netdyn.load(tmp_path / "joined.nc")).identical(whole)
    assert netdyn.replay(netdyn.summarize(joined)).identical(netdyn.summarize(whole))


def test_parts_with_degree_distributions_join_with_zeros():
    parts = [run(numbers, degree_times=[5]) for numbers in ([0], range(1, 30))]
    whole, padded = run(30, degree_times=[5]), xr.concat(parts, "realization", join="outer")
    assert netdyn.replay(padded).identical(whole)
    with pytest.warns(UserWarning, match=r"fillna\(0\)"):
        netdyn.summarize(padded)
    assert padded.fillna(0).equals(whole)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: xr.concat([run(), run(seed=2)], "realization"), r"labels \(20\).*\(10\)"),
        (lambda: xr.concat([run(), run(range(10, 20), seed=2)], "realization"), "values of"),
        (lambda: xr.concat([run(), run(t_max=9, times=[9])], "time"), "along 'time'"),
        (lambda: xr.concat([run(), run(seed=2)], "seed"), "along 'seed'"),
        (lambda: netdyn.summarize(xr.concat([run(), run(seed=2)], "realization")), "values of"),
        (lambda: run().sel(time=3), "along 'time'"),
        (lambda: run().assign(mine=1), "further variables .'mine'"),
        (lambda: (theory := netdyn.mean_field(MODEL, 2)).assign(rho=theory.rho * 2), "rho"),
    ],
)
def test_something_else_is_reported(make, words):
    result = make()
    with pytest.warns(UserWarning, match=words):
        netdyn.replay(result)


def test_a_replay_asks_for_the_functions_that_a_file_does_not_hold(tmp_path):
    observe = {"hub": lambda network: network.degrees.max()}
    netdyn.save(run(observe=observe), tmp_path / "runs.nc")
    assert b"degrees" not in (tmp_path / "runs.nc").read_bytes()
    loaded = netdyn.load(tmp_path / "runs.nc")
    with pytest.warns(UserWarning, match=r"\['hub'\] came from functions"):
        assert netdyn.replay(loaded).identical(run())
    assert netdyn.replay(loaded, observe=observe).identical(loaded)
