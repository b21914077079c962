"""Covariates, and the matrix of terms that a regression is fitted on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maintplan.models.curves import Floats

AGE = "age"  # the covariate along which a planning curve runs
AIRCRAFT_AGE = "age of the aircraft"  # a fleet table's own column "age"
AGE_BAND = "age band"  # ages that are given as labels, such as 5-10
LAST_ACTION = "last_action"
COMPONENT = "component"

Column = NDArray[np.float64] | NDArray[np.str_]
Orders = Mapping[str, Sequence[str]]  # by covariate: its labels, in the order that the user stated

# The Poisson study's ordinal codes. Their order also makes the mildest level the reference of a categorical fit.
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


def describe(name: str, values: ArrayLike, *, ordinal: bool = False, order: Sequence[str] = ()) -> Covariate | None:
    """Find the covariate that a column of numbers or of labels is.

    Args:
        name: The covariate's name.
        values: Its column.
        ordinal: Whether labels that have an order are coded 0, 1, 2, ... as one term.
        order: The labels in order, as the column spells them. By default only the study's own words have an order.

    Returns:
        The covariate, or None if the column never varies.
    """
    column = np.asarray(values)
    distinct = np.unique(column)
    if len(distinct) < 2:
        return None
    if column.dtype.kind in "fiub":
        return Covariate(name, float(distinct[0]), float(distinct[-1]))
    levels = [str(level) for level in distinct]
    order = order or study_order(levels)
    if order and ordinal:
        return Covariate(name, levels=tuple(order), ordinal=True)
    if order:
        levels.sort(key=list(order).index)
    return Covariate(name, levels=tuple(levels))


def study_order(levels: Sequence[str]) -> tuple[str, ...]:
    """The Poisson study's order of these labels, in their own spelling. It is empty unless all are its words."""
    spelt = {level.lower(): level for level in levels}
    for codes in STUDY_CODES:
        if set(spelt) <= set(codes):
            return tuple(spelt.get(code, code) for code in codes)
    return ()


@dataclass(frozen=True)
class Design:
    """An intercept, the covariates' terms and, at degree 2, their squares and products."""

    covariates: tuple[Covariate, ...] = ()
    degree: int = 1

    @classmethod
    def of(cls, columns: Mapping[str, Column], orders: Orders, *, ordinal: bool = False) -> "Design":
        """The linear design of the columns that vary. The arguments are those of `describe`."""
        described = (
            describe(name, values, ordinal=ordinal, order=orders.get(name, ())) for name, values in columns.items()
        )
        return cls(tuple(filter(None, described)))

    def find(self, name: str) -> Covariate | None:
        """The covariate of this name, if the design has it."""
        return next((covariate for covariate in self.covariates if covariate.name == name), None)

    @property
    def terms(self) -> list[str]:
        """The name of each column of the matrix."""
        linear = [term for covariate in self.covariates for term in covariate.terms]
        products = [f"{linear[i]}^2" if i == j else f"{linear[i]} * {linear[j]}" for i, j in self._pairs()]
        return ["intercept", *linear, *products]

    def matrix(self, columns: Mapping[str, ArrayLike], rows: int) -> Floats:
        """A row of terms for each of the `rows` values in `columns`, which are by covariate."""
        linear = np.hstack([np.ones((rows, 1)), *(each.encode(columns[each.name]) for each in self.covariates)])
        return np.column_stack([linear, *(linear[:, i + 1] * linear[:, j + 1] for i, j in self._pairs())])

    def row(self, values: Mapping[str, float | str]) -> Floats:
        """The terms at one value of each covariate."""
        return np.asarray(self.matrix({name: [value] for name, value in values.items()}, 1)[0])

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


def independent_columns(matrix: Floats) -> NDArray[np.bool_]:
    """Which columns of a matrix add something to those before them."""
    keep = np.zeros(matrix.shape[1], dtype=bool)
    basis = np.empty((len(matrix), 0))
    for index, column in enumerate(matrix.T):
        rest = column - basis @ (basis.T @ column)
        if np.linalg.norm(rest) > 1e-7 * np.linalg.norm(column):
            keep[index] = True
            basis = np.column_stack((basis, rest / np.linalg.norm(rest)))
    return keep
