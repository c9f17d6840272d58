"""Saving a result or a network as NetCDF, and loading it."""

import os
from typing import Any

import numpy as np
import xarray as xr

import netdyn
from netdyn._support import checks, files
from netdyn.inputs import graphs
from netdyn.results import plain, provenance

# Format 1: the Dataset as it is, with this number in the attribute below and the seed as decimal
# text, since NetCDF has no integer wider than 64 bits. Attributes that NetCDF would refuse or
# change, which only users add, are together as text in one more attribute.
_FORMAT = 1
_MARK = "netdyn_format"
_PACKED = "netdyn_attributes"
# A network is a Dataset with this as its method, and its lists of neighbours as variables.
_NETWORK = "Network"
_ARRAYS = {"degrees": "node", "neighbours": "link_end"}


def save(result: "xr.Dataset | netdyn.Network", path: str | os.PathLike[str]) -> None:
    """Write a result, or a :class:`Network`, to a NetCDF file that plain xarray can open too.

    A file already at ``path`` is replaced only once the new one is whole. Labels and attributes,
    your own included, may be numbers, text, dates, paths, arrays and plain containers of those.
    A file never holds code.
    """
    if _is_network(path) or isinstance(path, xr.Dataset):
        raise TypeError(f"path is a {type(path).__name__}; the order is save(result, path).")
    _write(_as_dataset(result) if _is_network(result) else result, path)


def load(path: str | os.PathLike[str]) -> Any:
    """Return what :func:`save` wrote to ``path``, read wholly into memory.

    A :class:`Network` goes on exactly as the saved one would have.
    """
    stored = _read(path)
    if stored.attrs.get("method") != _NETWORK:
        return stored
    try:
        return _as_network(stored)
    except (KeyError, TypeError, AttributeError, OverflowError) as error:
        raise ValueError(
            f"path={str(path)!r} holds a damaged network ({error!r}); copy or save it again."
        ) from error


def _is_network(value: Any) -> bool:
    return hasattr(value, "to_networkx")  # Naming the class would load Numba for every file.


def _as_dataset(network: Any) -> xr.Dataset:
    state = network.__getstate__()
    arrays = {name: (dim, state.pop(name)) for name, dim in _ARRAYS.items()}
    model, graph = state.pop("model"), state["graph"]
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
        graph = state["graph"] = graphs.networkx().Graph()
        graph.graph.update(attributes)
        graph.add_nodes_from(nodes)
        graph.add_edges_from(edges)
    network = netdyn.Network.__new__(netdyn.Network)
    network.__setstate__(state)
    return network


def _packed(attrs: dict[Any, Any]) -> dict[str, Any]:
    def native(key: Any, value: Any) -> bool:
        if not isinstance(key, str) or not key.isidentifier() or key[0] == "_" or key.isupper():
            return False
        if isinstance(value, str):
            return type(value) is str and value.isprintable()
        if isinstance(value, np.ndarray):  # A single number would lose its axis.
            return value.ndim == 1 and value.size > 1 and value.dtype.kind in "iuf"
        return isinstance(value, float | np.number) or (type(value) is int and abs(value) < 2**63)

    kept = {key: value for key, value in attrs.items() if native(key, value)}
    others = {key: value for key, value in attrs.items() if key not in kept}
    for key, value in others.items():
        plain.dumps(f"attrs[{key!r}]", (key, value), "give it as str(...), or delete it.")
    return kept | ({_PACKED: plain.dumps("attrs", others, "")} if others else {})


def _unpacked(attrs: dict[Any, Any]) -> dict[Any, Any]:
    found = {k: v.item() if isinstance(v, np.generic) else v for k, v in attrs.items()}
    packed = found.pop(_PACKED, None)
    return found | (plain.loads(packed) if packed else {})


def _write(result: Any, path: str | os.PathLike[str]) -> None:
    """Write a result. A file already at ``path`` is replaced only once the new one is whole."""
    if not isinstance(result, xr.Dataset) or not {"method", "model"} <= result.attrs.keys():
        raise TypeError(
            f"result={checks.brief(result)} is not a Dataset with netdyn's attributes; give "
            "what a netdyn function returned, or use its to_netcdf method."
        )
    target = files.as_path("path", path)
    stored = result.drop_encoding().copy().assign_attrs({_MARK: _FORMAT})
    if "seed" in stored.attrs:
        stored.attrs["seed"] = str(stored.attrs["seed"])
    holder: Any
    for holder in stored, *stored.variables.values():
        holder.attrs = _packed(holder.attrs)
    numeric = [
        name for name, v in stored.variables.items() if v.ndim and v.size and v.dtype.kind in "iuf"
    ]
    # The file is made in memory: HDF5 does not recover from a disk that fills under it.
    try:
        content = stored.to_netcdf(
            engine="h5netcdf", encoding={name: {"fletcher32": True} for name in numeric}
        )
    except (TypeError, ValueError, NotImplementedError) as error:
        raise ValueError(
            f"result has a variable or coordinate that NetCDF cannot hold ({error}); make it "
            "numbers or text, or drop it with result.drop_vars."
        ) from error
    with files.replacing(target) as scratch:
        scratch.write_bytes(content)


def _read(path: str | os.PathLike[str]) -> xr.Dataset:
    """Return the Dataset that :func:`_write` wrote to ``path``, read wholly into memory."""
    source = files.as_path("path", path)
    with source.open("rb") as file:
        try:
            result = xr.load_dataset(file, engine="h5netcdf")
        except (OSError, ValueError, KeyError, RuntimeError) as error:
            raise ValueError(
                f"path={str(source)!r} is cut short, damaged or not from netdyn.save ({error}); "
                "copy or save it again, or open another program's file with xarray."
            ) from error
    holder: Any
    for holder in result, *result.variables.values():
        holder.attrs = _unpacked(holder.attrs)
    attrs = result.attrs
    version = attrs.pop(_MARK, None)
    if not isinstance(version, int):
        raise ValueError(
            f"path={str(source)!r} was not written by netdyn.save; open it with "
            "xarray.open_dataset."
        )
    if version > _FORMAT:
        raise ValueError(
            f"path={str(source)!r} has format {version}, and this netdyn reads up to {_FORMAT}; "
            "upgrade netdyn."
        )
    if "seed" in attrs:
        attrs["seed"] = int(attrs["seed"])
    return result.drop_encoding()
