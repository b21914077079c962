"""Cells that hold several names, each perhaps with an amount: `C, heavy`, or `ndt: 20, mech: 10`."""

import math
import re
from collections.abc import Collection

from maintplan.config.context import Names
from maintplan.reading import parse_number
from maintplan.reading.values.cells import CellError
from maintplan.reading.values.headers import header_key

_NONE = ("-", "--", "–", "—", "n/a", "none")
_NAME_THEN_AMOUNT = re.compile(
    r"(?P<name>.*[^\W\d].*?)\s*[:=]\s*(?P<amount>[-\d][\d.,]*)\s*(?:h|mh|hrs?)?", re.IGNORECASE
)
_AMOUNT_THEN_NAME = re.compile(r"(?P<amount>\d[\d.,]*)\s*(?:×\s*|x\s+)(?P<name>.+)")
_BETWEEN_AMOUNTS = re.compile(r"[;|\n]|,(?!\d)|(?<!\d),")  # a comma between digits belongs to a number
_BETWEEN_SKILLS = re.compile(r"\s*(?:[/+&]|\band\b|\s)\s*")
_ROUNDING = 0.051  # man-hours


def entries(text: str | None) -> list[str]:
    """The entries of a list in one cell."""
    parts = (entry.strip() for entry in re.split(r"[,;|\n]", (text or "").strip("[]")))
    return [entry for entry in parts if entry and entry.lower() not in _NONE]


def names_in(text: str | None, known: Names) -> tuple[str, ...]:
    """The names in a cell. Spaces and slashes part them only where that gives known names."""
    if text is None or known.get(text) is not None:
        return (text,) if text else ()
    names: list[str] = []
    for entry in entries(text):
        words = entry.replace("/", " ").split()
        is_several = known.get(entry) is None and all(known.get(word) is not None for word in words)
        names += words if is_several else [entry]
    return tuple(names)


def names_with_amounts(text: str) -> list[tuple[str, float | None]]:
    """The entries of a cell such as `pump, seal: 2` or `2 x seal`, with None for an amount that is not stated.

    Raises:
        CellError: If an amount is no number, or is negative.
    """
    found: list[tuple[str, float | None]] = []
    for entry in map(str.strip, _BETWEEN_AMOUNTS.split(text.strip("[]{}"))):
        if match := _NAME_THEN_AMOUNT.fullmatch(entry) or _AMOUNT_THEN_NAME.fullmatch(entry):
            amount = parse_number(match["amount"])
            if amount < 0:
                raise CellError(f"the amount of {match['name']} is negative", "Give 0 or more.")
            found.append((match["name"].strip(), amount))
        elif entry and entry.lower() not in _NONE:
            found.append((entry, None))
    return found


def states_amounts(text: str) -> bool:
    """Whether a cell gives an amount for a name, as in `ndt: 20`."""
    return any(_NAME_THEN_AMOUNT.fullmatch(entry.strip()) for entry in _BETWEEN_AMOUNTS.split(text.strip("[]{}")))


def man_hours_by_skill(skill: str | None, man_hours: float, known: Collection[str]) -> list[tuple[str | None, float]]:
    """Split the man-hours of an action among its skills.

    Args:
        skill: One skill, or each skill with its man-hours.
        man_hours: The whole, or 0 where it is not stated.
        known: The `header_key` of each name that is known to be one skill.

    Raises:
        CellError: If several skills come without their man-hours, or those do not add up to the whole.
    """
    if skill is None or header_key(skill) in known:
        return [(skill, man_hours)]
    parts = names_with_amounts(skill)
    if len(parts) == 1 and parts[0][1] is None:
        words = _BETWEEN_SKILLS.split(skill)
        limited = sum(header_key(word) in known for word in words if word)
        # "sheet metal" and "B1/B2" may be one skill. Beside a limited skill, a mark makes two of them.
        if limited < (2 if words == skill.split() and "and" not in words else 1):
            return [(skill, man_hours)]
        parts = [(word, None) for word in words if word]
    split = [(name, amount) for name, amount in parts if amount is not None]
    total = math.fsum(amount for _, amount in split)
    if not parts or not (man_hours or split):
        return [(None, man_hours)]
    if len(split) < len(parts):
        example = ", ".join(f"{name}: {man_hours / len(parts) or 1:.3g}" for name, _ in parts)
        message = f"'{skill}' names several skills, but not the man-hours of each"
        raise CellError(message, f"Give each its own, as in '{example}'.")
    if man_hours and abs(total - man_hours) > _ROUNDING:
        raise CellError(f"the skills have {total:g} man-hours in all, but man_hours says {man_hours:g}", "Correct one.")
    return [*split]
