"""Random numbers by xorshift. Each search has its own state, so that runs repeat and never disturb each other."""

import numpy as np

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.local_search.arrays import SearchArrays


@kernel
def uniform(search: SearchArrays) -> float:
    """A number between 0 and 1, and never either of them."""
    bits = np.uint64(search.counters.random)
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    search.counters.random = np.int64(bits)
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) / 2.0**52


@kernel
def below(search: SearchArrays, count: int) -> int:
    """A whole number from 0 to `count` - 1; or 0 if `count` is 0."""
    return int(uniform(search) * count)
