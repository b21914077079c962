"""Counting a dated log and its flying into the monthly reliability report."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError
from maintplan.models.events.histories import FAILURE
from maintplan.models.series.removals import PER, SPANS, chance_of_so_many, removal_rates
from maintplan.records.intake import Intake
from maintplan.records.logs.observation import Observation, Observed
from maintplan.records.monthly import MonthlyReport, RateLine, Tail
from maintplan.records.tables.series import month_index, month_start

_BASE_MONTHS = 12
_STANDINGS = ("alert", "watch")


def monthly_report(intake: Intake, observation: Observation, observed: Mapping[str, Observed]) -> MonthlyReport | None:
    """Count the removals and the usage of each calendar month, up to the last whole one.

    Returns:
        The report, or None if no month has ended.

    Raises:
        InputError: If the base period lies outside those months.
    """
    log = observation.log
    options = intake.options
    whole = observation.window
    first = month_index(date.fromordinal(int(whole.start.min())))
    stop = month_index(date.fromordinal(int(whole.stop.max())))
    if stop <= first:
        return None
    starts = [month_start(month) for month in range(first, stop + 1)]
    months = tuple(f"{day:%Y-%m}" for day in starts[:-1])
    edges = np.array([day.toordinal() for day in starts], dtype=np.float64)
    if whole.stop.max() > edges[-1]:
        intake.warn(
            log.tables[0], f"{starts[-1]:%Y-%m} has not ended in the records, so the monthly report is of {months[-1]}."
        )
    base = _base(intake, months)
    flown = observation.usage_between(whole, edges)
    removals: dict[str, Floats] = {}  # by aircraft and month
    parts = []
    for name in {**observed, **observation.quantities}:
        removals[name] = np.zeros_like(flown)
        days = {entry.row: entry.at for entry in log.entries.get(name, ())}
        events, window, _ = observed.get(name, Observed([], whole, observation.watch))
        for event in events:
            if event.what == FAILURE and log.source_of(event.row) not in intake.dropped and days[event.row] < edges[-1]:
                removals[name][event.aircraft, np.searchsorted(edges, days[event.row], side="right") - 1] += 1
        quantity = observation.quantity(name)
        usage = (flown if window is whole else observation.usage_between(window, edges)).sum(axis=0) * quantity
        figures = removal_rates(removals[name].sum(axis=0), usage, base, options.sigmas)
        parts.append(RateLine(name, intake.chapters.get(name, ""), quantity, figures))
    chapters = []
    for chapter in sorted({line.chapter for line in parts} - {""}):
        own = np.sum([removals[line.name].sum(axis=0) for line in parts if line.chapter == chapter], axis=0)
        chapters.append(RateLine(chapter, chapter, None, removal_rates(own, flown.sum(axis=0), base, options.sigmas)))
    return MonthlyReport(
        months=months,
        base=(months[base][0], months[base][-1]) if months[base] else (),
        sigmas=options.sigmas,
        unit=log.usage.unit,
        usage=tuple(flown.sum(axis=0).tolist()),
        chapters=tuple(sorted(chapters, key=_worst_first)),
        parts=tuple(sorted(parts, key=_worst_first)),
        tails=_tails(observation.names, np.sum(list(removals.values()), axis=0), flown),
    )


def _base(intake: Intake, months: tuple[str, ...]) -> slice:
    """By default the first twelve months, short of the three that are judged. Later months never move that."""
    if intake.options.base is None:
        length = min(_BASE_MONTHS, len(months) - SPANS[1])
        return slice(0, length if length >= SPANS[1] else 0)
    first, last = intake.options.base
    if first not in months or last not in months or months.index(last) - months.index(first) < 2:
        message = f"the base period, {first} to {last}, must be three or more of the months {months[0]} to {months[-1]}"
        raise InputError(Fault("base", message, "Choose it within them."))
    return slice(months.index(first), months.index(last) + 1)


def _worst_first(line: RateLine) -> tuple[int, int, str]:
    standing = line.figures.standing
    return (
        _STANDINGS.index(standing) if standing in _STANDINGS else len(_STANDINGS),
        -line.figures.removals[-1],
        line.name,
    )


def _tails(names: tuple[str, ...], removals: Floats, flown: Floats) -> tuple[Tail, ...]:
    counts = removals[:, -SPANS[-1] :].sum(axis=1)
    usage = flown[:, -SPANS[-1] :].sum(axis=1)
    tails = [
        Tail(
            aircraft=name,
            usage=own,
            removals=int(count),
            rate=PER * count / own,
            expected=float(counts.sum() * own / usage.sum()),
            chance=chance_of_so_many(count, counts.sum(), own / usage.sum()),
        )
        for name, count, own in zip(names, counts.tolist(), usage.tolist(), strict=True)
        if own > 0
    ]
    return tuple(sorted(tails, key=lambda tail: -tail.rate))
