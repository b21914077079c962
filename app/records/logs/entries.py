"""Reads the rows of a log, and of the tables beside it."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain

import numpy as np

from maintplan.models.errors import Fault, InputError
from maintplan.models.events.cleaning import name_key
from maintplan.models.events.histories import FAILURE, REPLACE
from maintplan.reading import Table
from maintplan.reading.values.cells import cell_text, quoted
from maintplan.reading.values.headers import header_key
from maintplan.reading.values.numbers import readings
from maintplan.records.intake import NAME_ROLES, Intake, column_mend
from maintplan.records.log import END, MEANINGS, START, WORDS, Entry, Log
from maintplan.records.logs.doubts import LogRow, as_totals, without_stray_dates
from maintplan.records.logs.flying import read_usage
from maintplan.records.names import WHOLE
from maintplan.records.tables.outcomes import CENSORED_HEADERS

_FALLBACKS = {"date": ("date reported", "report date", "difficulty date", "date raised", "failure date", "event date")}
_LOOKALIKES = {"event": ("event type", "event code", "failed", "censored")}
_OF_DATES = ("since", "until", "idle", "flying", "skip_idle")
_OF_AGES = ("ages", "watched_from")
_GROUP_SIZES = ("count", "failures", "numberoffailures", "numberinstate")


def read_log(intake: Intake, data: object) -> Log:
    """Read a log, with its second log of replacements, its fleet and its flying.

    Args:
        intake: The fit's options and account.
        data: The main log.

    Returns:
        The usable entries, by component.

    Raises:
        InputError: If a cell cannot be read, the tables do not match, or no row is left.
    """
    options = intake.options
    optional = ["date", "age", "event", *NAME_ROLES]
    if "part_age" in options.columns:  # as a role of every log, it would take PartName for a misspelling
        optional.append("part_age")
    main = intake.open(data, ["aircraft"], optional, fallbacks=_FALLBACKS, lookalikes=_LOOKALIKES)
    if not main.has("date") and not main.has("age"):  # beside dates, a column of hours is not the log's clock
        intake.tables.remove(main)
        fallbacks = {**_FALLBACKS, "age": intake.usage_headers}
        main = intake.open(data, ["aircraft"], optional, fallbacks=fallbacks, lookalikes=_LOOKALIKES)
    dated = _is_dated(intake, main)
    clock = "date" if dated else "age"
    fallbacks = {**_FALLBACKS, "age": (main.header("age"),)}
    second = intake.open_beside("replacements", ["aircraft", clock], NAME_ROLES, fallbacks=fallbacks)
    if second is not None and any(map(main.has, NAME_ROLES[:3])) != any(map(second.has, NAME_ROLES[:3])):
        message = "only one of the two logs has a column of components"
        main.faults.append(Fault(second.name, message, f"{column_mend('component')} Give it once for each log."))
    if second is not None and options.ages == "gaps":
        main.faults.append(Fault(second.name, "gaps cannot be added up across two logs", "Give running totals."))
    fleet = intake.open_beside("fleet", ["aircraft"], fallbacks={"aircraft": ["id"]})
    tables = [main] if second is None else [main, second]
    _refuse_grouped_rows(main)

    tails = intake.labels(tables if fleet is None else [*tables, fleet], "aircraft")
    aircraft = {name: index for index, name in enumerate(dict.fromkeys(filter(None, chain(*reversed(tails)))))}
    entries: dict[str, list[Entry]] = {}
    reports: list[tuple[str, str, float | None]] = []
    for table, names, components in zip(tables, tails, intake.components(tables), strict=False):
        meanings = _meanings(intake, table) if table is main else [REPLACE] * len(table)
        cells = list(zip(names, components, _times(intake, table, clock), meanings, strict=True))
        reports += [(component, name, at) for name, component, at, what in cells if what == FAILURE and component]
        rows = _usable_rows(intake, table, cells, clock)
        if table is main:
            rows = without_stray_dates(intake, table, rows) if dated else as_totals(intake, table, rows)
        for each in rows:
            row = each.row if table is main else len(main) + each.row
            entries.setdefault(each.component, []).append(Entry(aircraft[each.aircraft], each.at, each.what, row))
    usage = read_usage(intake, aircraft)
    intake.raise_faults()
    if not entries:
        raise InputError(Fault(main.name, f"no row is left to fit: {intake.changes[-1].reason}"))
    if set(entries) == {""}:
        entries[WHOLE] = []
    unit = intake.settle_unit(usage.unit) if dated else intake.unit(main.header("age"))
    return Log(
        tables=tables,
        fleet=fleet,
        aircraft=aircraft,
        entries=entries,
        reports=reports,
        dated=dated,
        unit=unit,
        usage=usage,
        part_ages=_part_ages(intake, main, entries, unit),
    )


def _part_ages(
    intake: Intake, main: Table, entries: Mapping[str, Sequence[Entry]], unit: str | None
) -> dict[int, float]:
    if not main.has("part_age"):
        return {}
    ages = intake.numbers(main, "part_age")
    if unit and (named := intake.unit(main.header("part_age"))) and named != unit:
        message = f"'{main.header('part_age')}' counts {named}, but the log counts {unit}"
        main.faults.append(Fault(main.name, message, "Give both in one unit. `flying` turns dates into hours."))
    intake.raise_faults()
    starts = {entry.row for entry in chain(*entries.values()) if entry.what == START}
    stated = np.flatnonzero(~np.isnan(ages)).tolist()
    if others := [row for row in stated if row not in starts and ages[row]]:
        intake.warn(main, f"'{main.header('part_age')}' counts only on `start` rows. {len(others):,} others have one.")
    return {row: float(ages[row]) for row in stated if row in starts}


def _is_dated(intake: Intake, main: Table) -> bool:
    """Whether the log's clock is its dates or its ages. The options of the other kind are faults."""
    options = intake.options
    if not main.has("date") and not main.has("age"):
        mend = f"{column_mend('date')} The headers are: {', '.join(map(quoted, filter(None, main.headers[:30])))}."
        raise InputError(Fault(main.name, "a log needs a column `date` or `age`", mend))
    dated = main.has("date") and ("age" not in options.columns or "date" in options.columns)
    needs, has = ("ages", "dates") if dated else ("dates", "ages")
    for key in _OF_AGES if dated else _OF_DATES:
        if getattr(options, key) is not None and getattr(options, key) is not False:
            message = f"`{key}` needs a log of {needs}, and this one has {has}"
            main.faults.append(Fault(main.name, message, "Remove it."))
    if dated and main.has("age"):
        intake.warn(main, f"the dates are used, not the ages in '{main.header('age')}'. {column_mend('age')}")
    return dated


def _refuse_grouped_rows(main: Table) -> None:
    """Each row of a log is one event, so a column that counts several would be lost."""
    for column in main.unused_columns():
        header = main.headers[column]
        if header_key(header) in _GROUP_SIZES and set(map(cell_text, main.cells(header))) - {"", "1"}:
            message = f"the column '{header}' seems to count failures, but each row of a log is one"
            mend = "Use --kind counts, or give each failure a row. If it means something else, use --ignore-column."
            if main.is_numeric(header):
                main.faults.append(Fault(main.name, message, mend))


def _usable_rows(
    intake: Intake, table: Table, cells: Sequence[tuple[str, str, float | None, str]], clock: str
) -> list[LogRow]:
    """`cells` has each row's aircraft, component, time and event. The rows that lack one are dropped."""
    repeats = _repeats(intake, table, dated=clock == "date")
    rows = []
    for row, (name, component, at, what) in enumerate(cells):
        is_bound = what in (START, END)
        if what == "ignore":
            intake.drop(table, row, "its event is to be ignored")
        elif not name:
            intake.drop(table, row, "no aircraft")
        elif at is None:
            intake.drop(table, row, f"no {clock}")
        elif not component and not is_bound:
            intake.drop(table, row, "no component")
        elif row in repeats:
            intake.drop(table, row, "a repeated row", f"the same as {table.place(repeats[row]).rpartition(', ')[2]}")
        else:
            rows.append(LogRow(row, name, "" if is_bound and component == WHOLE else component, at, what))
    return rows


def _times(intake: Intake, table: Table, clock: str) -> list[float | None]:
    if clock == "age":
        return [None if np.isnan(age) else age for age in intake.numbers(table, "age").tolist()]
    days = table.dates("date", required=False)
    for row in [row for row, day in enumerate(days) if day and not 1900 < day.year < 2200][:10]:
        table.complain(row, "date", f"{days[row]} cannot be the day of an event", "Correct it, or empty the cell.")
    return [day.toordinal() if day else None for day in days]


def _meanings(intake: Intake, table: Table) -> list[str]:
    if not table.has("event"):
        intake.warnings.append(f"{table.name}: there is no column 'event', so every row is taken as a failure.")
        return [FAILURE] * len(table)
    texts = [text or "" for text in table.texts("event", required=True)]
    known = dict(MEANINGS)
    codes = set(map(_event_key, texts))
    if "f" in codes and codes <= {"f", "s", "c"}:  # failed, and suspended or censored
        known |= {"f": FAILURE, "s": END, "c": END}
    if header_key(table.header("event")) in map(header_key, ("censored", *CENSORED_HEADERS)):
        known |= dict.fromkeys(("1", "true", "yes"), END) | dict.fromkeys(("0", "false", "no"), FAILURE)
        if codes & {"1", "true", "yes"} and not intake.options.events:
            intake.warn(
                table, f"in '{table.header('event')}', 1 or yes is read as the end of the watch, not a failure."
            )
    stated = {_event_key(value): meaning for value, meaning in intake.options.events.items()}
    if not _check_signed_codes(table, codes, stated):
        return ["ignore"] * len(table)
    known |= stated
    meanings = {text: known.get(_event_key(text)) for text in dict.fromkeys(texts)}
    for text in [text for text, meaning in meanings.items() if text and meaning is None][:10]:
        mend = f"Use --event '{text[:60]}=MEANING', or `events` in a config: {', '.join(WORDS)} or ignore."
        table.complain(texts.index(text), "event", f"it is not known what the event '{text[:60]}' means", mend)
    return [meanings[text] or "ignore" for text in texts]


def _check_signed_codes(table: Table, codes: Collection[str], stated: Mapping[str, str]) -> bool:
    """Alone, 1 and -1 are each a usual code of a failure. Beside another code of one, they mean something else."""
    guessed = [code for code in ("1", "-1") if code in codes and code not in stated]
    of_failures = [code for code in codes if stated.get(code, MEANINGS.get(code)) == FAILURE]
    others = [code for code in of_failures if code not in ("true", "yes")]
    if guessed and len(others) > 1:
        both = " and ".join(f"'{code}'" for code in sorted(others)[:4])
        mend = (
            f"Say what each means with --event {guessed[0]}=MEANING, or `events` in a config:"
            f" {', '.join(WORDS)} or ignore."
        )
        table.faults.append(Fault(table.name, f"the events {both} would all count as failures", mend))
    return not guessed or len(others) <= 1


def _event_key(text: str) -> str:
    """A numeric code is the same however a spreadsheet has written it."""
    numbers = set(readings(text).values())
    return name_key(cell_text(numbers.pop()) if len(numbers) == 1 else text)


def _repeats(intake: Intake, table: Table, *, dated: bool) -> dict[int, int]:
    """For each row that is to be dropped, the earlier one with the same cells."""
    first: dict[object, int] = {}
    rows = enumerate(zip(*map(table.cells, table.headers), strict=True))
    repeats = {row: earlier for row, cells in rows if (earlier := first.setdefault(cells, row)) != row}
    if (
        repeats and not dated and intake.options.ages != "gaps"
    ):  # a unit with several such parts can lose two at one age
        intake.warnings.append(
            f"{table.name}: {len(repeats):,} rows repeat an earlier one. In a log of ages they count."
        )
    return repeats if dated and intake.options.drop_repeats != "none" else {}
