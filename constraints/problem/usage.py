"""An amount in each of a problem's counters."""

import math
from collections.abc import Iterable
from typing import Any

UNITS = ("hours", "cycles", "days")  # the counters that every problem starts with
HOURS, CYCLES, DAYS = range(3)


class Usage(tuple[float, ...]):
    """An amount in each of `Problem.counters`: hours, cycles, days, and then any that the user names.

    In a limit, inf means not stated; in a status, NaN means unknown and not needed.
    """

    __slots__ = ()
    _fields = UNITS

    def __new__(cls, hours: float, cycles: float, days: float, *others: float) -> "Usage":
        return tuple.__new__(cls, (hours, cycles, days, *others))

    def __getnewargs__(self) -> tuple[Any, ...]:
        return tuple(self)

    def __repr__(self) -> str:
        return f"Usage{tuple(self)}"

    @property
    def hours(self) -> float:
        return self[HOURS]

    @property
    def cycles(self) -> float:
        return self[CYCLES]

    @property
    def days(self) -> float:
        return self[DAYS]

    @staticmethod
    def _make(amounts: Iterable[float]) -> "Usage":
        return tuple.__new__(Usage, amounts)

    def _replace(self, **amounts: float) -> "Usage":
        changed = list(self)
        for unit, amount in amounts.items():
            changed[UNITS.index(unit)] = amount
        return Usage._make(changed)

    def _asdict(self) -> dict[str, float]:
        return dict(zip(UNITS, self, strict=False))

    def with_amount(self, unit: int, amount: float) -> "Usage":
        """The same, but for one counter."""
        return Usage._make((*self[:unit], amount, *self[unit + 1 :]))

    def padded(self, count: int, fill: float) -> "Usage":
        """The same over `count` counters, with `fill` in those that it lacks."""
        return self if len(self) >= count else Usage._make(self + (fill,) * (count - len(self)))


class _Everywhere(Usage):
    """One amount in every counter, so it equals such a `Usage` of any length."""

    __slots__ = ()
    __hash__ = Usage.__hash__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple) and len(UNITS) <= other.count(self[0]) == len(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def padded(self, count: int, fill: float) -> Usage:
        return super().padded(count, self[0])


ZERO: Usage = _Everywhere(0.0, 0.0, 0.0)
UNLIMITED: Usage = _Everywhere(math.inf, math.inf, math.inf)
