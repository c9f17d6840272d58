"""Where the work runs never changes a number."""

import multiprocessing
import os
import pickle
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import dask
import numpy as np
import patience
import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import netdyn


def run(**running):
    model = netdyn.two_populations(n=200, kappa_a=20, kappa_b=4)
    grid = {"delta": [0, 0.5], "sigma": [5, 100]}
    return netdyn.sweep(model, grid, times=[10, 500], realizations=30, seed=7, **running)


@pytest.fixture(scope="module")
def expected():
    return run(workers=1)


@pytest.fixture(scope="module")
def client():
    limits = "comm.timeouts.connect", "comm.timeouts.tcp", "scheduler.worker-ttl"
    with (
        dask.config.set({f"distributed.{limit}": f"{patience.SECONDS}s" for limit in limits}),
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster, timeout=patience.SECONDS) as client,
    ):
        yield client


def test_threads(expected):
    xr.testing.assert_identical(run(workers=3), expected)
    with ThreadPoolExecutor(2) as pool:
        xr.testing.assert_identical(run(executor=pool), expected)
        assert pool.submit(abs, -1).result() == 1  # The caller's pool is left open.


@pytest.mark.slow
def test_processes(expected):
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        xr.testing.assert_identical(run(executor=pool), expected)


@pytest.mark.slow
def test_dask(client, expected):
    assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
    xr.testing.assert_identical(run(executor=client.get_executor()), expected)


@pytest.mark.slow
def test_dask_with_a_worker_killed_during_a_batch(client, expected, tmp_path):
    mark, executor = tmp_path / "killed", client.get_executor()

    def die_once(function, *arguments):
        try:
            mark.touch(exist_ok=False)
        except FileExistsError:
            return function(*arguments)
        return psutil.Process().kill()

    class Unlucky(Executor):
        def submit(self, *call):
            return executor.submit(die_once, *call)

    xr.testing.assert_identical(run(executor=Unlucky()), expected)
    assert mark.exists()


@pytest.mark.slow
@pytest.mark.parametrize("where", ["threads", "processes", "dask"])
def test_observers_change_nothing_wherever_they_run(client, expected, where):
    def meddle(network):
        network.advance(2)
        return network.time

    observe = {"late": meddle, "links": lambda network: len(network.edges) / network.model.n}
    pools = {
        "threads": lambda: ThreadPoolExecutor(2),
        "processes": lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn")),
        "dask": client.get_executor,
    }
    with pools[where]() as pool:
        runs = run(executor=pool, observe=observe)
    xr.testing.assert_equal(runs.drop_vars(observe), expected)
    assert (runs.late == runs.time + 2).all()
    np.testing.assert_allclose(runs.links, runs.rho)


@pytest.mark.slow
def test_dask_is_sent_a_start_once(client, monkeypatch):
    model, sent = netdyn.two_populations(200, 0, 150, 150), []
    start = np.column_stack(np.triu_indices(200, 1))
    submit = client.submit

    def weighed(function, *arguments, **options):
        sent.append(len(pickle.dumps(arguments)))
        return submit(function, *arguments, **options)

    monkeypatch.setattr(client, "submit", weighed)
    options = {"grid": {"kappa_b": range(20)}, "t_max": 1, "start": start, "seed": 1}
    runs = netdyn.sweep(model, executor=client.get_executor(), **options)
    assert len(sent) > 20
    assert sum(sent) < 1.5 * start.nbytes
    xr.testing.assert_identical(runs, netdyn.sweep(model, **options))


def test_bad_executors_are_refused():
    with pytest.raises(TypeError, match="get_executor"):
        run(executor="dask")
    with ThreadPoolExecutor(1) as pool, pytest.raises(ValueError, match="only one"):
        run(executor=pool, workers=2)
