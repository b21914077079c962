"""Covariates, and the matrix of terms that a regression is fitted on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike

from maintplan.models.curves import Floats

AGE = "age"  # the covariate along which a planning curve runs
AIRCRAFT_AGE = "age of the aircraft"  # a fleet table's own column "age"
LAST_ACTION = "last_action"
COMPONENT = "component"

# Study 1's ordinal codes. Their order also makes the mildest level the reference of a categorical fit.
STUDY_CODES = (("normal", "harsh", "extreme"), ("inspect", "repair", "replace"))


@dataclass(frozen=True)
class Covariate:
    """A number, min-max scaled and held at the ends of its range; or a label, if it has `levels`."""

    name: str
    low: float = 0.0
    high: float = 1.0
    levels: tuple[str, ...] = ()  # the first is the reference
    ordinal: bool = False  # one term, coded 0, 1, 2, ..., in place of one for each level

    @property
    def terms(self) -> list[str]:
        if self.levels and not self.ordinal:
            return [f"{self.name}={level}" for level in self.levels[1:]]
        return [self.name]

    @property
    def one_hot(self) -> "Covariate":
        return replace(self, ordinal=False)

    def encode(self, values: ArrayLike) -> Floats:
        """One column for each term."""
        if not self.levels:
            scaled = (np.asarray(values, dtype=np.float64) - self.low) / (self.high - self.low)
            return np.asarray(scaled.clip(0, 1)[:, None])
        matches = (np.asarray(values, dtype=str)[:, None] == np.array(self.levels)).astype(np.float64)
        return np.asarray((matches @ np.arange(len(self.levels)))[:, None] if self.ordinal else matches[:, 1:])


def describe(name: str, values: ArrayLike, *, ordinal: bool = False) -> Covariate | None:
    """The covariate that a column of numbers or of text is; None if it never varies."""
    column = np.asarray(values)
    distinct = np.unique(column)
    if len(distinct) < 2:
        return None
    if column.dtype.kind in "fiub":
        return Covariate(name, float(distinct[0]), float(distinct[-1]))
    levels = [str(level) for level in distinct]
    for codes in STUDY_CODES:
        if {level.lower() for level in levels} <= set(codes):
            spelt = {level.lower(): level for level in levels}
            if ordinal:
                return Covariate(name, levels=tuple(spelt.get(code, code) for code in codes), ordinal=True)
            levels.sort(key=[spelt.get(code) for code in codes].index)
    return Covariate(name, levels=tuple(levels))


@dataclass(frozen=True)
class Design:
    """An intercept, the covariates' terms and, at degree 2, their squares and products."""

    covariates: tuple[Covariate, ...] = ()
    degree: int = 1

    def find(self, name: str) -> Covariate | None:
        return next((covariate for covariate in self.covariates if covariate.name == name), None)

    @property
    def terms(self) -> list[str]:
        linear = [term for covariate in self.covariates for term in covariate.terms]
        products = [f"{linear[i]}^2" if i == j else f"{linear[i]} * {linear[j]}" for i, j in self._pairs()]
        return ["intercept", *linear, *products]

    def matrix(self, columns: Mapping[str, ArrayLike], rows: int) -> Floats:
        linear = np.hstack([np.ones((rows, 1)), *(each.encode(columns[each.name]) for each in self.covariates)])
        return np.column_stack([linear, *(linear[:, i + 1] * linear[:, j + 1] for i, j in self._pairs())])

    def _pairs(self) -> list[tuple[int, int]]:
        """Two levels of one label never hold together, and a level's square is itself."""
        if self.degree < 2:
            return []
        owners = [covariate for covariate in self.covariates for _ in covariate.terms]
        return [
            (i, j)
            for i, j in combinations_with_replacement(range(len(owners)), 2)
            if owners[i] is not owners[j] or owners[i].ordinal or not owners[i].levels
        ]
