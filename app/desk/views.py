"""What the page's main screen shows of a scenario."""

from typing import cast

from maintplan.desk.answers import Overview, TimelineData, Verdict
from maintplan.desk.findings import finding_lines
from maintplan.desk.numbering import package_of
from maintplan.desk.scenario import Scenario
from maintplan.optimizer.runtime.result import OPTIMAL_GAP, relative_gap
from maintplan.output.plan.view_data import timeline_data
from maintplan.output.wording import label

_LINES_LISTED = 200


def overview(scenario: Scenario) -> Overview:
    """The timeline, the verdict and all else that is known of a step."""
    problem = scenario.problem
    step = scenario.step
    pinned = {(booking.aircraft, booking.period) for booking in problem.bookings}
    pinned |= {(problem.items[pin.item].aircraft, pin.period) for pin in problem.pins}
    visits = scenario.assessment.visits
    frozen = min(problem.replan.frozen_periods, problem.horizon.periods) if problem.replan else 0
    return Overview(
        timeline=_timeline(scenario),
        verdict=None if step.plan is None else _verdict(scenario),
        pinned=[index for index, visit in enumerate(visits) if (visit.aircraft, visit.first_period) in pinned],
        adjustments=step.adjustments,
        label=step.label,
        wasSearched=step.was_searched,
        effect=step.effect,
        lastLegalCost=step.last_legal_cost,
        held=step.held,
        events=list(step.events),
        today=step.today,
        frozenUntil=problem.horizon.last_day(frozen - 1).isoformat() if frozen else None,
        origin=step.origin,
        comparison=step.comparison,
        items=len(problem.items),
        hasExport=step.export_reading is not None,
        inputWarnings=[*step.warnings, *scenario.project.warnings],
        timeLimit=scenario.project.settings.time_limit,
    )


def _timeline(scenario: Scenario) -> TimelineData:
    timeline = timeline_data(scenario.problem, scenario.assessment)
    visits = range(len(scenario.assessment.visits))
    timeline["visits"]["count"] = [len(scenario.work_in(index)) for index in visits]
    timeline["visits"]["number"] = [package_of(scenario, index).number for index in visits]
    return cast(TimelineData, timeline)


def _verdict(scenario: Scenario) -> Verdict:
    assessment = scenario.assessment
    gap = relative_gap(assessment.objective, scenario.lower_bound) if assessment.legal else None
    violations, more_violations = finding_lines(scenario, assessment.violations, _LINES_LISTED)
    # An aircraft that must not fly matters more than any other warning.
    by_weight = sorted(assessment.warnings, key=lambda finding: finding.rule != "overdue")
    warnings, more_warnings = finding_lines(scenario, by_weight, _LINES_LISTED)
    return Verdict(
        legal=assessment.legal,
        objective=assessment.objective,
        moneySpent=assessment.criteria["cost"].amount,
        lowerBound=scenario.lower_bound,
        gap=gap,
        isProvenBest=gap is not None and gap <= OPTIMAL_GAP,
        parts=[(label(name), value) for name, value in assessment.parts.items()],
        groundHours=sum(assessment.downtime_hours.values()),
        failures=assessment.expected_failures,
        violationCount=len(assessment.violations),
        violations=violations,
        violationsNotListed=more_violations,
        warnings=warnings,
        warningsNotListed=more_warnings,
    )
