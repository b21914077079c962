"""Sets of tasks, as rows of 64-bit words."""

from typing import Any

import numpy as np
from numba import extending, types
from numpy.typing import NDArray

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE

Bits = NDArray[np.uint64]


def words_for(tasks: int) -> int:
    """The length of a row."""
    return tasks // 64 + 1


def _count_trailing_zeros(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), emit


_trailing_zeros = extending.intrinsic(_count_trailing_zeros)


@kernel
def bit(task: int) -> np.uint64:
    """A task's bit in the word `task >> 6`."""
    return np.uint64(1) << np.uint64(task & 63)


@kernel
def next_member(row: Bits, first: int) -> int:
    """The first task of a set from `first` on, or NONE."""
    index = first >> 6
    word = row[index] & (~np.uint64(0) << np.uint64(first & 63))
    while word == np.uint64(0):
        index += 1
        if index == row.shape[0]:
            return NONE
        word = row[index]
    return int(64 * index + _trailing_zeros(word))
