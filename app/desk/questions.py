"""Answers about tasks: the search of the plan, the due list, and a visit's work package."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from typing import Any, Literal

from pydantic import Field

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import CYCLES, DAYS, HOURS, Item, Limit, Usage
from maintplan.constraints.problem.plan import Work
from maintplan.constraints.timeline.assessment import Due
from maintplan.constraints.timeline.findings import figure, limit_name
from maintplan.desk.answers import DueLine, DuePage, Found, Package, PackageTask, iso
from maintplan.desk.numbering import package_of
from maintplan.desk.scenario import Scenario
from maintplan.output.plan.accounting import count_rows, is_closed, rows_sentence
from maintplan.output.plan.amounts import amounts_text
from maintplan.output.plan.packages import skill_names
from maintplan.reading.fields import Day, Spec
from maintplan.writing.table import finite

_UNITS = {"hours": "FH", "cycles": "FC"}
_STATES = {"new": "never: it is new", "never_done": "never", "terminated": "ended for good"}


class DueQuery(Spec):
    """Which lines of the due list to give."""

    text: str = Field("", max_length=200)
    show: Literal["all", "planned", "unplanned"] = "all"
    until: Day | None = None
    sort: Literal["due", "aircraft", "task", "governs", "planned", "daysToSpare"] = "due"
    descending: bool = False
    limit: int = Field(100, ge=1, le=5000)


def find(scenario: Scenario, text: str) -> Found:
    """Search the plan. The words may come in any order, and each may be an aircraft, a type or part of a task."""
    fleet, words = _parsed(scenario.problem, text)
    if not words:
        return Found(aircraft=fleet, visits=None, actions=0, items=0, words=[])
    items = scenario.problem.items
    matching = {aircraft: _matching(scenario, aircraft, words) for aircraft in fleet}
    work = [
        each
        for aircraft, own in matching.items()
        for each in (scenario.work[aircraft] if own else ())
        if each.item in own and all(word in _keywords(items[each.item], [each.action]) for word in words)
    ]
    return Found(
        aircraft=[aircraft for aircraft in fleet if matching[aircraft]],
        visits=sorted({scenario.visit_of(each) for each in work}),
        actions=len(work),
        items=sum(map(len, matching.values())),
        words=words,
    )


def due_list(scenario: Scenario, query: DueQuery) -> DuePage:
    """Each limit as it stands today, or on the first day, whether or not the plan has work for it."""
    problem = scenario.problem
    fleet, words = _parsed(problem, query.text)
    lines: list[Due] = []
    for aircraft in fleet:
        if matching := _matching(scenario, aircraft, words):
            due = [line for line in _due_today(scenario, aircraft) if line.item in matching]
            lines += [*due, *_without_limits(scenario, aircraft, matching - {line.item for line in due})]
    if query.show != "all":
        lines = [line for line in lines if (line.planned is None) == (query.show == "unplanned")]
    if query.until:
        lines = [line for line in lines if line.due and line.due <= query.until]
    key = _sort_key(problem, query.sort)
    known = sorted((line for line in lines if key(line) is not None), key=key, reverse=query.descending)
    shown = [*known, *(line for line in lines if key(line) is None)][: query.limit]
    planned: defaultdict[int, list[Work]] = defaultdict(list)
    for aircraft in {problem.items[line.item].aircraft for line in shown}:
        for work in scenario.work[aircraft]:
            planned[work.item].append(work)
    rows = "" if query.text else rows_sentence(count_rows(problem, scenario.assessment)._asdict())
    return DuePage(lines=[_due_line(scenario, line, planned[line.item]) for line in shown], count=len(lines), rows=rows)


def work_package(scenario: Scenario, index: int) -> Package:
    """A visit's work, with the reason for each task. Raises an `InputError` if there is no such visit."""
    problem = scenario.problem
    visit = scenario.visit(index)
    skills = skill_names(problem)
    inside = {work[:3] for work in scenario.work_in(index)}
    tasks = []
    for planned in scenario.explanation(visit.aircraft).actions:
        if planned.work[:3] not in inside:
            continue
        item = problem.items[planned.work.item]
        action = item.actions[planned.work.action]
        task = PackageTask(
            item=int(planned.work.item),
            component=item.component,
            title=item.title,
            action=action.name,
            reason=planned.driver,
            due=iso(planned.due),
            dueAt=_totals_text(scenario, visit.aircraft, planned.due_at),
            share=finite(planned.yield_),
            manHours=action.man_hours,
            cost=action.cost,
            keywords=_keywords(item, [planned.work.action]),
        )
        tasks.append(task)
    number, revision, stamp = package_of(scenario, index)
    return Package(
        number=number,
        revision=revision,
        stamp=stamp,
        cost=visit.cost(problem) + sum(task["cost"] for task in tasks),
        manHours=visit.man_hours,
        findings=visit.findings_man_hours,
        cap=finite(problem.visits[visit.kind].max_man_hours),
        labour=[(skills[skill], hours) for skill, hours in sorted(visit.labour.items())],
        access=[problem.access[opened].name for opened in sorted(visit.access)],
        tasks=tasks,
    )


def _parsed(problem: Problem, text: str) -> tuple[list[int], list[str]]:
    """The aircraft that a search names, or else all, and its words that are about work."""
    wanted = " ".join(text.lower().split())
    fleet = list(range(len(problem.aircraft)))
    names = [f"{aircraft.id} {aircraft.type}".lower() for aircraft in problem.aircraft]
    for own in ([each.id.lower() for each in problem.aircraft], [each.type.lower() for each in problem.aircraft]):
        named = [index for index in fleet if own[index] and f" {own[index]} " in f" {wanted} "]
        for index in named:
            wanted = f" {wanted} ".replace(f" {own[index]} ", " ").strip()
        fleet = named or fleet
    # What is being typed may be part of a registration. If it is part of a task's name too, that wins.
    partly = [index for index in fleet if wanted in names[index]] if len(fleet) == len(names) else []
    if partly and not any(wanted in item.component.lower() for item in problem.items):
        return partly, []
    return fleet, wanted.split()


def _matching(scenario: Scenario, aircraft: int, words: Sequence[str]) -> set[int]:
    items = scenario.problem.items
    matching = set(scenario.items[aircraft])
    if words:
        keywords = {index: _keywords(items[index], range(len(items[index].actions))) for index in matching}
        matching = {index for index in matching if all(word in keywords[index] for word in words)}
    return matching


def _keywords(item: Item, actions: Sequence[int]) -> str:
    """All that a search can find some actions of an item by, in lower case."""
    words = [item.component, item.title]
    if not item.is_task:
        words += [item.actions[action].name for action in actions]
    for limit in item.limits:
        if (limit.reference or limit.kind == "directive") and not (limit.reset_by | limit.ended_by).isdisjoint(actions):
            words += [limit.reference, f"directive {limit.name}" if limit.kind == "directive" else ""]
    return " ".join(words).lower()


def _due_today(scenario: Scenario, aircraft: int) -> list[Due]:
    """A limit that was reset before today is due when the plan's next work on its item is."""
    explanation = scenario.explanation(aircraft)
    horizon = scenario.problem.horizon
    today = horizon.first_day(scenario.past_periods)
    coming = [each for each in reversed(explanation.actions) if each.work.period >= scenario.past_periods]
    following = {each.work.item: each for each in coming}
    lines = []
    for line in explanation.due:
        if line.planned and line.planned < today:
            later = following.get(line.item)
            line = Due(line.item, line.rule, None, None)
            if later:
                day = horizon.first_day(later.work.period)
                line = line._replace(due=later.due, planned=day, unit=later.unit, due_at=later.due_at)
        lines.append(line)
    return lines


def _without_limits(scenario: Scenario, aircraft: int, items: set[int]) -> list[Due]:
    first = {work.item: work.period for work in reversed(scenario.work[aircraft]) if work.item in items}
    day_of = scenario.problem.horizon.first_day
    return [
        Due(
            item,
            "closed" if is_closed(scenario.problem.items[item]) else "no limit",
            None,
            day_of(first[item]) if item in first else None,
        )
        for item in sorted(items)
    ]


def _sort_key(problem: Problem, column: str) -> Callable[[Due], Any]:
    keys: dict[str, Callable[[Due], Any]] = {
        "due": lambda line: line.due,
        "aircraft": lambda line: problem.aircraft[problem.items[line.item].aircraft].id,
        "task": lambda line: problem.items[line.item].component,
        "governs": lambda line: line.unit or None,
        "planned": lambda line: line.planned,
        "daysToSpare": _days_to_spare,
    }
    return keys[column]


def _days_to_spare(line: Due) -> int | None:
    return (line.due - line.planned).days if line.due and line.planned else None


def _due_line(scenario: Scenario, line: Due, own: Iterable[Work]) -> DueLine:
    problem = scenario.problem
    item = problem.items[line.item]
    named = [limit for limit in item.limits if line.rule.startswith(limit_name(limit))]
    limit = max(named, key=lambda each: len(limit_name(each)), default=None)
    resets = [work.period for work in own if limit is None or work.action in limit.reset_by | limit.ended_by]
    past = [scenario.date_of(period) for period in resets if period < scenario.past_periods]
    coming = {scenario.date_of(period) for period in resets if period >= scenario.past_periods}
    if line.planned and line.planned >= problem.horizon.first_day(scenario.past_periods):
        coming.add(line.planned.isoformat())  # It may be that of a task that satisfies this one.
    return DueLine(
        aircraft=problem.aircraft[item.aircraft].id,
        task=item.component,
        title=item.title,
        rule=line.rule,
        interval=interval_text(problem, limit) if limit else "",
        governs="calendar" if line.unit == "days" else line.unit.replace("_", " "),
        due=iso(line.due),
        dueAt=_totals_text(scenario, item.aircraft, line.due_at),
        lastDone=past[-1] if past else _last_done_text(scenario, line.item, limit),
        planned=sorted(coming),
        daysToSpare=_days_to_spare(line),
    )


def interval_text(problem: Problem, limit: Limit) -> str:
    """A limit's interval as a programme writes it, with any extension."""
    text = amounts_text(problem.counters, limit.repeat, limit.repeat_months, later=limit.later) or "once"
    if extension := limit.extension:
        amount = amounts_text(problem.counters, extension.amount, extension.months)
        text += f"; extended by {amount} ({extension.reference})"
    return text


def _totals_text(scenario: Scenario, aircraft: int, flown: Usage | None) -> str:
    """An aircraft's hours and cycles after some flying from the first day, or that flying if it has no totals."""
    texts = []
    for unit in (HOURS, CYCLES) if flown else ():
        total = scenario.project.totals[aircraft][unit]
        name = _UNITS[scenario.problem.counters[unit]]
        if flown and math.isfinite(flown[unit]):
            # Rounded down, so that the printed figure is never past the limit.
            amount = math.floor((total or 0.0) + flown[unit] + 1e-6)
            texts.append(f"{amount:,} {name}" + (" after the first day" if total is None else ""))
    return ", ".join(texts)


def _last_done_text(scenario: Scenario, index: int, limit: Limit | None) -> str:
    problem = scenario.problem
    item = problem.items[index]
    action = item.actions[min(limit.reset_by, default=0) if limit else 0]
    is_directive = limit is not None and limit.kind == "directive"
    state = scenario.project.states[index].get(limit.name if limit and is_directive else action.name)
    if state in _STATES:
        return _STATES[state]
    since = limit.since if limit and is_directive else action.since
    aircraft = problem.aircraft[item.aircraft]
    texts = []
    if math.isfinite(since[DAYS]):
        texts.append(str(problem.horizon.start + timedelta(days=aircraft.first_day(problem.horizon) - since[DAYS])))
    for unit in (HOURS, CYCLES):
        total = scenario.project.totals[item.aircraft][unit]
        name = _UNITS[problem.counters[unit]]
        if math.isfinite(since[unit]) and total is None:
            texts.append(f"{figure(since[unit])} {name} before the first day")
        elif math.isfinite(since[unit]) and total is not None:
            texts.append(f"at {figure(total - since[unit])} {name}")
    return ", ".join(texts) or "not stated"
