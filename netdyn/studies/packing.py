"""Attributes that a NetCDF file would not give back as they are, packed together into one text."""

from typing import Any

import numpy as np
import xarray as xr

from netdyn.results import plain

_PACKED = "netdyn_attributes"
# xarray takes attributes of these names as instructions: to rescale values, to mask them, to
# change their type, or to treat other variables as coordinates or as dates.
_INSTRUCTIONS = {
    *("scale_factor", "add_offset", "missing_value", "dtype"),
    *("coordinates", "bounds", "calendar"),
}
# It takes numbers in these units as durations, and those "since" some day as dates.
_DURATIONS = {"days", "hours", "minutes", "seconds", "milliseconds", "microseconds", "nanoseconds"}


def packed(holder: xr.Dataset | xr.Variable) -> dict[str, Any]:
    """Return the attributes to write for ``holder``. Harmless ones stay, for other programs."""
    kept = {
        key: value
        for key, value in holder.attrs.items()
        if _survives_netcdf(key, value) and not _is_instruction(key, value, holder)
    }
    others = {key: value for key, value in holder.attrs.items() if key not in kept}
    if not others:
        return kept
    remedy = "give it as str(...), or delete it."
    for key, value in others.items():  # First one by one, so that an error names the attribute.
        plain.dumps(f"attrs[{key!r}]", (key, value), remedy)
    return kept | {_PACKED: plain.dumps("attrs", others, remedy)}


def unpacked(attrs: dict[Any, Any]) -> dict[Any, Any]:
    """Return the attributes for which :func:`packed` gave ``attrs``."""
    found = {k: v.item() if isinstance(v, np.generic) else v for k, v in attrs.items()}
    if _PACKED in found:
        text = found.pop(_PACKED)
        found |= plain.loads(text)
    return found


def _survives_netcdf(key: Any, value: Any) -> bool:
    """Return whether NetCDF would give this attribute back as it is."""
    if not isinstance(key, str) or not key.isidentifier():
        return False
    if key.startswith("_") or key.isupper():  # NetCDF and HDF5 reserve names like these.
        return False
    if isinstance(value, str):
        return type(value) is str and value.isprintable()
    if type(value) is np.ndarray:  # A single number would lose its axis, and a masked one its mask.
        return value.ndim == 1 and value.size > 1 and value.dtype.kind in "iuf"
    if type(value) is int:  # Not a bool, which would come back as an integer.
        return abs(value) < 2**63
    return isinstance(value, float | np.number) and not isinstance(value, np.timedelta64)


def _is_instruction(key: str, value: Any, holder: xr.Dataset | xr.Variable) -> bool:
    """Return whether xarray or ``load`` would act on this attribute, or write over it."""
    if key == "units":
        holds_times = isinstance(holder, xr.Variable) and holder.dtype.kind in "mMO"
        return holds_times or not isinstance(value, str) or "since" in value or value in _DURATIONS
    if key == "seed":  # As text, it is read as a number.
        return isinstance(value, str)
    return key in _INSTRUCTIONS or key.startswith("netdyn_")
