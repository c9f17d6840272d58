"""Reproducibility, recording, summaries and bad input."""

import os
import subprocess
import sys

import numpy as np
import patience
import pytest

import netdyn
from netdyn import simulate, two_populations
from netdyn._support import machine
from netdyn.simulation import ensemble
from netdyn.simulation.running import options

MODEL = two_populations(200, 0.2, 30, 5, 4)

DIGEST = """
import hashlib, netdyn
dense = [(n, 60, "dense") for n in (2, 40, 700, 2100, 8200)]
for n, kappa, layout in [*dense, (30, 60, "sparse"), (700, 60, "sparse"), (300, 400, "sparse")]:
    model = netdyn.two_populations(n, 0.2, kappa, 5, 4)
    runs = netdyn.simulate(model, 50 + kappa, realizations=2, seed=1, layout=layout)
    print(hashlib.sha256(runs.to_dataarray().values.tobytes()).hexdigest())
"""


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


def test_a_realization_depends_on_the_seed_and_its_number_alone():
    runs = simulate(MODEL, 40, realizations=50, seed=1, workers=1)
    assert runs.identical(simulate(MODEL, 40, realizations=50, seed=1, workers=2))
    fewer = simulate(MODEL, times=[7, 31], realizations=3, seed=1)
    assert fewer.equals(runs.sel(time=[7, 31], realization=[0, 1, 2]))
    assert len(np.unique(runs.k_ab, axis=0)) == 50
    assert not runs.equals(simulate(MODEL, 40, realizations=50, seed=2))


@pytest.mark.slow
def test_a_generic_processor_with_bounds_checks_gives_the_same_results():
    assert python(DIGEST, NUMBA_CPU_NAME="generic", NUMBA_BOUNDSCHECK="1") == python(DIGEST)


def test_memory_that_runs_out_inside_the_guard_is_explained(monkeypatch):
    zeros, granted = np.zeros, []

    def three_variables_at_most(shape, *arguments, **options):
        if np.array_equal(shape, (1, 7, 4)):
            if len(granted) == 3:
                raise MemoryError
            granted.append(shape)
        return zeros(shape, *arguments, **options)

    simulate(MODEL, 3, seed=1)  # Numba must find the real function.
    monkeypatch.setattr(np, "zeros", three_variables_at_most)
    with pytest.raises(netdyn.TooLargeError, match=r"The simulation ran out of memory\. Lower"):
        simulate(MODEL, 3, realizations=7, seed=1)


def test_distributions_under_a_soft_rule_are_not_taken_for_wider_than_they_are(monkeypatch):
    monkeypatch.setattr(machine, "free_memory", lambda: 1_200_000_000)
    soft = netdyn.two_populations(sigma=1)
    # Checking 100 realizations is enough, and one shows how large each is.
    job = ensemble.job_for(
        {"model": soft, "t_max": 1000, "degree_times": range(1001), "layout": "auto"}
        | dict.fromkeys(["times", "start", "observe"])
    )
    assert options.threads_for([job], options.Options(100, workers=2)) == 2
    one = simulate(soft, 1000, degree_times=range(1001), seed=1)
    assert job.result_bytes == pytest.approx(one.nbytes, rel=0.25)
    with pytest.raises(netdyn.TooLargeError, match=r"realizations=1000 .*fewer degree_times"):
        simulate(soft, 1000, realizations=1000, degree_times=range(1001))


def test_distributions_that_turn_out_too_wide_are_refused(monkeypatch):
    monkeypatch.setattr(machine, "free_memory", lambda: 50_000_000)
    star = [(0, node) for node in range(1, 1000)]
    with pytest.raises(netdyn.TooLargeError, match=r"up to the degree 999 .*fewer degree_times"):
        simulate(
            netdyn.two_populations(),
            9,
            realizations=1000,
            degree_times=range(10),
            start=star,
            seed=1,
        )


def test_a_drawn_seed_is_recorded():
    runs = simulate(MODEL, 5)
    assert runs.identical(simulate(MODEL, 5, seed=runs.attrs["seed"]))


def test_histograms_agree_with_the_means_and_change_nothing():
    runs = simulate(MODEL, 40, realizations=30, seed=1, degree_times=[0, 2, 25])
    shares = runs.degree_distribution
    assert np.allclose(shares.sum("degree"), 1)
    means = (shares * runs.degree).sum("degree").sel(group="b")
    assert np.allclose(means, runs.k_b.sel(time=[0, 2, 25]))
    assert runs.k_ab.equals(simulate(MODEL, 40, realizations=30, seed=1).k_ab)


def test_a_custom_rule_equal_to_the_papers_gives_the_same_run():
    custom = two_populations(200, 0.2, 30, 5, rule=lambda k, kappa: 1 / (1 + (k / kappa) ** 4))
    assert simulate(custom, 40, seed=1).k_ab.equals(simulate(MODEL, 40, seed=1).k_ab)


def test_split_groups_and_constant_arrays_change_nothing():
    groups = [netdyn.Group("x", 50, 30, 4), netdyn.Group("y", 70, np.full(70, 30), np.full(70, 4))]
    split = simulate(netdyn.Model([*groups, MODEL.groups[1]]), 40, seed=1)
    assert np.allclose(split.k_to.sel(group="b", partner="b"), simulate(MODEL, 40, seed=1).k_bb)


def test_theta_is_a_ratio_of_means_and_its_error_matches_a_jackknife():
    runs = simulate(MODEL, times=[40], realizations=400, seed=1).squeeze()
    mean = netdyn.summarize(runs)
    assert mean.theta == runs.k_ab.mean() / runs.k_bb.mean()
    left_out = (runs.k_ab.sum() - runs.k_ab) / (runs.k_bb.sum() - runs.k_bb)
    assert mean.theta_sem.item() == pytest.approx(left_out.std().item() * np.sqrt(399), rel=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: two_populations(kappa_a=-1), "kappa_a=-1"),
        (lambda: two_populations(kappa_b=np.nan), "kappa_b=nan"),
        (lambda: two_populations(sigma=0), "sigma=0"),
        (lambda: two_populations(delta=-1), "delta=-1"),
        (lambda: two_populations(n=10.5), "n=10.5"),
        (lambda: two_populations(rule=lambda k, kappa: 2), r"rule\(0, 100\) returned 2"),
        (lambda: simulate(MODEL, 5, realizations=0), "realizations=0"),
        (lambda: simulate(MODEL, -1), "t_max=-1"),
        (lambda: simulate(MODEL, 5, seed=-1), "seed=-1"),
        (lambda: simulate(MODEL, times=[2, 1]), "times=.*does not increase"),
        (lambda: simulate(MODEL, 1e13), "t_max=.*GB"),
        (lambda: simulate(MODEL, 300, realizations=1e12), "realizations=.*GB"),
        (lambda: simulate(two_populations(1e9, kappa_a=1e5), times=[1e5]), "n=1000000000.*GB"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_numpy_scalars_and_whole_floats_are_accepted():
    model = two_populations(2e2, np.float64(0.2), np.int32(30), np.float32(5), np.array(4))
    runs = simulate(model, 5.0, realizations=np.int64(2), seed=np.uint8(1))
    assert runs.identical(simulate(MODEL, 5, realizations=2, seed=1))


def test_progress_shows_only_when_wanted(capsys, monkeypatch):
    monkeypatch.delenv("NETDYN_PROGRESS", raising=False)
    simulate(MODEL, 5, progress=True)
    assert "100%" in capsys.readouterr().err
    monkeypatch.setenv("NETDYN_PROGRESS", "0")
    simulate(MODEL, 5, progress=True)
    assert not capsys.readouterr().err


def test_ctrl_c_ends_an_endless_run():
    code = """
import netdyn, signal
signal.signal(signal.SIGINT, signal.default_int_handler)

def press_ctrl_c(network):
    if network.time == 1:  # The run is under way.
        signal.raise_signal(signal.SIGINT)
    return 0

netdyn.simulate(netdyn.two_populations(), times=[1, 1e9], observe={"keys": press_ctrl_c})
"""
    command = [sys.executable, "-c", code]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=patience.SECONDS)
    assert ended.returncode and "KeyboardInterrupt" in ended.stderr


def test_importing_is_light_and_silent():
    code = """
import sys, netdyn
netdyn.simulate, netdyn.mean_field, netdyn.Network
assert not {"matplotlib", "ipywidgets", "networkx", "dask"} & set(sys.modules)
"""
    assert python(code) == ""
