"""The figures of a run, as `summary.json` holds them. The reports take theirs from here."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.constraints.timeline.assessment import Assessment, Finding
from maintplan.optimizer.runtime.result import Outcome
from maintplan.output.plan.tables import changes_table
from maintplan.writing.table import finite

FORMAT_VERSION = 1  # of summary.json, and of the columns of the tables that are written with it
Summary = dict[str, Any]

_FULL = 0.99  # labour is seldom used to its last hour, even where no other job would fit
_ASSESSED = ("objective", "criteria", "cost_by_part", "downtime_hours", "expected_failures")


def summarise(outcome: Outcome, warnings: Sequence[str] = ()) -> Summary:
    """Plain JSON values under the same keys for every run. `warnings` are those from reading the input."""
    problem = outcome.problem
    assessment = outcome.assessment
    diagnosis = outcome.diagnosis
    horizon = problem.horizon
    assessed = summarise_assessment(assessment) if assessment else dict.fromkeys(_ASSESSED)
    found: list[Summary] = assessed.get("warnings") or []
    known = {warning["message"] for warning in found}
    return {
        "version": FORMAT_VERSION,
        "status": outcome.status,
        "objective": assessed["objective"],
        "lower_bound": finite(outcome.lower_bound),
        "gap": finite(outcome.gap) if finite(outcome.lower_bound) is not None else None,
        "method": outcome.settings.method,
        "seed": outcome.settings.seed,
        "seconds": round(float(outcome.seconds), 3),
        "time_limit": finite(outcome.settings.time_limit),
        "cancelled": outcome.cancelled,
        "horizon": {
            "start": horizon.start.isoformat(),
            "end": horizon.last_day(horizon.periods - 1).isoformat(),
            "periods": horizon.periods,
            "days_per_period": horizon.days_per_period,
        },
        "counts": {
            "aircraft": len(problem.aircraft),
            "items": len(problem.items),
            "actions": len(assessment.actions) if assessment else None,
            "visits": len(assessment.visits) if assessment else None,
            "visit_days": _visit_days(problem, assessment) if assessment else None,
        },
        **{key: assessed[key] for key in _ASSESSED},
        "saving": _saving(outcome),
        "resources": _resources(outcome, assessment) if assessment else [],
        "changes": _changes(problem, assessment) if assessment else None,
        "warnings": found + [_finding(Finding("input", text)) for text in warnings if text not in known],
        "notes": list(outcome.notes),
        "diagnosis": {"clash": list(diagnosis.clash), "relief": list(diagnosis.relief)} if diagnosis else None,
    }


def summarise_assessment(assessment: Assessment) -> Summary:
    """What the checker says of any schedule, legal or not."""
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


def _finding(finding: Finding) -> Summary:
    day = finding.date.isoformat() if finding.date else None
    return {**vars(finding), "date": day, "amount": finite(finding.amount)}


def _visit_days(problem: Problem, assessment: Assessment) -> int:
    return sum((visit.last_day - problem.horizon.first_day(visit.first_period)).days + 1 for visit in assessment.visits)


def _saving(outcome: Outcome) -> Summary | None:
    if outcome.assessment is None or outcome.baseline is None:
        return None
    baseline = float(outcome.baseline.objective)
    amount = baseline - float(outcome.assessment.objective)
    return {"due_date_objective": baseline, "amount": amount, "share": amount / baseline if baseline > 0 else 0.0}


def _resources(outcome: Outcome, assessment: Assessment) -> list[Summary]:
    lines = []
    for resource, load in zip(outcome.problem.resources, assessment.load, strict=True):
        prices = outcome.resource_prices.get(resource.name)
        lines.append(
            {
                "name": resource.name,
                "use": float(load.sum()),
                "total_cap": finite(resource.total),
                "peak": float(load.max(initial=0)),
                "periods_full": int(np.sum((load > 0) & (load >= _FULL * resource.capacity))),
                "extra_use": float(np.sum(load - resource.capacity, where=load > resource.capacity + SLACK)),
                "worth_of_one_more": None if prices is None else finite(sum(prices)),
            }
        )
    return lines


def _changes(problem: Problem, assessment: Assessment) -> Summary | None:
    if problem.replan is None:
        return None
    kinds = changes_table(problem, assessment).columns["change"]
    return {kind: kinds.count(kind) for kind in ("moved", "added", "dropped")}
