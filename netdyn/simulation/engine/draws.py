"""The engine's random numbers."""

from typing import Any

import numpy as np

from netdyn.simulation.engine.compiling import inline
from netdyn.simulation.engine.primitives import u

STRIDE = np.uint64(0x9E3779B97F4A7C15)  # From one position of a random stream to the next.


@inline
def random_word(key: Any, salt: Any, index: Any) -> Any:
    """Return word number ``index`` of the random stream named by two 64-bit words.

    This is the SplitMix64 generator, whose output is a hash of its position, so that draws can
    be made ahead and in vectors. ``key`` sets the starting point. ``salt`` enters between the
    two rounds, so that streams whose positions overlap still differ.
    """
    z = u(key) + u(index) * STRIDE
    z = (z ^ (z >> u(30))) * u(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> u(27)) ^ u(salt)) * u(0x94D049BB133111EB)
    return z ^ (z >> u(31))


@inline
def scaled(draw: Any, n: Any) -> Any:
    """Return ``draw * n / 2**64``, for n below 2**31, with 32 bits after the point.

    The whole part is uniform on 0 ... n - 1 to within n / 2**64. The product is taken in halves
    because vector units have no wider one.
    """
    low, half = u(0xFFFFFFFF), u(32)
    return np.int64((draw >> half) * (u(n) & low) + ((draw & low) * (u(n) & low) >> half))
