"""Searches for the least that still passes a test. Each gives a passing answer however early the test gives up."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Element = TypeVar("Element")


def fewest(
    elements: Sequence[Element], passes: Callable[[list[Element]], bool], stop: Callable[[], bool]
) -> list[Element]:
    """A subset that passes, and from which no one element can go. The whole must pass. Earlier elements go first."""
    kept = list(range(len(elements)))
    blocks = [range(len(elements))]
    while blocks and not stop():
        block = blocks.pop()
        rest = [position for position in kept if position not in block]
        if block and passes([elements[position] for position in rest]):
            kept = rest
        elif len(block) > 1:
            blocks += [block[len(block) // 2 :], block[: len(block) // 2]]
    return [elements[position] for position in kept]


def doubling(low: int, high: int, passes: Callable[[int], bool]) -> int:
    """The first of `low`, twice that, and so on, that passes; or else `high`. For tests that are quicker when small."""
    while low < high and not passes(low):
        low *= 2
    return min(low, high)


def least(low: int, high: int, passes: Callable[[int], bool]) -> int:
    """The least number from `low` to `high` that passes. `high` must, and so must all above one that does."""
    while low < high:
        middle = (low + high) // 2
        if passes(middle):
            high = middle
        else:
            low = middle + 1
    return high
