"""Blackouts and forbidden work: nothing that they name touches their periods."""

from collections import defaultdict

from maintplan.constraints.problem import Ban
from maintplan.constraints.timeline.assessment import Visit
from maintplan.constraints.timeline.findings import work_name
from maintplan.constraints.timeline.layout import PlacedWork, Timeline


def check_bans(timeline: Timeline) -> None:
    """Report each visit and action that touches a ban."""
    problem = timeline.problem
    if not problem.bans:
        return
    on_aircraft: defaultdict[int, list[Ban]] = defaultdict(list)
    on_item: defaultdict[int, list[Ban]] = defaultdict(list)
    for ban in problem.bans:
        if ban.item is None:
            on_aircraft[ban.aircraft].append(ban)
        else:
            on_item[ban.item].append(ban)
    for number, visit in enumerate(timeline.visits):
        for ban in on_aircraft[visit.aircraft]:
            if ban.visit in (None, visit.kind) and ban.meets(visit.first_period, visit.last_period, problem.horizon):
                _report_visit(timeline, timeline.rows.where(timeline.rows.visit == number), visit, ban)
    for item, bans in on_item.items():
        for ban in bans:
            for done in timeline.item_work[item]:
                if ban.action in (None, done.action):
                    _check_action(timeline, done, ban)
            if problem.credits:
                _warn_of_credits(timeline, item, ban)


def _report_visit(timeline: Timeline, work: list[PlacedWork], visit: Visit, ban: Ban) -> None:
    """A ban on all of an aircraft's work names each component's action, but a programme's tasks only by their visit."""
    problem = timeline.problem
    if ban.visit is None:
        components = [done for done in work if not problem.items[done.item].is_task]
        touching = [done for done in components if _check_action(timeline, done, ban)]
        if touching and len(components) == len(work):
            return
    day = problem.horizon.first_day(visit.first_period)
    subject = f"the {problem.visit_name(visit.kind)} visit on" if work else "the visit pinned to"
    text = f"{subject} {day} {_in_ban(timeline, ban)}"
    timeline.findings.add(ban.kind, text, visit.aircraft, day, unit="visits", reference=ban.reference)


def _check_action(timeline: Timeline, done: PlacedWork, ban: Ban) -> bool:
    """Report an action if it touches the ban, and say whether it does."""
    if not ban.meets(done.period, done.last_period, timeline.problem.horizon):
        return False
    item = timeline.problem.items[done.item]
    day = timeline.date(done.starts)
    periods = min(done.last_period, ban.last) - max(done.period, ban.first) + 1
    text = f"{work_name(item, done.action)} on {day} {_in_ban(timeline, ban)}"
    timeline.findings.add(ban.kind, text, item, day, amount=periods, unit="periods", reference=ban.reference)
    return True


def _warn_of_credits(timeline: Timeline, index: int, ban: Ban) -> None:
    """A ban is on a task's own work. A credit still counts then, which its author may not have meant."""
    problem = timeline.problem
    for done in timeline.item_resets[index]:
        if done.item != index and ban.meets(done.period, done.last_period, problem.horizon):
            day = timeline.date(done.starts)
            text = (
                f"{problem.items[done.item].component} resets it on {day}, when its own work {_in_ban(timeline, ban)}"
            )
            timeline.findings.add("credit", text, problem.items[index], day, reference=ban.reference, warning=True)


def _in_ban(timeline: Timeline, ban: Ban) -> str:
    horizon = timeline.problem.horizon
    dates = f"from {horizon.first_day(max(0, ban.first))} to {horizon.last_day(min(ban.last, horizon.periods - 1))}"
    return f"touches the blackout {dates}" if ban.kind == "blackout" else f"is forbidden {dates}"
