"""How the engine is compiled and cached. Trouble with the cache costs a compilation, no more."""

import contextlib
import hashlib
import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

# The kernels allocate nothing, so they can do without reference counts (``_nrt``), which would
# cost an atomic operation for each array in each call.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
INLINE: Any = OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}

_SEAL_BYTES = hashlib.sha256().digest_size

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
    # If no folder is writable, each process compiles for itself.
    with contextlib.suppress(RuntimeError, OSError):
        compiled._cache = _Cache(function)
    return compiled


def require_compiler() -> None:
    """Refuse to simulate while Numba is switched off: the kernels cannot run as plain Python."""
    if vars(numba.config)["DISABLE_JIT"]:
        raise RuntimeError(
            "NUMBA_DISABLE_JIT is set, and netdyn's simulation runs only as compiled code; unset "
            "it, or set NUMBA_DISABLE_JIT=0, and start Python again. The theories work either way."
        )


def _intact(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_SEAL_BYTES]).digest() == content[-_SEAL_BYTES:]


class _SealedFiles(caching.IndexDataCacheFile):
    """The index and the machine code, each ending in a checksum, which pickle passes over.

    Damaged machine code may well load, and then crash or compute something else.
    """

    @contextlib.contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())

    def _load_index(self) -> Any:
        return super()._load_index() if _intact(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _intact(self._data_path(name)) else None

    # After a failed write, or a race of two processes, the index can point to intact code that
    # was made for other arguments. So the code says what it is for.
    def save(self, key: Any, data: Any) -> None:
        super().save(key, ((numba.__version__, key), data))

    def load(self, key: Any) -> Any:
        purpose, data = super().load(key) or (None, None)
        return data if purpose == (numba.__version__, key) else None


class _Cache(caching.FunctionCache):
    """The cache of one function. What cannot be read is compiled, and need not be written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)
