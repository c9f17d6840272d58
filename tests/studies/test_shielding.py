"""HDF5 learns of no failure while it writes. tests/test_limits.py has a disk that really fills."""

import errno
import io
import signal
import tracemalloc

import h5py
import numpy as np
import pytest

import netdyn
from netdyn.studies import shielding


class SmallDisk(io.BytesIO):
    """Takes three bytes at a time, and six in all."""

    def write(self, data):
        if self.tell() >= 6:
            raise OSError(errno.ENOSPC, "No space left on device")
        return super().write(data[:3])


def test_what_a_full_disk_did_not_take_can_still_be_read():
    file = shielding._Shield(SmallDisk())
    assert file.write(b"abcde") == 5 and file.error is None
    for place, data in (5, b"fghij"), (1, b"XY"), (12, b"Z"):
        file.seek(place)
        assert file.write(data) == len(data)
    assert file.error.errno == errno.ENOSPC and file.seek(0, io.SEEK_END) == 13
    file.seek(2)
    assert file.read(11) == b"Ydefghij\0\0Z"


def test_ctrl_c_waits_for_hdf5_and_keeps_the_old_file(tmp_path, monkeypatch):
    path, write, completed = tmp_path / "runs.nc", shielding._Shield.write, []
    path.write_bytes(b"old")

    def interrupted(file, data):
        signal.raise_signal(signal.SIGINT)
        completed.append(write(file, data))
        return completed[-1]

    monkeypatch.setattr(shielding._Shield, "write", interrupted)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # A runner may ignore it.
    try:
        with pytest.raises(KeyboardInterrupt):
            netdyn.save(netdyn.mean_field(netdyn.two_populations(), 2), path)
    finally:
        assert signal.signal(signal.SIGINT, usual) is signal.default_int_handler
    assert completed and list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"


def open_files():
    return h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE)


@pytest.mark.parametrize(
    ("name", "values"), [("odd", [len, 1]), ("odd", ["a\0b", "c"]), ("a/b", [1, 2]), (3, [1, 2])]
)
def test_a_variable_that_no_file_can_hold_is_named_and_the_file_is_closed(tmp_path, name, values):
    result = netdyn.mean_field(netdyn.two_populations(), 1).assign({name: ("time", values)})
    before = open_files()
    with pytest.raises(ValueError, match=f"coordinate, {name!r}, that NetCDF") as refusal:
        netdyn.save(result, tmp_path / "runs.nc")
    # The traceback is still held, so it was not the garbage collector that closed the file.
    assert refusal.tb and open_files() == before and not list(tmp_path.iterdir())
    netdyn.save(result.drop_vars(name), tmp_path / "runs.nc")


@pytest.mark.parametrize(
    ("failing", "error", "raised"),
    [
        ("xarray.backends.H5NetCDFStore", TypeError("no lock"), "^no lock$"),
        ("h5netcdf.Group.create_variable", ValueError("memory allocation failed"), "out of memory"),
    ],
)
def test_other_failures_are_not_blamed_on_the_data(tmp_path, monkeypatch, failing, error, raised):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(failing, fail)
    before = open_files()
    with pytest.raises(type(error), match=raised) as failure:
        netdyn.save(netdyn.mean_field(netdyn.two_populations(), 1), tmp_path / "runs.nc")
    assert failure.tb and open_files() == before and not list(tmp_path.iterdir())


def test_a_full_disk_costs_the_memory_of_one_variable(tmp_path, monkeypatch):
    values = np.zeros(250_000)
    variables = {f"v{i}": ("x", values) for i in range(10)}
    result = netdyn.mean_field(netdyn.two_populations(), 1).drop_dims("time").assign(variables)
    netdyn.save(result[["v0"]], tmp_path / "runs.nc")  # This loads the libraries.
    make_shield = shielding._Shield.__init__

    class FillingDisk(io.BytesIO):
        def write(self, data):
            if self.tell() > 100_000:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    monkeypatch.setattr(shielding._Shield, "__init__", lambda s, _: make_shield(s, FillingDisk()))
    tracemalloc.start()
    try:
        with pytest.raises(OSError, match="No space"):
            netdyn.save(result, tmp_path / "runs.nc")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 2 * values.nbytes
