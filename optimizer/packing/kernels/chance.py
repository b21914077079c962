"""Random numbers from the run's own xorshift state, so that runs repeat and never disturb each other."""

import math

import numpy as np

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.packing.kernels.arrays import Packing


@kernel
def uniform(plan: Packing) -> float:
    """A number above 0 and below 1."""
    bits = plan.run.random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    plan.run.random = bits
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) / 2.0**52


@kernel
def below(plan: Packing, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(plan) * count)


@kernel
def log_uniform(plan: Packing, most: float) -> int:
    """A whole number from 1 to `most`, with the same chance for each order of magnitude."""
    return int(math.exp(uniform(plan) * math.log(most + 1.0)))
