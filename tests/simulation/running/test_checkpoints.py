"""An interrupted job resumes without redoing what it finished."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import patience
import pytest
import xarray as xr
from counting import Counting

import netdyn
from netdyn.simulation.running import checkpoints

MODEL = netdyn.two_populations(n=200, kappa_a=20, kappa_b=4)
GRID = {"delta": [0, 0.5], "sigma": [5, 100]}


def run(model=MODEL, grid=GRID, **changes):
    options = {"times": [10, 1000], "realizations": 30, "seed": 7}
    return netdyn.sweep(model, grid, **options | changes)


def batches(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("batch-*.npz")}


def resume(folder):
    with Counting() as pool:
        return run(checkpoint=folder, executor=pool), pool.count


def interrupt(folder, number):
    """Run the job in another process, and signal it once it has stored one more batch."""
    before = len(batches(folder))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, __file__, folder]
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=environment) as job:
        try:
            while len(batches(folder)) == before:
                assert job.poll() is None, job.stderr.read()
                time.sleep(0.005)
            job.send_signal(number)
            job.communicate(timeout=patience.SECONDS)
        finally:
            job.kill()
    assert job.returncode == -number


@pytest.fixture(scope="module")
def expected():
    return run()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals.")
@pytest.mark.parametrize("signals", [["SIGKILL"] * 3, ["SIGINT"]], ids=["kill", "ctrl-c"])
def test_an_interrupted_sweep_resumes(tmp_path, expected, signals):
    kept = {}
    for name in signals:
        interrupt(tmp_path, getattr(signal, name))
        assert kept.items() < batches(tmp_path).items()
        kept = batches(tmp_path)
    result, computed = resume(tmp_path)
    xr.testing.assert_identical(result, expected)
    assert kept.items() < batches(tmp_path).items()
    assert computed == len(batches(tmp_path)) - len(kept)


def test_only_damaged_batches_are_recomputed(tmp_path, expected):
    run(checkpoint=tmp_path)
    assert resume(tmp_path)[1] == 0
    cut, empty, *_ = batches(tmp_path)
    cut.write_bytes(cut.read_bytes()[:-100])
    empty.write_bytes(b"")
    result, computed = resume(tmp_path)
    xr.testing.assert_identical(result, expected)
    assert computed == 2


@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"seed": 8}, "seed is 7 there and 8 here"),
        ({"observe": {"links": len}}, "observe"),
        ({"model": netdyn.two_populations(n=200, kappa_a=20, kappa_b=5)}, "kappa"),
        ({"grid": GRID | {"sigma": [5, 50]}}, "grid.sigma"),
        ({"grid": dict(reversed(GRID.items()))}, "grid has"),
    ],
)
def test_another_jobs_folder_is_refused(tmp_path, change, word):
    run(checkpoint=tmp_path, realizations=1)
    kept = batches(tmp_path)
    with pytest.raises(ValueError, match=f"another job.*{word}"):
        run(checkpoint=tmp_path, **{"realizations": 1} | change)
    assert batches(tmp_path) == kept


def test_a_call_without_a_seed_takes_the_folders(tmp_path):
    first, second = (netdyn.simulate(MODEL, 5, checkpoint=tmp_path) for _ in range(2))
    xr.testing.assert_identical(first, second)


@pytest.mark.parametrize(
    ("name", "text", "word"),
    [
        ("thesis.tex", "", "other files"),
        ("job.json", "{", "damaged"),
        ("job.json", json.dumps({"format": 3}), "newer"),
    ],
)
def test_a_foreign_folder_is_left_alone(tmp_path, name, text, word):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=word):
        run(checkpoint=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]


def race(folder, kappas, seed):
    """Start one call for each kappa_b at the same moment. Return each one's result or error."""
    gate = threading.Barrier(len(kappas))

    def call(kappa_b):
        gate.wait()
        return quick(kappa_b, seed=seed, checkpoint=folder)

    with ThreadPoolExecutor(len(kappas)) as pool:
        futures = [pool.submit(call, kappa_b) for kappa_b in kappas]
    return [future.exception() or future.result() for future in futures]


def quick(kappa_b=2, **options):
    model = netdyn.two_populations(40, 0, 20, kappa_b)
    return netdyn.simulate(model, times=[30], **{"realizations": 4, "seed": 1} | options)


@pytest.mark.parametrize("links", [True, False], ids=["hard links", "none"])
def test_of_two_jobs_that_race_for_a_folder_one_is_refused(tmp_path, monkeypatch, links):
    def unsupported(*paths):
        raise PermissionError

    if not links:
        monkeypatch.setattr(os, "link", unsupported)
        monkeypatch.setattr(checkpoints, "_PATIENCE_SECONDS", patience.SECONDS)
    expected = {kappa_b: quick(kappa_b) for kappa_b in (2, 10)}
    for trial in range(50 if links else 5):
        outcomes = dict(zip(expected, race(tmp_path / str(trial), expected, 1), strict=True))
        (loser,) = (kappa_b for kappa_b, found in outcomes.items() if isinstance(found, Exception))
        assert "another job" in str(outcomes.pop(loser))
        ((winner, result),) = outcomes.items()
        assert result.identical(expected[winner])
        assert quick(winner, checkpoint=tmp_path / str(trial)).identical(expected[winner])


def test_an_unfinished_job_file_is_awaited_only_while_someone_is_writing(tmp_path, monkeypatch):
    expected = quick(checkpoint=tmp_path)
    manifest = tmp_path / "job.json"
    whole = manifest.read_bytes()
    monkeypatch.setattr(checkpoints, "_PATIENCE_SECONDS", patience.SECONDS)
    monkeypatch.setattr(time, "sleep", lambda seconds: manifest.write_bytes(whole))
    manifest.write_bytes(whole[:10])
    with pytest.raises(ValueError, match="damaged"):
        quick(checkpoint=tmp_path)
    (tmp_path / ".netdyn-0.partial").touch()
    assert quick(checkpoint=tmp_path).identical(expected)

    # The writer was killed, and has left its scratch file behind.
    manifest.write_bytes(whole[:10])
    monkeypatch.setattr(checkpoints, "_PATIENCE_SECONDS", -1)
    with pytest.raises(ValueError, match="damaged"):
        quick(checkpoint=tmp_path)


def test_copies_of_one_job_share_a_folder_and_its_seed(tmp_path):
    for trial in range(10):
        one, other = race(tmp_path / str(trial), [2, 2], None)
        xr.testing.assert_identical(one, other)


def test_a_batch_of_another_job_or_under_another_name_is_not_used(tmp_path):
    expected = quick(2, realizations=8)
    quick(2, checkpoint=tmp_path / "own")
    quick(10, checkpoint=tmp_path / "other")
    (own,), (other,) = (batches(tmp_path / name) for name in ("own", "other"))
    shutil.copy(own, own.with_name("batch-0-4-4.npz"))
    shutil.copy(other, own)
    xr.testing.assert_identical(quick(2, realizations=8, checkpoint=tmp_path / "own"), expected)


def test_a_study_grows_and_shrinks_without_computing_anything_twice(tmp_path):
    for wanted, new in (100, 100), (120, 20), (range(3, 130, 2), 5), (1, 0), (130, 5):
        options = {"realizations": wanted, "degree_times": [5]}
        with Counting() as pool:
            result = quick(checkpoint=tmp_path, executor=pool, **options)
        assert pool.realizations == new
        xr.testing.assert_identical(result, quick(**options))


CUT = 3
HUBS = {"hubs": lambda network: sum(k > CUT for k in network.degrees)}


def test_an_observer_that_has_changed_is_noticed_by_its_values(tmp_path, monkeypatch):
    first = quick(checkpoint=tmp_path, observe=HUBS)
    rewritten = {"hubs": lambda network: (network.degrees > 3).sum()}
    with Counting() as pool:
        assert quick(checkpoint=tmp_path, observe=rewritten, executor=pool).identical(first)
    assert pool.realizations == 1
    with monkeypatch.context() as patch:
        patch.setitem(globals(), "CUT", 4)
        with pytest.warns(UserWarning, match="other values for .'hubs'.*new folder"):
            quick(checkpoint=tmp_path, observe=HUBS)
        assert quick(checkpoint=tmp_path / ".new", observe=HUBS).equals(quick(observe=HUBS))
    assert quick(checkpoint=tmp_path, observe=HUBS).identical(first)


def test_the_check_uses_a_realization_that_tells_even_if_it_is_not_asked_for(tmp_path):
    def hubs(cut, realizations):
        observe = {"hubs": lambda network: (network.degrees > cut).sum()}
        options = {"realizations": realizations, "seed": 1, "observe": observe}
        netdyn.sweep(MODEL, {"kappa_a": [4, 20]}, 40, checkpoint=tmp_path / "a", **options)

    hubs(15, 2)
    with pytest.warns(UserWarning, match="other values"):
        hubs(25, 2)
    quick(checkpoint=tmp_path / "b", observe=HUBS)
    with pytest.warns(UserWarning, match="other values"):
        quick(checkpoint=tmp_path / "b", observe={"hubs": lambda network: -1}, realizations=[9])


def test_a_folder_with_old_and_new_values_always_warns(tmp_path):
    quick(checkpoint=tmp_path, observe=HUBS)
    for observe in {"hubs": lambda network: -1}, HUBS:
        with pytest.warns(UserWarning, match="other values"):
            quick(checkpoint=tmp_path, observe=observe, realizations=100)


def cautious(rule, **options):
    model = netdyn.two_populations(40, 0, 8, 4, rule=rule)
    disease = {"transmission": 0.2, "recovery": 0.2, "kappa_factor": lambda share: 1 - share / 2}
    return netdyn.sweep(model, {"kappa_b": [2, 4]}, 20, method="sis", seed=1, **disease, **options)


def test_a_rule_that_differs_only_at_a_scaled_kappa_is_another_job(tmp_path):
    def edited(k, kappa):
        return k < int(kappa)

    first = cautious(lambda k, kappa: k < kappa, checkpoint=tmp_path / "old")
    with pytest.raises(ValueError, match=r"rule differs.*original call, or give a new folder"):
        cautious(edited, realizations=2, checkpoint=tmp_path / "old")
    fresh = cautious(edited, checkpoint=tmp_path / "new")
    assert fresh.identical(cautious(edited)) and not fresh.equals(first)
    with Counting() as pool:
        resumed = cautious(lambda k, kappa: kappa > k, checkpoint=tmp_path / "old", executor=pool)
    assert resumed.identical(first) and pool.count == 0
    assert netdyn.replay(first, checkpoint=tmp_path / "old").identical(first)


if __name__ == "__main__":
    # A job started in the background inherits an ignored Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The limit keeps the job from ending before its signal, however late that comes.
    run(checkpoint=sys.argv[1], executor=Counting(limit=3))
