"""Loads the packing kernels before any clock starts."""

from collections.abc import Callable

import numba

from maintplan.optimizer.kernels.jit import load_entry
from maintplan.optimizer.kernels.model_arrays import ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.packing.kernels.annealing import anneal
from maintplan.optimizer.packing.kernels.arrays import STAGE, VISIT_ROW, WORK_ROW, Packing, PackingScratch
from maintplan.optimizer.packing.kernels.tables import Tables


def load_packing_kernels(on_compile: Callable[[], None]) -> None:
    """Read the kernels from their cache, or compile them.

    Args:
        on_compile: Is called once, before compiling, if they are not in the cache.
    """
    bundles = [bundle.numba_type() for bundle in (Tables, Packing, PackingScratch, ModelArrays, Scratch)]
    rows = [numba.from_dtype(row)[::1] for row in (VISIT_ROW, WORK_ROW, STAGE)]
    load_entry(anneal, (*bundles, *rows, numba.int64), on_compile)
