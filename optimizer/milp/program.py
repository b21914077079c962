"""A mixed-integer program as a matrix, which is how HiGHS takes it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from maintplan.optimizer.milp.data.instance import Flags, Indices, Reals
from maintplan.optimizer.milp.tuning import TUNING

_FEASIBILITY = 1e-6  # as the solver's tolerance


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise constant + cost·x, with low ≤ matrix·x ≤ high and lower ≤ x ≤ upper."""

    cost: Reals
    lower: Reals
    upper: Reals
    integer: Flags
    matrix: sparse.csr_array
    low: Reals
    high: Reals
    constant: float

    @property
    def binary(self) -> Flags:
        """Which variables are free to be 0 or 1."""
        return np.asarray(self.integer & (self.lower == 0) & (self.upper == 1))

    def money_unit(self) -> float:
        """The unit of money in which a typical decision costs what suits the solver's fixed tolerances."""
        costs = np.abs(self.cost[self.integer & (self.cost != 0)])
        if not len(costs):
            costs = np.abs(self.cost[self.cost != 0])
        return float(np.median(costs)) / TUNING.typical_cost if len(costs) else 1.0

    def in_units_of(self, money_unit: float) -> "Program":
        """The same program, with its objective divided by `money_unit`."""
        return replace(self, cost=self.cost / money_unit, constant=self.constant / money_unit)

    def keeping(self, columns: Indices) -> "Program":
        """The program with every other variable held at zero, and without the rows that then say nothing."""
        matrix = self.matrix[:, columns]
        bounded = np.isfinite(self.low) | np.isfinite(self.high)
        excludes_zero = (self.low > _FEASIBILITY) | (self.high < -_FEASIBILITY)
        rows = np.where(np.diff(matrix.indptr) > 0, bounded, excludes_zero)
        return Program(
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            matrix=matrix[rows],
            low=self.low[rows],
            high=self.high[rows],
            constant=self.constant,
        )

    def has_impossible_row(self) -> bool:
        """Whether a row without variables demands anything but zero."""
        empty = np.diff(self.matrix.indptr) == 0
        return bool(((self.low[empty] > _FEASIBILITY) | (self.high[empty] < -_FEASIBILITY)).any())
