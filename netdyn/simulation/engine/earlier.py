"""The rows of links that earlier releases put in a pickled ``Network``.

Pickles name these classes as ``dense.Dense`` and ``sparse.Sparse``. They also build a
``kernel.State`` from eight fields, of which ``nodes``, ``stream`` and ``clock`` are read.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Dense(NamedTuple):
    """Rows of bits, each without its own node."""

    bits: NDArray[np.int64]
    words: int
    counts: Any
    lanes: Any


class Sparse(NamedTuple):
    """A pool of lists."""

    slots: NDArray[np.uint32]
    extents: NDArray[np.void]
    used: Any


def neighbour_lists(nodes: NDArray[np.void], rows: object) -> list[NDArray[Any]] | None:
    """Return each node's neighbours in the order stored, or None if the rows are today's."""
    if isinstance(rows, Sparse):
        extents = zip(rows.extents["start"], nodes["degree"], strict=True)
        return [rows.slots[start : start + degree] for start, degree in extents]
    if isinstance(rows, Dense):
        octets = rows.bits.view(np.uint8).reshape(nodes.size, -1)
        places = (np.flatnonzero(np.unpackbits(row, bitorder="little")) for row in octets)
        return [place + (place >= i) for i, place in enumerate(places)]
    return None
