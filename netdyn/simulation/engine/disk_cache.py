"""Numba's cache of compiled code, made proof against damaged files and failed writes.

This builds on classes that are private to Numba. Only ``compiling.cached`` imports it, and does
without a cache if that fails.
"""

import contextlib
import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

from netdyn._support import files


def _intact(path: str) -> bool:
    try:
        return files.has_intact_seal(Path(path).read_bytes())
    except OSError:
        return False


class _SealedFiles(caching.IndexDataCacheFile):
    """The index and the machine code, each ending in a checksum, which pickle passes over.

    Damaged machine code may well load, and then crash or compute something else.
    """

    @contextlib.contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + files.seal(content.getvalue()))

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


class Cache(caching.FunctionCache):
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
