"""Every call works the same beside a Dask client, and on a result that Dask holds lazily."""

import signal
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import dask
import dask.array
import h5py
import matplotlib.pyplot as plt
import numpy as np
import patience
import pytest
import xarray as xr

import netdyn
from netdyn import pictures
from netdyn._support import machine
from netdyn.results import lazy

pytestmark = pytest.mark.slow

MODEL = netdyn.two_populations(40, 0, 8, 3)
HOLDINGS = {
    "in memory": lambda result: result,
    "chunked": lambda result: result.chunk(time=3),
    "on the cluster": lambda result: result.chunk(time=3).persist(),
}


@pytest.fixture(params=HOLDINGS)
def held(request, client):
    return HOLDINGS[request.param]


@pytest.fixture(scope="module")
def runs(client):
    running = {"realizations": 3, "seed": 1, "executor": client.get_executor()}
    return netdyn.sweep(MODEL, {"n": [30, 41]}, 5, degree_times=[5], **running)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "scan.nc"


def test_a_result_is_saved(runs, held, path):
    netdyn.save(held(runs), path)
    xr.testing.assert_identical(netdyn.load(path), runs)


def test_a_network_is_saved(client, path):
    network = netdyn.Network(MODEL, 1)
    network.advance(4)
    netdyn.save(network, path)
    loaded = netdyn.load(path)
    for each in network, loaded:
        each.advance(4)
    assert np.array_equal(loaded.edges, network.edges)


def test_twenty_saves_in_a_row_leave_no_file_open(runs, path):
    open_files = h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE)
    for number in range(20):
        result = runs[["k_ab"]].assign_attrs(number=number)
        netdyn.save(result.chunk() if number % 2 else result, path)
        xr.testing.assert_identical(netdyn.load(path), result)
    assert h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE) == open_files


def test_threads_and_workers_save_and_dask_keeps_its_settings(client, runs, tmp_path, monkeypatch):
    result, paths = runs[["k_ab"]], [tmp_path / f"{name}.nc" for name in "abc"]
    client.submit(netdyn.save, result, paths[0]).result(patience.SECONDS)
    scheduler, dump, seen = dask.config.get("scheduler", None), xr.Dataset.dump_to_store, set()

    def watched(*arguments, **options):
        seen.add(dask.config.get("scheduler", None))
        return dump(*arguments, **options)

    monkeypatch.setattr(xr.Dataset, "dump_to_store", watched)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(netdyn.save, [result, result.chunk()], paths[1:]))
    assert seen == {scheduler}
    assert all(netdyn.load(path).identical(result) for path in paths)


def test_a_summary_and_a_replay_are_the_same(runs, held):
    summary = netdyn.summarize(held(runs))
    assert not summary.chunks
    xr.testing.assert_identical(summary, netdyn.summarize(runs))
    xr.testing.assert_identical(netdyn.replay(held(runs)), runs)


def test_a_fit_and_a_start_are_the_same(held):
    model = netdyn.two_populations()
    theory = netdyn.mean_field(model, times=range(120, 200, 8))

    def answers(result):
        later = netdyn.mean_field(model, 1, initial=result.isel(time=-1))
        return netdyn.relaxation_time(result, start=120), later.to_dict()

    assert answers(held(theory)) == answers(theory)


def test_figures_are_the_same(runs):
    def points(summary):
        fig, ax = pictures.figure()
        pictures.simulated(ax, summary, "k_ab")
        pictures.predicted(ax, summary.drop_vars("theta"), "theta")
        plt.close(fig)
        return [line.get_xydata() for line in ax.lines]

    summary = netdyn.summarize(runs.sel(n=30))
    with dask.config.set(scheduler="synchronous"):  # A worker's warning would not be seen.
        np.testing.assert_equal(points(summary.chunk(time=3)), points(summary))


def computed_by(function, runs):
    """Return a lazy result whose two variables come from one call of ``function``."""
    values = dask.array.from_delayed(dask.delayed(function)(), (2,), float)
    return xr.Dataset({"one": ("x", values), "other": ("x", values + 1)}, attrs=runs.attrs)


@pytest.fixture(params=["at once", "variable by variable"])
def computing(request, monkeypatch):
    """Make Dask compute in this thread, with or without room for the whole result."""
    if request.param == "variable by variable":
        monkeypatch.setattr(lazy, "computed_if_room", lambda result: result)
    with dask.config.set(scheduler="synchronous"):
        yield


def test_work_that_variables_share_is_done_once(runs, path):
    calls = []

    def counted():
        calls.append(1)
        return np.zeros(2)

    with dask.config.set(scheduler="synchronous"):
        netdyn.save(computed_by(counted, runs), path)
    assert len(calls) == 1 and netdyn.load(path).other.values.tolist() == [1, 1]


def test_an_error_in_computing_is_not_blamed_on_the_file_format(runs, path, computing):
    def fail():
        raise ValueError("mine")

    with pytest.raises(ValueError, match=r"^mine$"):
        netdyn.save(computed_by(fail, runs), path)
    assert not list(path.parent.iterdir())


def test_ctrl_c_does_not_wait_for_a_lazy_result(runs, path, computing):
    finished = []

    def interrupted():
        signal.raise_signal(signal.SIGINT)
        finished.append(True)
        return np.zeros(2)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # A runner may ignore it.
    try:
        with pytest.raises(KeyboardInterrupt):
            netdyn.save(computed_by(interrupted, runs), path)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert not finished and not list(path.parent.iterdir())


def test_a_result_larger_than_the_memory_is_saved_and_summarized(runs, path, monkeypatch):
    each = 4_000_000  # The bytes of one variable.
    values = dask.array.ones((100, each // 800), chunks=(25, -1))
    variables = {f"v{i}": (("realization", "time"), values * i) for i in range(16)}
    large = xr.Dataset(variables, attrs=runs.attrs)
    with monkeypatch.context() as short, dask.config.set(scheduler="synchronous"):
        short.setattr(machine, "free_memory", lambda: 14 * each)
        summary = netdyn.summarize(large[["v1", "v2", "v3", "v4"]])
        tracemalloc.start()
        try:
            netdyn.save(large, path)
            _, peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
    assert peak < 4 * each
    assert (netdyn.load(path).v15 == 15).all()
    assert not summary.chunks and (summary.v4 == 4).all()
