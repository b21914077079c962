"""What a diagnosis knows of a rule: its name, the problem without it, and the least way to ease it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from typing import Any, NamedTuple

from maintplan.constraints.problem import Problem
from maintplan.optimizer.diagnosis.reduction import Element
from maintplan.optimizer.diagnosis.wording import Line

HasPlan = Callable[[Problem], bool]


class Firmness(IntEnum):
    """Where either of two rules could give way, the less firm one does."""

    MARGIN = auto()
    PIN = auto()
    BAN = auto()
    FROZEN = auto()
    PRACTICE = auto()
    FLOOR = auto()
    INTERVAL = auto()
    MANDATORY = auto()


class Eased(NamedTuple):
    """A change to a rule in words, and the problem with that change."""

    text: str
    problem: Problem
    fleet_wide: str = ""  # names what was eased on every aircraft, so that a further easing can take this one's place


@dataclass(frozen=True, eq=False)
class Rule:
    """One rule as the user stated it."""

    line: Line
    drop: Callable[[Problem], Problem]
    # Given a problem that has a plan once the rule is dropped. None where this rule is never eased by itself.
    ease: Callable[[Problem, HasPlan], Eased] | None = None
    firmness: Firmness = Firmness.MANDATORY


def without(problem: Problem, rules: Iterable[Rule]) -> Problem:
    """The problem with these rules dropped."""
    for rule in rules:
        problem = rule.drop(problem)
    return problem


def swapped(elements: tuple[Element, ...], old: Element, *new: Element) -> tuple[Element, ...]:
    """With `old`, and anything equal to it, taken out and `new` put in its place."""
    return tuple(each for element in elements for each in (new if element == old else (element,)))


def with_item(problem: Problem, index: int, **changes: Any) -> Problem:
    """The problem with some fields of one item changed."""
    items = problem.items
    return replace(problem, items=(*items[:index], replace(items[index], **changes), *items[index + 1 :]))


def with_action(problem: Problem, index: int, number: int, **changes: Any) -> Problem:
    """The problem with some fields of one action changed."""
    actions = problem.items[index].actions
    return with_item(problem, index, actions=swapped(actions, actions[number], replace(actions[number], **changes)))
