"""The back-test: fit on a log up to a day, plan from that day, and compare with the work that was really done."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from maintplan.config.load import ConfigSource, load_project, stated_config
from maintplan.config.project import Project
from maintplan.config.schema.config import Config
from maintplan.config.schema.failures import FittedFailure
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.fitting.sources import Fits, Source
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.runtime.result import Outcome
from maintplan.output.plan.summary import Summary
from maintplan.output.wording import counted
from maintplan.reading import ReadingOptions
from maintplan.reading.values.limits import MAX_PERIODS
from maintplan.records.log import meaning_of
from maintplan.risk import RiskFigures, Sampling, Side, compare_sides

ESTIMATE = (
    "The saving is the model's estimate, not a measured one: the plan was never carried out, and both schedules are"
    " costed with the same fitted model and the config's prices."
)
# These are stated for the config's periods, and say nothing of work that falls on any day.
_BY_PERIOD = ("blackouts", "pins", "forbid", "replan", "max_actions_per_period", "min_available")


@dataclass(frozen=True, eq=False)
class SplitLog:
    """A log cut in two. Both projects know only what came before their first day."""

    project: Project  # to be planned
    daily: Project  # the same in daily periods and without capacities, since real work falls on any day
    done: Plan  # the preventive work in the log, in daily periods
    failures: Counter[str]  # those in the log, by component
    notes: tuple[str, ...]


def to_replay(config: ConfigSource, reading: ReadingOptions | None = None, *, closed_loop: bool) -> Project | None:
    """The config, if its back-test is a replay: by request, or because some records of single parts have no dates."""
    failures = [component.failure for component in stated_config(config, reading).components]
    if not closed_loop and not any(isinstance(failure, FittedFailure) for failure in failures):
        return None
    project = load_project(config, reading=reading)
    sources = (model.source for model in project.sources if model)
    return project if closed_loop or any(each.has_lives and each.last_day is None for each in sources) else None


def split_history(config: ConfigSource, start: date | None = None, reading: ReadingOptions | None = None) -> SplitLog:
    """Cut the config's logs in two: what is fitted, and the real work that the plan is compared with.

    Args:
        config: A config whose components are all fitted from dated logs.
        start: The test's first day, from which it runs to the log's end. Without it, the test covers as much of the
            horizon as is logged.
        reading: How to read the config's tables.

    Returns:
        The problem to plan, and the work and failures that the log has in the same days.

    Raises:
        InputError: If a component has no dated log, or the log leaves no whole period to compare with.
    """
    stated = stated_config(config, reading)
    first_day = start or stated.horizon.start
    fits: Fits = {}

    def load(recast: Callable[[Config], Config]) -> Project:
        return load_project(config, until=first_day - timedelta(days=1), fits=fits, reading=reading, recast=recast)

    # Only a loaded project can tell where its logs end, and so how many periods can be compared.
    trial = load(lambda own: _with_horizon(own, start=first_day))
    if first_day != stated.horizon.start and str(stated.status).strip().lower() != "log":
        message = f"the status is that of {stated.horizon.start}, but the back-test starts on {start}"
        raise InputError(Fault(trial.name, message, "Write `status: log`, or leave the day to the horizon's start."))
    horizon = trial.problem.horizon
    last_day = min(last_day for _, last_day in _logs(trial))
    periods = min((last_day - first_day).days + 1, MAX_PERIODS) // horizon.days_per_period
    if periods < 1:
        message = f"the log ends on {last_day}, which leaves no whole period from {first_day} to compare with"
        raise InputError(Fault(trial.name, message, "Start the back-test on an earlier day."))
    if start is None:
        periods = min(periods, horizon.periods)
    project = load(lambda own: _with_horizon(own, start=first_day, periods=periods))
    daily = load(lambda own: _daily(own, first_day, project.problem.horizon.days))
    daily = replace(daily, problem=_without_capacities(daily.problem))
    done, failures, notes = _logged_work(daily)
    return SplitLog(project=project, daily=daily, done=done, failures=failures, notes=notes)


def backtest(history: SplitLog, outcome: Outcome, sampling: Sampling) -> RiskFigures:
    """Compare the work really done with a plan for the same days.

    Args:
        history: The log, cut in two.
        outcome: That of planning `history.project`.
        sampling: What the simulation draws.

    Returns:
        A comparison whose first side is the real work, with the estimated saving and the log's own failures.
    """
    daily = history.daily
    horizon = history.project.problem.horizon
    by_day = None
    if outcome.plan is not None:
        by_day = tuple(work._replace(period=work.period * horizon.days_per_period) for work in outcome.plan)
    risk = compare_sides(Side("really done", daily, history.done), Side("planned", daily, by_day, outcome), sampling)
    summary = {**risk.summary, "first_day": str(horizon.start), "last_day": str(horizon.last_day(horizon.periods - 1))}
    calibration = _calibration(history, risk)
    summary["failures_under_real_work"] = calibration
    summary["notes"] = [ESTIMATE, *summary["notes"], *history.notes]
    interval = calibration["interval"]
    if interval and not interval[0] <= calibration["logged"] <= interval[1]:
        summary["notes"].append(
            "The log's failures lie outside what the model expects of the same work, so take the saving with care."
        )
    if outcome.assessment and (extra := outcome.assessment.parts["extra_capacity"]):
        summary["notes"].append(f"The plan buys extra capacity for {extra:,.0f}, which neither side is charged for.")
    summary["estimated_saving"] = None
    if difference := summary["difference"]:
        amount = -difference["objective"]["expected"]
        before = summary["first"]["figures"]["objective"]["expected"]
        summary["estimated_saving"] = {"amount": amount, "share": amount / before if before > 0 else None}
    return RiskFigures(summary, risk.runs)


def _with_horizon(config: Config, **changes: object) -> Config:
    return config.model_copy(update={"horizon": config.horizon.model_copy(update=changes)})


def _daily(config: Config, start: date, days: int) -> Config:
    config = _with_horizon(config, start=start, periods=days, days_per_period=1)
    return config.model_copy(update=dict.fromkeys(_BY_PERIOD))


def _without_capacities(problem: Problem) -> Problem:
    unlimited = np.full(problem.horizon.periods, np.inf)
    resources = tuple(replace(resource, capacity=unlimited, total=np.inf) for resource in problem.resources)
    return replace(problem, resources=resources)


def _logs(project: Project) -> list[tuple[Source, date]]:
    """Each item's log, and its last day."""
    logs = []
    faults = []
    for item, model in zip(project.problem.items, project.sources, strict=True):
        if model is None or model.source.last_day is None:
            mend = "Give it `failure: {data: ..., kind: events}` with a date column, or leave it out of this config."
            faults.append(Fault(project.name, f"{item.part_name} has no dated log of its work", mend))
        elif item.part:
            message = f"the log does not say on which position of {item.part} work was done"
            faults.append(Fault(project.name, message, "Make each position a component of its own."))
        else:
            logs.append((model.source, model.source.last_day))
    if faults or not logs:
        raise InputError(*dict.fromkeys(faults or [Fault(project.name, "there is no component to test")]))
    return logs


def _logged_work(daily: Project) -> tuple[Plan, Counter[str], tuple[str, ...]]:
    """The log's preventive work as a plan, its failures by component, and notes on rows that match no action."""
    heaviest: dict[tuple[int, int], int] = {}
    failures: Counter[str] = Counter()
    unmatched: Counter[tuple[str, str]] = Counter()
    for index, period, what in _entries(daily):
        item = daily.problem.items[index]
        if what == "failure":
            failures[item.component] += 1
        elif matches := [k for k, action in enumerate(item.actions) if meaning_of(action.name) == what]:
            heaviest[period, index] = max(matches[0], heaviest.get((period, index), 0))
        else:
            unmatched[item.component, what] += 1
    notes = tuple(
        f"{component} has no action named {what}, so the real work lacks {counted(count, 'row')} of the log."
        for (component, what), count in unmatched.items()
    )
    return tuple(Work(*key, action) for key, action in sorted(heaviest.items())), failures, notes


def _entries(daily: Project) -> Iterator[tuple[int, int, str]]:
    """The item, day and meaning of each row of the logs that lies within the test."""
    problem = daily.problem
    for index, (item, (source, _)) in enumerate(zip(problem.items, _logs(daily), strict=True)):
        aircraft = problem.aircraft[item.aircraft]
        in_fleet = aircraft.work_periods(problem.horizon)
        for day, what in source.logged(aircraft.id):
            if (period := problem.horizon.period_of(day)) in in_fleet:
                yield index, period, what


def _calibration(history: SplitLog, risk: RiskFigures) -> Summary:
    """The one thing that a back-test can measure: the failures that came, against those the model expects."""
    problem = history.daily.problem
    runs = risk.runs.columns.get("first_failures")
    expected = dict.fromkeys((item.component for item in problem.items), 0.0)
    for item, failures in zip(problem.items, check(problem, history.done).item_failures.tolist(), strict=True):
        expected[item.component] += failures
    return {
        "logged": history.failures.total(),
        "expected": sum(expected.values()),
        "interval": np.percentile(np.array(runs), [2.5, 97.5]).tolist() if runs else None,
        "by_component": {name: {"logged": history.failures[name], "expected": own} for name, own in expected.items()},
    }
