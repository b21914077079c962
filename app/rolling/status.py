"""The status table of a later day, from a config and the work done since its start."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from maintplan.config.load import ConfigSource, load_project
from maintplan.config.project import Project
from maintplan.config.schedule import read_schedule, schedule_options
from maintplan.config.schema.config import MAX_HORIZON_DAYS, Config
from maintplan.config.status import OWED, SINCE, UNKNOWN, State
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import UNITS, ZERO, Item, Usage
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.roll import ItemStatus, Rolled, roll_forward
from maintplan.models.errors import Fault, InputError
from maintplan.reading import ReadingOptions
from maintplan.reading.limits import MAX_PERIODS
from maintplan.writing.table import Cell, OutputTable

# Capacities are stated for the config's periods, so they say nothing about work that is flown day by day.
_ITEM_RULES = ("interval", "life_limit", "directive", "floor", "spacing", "overlap", "working_day", "not_in_fleet")
_DIGITS = 7  # finer than a limit's slack


@dataclass(frozen=True)
class RolledStatus:
    table: OutputTable
    actions_done: int
    edits: tuple[str, ...]  # what else in the config must change with the status
    warnings: tuple[str, ...]


def roll_status(config: ConfigSource, done: object, day: date, reading: ReadingOptions | None = None) -> RolledStatus:
    """Fly the fleet day by day, since real work does not keep to the first days of periods."""
    project = load_project(config, recast=lambda stated: _daily_until(stated, day))
    problem = project.problem
    warnings = list(project.warnings)
    options = schedule_options(project.reading, reading)
    plan = read_schedule(done, problem, options=options, outside="skip", warn=warnings.append)
    rolled = roll_forward(problem, plan, problem.horizon.periods)
    warnings += [finding.message for finding in rolled.violations if finding.rule in _ITEM_RULES]
    for task in rolled.under_way:
        item = problem.items[task.work.item]
        warnings.append(
            f"{problem.aircraft[item.aircraft].id} {item.component}: {item.actions[task.work.action].name} runs until"
            f" {task.last_day}. It counts as done. Add a blackout until then, and lower the capacity that it holds."
        )
    edits = (*_edits(problem, rolled, day), *_closed_starts(problem, plan, day))
    return RolledStatus(_table(project, rolled, day), len(plan), edits, tuple(warnings))


def _daily_until(config: Config, day: date) -> Config:
    start = config.horizon.start
    if not 0 < (day - start).days <= MAX_PERIODS:
        mend = f"Give a day after the horizon's start, {start}, and within {MAX_PERIODS:,} days of it."
        raise InputError(Fault("the day to roll to", f"{day} is out of reach", mend))
    horizon = config.horizon.model_copy(update={"periods": (day - start).days, "days_per_period": 1})
    return config.model_copy(update={"horizon": horizon, **dict.fromkeys(("blackouts", "pins", "forbid", "replan"))})


def _table(project: Project, rolled: Rolled, day: date) -> OutputTable:
    rows: list[tuple[Cell, ...]] = []
    for item, status, states in zip(project.problem.items, rolled.items, project.states, strict=True):
        aircraft = project.problem.aircraft[item.aircraft]
        known = project.usage_known[item.aircraft]
        as_of = max(day, aircraft.joins or day)
        for name, clock, owed, state in _clocks(item, status, dict(states)):
            since = [_cell(value) if flown else None for value, flown in zip(clock, known, strict=True)]
            if state or since != [None] * len(UNITS):
                rows.append(
                    (aircraft.id, item.component, name, *since, state, as_of, *(_cell(o) or None for o in owed))
                )
    table = OutputTable.from_rows(("aircraft", "component", "action", *SINCE, "state", "as_of", *OWED), rows)
    return OutputTable({name: cells for name, cells in table.columns.items() if name not in OWED or any(cells)})


def _clocks(
    item: Item, status: ItemStatus, states: dict[str, State | None]
) -> Iterator[tuple[str, Usage, Usage, State | None]]:
    """Each row of the item: its name, clock, overrun owed and state. Empties `states`."""
    limits = list(zip(item.limits, status.limits, strict=True))
    owed = {limit.name: now.owed for limit, now in limits if limit.kind == "interval"}
    for action, clock, reset in zip(item.actions, status.clocks, status.reset, strict=True):
        yield action.name, clock, owed.get(action.name, ZERO), _state(states.pop(action.name), reset)
    for limit, now in limits:
        if limit.kind != "interval":
            before = states.pop(limit.name) or ("never_done" if limit.kind == "directive" else None)
            yield limit.name, now.clock, ZERO, "terminated" if now.ended else _state(before, now.reset)
    for name, state in states.items():  # directives that no longer bound on the first day
        yield name, UNKNOWN, ZERO, state


def _state(before: State | None, reset: bool) -> State | None:
    return "done" if reset else "never_done" if before == "new" else before


def _cell(value: float) -> float | None:
    rounded = round(float(value), _DIGITS)
    return None if math.isnan(value) else int(rounded) if rounded.is_integer() else rounded


def _edits(problem: Problem, rolled: Rolled, day: date) -> Iterator[str]:
    yield f"horizon.start: set it to {day}."
    for spare, taken in zip(problem.spares, rolled.spares_taken, strict=True):
        yield f"spares.{spare.name}.stock: {spare.supply[-1] - taken:g} left, with the deliveries before that day."
    if problem.budget < math.inf:
        yield f"budget: {rolled.spent:,.0f} of {problem.budget:,.0f} is spent."
    for resource, used in zip(problem.resources, rolled.resources_used, strict=True):
        if used and resource.total < math.inf:
            yield f"resources.{resource.name}.total: lower it by what the work used."
    for item, status in zip(problem.items, rolled.items, strict=True):
        for action, times in zip(item.actions, status.times_done, strict=True):
            if times and action.duration and (lengths := action.duration.lengths)[1:]:
                left = ", ".join(map(str, lengths[min(times, len(lengths) - 1) :]))
                yield f"duration of {problem.aircraft[item.aircraft].id} {item.component} {action.name}: now [{left}]."


def _closed_starts(problem: Problem, done: Plan, day: date) -> Iterator[str]:
    """The status has no place for the days that an earlier start closes to the rest of the fleet."""
    closed: dict[tuple[str, str], date] = {}
    for work in done:
        item = problem.items[work.item]
        action = item.actions[work.action]
        days = min(math.ceil(action.min_days_between_starts), MAX_HORIZON_DAYS)
        last = problem.horizon.first_day(work.period) + timedelta(days=days - 1)
        if last >= closed.get(family := (item.part or item.component, action.name), day):
            closed[family] = last
    for (component, name), last in closed.items():
        yield f"forbid: {component} {name} on each aircraft, to {last}, to keep its days between starts."
