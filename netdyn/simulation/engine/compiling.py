"""How the engine's functions are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

# The kernels allocate nothing, so they can do without reference counts (``_nrt``), which would
# cost an atomic operation for each array in each call.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
INLINE: Any = OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}

inline: Callable[[Callable[..., Any]], Any] = numba.njit(**INLINE)


def cached(build: Callable[[str], Callable[..., Any]]) -> Any:
    """Compile the function that ``build`` returns, for calls from Python, and cache it on disk.

    Numba's cache notices neither an edit in another file nor ``NUMBA_BOUNDSCHECK``, but it does
    hash a function's closure. ``build`` therefore gets a fingerprint of both, which the function
    must mention.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function = build(f"{hashlib.sha256(sources).hexdigest()} {vars(numba.config)['BOUNDSCHECK']}")
    try:
        return numba.njit(cache=True, nogil=True, **OPTIONS)(function)
    except RuntimeError:  # No folder is writable, so each process compiles for itself.
        return numba.njit(nogil=True, **OPTIONS)(function)
