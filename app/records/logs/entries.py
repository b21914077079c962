"""Reads the rows of a log, and of the tables beside it."""

from itertools import chain

import numpy as np

from maintplan.models.errors import Fault, InputError
from maintplan.models.events.cleaning import name_key
from maintplan.models.events.histories import FAILURE, REPLACE
from maintplan.reading import Table
from maintplan.reading.cells import cell_text
from maintplan.reading.numbers import readings
from maintplan.records.intake import NAME_ROLES, WHOLE, Intake, column_mend
from maintplan.records.log import END, MEANINGS, START, WORDS, Entry, Log
from maintplan.records.logs.flying import read_usage

_ALIASES = {"date": ("date reported", "report date", "difficulty date")}


def read_log(intake: Intake, data: object) -> Log:
    options = intake.options
    main = intake.open(data, ["aircraft"], ["date", "age", "event", *NAME_ROLES], _ALIASES)
    if not main.has("date") and not main.has("age"):
        raise InputError(Fault(main.name, "a log needs a column `date` or `age`", column_mend("date")))
    dated = main.has("date") and ("age" not in options.columns or "date" in options.columns)
    clock = "date" if dated else "age"
    for key in ("since", "until", "idle", "flying", "skip_idle"):
        if not dated and getattr(options, key) is not None and getattr(options, key) is not False:
            main.faults.append(Fault(main.name, f"`{key}` needs a log of dates, and this one has ages", "Remove it."))
    if dated and main.has("age"):
        intake.warnings.append(f"{main.name}: the dates are used, not the ages. {column_mend('age')}")
    second = intake.open_beside("replacements", ["aircraft", clock], NAME_ROLES, _ALIASES)
    if second is not None and any(map(main.has, NAME_ROLES[:3])) != any(map(second.has, NAME_ROLES[:3])):
        message = "only one of the two logs has a column of components"
        main.faults.append(Fault(second.name, message, f"{column_mend('component')} Give it once for each log."))
    fleet = intake.open_beside("fleet", ["aircraft"], [], {"aircraft": ["id"]})
    tables = [main] if second is None else [main, second]

    tails = intake.labels(tables if fleet is None else [*tables, fleet], "aircraft")
    aircraft = {name: index for index, name in enumerate(dict.fromkeys(filter(None, chain(*reversed(tails)))))}
    entries: dict[str, list[Entry]] = {}
    reports = []
    for table, names, components in zip(tables, tails, intake.components(tables), strict=False):
        meanings = _meanings(intake, table) if table is main else [REPLACE] * len(table)
        repeats = _repeats(intake, table, dated=dated)
        for row, (name, component, at, what) in enumerate(
            zip(names, components, _times(intake, table, clock), meanings, strict=True)
        ):
            if what == FAILURE and component:
                reports.append((component, name, at))
            if what in (START, END) and component == WHOLE:
                component = ""
            if what == "ignore":
                intake.drop(table, row, "its event is to be ignored")
            elif not name or at is None or not (component or what in (START, END)):
                intake.drop(table, row, f"no {'aircraft' if not name else clock if at is None else 'component'}")
            elif row in repeats:
                intake.drop(
                    table, row, "a repeated row", f"the same as {table.place(repeats[row]).rpartition(', ')[2]}"
                )
            else:
                entries.setdefault(component, []).append(
                    Entry(aircraft[name], at, what, row + (table is second) * len(main))
                )
    usage = read_usage(intake, aircraft)
    intake.raise_faults()
    if not entries:
        raise InputError(Fault(main.name, f"no row is left to fit: {intake.changes[-1].reason}"))
    if not dated and main.has("date") and not any(entry.what == START for entry in chain(*entries.values())):
        intake.warnings.append(
            f"{main.name}: each aircraft is taken as watched from the age of 0. If the log begins later, the rates are"
            " wrong: add a `start` event for each, or use the dates."
        )
    if set(entries) == {""}:
        entries[WHOLE] = []
    unit = intake.settle_unit(usage.unit) if dated else intake.unit(main.header("age"))
    return Log(tables, fleet, aircraft, entries, reports, dated, unit, usage)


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
    known = MEANINGS | {_event_key(value): meaning for value, meaning in intake.options.events.items()}
    meanings = {text: known.get(_event_key(text)) for text in dict.fromkeys(texts)}
    for text in [text for text, meaning in meanings.items() if text and meaning is None][:10]:
        mend = f"Use --event '{text[:60]}=MEANING', or `events` in a config: {', '.join(WORDS)} or ignore."
        table.complain(texts.index(text), "event", f"it is not known what the event '{text[:60]}' means", mend)
    return [meanings[text] or "ignore" for text in texts]


def _event_key(text: str) -> str:
    """A numeric code is the same however a spreadsheet has written it."""
    numbers = set(readings(text).values())
    return name_key(cell_text(numbers.pop()) if len(numbers) == 1 else text)


def _repeats(intake: Intake, table: Table, *, dated: bool) -> dict[int, int]:
    """For each row that is to be dropped, the earlier one with the same cells."""
    first: dict[object, int] = {}
    rows = enumerate(zip(*map(table.cells, table.headers), strict=True))
    repeats = {row: earlier for row, cells in rows if (earlier := first.setdefault(cells, row)) != row}
    if repeats and not dated:  # a unit with several such parts can lose two at one age
        intake.warnings.append(
            f"{table.name}: {len(repeats):,} rows repeat an earlier one. In a log of ages they count."
        )
    return repeats if dated and intake.options.drop_repeats != "none" else {}
