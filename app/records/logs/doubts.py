"""A log whose dates or ages seem to mean something else than they are read as."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from maintplan.models.errors import Fault
from maintplan.models.events.anomalies import rises_and_falls, starts_late, stray_days
from maintplan.models.events.histories import FAILURE
from maintplan.reading import Table
from maintplan.records.intake import Intake
from maintplan.records.log import END, START

_SURELY_STRAY = 1e-6  # the chance of so long a gap, under which a date is left out without further evidence
_ALMOST_A_YEAR = 330  # days
_FEWEST_TURNS = 3  # both rises and falls, before ages are taken not to be totals
_LEAST_SHARE_AGAINST = 0.2  # of the steps between rows; fewer are slips in a sorted log
_FROM_ZERO = (
    "each aircraft is taken as watched from the age of 0. If the log begins later, the rates and any verdict of wear"
    " are wrong: add a `start` event for each aircraft, or use --watched-from first-entry. If it does begin at 0,"
    " say --watched-from new."
)
_SHOWN = 10  # warnings of one kind


class LogRow(NamedTuple):
    """A usable row of the main log."""

    row: int
    aircraft: str
    component: str
    at: float  # the day's ordinal, or the age
    what: str


def without_stray_dates(intake: Intake, table: Table, rows: Sequence[LogRow]) -> list[LogRow]:
    """Name each date whose year seems mistyped, and leave out a failure that would stretch the log by years.

    Args:
        intake: The fit's options and account. A date within a stated `since` or `until` is taken as it is.
        table: The log.
        rows: Its rows, as listed.

    Returns:
        The rows that are kept.
    """
    options = intake.options
    strays = stray_days(each.at for each in rows)
    usual = [each.at for each in rows if each.at not in strays]
    first = min(usual, default=0.0)
    last = max(usual, default=0.0)
    misplaced = dict(_a_year_out_of_order(rows))
    kept = []
    warnings = []
    for each in rows:
        day = date.fromordinal(int(each.at))
        key = "since" if each.at < first else "until"
        guess = f" Is it {misplaced[each.row]}?" if each.row in misplaced else ""
        if each.at in strays and each.what == FAILURE and getattr(options, key) is None:
            apart = max(first - each.at, each.at - last)
            text = f"{table.place(each.row)}: {day} is {apart:,.0f} days from the rest of the log.{guess}"
            if guess or (apart >= _ALMOST_A_YEAR and strays[each.at] < _SURELY_STRAY):
                intake.drop(table, each.row, "a date far from all others", str(day))
                warnings.append(f"{text} The row is left out. Correct it, or if it is right, state `{key}`.")
                continue
            warnings.append(f"{text} All aircraft count as watched that long. Correct it, or state `{key}`.")
        elif guess:
            warnings.append(f"{table.place(each.row)}: {day} is out of order by whole years.{guess}")
        kept.append(each)
    intake.warnings += warnings[:_SHOWN]
    return kept


def as_totals(intake: Intake, table: Table, rows: Sequence[LogRow]) -> list[LogRow]:
    """Make the ages of a log running totals from the start of each aircraft's watch.

    Args:
        intake: The fit's options and account. `ages` and `watched_from` say what the log leaves open.
        table: The log. It takes the fault of ages that are plainly no totals.
        rows: Its rows, as listed.

    Returns:
        The rows, with gaps added up, and with a start for each aircraft if the log begins at its first entry.
    """
    options = intake.options
    histories: dict[tuple[str, str], list[LogRow]] = {}
    for each in rows:
        histories.setdefault((each.aircraft, each.component), []).append(each)
    if options.ages == "gaps":
        rows = [
            each._replace(at=total)
            for own in histories.values()
            for each, total in zip(own, accumulate(each.at for each in own), strict=True)
        ]
    elif options.ages is None:
        _doubt_totals(intake, table, rows, list(histories.values()))
    started = {each.aircraft for each in rows if each.what == START}
    ages: dict[str, list[float]] = {}
    first_rows: dict[str, LogRow] = {}
    for each in sorted(rows, key=lambda each: each.at):
        if each.aircraft not in started:
            ages.setdefault(each.aircraft, []).append(each.at)
            first_rows.setdefault(each.aircraft, each)
    if options.watched_from == "first-entry":
        return [*rows, *(each._replace(component="", what=START) for each in first_rows.values())]
    if options.watched_from is None and options.ages != "gaps":
        if starts_late(ages.values()):
            earliest = min(each.at for each in first_rows.values())
            cause = f"the log seems to start late, since no entry is under the age of {earliest:,.6g}, yet"
            intake.warn(table, f"{cause} {_FROM_ZERO}")
        elif table.has("date") and not started:
            intake.warn(table, _FROM_ZERO)
    return list(rows)


def _doubt_totals(intake: Intake, table: Table, rows: Sequence[LogRow], histories: list[list[LogRow]]) -> None:
    """Totals rise with time, so a log lists them rising, or falling if its newest row comes first."""
    if table.has("date"):
        days = table.dates("date", required=False)
        histories = [sorted(own, key=lambda each: (days[each.row] or date.min, each.at)) for own in histories]
    # A history that closes with its greatest age, as an end of observation does, holds totals in any order.
    ages = [[each.at for each in own if each.what not in (START, END)] for own in histories]
    closed = all(own[-1].at == max(each.at for each in own) for own in histories)
    ends = [own for own in histories if any(each.what == END for each in own)]
    ended = len(ends) == len(histories) and all(max(own, key=_by_age).what == END for own in ends)
    rises, falls = rises_and_falls(ages)
    if closed or ended or not falls or not (rises or table.has("date")):
        return
    against = -1 if rises >= falls else 1
    odd = next(
        later
        for own in histories
        for earlier, later in pairwise(own)
        if (later.at - earlier.at) * against > 0 or not rises
    )
    message = f"the ages in '{table.header('age')}' fall as well as rise within an aircraft, so they may be no totals"
    mend = (
        "If each is the time since the failure before, use --kind lives, or --ages gaps."
        " If they are totals in no order, say --ages totals."
    )
    turns = min(rises, falls)
    by_aircraft = len(list(groupby(each.aircraft for each in rows))) == len({each.aircraft for each in rows})
    in_time_order = by_aircraft or table.has("date")
    if in_time_order and turns >= max(_FEWEST_TURNS, _LEAST_SHARE_AGAINST * (rises + falls)):
        table.faults.append(Fault(table.place(odd.row), message, mend))
    else:
        intake.warnings.append(f"{table.place(odd.row)}: {message}. {mend}")


def _by_age(each: LogRow) -> tuple[float, bool]:
    return each.at, each.what == END


def _a_year_out_of_order(rows: Sequence[LogRow]) -> Iterator[tuple[int, date]]:
    """In a log that is otherwise sorted, each row that would be in its place in another year, and that date."""
    rises, falls = rises_and_falls([[each.at for each in rows]])
    if min(rises, falls) > _LEAST_SHARE_AGAINST / 2 * (rises + falls):
        return
    for before, each, after in zip(rows, rows[1:], rows[2:], strict=False):
        low, high = (before.at, after.at) if rises >= falls else (after.at, before.at)
        if 0 <= high - low < _ALMOST_A_YEAR and not low <= each.at <= high:
            day = date.fromordinal(int(each.at))
            for year in {date.fromordinal(int(low)).year, date.fromordinal(int(high)).year}:
                guess = date(year, day.month, min(day.day, 28) if day.month == 2 else day.day)
                if year != day.year and low <= guess.toordinal() <= high:
                    yield each.row, guess
