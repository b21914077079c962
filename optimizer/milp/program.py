"""A mixed-integer program as plain arrays, and a builder that takes whole blocks of it at a time."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

_ZERO = 1e-6  # as the solver's feasibility tolerance
_TYPICAL_COST = 100.0

# Spans are written out entry by entry, which suits cutting planes, unless they are both long and many. Then each
# whole block of rows that they cover has one sum. Running sums would be smaller, but stall the simplex method.
_LONG_SPAN = 30
_MANY_ENTRIES = 20_000


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise constant + cost·x, with low ≤ matrix·x ≤ high and 0 ≤ x ≤ upper."""

    cost: Reals
    upper: Reals
    binary: Flags
    matrix: sparse.csr_array
    low: Reals
    high: Reals
    constant: float

    def money_unit(self) -> float:
        """The unit of money in which a typical decision costs what suits the solver's fixed tolerances."""
        costs = np.abs(self.cost[self.binary & (self.cost != 0)])
        if not len(costs):
            costs = np.abs(self.cost[self.cost != 0])
        return float(np.median(costs)) / _TYPICAL_COST if len(costs) else 1.0

    def in_units_of(self, money_unit: float) -> "Program":
        """The same program, with its objective divided by `money_unit`."""
        return replace(self, cost=self.cost / money_unit, constant=self.constant / money_unit)

    def keeping(self, columns: Indices) -> "Program":
        """With every other variable held at zero, and without the rows that then say nothing."""
        matrix = self.matrix[:, columns]
        bounded = np.isfinite(self.low) | np.isfinite(self.high)
        excludes_zero = (self.low > _ZERO) | (self.high < -_ZERO)
        rows = np.where(np.diff(matrix.indptr) > 0, bounded, excludes_zero)
        cost = self.cost[columns]
        upper = self.upper[columns]
        binary = self.binary[columns]
        return Program(
            cost=cost,
            upper=upper,
            binary=binary,
            matrix=matrix[rows],
            low=self.low[rows],
            high=self.high[rows],
            constant=self.constant,
        )


@dataclass(frozen=True, eq=False)
class Arcs:
    """Acyclic networks, each with one unit of flow. An arc leaves its tail at a `moment` after all that enter it."""

    column: Indices
    tail: Indices
    head: Indices
    moment: Indices
    sources: Indices
    sinks: Indices


def ranges(first: Indices, stop: Indices) -> tuple[Indices, Indices]:
    """Every number in each of the ranges: which range it is from, and the number."""
    counts = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


def span_entries(length: float) -> float:
    """About how many entries each of many spans of this length takes."""
    return length if length <= _LONG_SPAN else 2 * math.sqrt(length)


def joined(pieces: list[Indices]) -> Indices:
    return np.concatenate([np.zeros(0, np.int64), *pieces])


class Builder:
    def __init__(self) -> None:
        self.width = self.height = self.entries = 0
        self._columns: list[Reals] = [np.zeros((3, 0))]
        self._rows: list[Reals] = [np.zeros((2, 0))]
        self._places: list[NDArray[np.int32]] = [np.zeros((2, 0), np.int32)]
        self._values: list[Reals] = [np.zeros(0)]
        self._arcs: list[list[Indices]] = [[] for _ in range(6)]

    def columns(self, count: int, cost: ArrayLike = 0.0, upper: ArrayLike = 1.0, binary: bool = False) -> Indices:
        block = np.empty((3, count))
        block[0] = cost
        block[1] = upper
        block[2] = binary
        self._columns.append(block)
        self.width += count
        return np.arange(self.width - count, self.width)

    def rows(self, count: int, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Indices:
        block = np.empty((2, count))
        block[0] = low
        block[1] = high
        self._rows.append(block)
        self.height += count
        return np.arange(self.height - count, self.height)

    def add(self, rows: Indices, columns: Indices, values: ArrayLike = 1.0) -> None:
        self._places.append(np.array([rows, columns], dtype=np.int32))
        self._values.append(np.broadcast_to(np.asarray(values, dtype=np.float64), len(rows)))
        self.entries += len(rows)

    def add_spans(
        self, rows: Indices, first: Indices, stop: Indices, columns: Indices, values: ArrayLike = 1.0
    ) -> None:
        """Add each column to `rows[first:stop]`. The values are all of one sign."""
        used = stop > first
        amounts = np.broadcast_to(np.asarray(values, dtype=np.float64), len(used))[used]
        first = first[used]
        stop = stop[used]
        columns = columns[used]
        total = int((stop - first).sum())
        if total <= max(_MANY_ENTRIES, _LONG_SPAN * len(first)):
            owner, position = ranges(first, stop)
            self.add(rows[position], columns[owner], amounts[owner])
            return
        size = max(2, math.isqrt(total // len(first)))
        sign = np.sign(amounts[0])
        blocks = len(rows) // size
        sums = self.columns(blocks, upper=np.abs(amounts).sum())
        defined = self.rows(blocks, 0.0, 0.0)
        self.add(defined, sums, -1.0)
        self.add(rows[: blocks * size], np.repeat(sums, size), sign)
        low = np.minimum(-(-first // size) * size, stop)
        high = np.maximum(stop // size * size, low)
        for into, begin, end, values in (
            (rows, first, low, amounts),
            (defined, low // size, high // size, sign * amounts),
            (rows, high, stop, amounts),
        ):
            owner, position = ranges(begin, end)
            self.add(into[position], columns[owner], values[owner])

    def add_network(self, columns: Indices, tail: Indices, head: Indices, moment: Indices) -> None:
        """Send one unit from node 0 to node 1. A node is known by its balance row."""
        used, position = np.unique(np.concatenate(([0, 1], tail, head)), return_inverse=True)
        supply = np.append([1.0, -1.0], np.zeros(len(used) - 2))
        nodes = self.rows(len(used), supply, supply)[position]
        tail, head = np.split(nodes[2:], 2)
        self.add(tail, columns)
        self.add(head, columns, -1.0)
        for pieces, piece in zip(self._arcs, (columns, tail, head, moment, nodes[:1], nodes[1:2]), strict=True):
            pieces.append(piece)

    def program(self, constant: float) -> Program:
        cost, upper, binary = np.concatenate(self._columns, axis=1)
        low, high = np.concatenate(self._rows, axis=1)
        places = tuple(np.concatenate(self._places, axis=1))
        matrix = sparse.csr_array((np.concatenate(self._values), places), shape=(self.height, self.width))
        matrix.eliminate_zeros()
        return Program(cost=cost, upper=upper, binary=binary > 0, matrix=matrix, low=low, high=high, constant=constant)

    def arcs(self) -> Arcs:
        return Arcs(*map(joined, self._arcs))
