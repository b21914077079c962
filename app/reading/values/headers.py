"""Finding the header row, and the column that plays each role."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Protocol

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading.values.cells import Cell, cell_text, quoted, tidy

TITLE_ROWS = 50  # how far down a header is looked for
_HEADERS_LISTED = 30

# The roles that hold names. The dot in a name such as 32.40 says nothing about the decimal mark.
NAME_ROLES = ("id", "aircraft", "component", "action", "ata", "type", "task", "title", "name", "access", "reference")

_AIRCRAFT = "aircraft, aircraft id, tail, tail number, tail no, registration, reg, aircraft registration, a/c, a/c reg"
_AIRCRAFT += ", registry n number, борт, бортовой номер, вс"
# Only names that can mean nothing else: a wrong match would be a silent misread.
ALIASES = {
    role: names.split(", ")
    for role, names in {
        "aircraft": _AIRCRAFT,
        "id": _AIRCRAFT,
        "type": "aircraft type, a/c type, fleet type, тип, тип вс",
        "retires": "retirement, retirement date, retire date",
        "component": "component id, component name, comp, part, компонент, агрегат",
        "action": "action name, task, maintenance action, работа",
        "date": "datetime, date time, дата",
        "month": "месяц",
        "from": "from date, start, start date, first day",
        "to": "to date, end, end date, until, last day",
        "hours_per_day": "fh per day, fh/day, hours/day, hrs per day, hrs/day, daily hours, flight hours per day",
        "cycles_per_day": "fc per day, fc/day, cycles/day, daily cycles, flight cycles per day, landings per day",
        "hours_since": "fh since, hrs since, flight hours since",
        "cycles_since": "fc since, flight cycles since, landings since",
        "days_since": "dy since, calendar days since",
        "as_of": "as of date, as at, as at date, status date, date of status",
        "visit": "visit type, visit kind, kind of visit, type of visit",
        "ata": "ata code, ata chapter, jasc, jasc code",
    }.items()
}


@lru_cache(maxsize=2**16)
def header_key(header: str) -> str:
    """What is left of a header when letter case, spaces and punctuation are ignored."""
    return re.sub(r"[\W_]+", "", tidy(header).casefold()) or header


class Vocabulary(Protocol):
    """What a caller knows of headers beyond their lists."""

    def role_of(self, header: str) -> str | None:
        """The role that a header spells, if it can mean nothing else."""

    def unit_of(self, text: str) -> str | None:
        """The unit that a text names, such as the lower row of a header in two rows."""


@dataclass(frozen=True)
class Roles:
    """The columns that a caller looks for. `read_table` says what each field means."""

    required: Sequence[str]
    optional: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)  # headers that the user chose, by role
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    usual_aliases: bool = True
    fallbacks: Mapping[str, Sequence[str]] = field(default_factory=dict)
    lookalikes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    telltales: Mapping[str, Sequence[str]] = field(default_factory=dict)
    ignored: frozenset[str] = frozenset()  # the keys of the headers that the user wants passed over
    passed_over: frozenset[str] = (
        frozenset()
    )  # those listed for this very table, which not even a role's name outweighs
    vocabulary: Vocabulary | None = None
    flags: frozenset[str] = frozenset()  # the headers whose cells belie what the vocabulary makes of them

    def spelt_by(self, header: str) -> str | None:
        """The role that the vocabulary finds in a header, unless the user chose that role's column."""
        role = self.vocabulary.role_of(header) if self.vocabulary and header not in self.flags else None
        return role if role in self._keys and role not in self.columns else None

    def spellings(self, role: str) -> list[str]:
        """The headers that mean the role and nothing else."""
        return [role, *self.aliases.get(role, ()), *self._usual_aliases(role)]

    def _usual_aliases(self, role: str) -> list[str]:
        """Without those that the caller gave to some role, so that one header never plays two."""
        usual = ALIASES.get(role, ()) if self.usual_aliases else ()
        return [alias for alias in usual if header_key(alias) not in self._claimed]

    @cached_property
    def _claimed(self) -> set[str]:
        return {header_key(name) for names in (*self.aliases.values(), *self.fallbacks.values()) for name in names}

    @cached_property
    def _roles_by_key(self) -> dict[str, list[str]]:
        roles: dict[str, list[str]] = {}
        for role, choices in self._keys.items():
            for key in set().union(*choices):
                roles.setdefault(key, []).append(role)
        return roles

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.required, *self.optional, *self.columns]))

    @cached_property
    def essential(self) -> "Roles":
        """Without the optional ones, unless those are all there is."""
        return replace(self, optional=()) if self.required else self

    @cached_property
    def _keys(self) -> dict[str, list[set[str]]]:
        """For each role, the header keys that can stand for it, in order of preference."""
        return {
            role: [{header_key(self.columns[role])}]
            if role in self.columns
            else [
                {header_key(role)},
                *({header_key(alias)} for alias in self.aliases.get(role, ())),
                *({header_key(fallback)} for fallback in self.fallbacks.get(role, ())),
                set(map(header_key, self._usual_aliases(role))),
            ]
            for role in self.names
        }

    def score(self, row: Sequence[Cell]) -> int:
        """How many roles the row would serve as a header."""
        texts = {cell for cell in row if isinstance(cell, str) and len(cell) < 200}
        listed = {role for text in texts for role in self._roles_by_key.get(header_key(text), ())}
        return len(listed.union(filter(None, map(self.spelt_by, texts))))

    def bind(self, headers: Sequence[str], place: str) -> dict[str, int]:
        """The column of each role that has one."""
        keys = [header_key(header) for header in headers]
        bound: dict[str, int] = {}
        faults = []
        # A header that one role has by name is not open to another's aliases.
        named = {key for choices in self._keys.values() for key in choices[0]}
        chosen = set(map(header_key, self.columns.values()))
        listed = self._roles_by_key
        spelt = {key: self.spelt_by(header) for key, header in zip(keys, headers, strict=True) if key not in listed}
        for role, (own, *others) in self._keys.items():
            choices = [
                own if role in self.columns else own - chosen - (set() if role in self.required else self.passed_over)
            ]
            # Of several such, the first is read. `account_for` compares the others with it.
            others += [{key} for key, meant in spelt.items() if meant == role]
            taken = {keys[index] for index in bound.values()}
            choices += [choice - named - taken - self.ignored for choice in others]
            matches = ([index for index, key in enumerate(keys) if key in choice] for choice in choices)
            found = next(filter(None, matches), [])
            exact = [index for index in found if headers[index] == self.columns.get(role)]
            if len(exact or found) > 1:
                both = " and ".join(quoted(headers[index]) for index in found[:4])
                faults.append(Fault(place, f"the columns {both} each stand for {role}", "Remove or rename one."))
            elif found:
                bound[role] = (exact or found)[0]
            elif role in self.required or role in self.columns:
                faults.append(self._missing(role, headers, named, place))
        if faults:
            raise InputError(*faults)
        return bound

    def _missing(self, role: str, headers: Sequence[str], taken: set[str], place: str) -> Fault:
        wanted = self.columns.get(role, role)
        shown = [header for header in headers if header]
        guess = did_you_mean(wanted, [header[:60] for header in shown if header_key(header) not in taken])
        listed = ", ".join(map(quoted, shown[:_HEADERS_LISTED])) + (", ..." if len(shown) > _HEADERS_LISTED else ".")
        mend = f"Add it, name its header under `columns`, or rename one of: {listed}"
        if guess.startswith("Did"):
            mend = f"{guess} The headers are: {listed}"
        return Fault(place, f"there is no column '{wanted}'", mend)


def find_header(rows: Sequence[Sequence[Cell]], roles: Roles) -> int:
    """The first row that names the most roles; among equals, a full row goes before a title."""
    top = rows[:TITLE_ROWS]
    filled = [sum(cell != "" for cell in row) for row in top]
    usual = Counter(filled).most_common(1)[0][0]

    def score(row: Sequence[Cell]) -> int:
        # An entry such as "1487, failed" spells an optional role by chance.
        is_entry = not roles.essential.score(row) and any(cell_text(cell)[:1].isdigit() for cell in row)
        return 0 if is_entry else roles.score(row)

    return max(range(len(top)), key=lambda index: (score(top[index]), filled[index] >= usual))
