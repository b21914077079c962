"""Loads the local search's kernels before any clock starts."""

from collections.abc import Callable
from functools import cache

import numba

from maintplan.optimizer.kernels.jit import load_entry
from maintplan.optimizer.kernels.model_arrays import ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.local_search import annealing, transfer
from maintplan.optimizer.local_search.arrays import PlanArrays, SearchArrays


def load_kernels(on_compile: Callable[[], None]) -> None:
    """Read the kernels from their cache, or compile them.

    Args:
        on_compile: Is called once, before compiling, if any of them is not in the cache.
    """
    announce_once = cache(on_compile)
    model = ModelArrays.numba_type()
    plan = PlanArrays.numba_type()
    bundles = (model, plan, SearchArrays.numba_type(), Scratch.numba_type())
    genes = numba.int32[:, ::1]
    load_entry(transfer.load_aircraft, (*bundles, numba.int64, genes, numba.boolean, numba.float64), announce_once)
    load_entry(transfer.write_genes, (model, plan, numba.boolean, genes), announce_once)
    load_entry(transfer.measure_aircraft, (model, plan, numba.int64, numba.float64[::1]), announce_once)
    load_entry(annealing.anneal, (*bundles, numba.int64, numba.boolean), announce_once)
