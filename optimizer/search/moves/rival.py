"""Taking capacity that another aircraft holds, and letting that one give way."""

from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chance import below, happens, uniform
from maintplan.optimizer.search.edits import close_empty_visits, take_in_hand
from maintplan.optimizer.search.loads import energy
from maintplan.optimizer.search.moves.visits import move_visits
from maintplan.optimizer.search.trouble import crowded_visit
from maintplan.optimizer.search.waiting import settle_waiting


@kernel
def _rival_at(search: Search, period: int) -> int:
    """Another aircraft whose visit holds a period, or NONE."""
    count = search.aircraft.shape[0]
    offset = below(search, count)
    for step in range(count):
        rival = (step + offset) % count
        for position in range(search.aircraft[rival].visit_count if rival != search.run.aircraft else 0):
            visit = search.visits[search.order[rival, position]]
            search.run.work += 1
            if visit.start > period:
                break
            if period <= visit.last and search.fleet.entries[visit.entry].use_count:
                return int(rival)
    return NONE


@kernel
def move_visits_and_rival(search: Search, most_energy: float) -> bool:
    """Move the visits of the aircraft in hand, at times boldly. If that overloads a period, move another out of it."""
    steering = search.steering
    overloaded_before = search.totals.overloaded
    overload_before = search.totals.overload
    daring = search.stage.daring
    if steering.aim == NONE:
        # Where visits lie many periods apart, a free period nearby costs little, and a clash is not worth its mending.
        gap = search.fleet.periods / (search.aircraft[search.run.aircraft].visit_count + 1)
        daring *= min(1.0, search.params.daring_gap / gap) ** 2
    steering.daring = search.aircraft.shape[0] > 1 and happens(search, daring)
    limit = most_energy
    if steering.daring:
        limit += uniform(search) * search.stage.fleet_pressure * search.run.typical_penalty
    for turn in range(2):
        if not move_visits(search, limit):
            return False
        crowds = search.totals.overloaded > overloaded_before and energy(search) > most_energy
        would_pay = energy(search) - search.stage.fleet_pressure * (search.totals.overload - overload_before)
        if turn or not steering.daring or not crowds or would_pay > most_energy:
            break
        steering.aim = crowded_visit(search, search.run.aircraft)
        rival = _rival_at(search, steering.aim) if steering.aim != NONE else NONE
        if rival == NONE:
            break
        close_empty_visits(search)
        settle_waiting(search)
        take_in_hand(search, rival)
        steering.daring = 0
        limit = most_energy
    return True
