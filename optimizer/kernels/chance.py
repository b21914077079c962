"""Random numbers from the engine's own xorshift state, so that runs repeat and never disturb each other."""

import numpy as np

from maintplan.optimizer.kernels.jit import Engine, kernel


@kernel
def uniform(e: Engine) -> float:
    """In (0, 1)."""
    bits = np.uint64(e.run[0].random)
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    e.run[0].random = np.int64(bits)
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) / 2.0**52


@kernel
def below(e: Engine, count: int) -> int:
    return int(uniform(e) * count)
