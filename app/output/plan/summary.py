"""The figures of a run, as `summary.json` holds them. All other outputs take theirs from here."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.analysis.what_if import WhatIf
from maintplan.optimizer.runtime.result import Outcome
from maintplan.output.plan.accounting import count_rows
from maintplan.output.plan.schedule_summary import (
    SCHEDULE_FIGURES,
    Summary,
    all_warnings,
    left_out_tasks,
    summarise_assessment,
    summarise_schedule,
)
from maintplan.output.plan.work import work_columns
from maintplan.writing.plain import plain
from maintplan.writing.table import finite

__all__ = ["FORMAT_VERSION", "Summary", "summarise", "summarise_assessment", "summarise_schedule"]

FORMAT_VERSION = 1  # of summary.json, and of the columns of the tables that are written with it

_FULL = 0.99  # of a capacity: labour is seldom used to its last hour, even where no other work would fit


def summarise(outcome: Outcome, warnings: Sequence[str] = (), what_if: WhatIf | None = None) -> Summary:
    """Give every figure of a run.

    Args:
        outcome: The solver's answer, with or without a plan.
        warnings: The warnings from reading the input.
        what_if: The results of short replans, if any were made.

    Returns:
        Plain JSON values, under the same keys for every run. A figure that the run does not have is None.
    """
    problem = outcome.problem
    assessment = outcome.assessment
    diagnosis = outcome.diagnosis
    horizon = problem.horizon
    schedule = summarise_schedule(problem, assessment) if assessment else {}
    bound = finite(outcome.lower_bound)
    has_gap = assessment is not None and bound is not None
    return {
        "version": FORMAT_VERSION,
        "name": problem.name or None,
        "status": outcome.status,
        "objective": schedule.get("objective"),
        "lower_bound": bound,
        "gap": finite(outcome.gap) if has_gap else None,
        "gap_amount": max(0.0, schedule["objective"] - bound) if has_gap else None,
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
            "actions": len(assessment.plan) if assessment else None,
            "visits": len(assessment.visits) if assessment else None,
            "visit_days": _visit_days(problem, assessment) if assessment else None,
        },
        **{key: schedule.get(key) for key in SCHEDULE_FIGURES},
        "saving": _saving_against_due_date(outcome),
        "saving_against_best_baseline": _saving_against_better_baseline(outcome),
        "baselines": _baselines(outcome),
        "resources": _resources(outcome, assessment, what_if) if assessment else [],
        "margin_steps": plain(what_if.margins) if what_if else None,
        "station_worth": {name: plain(worth) for name, worth in what_if.stations.items()} if what_if else None,
        "changes": _changes(problem, assessment) if assessment else None,
        "visits_changed": _visits_changed(problem, assessment) if assessment else None,
        "rows": schedule.get("rows") or count_rows(problem, None)._asdict(),
        "left_out": left_out_tasks(problem),
        "warnings": all_warnings(assessment.warnings if assessment else (), warnings),
        "notes": list(outcome.notes),
        "diagnosis": {"clash": list(diagnosis.clash), "relief": list(diagnosis.relief)} if diagnosis else None,
    }


def _visit_days(problem: Problem, assessment: Assessment) -> int:
    return sum((visit.last_day - problem.horizon.first_day(visit.first_period)).days + 1 for visit in assessment.visits)


def _saving_against_due_date(outcome: Outcome) -> Summary | None:
    if outcome.assessment is None or outcome.baseline is None:
        return None
    baseline = float(outcome.baseline.objective)
    amount = baseline - float(outcome.assessment.objective)
    return {"due_date_objective": baseline, "amount": amount, "share": amount / baseline if baseline > 0 else 0.0}


def _baselines(outcome: Outcome) -> dict[str, float | None]:
    """The objective of each simple plan; None where it was not made, or is not legal."""
    plans = {"due-date": outcome.baseline, "fixed-interval": outcome.fixed_interval_baseline}
    return {name: float(plan.objective) if plan else None for name, plan in plans.items()}


def _saving_against_better_baseline(outcome: Outcome) -> Summary | None:
    known = {name: objective for name, objective in _baselines(outcome).items() if objective is not None}
    if outcome.assessment is None or not known:
        return None
    name = min(known, key=known.__getitem__)
    amount = known[name] - float(outcome.assessment.objective)
    share = amount / known[name] if known[name] > 0 else 0.0
    return {"name": name, "objective": known[name], "amount": amount, "share": share}


def _resources(outcome: Outcome, assessment: Assessment, what_if: WhatIf | None) -> list[Summary]:
    lines = []
    for resource, load in zip(outcome.problem.resources, assessment.load, strict=True):
        prices = outcome.resource_prices.get(resource.name)
        line = {
            "name": resource.name,
            "use": float(load.sum()),
            "total_cap": finite(resource.total),
            "peak": float(load.max(initial=0)),
            "periods_full": int(np.sum((load > 0) & (load >= _FULL * resource.capacity))),
            "extra_use": float(np.sum(load - resource.capacity, where=load > resource.capacity + SLACK)),
            "shadow_price": None if prices is None else finite(sum(prices)),
            "worth_of_one_more": what_if.savings.get(resource.name) if what_if else None,
            "worth_noise": what_if.noise if what_if and resource.name in what_if.savings else None,
        }
        lines.append(line)
    return lines


def _changes(problem: Problem, assessment: Assessment) -> Summary | None:
    if problem.replan is None:
        return None
    kinds = [change.kind for change in work_columns(problem, assessment).changes]
    return {kind: kinds.count(kind) for kind in ("moved", "added", "dropped")}


def _visits_changed(problem: Problem, assessment: Assessment) -> list[Summary] | None:
    """The visits whose work keeps its day, but is now of another kind or at another station."""
    if problem.replan is None:
        return None
    counts = Counter(
        (change.new_period, problem.items[change.item].aircraft, change.old_visit, change.new_visit)
        for change in work_columns(problem, assessment).changes
        if change.old_period == change.new_period
    )
    return [
        {
            "aircraft": problem.aircraft[aircraft].id,
            "date": problem.horizon.first_day(period).isoformat(),
            "old": problem.visit_name(old),
            "new": problem.visit_name(new),
            "actions": actions,
        }
        for (period, aircraft, old, new), actions in counts.items()
        if period is not None and old is not None and new is not None
    ]
