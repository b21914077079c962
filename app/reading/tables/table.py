"""A table whose cells stay as they were written until a column of some kind is asked for."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import islice, zip_longest
from typing import TypeVar, cast

from maintplan.models.errors import Fault, InputError
from maintplan.reading.formats.workbooks import Workbook
from maintplan.reading.values.cells import (
    FILL_IN,
    Ambiguous,
    Cell,
    CellError,
    Grid,
    Mark,
    NumberWithUnit,
    Unreadable,
    WrittenNumber,
    cell_text,
    quoted,
    shown_text,
)
from maintplan.reading.values.dates import (
    could_be_year_first,
    half_converted,
    may_need_order,
    orders_shown,
    spelt_out,
    to_datetime,
)
from maintplan.reading.values.headers import NAME_ROLES, Roles, header_key
from maintplan.reading.values.numbers import (
    decimal_mark_by_grouping,
    decimal_mark_of_counts,
    decimal_marks_shown,
    is_percentage,
    readings,
    to_number,
)
from maintplan.reading.values.options import DateOrder, DecimalMark, ReadingOptions, setting
from maintplan.reading.values.units import without_unit

Value = TypeVar("Value")

FAULTS_PER_COLUMN = 10
_EQUAL_ONLY_IF_SAME = frozenset((str, float, datetime))
# In a column of numbers, dates or flags these stand for "nothing". In a column of text, NA is a name.
_NOTHING = frozenset(("", "-", "--", "–", "—", "na", "n/a", "n.a.", "null", "none", "\\n"))
_COUNT = re.compile(r"(?:\w+_)?(?:cycles|days)(?:_since)?")  # the roles that hold whole numbers
_PLAIN_WHOLE = re.compile(r"-?[0-9]{1,15}")
_PLAIN_WITH_POINT = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,15})?")
_POINTS_ALONE = ("next_due", "last_done", "remaining")
_YES = ("1", "true", "yes", "y", "t", "да", "истина", "wahr", "ja", "vrai", "oui")
_NO = ("0", "false", "no", "n", "f", "нет", "ложь", "falsch", "nein", "faux", "non")
# How a spreadsheet writes its errors into a text file.
_ERRORS = frozenset(("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#Н/Д", "#ССЫЛКА!", "#ЗНАЧ!"))


class Table:
    """Rows under a header. A column is asked for by its role or its header, and comes back with one value a row.

    The value is None for an empty cell, an absent column, or a bad cell. Bad cells are gathered in `faults`.
    """

    def __init__(self, body: Grid, headers: Sequence[str], roles: Roles, options: ReadingOptions) -> None:
        self.name = body.name
        self.headers = tuple(headers)
        self.faults: list[Fault] = []
        self.warnings = list(body.warnings)
        self._body = body
        self.roles = roles = replace(roles, flags=_flag_headers(body, headers, roles))
        self.options = options
        self._bound = roles.bind(headers, body.name)
        self._columns: dict[int, list[Cell]] = {}  # as they are needed
        self._decimal_marks: dict[int, set[DecimalMark]] = {}  # by column, as they are needed
        taken = set(self._bound.values()) | self._join_spellings()
        self.other_headers = tuple(header for index, header in enumerate(headers) if header and index not in taken)
        self._used = taken
        self.row_numbers = body.row_numbers  # as the user's editor shows them
        # Of a table in a file: the rows above its header, the number of the header's row, and that of the last row.
        self.titles: Sequence[Sequence[Cell]] = ()
        self.header_row = 0
        self.last_row = 0
        self.dated_columns: set[int] = set()  # those that were read as dates
        self.workbook: Workbook | None = None  # where the table is a sheet, and other sheets may go unused
        self.used_sheets = set(options.ignore_sheets or ())

    def __len__(self) -> int:
        return len(self._body.rows)

    def has(self, role: str) -> bool:
        return self._index(role) is not None

    def header(self, role: str) -> str:
        """The role's header as the user wrote it."""
        index = self._index(role)
        return role if index is None else self.headers[index]

    @property
    def width(self) -> int:
        """The number of columns, with those that have no header."""
        return max(len(self.headers), max(map(len, self._body.rows), default=0))

    def is_read(self, index: int) -> bool:
        """Whether the column at this position has a role, or was read by its header."""
        return index in self._used

    def role_at(self, index: int) -> str | None:
        """The role of the column at this position."""
        return next((role for role, column in self._bound.items() if column == index), None)

    @property
    def from_1904(self) -> bool:
        """Whether a bare number in a column of dates counts its days from 1904."""
        return self._body.from_1904

    @property
    def encoding_fault(self) -> Fault | None:
        """Why the cells that are not ASCII cannot be read, if they cannot."""
        return self._body.encoding_fault

    def marked_rows(self) -> dict[int, Mark]:
        """The rows, counted from 0, that a spreadsheet shows struck through or not at all."""
        marks = self._body.marks
        return {
            row: marks[number] for row, number in enumerate(self._body.row_numbers if marks else ()) if number in marks
        }

    def blanks(self) -> Fault | None:
        """The fault of a table that still has the marks of a new project."""
        rows = [number for number, row in enumerate(self._body.rows) if FILL_IN in row]
        if not rows:
            return None
        headers = (header for index, header in enumerate(self.headers) if FILL_IN in self._column(index))
        others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
        message = f"{FILL_IN} still stands under {', '.join(headers)}"
        return Fault(f"{self.place(rows[0])}{others}", message, "Put your own values there.")

    def use(self, *headers: str) -> None:
        """Count these columns as used, although they were not read as text, numbers, dates or flags."""
        keys = set(map(header_key, headers))
        self._used.update(index for index, header in enumerate(self.headers) if header_key(header) in keys)

    def unused_columns(self) -> list[int]:
        """The columns that hold something, have no role, were never read, and are not to be ignored."""
        return [
            index
            for index, header in enumerate(self.headers)
            if header
            and index not in self._used
            and header_key(header) not in self.roles.ignored
            and any(index < len(row) and row[index] != "" for row in self._body.rows)
        ]

    def place(self, row: int, role: str | None = None) -> str:
        """Where a row, counted from 0, or one of its cells stands in the user's file."""
        place = f"{self.name}, row {self._body.row_numbers[row]}"
        return f"{place}, column {self.header(role)}" if role else place

    def complain(self, row: int, role: str | None, message: str, mend: str = "") -> None:
        self.faults.append(Fault(self.place(row, role), message, mend))

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*dict.fromkeys(self.faults))

    def cells(self, role: str) -> list[Cell]:
        """The column as it was read, with "" for an empty cell. Looking at it does not count as using it."""
        index = self._index(role)
        return [""] * len(self) if index is None else self.cells_at(index)

    def is_numeric(self, role: str) -> bool:
        """Whether most of the column is numbers, so that a slip in one cell does not turn it into categories."""
        return _mostly_numbers(self.cells(role))

    def texts(self, role: str, *, required: bool | None = None) -> list[str | None]:
        return self._convert(role, cell_text, required, nothing=("",))

    def shown_texts(self, role: str) -> list[str | None]:
        """As `texts`, with the unit that a cell's format shows. An `Unreadable` is left for the caller to refuse."""
        cells = self.cells(role)
        if any(isinstance(cell, Unreadable) for cell in set(cells)):
            self.use(self.header(role))
            return [shown_text(cell) or None for cell in cells]
        return self._convert(role, shown_text, None, nothing=("",))

    def numbers(
        self,
        role: str,
        *,
        minimum: float | None = 0.0,
        required: bool | None = None,
        unit: str | None = None,
        percent: bool = False,
    ) -> list[float | None]:
        """With `percent`, 20% is read as 0.2. Without it, a percentage is a fault."""
        return self._convert(role, self._number_reader(role, minimum, unit, percent), required)

    def integers(self, role: str, *, minimum: int | None = 0, required: bool | None = None) -> list[int | None]:
        number = self._number_reader(role, minimum)

        def integer(cell: Cell) -> int:
            value = number(cell)
            if not value.is_integer():
                raise CellError(f"{quoted(cell)} is not a whole number")
            if abs(value) > 2**53:
                raise CellError(f"{quoted(cell)} is too large")
            return int(value)

        return self._convert(role, integer, required)

    def dates(self, role: str, *, required: bool | None = None) -> list[date | None]:
        index = self._index(role)
        order = None if index is None else self._date_order(role)
        days = self._convert(role, lambda cell: to_datetime(cell, order, from_1904=self.from_1904).date(), required)
        if index is not None:
            self.dated_columns.add(index)
            if self.options.date_order is None and order != "ymd":
                self._warn_if_year_could_be_first(role, days)
        return days

    def flags(
        self, role: str, *, yes: Sequence[str] = (), no: Sequence[str] = (), required: bool | None = None
    ) -> list[bool | None]:
        """`yes` and `no` add words to the usual ones, and go before them.

        So with F among `yes`, for failed, F is true. In a column of T and F it is false, as usual.
        """
        own = dict.fromkeys(map(str.casefold, yes), True) | dict.fromkeys(map(str.casefold, no), False)
        meanings = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False) | own
        words = {cell_text(cell).casefold() for cell in set(self.cells(role))}
        if own.get("f") and "f" in words and words & {"t", "true"}:
            meanings["f"] = False
            if others := sorted(words.intersection(own) - {"f", *_YES, *_NO}):
                message = f"F stands beside both T and {quoted(others[0])}, so it may mean yes or no"
                self._complain_of_column(role, message, "Use 1 and 0.")

        def flag(cell: Cell) -> bool:
            word = cell_text(cell).casefold()
            number = readings(word)
            word = cell_text(number.get(".", number.get(",", word)))
            if word not in meanings:
                pairs = ["1/0", "true/false", "yes/no", *map("/".join, zip(yes[:1], no[:1], strict=False))]
                raise CellError(f"{quoted(cell)} is neither yes nor no", f"Use one of: {', '.join(pairs)}.")
            return meanings[word]

        return self._convert(role, flag, required)

    def _join_spellings(self) -> set[int]:
        """Rows may spell a name's header differently, as `task` and `component`. Such columns are read as one.

        Returns:
            The columns that were joined to another. No row has a cell in both.
        """
        joined = set()
        for role, index in self._bound.items():
            if role not in NAME_ROLES or role in self.roles.columns:
                continue
            spellings = set(map(header_key, self.roles.spellings(role))) - self.roles.ignored - self.roles.passed_over
            for other, header in enumerate(self.headers):
                if other not in self._bound.values() and header_key(header) in spellings:
                    pairs = list(zip(self._column(index), self._column(other), strict=True))
                    if all("" in pair for pair in pairs):
                        self._columns[index] = [second if first == "" else first for first, second in pairs]
                        joined.add(other)
        return joined

    def _index(self, role: str) -> int | None:
        if role in self.roles.names:
            return self._bound.get(role)
        if role in self.headers:
            return self.headers.index(role)
        return self._by_key.get(header_key(role))

    @cached_property
    def _by_key(self) -> dict[str, int]:
        return {header_key(header): index for index, header in reversed(list(enumerate(self.headers))) if header}

    def cells_at(self, index: int) -> list[Cell]:
        """The column at this position, as it was read."""
        return list(self._column(index))

    @cached_property
    def _transposed(self) -> list[tuple[Cell, ...]]:
        """One pass over the rows is far quicker than one for each column."""
        return list(islice(zip_longest(*self._body.rows, fillvalue=""), len(self.headers)))

    def _column(self, index: int) -> list[Cell]:
        if index not in self._columns:
            self._columns[index] = list(self._transposed[index]) if index < len(self._transposed) else [""] * len(self)
        return self._columns[index]

    def _convert(
        self, role: str, read: Callable[[Cell], Value], required: bool | None, nothing: Collection[str] = _NOTHING
    ) -> list[Value | None]:
        required = role in self.roles.required if required is None else required
        index = self._index(role)
        if index is None:
            if required and len(self):
                self.faults.append(Fault(self.name, f"there is no column '{role}'", "Add it."))
            return [None] * len(self)
        self._used.add(index)
        if role not in self._bound and self.headers.count(self.header(role)) > 1:
            self.faults.append(
                Fault(self.name, f"there are two columns '{self.header(role)}'", "Remove or rename one.")
            )

        def value_of(cell: Cell) -> Value | None:
            if isinstance(cell, Unreadable) or cell in _ERRORS:
                raise CellError(f"the cell holds {cell}", "Put a plain value there.")
            if not isinstance(cell, str) or cell.lower() not in nothing:
                return read(cell)
            if required:
                raise CellError(f"{quoted(cell)} gives no value" if cell else "the cell is empty", "Fill it in.")
            return None

        # Columns repeat themselves, so each distinct cell is read once.
        cells = self._column(index)
        keys = cells if set(map(type, cells)) <= _EQUAL_ONLY_IF_SAME else list(map(_identity, cells))
        if self.encoding_fault and not all(cell_text(cell).isascii() for cell in cells):
            raise InputError(self.encoding_fault)
        values: dict[object, Value | None] = {}
        errors: dict[object, CellError] = {}
        for key, cell in dict(zip(keys, cells, strict=True)).items():
            try:
                values[key] = value_of(cell)
            except CellError as error:
                errors[key] = error
        if errors:
            self.complain_of_cells(role, [(row, errors[key]) for row, key in enumerate(keys) if key in errors])
        return list(map(values.get, keys))

    def complain_of_cells(self, role: str, errors: Sequence[tuple[int, CellError]]) -> None:
        """Name the first few bad cells of a column, and count the rest."""
        # One setting mends every ambiguous cell, so one message is enough.
        first_ambiguous = next((row for row, error in errors if isinstance(error, Ambiguous)), None)
        distinct = [(row, error) for row, error in errors if row == first_ambiguous or not isinstance(error, Ambiguous)]
        named = distinct[:FAULTS_PER_COLUMN]
        for row, error in named:
            self.complain(row, role, error.message, error.mend)
        if len(errors) > len(named):
            self._complain_of_column(role, f"{len(errors) - len(named):,} more of its cells cannot be read")

    def _complain_of_column(self, role: str, message: str, mend: str = "") -> None:
        self.faults.append(Fault(f"{self.name}, column {self.header(role)}", message, mend))

    def _number_reader(
        self, role: str, minimum: float | None, unit: str | None = None, percent: bool = False
    ) -> Callable[[Cell], float]:
        stated = self.options.decimal
        decimal = stated or self._decimal_mark(role)
        plain = (_PLAIN_WITH_POINT if decimal == "." else _PLAIN_WHOLE).fullmatch
        counted = next((word for word in (unit, *role.split("_")) if word in ("days", "cycles")), None)

        lowest = -math.inf if minimum is None else minimum

        def number(cell: Cell) -> float:
            # Most cells need none of the tests below.
            is_plain = type(cell) is float or (type(cell) is str and plain(cell))
            if is_plain and lowest <= (value := float(cast(float, cell))) < math.inf and value > -math.inf:
                return value
            value = to_number(without_unit(cell, unit or role), decimal, stated=stated is not None)
            if not percent and is_percentage(cell):
                raise CellError(f"{quoted(cell)} is a percentage", "Give the amount itself.")
            if counted and (isinstance(cell, timedelta) or (isinstance(cell, str) and ":" in cell)):
                raise CellError(f"{quoted(cell)} is a time in hours", f"Give the {counted} as a plain number.")
            if minimum is not None and value < minimum:
                problem = "negative" if minimum == 0 else "too small"
                raise CellError(f"{quoted(cell)} is {problem}", f"Give {minimum:g} or more.")
            return value

        return number

    def _decimal_mark(self, role: str) -> DecimalMark | None:
        """The column's own numbers decide, then those of the table's other roles."""
        marked = {cell for cell in set(self.cells(role)) if isinstance(cell, str) and ("." in cell or "," in cell)}
        if not any("," in cell for cell in marked) and any(decimal_marks_shown([cell]) == {"."} for cell in marked):
            return "."  # the usual case, settled without reading every cell twice
        shown = decimal_marks_shown(marked)
        if not shown and (doubtful := [cell for cell in marked if len(set(readings(cell).values())) > 1]):
            measures = (index for other, index in self._bound.items() if other not in (*NAME_ROLES, "period"))
            shown = self._decimal_marks_at(measures)
            if not shown:
                return self._likely_decimal_mark(role, doubtful)
        return next(iter(shown)) if len(shown) == 1 else None

    def _likely_decimal_mark(self, role: str, doubtful: Sequence[str]) -> DecimalMark | None:
        """Hints count where all agree, and get a warning: a column that is not read may hold codes such as 32.40."""
        unread = set(range(len(self.headers))) - set(self._bound.values())
        usual = None if any("," in cell for cell in doubtful) else self._body.usual_decimal
        counts = (other for other in self._bound if _COUNT.fullmatch(other))
        hints = (
            usual,
            decimal_mark_by_grouping(set(self.cells(role))),
            *self._decimal_marks_at(unread),
            *(decimal_mark_of_counts(set(self.cells(other)), self._body.separator) for other in counts),
        )
        marks = {mark for mark in hints if mark}
        if len(marks) != 1:
            return None
        decimal = marks.pop()
        example = min(doubtful)
        self.warnings.append(
            f"{self.name}, column {self.header(role)}: '{example}' was read as {readings(example)[decimal]:g}. "
            f"If that is wrong: {setting('decimal', 'the mark that the file uses')}"
        )
        return decimal

    def _decimal_marks_at(self, indices: Iterable[int]) -> set[DecimalMark]:
        marks: set[DecimalMark] = set()
        for index in indices:
            if index not in self._decimal_marks:
                cells = set(self.cells_at(index))
                self._decimal_marks[index] = decimal_marks_shown(cells) if _mostly_numbers(cells) else set()
            marks |= self._decimal_marks[index]
        return marks

    def _warn_if_year_could_be_first(self, role: str, moments: Sequence[date | None]) -> None:
        cells = self.cells(role)
        example = could_be_year_first(set(cells))
        if example and (moment := moments[cells.index(example)]):
            mend = setting("date_order", "dmy", "mdy", "ymd")
            self.warnings.append(
                f"{self.name}, column {self.header(role)}: '{example}' was read as {spelt_out(moment)}, but with the"
                f" year first it is {spelt_out(to_datetime(example, 'ymd'))}. {mend}"
            )

    def _date_order(self, role: str) -> DateOrder | None:
        """The column's own dates decide, then those of the table's other roles."""
        cells = set(self.cells(role))
        if half_converted(cells):
            message = (
                "only dates up to the 12th are real date cells, so the spreadsheet has likely swapped day and month"
            )
            mend = "Use the original export, or type the dates again."
            self._complain_of_column(role, message, mend)
        if self.options.date_order:
            return self.options.date_order
        shown = orders_shown(cells)
        if len(shown) > 1:
            message = f"the dates are in more than one order: {' and '.join(sorted(shown))}"
            mend = "Write them all alike. To list the odd ones: " + setting("date_order", *sorted(shown))
            self._complain_of_column(role, message, mend)
        if not shown and may_need_order(cells):
            others = set(self._bound.values()) - {self._bound.get(role) for role in NAME_ROLES}
            shown = orders_shown({cell for index in others for cell in self.cells_at(index)})
        return next(iter(shown)) if len(shown) == 1 else None


def _flag_headers(body: Grid, headers: Sequence[str], roles: Roles) -> frozenset[str]:
    """The headers such as "Done" or "Due" that stand over words alone, and so give no point in time."""

    def holds_words(index: int) -> bool:
        texts = {cell_text(row[index]).lower() for row in body.rows if index < len(row)} - _NOTHING
        return bool(texts) and not any(map(str.isdigit, "".join(texts)))

    points = (index for index, header in enumerate(headers) if roles.spelt_by(header) in _POINTS_ALONE)
    return frozenset(headers[index] for index in points if len(headers[index].split()) == 1 and holds_words(index))


def _identity(cell: Cell) -> tuple[type, Cell, str]:
    """What tells cells apart that Python calls equal, such as 1 and true, or 7 and 007."""
    return type(cell), cell, shown_text(cell) if isinstance(cell, WrittenNumber | NumberWithUnit) else ""


def _mostly_numbers(cells: Collection[Cell]) -> bool:
    filled = {cell for cell in cells if not isinstance(cell, str) or cell.lower() not in _NOTHING}
    numbers = sum(
        bool(readings(cell)) if isinstance(cell, str) else not isinstance(cell, date | bool) for cell in filled
    )
    return numbers * 2 > len(filled)
