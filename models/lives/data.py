"""A sample of lives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maintplan.models.curves import Floats
from maintplan.models.design import Column, Orders
from maintplan.models.evidence import Bools, Ints


@dataclass(frozen=True, eq=False)
class Lives:
    """Each row stands for `count` units that were watched from `entry` to `age`, and then failed or were censored."""

    age: Floats
    failed: Bools
    entry: Floats
    count: Floats
    known: Bools  # false for a log's first stretch, where the part's age is unknown and `age` is only the time watched
    trimmed_at: float = math.inf  # longer lives were left out
    step: float = 0.0  # ages were rounded up to multiples of this
    last_good: Floats | None = None  # a failure lies between this age and `age`; the two are equal where it was seen
    modes: NDArray[np.str_] | None = None  # how each unit failed
    covariates: Mapping[str, Column] = field(default_factory=dict)
    orders: Orders = field(default_factory=dict)

    @classmethod
    def of(cls, age: ArrayLike, failed: ArrayLike = True, entry: ArrayLike = 0.0, count: ArrayLike = 1.0) -> "Lives":
        """Lives of known ages. A single value of `failed`, `entry` or `count` holds for every row."""
        ages = np.asarray(age, dtype=np.float64)
        return cls(
            age=ages,
            failed=np.full(len(ages), failed, dtype=bool),
            entry=np.full(len(ages), entry, dtype=np.float64),
            count=np.full(len(ages), count, dtype=np.float64),
            known=np.ones(len(ages), dtype=bool),
        )

    def take(self, rows: Bools | Ints) -> "Lives":
        """The lives of these rows."""
        return replace(
            self,
            age=self.age[rows],
            failed=self.failed[rows],
            entry=self.entry[rows],
            count=self.count[rows],
            known=self.known[rows],
            last_good=None if self.last_good is None else self.last_good[rows],
            modes=None if self.modes is None else self.modes[rows],
            covariates={name: values[rows] for name, values in self.covariates.items()},
        )

    def unrounded(self, rng: np.random.Generator) -> "Lives":
        """Each failure at a random moment of its step. Whole days alone make short random gaps look like wear."""
        width = np.minimum(self.step, self.age - self.entry) * self.failed
        age = self.age - width * rng.random(len(self.age))
        return replace(self, age=age, step=0.0)

    def of_mode(self, mode: str) -> "Lives":
        """The lives as one failure mode sees them: a unit that failed in another way is censored there.

        Where that other failure was found at an inspection, the unit is censored halfway since the one before.
        """
        failed = self.failed & (self.modes == mode)
        if self.last_good is None:
            return replace(self, failed=failed, modes=None)
        age = np.where(failed, self.age, self._likely_ends)
        return replace(self, age=age, failed=failed, last_good=np.where(failed, self.last_good, age), modes=None)

    @property
    def found_later(self) -> Bools:
        """Which rows are failures that an inspection found, so that their age is known only within an interval."""
        if self.last_good is None:
            return np.zeros(len(self.age), dtype=bool)
        return self.failed & (self.last_good < self.age)

    @property
    def failures(self) -> float:
        return float(self.count @ self.failed)

    @property
    def exposure(self) -> float:
        """The usage of all units while they were watched. A failure found later counts up to its interval's middle."""
        return float(self.count @ (self._likely_ends - self.entry))

    @property
    def _likely_ends(self) -> Floats:
        if self.last_good is None:
            return self.age
        return np.where(self.failed, (self.last_good + self.age) / 2, self.age)
