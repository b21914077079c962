"""What each aircraft really flew, in place of what the config expected.

Totals say how much was flown, but not on which days. The flying is spread in proportion to what was expected, to find
the limits that were overflown. The clock of work done on the way errs on the safe side instead: flying beyond what was
expected is counted after the work, and flying that fell short is taken off before it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from maintplan.config import columns
from maintplan.config.context import Context, RepeatedRows, some_of
from maintplan.config.project import Project
from maintplan.config.schedule import Directory
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import HOURS_PER_DAY
from maintplan.constraints.problem.items import CYCLES, DAYS, HOURS, SLACK
from maintplan.reading import Table
from maintplan.rolling.done import TOTALS_HEADERS, WorkDone, work_name

_HEADERS = TOTALS_HEADERS | {"hours_flown": ("fh flown",), "cycles_flown": ("fc flown",)}
_LOOKALIKES = {"total_hours": ("hours", "tsn"), "total_cycles": ("cycles", "csn")}
_AGREEMENT = 1.0  # Two ways of stating the flying may differ by rounding.


@dataclass(frozen=True)
class UsageFlown:
    """One aircraft's usage in one counter, over the days that are rolled over.

    Attributes:
        expected: What the config expected. None if it does not say.
        real: What was really flown. None if that was not given.
        total_before: The total since new on the old first day, if known.
    """

    expected: float | None
    real: float | None
    total_before: float | None

    @property
    def amount(self) -> float | None:
        """The real flying, or else the expected."""
        return self.expected if self.real is None else self.real

    @property
    def total(self) -> float | None:
        """The total since new on the new first day, if known."""
        return None if self.total_before is None or self.amount is None else self.total_before + self.amount

    def since(self, clock: float, reading: float | None) -> float:
        """The flying since some work, from its clock under the spread flying and the aircraft's total at the work."""
        if reading is not None and self.total is not None:
            return max(0.0, self.total - reading)
        if not self.real:
            return clock
        if not self.expected:
            return self.real
        expected_since = clock * self.expected / self.real
        return min(self.real, expected_since + max(0.0, self.real - self.expected))


def read_flying(
    context: Context, project: Project, directory: Directory, source: object
) -> list[tuple[UsageFlown, ...]]:
    """Read the table of real totals.

    Args:
        context: Takes the faults and warnings.
        project: The problem, in daily periods up to the day to roll to.
        directory: Finds its aircraft.
        source: A table of aircraft, with total_hours and total_cycles, or hours_flown and cycles_flown, and
            likewise for other counters. None leaves the flying as the config expected it.

    Returns:
        For each aircraft, its usage in each counter.
    """
    problem = project.problem
    fleet = [
        [
            UsageFlown(float(aircraft.usage[unit].sum()) if known[unit] else None, None, totals[unit])
            for unit in range(len(totals))
        ]
        for aircraft, known, totals in zip(problem.aircraft, project.usage_known, project.totals, strict=True)
    ]
    optional = (*_roles(problem), "as_of")
    aliases = _HEADERS | {"aircraft": ("id",), "as_of": ("date",)}
    table = context.table(source, ("totals",), ("aircraft",), optional, aliases=aliases, lookalikes=_LOOKALIKES)
    if table is not None:
        _read_totals(context, problem, directory, table, fleet)
    return [tuple(units) for units in fleet]


def with_real_flying(problem: Problem, flown: Sequence[Sequence[UsageFlown]]) -> Problem:
    """The problem with each aircraft's real flying spread over its days."""
    fleet = []
    for aircraft, units in zip(problem.aircraft, flown, strict=True):
        usage = np.array(aircraft.usage)
        for unit, meter in enumerate(units):
            if meter.real is not None:
                shares = usage[unit] if meter.expected else usage[DAYS]
                usage[unit] = meter.real * shares / max(shares.sum(), SLACK)
        fleet.append(replace(aircraft, usage=usage, daily_usage=None))
    return replace(problem, aircraft=tuple(fleet))


def check_readings(context: Context, problem: Problem, done: WorkDone, flown: Sequence[Sequence[UsageFlown]]) -> None:
    """The aircraft's total at a piece of work must lie between its totals on the old and the new first day."""
    for work, readings in done.readings.items():
        for unit, reading in enumerate(readings):
            role = columns.total(problem.counters[unit])
            meter = flown[problem.items[work.item].aircraft][unit]
            if reading is None:
                continue
            place = f"{work_name(problem, work)} on {problem.horizon.first_day(work.period)}"
            if meter.total_before is None or meter.total is None:
                mend = f"Give its {role} in the aircraft table, or leave this cell empty."
                message = f"the aircraft's {role} at the start is not known"
                context.fault(place, message, mend, alike="totals are missing")
            elif not meter.total_before - _AGREEMENT <= reading <= meter.total + _AGREEMENT:
                span = f"{meter.total_before:,.10g} to {meter.total:,.10g}"
                message = f"its {role}, {reading:,.10g}, is outside the aircraft's {span}"
                mend = "Check it, and give the real totals of the new first day."
                context.fault(place, message, mend, alike="totals are out of range")


def _read_totals(
    context: Context, problem: Problem, directory: Directory, table: Table, fleet: list[list[UsageFlown]]
) -> None:
    day = problem.horizon.first_day(problem.horizon.periods)
    if not any(map(table.has, _roles(problem))):
        context.fault(table.name, "there is no column of hours or cycles", "Add total_hours and total_cycles.")
    meters = {unit: counter for unit, counter in enumerate(problem.counters) if unit != DAYS}
    totals = {unit: context.amounts(table, columns.total(counter)) for unit, counter in meters.items()}
    amounts = {unit: context.amounts(table, _flown(counter)) for unit, counter in meters.items()}
    days = context.days(table, "as_of")
    rows = RepeatedRows(context, table)
    for row, name in enumerate(table.texts("aircraft")):
        index = directory.aircraft.find_cell(name, table, row, "aircraft")
        if index is None or not rows.is_first(row, index, "aircraft"):
            continue
        if days[row] not in (None, day):
            mend = f"Give the totals on the morning of {day}, or roll to that day."
            table.complain(row, "as_of", f"these are the totals of {days[row]}", mend)
        for unit, counter in meters.items():
            meter = _meter(table, row, counter, fleet[index][unit], total=totals[unit][row], amount=amounts[unit][row])
            fleet[index][unit] = meter
        days_in_fleet = problem.aircraft[index].usage[DAYS].sum()
        hours = fleet[index][HOURS].real or 0.0
        if hours > HOURS_PER_DAY * days_in_fleet or (fleet[index][CYCLES].real and not days_in_fleet):
            message = f"{name} cannot have flown so much in its {days_in_fleet:g} days in the fleet"
            table.complain(row, None, message, "Check its totals here and in the aircraft table.")
    for unit, counter in meters.items():
        lacking = [
            aircraft.id
            for aircraft, units in zip(problem.aircraft, fleet, strict=True)
            if units[unit].real is None and units[unit].expected
        ]
        if lacking:
            context.warn(f"{table.name}: no {counter} are given, so the config's are used, for: {some_of(lacking)}.")


def _roles(problem: Problem) -> list[str]:
    return [role(counter) for role in (columns.total, _flown) for counter in problem.counters if counter != "days"]


def _flown(counter: str) -> str:
    return f"{counter}_flown"


def _meter(
    table: Table, row: int, counter: str, meter: UsageFlown, *, total: float | None, amount: float | None
) -> UsageFlown:
    role = columns.total(counter)
    if total is None:
        return replace(meter, real=amount)
    if meter.total_before is None and amount is not None:
        return replace(meter, real=amount, total_before=total - amount)
    if meter.total_before is None:
        message = f"the aircraft table has no {role} to count from"
        table.complain(row, role, message, f"Add it there, or give {_flown(counter)} here.")
        return meter
    real = total - meter.total_before
    if real < 0:
        message = f"this is below the {meter.total_before:,.10g} of the aircraft table"
        table.complain(row, role, message, f"Check both. If the meter was replaced, give {_flown(counter)} alone.")
    elif amount is not None and abs(real - amount) > _AGREEMENT:
        message = f"this gives {real:,.10g} {counter} flown, but {_flown(counter)} says {amount:,.10g}"
        table.complain(row, role, message, "Correct or remove one.")
    return replace(meter, real=max(0.0, real))
