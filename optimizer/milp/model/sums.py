"""Named sets and long sums, built without Pyomo's slower arithmetic on one term at a time."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

from pyomo.core import Any as AnyIndex
from pyomo.core import Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression

Key = tuple[Any, ...]  # an index of the model: names, dates and numbers
Term = Any  # a Pyomo variable, or a number times one

_Index = TypeVar("_Index", bound=Hashable)
_Member = TypeVar("_Member")


def grouped(pairs: Iterable[tuple[_Index, _Member]]) -> dict[_Index, list[_Member]]:
    """An indexed set, from pairs of an index and a member. At any other index it is empty."""
    members: dict[_Index, list[_Member]] = defaultdict(list)
    for index, member in pairs:
        members[index].append(member)
    return members


def total(terms: Iterable[Term]) -> Any:
    """The sum of some terms. With none it is still an expression, so a rule that nothing can meet stays a row."""
    return LinearExpression(list(terms) or [0])


def weighted(pairs: Iterable[tuple[float, Any]]) -> Any:
    """The sum of some amounts, each times its variable."""
    return total([MonomialTermExpression(pair) for pair in pairs if pair[0]])


def greatest(pairs: Iterable[tuple[float, Any]]) -> float:
    """The most that such a sum can come to."""
    return float(sum(amount * variable.ub for amount, variable in pairs if amount > 0))


def sparse_variable(domain: Any, doc: str) -> Any:
    """An indexed variable that has a member for each index that is asked for."""
    return Var(AnyIndex, dense=False, domain=domain, doc=doc)
