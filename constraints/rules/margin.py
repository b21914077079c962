"""The flying margin: limits and floors must also hold when the fleet flies more than is stated."""

from dataclasses import replace

from maintplan.constraints.rules.floors import check_floors
from maintplan.constraints.rules.limits import check_limits
from maintplan.constraints.timeline.findings import figure
from maintplan.constraints.timeline.floor_spans import follow_floors
from maintplan.constraints.timeline.layout import Timeline
from maintplan.constraints.timeline.limit_spans import follow_limits


def check_margin(timeline: Timeline) -> None:
    """Report what breaks only with the extra flying. The limits and floors must have been checked."""
    margin = timeline.problem.flying_margin
    if not margin:
        return
    busier = timeline.with_more_flying(margin)
    check_limits(busier, follow_limits(busier))
    check_floors(busier, follow_floors(busier))
    violations = timeline.findings.violations
    broken_anyway = {(found.rule, found.aircraft, found.component) for found in violations}
    for found in busier.findings.violations:
        if (found.rule, found.aircraft, found.component) not in broken_anyway:
            message = f"With the margin of {figure(100 * margin)}% more flying, {found.message}"
            violations.append(replace(found, rule="margin", message=message))
