"""Collects the violations and warnings of one check."""

from datetime import date

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item, Limit
from maintplan.constraints.timeline.assessment import Finding


def figure(value: float) -> str:
    """A number as a planner would write it, which never rounds a small excess to 0."""
    if abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def quantity(value: float, unit: str) -> str:
    """An amount with its unit, as in "1 day" and "2.5 days"."""
    text = figure(value)
    return f"{text} {unit.removesuffix('s') if text == '1' else unit}"


def with_article(name: str) -> str:
    """A name as in "a line", "an A" and "an HMV": capitals are read out letter by letter."""
    is_spelt = name[:1].isupper() and not name[1:2].islower()
    return f"{'an' if name[:1].upper() in tuple('AEFHILMNORSX8' if is_spelt else 'AEIO8') else 'a'} {name}"


def with_reference(text: str, reference: str) -> str:
    """The text, followed by the rule's reference in brackets if it has one."""
    return f"{text} ({reference})" if reference else text


def work_name(item: Item, action: int) -> str:
    """What to call an action in a sentence that has named its item already."""
    return "the task" if item.is_task else item.actions[action].name


def limit_name(limit: Limit) -> str:
    """What messages call a limit."""
    if limit.kind == "directive":
        return f"directive {limit.name}"
    if limit.kind == "life_limit":
        return "life limit"
    return "interval" if limit.name == "do" else f"{limit.name} interval"


class Findings:
    """What the rules have found so far."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.violations: list[Finding] = []
        self.warnings: list[Finding] = []
        self.grounded_until: dict[int, int] = {}  # by overdue aircraft: the period of its last overdue work

    def add(
        self,
        rule: str,
        text: str,
        subject: Item | int | None,
        day: date | None,
        *,
        amount: float = 1.0,
        unit: str = "actions",
        reference: str = "",
        warning: bool = False,
    ) -> None:
        """Record a violation or a warning.

        Args:
            rule: The rule's stable key.
            text: The sentence, without its subject and its full stop.
            subject: An item, an aircraft by its index, or None for the whole fleet.
            day: When it happens.
            amount: By how much the rule is broken.
            unit: The unit of that amount.
            reference: The user's own reference for the rule.
            warning: True where the plan is still legal.
        """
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
        if warning:
            self.warnings.append(finding)
        else:
            self.violations.append(finding)


def by_date(findings: list[Finding]) -> tuple[Finding, ...]:
    """The findings in order of date, with the undated ones last."""
    return tuple(sorted(findings, key=lambda finding: finding.date or date.max))
