"""What is worked out once for a problem, and shared with the problems that differ from it only elsewhere."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from maintplan.constraints.problem import Problem

Value = TypeVar("Value")

_WORTH_SHARING = 100  # items: for fewer, working it out again is quicker than looking for it


def once_for(*parts: str) -> Callable[[Callable[[Problem], Value]], Callable[[Problem], Value]]:
    """Remember a function of a problem that reads only these parts of it. Its value must not refer to the problem."""

    def remembering(function: Callable[[Problem], Value]) -> Callable[[Problem], Value]:
        known: WeakKeyDictionary[Problem, Value] = WeakKeyDictionary()

        def find(problem: Problem) -> Value:
            if len(problem.items) >= _WORTH_SHARING:
                for reference in known.keyrefs():  # a copy, as other threads may add to it
                    other = reference()
                    if other and all(getattr(other, part) is getattr(problem, part) for part in parts):
                        return known[other]
            return function(problem)

        @wraps(function)
        def remembered(problem: Problem) -> Value:
            if problem not in known:
                known[problem] = find(problem)
            return known[problem]

        return remembered

    return remembering
