"""Growing arrays that the compiled records point into."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from maintplan.models.errors import SolverError

MOST_ENTRIES = 400_000_000


class Pool:
    def __init__(self, dtype: DTypeLike) -> None:
        self._dtype = np.dtype(dtype)
        self._pieces: list[NDArray[Any]] = []
        self._offsets: dict[bytes, int] = {}
        self._size = 0

    def add(self, values: ArrayLike) -> int:
        """Append the values and return their offset."""
        piece = np.asarray(values, dtype=self._dtype).ravel()
        self._pieces.append(piece)
        self._size += len(piece)
        if self._size > MOST_ENTRIES:
            raise SolverError("The cost tables would pass 3 GB. Use longer periods, a shorter horizon or fewer items.")
        return self._size - len(piece)

    def share(self, values: ArrayLike) -> int:
        """Like `add`, but values that were shared before are stored once."""
        key = np.asarray(values, dtype=self._dtype).tobytes()
        if key not in self._offsets:
            self._offsets[key] = self.add(values)
        return self._offsets[key]

    def array(self) -> NDArray[Any]:
        return np.concatenate([np.zeros(0, self._dtype), *self._pieces])


class Records:
    def __init__(self, dtype: np.dtype[np.void], **defaults: float) -> None:
        self._dtype = dtype
        self._blank = dict.fromkeys(dtype.names or (), 0.0) | defaults
        self.rows: list[dict[str, Any]] = []

    def __len__(self) -> int:
        return len(self.rows)

    def add(self, **fields: float) -> int:
        self.rows.append(self._blank | fields)
        return len(self.rows) - 1

    def array(self) -> NDArray[np.void]:
        return np.array([tuple(row.values()) for row in self.rows], dtype=self._dtype)
