"""A file for HDF5 to write to, on which no write ever fails.

HDF5 does not recover from a failed write: it cannot close the file, and Python crashes later. So
it is never told of a full disk or of Ctrl-C. Both are raised when it is not at work.
"""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from netdyn._support import machine, signals

# The bytes that HDF5 needs to be loaded and to work. A lack of those can crash it too.
WORKING_MEMORY = 40 * 2**20
# Calls a function that leaves the file alone, and returns its value. Ctrl-C can end that call.
Pause = Callable[[Callable[[], Any]], Any]


@contextmanager
def new_file(path: Path) -> Iterator[tuple[Any, Pause]]:
    """Yield a new NetCDF file at ``path``, and a way to pause in writing it. It is always closed.

    Whatever went wrong in writing is raised at the next pause, or else at the end.
    """
    import h5netcdf  # Not before the caller has found the memory for it.

    with path.open("w+b", buffering=0) as disk, signals.Postponed() as postponed:
        shield = _Shield(disk)

        def pause(function: Callable[[], Any]) -> Any:
            shield.raise_failure()
            return postponed.handled_during(function)

        try:
            with h5netcdf.File(shield, "w") as file:
                yield file, pause
        finally:
            shield.raise_failure()


class _Shield(io.RawIOBase):
    """Passes all on to ``disk`` until that fails, and from then on only pretends to.

    HDF5 may read again what it wrote, so the later writes are kept as far as memory allows.
    """

    def __init__(self, disk: io.FileIO) -> None:
        self.error: OSError | None = None
        self._disk = disk
        self._place = self._size = 0
        self._unwritten: list[tuple[int, bytes]] = []
        self._bytes_to_spare = (machine.free_memory() - WORKING_MEMORY) // 2

    def raise_failure(self) -> None:
        """Raise the first error of the disk, if it has had one."""
        if self.error:
            raise self.error

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = self.error or error

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._place, os.SEEK_END: self._size}
        self._place = origins[whence] + offset
        return self._place

    def truncate(self, size: int | None = None) -> int:
        self._size = self._place if size is None else size
        with self._noting_failure():
            self._disk.truncate(self._size)
        return self._size

    def write(self, buffer: Any) -> int:
        data = rest = memoryview(buffer).cast("B")
        with self._noting_failure():
            self._disk.seek(self._place)
            while rest and not self.error:  # The system may take only a part at a time.
                rest = rest[self._disk.write(rest) :]
        if self.error and len(data) <= self._bytes_to_spare:
            self._unwritten.append((self._place, bytes(data)))
            self._bytes_to_spare -= len(data)
        self._place += len(data)
        self._size = max(self._size, self._place)
        return len(data)

    def readinto(self, buffer: Any) -> int:
        target = memoryview(buffer).cast("B")
        start, end = self._place, self._place + len(target)
        on_disk = 0
        with self._noting_failure():
            self._disk.seek(start)
            on_disk = self._disk.readinto(target)
        target[on_disk:] = bytes(len(target) - on_disk)
        for place, data in self._unwritten:
            first, last = max(start, place), min(end, place + len(data))
            if first < last:
                target[first - start : last - start] = data[first - place : last - place]
        self._place = end
        return len(target)
