"""Intervals, life limits and directives: each clock stays within its value and tolerance, and meets its due date."""

import math
from bisect import bisect_right
from itertools import pairwise

import numpy as np

from maintplan.constraints.problem.items import DAYS, SLACK, Extension, Item, Limit
from maintplan.constraints.rules.overdue import is_done_before_flying
from maintplan.constraints.rules.returns import check_return
from maintplan.constraints.timeline.findings import figure, limit_name, quantity
from maintplan.constraints.timeline.layout import PlacedWork, Timeline
from maintplan.constraints.timeline.limit_spans import LimitRun, LimitRuns, LimitSpan, due_day, extension_used


def check_limits(timeline: Timeline, limits: LimitRuns) -> None:
    """Report each limit that is overflown or overdue, uses a tolerance or an extension, or misses its return."""
    columns = timeline.columns.limits
    of_note = columns.has_extension | columns.has_handback
    of_note[limits.limit[limits.over | (limits.stop > limits.due_days())]] = True
    of_note &= timeline.logbooks.in_fleet[timeline.columns.aircraft[columns.item]]
    for run in limits.runs(np.flatnonzero(of_note)):
        item = timeline.problem.items[run.item]
        for span in run.spans:
            if span.over:
                _judge_overrun(timeline, item, run.limit, span, first=span is run.spans[0])
        if run.limit.due_date is not None:
            _check_due_date(timeline, item, run)
        if run.limit.extension:
            _warn_of_extension(timeline, item, run, run.limit.extension)
        if run.limit.handback:
            check_return(timeline, run)


def until(timeline: Timeline, work: PlacedWork | None) -> str:
    """The end of a span, as the end of a sentence."""
    return f"by the work on {timeline.date(work.starts)}" if work else "by the horizon's end"


def warn_of_odd_status(timeline: Timeline) -> None:
    """A heavier action gives credit for the lighter ones, so their clocks should never be the older."""
    counters = timeline.problem.counters
    for index in np.flatnonzero(timeline.columns.action_counts > 1).tolist():
        item = timeline.problem.items[index]
        for position, (light, _) in enumerate(pairwise(item.actions)):
            for heavy in item.actions[position + 1 :]:
                older = [unit for unit in range(len(counters)) if light.since[unit] > heavy.since[unit] + SLACK]
                if not older:
                    continue
                light_age = light.since[older[0]]
                heavy_age = heavy.since[older[0]]
                unit = counters[older[0]]
                text = (
                    f"the {light.name} clock, at {quantity(light_age, unit)}, is older than that of the heavier "
                    f"{heavy.name}, at {figure(heavy_age)}; both are used as given"
                )
                day = timeline.date(0)
                timeline.findings.add(
                    "clock_order", text, item, day, amount=light_age - heavy_age, unit=unit, warning=True
                )
                break


def _judge_overrun(timeline: Timeline, item: Item, limit: Limit, span: LimitSpan, *, first: bool) -> None:
    unknown = [timeline.problem.counters[unit] for unit in span.stated if math.isnan(span.clock[unit])]
    if unknown:
        text = f"the {limit_name(limit)} cannot be checked, because its {unknown[0]} are not known"
        day = timeline.date(span.start)
        timeline.findings.add("status", text, item, day, amount=0.0, unit=unknown[0], reference=limit.reference)
        return
    broken = span.passed_at(span.clock)
    overdue = span.passed_at(span.opening) if first else []
    if overdue and is_done_before_flying(timeline, item, span.reset):
        _warn_of_overdue(timeline, item, limit, span, overdue[0])
    elif broken:
        _report_excess(timeline, item, limit, span, broken, first=first)
    elif max(span.tolerance_used) > SLACK:
        _warn_of_tolerance(timeline, item, limit, span)


def _excess(span: LimitSpan, unit: int, reading: float) -> float:
    return reading - span.value[unit] - span.tolerance[unit]


def _allowed(limit: Limit, span: LimitSpan, unit: int, name: str, *, first: bool) -> str:
    """The limit in one unit, as the user stated it."""
    months = limit.first_months if first else limit.repeat_months
    stated = limit.first if first else limit.repeat
    if unit == DAYS and months is not None and span.value[DAYS] != stated[DAYS]:
        text = f"{limit_name(limit)} of {months} month{'' if months == 1 else 's'}"
    else:
        text = f"{limit_name(limit)} of {quantity(span.value[unit], name)}"
    if span.later and len(span.stated) > 1:
        text += ", the last of its values to be reached,"
    if span.tolerance[unit]:
        extended = span.extension[unit] == span.tolerance[unit]
        allowance = "extension" if extended else "tolerance"
        text = f"{text.rstrip(',')}, with {quantity(span.tolerance[unit], name)} of {allowance},"
    return text


def _warn_of_overdue(timeline: Timeline, item: Item, limit: Limit, span: LimitSpan, unit: int) -> None:
    counters = timeline.problem.counters
    excess = _excess(span, unit, span.opening[unit])
    day = timeline.date(span.stop)
    text = (
        f"the {_allowed(limit, span, unit, counters[unit], first=True)} is already overdue by "
        f"{quantity(excess, counters[unit])}; the aircraft must not fly before the work on {day}"
    )
    timeline.findings.add(
        "overdue", text, item, day, amount=excess, unit=counters[unit], reference=limit.reference, warning=True
    )


def _warn_of_tolerance(timeline: Timeline, item: Item, limit: Limit, span: LimitSpan) -> None:
    counters = timeline.problem.counters
    overrun = span.tolerance_used
    unit = max(range(len(counters)), key=lambda unit: overrun[unit] / span.tolerance[unit] if overrun[unit] else 0.0)
    day = timeline.date(span.stop if span.reset else span.stop - 1)
    text = (
        f"by {day} the {limit_name(limit)} uses {figure(overrun[unit])} of its {figure(span.tolerance[unit])} "
        f"{counters[unit]} of tolerance, which the next interval pays back"
    )
    timeline.findings.add(
        "tolerance", text, item, day, amount=overrun[unit], unit=counters[unit], reference=limit.reference, warning=True
    )


def _warn_of_extension(timeline: Timeline, item: Item, run: LimitRun, extension: Extension) -> None:
    used = extension_used(timeline, run)
    amounts = [(amount, name) for amount, name in zip(used, timeline.problem.counters, strict=True) if amount > SLACK]
    if not amounts:
        return
    span = run.spans[0]
    day = timeline.date(span.stop if span.reset else span.stop - 1)
    text = f"by {day} the {limit_name(run.limit)} uses "
    text += " and ".join(f"{quantity(amount, name)}" for amount, name in amounts) + " of its extension"
    if extension.approved_by:
        text += f", approved by {extension.approved_by}"
    if run.limit.repeats:
        text += ", which the next interval pays back"
    amount, unit = amounts[0]
    timeline.findings.add(
        "extension", text, item, day, amount=amount, unit=unit, reference=extension.reference, warning=True
    )


def _report_excess(
    timeline: Timeline, item: Item, limit: Limit, span: LimitSpan, broken: list[int], *, first: bool
) -> None:
    """Name the unit that governs, the period in which it ran out, and how far over it went in the end."""
    horizon = timeline.problem.horizon
    counters = timeline.problem.counters
    logbook = timeline.logbooks[item.aircraft]

    def day_run_out(unit: int) -> int:
        totals = logbook.totals[unit]
        last_legal_total = totals[span.stop] - _excess(span, unit, span.clock[unit])
        return max(bisect_right(totals, last_legal_total + SLACK) - 1, span.start, logbook.first_day)

    unit = (max if span.later else min)(broken, key=day_run_out)
    excess = _excess(span, unit, span.clock[unit])
    day = horizon.first_day(day_run_out(unit) // horizon.days_per_period)
    text = (
        f"the {_allowed(limit, span, unit, counters[unit], first=first)} is overflown in the period from {day}, "
        f"and is {quantity(excess, counters[unit])} over {until(timeline, span.reset)}"
    )
    timeline.findings.add(limit.kind, text, item, day, amount=excess, unit=counters[unit], reference=limit.reference)


def _check_due_date(timeline: Timeline, item: Item, run: LimitRun) -> None:
    limit = run.limit
    span = run.spans[0]
    due = due_day(timeline, run)
    if due is None or span.stop <= due:
        return
    extended = " with its extension" if limit.extension else ""
    text = f"the {limit_name(limit)} is due on {timeline.date(due)}{extended}, and is "
    overdue_by = timeline.logbooks[item.aircraft].first_day - due
    if overdue_by > 0 and is_done_before_flying(timeline, item, span.reset):
        day = timeline.date(span.stop)
        text += f"already overdue by {quantity(overdue_by, 'days')}; the aircraft must not fly before the work on {day}"
        timeline.findings.add(
            "overdue", text, item, day, amount=overdue_by, unit="days", reference=limit.reference, warning=True
        )
    else:
        late = span.stop - due
        text += f"{late} {'day' if late == 1 else 'days'} late {until(timeline, span.reset)}"
        timeline.findings.add(
            limit.kind, text, item, timeline.date(due), amount=late, unit="days", reference=limit.reference
        )
