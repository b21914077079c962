"""Arrays that grow while a problem is compiled."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from maintplan.models.errors import SolverError

Ints = NDArray[np.int64]

MOST_ENTRIES = 400_000_000  # in one array


def _refuse_if_too_big(entries: int) -> None:
    if entries > MOST_ENTRIES:
        raise SolverError("The cost tables would pass 3 GB. Use longer periods, a shorter horizon or fewer items.")


class Pool:
    """A flat array that is made of pieces of any length. Adding to it raises `SolverError` once it would be too big."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._dtype = np.dtype(dtype)
        self._pieces: list[NDArray[Any]] = []
        self._size = 0

    def add(self, values: ArrayLike) -> int:
        """Append the values, and return the index of the first."""
        piece = np.asarray(values, dtype=self._dtype).ravel()
        self._pieces.append(piece)
        self._size += len(piece)
        _refuse_if_too_big(self._size)
        return self._size - len(piece)

    def array(self) -> NDArray[Any]:
        """All that has been added."""
        return np.concatenate([np.zeros(0, self._dtype), *self._pieces])


class Rows:
    """A table that is made of rows. Adding to it raises `SolverError` once it would be too big.

    Args:
        dtype: The type of its values.
        width: Its least width. Rows that are shorter than the longest are filled up with their own last value, so the
            last column holds the last value of every row.
    """

    def __init__(self, dtype: DTypeLike, width: int) -> None:
        self._dtype = np.dtype(dtype)
        self._width = width
        self._blocks: list[tuple[int, NDArray[Any]]] = []
        self._shared: dict[tuple[int, bytes], int] = {}
        self._count = 0

    def add(self, values: ArrayLike) -> int:
        """Append a row or a block of rows, and return the number of the first."""
        block = np.atleast_2d(np.asarray(values, dtype=self._dtype))
        first = self._count
        self._blocks.append((first, block))
        self._count += len(block)
        self._width = max(self._width, block.shape[1])
        _refuse_if_too_big(self._count * self._width)
        return first

    def share(self, values: ArrayLike) -> int:
        """Like `add`, but values that have been shared before are stored only once."""
        block = np.asarray(values, dtype=self._dtype)
        key = (block.shape[-1], block.tobytes())
        if key not in self._shared:
            self._shared[key] = self.add(block)
        return self._shared[key]

    def array(self) -> NDArray[Any]:
        """All that has been added."""
        table = np.empty((self._count, self._width), self._dtype)
        for first, block in self._blocks:
            count, width = block.shape
            table[first : first + count, :width] = block
            if width < self._width:
                table[first : first + count, width:] = block[:, -1:]
        return table


class Records:
    """A structured array that is made of records. A field that is not given takes its default, or else 0."""

    def __init__(self, dtype: np.dtype[np.void], **defaults: float) -> None:
        self._dtype = dtype
        self._blank = dict.fromkeys(dtype.names or (), 0.0) | defaults
        self.rows: list[dict[str, Any]] = []

    def __len__(self) -> int:
        return len(self.rows)

    def add(self, **fields: float) -> int:
        """Append a record, and return its index."""
        self.rows.append(self._blank | fields)
        return len(self.rows) - 1

    def array(self) -> NDArray[np.void]:
        """All that has been added."""
        return np.array([tuple(row.values()) for row in self.rows], dtype=self._dtype)
