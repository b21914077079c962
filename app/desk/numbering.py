"""Work packages keep their numbers from plan to plan, and get a new revision when they change."""

import zlib
from collections.abc import Iterable
from dataclasses import replace

from maintplan.desk.scenario import Scenario
from maintplan.desk.steps import PackageNumber, ScenarioStep, visit_names

_LEAST_LIKENESS = 0.3  # the part of their work that two visits have in common, for one to be the other, moved


def numbered(scenario: Scenario, aircraft: Iterable[int], before: Scenario | None = None) -> ScenarioStep:
    """Number the visits of some aircraft.

    A visit keeps the number of the one that started on its day, or else of the nearest one with like work that is gone.

    Args:
        scenario: The new state, whose step still has the old numbers.
        aircraft: Those whose visits may have changed.
        before: The old state. Without it, visits are matched by their day alone.

    Returns:
        The scenario's step with its new numbers.
    """
    step = scenario.step
    packages = dict(step.packages)
    last = step.last_package
    for index in aircraft:
        name = scenario.problem.aircraft[index].id
        old = packages.get(name, {})
        contents = _contents(scenario, index)
        kept = {day: old[day] for day in contents.keys() & old.keys()}
        if before and old.keys() - kept.keys() and contents.keys() - kept.keys():
            kept |= {day: old[earlier] for day, earlier in _moved(_contents(before, index), contents) if earlier in old}
        own = {}
        for visit, (day, (_, work)) in zip(scenario.visits_of(index), contents.items(), strict=True):
            text = ascii((day, visit.last_day, visit_names(scenario.problem, visit.kind), sorted(work)))
            stamp = f"{zlib.crc32(text.encode()):08X}"
            if day not in kept:
                last += 1
            number, revision, old_stamp = kept.get(day, (last, 1, stamp))
            own[day] = PackageNumber(number, revision + (stamp != old_stamp), stamp)
        packages[name] = own
    return replace(step, packages=packages, last_package=last)


def package_of(scenario: Scenario, index: int) -> PackageNumber:
    """The number of the visit of that index."""
    visit = scenario.visit(index)
    return scenario.step.packages[scenario.problem.aircraft[visit.aircraft].id][scenario.date_of(visit.first_period)]


_Contents = dict[str, tuple[int, set[tuple[str, int]]]]  # by first day: the first period, and the work by name


def _contents(scenario: Scenario, aircraft: int) -> _Contents:
    items = scenario.problem.items
    contents = {}
    for index in scenario.visits_by_aircraft[aircraft]:
        period = scenario.visit(index).first_period
        work = {(items[each.item].component, int(each.action)) for each in scenario.work_in(index)}
        contents[scenario.date_of(period)] = (period, work)
    return contents


def _moved(old: _Contents, new: _Contents) -> list[tuple[str, str]]:
    """Pairs of a new visit's day and that of the visit that it was."""
    candidates = []
    for day in new.keys() - old.keys():
        period, work = new[day]
        for earlier in old.keys() - new.keys():
            old_period, old_work = old[earlier]
            if len(work & old_work) >= _LEAST_LIKENESS * len(work | old_work):
                candidates.append((abs(period - old_period), day, earlier))
    pairs: dict[str, str] = {}
    for _, day, earlier in sorted(candidates):
        if day not in pairs and earlier not in pairs.values():
            pairs[day] = earlier
    return list(pairs.items())
