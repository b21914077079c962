"""The figures of any schedule, legal or not, as plain JSON values."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.timeline.assessment import Assessment, Finding
from maintplan.optimizer.analysis.assumptions import assumed_behaviours
from maintplan.optimizer.analysis.flying import MARGIN_STEPS, breakage_at, chance_of_overflight
from maintplan.output.plan.packages import skill_names
from maintplan.output.plan.tables import waits_table
from maintplan.writing.plain import plain
from maintplan.writing.table import finite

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
    "man_hours",
    "mean_yield",
    "waits",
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
        The keys of `SCHEDULE_FIGURES`, and the lists `violations`, `warnings` and `left_out`.
    """
    waits = waits_table(problem, assessment)
    yields = [planned.yield_ for planned in assessment.actions if planned.yield_ is not None]
    return {
        **summarise_assessment(assessment),
        "money_spent": _money_spent(problem, assessment),
        "visits_by_kind": _visits_by_kind(problem, assessment),
        "man_hours": _man_hours(problem, assessment),
        "mean_yield": finite(sum(yields) / len(yields)) if yields else None,
        "waits": [plain(dict(zip(waits.columns, row, strict=True))) for row in waits.rows()],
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
    return [asdict(task) for task in problem.left_out]


def _finding(finding: Finding) -> Summary:
    day = finding.date.isoformat() if finding.date else None
    return {**vars(finding), "date": day, "amount": finite(finding.amount)}


def _money_spent(problem: Problem, assessment: Assessment) -> Summary:
    """What is paid out, without any weight. Downtime and life used up are in the objective, but are not paid out."""
    total = assessment.criteria["cost"].amount
    failure_costs = np.array([item.failure.cost if item.failure else 0.0 for item in problem.items])
    on_failures = float(assessment.item_failures @ failure_costs)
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
    actions = Counter(assessment.visits[planned.visit].kind for planned in assessment.actions)
    lines = []
    for index, kind in enumerate(problem.visits):
        man_hours = [visit.man_hours for visit in assessment.visits if visit.kind == index]
        cap = finite(kind.max_man_hours)
        line = {
            "visit": kind.name,
            "visits": len(man_hours),
            "actions": actions[index],
            "man_hours": float(sum(man_hours)),
            "mean_share_of_cap": sum(man_hours) / (cap * len(man_hours)) if cap and man_hours else None,
        }
        lines.append(line)
    return lines


def _man_hours(problem: Problem, assessment: Assessment) -> Summary:
    visits = assessment.visits
    access_hours = [access.man_hours for access in problem.access]
    by_skill = {
        name: float(sum(visit.labour.get(skill, 0.0) for visit in visits))
        for skill, name in enumerate(skill_names(problem))
    }
    return {
        "total": float(sum(by_skill.values())),
        "access": float(sum(access_hours[index] for visit in visits for index in visit.access)),
        "by_skill": by_skill,
    }
