"""A damaged file gives the right data, a recomputation or a clear error, and never wrong data."""

import gc
import shutil
from collections import Counter
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import pytest
import released
import xarray as xr

import netdyn
from netdyn._support import files
from netdyn.simulation.running.checkpoints import Checkpoint

MODEL = netdyn.two_populations(30, 0, 8, 3)


def flipped(content, bit):
    changed = bytearray(content)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def damaged(content, count, edge):
    """Yield ``count`` copies with each kind of damage, and each flip in ``edge`` bytes at the ends.

    The records that give a file its structure are at its ends.
    """
    random = np.random.default_rng(1)
    bits = np.arange(8 * len(content))
    for bit in [*random.choice(bits, count), *bits[: 8 * edge], *bits[bits.size - 8 * edge :]]:
        yield flipped(content, bit)
    for length in random.integers(len(content), size=count):
        yield content[:length]
        # A copy that was interrupted can have its full length, and end in zeros.
        yield content[:length].ljust(len(content), b"\0")


def run(**options):
    # The arrays are longer than what zipfile reads ahead, which would test a checksum by luck.
    return netdyn.simulate(MODEL, 300, realizations=2, seed=1, **options)


def test_a_flipped_bit_in_an_arrays_header_costs_only_a_recomputation(tmp_path):
    expected = run(checkpoint=tmp_path)
    (path,) = tmp_path.glob("batch-*")
    content = path.read_bytes()
    header_length = content.index(b"NUMPY") + 7
    for bit in range(8):
        path.write_bytes(flipped(content, 8 * header_length + bit))
        xr.testing.assert_identical(run(checkpoint=tmp_path), expected)


@pytest.mark.slow
@pytest.mark.parametrize("release", [None, released.FIRST, released.SECOND])
def test_a_batch_is_read_whole_or_not_at_all(tmp_path, release):
    folder = tmp_path / "simulate"
    if release:
        shutil.unpack_archive(released.DATA / f"released-{release}.tar.xz", tmp_path, filter="data")
        attrs = netdyn.load(tmp_path / "simulate.nc").attrs
    else:
        attrs = run(checkpoint=folder).attrs
    checkpoint = Checkpoint(folder, None, lambda seed: attrs)
    task = checkpoint.tasks()[0]
    path = folder / "batch-{}-{}-{}.npz".format(*task)
    expected = checkpoint.read(task)
    assert expected

    outcomes = Counter()
    for content in damaged(path.read_bytes(), count=100, edge=150):
        path.write_bytes(content)
        batch = checkpoint.read(task)
        outcomes["recomputed" if batch is None else "read"] += 1
        if batch is not None:
            np.testing.assert_equal(batch, expected)
    assert outcomes["recomputed"] and outcomes["read"]


def test_a_damaged_job_file_is_refused_or_harmless(tmp_path):
    expected = run(checkpoint=tmp_path)
    path = tmp_path / "job.json"
    for content in damaged(path.read_bytes(), count=300, edge=0):
        path.write_bytes(content)
        try:
            resumed = run(checkpoint=tmp_path)
        except ValueError as error:
            assert str(error).startswith("checkpoint=")
        else:
            xr.testing.assert_identical(resumed, expected)


def club():
    graph = nx.karate_club_graph()
    network = netdyn.Network.from_networkx(graph, "club", kappa=4, seed=3)
    network.advance(2)
    return network


def same(one, other):
    if isinstance(one, xr.Dataset):
        return one.identical(other)
    settings = "model", "seed", "time", "labels"
    return all(getattr(one, name) == getattr(other, name) for name in settings) and (
        nx.utils.graphs_equal(one.to_networkx(), other.to_networkx())
    )


# h5netcdf trips over a file that it could only half open, when it is collected.
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*File.close:pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("make", [run, club])
def test_a_saved_file_is_right_or_refused(tmp_path, make):
    expected, path = make(), tmp_path / "saved.nc"
    netdyn.save(expected, path)
    assert same(netdyn.load(path), expected)
    for content in damaged(path.read_bytes(), count=200, edge=48):
        path.write_bytes(content)
        try:
            loaded = netdyn.load(path)
        except ValueError as error:
            assert "copy or save it again" in str(error)
        else:
            assert same(loaded, expected)
    gc.collect()


def test_a_changed_digit_in_the_model_is_noticed(tmp_path):
    path = tmp_path / "saved.nc"
    netdyn.save(run(), path)
    content = path.read_bytes()
    path.write_bytes(content.replace(b'"kappa": 8', b'"kappa": 9'))
    assert '"kappa": 9' in xr.load_dataset(path).model
    with pytest.raises(ValueError, match="checksum"):
        netdyn.load(path)


def test_a_file_without_a_seal_opens_and_keeps_the_checksums_of_its_arrays(tmp_path):
    original = Path(__file__).parent / "data" / "format-1.nc"
    content, path = original.read_bytes(), tmp_path / "old.nc"
    assert not files.has_intact_seal(content)
    with h5py.File(original) as file:
        first_value = file["k_aa"].id.get_chunk_info(0).byte_offset
    assert netdyn.load(original).k_aa.any()
    path.write_bytes(flipped(content, 8 * first_value))
    with pytest.raises(ValueError, match="damaged"):
        netdyn.load(path)


def test_a_file_that_another_program_has_edited_opens(tmp_path):
    path = tmp_path / "saved.nc"
    netdyn.save(run(), path)
    with h5py.File(path, "r+") as file:  # This edit needs no more room.
        file["k_aa"][0, 0] = 7
    assert netdyn.load(path).k_aa[0, 0] == 7
    netdyn.save(run(), path)
    xr.Dataset({"mine": ("x", [1.0, 2.0])}).to_netcdf(path, mode="a", engine="h5netcdf")
    assert netdyn.load(path).mine.size == 2
