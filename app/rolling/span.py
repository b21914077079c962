"""What happened between a config's first day and a later one."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from maintplan.config.context import Context, some_of
from maintplan.config.intervals import Conventions, HeaderVocabulary
from maintplan.config.load import ConfigSource, load_project
from maintplan.config.project import Project
from maintplan.config.schedule import Directory, schedule_options
from maintplan.config.schema.config import Config
from maintplan.constraints.problem import Problem
from maintplan.constraints.roll import Rolled, roll_forward
from maintplan.models.errors import Fault, InputError
from maintplan.reading import Document, ReadingOptions
from maintplan.reading.values.limits import MAX_PERIODS
from maintplan.rolling.done import WorkDone, not_done, read_done
from maintplan.rolling.flying import UsageFlown, check_readings, read_flying, with_real_flying

# Capacities are stated for the config's periods, so they say nothing about work that is followed day by day.
_ITEM_RULES = (
    "return",
    "interval",
    "life_limit",
    "directive",
    "floor",
    "spacing",
    "overlap",
    "working_day",
    "not_in_fleet",
)
_MOST_VIOLATIONS = 50


@dataclass(frozen=True)
class RolledSpan:
    """The days from a config's start to the day before a new one.

    Attributes:
        day: The new first day.
        project: The config, loaded in daily periods that cover just those days, and without its commitments.
        done: The work done.
        last_plan: The plan that was to be followed, if it was given.
        flown: For each aircraft, its usage in each counter.
        flown_problem: The project's problem, with the real flying spread over its days.
        rolled: Each item's clocks on the new day, and what was used up.
        warnings: What needs attention, in the input and in what happened.
    """

    day: date
    project: Project
    done: WorkDone
    last_plan: WorkDone | None
    flown: list[tuple[UsageFlown, ...]]
    flown_problem: Problem
    rolled: Rolled
    warnings: tuple[str, ...]


def roll_span(
    config: ConfigSource | Document,
    done: object,
    day: date,
    *,
    totals: object = None,
    previous: object = None,
    reading: ReadingOptions | None = None,
    allow_paths: bool = True,
) -> RolledSpan:
    """Follow the fleet day by day, since real work does not keep to the first days of periods.

    Args:
        config: The problem as it stood on its first day.
        done: A table of the work done.
        day: The new first day.
        totals: A table of each aircraft's real total hours and cycles on that day.
        previous: The plan that was to be followed.
        reading: How to read those three tables.
        allow_paths: Whether files may be named.

    Returns:
        What happened.

    Raises:
        InputError: With all that is wrong with the config, or else with the tables.
    """
    project = load_project(config, allow_paths=allow_paths, recast=lambda stated: _daily_until(stated, day))
    problem = project.problem
    context = Context(Document("", None), Path() if allow_paths else None, schedule_options(project.reading, reading))
    assert project.config is not None
    context.vocabulary = HeaderVocabulary(Conventions(counters=project.config.counter_spellings))
    directory = Directory(context, problem)
    work = read_done(context, directory, done)
    last_plan = None if previous is None else read_done(context, directory, previous, is_plan=True)
    flown = read_flying(context, project, directory, totals)
    check_readings(context, problem, work, flown)
    context.raise_faults()
    flown_problem = with_real_flying(problem, flown)
    rolled = roll_forward(flown_problem, work.plan, problem.horizon.periods, real_ends=work.ends)
    warnings = [*project.warnings, *context.warnings()]
    if last_plan and (missed := not_done(problem, last_plan.plan, work.plan)):
        warnings.append(f"This work was planned and not done: {some_of(missed)}.")
    broken = [
        finding.message.replace("by the horizon's end", f"by {day}")  # The horizon here is only the days rolled over.
        for finding in rolled.violations
        if finding.rule in _ITEM_RULES
    ]
    warnings += broken[:_MOST_VIOLATIONS]
    if len(broken) > _MOST_VIOLATIONS:
        warnings.append(f"{len(broken) - _MOST_VIOLATIONS:,} more rules were broken on the way.")
    return RolledSpan(
        day=day,
        project=project,
        done=work,
        last_plan=last_plan,
        flown=flown,
        flown_problem=flown_problem,
        rolled=rolled,
        warnings=tuple(warnings),
    )


def _daily_until(config: Config, day: date) -> Config:
    start = config.horizon.start
    if not 0 < (day - start).days <= MAX_PERIODS:
        mend = f"Give a day after the horizon's start, {start}, and within {MAX_PERIODS:,} days of it."
        raise InputError(Fault("the day to roll to", f"{day} is out of reach", mend))
    changes = {
        "horizon": config.horizon.model_copy(update={"periods": (day - start).days, "days_per_period": 1}),
        "adjustments": config.adjustments.model_copy(update={"blackouts": (), "pins": ()}),
        **dict.fromkeys(("blackouts", "pins", "forbid", "replan")),
    }
    return config.model_copy(update=changes)
