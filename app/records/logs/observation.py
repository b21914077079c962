"""What was observed of a log: when each aircraft was watched, and each event once, on its aircraft's own clock."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import NamedTuple

import numpy as np

from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError
from maintplan.models.events.anomalies import long_silences, silent_too_long
from maintplan.models.events.cleaning import natural_order
from maintplan.models.events.histories import FAILURE, REPLACE, Event, Watch
from maintplan.models.events.usage import UsageClock, UsageSpan
from maintplan.records.intake import TOO_LATE, Intake
from maintplan.records.log import END, START, Log
from maintplan.records.preparation import Activity, Silence

_FEWEST_REPORTS = 20  # of an aircraft, before its silences are judged


@dataclass(frozen=True, eq=False)
class Window:
    """For each aircraft: the first day watched and the day after the last, or else the ages."""

    start: Floats
    stop: Floats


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
        days_watched = (self.window.stop - self.window.start).sum()
        flown = float((self.watch.end - self.watch.start).sum() / (days_watched or 1))
        # How coarsely failures are timed: a day's usage.
        self.step = 0.0
        if log.dated and not self._spread:
            self.step = 1.0 if log.unit == "days" else flown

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
        seen = set()
        for aircraft, at, what, row in sorted(entries):
            if what in (START, END):
                continue
            time = self._time(aircraft, at, what)
            if at + self.log.dated > window.stop[aircraft]:
                self.drop(row, TOO_LATE)
            elif self.log.dated and at + 1 < self.usage.covered(aircraft)[0]:
                self.drop(row, "before the flying records begin")
            elif (aircraft, time, what) in seen and (merges or what != FAILURE):
                self.drop(
                    row, "a second report of one event", "the same component, aircraft and day, or no flying between"
                )
            elif what == REPLACE and self.renews and (aircraft, at) in failed:
                self.drop(row, "the replacement of a failed part, counted once as its failure")
            else:
                if what == FAILURE and time <= watch.start[aircraft]:  # it may still tell the next part's age
                    self.drop(row, "a failure before any usage was observed")
                seen.add((aircraft, time, what))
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
        start = np.maximum(begins, first)
        return Window(start, np.maximum(np.minimum(ends, last + 1), start))

    def _narrowed(self, window: Window, component: str) -> Window:
        """The window within each aircraft's first start and last end, where the log states them."""
        bounds = sorted(entry for entry in self.log.entries.get(component, ()) if entry.what in (START, END))
        if not bounds:
            return window
        start = window.start.copy()
        stop = window.stop.copy()
        for aircraft, at in {entry.aircraft: entry.at for entry in bounds[::-1] if entry.what == START}.items():
            start[aircraft] = max(start[aircraft], at)
        ends = {entry.aircraft: entry.at for entry in bounds if entry.what == END}
        for aircraft, at in ends.items():
            stop[aircraft] = min(stop[aircraft], at + self.log.dated)
        self._refuse_early_ends(component, ends)
        return Window(start, np.maximum(stop, start))

    def _refuse_early_ends(self, component: str, ends: dict[int, float]) -> None:
        """Events after an end most likely mean that the code for it stands for something else."""
        log = self.log
        for entry in log.entries[component] if component else chain(*log.entries.values()):
            end = ends.get(entry.aircraft, entry.at)
            if entry.at > end or (entry.at < end and entry.what == END and entry in log.entries[component]):
                table, row = log.source_of(entry.row)
                mend = "If the event that ends it means a replacement, say so with --event VALUE=replace."
                raise InputError(
                    Fault(table.place(row), "the aircraft's log goes on after its observation has ended", mend)
                )

    def _watch(self, window: Window) -> Watch:
        if not self.log.dated or not self.usage.sums:
            return Watch(window.start, window.stop, new_at_zero=not self.log.dated)
        ends = np.array(
            [self.usage.clock(at, days) for at, days in enumerate(zip(window.start, window.stop, strict=True))]
        )
        return Watch(ends[:, 0], ends[:, 1], new_at_zero=False)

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
                for at in long_silences(gaps, reports):
                    silences.append(
                        Silence(name, date.fromordinal(int(marks[at]) + 1), date.fromordinal(int(marks[at + 1]) - 1))
                    )
        return tuple(silences)
