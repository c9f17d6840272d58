"""Locks for state that all threads of a process share."""

import os
import threading
from contextlib import AbstractContextManager

_locks: dict[tuple[int, str], AbstractContextManager[bool]] = {}


def of(name: str) -> AbstractContextManager[bool]:
    """Return this process's lock called ``name``.

    A forked child gets a new one. Its parent's may be held by a thread that the child does not
    have, and would then never be released.
    """
    return _locks.setdefault((os.getpid(), name), threading.Lock())
