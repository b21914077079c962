"""A defect or maintenance log as it was written, and the words for its events."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from maintplan.models.events.cleaning import name_key
from maintplan.models.events.histories import FAILURE, REPLACE
from maintplan.models.events.usage import UsageClock
from maintplan.reading import Table

ACTIONS = ("inspect", "repair", REPLACE)  # lightest first
START = "start"
END = "end"

WORDS = {
    FAILURE: "failure, failed, fail, fault, defect, unscheduled removal, 1, -1, true, yes",
    REPLACE: "replace, replaced, replacement, overhaul, overhauled, renewal, scheduled removal",
    "repair": "repair, repaired",
    "inspect": "inspect, inspected, inspection, check",
    START: "start, entry",
    END: "end, censored, retired, 0, false, no",
}
MEANINGS = {name_key(word): meaning for meaning, words in WORDS.items() for word in words.split(", ")}


class Entry(NamedTuple):
    """One usable row of a log."""

    aircraft: int
    at: float  # the day's ordinal, or the age
    what: str
    row: int  # counted on through the second log


@dataclass(frozen=True, eq=False)
class Log:
    """The entries of a log, with the tables that they came from."""

    tables: Sequence[Table]  # the log, and that of replacements if there is one
    fleet: Table | None
    aircraft: Mapping[str, int]
    entries: Mapping[str, Sequence[Entry]]  # by component; under "" the starts and ends of whole aircraft
    reports: Sequence[tuple[str, str, float | None]]  # each failure as read: component, aircraft, day or age
    dated: bool
    unit: str | None
    usage: UsageClock
    part_ages: Mapping[int, float]  # by the row of a start

    def source_of(self, row: int) -> tuple[Table, int]:
        """The table of an entry's row, and its row there."""
        first = len(self.tables[0])
        return (self.tables[0], row) if row < first else (self.tables[1], row - first)


def meaning_of(action: str) -> str | None:
    """Which of inspect, repair and replace an action's name stands for, if any."""
    meaning = MEANINGS.get(name_key(action))
    return meaning if meaning in ACTIONS else None
