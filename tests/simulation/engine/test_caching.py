"""Trouble with Numba never gives a wrong answer, and trouble with its cache stops nothing."""

import os
import subprocess
import sys

import numba
import pytest
from numba.core import caching

from netdyn.simulation.engine.compiling import cached

DAMAGE = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "overwritten": lambda content: content[::-1],
    # This one still unpickles, and loads as code that adds another number.
    "garbled": lambda content: content.replace(b"\x78\x56\x34\x12", b"\x79\x56\x34\x12") + b".",
}


def build(fingerprint):
    def add(x):
        _ = fingerprint
        return x + 0x12345678

    return add


def hits(x):
    """Call the function as a new process would, and return whether the cache served it."""
    add = cached(build)
    assert add(x) == x + 0x12345678
    return bool(add.stats.cache_hits)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_afresh_and_replaced(damage, suffix, folder):
    assert [hits(1), hits(1)] == [False, True]
    (path,) = folder.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [hits(1), hits(1)] == [False, True]


def test_code_for_other_arguments_is_not_used(folder):
    assert not hits(1)
    assert not hits(0.5)
    for_integers, for_floats = sorted(folder.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert [hits(0.5), hits(0.5)] == [False, True]


def test_a_folder_in_a_files_place_stops_nothing(folder):
    assert not hits(1)
    (path,) = folder.rglob("*.nbi")
    path.unlink()
    path.mkdir()
    assert not hits(1)


@pytest.mark.parametrize("name", ["IndexDataCacheFile", "FunctionCache"])
def test_a_numba_without_a_private_class_costs_only_the_cache(name, folder, monkeypatch):
    assert [hits(1), hits(1)] == [False, True]
    monkeypatch.delitem(sys.modules, "netdyn.simulation.engine.disk_cache")
    monkeypatch.delattr(caching, name)
    assert not hits(1)


def python(code, **environment):
    command = [sys.executable, "-B", "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on the size of a file.")
def test_a_failed_write_does_not_stop_a_simulation(tmp_path):
    code = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (20 * 512, 20 * 512))
import netdyn
print(netdyn.simulate(netdyn.two_populations(), 2, seed=1).rho[0, -1].item())
"""
    assert float(python(code, NUMBA_CACHE_DIR=str(tmp_path))) == pytest.approx(2, abs=0.01)
    assert list(tmp_path.rglob("*.nbi"))
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
def test_without_the_compiler_simulations_say_so_and_theories_work():
    code = """
import netdyn, pytest
model = netdyn.two_populations(10_000)
for call in (
    lambda: netdyn.Network(model),
    lambda: netdyn.simulate(model, 1),
    lambda: netdyn.sis(model, 1, transmission=0.1, recovery=0.1),
):
    with pytest.raises(RuntimeError, match="NUMBA_DISABLE_JIT=0"):
        call()
netdyn.degree_resolved(netdyn.two_populations(20, 0, 5, 2), 1)
print(netdyn.sweep(model, {"sigma": [100]}, 2, method=netdyn.mean_field).rho[0, -1].item())
"""
    assert float(python(code, NUMBA_DISABLE_JIT="1")) == pytest.approx(2, abs=0.01)
