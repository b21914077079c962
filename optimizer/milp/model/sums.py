"""Sums of many variables, built without Pyomo's slower arithmetic on one term at a time."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from pyomo.core import Any as AnyIndex
from pyomo.core import Constraint, NonNegativeReals, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from maintplan.optimizer.milp.data.instance import Indices, ranges

Term = Any  # a Pyomo variable, or a number times one

# A term that belongs to a run of rows is written into each of them, which suits cutting planes, unless the runs are
# both long and many. Then the terms that cover a whole stretch of rows share one subtotal. Running totals would be
# smaller still, but they stall the simplex method.
_LONG_RUN = 30
_MANY_ENTRIES = 20_000


def total(terms: Iterable[Term]) -> Any:
    """The sum of some terms. With none it is still an expression, so a rule that nothing can meet stays a row."""
    return LinearExpression(list(terms) or [0])


def times(amounts: Iterable[float], variables: Iterable[Any]) -> list[Term]:
    """Each variable times its amount."""
    return [
        variable if amount == 1 else MonomialTermExpression((amount, variable))
        for amount, variable in zip(amounts, variables, strict=True)
    ]


def weighted(amounts: Sequence[float], variables: Sequence[Any]) -> list[Term]:
    """Each variable times its amount, without those whose amount is zero."""
    return [
        MonomialTermExpression((amount, variable))
        for amount, variable in zip(amounts, variables, strict=True)
        if amount
    ]


def pick(terms: Sequence[Term], chosen: Any) -> list[Term]:
    """The terms that an array of flags or of positions chooses."""
    positions = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
    return [terms[position] for position in positions.tolist()]


def by_row(terms: Sequence[Term], rows: Indices, row_count: int) -> list[list[Term]]:
    """For each row, the terms that belong to it."""
    grouped: list[list[Term]] = [[] for _ in range(row_count)]
    for row, term in zip(rows.tolist(), terms, strict=True):
        grouped[row].append(term)
    return grouped


def by_run(block: Any, terms: Sequence[Term], first: Indices, stop: Indices, row_count: int) -> list[list[Term]]:
    """For each row, terms that add up to all those whose run of rows covers it.

    Args:
        block: The Pyomo block that receives the variables `subtotal`, if any are needed.
        terms: None of them is negative.
        first: For each term, the first row that it belongs to.
        stop: For each term, the row after its last.
        row_count: How many rows there are.

    Returns:
        The terms of each row.
    """
    lengths = np.maximum(stop - first, 0)
    entries = int(lengths.sum())
    runs = int(np.count_nonzero(lengths))
    if entries <= max(_MANY_ENTRIES, _LONG_RUN * runs):
        return _written_out(terms, first, stop, row_count)
    size = max(2, math.isqrt(entries // runs))
    stop = first + lengths
    inner_first = np.minimum(-(-first // size) * size, stop)
    inner_stop = np.maximum(stop // size * size, inner_first)
    rows = _written_out(terms, first, inner_first, row_count)
    for row, tail in zip(rows, _written_out(terms, inner_stop, stop, row_count), strict=True):
        row += tail
    stretches = _written_out(terms, inner_first // size, inner_stop // size, row_count // size)
    for stretch, covering in enumerate(stretches):
        if covering:
            subtotal = _subtotal(block, covering)
            for row in rows[stretch * size : (stretch + 1) * size]:
                row.append(subtotal)
    return rows


def greatest(terms: Iterable[Term]) -> float:
    """The most that some terms can add up to."""
    return float(sum(term.ub if term.is_variable_type() else term.args[0] * term.args[1].ub for term in terms))


def _written_out(terms: Sequence[Term], first: Indices, stop: Indices, row_count: int) -> list[list[Term]]:
    owner, rows = ranges(first, stop)
    return by_row(pick(terms, owner), rows, row_count)


def _subtotal(block: Any, terms: list[Term]) -> Any:
    if block.component("subtotal") is None:
        block.subtotal = Var(AnyIndex, dense=False, domain=NonNegativeReals, doc="A sum that several rows share.")
        block.subtotal_is = Constraint(AnyIndex)
    number = len(block.subtotal)
    subtotal = block.subtotal[number]
    subtotal.upper = greatest(terms)
    block.subtotal_is[number] = total(terms) == subtotal
    return subtotal
