"""Results that Dask holds lazily, or that xarray has yet to read from a file."""

import xarray as xr

from netdyn._support import machine

# Joining the chunks takes a copy, and the caller needs room to work.
_ROOM = 4


def computed_if_room(result: xr.Dataset) -> xr.Dataset:
    """Return ``result`` in memory if it fits there with ease, and otherwise as it is.

    Variables that are computed together share their work, which is then done only once.
    """
    return result.compute() if _ROOM * result.nbytes <= machine.free_memory() else result
