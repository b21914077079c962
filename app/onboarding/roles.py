"""The role of each column of an export: by its header where that tells, and else by its cells.

A role is guessed only where a wrong guess could not move a due point. A column that might is left to the user.
"""

import re
import statistics
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from maintplan.config.intervals import Conventions, HeaderVocabulary
from maintplan.config.scrutiny.looks import Totals, looks_of, number_in
from maintplan.config.scrutiny.misread import half_told_roles
from maintplan.config.status.states import state_of
from maintplan.constraints.problem.categories import is_mandatory, is_mandatory_code
from maintplan.reading import Table
from maintplan.reading.tables.unused import role_resembled
from maintplan.reading.values.cells import cell_text, shown_text

_SAMPLED = 3
_LONGEST_NAME = 40
_REGISTRATION = re.compile(r"[A-Z0-9]{1,2}-[A-Z]{3,5}|[A-Z]{1,2}-\d{4,5}|N[1-9]\d{0,4}[A-Z]{0,2}|(?:JA|HL)\d{3}\w")
_MAN_HOURS = re.compile(r"\bm/?h(?:rs?)?\b|man.?h|labou?r", re.IGNORECASE)
_NUMBERING = re.compile(r"\b(?:no|nr|num|number|id|ref|order|w/?o|zone|ata|jasc|serial|[sp]/?n|msn|row|year)\b|#", re.I)
_LEAST_READING = 1_000  # A column of numbers this large may hold an aircraft's hours or cycles.


@dataclass(frozen=True)
class Column:
    """A column of an export.

    Attributes:
        header: As it is written.
        role: What it is read as. None if it is ignored, empty or in doubt.
        sample: Its first few distinct cells. There are none in an empty column.
        is_guessed: Whether its cells gave it the role, and not its header or the user.
        doubt: Why the user must settle it, or "". The project cannot be planned until then.
        suggested: The roles that a column in doubt may have, the likeliest first.
    """

    header: str
    role: str | None
    sample: tuple[str, ...]
    is_guessed: bool = False
    doubt: str = ""
    suggested: tuple[str, ...] = ()


def guessed_roles(table: Table, conventions: Conventions) -> dict[str, str]:
    """By role, the header of a column whose cells give it away."""
    cells = {table.headers[column]: list(map(cell_text, table.cells_at(column))) for column in table.unused_columns()}
    distinct = {header: set(texts) - {""} for header, texts in cells.items()}
    guessed: dict[str, str] = {}

    def take(role: str, headers: Iterator[str]) -> None:
        if not table.has(role) and (header := next((each for each in headers if each not in guessed.values()), None)):
            guessed[role] = header

    def names_of(role: str) -> list[str]:
        return cells[guessed[role]] if role in guessed else list(map(cell_text, table.cells(role)))

    names = [header for header in cells if "" not in cells[header] and max(map(len, distinct[header])) <= _LONGEST_NAME]
    take("state", (header for header in cells if _holds_states(distinct[header])))
    take("aircraft", (header for header in names if all(map(_REGISTRATION.fullmatch, distinct[header]))))
    worded = [header for header in names if not table.is_numeric(header) and not _looks(table, header, conventions)]
    take("task", (header for header in worded if _tell_rows_apart(cells[header], names_of("aircraft"))))
    if (table.has("task") or "task" in guessed) and not _tell_rows_apart(names_of("task"), names_of("position")):
        take("aircraft", (header for header in names if _is_fleet(cells[header], names_of("task"))))
    classes = [header for header in cells if _holds_classes(distinct[header])]
    take("class", iter(sorted(classes, key=lambda header: len(distinct[header]))))
    take("man_hours", (header for header in cells if _MAN_HOURS.search(header) and _holds_work(table, header)))
    if not any(table.has(role) for role in table.roles.names if role.startswith("interval")):
        take("interval", (header for header in cells if _looks(table, header, conventions) == ["interval"]))
    prose = [header for header in cells if _is_prose(distinct[header]) and not _looks(table, header, conventions)]
    take("title", iter(sorted(prose, key=lambda header: cells[header].count(""))))
    return guessed


def columns_of(
    table: Table, guessed: Collection[str], conventions: Conventions, start: date, totals: Totals
) -> Iterator[Column]:
    """Each column that has a header, with its role or the doubt about it.

    Args:
        table: The export, read with the user's roles and the guessed ones.
        guessed: The roles that were guessed.
        conventions: What the spellings in intervals mean.
        start: The first day, or today where that is not known.
        totals: The totals of each row's aircraft, or values near them.
    """
    unused = table.unused_columns()
    for column, header in enumerate(table.headers):
        role = table.role_at(column)
        cells = (text for cell in dict.fromkeys(table.cells_at(column)) if (text := " ".join(shown_text(cell).split())))
        sample = tuple(text for text, _ in zip(cells, range(_SAMPLED), strict=False))
        doubt = ""
        suggested: Sequence[str] = ()
        if column in unused:
            doubt, suggested = _doubt(table, column, conventions, start, totals)
        elif role and (suggested := half_told_roles(table, role, HeaderVocabulary(conventions), totals)):
            doubt = "its header does not tell what its numbers are"
            role = None
        if header:
            yield Column(header, role, sample, role in guessed, doubt, tuple(suggested))


def _doubt(table: Table, column: int, conventions: Conventions, start: date, totals: Totals) -> tuple[str, list[str]]:
    """Why a column without a role may not simply be ignored, and the roles that it might have."""

    def free(roles: Sequence[str]) -> list[str]:
        return [role for role in dict.fromkeys(roles) if role in table.roles.names and not table.has(role)]

    header = table.headers[column]
    if looks := looks_of(table, column, conventions, start, totals):
        return f"its cells look like {looks[0].words}", free([role for look in looks for role in look.roles])
    classes = zip(map(cell_text, table.cells_at(column)), map(cell_text, table.cells("class")), strict=True)
    if any(is_mandatory_code(text) and not is_mandatory(stated) for text, stated in set(classes)):
        return "it names classes such as AD, which take no extension", ["class"]
    if (role := role_resembled(table, column)) and not table.has(role):
        return f"its header resembles {role}", [role]
    numbers = [number for cell in set(table.cells_at(column)) if (number := number_in(cell)) is not None]
    is_large = table.is_numeric(header) and numbers and statistics.median(numbers) >= _LEAST_READING
    if is_large and not _NUMBERING.search(header) and len(totals) < len(("hours", "cycles")):
        roles = [f"{point}_{unit}" for point in ("next_due", "last_done", "total") for unit in ("hours", "cycles")]
        return "its cells may be an aircraft's hours or cycles", free(roles)
    return "", []


def _looks(table: Table, header: str, conventions: Conventions) -> list[str]:
    return [look.role for look in looks_of(table, table.headers.index(header), conventions, date.min, {})]


def _holds_states(texts: Collection[str]) -> bool:
    return 2 * sum(state_of(text) is not None for text in texts) > len(texts)


def _holds_classes(texts: Collection[str]) -> bool:
    """Task numbers such as AD-2026-01 also begin with a class, and so do titles."""
    return any(map(is_mandatory_code, texts)) and not any(
        re.search(r"\d", text) or len(text) > _LONGEST_NAME for text in texts
    )


def _holds_work(table: Table, header: str) -> bool:
    return table.is_numeric(header) and not re.search("cost|rate|price|actual", header, re.IGNORECASE)


def _tell_rows_apart(one: Sequence[str], other: Sequence[str]) -> bool:
    """Whether hardly any two rows agree in both. A few may, as where a task has several positions."""
    return len(set(zip(one, other, strict=True))) >= 0.9 * len(one)


def _is_fleet(names: Sequence[str], tasks: Sequence[str]) -> bool:
    return 2 * len(set(names)) <= len(names) and _tell_rows_apart(names, tasks)


def _is_prose(texts: Collection[str]) -> bool:
    return 2 * sum(" " in text and number_in(text) is None for text in texts) > len(texts)
