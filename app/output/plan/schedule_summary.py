"""The figures of any schedule, legal or not, as plain JSON values."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.assessment import Finding
from maintplan.optimizer.analysis.assumptions import assumed_behaviours
from maintplan.optimizer.analysis.flying import MARGIN_STEPS, breakage_at, chance_of_overflight
from maintplan.output.plan.accounting import count_rows, extensions_table
from maintplan.output.plan.management import budgets_table, spending_by_year
from maintplan.output.plan.packages import skill_names
from maintplan.output.plan.tables import waits_table
from maintplan.output.plan.work import work_columns
from maintplan.writing.plain import plain
from maintplan.writing.table import OutputTable, finite

Summary = dict[str, Any]

# The figures that a run with no plan has as null.
SCHEDULE_FIGURES = (
    "objective",
    "money_spent",
    "criteria",
    "cost_by_part",
    "downtime_hours",
    "expected_failures",
    "visits_by_kind",
    "stations",
    "spent_by_year",
    "budgets",
    "pools",
    "man_hours",
    "mean_yield",
    "waits",
    "extensions",
    "more_flying",
    "assumed_behaviour",
)


def summarise_schedule(problem: Problem, assessment: Assessment, warnings: Iterable[str] = ()) -> Summary:
    """Give every figure that follows from the checker's account of a schedule.

    Args:
        problem: The problem that the schedule is for.
        assessment: The checker's account of the schedule.
        warnings: The warnings from reading the input.

    Returns:
        The keys of `SCHEDULE_FIGURES`, `rows`, and the lists `violations`, `warnings` and `left_out`.
    """
    yields = assessment.reasons.used
    yields = yields[~np.isnan(yields)]
    return {
        **summarise_assessment(assessment),
        "money_spent": _money_spent(problem, assessment),
        "visits_by_kind": _visits_by_kind(problem, assessment),
        "stations": _stations(problem, assessment),
        "spent_by_year": {str(year): spent for year, spent in spending_by_year(problem, assessment).items()},
        "budgets": _lines(budgets_table(problem, assessment)),
        "pools": _pools(problem, assessment),
        "man_hours": _man_hours(problem, assessment),
        "mean_yield": finite(yields.mean()) if len(yields) else None,
        "waits": _lines(waits_table(problem, assessment)),
        "extensions": _lines(extensions_table(problem, assessment)),
        "rows": count_rows(problem, assessment)._asdict(),
        "more_flying": _more_flying(problem, assessment),
        "assumed_behaviour": plain(assumed_behaviours(problem, assessment)),
        "warnings": all_warnings(assessment.warnings, warnings),
        "left_out": left_out_tasks(problem),
    }


def summarise_assessment(assessment: Assessment) -> Summary:
    """The checker's own figures and findings, which need nothing of the problem."""
    downtime = {part: finite(hours) for part, hours in assessment.downtime_hours.items()}
    return {
        "objective": finite(assessment.objective),
        "criteria": {
            name: {"amount": finite(line.amount), "weight": finite(line.weight), "value": finite(line.value)}
            for name, line in assessment.criteria.items()
        },
        "cost_by_part": {part: finite(cost) for part, cost in assessment.parts.items()},
        "downtime_hours": {"total": finite(sum(assessment.downtime_hours.values())), **downtime},
        "expected_failures": finite(assessment.expected_failures),
        "violations": [_finding(finding) for finding in assessment.violations],
        "warnings": [_finding(finding) for finding in assessment.warnings],
    }


def all_warnings(found: Iterable[Finding], from_input: Iterable[str]) -> list[Summary]:
    """The checker's warnings, then those from reading the input under the rule `input`, each once."""
    findings = list(found)
    known = {finding.message for finding in findings}
    findings += [Finding("input", text) for text in dict.fromkeys(from_input) if text not in known]
    return [_finding(finding) for finding in findings]


def left_out_tasks(problem: Problem) -> list[Summary]:
    """The name, title and interval of each task that the user chose not to plan."""
    return [{"task": task.task, "title": task.title, "interval": task.interval} for task in problem.left_out]


def _lines(table: OutputTable) -> list[Summary]:
    return [plain(dict(zip(table.columns, row, strict=True))) for row in table.rows()]


def _finding(finding: Finding) -> Summary:
    day = finding.date.isoformat() if finding.date else None
    return {**vars(finding), "date": day, "amount": finite(finding.amount)}


def _money_spent(problem: Problem, assessment: Assessment) -> Summary:
    """What is paid out, without any weight. Downtime and life used up are in the objective, but are not paid out."""
    total = assessment.criteria["cost"].amount
    failing = ((index, problem.items[index].failure) for index in np.flatnonzero(assessment.item_failures).tolist())
    on_failures = float(sum(assessment.item_failures[index] * failure.cost for index, failure in failing if failure))
    return {"total": finite(total), "planned_work": finite(total - on_failures), "failures": finite(on_failures)}


def _more_flying(problem: Problem, assessment: Assessment) -> Summary:
    """`bears` is None where no amount of flying breaks a rule."""
    breaks_first = []
    for span in assessment.headroom:
        item = problem.items[span.item]
        line = {
            "more_flying": float(span.share),
            "aircraft": problem.aircraft[item.aircraft].id,
            "component": item.component,
            "rule": span.rule,
            "unit": span.unit,
            "planned_date": plain(span.planned),
        }
        breaks_first.append(line)
    return {
        "margin": problem.flying_margin,
        "bears": breaks_first[0]["more_flying"] if breaks_first else None,
        "breaks_first": breaks_first,
        "chance_of_overflight": chance_of_overflight(problem, assessment),
        "steps": [breakage_at(problem, assessment, step)._asdict() for step in MARGIN_STEPS],
    }


def _visits_by_kind(problem: Problem, assessment: Assessment) -> list[Summary]:
    """A line for each kind of visit at each station."""
    entries = np.array([visit.kind for visit in assessment.visits], dtype=np.intp)
    actions = np.bincount(entries[work_columns(problem, assessment).visit], minlength=len(problem.visits))
    lines = []
    for index, kind in enumerate(problem.visits):
        visits = [visit for visit in assessment.visits if visit.kind == index]
        man_hours = float(sum(visit.man_hours for visit in visits))
        cap = finite(kind.max_man_hours)
        line = {
            "visit": kind.name,
            "station": problem.station_name(index) or None,
            "visits": len(visits),
            "days": sum(visit.days for visit in visits),
            "actions": int(actions[index]),
            "man_hours": man_hours,
            "findings_man_hours": float(sum(visit.findings_man_hours for visit in visits)),
            "mean_share_of_cap": man_hours / (cap * len(visits)) if cap and visits else None,
        }
        lines.append(line)
    return lines


def _stations(problem: Problem, assessment: Assessment) -> list[Summary]:
    lines = []
    for index, station in enumerate(problem.stations):
        visits = [visit for visit in assessment.visits if visit.station == index]
        line = {
            "name": station.name,
            "visits": len(visits),
            "ground_days": sum(visit.days for visit in visits if problem.visits[visit.kind].grounds),
            "cost": float(sum(visit.cost(problem) + visit.work_cost for visit in visits)),
            "man_hours": float(sum(visit.man_hours for visit in visits)),
            "findings_man_hours": float(sum(visit.findings_man_hours for visit in visits)),
        }
        lines.append(line)
    return lines


def _pools(problem: Problem, assessment: Assessment) -> list[Summary]:
    """A line for each spare that comes back from the shop, or that may be leased."""
    return [
        {
            "name": spare.name,
            "taken": float(assessment.spares_demand[index].sum()),
            "days_empty": int(np.sum(assessment.spares_stock[index] < 1 - SLACK)),
            "lease_days": float(assessment.lease_days[index]),
            "lease_cost": float(assessment.lease_days[index]) * (spare.lease_per_day or 0.0),
            "most_on_lease": float(assessment.spares_leased[index].max()),
        }
        for index, spare in enumerate(problem.spares)
        if spare.turnaround_days is not None or spare.lease_per_day is not None
    ]


def _man_hours(problem: Problem, assessment: Assessment) -> Summary:
    visits = assessment.visits
    access_hours = [access.man_hours for access in problem.access]
    by_skill = {
        name: float(sum(visit.labour.get(skill, 0.0) for visit in visits))
        for skill, name in enumerate(skill_names(problem))
    }
    return {
        "total": float(sum(by_skill.values())),
        "routine": float(sum(visit.routine_man_hours for visit in visits)),
        "findings": float(sum(visit.findings_man_hours for visit in visits)),
        "access": float(sum(access_hours[index] for visit in visits for index in visit.access)),
        "by_skill": by_skill,
    }
