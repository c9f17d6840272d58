"""Seeds, and the random stream of each realization."""

import secrets
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn._support import checks

# Raise this whenever a seed stops giving the results that it gave. Replays and checkpoints
# compare it, and tests/data/format-1.nc holds a run that must then stop matching.
VERSION = 1


def resolve(seed: Any) -> int:
    """Return ``seed`` as an integer, or a new one for None. A new one fits any file's integer.

    A NumPy generator is asked for the number, and so moves on.
    """
    if seed is None:
        return secrets.randbits(63)
    if isinstance(seed, np.random.Generator | np.random.BitGenerator):
        return int(np.random.default_rng(seed).integers(2**63))
    if isinstance(seed, np.random.SeedSequence):
        if isinstance(seed.entropy, int) and not seed.spawn_key and seed.pool_size == 4:
            return seed.entropy  # The very sequence that this number gives.
        return sum(int(word) << 32 * i for i, word in enumerate(seed.generate_state(4)))
    number = checks.whole("seed", seed)
    if _may_be_rounded(seed):
        checks.warn(
            f"seed={checks.brief(seed)} is a float, too coarse to hold every digit of so large a "
            "seed, and a rounded seed gives another run. Give the integer itself, as in "
            "result.attrs['seed']. In a table keep it as text, and give int(text)."
        )
    return number


def _may_be_rounded(seed: Any) -> bool:
    """Return whether ``seed`` is a float that stands for more than one integer."""
    given = np.asarray(seed)
    if given.dtype.kind != "f":
        return False
    read = np.float64(given)
    return bool(max(np.spacing(given), np.spacing(read)) > 1)


def words(seed: int, first: int, count: int) -> NDArray[np.uint64]:
    """Return the words of ``count`` realizations from number ``first`` on.

    ``[i, 0]`` names realization i's stream for links and ``[i, 1]`` its stream for infections.
    Philox is counter-based, so they depend on the seed and i alone.
    """
    generator = np.random.Philox(np.random.SeedSequence(seed), counter=first)
    return np.asarray(generator.random_raw(4 * count)).reshape(count, 2, 2)
