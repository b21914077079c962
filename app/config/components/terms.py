"""What an action asks for, in plain values. The keys of a component and the cells of a task both end here."""

from collections.abc import Iterable, Mapping
from datetime import date
from types import MappingProxyType
from typing import Any, NamedTuple

from maintplan.config.intervals import MONTHS_PER_YEAR, Percentage
from maintplan.config.schema.components import ActionKeys, DurationSpec
from maintplan.config.schema.limits import CalendarUsageSpec, IntervalSpec, ToleranceSpec, UsageSpec

Amounts = Mapping[str, float]  # by the name of a counter, or "months"

_NONE: Amounts = MappingProxyType({})


class StatedLimit(NamedTuple):
    """An interval or a threshold."""

    amounts: Amounts
    last_day: date | None = None
    month_end: bool | None = None
    reference: str = ""
    later: bool = False

    @property
    def months(self) -> int | None:
        """Its calendar months, if it states any."""
        return int(self.amounts["months"]) if "months" in self.amounts else None


class Overrun(NamedTuple):
    """A tolerance or an extension. An amount may be a `Percentage` of the limit's."""

    amounts: Amounts
    in_every_unit: Percentage | None = None  # for each unit of the limit that has no amount of its own
    cost: float = 0.0


class Terms(NamedTuple):
    """The fields of `ActionKeys`, with names that are not yet looked up."""

    cost: float = 0.0
    ground_hours: float = 0.0
    uses: Amounts = _NONE
    spares: Amounts = _NONE
    restores: float | None = None
    limit: StatedLimit | None = None
    first_limit: StatedLimit | None = None
    tolerance: Overrun | None = None
    min_spacing: Amounts | None = None
    duration: DurationSpec | None = None
    min_days_between_starts: float = 0.0
    visits: tuple[str, ...] | None = None
    stations: tuple[str, ...] | None = None
    man_hours: float = 0.0
    skill: str | None = None
    access: tuple[str, ...] | None = None

    def with_keys(self, spec: ActionKeys, names: Iterable[str]) -> "Terms":
        """These terms, with the named keys of an action or an override in place of their own."""
        return self._replace(**{name: _plain(getattr(spec, name)) for name in names})


def terms_of(spec: ActionKeys) -> Terms:
    """The terms of a component's action."""
    return Terms().with_keys(spec, Terms._fields)


def bound_of(spec: IntervalSpec | None) -> StatedLimit | None:
    """The interval or the threshold that a config's keys state."""
    if spec is None:
        return None
    return StatedLimit(
        amounts=_amounts(spec),
        last_day=getattr(spec, "date", None),
        month_end=spec.month_end,
        reference=getattr(spec, "reference", ""),
        later=spec.whichever == "later",
    )


def _plain(value: Any) -> Any:
    if isinstance(value, ToleranceSpec):
        return Overrun(_amounts(value), Percentage(value.percent / 100) if value.percent else None, value.cost)
    if isinstance(value, IntervalSpec):
        return bound_of(value)
    return _amounts(value) if isinstance(value, UsageSpec) else value


def _amounts(spec: UsageSpec) -> Amounts:
    stated = {"hours": spec.hours, "cycles": spec.cycles, "days": spec.days, **(spec.model_extra or {})}
    if isinstance(spec, CalendarUsageSpec):
        years = spec.years
        stated["months"] = spec.months or (
            years if isinstance(years, Percentage) else round((years or 0) * MONTHS_PER_YEAR)
        )
    return {unit: amount for unit, amount in stated.items() if amount}
