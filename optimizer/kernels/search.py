"""The compiled local search: annealing over the mutations, with a penalty on overloaded resources."""

import math

import numpy as np

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.kernels.chance import below, uniform
from maintplan.optimizer.kernels.jit import Engine, entry, kernel
from maintplan.optimizer.kernels.layout import NONE, Genes
from maintplan.optimizer.kernels.legs import cost_of_found
from maintplan.optimizer.kernels.loads import (
    apply_item,
    close_move,
    lift_visits,
    open_move,
    place_visits,
    record_if_best,
)
from maintplan.optimizer.kernels.moves import (
    clear_item,
    crowded_item,
    crowded_visit,
    move_item,
    move_visits,
    rebuild_aircraft,
)
from maintplan.optimizer.kernels.replan import adopt_found, offer_wanted, replan

_RELIEVE = 0.1  # the chance of a move aimed at a crowded cell
_VISIT_MOVE = 0.75
_BUMP_ON_DATES = 0.993  # cumulative chances; the rest bump an item anywhere
_REBUILD = 0.006  # the chance of planning an aircraft afresh, times its items
_SPARING = 0.1
_SPARING_IF_CROWDED = 0.3  # the chance that a move spares stocks over some span
_POLITE = 0.7  # the chance that a visit move does not push another aircraft out
_MOST_WEIGHT = 1e8  # in least penalties; much more, and prices would round the true costs away
_LEAST_STEER = 6.0  # in least penalties, so that a guide price can leave 0


@entry
def load_aircraft(e: Engine, aircraft: int, genes: Genes, afresh: bool, noise: float) -> int:
    """Give an aircraft the work in `genes`. An item whose work is illegal or missing is replanned, on the dates that
    the genes name if it can be. Returns an item that has no legal work at all, or NONE.
    """
    first = e.aircraft[aircraft].item
    items = e.aircraft[aircraft].items
    stuck = NONE
    open_move(e)
    lift_visits(e, aircraft)
    for period in range(e.cover.shape[1]):
        e.wanted[period] = NONE
    row = 0
    broken = 0
    for index in range(first, first + items):
        clear_item(e, index)
        count = 0
        while row < genes.shape[0] and genes[row, 0] == index:
            event = e.found[count]
            event.start = genes[row, 1]
            event.choice = genes[row, 2]
            event.last = NONE
            e.wanted[event.start] = genes[row, 3]
            row = row + 1
            count = count + 1
        e.run[0].found = count
        clocks = cost_of_found(e, e.items[index])
        if clocks < np.inf and not afresh:
            adopt_found(e, index, clocks)
            apply_item(e, index, 1)
        else:
            e.order[broken] = index
            broken += 1
    e.run[0].noise = noise
    for n in range(broken):
        index = e.order[n]
        if (afresh or not replan(e, index, offer_wanted(e))) and not replan(e, index, NONE):
            stuck = index
    e.run[0].noise = 0.0
    place_visits(e, aircraft, broken == 0)
    close_move(e, True)
    return stuck


@kernel
def _visit_move(e: Engine, aircraft: int, period: int, allowance: float) -> bool:
    """Move an aircraft's visits. If that crowds a period, try to move another aircraft out of it."""
    run = e.run[0]
    fleet = e.aircraft.shape[0]
    overloads = run.overloads
    heed = 1.0 if uniform(e) < _POLITE else uniform(e)
    if not move_visits(e, aircraft, period, allowance, heed):
        return False
    if heed < 1 and run.overloads > overloads and run.cost + run.penalty > allowance:
        crowded = crowded_visit(e, aircraft, NONE)
        offset = below(e, fleet)
        for n in range(fleet if crowded != NONE else 0):
            other = (n + offset) % fleet
            if other != aircraft and e.cover[other, crowded]:
                return move_visits(e, other, crowded, allowance, 1.0)
    return True


@kernel
def _bump(e: Engine, index: int, anywhere: bool, temperature: float, allowance: float) -> bool:
    """Let an item take what suits it, crowded or not, then replan those that it crowds."""
    run = e.run[0]
    if not move_item(e, index, anywhere, uniform(e) ** 3, 2 * temperature):
        return False
    for _ in range(4):
        if run.cost + run.penalty <= allowance or not run.crowded:
            break
        index = crowded_item(e, index)
        if index == NONE:
            break
        move_item(e, index, anywhere, 1.0, temperature)
    return True


@kernel
def _mutate(e: Engine, temperature: float, allowance: float) -> bool:
    run = e.run[0]
    index = below(e, e.items.shape[0])
    aircraft = e.items[index].aircraft
    draw = uniform(e)
    visits_matter = e.aircraft[aircraft].visits_matter != 0
    if run.crowded and uniform(e) < _RELIEVE:
        fleet = e.aircraft.shape[0]
        for n in range(fleet if draw < 0.5 else 0):
            period = crowded_visit(e, (aircraft + n) % fleet, NONE)
            if period != NONE:
                return _visit_move(e, (aircraft + n) % fleet, period, allowance)
        crowded = crowded_item(e, NONE)
        if crowded != NONE and not visits_matter:
            return _bump(e, crowded, True, temperature, allowance)
        if crowded != NONE:
            return move_item(e, crowded, uniform(e) < 0.3, 1.0, temperature)
    if not visits_matter:
        return _bump(e, index, True, temperature, allowance)
    if draw < _VISIT_MOVE:
        return _visit_move(e, aircraft, NONE, allowance)
    if draw < 1 - _REBUILD / e.aircraft[aircraft].items:
        return _bump(e, index, draw > _BUMP_ON_DATES, temperature, allowance)
    return rebuild_aircraft(e, aircraft, 4 * temperature)


@kernel
def _reweigh(e: Engine, steps: float) -> None:
    """Raise the penalty on overloaded cells and ease it on the others, and steer each guide price towards filling its
    cell exactly. Both then settle near what the cell is worth.
    """
    run = e.run[0]
    rise = math.exp(steps * run.rise)
    fall = math.exp(-steps * (run.ease if run.overloads else run.fall))
    run.penalty = 0.0
    for position in range(e.cells.shape[0]):
        cell = e.cells[position]
        if cell.load > cell.ceiling + SLACK:
            cell.weight = min(cell.weight * rise, _MOST_WEIGHT * cell.least_weight)
            run.penalty += cell.weight * (cell.load - cell.ceiling)
        else:
            cell.weight = max(cell.weight * fall, cell.least_weight)
        room = cell.ceiling if cell.guide > cell.extra_cost else cell.capacity
        excess = max(-1.0, min(1.0, (cell.load - room) / max(cell.capacity, cell.typical)))
        guide = cell.guide + min(steps * run.steer, 0.5) * excess * (cell.guide + _LEAST_STEER * cell.least_weight)
        cell.guide = max(0.0, min(guide, _MOST_WEIGHT * cell.least_weight))
        if cell.guide > 0:
            run.penalty += cell.guide * (cell.load - cell.capacity)
    run.work += 3 * e.cells.shape[0]


@entry
def anneal(e: Engine, work: int, until_legal: bool) -> None:
    """Search for so much work, which is counted and not timed, and record the best legal plan on the way."""
    run = e.run[0]
    stop = run.work + work
    record_if_best(e)
    if e.items.shape[0] == 0:
        run.work = stop
    _reweigh(e, 0.0)
    while run.work < stop and (run.overloads or not until_legal):
        run.work += 200
        run.moves += 1
        if run.moves >= 4 and run.work >= run.reweighed + run.interval + 30 * e.cells.shape[0]:
            _reweigh(e, min((run.work - run.reweighed) / run.interval, 15.0))
            run.moves = 0
            run.reweighed = run.work
        allowance = run.cost + run.penalty - run.temperature * math.log(uniform(e))
        if uniform(e) < (_SPARING_IF_CROWDED if run.crowded else _SPARING):
            periods = e.cover.shape[1]
            one = below(e, 2 * periods) - periods // 2
            other = below(e, 2 * periods) - periods // 2
            run.sparing_from = min(one, other)
            run.sparing_until = max(one, other) + 1
        open_move(e)
        keep = _mutate(e, run.temperature, allowance) and run.cost + run.penalty <= allowance
        close_move(e, keep)
        run.sparing_until = 0
        if keep:
            record_if_best(e)
        run.legal_moves += run.overloads == 0


@entry
def write_genes(e: Engine, best: bool, genes: Genes) -> None:
    """Write out the best plan, or the one in hand."""
    events, counts = (e.best_events, e.best_event_count) if best else (e.events, e.event_count)
    visits = e.best_visits if best else e.visits
    row = 0
    for index in range(e.items.shape[0]):
        aircraft = e.items[index].aircraft
        visit = 0
        for n in range(counts[index]):
            event = events[index, n]
            while visits[aircraft, visit].last < event.start:
                visit += 1
            kind = min(visits[aircraft, visit].choice, e.kinds.shape[0] - 2)
            genes[row, 0] = index
            genes[row, 1] = event.start
            genes[row, 2] = event.choice
            genes[row, 3] = kind
            row += 1
