"""What the page shows of a scenario, as JSON. Every verdict in it is the checker's."""

import time
from collections.abc import Sequence

from maintplan.constraints.checker import check
from maintplan.constraints.problem.items import Item
from maintplan.constraints.problem.parts import only
from maintplan.constraints.timeline.assessment import Finding, PlannedAction
from maintplan.desk.edits import moved_visit
from maintplan.desk.scenario import Scenario
from maintplan.desk.steps import Json
from maintplan.models.errors import InputError
from maintplan.optimizer.runtime.result import relative_gap
from maintplan.output.plan.packages import skill_names
from maintplan.output.plan.view_data import view_data
from maintplan.output.wording import label
from maintplan.writing.table import finite

_FINDINGS_LISTED = 200
_STARTS_SECONDS = 0.12  # A drop may have to wait this long for the worker.


def overview(scenario: Scenario) -> Json:
    """Describe a scenario for the page's main screen.

    Args:
        scenario: The scenario.

    Returns:
        The `timeline`, the `verdict` (None without a plan), the adjustments and pins, and the last step's `effect`.
    """
    problem = scenario.problem
    step = scenario.step
    pinned = {(booking.aircraft, booking.period) for booking in problem.bookings}
    pinned |= {(problem.items[pin.item].aircraft, pin.period) for pin in problem.pins}
    visits = scenario.assessment.visits
    return {
        "timeline": view_data(problem, scenario.assessment),
        "verdict": _verdict(scenario) if step.plan else None,
        "pinned": [index for index, visit in enumerate(visits) if (visit.aircraft, visit.first_period) in pinned],
        "adjustments": step.adjustments,
        "label": step.label,
        "effect": step.effect,
        "items": len(problem.items),
        "inputWarnings": list(scenario.project.warnings),
        "timeLimit": scenario.project.settings.time_limit,
    }


def work_package(scenario: Scenario, index: int) -> Json:
    """Describe one visit's work, in the form that the shared view draws.

    Args:
        scenario: The scenario.
        index: The visit.

    Returns:
        Its man-hours, cap, labour and access, and each task with its reason.

    Raises:
        InputError: There is no such visit.
    """
    problem = scenario.problem
    visit = scenario.visit(index)
    skills = skill_names(problem)
    inside = set(scenario.work_in(index))
    tasks = []
    for planned in _explained_work(scenario, visit.aircraft):
        if planned.work not in inside:
            continue
        item = problem.items[planned.work.item]
        action = item.actions[planned.work.action]
        task = {
            "item": int(planned.work.item),
            "component": item.component,
            "title": item.title,
            "action": action.name,
            "reason": planned.driver,
            "due": planned.due and planned.due.isoformat(),
            "yield": finite(planned.yield_),
            "manHours": action.man_hours,
            "cost": action.cost,
            "keywords": _keywords(item, planned.work.action),
        }
        tasks.append(task)
    return {
        "manHours": visit.man_hours,
        "cap": finite(problem.visits[visit.kind].max_man_hours),
        "labour": [[skills[skill], hours] for skill, hours in sorted(visit.labour.items())],
        "access": [problem.access[opened].name for opened in sorted(visit.access)],
        "tasks": tasks,
    }


def find(scenario: Scenario, text: str) -> Json:
    """Search a scenario by aircraft, type, task, title, directive or reference.

    Args:
        scenario: The scenario.
        text: What to look for, in any case. In "AC03 pump", the first word chooses the aircraft.

    Returns:
        The `aircraft` to show, the `visits` that hold matching work (None if only aircraft matched), the number of
        matching `actions`, and the text by which `work` was matched.
    """
    problem = scenario.problem
    wanted = text.strip().lower()
    names = [f"{aircraft.id} {aircraft.type}".lower() for aircraft in problem.aircraft]
    if named := [index for index, name in enumerate(names) if wanted in name]:
        return {"aircraft": named, "visits": None, "actions": None, "work": ""}
    first_word, _, rest = wanted.partition(" ")
    named = [index for index, aircraft in enumerate(problem.aircraft) if aircraft.id.lower() == first_word]
    if named:
        wanted = rest.strip()
    matches: dict[tuple[int, int], bool] = {}
    found = []
    for aircraft in named or range(len(names)):
        for work in scenario.work_by_aircraft[aircraft]:
            key = (work.item, work.action)
            if key not in matches:
                matches[key] = wanted in _keywords(problem.items[work.item], work.action)
            if matches[key]:
                found.append(work)
    aircraft_found = sorted({problem.items[work.item].aircraft for work in found})
    visits = sorted({scenario.visit_of(work) for work in found})
    return {"aircraft": aircraft_found, "visits": visits, "actions": len(found), "work": wanted}


def judge_starts(scenario: Scenario, index: int, periods: Sequence[int]) -> list[Json]:
    """Ask the checker what would happen if a visit started in other periods, with the same work.

    In a plan that breaks rules elsewhere, a start is `ok` if it leaves only the violations that are there both with
    and without the visit.

    Args:
        scenario: The scenario.
        index: The visit.
        periods: The starts to try, the most urgent first.

    Returns:
        The `period`, `ok` and a `text` for as many of the starts as can be judged in a moment, and at least for one.

    Raises:
        InputError: There is no such visit.
    """
    deadline = time.monotonic() + _STARTS_SECONDS
    aircraft = scenario.visit(index).aircraft
    inside = set(scenario.work_in(index))
    if not inside:
        return [
            {"period": period, "ok": None, "text": "An empty visit is checked when it is dropped."}
            for period in periods
        ]
    checked = scenario.checked_without_pins_on(index)
    elsewhere = set(checked.assessment.violations)
    if elsewhere:
        others = [work for work in scenario.work_by_aircraft[aircraft] if work not in inside]
        elsewhere &= set(checked.violations_with(aircraft, others))
    verdicts = []
    for period in periods:
        try:
            works, _ = moved_visit(scenario, index, period)
        except InputError as error:
            verdicts.append({"period": period, "ok": False, "text": str(error)})
            continue
        violations = checked.violations_with(aircraft, works)
        caused = [finding for finding in violations if finding not in elsewhere]
        if caused:
            text = caused[0].message + (f" And {len(caused) - 1:,} more." if len(caused) > 1 else "")
        else:
            text = "Breaks nothing, but the plan breaks rules elsewhere." if violations else "Legal."
        verdicts.append({"period": period, "ok": not caused, "text": text})
        if time.monotonic() > deadline:
            break
    return verdicts


def _explained_work(scenario: Scenario, aircraft: int) -> list[PlannedAction]:
    """One aircraft's actions with their reasons, which would take seconds to find for a large fleet."""
    items = [index for index, item in enumerate(scenario.problem.items) if item.aircraft == aircraft]
    positions = {index: position for position, index in enumerate(items)}
    plan = [work._replace(item=positions[work.item]) for work in scenario.work_by_aircraft[aircraft]]
    actions = check(only(scenario.problem, [aircraft], items), plan).actions
    return [planned._replace(work=planned.work._replace(item=items[planned.work.item])) for planned in actions]


def _verdict(scenario: Scenario) -> Json:
    assessment = scenario.assessment
    return {
        "legal": assessment.legal,
        "objective": assessment.objective,
        "moneySpent": assessment.criteria["cost"].amount,
        "lowerBound": scenario.lower_bound,
        "gap": relative_gap(assessment.objective, scenario.lower_bound) if assessment.legal else None,
        "parts": [[label(name), value] for name, value in assessment.parts.items()],
        "groundHours": sum(assessment.downtime_hours.values()),
        "failures": assessment.expected_failures,
        "violationCount": len(assessment.violations),
        "violations": _findings(assessment.violations),
        "warningCount": len(assessment.warnings),
        # An aircraft that must not fly matters more than any other warning.
        "warnings": _findings(sorted(assessment.warnings, key=lambda finding: finding.rule != "overdue")),
    }


def _findings(findings: Sequence[Finding]) -> list[Json]:
    return [
        {
            "rule": label(finding.rule),
            "message": finding.message,
            "aircraft": finding.aircraft,
            "date": finding.date and finding.date.isoformat(),
        }
        for finding in findings[:_FINDINGS_LISTED]
    ]


def _keywords(item: Item, action: int) -> str:
    """All that a search can find an action by, in lower case."""
    words = [item.component, item.title]
    if not item.is_task:
        words.append(item.actions[action].name)
    for limit in item.limits:
        if action in limit.reset_by | limit.ended_by:
            words += [limit.reference, f"directive {limit.name}" if limit.kind == "directive" else ""]
    return " ".join(words).lower()
