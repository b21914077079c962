"""Collects the violations and warnings of one flight of a plan."""

from datetime import date

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item
from maintplan.constraints.timeline.assessment import Finding


def figure(value: float) -> str:
    """A number as a planner would write it, which never rounds a small excess to 0."""
    return f"{value:.3g}" if abs(value) < 1 else f"{value:,.2f}".rstrip("0").rstrip(".")


def with_reference(text: str, reference: str) -> str:
    return f"{text} ({reference})" if reference else text


class Findings:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.violations: list[Finding] = []
        self.warnings: list[Finding] = []

    def add(
        self,
        rule: str,
        text: str,
        subject: Item | int | None,
        day: date | None,
        amount: float = 1.0,
        unit: str = "actions",
        reference: str = "",
        *,
        warning: bool = False,
    ) -> None:
        """Record a finding about an item, an aircraft (by its index) or the whole fleet (None)."""
        component = subject.component if isinstance(subject, Item) else ""
        index = subject.aircraft if isinstance(subject, Item) else subject
        aircraft = "" if index is None else self._problem.aircraft[index].id
        name = f"{aircraft} {component}".strip()
        sentence = f"{name}: {text}" if name else text
        finding = Finding(
            rule=rule,
            message=with_reference(sentence, reference) + ".",
            aircraft=aircraft,
            component=component,
            date=day,
            amount=float(amount),
            unit=unit,
            reference=reference,
        )
        (self.warnings if warning else self.violations).append(finding)


def by_date(findings: list[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda finding: finding.date or date.max))
