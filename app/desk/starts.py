"""What would come of starting a visit on other days. Every verdict here is the checker's."""

import time
from collections.abc import Sequence
from dataclasses import replace

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Booking, Problem
from maintplan.constraints.problem.parts import only
from maintplan.constraints.timeline.assessment import Finding
from maintplan.desk.answers import Adjustments, StartVerdict
from maintplan.desk.cache import problem_of
from maintplan.desk.edits import check_not_past, held_so_far, moved_to, work_once_placed
from maintplan.desk.pins import is_at, visit_pin, with_edits_held
from maintplan.desk.scenario import Scenario
from maintplan.models.errors import InputError

_SECONDS = 0.12  # A drop may have to wait this long for the worker.


def broken_by_pins_alone(problem: Problem) -> tuple[Finding, ...]:
    """What the pinned visits break even with no work in them and no other visit. No replan can mend that."""
    return check(_without_work(problem), ()).violations


def judge_starts(scenario: Scenario, index: int, periods: Sequence[int]) -> list[StartVerdict]:
    """Judge other starts of a visit, as the edit that drops it there would be judged.

    In a plan that breaks rules elsewhere, a start is legal if it leaves only the violations that are there both with
    and without the visit.

    Args:
        scenario: The scenario.
        index: The visit.
        periods: The starts to try, the most urgent first.

    Returns:
        A verdict on as many of the starts as can be judged in a moment, and at least on one.

    Raises:
        InputError: There is no such visit.
    """
    judge = _Judge(scenario, index)
    deadline = time.monotonic() + _SECONDS
    verdicts = []
    for period in periods:
        verdicts.append(judge.start(period))
        if time.monotonic() > deadline:
            break
    return verdicts


class _Judge:
    def __init__(self, scenario: Scenario, index: int) -> None:
        self._scenario = scenario
        self._index = index
        self._visit = visit = scenario.visit(index)
        self._place = visit_pin(scenario, visit.aircraft, visit.first_period, visit.kind)
        step = replace(scenario.step, held=held_so_far(scenario))
        self._pins = step.adjustments["pins"]
        self._checked = scenario.checked
        if any(is_at(pin, self._place) for pin in self._pins):  # They would move with it.
            self._checked = scenario.checked.with_work({}, self._unpinned(step.adjustments))
        self._bare = _without_work(self._unpinned(with_edits_held(step)))
        self._broken_anyway = set(check(self._bare, ()).violations)
        self._elsewhere = set(self._checked.assessment.violations)
        if self._elsewhere:
            inside = set(scenario.work_in(index))
            others = [work for work in scenario.work[visit.aircraft] if work not in inside]
            self._elsewhere &= set(self._checked.violations_with(visit.aircraft, others))

    def start(self, period: int) -> StartVerdict:
        scenario = self._scenario
        aircraft = self._visit.aircraft
        to = moved_to(scenario, self._index, period)
        try:
            check_not_past(scenario, self._visit.first_period, period)
            work = work_once_placed(scenario, self._index, to)
        except InputError as error:
            return StartVerdict(period=period, state="impossible", text=str(error))
        booking = Booking(aircraft, period, to.kind, days=to.days)
        stated = scenario.project.problem.bookings
        # A pin of the scenario on that day would become the joined visit's, but one of the config would not.
        others = [
            each for each in self._bare.bookings if each in stated or (each.aircraft, each.period) != (aircraft, period)
        ]
        alone = check(replace(self._bare, bookings=(*others, booking)), ()).violations
        if caused := [finding for finding in alone if finding not in self._broken_anyway]:
            return StartVerdict(period=period, state="impossible", text=f"No replan can mend this. {_text(caused)}")
        checked = self._checked
        if len(others) < len(self._bare.bookings) or not scenario.work_in(self._index):
            kept = [each for each in checked.problem.bookings if each in others]
            checked = checked.with_work({}, replace(checked.problem, bookings=(*kept, booking)))
        violations = checked.violations_with(aircraft, work)
        caused = [finding for finding in violations if finding not in self._elsewhere]
        if frozen := [finding for finding in caused if finding.rule == "frozen"]:
            return StartVerdict(period=period, state="impossible", text=_text(frozen))
        if caused:
            return StartVerdict(period=period, state="mendable", text=f"Other work would have to move. {_text(caused)}")
        text = "Breaks nothing, but the plan breaks rules elsewhere." if violations else "Legal."
        return StartVerdict(period=period, state="legal", text=text)

    def _unpinned(self, adjustments: Adjustments) -> Problem:
        pins = [pin for pin in adjustments["pins"] if not is_at(pin, self._place)]
        step = replace(self._scenario.step, adjustments=adjustments | {"pins": pins})
        return problem_of(self._scenario.project, step)


def _without_work(problem: Problem) -> Problem:
    return only(replace(problem, replan=None), range(len(problem.aircraft)), ())


def _text(findings: Sequence[Finding]) -> str:
    return findings[0].message + (f" And {len(findings) - 1:,} more." if len(findings) > 1 else "")
