"""What was observed of a log: when each aircraft was watched, and each event once, on its aircraft's own clock."""

from calendar import monthrange
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain, groupby, pairwise
from typing import NamedTuple, NoReturn

import numpy as np

from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError
from maintplan.models.events.anomalies import long_silences, silent_too_long
from maintplan.models.events.cleaning import natural_order
from maintplan.models.events.histories import FAILURE, REPLACE, Event, Watch
from maintplan.models.events.usage import UsageClock, UsageSpan
from maintplan.records.intake import TOO_LATE, Intake
from maintplan.records.log import END, START, Entry, Log
from maintplan.records.logs.parts import read_quantities
from maintplan.records.preparation import Activity, Silence

_FEWEST_REPORTS = 20  # of an aircraft, before its silences are judged


@dataclass(frozen=True, eq=False)
class Window:
    """For each aircraft: the first day watched and the day after the last, or else the ages."""

    start: Floats
    stop: Floats
    gaps: tuple[tuple[int, float, float], ...] = ()  # an aircraft, and a span in between that was not watched
    ages: tuple[tuple[int, float, float], ...] = ()  # an aircraft, the time of a start, and its part's age then

    @property
    def length(self) -> float:
        return float((self.stop - self.start).sum()) - sum(stop - start for _, start, stop in self.gaps)


class Observed(NamedTuple):
    """One component's part of the log."""

    events: list[Event]
    window: Window
    watch: Watch


class Observation:
    """When each aircraft of a log was watched, and how its clock ran meanwhile."""

    def __init__(self, intake: Intake, log: Log, *, renews: bool) -> None:
        self._intake = intake
        self.log = log
        self.renews = renews
        self.names = tuple(log.aircraft)
        self.quantities = read_quantities(intake, [name for name in log.entries if name])
        self._rng = np.random.default_rng(intake.options.seed)
        self.window = self._narrowed(self._whole_window(), "")
        self.usage = log.usage
        self.silences = self._silences() if log.dated and log.unit == "days" else ()
        if intake.options.skip_idle:
            days = (
                (log.aircraft[each.aircraft], each.first.toordinal(), each.last.toordinal() + 1)
                for each in self.silences
            )
            self.usage = UsageClock.of(
                "days", [*log.usage.spans, *(UsageSpan(*span, span[2] - span[1]) for span in days)]
            )
        elif self.silences:
            first = self.silences[0]
            intake.warnings.append(
                f"{log.tables[0].name}: {len(self.silences)} long silences, such as {first.aircraft} from {first.first}"
                f" to {first.last}, count as flying. If the aircraft were idle, give `idle` or set `skip_idle`."
            )
        if log.dated and log.unit == "days" and (intake.options.skip_idle or not self.silences):
            self._warn_of_a_changing_fleet()
        self.watch = self._watch(self.window)
        self._spread = log.dated and intake.options.drop_repeats != "same-day"
        flown = self.watch.exposure / (self.window.length or 1)
        # How coarsely failures are timed: a day's usage.
        self.step = 0.0
        if log.dated and not self._spread:
            self.step = 1.0 if log.unit == "days" else flown

    def quantity(self, component: str) -> float:
        """How many of a part each aircraft has."""
        return self.quantities.get(component, self._intake.options.units)

    def drop(self, row: int, reason: str, detail: str = "") -> None:
        """Leave out a row, counted on through the second log."""
        self._intake.drop(*self.log.source_of(row), reason, detail)

    def of(self, component: str) -> Observed:
        """One component's events, each once and on its aircraft's clock. The rest of its rows are dropped."""
        entries = self.log.entries[component]
        window = self._narrowed(self.window, component)
        watch = self.watch if window is self.window else self._watch(window)
        merges = not self._spread and (self.log.dated or self.renews)
        failed = {(entry.aircraft, entry.at) for entry in entries if entry.what == FAILURE}
        events = []
        seen = Counter[tuple[int, float, str]]()
        at_once = max(self.quantities.get(component, 1), 1)  # so many units can come off on one day
        gaps: dict[int, list[tuple[float, float]]] = {}
        for aircraft, begins, ends in watch.gaps:
            gaps.setdefault(aircraft, []).append((begins, ends))
        for aircraft, at, what, row in sorted(entries):
            if what in (START, END):
                continue
            time = self._time(aircraft, at, what)
            if at + self.log.dated > window.stop[aircraft]:
                self.drop(row, TOO_LATE)
            elif self.log.dated and at + 1 < self.usage.covered(aircraft)[0]:
                self.drop(row, "before the flying records begin")
            elif seen[aircraft, time, what] >= (at_once if what == FAILURE else 1) and (merges or what != FAILURE):
                self.drop(
                    row, "a second report of one event", "the same component, aircraft and day, or no flying between"
                )
            elif what == REPLACE and self.renews and (aircraft, at) in failed:
                self.drop(row, "the replacement of a failed part, counted once as its failure")
            else:
                if what == FAILURE and time <= watch.start[aircraft]:  # it may still tell the next part's age
                    self.drop(row, "a failure before any usage was observed")
                elif what == FAILURE and any(begins < time <= ends for begins, ends in gaps.get(aircraft, ())):
                    self.drop(row, "a failure between two windows of observation")
                seen[aircraft, time, what] += 1
                events.append(Event(aircraft, time, what, row))
        return Observed(events, window, watch)

    def activity(self) -> Activity | None:
        """The reports by year and aircraft, or None for a log without dates."""
        if not self.log.dated:
            return None
        reports = Counter((name, date.fromordinal(int(at)).year) for _, name, at in self.log.reports if at)
        if not reports:
            return None
        years = range(min(year for _, year in reports), max(year for _, year in reports) + 1)
        names = sorted(self.log.aircraft, key=natural_order)
        return Activity(
            tuple(years), tuple(names), tuple(tuple(reports[name, year] for year in years) for name in names)
        )

    def _time(self, aircraft: int, at: float, what: str) -> float:
        """An event stands at the end of its day. Where one day can hold several failures, each is at a random hour."""
        if not self.log.dated:
            return at
        day = at + 1 - (self._rng.random() if self._spread and what == FAILURE else 0)
        return float(self.usage.clock(aircraft, day)) if self.usage.sums else day

    def _whole_window(self) -> Window:
        log = self.log
        options = self._intake.options
        count = len(self.log.aircraft)
        entries = list(chain(*log.entries.values()))
        if not log.dated:
            oldest = np.zeros(count)
            np.maximum.at(oldest, [entry.aircraft for entry in entries], [entry.at for entry in entries])
            return Window(np.zeros(count), oldest)
        main = [entry.at for entry in entries if entry.row < len(log.tables[0])] or [entry.at for entry in entries]
        first = options.since.toordinal() if options.since else min(main)
        last = options.until.toordinal() if options.until else max(entry.at for entry in entries)
        if last < first:
            days = f"{date.fromordinal(int(first))}, after its last day, {date.fromordinal(int(last))}"
            raise InputError(
                Fault(log.tables[0].name, f"the observation begins on {days}", "Check `since` and `until`.")
            )
        begins, ends = np.array([log.usage.covered(aircraft) for aircraft in range(count)]).T
        if options.study == "flow" and options.flying is not None:
            # A log is drawn up by the month, and its first and last removal seldom fall on a month's ends.
            first = first if options.since else date.fromordinal(int(first)).replace(day=1).toordinal()
            day = date.fromordinal(int(last))
            last = last if options.until else day.replace(day=monthrange(day.year, day.month)[1]).toordinal()
            if (begins.min() < first and not options.since) or (ends.max() > last + 1 and not options.until):
                text = "the flying covers months before the log's first entry or after its last, which do not count"
                self._intake.warn(log.tables[0], f"{text}. If they had no removal, state `since` and `until`.")
        start = np.maximum(begins, first).clip(max=last + 1)
        return Window(start, np.maximum(np.minimum(ends, last + 1), start))

    def _narrowed(self, window: Window, component: str) -> Window:
        """The part of a window that the starts and ends of the component, or of whole aircraft, leave."""
        log = self.log
        marks: dict[int, list[Entry]] = {}
        for entry in sorted(log.entries.get(component, ())):
            if entry.what in (START, END):
                marks.setdefault(entry.aircraft, []).append(entry)
        if not marks:
            return window
        start = window.start.copy()
        stop = window.stop.copy()
        gaps = list(window.gaps)
        ages = list(window.ages)
        ends = {}
        for aircraft, own in marks.items():
            spans = self._spans(own)
            start[aircraft] = min(max(start[aircraft], spans[0][0]), stop[aircraft])
            stop[aircraft] = min(stop[aircraft], spans[-1][1])
            ends[aircraft] = spans[-1][1] - log.dated
            gaps += [(aircraft, earlier[1], later[0]) for earlier, later in pairwise(spans)]
            ages += [
                (aircraft, self._begins(each), log.part_ages[each.row]) for each in own if each.row in log.part_ages
            ]
        for entry in log.entries[component] if component else chain(*log.entries.values()):
            if entry.at > ends.get(entry.aircraft, np.inf):
                self._refuse_after_end(entry)
        stop = np.maximum(stop, start)
        return Window(start, stop, _merged(gaps, start, stop), tuple(ages))

    def _spans(self, marks: Sequence[Entry]) -> list[tuple[float, float]]:
        """The windows that one aircraft's starts and ends make."""
        spans: list[tuple[float, float]] = []
        for _, together in groupby(marks, key=lambda entry: entry.at):
            waiting = list(together)
            while waiting:
                is_open = spans[-1][1] == np.inf if spans else all(each.what == END for each in waiting)
                # Of a start and an end at one moment, the one that can come next goes first.
                entry = min(waiting, key=lambda each: (each.what == END) != is_open)
                waiting.remove(entry)
                if entry.what == START and not is_open:
                    spans.append((self._begins(entry), np.inf))
                elif entry.what == START and entry.row not in self.log.part_ages:
                    table = self.log.tables[0]
                    self.drop(entry.row, "a start with no end since the last")
                    text = "a second `start` has no `end` before it, so the time between counts as observed"
                    self._intake.warn(table, f"{text}. If it was not, add the `end`.")
                elif entry.what == END and is_open:
                    spans[-1:] = [(spans[-1][0] if spans else -np.inf, entry.at + self.log.dated)]
                elif entry.what == END and entry.at + self.log.dated > spans[-1][1]:
                    self._refuse_after_end(entry)
        return spans

    def _begins(self, start: Entry) -> float:
        """A part's stated age stands at the end of its day, as a replacement does, so its watch begins there."""
        return start.at + (self.log.dated and start.row in self.log.part_ages)

    def _refuse_after_end(self, entry: Entry) -> NoReturn:
        """Events after an end most likely mean that the code for it stands for something else."""
        table, row = self.log.source_of(entry.row)
        mend = (
            "If it was watched again, add a `start` row. If the event that ends it means a replacement, say so with"
            " --event VALUE=replace."
        )
        raise InputError(Fault(table.place(row), "the aircraft's log goes on after its observation has ended", mend))

    def _watch(self, window: Window) -> Watch:
        if not self.log.dated or not self.usage.sums:
            return Watch(window.start, window.stop, not self.log.dated, window.gaps, window.ages)
        clock = self.usage.clock
        ends = np.array([clock(at, days) for at, days in enumerate(zip(window.start, window.stop, strict=True))])
        gaps = [(at, float(clock(at, begins)), float(clock(at, stops))) for at, begins, stops in window.gaps]
        ages = [(at, float(clock(at, day)), age) for at, day, age in window.ages]
        return Watch(ends[:, 0], ends[:, 1], False, [gap for gap in gaps if gap[2] > gap[1]], ages)

    def usage_between(self, window: Window, edges: Floats) -> Floats:
        """By aircraft, the usage that was watched between each two of these days."""
        clock = self.usage.clock
        usage = np.diff([clock(at, edges.clip(window.start[at], window.stop[at])) for at in self.log.aircraft.values()])
        for at, begins, stops in window.gaps:
            usage[at] -= np.diff(clock(at, edges.clip(begins, stops)))
        return np.asarray(usage.round(9))

    def _days_reported(self) -> dict[int, set[float]]:
        days: dict[int, set[float]] = {}
        for entry in chain(*self.log.entries.values()):
            if self.window.start[entry.aircraft] <= entry.at < self.window.stop[entry.aircraft]:
                days.setdefault(entry.aircraft, set()).add(entry.at)
        return days

    def _warn_of_a_changing_fleet(self) -> None:
        if any(entry.what in (START, END) for name, own in self.log.entries.items() if name for entry in own):
            return
        marks = []
        for aircraft, days in self._days_reported().items():
            ends = [self.window.start[aircraft], min(days), max(days) + 1, self.window.stop[aircraft]]
            start, first, last, stop = self.usage.clock(aircraft, ends)
            if stop > start:
                marks.append((len(days), stop - start, first - start, stop - last))
        reports, watched, before, after = np.reshape(marks, (-1, 4)).T
        for silent, what, event in ((before, "begin late", START), (after, "end early", END)):
            if silent_too_long(reports, watched, silent):
                self._intake.warnings.append(
                    f"{self.log.tables[0].name}: some aircraft's reports {what}, yet all count as flying throughout."
                    f" If the fleet changed, rates and trends are wrong: add `{event}` events, or give `flying`."
                )

    def _silences(self) -> tuple[Silence, ...]:
        days = self._days_reported()
        reports = sum(map(len, days.values()))
        silences = []
        for name, aircraft in self.log.aircraft.items():
            if len(days.get(aircraft, ())) >= _FEWEST_REPORTS:
                marks = np.array([self.window.start[aircraft] - 1, *sorted(days[aircraft]), self.window.stop[aircraft]])
                gaps = np.diff(self.usage.clock(aircraft, marks))
                for _, begins, stops in (gap for gap in self.window.gaps if gap[0] == aircraft):
                    gaps -= np.diff(self.usage.clock(aircraft, marks.clip(begins, stops)))
                for at in long_silences(gaps, reports):
                    silences.append(
                        Silence(name, date.fromordinal(int(marks[at]) + 1), date.fromordinal(int(marks[at + 1]) - 1))
                    )
        return tuple(silences)


def _merged(
    gaps: Sequence[tuple[int, float, float]], start: Floats, stop: Floats
) -> tuple[tuple[int, float, float], ...]:
    """The gaps within each aircraft's start and stop, with those that overlap joined."""
    joined: list[tuple[int, float, float]] = []
    for aircraft, begins, ends in sorted(gaps):
        begins = max(begins, float(start[aircraft]))
        ends = min(ends, float(stop[aircraft]))
        if joined and joined[-1][0] == aircraft and begins <= joined[-1][2]:
            joined[-1] = (aircraft, joined[-1][1], max(ends, joined[-1][2]))
        elif ends > begins:
            joined.append((aircraft, begins, ends))
    return tuple(joined)
