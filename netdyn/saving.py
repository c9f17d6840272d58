"""Saving a result or a network as NetCDF, and loading it."""

import os
from typing import Any

import xarray as xr

import netdyn
from netdyn.results import plain, provenance, storage

# A network is a Dataset with this as its method, and its lists of neighbours as variables.
_NETWORK = "Network"
_ARRAYS = {"degrees": "node", "neighbours": "link_end"}


def save(result: "xr.Dataset | netdyn.Network", path: str | os.PathLike[str]) -> None:
    """Write a result, or a :class:`Network`, to a NetCDF file that plain xarray can open too.

    A file already at ``path`` is replaced only once the new one is whole. Labels and attributes,
    your own included, may be numbers, text, dates, paths, arrays and plain containers of those.
    A file never holds code.
    """
    if _is_network(path):
        raise TypeError("path is a Network; the order is save(result, path).")
    storage.save(_as_dataset(result) if _is_network(result) else result, path)  # type: ignore[arg-type]


def load(path: str | os.PathLike[str]) -> Any:
    """Return what :func:`save` wrote to ``path``, read wholly into memory.

    A :class:`Network` goes on exactly as the saved one would have.
    """
    stored = storage.load(path)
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
    from netdyn.simulation import graphs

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
