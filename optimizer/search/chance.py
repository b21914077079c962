"""Random numbers from the run's own xorshift state, so that runs repeat and never disturb each other."""

import math

import numpy as np

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.search.arrays import Search


@kernel
def uniform(search: Search) -> float:
    """A number above 0 and below 1."""
    bits = search.run.random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    search.run.random = bits
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) / 2.0**52


@kernel
def happens(search: Search, chance: float) -> bool:
    """True with this chance."""
    return bool(uniform(search) < chance)


@kernel
def below(search: Search, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(search) * count)


@kernel
def log_uniform(search: Search, most: float) -> int:
    """A whole number from 1 to `most`, with the same chance for each order of magnitude."""
    return int(math.exp(uniform(search) * math.log(most + 1.0)))
