"""What NumPy, pandas and xarray hand a user is taken, or refused in our own words."""

import ast
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import netdyn
from netdyn import simulate, two_populations

MODEL = two_populations(20, 0, 6, 2)


@pytest.mark.parametrize("category", [netdyn.NetdynWarning, UserWarning])
def test_warnings_can_be_made_errors_by_either_category(category):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", category)
        with pytest.raises(netdyn.NetdynWarning, match="rounds to none"):
            netdyn.sis(MODEL, 1, transmission=0, recovery=0, infected=0.001)


def test_only_one_function_issues_warnings():
    """So every warning is a NetdynWarning."""
    found = [
        path.name
        for path in Path(netdyn.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "warnings.warn"
    ]
    assert found == ["checks.py"]


def test_numbers_off_by_one_rounding():
    times = np.logspace(0, np.log10(300), 20)
    assert times[-1] > 300
    for method in simulate, netdyn.mean_field:
        assert method(two_populations(200, 0, 30, 15), 300, times=times).time[-1] == 300
    assert simulate(MODEL, 0.3, times=np.float32([0.3])).time.size == 1
    assert simulate(MODEL, 0.1 * 3 * 10, degree_times=[0.1 * 3 * 10]).time[-1] == 3
    assert two_populations(1.1 * 100, kappa_b=0.3 - 0.1 * 3).kappa_b == 0
    grid = np.arange(-1, 1.05, 0.1)
    assert [two_populations(homophily=grid[i]).homophily for i in (10, 20)] == pytest.approx([0, 1])
    assert two_populations(homophily=grid[10]) == two_populations()
    with pytest.raises(ValueError, match=r"reaches 300\.001,"):
        simulate(MODEL, 300, times=[300.001])


def test_scalars_of_other_libraries():
    six, five = pd.Series([6], dtype="Int64").iloc[0], xr.DataArray(5)
    model = two_populations(xr.DataArray(20.0), xr.DataArray(0), six, xr.DataArray(2))
    runs = simulate(
        model, five, realizations=five, seed=five, times=pd.Series([1, 2], dtype=object)
    )
    assert runs.identical(simulate(MODEL, realizations=5, seed=5, times=[1, 2]))


@pytest.mark.parametrize("gap", [pd.NA, pd.NaT, np.ma.masked, xr.DataArray(np.nan)])
@pytest.mark.parametrize("name", ["n", "delta", "kappa_a", "sigma", "homophily"])
def test_a_missing_number_is_named(name, gap):
    with pytest.raises((TypeError, ValueError), match=f"^{name}="):
        two_populations(**{name: gap})


@pytest.mark.parametrize(
    "kappa", [np.ma.array([1, 2], mask=[0, 1]), pd.array([1, None], "Int64"), [1, None]]
)
def test_a_missing_entry_is_named(kappa):
    with pytest.raises(ValueError, match=r"kappa\[1\]=nan"):
        netdyn.Group("x", 2, kappa)


def test_numpys_generators_as_seeds():
    assert simulate(MODEL, 5, seed=np.random.SeedSequence(3)).identical(simulate(MODEL, 5, seed=3))
    generator = np.random.default_rng(1)
    seeds = generator, generator, *np.random.SeedSequence(3).spawn(2), np.random.default_rng(1)
    runs = [simulate(MODEL, 5, seed=seed) for seed in seeds]
    assert len({run.attrs["seed"] for run in runs}) == 4
    assert runs[0].identical(runs[-1])
    assert netdyn.replay(runs[2]).identical(runs[2])


@pytest.mark.parametrize(
    ("seed", "rounded"),
    [
        (2**62 + 1, float),
        (2**53 + 1, np.float64),
        (2**24 + 1, np.float32),
        (2**62 + 1, np.longdouble),
    ],
)
def test_a_seed_that_passed_through_a_float_warns(seed, rounded):
    first = simulate(MODEL, 5, seed=seed)
    with pytest.warns(netdyn.NetdynWarning, match=r"^seed=.* float.* int\(text\)"):
        other = simulate(MODEL, 5, seed=rounded(seed))
    assert other.attrs["seed"] == seed - 1
    with pytest.warns(netdyn.NetdynWarning, match="^seed="):
        netdyn.Network(MODEL, xr.DataArray(rounded(seed)))
    table = pd.DataFrame({"seed": [str(first.attrs["seed"]), None]})
    assert simulate(MODEL, 5, seed=int(table["seed"][0])).identical(first)


def test_a_float_that_holds_its_seed_passes_in_silence():
    assert simulate(MODEL, 5, seed=2.0**53 - 1).identical(simulate(MODEL, 5, seed=2**53 - 1))


@pytest.mark.parametrize("realizations", [range(0), range(-1, 2), [1, 1], [0.5], "10"])
def test_bad_realizations(realizations):
    with pytest.raises((TypeError, ValueError), match="realizations="):
        simulate(MODEL, 1, realizations=realizations)
