"""Repeatable random numbers for DEAP's operators, which draw from the `random` module's one global generator."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ONE_AT_A_TIME = threading.Lock()


class OwnRandom:
    """A stream of random numbers that takes the global generator's place for a moment, and then puts it back."""

    def __init__(self, seed: int) -> None:
        self._state = random.Random(seed).getstate()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Call DEAP's operators inside this. Other solves wait meanwhile, so do nothing long here."""
        with _ONE_AT_A_TIME:
            hosts_state = random.getstate()
            random.setstate(self._state)
            try:
                yield
            finally:
                self._state = random.getstate()
                random.setstate(hosts_state)
