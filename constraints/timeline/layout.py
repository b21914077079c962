"""A plan laid out in time: when each action starts and ends, and what the clocks read between actions."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.calendar import Duration, Horizon
from maintplan.constraints.problem.items import Usage
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.timeline.findings import Findings
from maintplan.constraints.timeline.logbook import Logbook


class PlacedWork(NamedTuple):
    """One action of the plan, with its end."""

    number: int  # its place in `Timeline.jobs`
    period: int
    item: int
    action: int
    last_period: int  # may lie past the horizon
    last_day: date
    resumes: int  # the first period in which the clocks that it resets run again
    work: Work


@dataclass(frozen=True, eq=False)
class Timeline:
    problem: Problem
    days: list[date]  # the first day of each period, and the day after the horizon
    logbooks: list[Logbook]  # by aircraft
    jobs: list[PlacedWork]  # by period, then item
    item_jobs: list[list[PlacedWork]]
    findings: Findings

    def legs(self, resets: Iterable[PlacedWork]) -> Iterator[tuple[int, int, PlacedWork | None]]:
        """The stretches in which a clock runs: first period, the period after the last, and the job that ends it."""
        start = 0
        for job in resets:
            yield min(start, job.period), job.period, job
            start = max(start, job.resumes)
        yield start, self.problem.horizon.periods, None

    def action_clock(self, index: int, action: int, before: PlacedWork | None = None) -> Usage:
        """An action's clock when one of the item's jobs starts, or else at the horizon's end."""
        item = self.problem.items[index]
        jobs = self.item_jobs[index]
        stop, number = (before.period, before.number) if before else (self.problem.horizon.periods, len(self.jobs))
        resets = [job.resumes for job in jobs if job.action >= action and job.number < number]
        hours, cycles, days = self.logbooks[item.aircraft].totals
        if not resets:
            since = item.actions[action].since
            return Usage(since.hours + hours[stop], since.cycles + cycles[stop], since.days + days[stop])
        start = min(stop, max(resets))
        return Usage(hours[stop] - hours[start], cycles[stop] - cycles[start], days[stop] - days[start])


def lay_out(problem: Problem, plan: Iterable[Work]) -> Timeline:
    """Place every action in time. One that cannot be placed is a violation, and is left out."""
    horizon = problem.horizon
    findings = Findings(problem)
    days = [horizon.first_day(period) for period in range(horizon.periods + 1)]
    jobs: list[PlacedWork] = []
    item_jobs: list[list[PlacedWork]] = [[] for _ in problem.items]
    occurrences: Counter[tuple[int, int]] = Counter()
    for work in sorted((work for work in plan if _can_be_placed(problem, work, findings)), key=lambda work: work[:3]):
        period, index, action, _ = work
        duration = problem.items[index].actions[action].duration
        last_period = period
        last_day = days[period]
        resumes = period
        if duration is not None:
            last_day = _last_day(horizon, days[period], duration, occurrences[index, action])
            last_period = horizon.period_of(last_day)
            resumes = min(last_period + 1, horizon.periods)
            occurrences[index, action] += 1
        job = PlacedWork(
            number=len(jobs),
            period=period,
            item=index,
            action=action,
            last_period=last_period,
            last_day=last_day,
            resumes=resumes,
            work=work,
        )
        jobs.append(job)
        item_jobs[index].append(job)
    logbooks = [Logbook(aircraft, horizon) for aircraft in problem.aircraft]
    return Timeline(problem, days, logbooks, jobs, item_jobs, findings)


def next_start(timeline: Timeline, jobs: Sequence[PlacedWork], position: int) -> int:
    """The period of the job after this one; the number of periods if there is none."""
    return jobs[position + 1].period if position + 1 < len(jobs) else timeline.problem.horizon.periods


def _can_be_placed(problem: Problem, work: Work, findings: Findings) -> bool:
    period, index, action, visit = work
    if not (
        0 <= index < len(problem.items)
        and 0 <= action < len(problem.items[index].actions)
        and (visit is None or 0 <= visit < len(problem.visits))
    ):
        findings.add("unknown", f"{work} names an item, action or kind of visit that the problem lacks", None, None)
        return False
    if not 0 <= period < problem.horizon.periods:
        item = problem.items[index]
        horizon = problem.horizon
        day = horizon.first_day(period) if abs(period * horizon.days_per_period) < 500_000 else None
        text = f"{item.actions[action].name} is outside the horizon, {horizon.start} to "
        findings.add("horizon", text + str(horizon.last_day(horizon.periods - 1)), item, day)
        return False
    return True


def _last_day(horizon: Horizon, first_day: date, duration: Duration, occurrence: int) -> date:
    left = duration.length(occurrence)
    if not duration.working_days or not horizon.working_days:
        return first_day + timedelta(days=left - 1)
    day = first_day
    while left := left - horizon.is_working_day(day):
        day += timedelta(days=1)
    return day
