"""When an action may start: one at a time, in the fleet, on a working day, and far enough from the last."""

from collections import defaultdict

from maintplan.constraints.problem.items import SLACK, UNITS, ZERO
from maintplan.constraints.timeline.findings import figure
from maintplan.constraints.timeline.layout import PlacedWork, Timeline


def check_timing(timeline: Timeline) -> None:
    problem = timeline.problem
    findings = timeline.findings
    staggered: defaultdict[tuple[str, str], list[PlacedWork]] = defaultdict(list)
    for item, jobs in zip(problem.items, timeline.item_jobs, strict=True):
        work_periods = timeline.logbooks[item.aircraft].work_periods
        busy: PlacedWork | None = None
        for job in jobs:
            action = item.actions[job.action]
            day = timeline.days[job.period]
            if job.period not in work_periods:
                text = f"{action.name} starts on {day}, when the aircraft is not in the fleet"
                findings.add("not_in_fleet", text, item, day)
            if busy and job.period <= busy.last_period:
                other = f"{item.actions[busy.action].name} from {timeline.days[busy.period]}"
                text = (
                    f"{action.name} starts on {day}, in a period that {other} takes; an item has one action at a time"
                )
                findings.add("overlap", text, item, day, busy.last_period - job.period + 1, "periods")
            if not busy or job.last_period > busy.last_period:
                busy = job
            if action.duration and action.duration.working_days and not problem.horizon.is_working_day(day):
                findings.add("working_day", f"{action.name} starts on {day}, which is not a working day", item, day)
            if action.spacing != ZERO:
                _check_spacing(timeline, job)
            if action.min_days_between_starts > 0:
                staggered[item.part or item.component, action.name].append(job)
    for jobs in staggered.values():
        _check_stagger(timeline, sorted(jobs))


def _check_spacing(timeline: Timeline, job: PlacedWork) -> None:
    item = timeline.problem.items[job.item]
    day = timeline.days[job.period]
    action = item.actions[job.action]
    for unit, least, clock in zip(UNITS, action.spacing, timeline.action_clock(job.item, job.action, job), strict=True):
        if least > 0 and not clock >= least - SLACK:
            text = f"{action.name} on {day} comes {figure(clock)} {unit} after the last; the least spacing is "
            timeline.findings.add("spacing", text + f"{figure(least)} {unit}", item, day, least - clock, unit)
            return


def _check_stagger(timeline: Timeline, jobs: list[PlacedWork]) -> None:
    """Each start closes the days after it, for as long as its own action says."""
    problem = timeline.problem
    open_from = 0.0
    closed_by = None
    for job in jobs:
        item = problem.items[job.item]
        offset = job.period * problem.horizon.days_per_period
        action = item.actions[job.action]
        day = timeline.days[job.period]
        if closed_by and (offset < open_from - SLACK or closed_by.period == job.period):
            other = problem.aircraft[problem.items[closed_by.item].aircraft].id
            text = f"{action.name} on {day} starts {figure(open_from - offset)} days too soon after that of {other} on "
            text += str(timeline.days[closed_by.period])
            timeline.findings.add("min_days_between_starts", text, item, day, open_from - offset, "days")
        if offset + action.min_days_between_starts > open_from:
            open_from = offset + action.min_days_between_starts
            closed_by = job
