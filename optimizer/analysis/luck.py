"""Common random numbers: two plans, or two scenarios, meet the same luck wherever they have the same names."""

import hashlib

import numpy as np

_NAME_BYTES = 12


def generator_for(seed: int, name: str, stream: int = 0) -> np.random.Generator:
    """A generator that depends only on the seed, the name of what is drawn, and which of its streams is meant."""
    digest = hashlib.blake2b(name.encode(errors="replace"), digest_size=_NAME_BYTES).digest()
    return np.random.default_rng([seed, stream, *digest])
