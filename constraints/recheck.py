"""Quick verdicts on a plan in which a few aircraft's work changes, as when a planner drags a visit.

The checker's own rules give them. Those of a single aircraft run on that aircraft alone. What it then comes to takes
the place of what it came to before, and the fleet's rules run on the new sums.
"""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import fields, replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.checker import (
    Demands,
    Tally,
    assess,
    check_aircraft_rules,
    check_fleet_rules,
    demands_of,
    tally_of,
)
from maintplan.constraints.collector import collector_paused
from maintplan.constraints.costs.total import Ledger
from maintplan.constraints.details import Details, Followed
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.parts import commitments_of, only
from maintplan.constraints.problem.plan import Plan, Work
from maintplan.constraints.timeline.assessment import Finding
from maintplan.constraints.timeline.columns import Ints, item_columns
from maintplan.constraints.timeline.findings import Findings, by_date
from maintplan.constraints.timeline.layout import lay_out

_COMMITMENTS = ("pins", "bookings", "bans")
_OF_THE_FLEET = ("resources", "spares", "max_actions_per_period", "min_available", "budget", "budgets")
_ROUNDING = 1e-9  # what taking one aircraft's demands out of a sum may leave where there were no others


class _Alone(NamedTuple):
    """One aircraft as a problem of its own."""

    problem: Problem
    items: Ints  # their indices in the whole problem
    positions: dict[int, int]  # and the way back

    def follow(self, work: Iterable[Work]) -> Followed:
        """Hold its work, with the items' indices of the whole problem, to its own rules."""
        positions = self.positions
        own = [(period, positions[item], action, visit, days) for period, item, action, visit, days in work]
        return check_aircraft_rules(lay_out(self.problem, map(Work._make, own)))


class CheckedPlan:
    """A plan with its assessment."""

    @collector_paused()
    def __init__(self, problem: Problem, plan: Iterable[Work]) -> None:
        self.problem = problem
        self._given = tuple(plan)
        self._changed: dict[int, Plan] = {}  # by aircraft, the work that takes the place of that given
        self._alone: dict[int, _Alone] = {}
        self._demands: dict[int, Demands] = {}  # by aircraft, its part of the tally's
        self._owners: list[Ints] = []  # once it is known: the aircraft of each action given, or -1
        followed = _follow(problem, self._given)
        self._tally = tally_of(followed)
        self.assessment: Assessment = assess(problem, self._tally, Details(followed))

    def after(self, plan: Iterable[Work], problem: Problem | None = None) -> "CheckedPlan":
        """Check another plan in full, under the same problem or a changed one."""
        return CheckedPlan(problem or self.problem, plan)

    @collector_paused()
    def with_work(self, work: Mapping[int, Iterable[Work]], problem: Problem | None = None) -> "CheckedPlan":
        """The plan with some aircraft's work replaced, at the cost of checking those aircraft and the fleet's rules.

        Args:
            work: By aircraft, all its new work, with the items' indices of the whole problem.
            problem: The problem, if it has changed. An aircraft whose pins, bookings or bans differ is checked again.
                Capacities, spares and the fleet's caps may differ too. Any other change brings a full check.

        Returns:
            A plan whose assessment is what `check` would give. The assessment's `plan`, reasons and headroom still
            follow the whole fleet when they are first asked for.
        """
        problem = problem or self.problem
        changed = {aircraft: tuple(own) for aircraft, own in work.items()}
        new = copy(self)
        new.problem, new._changed = problem, self._changed | changed
        recommitted = _recommitted(self.problem, problem)
        if recommitted is None:
            return CheckedPlan(problem, _whole_plan(self._given, self._owners_of_given(), new._changed))
        new._alone, new._demands = self._alone if not recommitted else dict(self._alone), dict(self._demands)
        for aircraft in sorted(recommitted | set(changed)):
            before = self._demands_of(aircraft)
            alone = self._alone_of(aircraft)
            if aircraft in recommitted:
                commitments = commitments_of(problem, {aircraft: 0}, alone.positions)
                alone = new._alone[aircraft] = alone._replace(problem=replace(alone.problem, **commitments))
            own = tally_of(alone.follow(new.work_of(aircraft)))
            new._demands[aircraft] = own.demands
            new._tally = _with_aircraft(new._tally, problem, aircraft, alone.items, before, own)
        whole = partial(_follow_changed, problem, self._given, self._owners_of_given(), new._changed)
        new.assessment = assess(problem, new._tally, Details(whole))
        return new

    @collector_paused()
    def violations_with(self, aircraft: int, work: Iterable[Work]) -> tuple[Finding, ...]:
        """Every violation of the plan once one aircraft's work is replaced. It is quicker than `with_work`.

        Args:
            aircraft: The aircraft's index.
            work: All its new work, with the items' indices of the whole problem.

        Returns:
            What `check` would list for the changed plan, by date.
        """
        alone = self._alone_of(aircraft)
        own = alone.follow(work).timeline
        demands = _with_demands(self._tally.demands, alone.items, self._demands_of(aircraft), demands_of(own))
        findings = Findings(self.problem)
        check_fleet_rules(self.problem, demands, findings)
        others = _of_others(self._tally.violations, self.problem, aircraft)
        return by_date([*others, *own.findings.violations, *findings.violations])

    def work_of(self, aircraft: int) -> Plan:
        """All of an aircraft's work."""
        if aircraft in self._changed:
            return self._changed[aircraft]
        return tuple(map(self._given.__getitem__, np.flatnonzero(self._owners_of_given() == aircraft).tolist()))

    def demands_of_others(self, aircraft: Iterable[int]) -> Demands:
        """What the fleet, but for these aircraft, asks of the things that it shares."""
        demands = self._tally.demands
        nothing = Demands._make([*(np.zeros_like(each) for each in demands[:-1]), []])
        for each in aircraft:
            demands = _with_demands(demands, self._alone_of(each).items, self._demands_of(each), nothing)
        return demands

    def _owners_of_given(self) -> Ints:
        if not self._owners:
            items = np.fromiter((work.item for work in self._given), np.int64, len(self._given))
            known = (items >= 0) & (items < len(self.problem.items))
            self._owners.append(np.append(item_columns(self.problem).aircraft, -1)[np.where(known, items, -1)])
        return self._owners[0]

    def _alone_of(self, aircraft: int) -> _Alone:
        if aircraft not in self._alone:
            items = np.flatnonzero(item_columns(self.problem).aircraft == aircraft)
            # The checker takes any length, so the planned ones, which are slow to find, need not be kept.
            kinds = tuple(replace(kind, longest_planned=0) for kind in self.problem.visits)
            alone = only(replace(self.problem, visits=kinds), [aircraft], items.tolist())
            self._alone[aircraft] = _Alone(alone, items, {item: at for at, item in enumerate(items.tolist())})
        return self._alone[aircraft]

    def _demands_of(self, aircraft: int) -> Demands:
        if aircraft not in self._demands:
            self._demands[aircraft] = demands_of(self._alone_of(aircraft).follow(self.work_of(aircraft)).timeline)
        return self._demands[aircraft]


def _follow(problem: Problem, plan: Iterable[Work]) -> Followed:
    return check_aircraft_rules(lay_out(problem, plan))


def _whole_plan(given: Plan, owners: Ints, changed: Mapping[int, Plan]) -> Plan:
    kept = np.flatnonzero(~np.isin(owners, list(changed))).tolist()
    return tuple(chain(map(given.__getitem__, kept), *changed.values()))


@collector_paused()
def _follow_changed(problem: Problem, given: Plan, owners: Ints, changed: Mapping[int, Plan]) -> Followed:
    return _follow(problem, _whole_plan(given, owners, changed))


def _recommitted(old: Problem, new: Problem) -> set[int] | None:
    """The aircraft whose pins, bookings or bans differ; None if anything else that an aircraft's rules read does."""
    others = (field.name for field in fields(old) if field.name not in _COMMITMENTS + _OF_THE_FLEET)
    if any(
        getattr(old, name) is not getattr(new, name) and getattr(old, name) != getattr(new, name) for name in others
    ):
        return None
    if (len(old.resources), len(old.spares)) != (len(new.resources), len(new.spares)):
        return None
    before, after = _commitments(old), _commitments(new)
    return {aircraft for aircraft in before.keys() | after.keys() if before.get(aircraft) != after.get(aircraft)}


def _commitments(problem: Problem) -> dict[int, list[Any]]:
    by_aircraft: dict[int, list[Any]] = {}
    for pin in problem.pins:
        by_aircraft.setdefault(problem.items[pin.item].aircraft, []).append(pin)
    for booking in problem.bookings:
        by_aircraft.setdefault(booking.aircraft, []).append(booking)
    for ban in problem.bans:
        by_aircraft.setdefault(ban.aircraft, []).append(ban)
    return by_aircraft


def _of_others(findings: list[Finding], problem: Problem, aircraft: int) -> list[Finding]:
    name = problem.aircraft[aircraft].id
    return [finding for finding in findings if finding.aircraft != name]


def _with_demands(whole: Demands, items: Ints, before: Demands, after: Demands) -> Demands:
    """The fleet's demands once those of the aircraft with these items have changed."""
    sums = []
    for total, old, new in zip(whole[:-1], before[:-1], after[:-1], strict=True):
        others = total - old
        sums.append(np.where(np.abs(others) > _ROUNDING * np.maximum(total, 1), others, 0) + new)
    gone = {start._replace(item=int(items[start.item])) for start in before.staggered}
    staggered = [start for start in whole.staggered if start not in gone]
    staggered += [start._replace(item=int(items[start.item])) for start in after.staggered]
    return Demands._make([*sums, staggered])


def _with_aircraft(whole: Tally, problem: Problem, aircraft: int, items: Ints, before: Demands, own: Tally) -> Tally:
    """The fleet's tally with that of one aircraft, which was checked alone, in the place of its old one."""
    ledger = Ledger(whole.ledger.by_item.copy(), whole.ledger.by_aircraft.copy())
    ledger.by_item[:, items] = own.ledger.by_item
    ledger.by_aircraft[:, [aircraft]] = own.ledger.by_aircraft
    visits = [visit for visit in whole.visits if visit.aircraft != aircraft]
    visits += [replace(visit, aircraft=aircraft) for visit in own.visits]
    waits = [wait for wait in whole.waits if wait.aircraft != aircraft]
    waits += [replace(wait, aircraft=aircraft) for wait in own.waits]
    return Tally(
        violations=_of_others(whole.violations, problem, aircraft) + own.violations,
        warnings=_of_others(whole.warnings, problem, aircraft) + own.warnings,
        visits=tuple(sorted(visits, key=lambda visit: (visit.first_period, visit.aircraft))),
        waits=tuple(sorted(waits, key=lambda wait: wait.aircraft)),
        demands=_with_demands(whole.demands, items, before, own.demands),
        ledger=ledger,
    )
