"""Where the work runs never changes a number, or a warning."""

import multiprocessing
import os
import pickle
import warnings
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil
import pytest
import xarray as xr

import netdyn


def run(**running):
    model = netdyn.two_populations(n=200, kappa_a=20, kappa_b=4)
    grid = {"delta": [0, 0.5], "sigma": [5, 100]}
    return netdyn.sweep(model, grid, times=[10, 500], realizations=30, seed=7, **running)


@pytest.fixture(scope="module")
def expected():
    return run(workers=1)


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture(
    params=["threads", *(pytest.param(p, marks=pytest.mark.slow) for p in ("processes", "dask"))]
)
def executor(request):
    if request.param == "processes":
        yield request.getfixturevalue("processes")
    elif request.param == "dask":
        yield request.getfixturevalue("client").get_executor()
    else:
        with ThreadPoolExecutor(2) as pool:
            yield pool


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


def test_observers_change_nothing_wherever_they_run(expected, executor):
    def meddle(network):
        network.advance(2)
        return network.time

    observe = {"late": meddle, "links": lambda network: len(network.edges) / network.model.n}
    runs = run(executor=executor, observe=observe)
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


SMALL = netdyn.two_populations(100, 0, 20, 10)


def observed(function, executor, **options):
    return netdyn.simulate(SMALL, 1, seed=1, observe={"x": function}, executor=executor, **options)


def overfull(executor):
    grid = {"kappa_a": [20, 300]}
    return netdyn.sweep(SMALL, grid, times=[900], method="mean_field", executor=executor)


def observer_calls_a_theory(executor):
    return observed(lambda network: netdyn.fixed_point(netdyn.two_populations(100)).k_aa, executor)


def observer_of_an_epidemic_warns(executor):
    def observer(network):
        warnings.warn("A node can have only so many friends.", netdyn.NetdynWarning, stacklevel=1)
        return 0

    disease = {"transmission": 0.1, "recovery": 0.1, "seed": 1}
    return netdyn.sis(SMALL, 1, **disease, observe={"x": observer}, executor=executor)


@pytest.mark.parametrize("job", [overfull, observer_calls_a_theory, observer_of_an_epidemic_warns])
def test_a_warning_comes_home_and_obeys_the_callers_filters(job, executor):
    with pytest.warns(netdyn.NetdynWarning, match="can have only") as caught:
        warned = job(executor)
    assert {warning.filename for warning in caught} == {__file__}
    with pytest.raises(netdyn.NetdynWarning, match="can have only"):
        job(executor)
    warnings.filterwarnings("ignore", ".*can have only")
    xr.testing.assert_identical(job(executor), warned)


def test_a_warning_keeps_its_class_and_precedes_an_error(executor):
    class Mine(netdyn.NetdynWarning):
        pass

    def observer(network):
        warnings.warn("No links.", Mine, stacklevel=1)
        return 1 / len(network.edges)

    with pytest.warns(Mine, match="No links"), pytest.raises(ZeroDivisionError):
        observed(observer, executor)


def test_an_observer_can_silence_its_own_warnings(executor):
    def observer(network):
        with warnings.catch_warnings(action="ignore"):
            return netdyn.fixed_point(netdyn.two_populations(100)).k_aa

    assert (observed(observer, executor).x > 49).all()


def test_a_batch_whose_warning_was_an_error_is_not_kept(executor, tmp_path):
    def observer(network):
        return netdyn.fixed_point(netdyn.two_populations(100)).k_aa

    with pytest.raises(netdyn.NetdynWarning):
        observed(observer, executor, checkpoint=tmp_path)
    assert not list(tmp_path.glob("batch-*"))


@pytest.mark.slow
def test_a_worker_keeps_its_own_filters_and_does_not_repeat_a_models_warning(processes):
    stored = pickle.loads(pickle.dumps(netdyn.two_populations(10, rule=lambda k, kappa: 0.5)))
    with pytest.warns(netdyn.NetdynWarning, match="ends at degree 9"):
        enlarged = netdyn.Model([replace(stored.groups[0], size=20)])
    strict = "error", netdyn.NetdynWarning
    processes.submit(warnings.simplefilter, *strict).result()
    netdyn.simulate(enlarged, 1, seed=1, executor=processes)
    with pytest.warns(netdyn.NetdynWarning, match="can have only"):
        observer_of_an_epidemic_warns(processes)
    with pytest.raises(netdyn.NetdynWarning):
        processes.submit(warnings.warn, "Not from a job.", netdyn.NetdynWarning).result()
