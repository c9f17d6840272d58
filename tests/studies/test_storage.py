"""Results survive a file, and can be made again from it."""

import datetime
import errno
import os
from pathlib import Path

import numba
import numpy as np
import pytest
import scipy
import xarray as xr

import netdyn
from netdyn.results import provenance

MODEL = netdyn.two_populations(n=30, kappa_a=8, kappa_b=3, sigma=np.inf)
TINY = netdyn.two_populations(n=4, kappa_a=2, kappa_b=1, sigma=3)
CUSTOM = netdyn.two_populations(30, 0, 8, 3, rule=lambda k, kappa: kappa / (kappa + k))
THREE = netdyn.Model(
    [
        netdyn.Group(name, size=4, kappa=kappa, sigma=5)
        for name, kappa in {"é": 1, "y": [1, 2, 3, 4], "z": np.inf}.items()
    ]
)
SOFT = netdyn.Model([netdyn.Group("a", 330, 63, 0.77), netdyn.Group("b", 670, 7.8, 0.3)])
RUN = {"realizations": 3, "seed": 2**127 + 1}


def from_a_start():
    network = netdyn.Network(MODEL, seed=1)
    network.advance(3)
    return netdyn.simulate(MODEL, 4, start=network, **RUN)


KINDS = {
    "simulate": lambda: netdyn.simulate(MODEL, 5, **RUN),
    "no seed": lambda: netdyn.simulate(MODEL, times=[0.5, 2]),
    "degrees": lambda: netdyn.simulate(MODEL, 5, degree_times=[2, 5], **RUN),
    "start": from_a_start,
    "three groups": lambda: netdyn.simulate(THREE, 5, **RUN),
    "custom rule": lambda: netdyn.simulate(CUSTOM, 5, **RUN),
    "summary": lambda: netdyn.summarize(netdyn.simulate(MODEL, 5, **RUN)),
    "sweep": lambda: netdyn.sweep(MODEL, {"n": [10, 21], "sigma": [2, np.inf]}, 5, **RUN),
    "custom sweep": lambda: netdyn.sweep(CUSTOM, {"kappa_b": [1, 2], "n": [20, 40]}, 5, **RUN),
    "sis": lambda: netdyn.sis(
        MODEL, 5, transmission=0.2, recovery=0.1, kappa_factor=lambda i: 1 - i, **RUN
    ),
    "some realizations": lambda: netdyn.simulate(MODEL, 5, realizations=range(4, 9, 2), seed=1),
    "sweep of sis": lambda: netdyn.sweep(
        MODEL,
        {"n": [20, 30], "recovery": [0.1, 0.2]},
        3,
        method=netdyn.sis,
        transmission=0.2,
        kappa_factor=lambda i: 1 - i,
        **RUN,
    ),
    "sweep of a theory": lambda: netdyn.sweep(
        CUSTOM, {"form": ["finite", "normalized"], "kappa_b": [3, 4]}, 3, method=netdyn.mean_field
    ),
    "sweep of complex eigenvalues": lambda: netdyn.sweep(
        SOFT, {"sigma_a": [0.77, np.inf]}, method=netdyn.stability
    ),
    "mean_field": lambda: netdyn.mean_field(MODEL, 5, form="finite"),
    "degree_resolved": lambda: netdyn.degree_resolved(MODEL, 3),
    "drift": lambda: netdyn.drift(netdyn.two_populations(), times=[20, 40]),
    "master_equation": lambda: netdyn.master_equation(TINY, 3),
    "reduced_master_equation": lambda: netdyn.reduced_master_equation(TINY, 3),
}


@pytest.fixture
def saved(tmp_path):
    netdyn.save(KINDS["simulate"](), tmp_path / "runs.nc")
    return tmp_path / "runs.nc"


# The models are so small that these theories doubt their own answers.
@pytest.mark.filterwarnings("ignore:mean_field gives", "ignore:The degree-resolved theory is")
@pytest.mark.parametrize("kind", KINDS)
def test_round_trip_and_replay(tmp_path, kind):
    result, path = KINDS[kind](), tmp_path / "result.nc"
    netdyn.save(result, path)
    loaded = netdyn.load(path)
    xr.testing.assert_identical(loaded, result)
    xr.testing.assert_equal(xr.load_dataset(path), result)
    xr.testing.assert_identical(netdyn.replay(loaded), result)


def test_format_1_still_opens_and_replays():
    stored = netdyn.load(Path(__file__).parents[1] / "data" / "format-1.nc")
    assert stored.attrs["seed"] == RUN["seed"]
    assert netdyn.Model.from_json(stored.attrs["model"]).to_json() == MODEL.to_json()
    xr.testing.assert_allclose(netdyn.replay(stored), stored, rtol=1e-12)


def test_attributes_that_a_user_added_come_back(tmp_path):
    mine = {
        "note": "two\nlines é",
        "done": True,
        "nothing": None,
        "huge": 2**70,
        "one": [1],
        "settings": {"cut": (1, 2.5), 3: {"x"}},
        "day": datetime.date(2026, 1, 2),
        "folder": Path("data"),
        "a/b": np.bool_(False),
        "CLASS": "",
    }
    result = KINDS["simulate"]().assign_attrs(mine)
    result.k_aa.attrs["checked"] = True
    netdyn.save(result, tmp_path / "runs.nc")
    loaded = netdyn.load(tmp_path / "runs.nc")
    assert loaded.attrs == result.attrs
    assert loaded.k_aa.attrs["checked"] is result.k_aa.attrs["checked"] is True
    with pytest.raises(TypeError, match=r"attrs\['how'\] holds .* str\("):
        netdyn.save(result.assign_attrs(how=len), tmp_path / "runs.nc")
    with pytest.raises(TypeError, match=r"attrs\['took'\] holds .* str\("):
        netdyn.save(result.assign_attrs(took=np.timedelta64(3, "ns")), tmp_path / "runs.nc")


@pytest.mark.parametrize("values", [[1.5, 2, 3], [1, 2, 3], ["x", "y", "z"]], ids=str)
def test_a_masked_attribute_keeps_its_mask(tmp_path, values):
    masked = np.ma.array(values, mask=[False, True, False])
    netdyn.save(KINDS["simulate"]().assign_attrs(bare=masked, held=[masked]), tmp_path / "runs.nc")
    attrs = netdyn.load(tmp_path / "runs.nc").attrs
    for loaded in attrs["bare"], attrs["held"][0]:
        assert loaded.tolist() == masked.tolist() and loaded.data.tolist() == values


@pytest.mark.parametrize(
    "mine",
    [
        {"units": "days since 2020-03-01", "calendar": "noleap", "bounds": "k_aa"},
        {"units": "steps since the start", "scale_factor": 2.0, "add_offset": 1},
        {"units": "days", "dtype": "timedelta64[s]"},
        {"units": "seconds", "_FillValue": 0, "missing_value": 0.0, "_Unsigned": "true"},
        {"units": 3, "coordinates": "k_aa", "dtype": "bool", "_Encoding": "utf-8"},
        {"units": "links", "grid_mapping": "k_bb", "least_significant_digit": 1},
        {"seed": "by hand", "netdyn_format": 7, "netdyn_attributes": "mine"},
        {"seed": 2.5},
    ],
    ids=str,
)
def test_no_attribute_acts_on_the_data(tmp_path, mine):
    result, path = KINDS["sis"](), tmp_path / "runs.nc"
    days = result.time.values.astype("timedelta64[D]").astype("timedelta64[ns]")
    result = result[["k_aa", "k_bb", "group_prevalence"]].assign(
        ill=result.prevalence > 0,
        day=("time", np.datetime64("2020-03-01") + days),
        age=("time", days),
    )
    for holder in result, *result.variables.values():
        holder.attrs |= mine
    before = result.copy(deep=True)
    netdyn.save(result, path)
    loaded = netdyn.load(path)
    for each in loaded, result:
        xr.testing.assert_identical(each, before)
    assert loaded.dtypes == before.dtypes and loaded.time.dtype == before.time.dtype
    xr.testing.assert_equal(xr.load_dataset(path), before)


def test_other_programs_see_harmless_attributes(tmp_path):
    result, mine = KINDS["simulate"](), {"units": "links", "long_name": "degree"}
    result.k_aa.attrs = mine
    netdyn.save(result, tmp_path / "runs.nc")
    assert xr.load_dataset(tmp_path / "runs.nc").k_aa.attrs == mine


def test_replay_warns_of_another_random_stream(saved):
    with pytest.warns(UserWarning, match="random stream"):
        netdyn.replay(netdyn.load(saved).assign_attrs(stream=0))


def test_replay_calls_only_time_series(saved):
    with pytest.raises(ValueError, match="method"):
        netdyn.replay(netdyn.load(saved).assign_attrs(method="save"))


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.99])
def test_a_truncated_file(saved, share):
    content = saved.read_bytes()
    saved.write_bytes(content[: int(share * len(content))])
    with pytest.raises(ValueError, match="cut short"):
        netdyn.load(saved)


@pytest.mark.parametrize(
    ("engine", "attrs", "message"),
    [
        ("h5netcdf", {}, "not written by netdyn"),
        ("scipy", {}, "not from netdyn"),
        ("h5netcdf", {"netdyn_format": 2}, "format 2.*upgrade"),
    ],
)
def test_a_foreign_or_newer_file(tmp_path, engine, attrs, message):
    path = tmp_path / "other.nc"
    xr.Dataset({"x": ("time", [1.0])}, attrs=attrs).to_netcdf(path, engine=engine)
    content = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        netdyn.load(path)
    assert path.read_bytes() == content


def test_a_failed_write_keeps_the_old_file(saved, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    content = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"runs\.nc.*No space"):
        netdyn.save(KINDS["summary"](), saved)
    assert saved.read_bytes() == content
    assert list(saved.parent.iterdir()) == [saved]


def test_a_file_is_replaced_on_a_disk_that_refuses_chmod(saved, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "chmod", refuse)
    other = netdyn.mean_field(netdyn.two_populations(), 2)
    netdyn.save(other, saved)
    xr.testing.assert_identical(netdyn.load(saved), other)


def test_the_libraries_are_recorded_and_others_may_replay_or_resume(tmp_path, monkeypatch):
    def run():
        return netdyn.simulate(netdyn.two_populations(20), 2, seed=1, checkpoint=tmp_path)

    first = run()
    for library in np, scipy, numba:
        assert first.attrs[f"{library.__name__}_version"] == library.__version__
    monkeypatch.setitem(provenance.VERSIONS, "numba_version", "99")
    for again in run(), netdyn.replay(first):
        assert again.equals(first) and again.attrs["numba_version"] == "99"
