"""Loads the kernels from their cache, or compiles them and says so."""

import threading
from collections.abc import Callable

import numba
from numba.core import event

from maintplan.optimizer.kernels import pricing, search
from maintplan.optimizer.kernels.jit import EngineType


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._waiting = [announce]
        self._thread = threading.get_ident()

    def on_start(self, _: event.Event) -> None:
        if self._waiting and threading.get_ident() == self._thread:
            self._waiting.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


def load_kernels(on_compile: Callable[[], None]) -> None:
    engine = EngineType()
    whole = numba.int64
    real = numba.float64
    flag = numba.boolean
    genes = numba.int32[:, ::1]
    table = real[:, ::1]
    with event.install_listener("numba:compile", _Announcer(on_compile)):
        search.load_aircraft.compile((engine, whole, genes, flag, real))  # type: ignore[attr-defined]
        search.anneal.compile((engine, whole, flag))  # type: ignore[attr-defined]
        search.write_genes.compile((engine, flag, genes))  # type: ignore[attr-defined]
        pricing.price_aircraft.compile((engine, whole, table, table, whole))  # type: ignore[attr-defined]
