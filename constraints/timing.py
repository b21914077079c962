"""When an action may start: one at a time, in the fleet, on a working day, and far enough from the last."""

from collections import defaultdict

from maintplan.constraints.findings import figure
from maintplan.constraints.flight import Flight, Job
from maintplan.constraints.items import SLACK, UNITS, ZERO


def check_timing(flight: Flight) -> None:
    problem, findings = flight.problem, flight.findings
    staggered: defaultdict[tuple[str, str], list[Job]] = defaultdict(list)
    for item, jobs in zip(problem.items, flight.item_jobs, strict=True):
        work_periods = flight.logbooks[item.aircraft].work_periods
        busy: Job | None = None
        for job in jobs:
            action, day = item.actions[job.action], flight.days[job.period]
            if job.period not in work_periods:
                text = f"{action.name} starts on {day}, when the aircraft is not in the fleet"
                findings.add("not_in_fleet", text, item, day)
            if busy and job.period <= busy.last_period:
                other = f"{item.actions[busy.action].name} from {flight.days[busy.period]}"
                text = (
                    f"{action.name} starts on {day}, in a period that {other} takes; an item has one action at a time"
                )
                findings.add("overlap", text, item, day, busy.last_period - job.period + 1, "periods")
            if not busy or job.last_period > busy.last_period:
                busy = job
            if action.duration and action.duration.working_days and not problem.horizon.is_working_day(day):
                findings.add("working_day", f"{action.name} starts on {day}, which is not a working day", item, day)
            if action.spacing != ZERO:
                _check_spacing(flight, job)
            if action.min_days_between_starts > 0:
                staggered[item.part or item.component, action.name].append(job)
    for jobs in staggered.values():
        _check_stagger(flight, sorted(jobs))


def _check_spacing(flight: Flight, job: Job) -> None:
    item, day = flight.problem.items[job.item], flight.days[job.period]
    action = item.actions[job.action]
    for unit, least, clock in zip(UNITS, action.spacing, flight.action_clock(job.item, job.action, job), strict=True):
        if least > 0 and not clock >= least - SLACK:
            text = f"{action.name} on {day} comes {figure(clock)} {unit} after the last; the least spacing is "
            flight.findings.add("spacing", text + f"{figure(least)} {unit}", item, day, least - clock, unit)
            return


def _check_stagger(flight: Flight, jobs: list[Job]) -> None:
    """Each start closes the days after it, for as long as its own action says."""
    problem = flight.problem
    open_from, closed_by = 0.0, None
    for job in jobs:
        item, offset = problem.items[job.item], job.period * problem.horizon.days_per_period
        action, day = item.actions[job.action], flight.days[job.period]
        if closed_by and (offset < open_from - SLACK or closed_by.period == job.period):
            other = problem.aircraft[problem.items[closed_by.item].aircraft].id
            text = f"{action.name} on {day} starts {figure(open_from - offset)} days too soon after that of {other} on "
            text += str(flight.days[closed_by.period])
            flight.findings.add("min_days_between_starts", text, item, day, open_from - offset, "days")
        if offset + action.min_days_between_starts > open_from:
            open_from, closed_by = offset + action.min_days_between_starts, job
