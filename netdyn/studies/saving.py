"""Saving a result or a network as NetCDF, and loading it."""

import os
from typing import Any

import numpy as np
import xarray as xr

import netdyn
from netdyn._support import checks, files
from netdyn.inputs import graphs
from netdyn.results import plain, provenance
from netdyn.studies import packing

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


def save(result: "xr.Dataset | netdyn.Network", path: str | os.PathLike[str]) -> None:
    """Write a result, or a :class:`Network`, to a NetCDF file that plain xarray can open too.

    A file already at ``path`` is replaced only once the new one is whole. Labels and attributes,
    your own included, may be numbers, text, dates, paths, arrays and plain containers of those.
    They come back as they were, and none changes the data, as ``units`` or ``scale_factor`` would
    in other NetCDF files. A file never holds code.
    """
    if _is_network(path) or isinstance(path, xr.Dataset):
        raise TypeError(f"path is a {type(path).__name__}; the order is save(result, path).")
    _write(_as_dataset(result) if _is_network(result) else result, path)


def load(path: str | os.PathLike[str]) -> Any:
    """Return what :func:`save` wrote to ``path``, read wholly into memory.

    A :class:`Network` goes on exactly as the saved one would have. A damaged file raises
    ``ValueError``. In one from before version 0.4, or edited by another program, damage to text
    such as the model's description can go unnoticed.
    """
    stored = _read(path)
    if stored.attrs.get("method") != _NETWORK:
        return stored
    try:
        return _as_network(stored)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise ValueError(
            f"path={str(path)!r} holds a damaged network ({error!r}); copy or save it again."
        ) from error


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
    with_checksums = {
        name: {"fletcher32": True}
        for name, variable in stored.variables.items()
        if variable.ndim and variable.size and variable.dtype.kind in "iuf"
    }
    # The file is made in memory: HDF5 does not recover from a disk that fills under it.
    try:
        content = stored.to_netcdf(engine="h5netcdf", encoding=with_checksums)
    except (TypeError, ValueError, NotImplementedError) as error:
        raise ValueError(
            f"result has a variable or coordinate that NetCDF cannot hold ({error}); make it "
            "numbers or text, or drop it with result.drop_vars."
        ) from error
    with files.replacing(target) as scratch, scratch.open("wb") as file:
        file.write(content)
        file.write(files.seal(content))


def _read(path: str | os.PathLike[str]) -> xr.Dataset:
    """Return the Dataset that :func:`_write` wrote to ``path``, read wholly into memory."""
    source = files.as_path("path", path)
    with source.open("rb") as file:
        try:
            _check_seal(file.read())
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


def _check_seal(content: bytes) -> None:
    """Refuse a file whose seal does not match. HDF5 may hang or crash on damage, so it comes later.

    A file is taken as sealed by its length, so that it does not matter what is left of the seal.
    """
    is_sealed = len(content) == _end_of_hdf5_data(content) + files.SEAL_BYTES
    if is_sealed and not files.has_intact_seal(content):
        raise ValueError("its checksum does not match")


def _end_of_hdf5_data(content: bytes) -> int:
    """Return the length that an HDF5 file states in its first record, the superblock."""
    version = int.from_bytes(content[8:9], "little")
    place = {0: 40, 1: 44}.get(version, 28)
    return int.from_bytes(content[place : place + 8], "little")
