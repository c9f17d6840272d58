"""How the engine is compiled and cached. Trouble with the cache costs a compilation, no more."""

import contextlib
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
    compiled: Any = numba.njit(nogil=True, **OPTIONS)(function)
    # If no folder is writable, or this Numba lacks the private classes that the cache builds on,
    # each process compiles for itself.
    with contextlib.suppress(Exception):
        from netdyn.simulation.engine.disk_cache import Cache

        compiled._cache = Cache(function)
    return compiled


def require_compiler() -> None:
    """Refuse to simulate while Numba is switched off: the kernels cannot run as plain Python."""
    if vars(numba.config)["DISABLE_JIT"]:
        raise RuntimeError(
            "NUMBA_DISABLE_JIT is set, and netdyn's simulation runs only as compiled code; unset "
            "it, or set NUMBA_DISABLE_JIT=0, and start Python again. The theories work either way."
        )
