"""The checker's findings as lines for a planner."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from maintplan.constraints.timeline.assessment import Finding, Visit
from maintplan.constraints.timeline.findings import figure
from maintplan.desk.answers import FindingLine, iso
from maintplan.desk.scenario import Scenario
from maintplan.output.wording import counted

_OF_A_RESOURCE = ("capacity", "extra_capacity")
_DAYS_APART = 14  # A resource's findings that lie no further apart make one line.


def finding_lines(scenario: Scenario, findings: Sequence[Finding], most: int) -> tuple[list[FindingLine], int]:
    """Word some findings, which are in order of date.

    Args:
        scenario: The scenario that they were found in.
        findings: Its violations, or its warnings.
        most: How many lines to give.

    Returns:
        The first lines, and the number of the others.
    """
    groups: list[list[Finding]] = []
    open_groups: defaultdict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        group = open_groups[finding.rule, finding.unit] if finding.rule in _OF_A_RESOURCE else []
        if group and (_day(finding) - _day(group[-1])).days <= _DAYS_APART:
            group.append(finding)
        else:
            groups.append([finding])
            open_groups[finding.rule, finding.unit] = groups[-1]
    return [_line(scenario, group) for group in groups[:most]], max(0, len(groups) - most)


def visits_behind(scenario: Scenario, findings: Sequence[Finding]) -> list[int]:
    """The visits that use a resource on the days of its findings, in order of time."""
    problem = scenario.problem
    names = [resource.name for resource in problem.resources]
    short = {
        (names.index(finding.unit), problem.horizon.period_of(_day(finding)))
        for finding in findings
        if finding.rule in _OF_A_RESOURCE and finding.unit in names
    }
    behind = []
    for index, visit in enumerate(scenario.assessment.visits):
        resources = {resource for resource, period in short if visit.first_period <= period <= visit.last_period}
        if resources and resources & _used(scenario, index, visit):
            behind.append(index)
    return sorted(behind, key=lambda index: scenario.visit(index).first_period)


def _used(scenario: Scenario, index: int, visit: Visit) -> set[int | None]:
    problem = scenario.problem
    used = {*problem.visits[visit.kind].uses, *(problem.staff(visit.kind, skill) for skill in visit.labour)}
    return used.union(*(problem.items[work.item].actions[work.action].uses for work in scenario.work_in(index)))


def _line(scenario: Scenario, group: Sequence[Finding]) -> FindingLine:
    first = group[0]
    message = first.message
    if len(group) > 1:
        scale = scenario.problem.horizon.days_per_period
        when = f"{counted(len(group), 'day' if scale == 1 else 'period')} from {first.date} to {group[-1].date}"
        what = "over its capacity" if first.rule == "capacity" else "paid for above its capacity"
        message = f"{first.unit} is {what} on {when}, by up to {figure(max(each.amount for each in group))}."
    visits = visits_behind(scenario, group) if first.rule in _OF_A_RESOURCE else []
    return FindingLine(message=message, aircraft=first.aircraft, date=iso(first.date), visits=visits)


def _day(finding: Finding) -> date:
    return finding.date or date.max
