"""Visits: each is of a kind that its work allows, holds that work, is long enough, and overlaps no other."""

import math

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.assessment import Visit
from maintplan.constraints.timeline.findings import figure, with_article, work_name
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.constraints.timeline.stays import Stay


def check_visits(timeline: Timeline) -> None:
    """Report each visit that breaks a rule of its kind."""
    latest: dict[int, Visit] = {}  # by aircraft: of its visits so far, that which ends last
    for stay, visit in zip(timeline.stays, timeline.visits, strict=True):
        earlier = latest.get(visit.aircraft)
        if earlier and visit.first_period <= earlier.last_period:
            _report_overlap(timeline, earlier, visit)
        if not earlier or visit.last_period > earlier.last_period:
            latest[visit.aircraft] = visit
        _check_kind(timeline, stay, visit)
        _check_length(timeline, stay, visit)
    for done in _work_in_doubt(timeline):
        _check_work(timeline, done)


def _report_overlap(timeline: Timeline, earlier: Visit, visit: Visit) -> None:
    problem = timeline.problem
    day = problem.horizon.first_day(visit.first_period)
    text = (
        f"the {problem.visit_name(visit.kind)} visit on {day} overlaps the {problem.visit_name(earlier.kind)} visit "
        f"from {problem.horizon.first_day(earlier.first_period)} to {earlier.last_day}; "
        "all the work of a visit is dated on its first day"
    )
    periods = earlier.last_period - visit.first_period + 1
    timeline.findings.add("visit_overlap", text, visit.aircraft, day, amount=periods, unit="periods")


def _check_kind(timeline: Timeline, stay: Stay, visit: Visit) -> None:
    problem = timeline.problem
    findings = timeline.findings
    kind = problem.visits[visit.kind]
    day = problem.horizon.first_day(visit.first_period)
    if len(stay.stated_kinds) > 1:
        names = " and ".join(problem.visit_name(stated) for stated in sorted(stay.stated_kinds))
        text = f"the work of the visit on {day} is stated as {names}, but a visit is of one kind"
        findings.add("visit_kind", text, visit.aircraft, day, amount=len(stay.stated_kinds) - 1, unit="kinds")
    if kind.duration and kind.duration.working_days and not problem.horizon.is_working_day(day):
        text = f"the {problem.visit_name(visit.kind)} visit starts on {day}, which is not a working day"
        findings.add("working_day", text, visit.aircraft, day, unit="visits")
    excess = visit.man_hours - kind.max_man_hours
    if excess > SLACK:
        included = "access" if visit.findings_factor == 1 else "access and findings"
        text = (
            f"the {problem.visit_name(visit.kind)} visit on {day} holds {figure(visit.man_hours)} man-hours "
            f"with its {included}, {figure(excess)} more than its cap of {figure(kind.max_man_hours)}"
        )
        findings.add("max_man_hours", text, visit.aircraft, day, amount=excess, unit="man-hours")


def _check_length(timeline: Timeline, stay: Stay, visit: Visit) -> None:
    problem = timeline.problem
    kind = problem.visits[visit.kind]
    if kind.duration is None:
        return
    day = problem.horizon.first_day(visit.first_period)
    subject = f"the {problem.visit_name(visit.kind)} visit on {day}"
    asked = stay.asked_days
    if asked is not None and asked < visit.least_days:
        text = f"{subject} is stated to last {asked} {'day' if asked == 1 else 'days'}, but "
        text += f"its {figure(visit.man_hours)} man-hours take" if kind.man_hours_per_day < math.inf else "it takes"
        text += f" at least {visit.least_days}, until {visit.last_day}"
        timeline.findings.add("visit_length", text, visit.aircraft, day, amount=visit.least_days - asked, unit="days")
    elif len(stay.stated_days) > 1:
        text = (
            f"the work of {subject} is stated to end on different days; all of it counts as ending on {visit.last_day}"
        )
        spread = max(stay.stated_days) - min(stay.stated_days)
        timeline.findings.add("visit_length", text, visit.aircraft, day, amount=spread, unit="days", warning=True)


def _work_in_doubt(timeline: Timeline) -> list[PlacedWork]:
    """The work that refuses its kind of visit, is long, or does not start on the visit's first day or end within it."""
    rows, actions = timeline.rows, timeline.columns.actions
    by_stay = [
        (stay.kind, stay.first_period, stay.last_day, min(stay.stated_days, default=1)) for stay in timeline.stays
    ]
    kind, first_period, last_day, shortest = np.array(by_stay, dtype=np.int64).reshape(-1, 4).T.take(rows.visit, axis=1)
    doubt = (
        (rows.period != first_period) | (rows.signed_off > last_day) | (shortest < 1) | actions.is_long[rows.definition]
    )
    if any(stay.refusals[stay.kind] for stay in timeline.stays):
        doubt |= actions.refuses(rows.definition, len(timeline.problem.visits))[np.arange(len(rows)), kind]
    return rows.where(doubt)


def _check_work(timeline: Timeline, done: PlacedWork) -> None:
    problem = timeline.problem
    findings = timeline.findings
    stay, visit = timeline.stays[done.visit], timeline.visits[done.visit]
    kind = problem.visit_name(visit.kind)
    fixed_length = problem.visits[visit.kind].duration is not None
    day = problem.horizon.first_day(visit.first_period)
    item = problem.items[done.item]
    action = item.actions[done.action]
    if action.visits is not None and visit.kind not in action.visits:
        needed = " or ".join(problem.visit_name(allowed) for allowed in sorted(action.visits))
        text = f"{work_name(item, done.action)} needs {with_article(needed)} visit, but the visit on {day} is {kind}"
        findings.add("visit_kind", text, item, timeline.date(done.starts))
    if item.is_task and done.period != visit.first_period:
        text = (
            f"the task is dated {timeline.date(done.starts)}, within the {kind} visit from {day}; "
            "a visit's tasks are dated on its first day"
        )
        findings.add("visit_overlap", text, item, timeline.date(done.starts))
    if done.work.days is not None and not fixed_length and done.starts + done.work.days <= done.signed_off:
        stated = timeline.date(done.starts + done.work.days - 1)
        text = f"{work_name(item, done.action)} is stated to end on {stated}, "
        text += f"but takes until {timeline.date(done.signed_off)}"
        short = done.signed_off - done.starts + 1 - done.work.days
        findings.add("visit_length", text, item, timeline.date(done.starts), amount=short, unit="days")
    if done.signed_off > stay.last_day:
        text = (
            f"{action.name} runs until {timeline.date(done.signed_off)}, "
            f"but its {kind} visit from {day} ends on {visit.last_day}"
        )
        findings.add("visit_length", text, item, day, amount=done.signed_off - stay.last_day, unit="days")
