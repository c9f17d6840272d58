"""Saving a result or a network as NetCDF, and loading it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import xarray as xr

import netdyn
from netdyn._support import checks, files, machine
from netdyn.inputs import graphs
from netdyn.results import lazy, plain, provenance
from netdyn.studies import packing, shielding

# Format 1: the Dataset as it is, with this number in the attribute below and the seed as decimal
# text, since NetCDF has no integer wider than 64 bits. Attributes that NetCDF would refuse or
# change, or that xarray would act on, are together as text in one more: see ``packing``.
#
# NetCDF files are HDF5 files, which have checksums for arrays of numbers but not for text. So a
# seal follows the end of the HDF5 data. Other readers pass over it, and a program that edits the
# file drops it. Files from before version 0.4 have none.
_FORMAT = 1
_MARK = "netdyn_format"
# A network is a Dataset with this as its method, and its lists of neighbours as variables.
_NETWORK = "Network"
_ARRAYS = {"degrees": "node", "neighbours": "link_end"}

# What is no plain array of numbers is copied so often on its way into a file.
_CONVERSIONS = 5
_BYTES_PER_STRING = 32
_SAVE_OTHERWISE = (
    "Nothing is lost: free some memory and save again, save parts made with result.isel, or keep "
    "it for now with pickle.dump(result, file, protocol=5)."
)
_LOAD_OTHERWISE = "Free some memory, or read only a part, with xarray.open_dataset(path).isel."


def save(result: "xr.Dataset | netdyn.Network", path: str | os.PathLike[str]) -> None:
    """Write a result, or a :class:`Network`, to a NetCDF file that plain xarray can open too.

    A file already at ``path`` is replaced only once the new one is whole. Labels and attributes,
    your own included, may be numbers, text, dates, paths, arrays and plain containers of those.
    They come back as they were, and none changes the data, as ``units`` or ``scale_factor`` would
    in other NetCDF files. A file never holds code.

    Variables are written one by one. That needs about 40 MB of memory, and at most a copy of the
    largest array of numbers, or five copies of the largest of any other kind. If that is not free
    it raises :class:`TooLargeError`, which names other ways to keep the result. On a full disk one
    more copy of that variable is held for a moment, as far as memory allows.

    A lazy result is computed first, and Ctrl-C does not wait for that. If it would take more than
    a quarter of the free memory, it is computed one variable at a time, which takes two copies.
    """
    if _is_network(path) or isinstance(path, xr.Dataset):
        raise TypeError(f"path is a {type(path).__name__}; the order is save(result, path).")
    with _explaining_shortage("Saving result", _SAVE_OTHERWISE):
        _write(_as_dataset(result) if _is_network(result) else result, path)


def load(path: str | os.PathLike[str]) -> Any:
    """Return what :func:`save` wrote to ``path``, read wholly into memory.

    A :class:`Network` goes on exactly as the saved one would have. A damaged file raises
    ``ValueError``. In one from before version 0.4, or edited by another program, damage to text
    such as the model's description can go unnoticed. A file that does not fit in memory raises
    :class:`TooLargeError`.
    """
    with _explaining_shortage(f"Loading path={str(path)!r}", _LOAD_OTHERWISE):
        stored = _read(path)
        if stored.attrs.get("method") != _NETWORK:
            return stored
        try:
            return _as_network(stored)
        except machine.TooLargeError:  # It is a ValueError too.
            raise
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise ValueError(
                f"path={str(path)!r} holds a damaged network ({error!r}); copy or save it again."
            ) from error


@contextmanager
def _explaining_shortage(job: str, remedy: str) -> Iterator[None]:
    """Do as ``machine.explaining_shortage``, also for HDF5, which has no class for this error."""
    with machine.explaining_shortage(job, remedy):
        try:
            yield
        except Exception as error:
            if "memory allocation failed" in str(error):
                raise MemoryError from error
            raise


def _is_network(value: Any) -> bool:
    return hasattr(value, "to_networkx")  # Naming the class would load Numba for every file.


def _as_dataset(network: Any) -> xr.Dataset:
    state = network.__getstate__()
    arrays = {name: (dim, state.pop(name)) for name, dim in _ARRAYS.items()}
    model = state.pop("model")
    graph = state["graph"]
    if graph is not None:
        state["graph"] = graph.graph, list(graph.nodes(data=True)), list(graph.edges(data=True))
    remedy = (
        "use numbers, text or tuples as labels and attributes, or keep the network with pickle."
    )
    attrs = {"method": _NETWORK, "model": model.to_json()} | provenance.VERSIONS
    return xr.Dataset(arrays, attrs=attrs | {"state": plain.dumps("The network", state, remedy)})


def _as_network(stored: xr.Dataset) -> Any:
    state = plain.loads(stored.attrs["state"]) | {name: stored[name].values for name in _ARRAYS}
    state["model"] = netdyn.Model.from_json(stored.attrs["model"])
    if state["graph"] is not None:
        attributes, nodes, edges = state["graph"]
        graph = graphs.networkx().Graph()
        graph.graph.update(attributes)
        graph.add_nodes_from(nodes)
        graph.add_edges_from(edges)
        state["graph"] = graph
    network = netdyn.Network.__new__(netdyn.Network)
    network.__setstate__(state)
    return network


def _holders_of_attributes(dataset: xr.Dataset) -> list[Any]:
    return [dataset, *dataset.variables.values()]


def _write(result: Any, path: str | os.PathLike[str]) -> None:
    """Write a result. A file already at ``path`` is replaced only once the new one is whole."""
    if not isinstance(result, xr.Dataset) or not {"method", "model"} <= result.attrs.keys():
        raise TypeError(
            f"result={checks.brief(result)} is not a Dataset with netdyn's attributes; give "
            "what a netdyn function returned, or use its to_netcdf method."
        )
    target = files.as_path("path", path)
    stored = result.drop_encoding().copy()
    own: dict[str, Any] = {_MARK: _FORMAT}
    if isinstance(stored.attrs.get("seed"), int | np.integer):
        own["seed"] = str(int(stored.attrs.pop("seed")))
    for holder in _holders_of_attributes(stored):
        holder.attrs = packing.packed(holder)
    stored.attrs |= own
    stored = lazy.computed_if_room(stored)
    needed = max(map(_memory_to_write, _parts(stored)))
    machine.require_memory(needed, "Saving result", _SAVE_OTHERWISE)
    with files.replacing(target) as scratch:
        with shielding.new_file(scratch) as (file, pause):
            for part in _parts(stored):
                _add(pause(part.compute), file)
        _append_seal(scratch)


def _parts(stored: xr.Dataset) -> Iterator[xr.Dataset]:
    """Yield the coordinates with the attributes, and then each variable alone.

    Ctrl-C and a full disk are raised between the parts, and a lazy part is computed there.
    """
    yield stored.drop_vars(stored.data_vars)
    for name, values in stored.data_vars.items():
        yield xr.Dataset({name: values.variable})


def _add(part: xr.Dataset, file: Any) -> None:
    """Add ``part``, which is in memory, to an open NetCDF file."""
    with_checksums = {
        name: {"fletcher32": True}
        for name, variable in part.variables.items()
        if variable.ndim and variable.size and variable.dtype.kind in "iuf"
    }
    # With to_netcdf, xarray would ask any open Dask client for a lock named after the file.
    store = xr.backends.H5NetCDFStore(file)
    try:
        if not all(isinstance(name, str) for name in part.variables):
            raise TypeError("a name is not text")
        part.dump_to_store(store, encoding=with_checksums)
    except (TypeError, ValueError, NotImplementedError) as error:
        names = " or ".join(map(repr, part.variables))
        raise ValueError(
            f"result has a variable or coordinate, {names}, that NetCDF cannot hold ({error}); "
            "make it numbers or text under a plain name, or drop it with result.drop_vars."
        ) from error


def _memory_to_write(part: xr.Dataset) -> int:
    """Return the bytes that it takes to write ``part``, beside those that it holds."""
    values = [value for holder in _holders_of_attributes(part) for value in holder.attrs.values()]
    converted = sum(map(sys.getsizeof, values))
    copied = 0
    for variable in part.variables.values():
        if variable.dtype.kind in "OSU":
            converted += variable.nbytes + _BYTES_PER_STRING * variable.size
        elif variable.dtype.kind not in "iuf":
            converted += variable.nbytes
        elif variable.chunks:
            copied += 2 * variable.nbytes  # The chunks, and the array that joins them.
        elif not variable.values.flags.c_contiguous:
            copied += variable.nbytes
    return shielding.WORKING_MEMORY + _CONVERSIONS * converted + copied


def _append_seal(path: Path) -> None:
    with path.open("r+b") as file:
        file.write(files.seal_of_file(file, path.stat().st_size))


def _read(path: str | os.PathLike[str]) -> xr.Dataset:
    """Return the Dataset that :func:`_write` wrote to ``path``, read wholly into memory."""
    source = files.as_path("path", path)
    length = source.stat().st_size
    machine.require_memory(
        length + shielding.WORKING_MEMORY, f"Loading path={str(source)!r}", _LOAD_OTHERWISE
    )
    with source.open("rb") as file:
        try:
            _check_seal(file, length)
            file.seek(0)
            result = xr.load_dataset(file, engine="h5netcdf")
            version = result.attrs.pop(_MARK, None)
            if version == _FORMAT and isinstance(result.attrs.get("seed"), str):
                result.attrs["seed"] = int(result.attrs["seed"])
            for holder in _holders_of_attributes(result):
                holder.attrs = packing.unpacked(holder.attrs)
        except MemoryError:
            raise
        except Exception as error:  # Depending on the damage, the readers raise almost anything.
            raise ValueError(
                f"path={str(source)!r} is cut short, damaged or not from netdyn.save ({error}); "
                "copy or save it again, or open another program's file with xarray."
            ) from error
    if not isinstance(version, int | np.integer) or version < 1:
        raise ValueError(
            f"path={str(source)!r} was not written by netdyn.save; open it with "
            "xarray.open_dataset."
        )
    if version > _FORMAT:
        raise ValueError(
            f"path={str(source)!r} has format {version}, and this netdyn reads up to {_FORMAT}; "
            "upgrade netdyn."
        )
    return result.drop_encoding()


def _check_seal(file: BinaryIO, length: int) -> None:
    """Refuse a file whose seal does not match. HDF5 may hang or crash on damage, so it comes later.

    A file is taken as sealed by its length, so that it does not matter what is left of the seal.
    """
    end = _end_of_hdf5_data(file)
    is_sealed = length == end + files.SEAL_BYTES
    if is_sealed and files.seal_of_file(file, end) != file.read():
        raise ValueError("its checksum does not match")


def _end_of_hdf5_data(file: BinaryIO) -> int:
    """Return the length that an HDF5 file states in its first record, the superblock."""
    superblock = file.read(52)
    version = int.from_bytes(superblock[8:9], "little")
    place = {0: 40, 1: 44}.get(version, 28)
    return int.from_bytes(superblock[place : place + 8], "little")
