"""One component's cheapest work, by the item solver, while all other work stays where it is.

The solver is offered the aircraft's visits, at the price of the action, its access and its room. Its clocks restart
when the visit says. It may be offered the other periods too, at the price of a new visit. On a long horizon, a sample
of the periods stands in for all of them.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.cheapest import cheapest_work, index_candidates
from maintplan.optimizer.kernels.fleet_arrays import MOVABLE
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import EVERY_ACTION, NONE
from maintplan.optimizer.kernels.spans import cost_of_found
from maintplan.optimizer.search.arrays import Search
from maintplan.optimizer.search.chains import fit_visits, may_swallow
from maintplan.optimizer.search.chance import below, happens, uniform
from maintplan.optimizer.search.edits import (
    action_of,
    close_empty_visits,
    demand_of,
    lift_events,
    open_visit,
    place_event,
    set_score,
)
from maintplan.optimizer.search.loads import crowding, price_in_visit, price_of_uses
from maintplan.optimizer.search.modes import (
    findings_factor,
    is_banned,
    may_start,
    mode_holding,
    period_of,
    restart_day,
    routine_cap,
    state_in_hand,
    terms_in_hand,
    visit_cost,
)
from maintplan.optimizer.search.routing import is_as_before

# Where a component may be planned.
ON_VISITS, ON_A_SAMPLE, ANYWHERE = range(3)


@kernel
def _clocked(search: Search, component: int) -> Record:
    return search.clocks.items[search.fleet.components[component].clocked]


@kernel
def _last_day(search: Search, row: int, occurrence: int, start: int) -> int:
    days = search.fleet.action_days[search.fleet.actions[row].first_length + occurrence, start]
    return int(start * search.fleet.days_per_period + days - 1)


@kernel
def _occurrence(search: Search, component: int, level: int, before: int) -> int:
    """Which of an action's lengths comes after the component's first so many actions."""
    lengths = search.clocks.actions[action_of(search, component, level)].length_count
    done = 0
    for position in range(before if lengths > 1 else 0):
        done += search.events[component, position].action == level
    return int(min(done, lengths - 1))


@kernel
def add_action(search: Search, component: int, slot: int, start: int, level: int) -> None:
    """Add an action after a component's other work, with the length that is next for it."""
    occurrence = _occurrence(search, component, level, search.event_count[component])
    last_day = _last_day(search, action_of(search, component, level), occurrence, start)
    place_event(search, component, slot, start, last_day, level)


@kernel
def _own_cost(search: Search, row: int, start: int, entry: int) -> float:
    """An action's cost. Its row of costs refunds a move for keeping the date, which holds only in the same entry."""
    action = search.clocks.actions[row]
    cost = action.cost + search.clocks.start_costs[action.start_costs, start]
    previous = search.fleet.actions[row].previous
    if previous != NONE and search.fleet.previous_starts[previous, start] and not is_as_before(search, start, entry):
        cost += terms_in_hand(search).move_price
    return float(cost)


@kernel
def _restart_point(search: Search, item: Record, own_point: int, day: int) -> int:
    return int(max(own_point, search.clocks.day_points[item.day_points, day]))


@kernel
def _sample_periods(search: Search, component: int) -> None:
    """Mark, by period in `search.offered`, the component's present work and some other places for each action."""
    item = _clocked(search, component)
    periods = search.fleet.periods
    draw = uniform(search)
    radius = below(search, 3 * item.stride) if draw < search.params.sample_nearby else 0
    for period in range(periods):
        search.offered[period] = EVERY_ACTION if search.fleet.pinned[search.run.aircraft, period] else 0
    for position in range(search.event_count[component]):
        event = search.events[component, position]
        for period in range(max(event.start - radius, 0), min(event.start + radius + 1, periods)):
            search.offered[period] |= 1 << event.action
    widely = search.event_count[component] == 0 or draw > 1 - search.params.sample_widely or item.action_count == 1
    for level in range(item.action_count):
        stride = item.stride if widely else periods
        if level == 0 and item.levels_suffice and search.clocks.clocks[item.first_clock].table == NONE:
            stride = 1  # A lightest level whose spans cost nothing is quick to solve at any size.
        for period in range(below(search, stride), periods, stride):
            search.offered[period] |= 1 << level


@kernel
def _list_candidates(search: Search, component: int, reach: int) -> int:
    """Fill the solver's candidates, with their `hosts` and what is `offered` there, and return their number."""
    fleet = search.fleet
    visit_count = state_in_hand(search).visit_count
    order = search.order[search.run.aircraft]
    first_day_only = fleet.components[component].first_day_only
    count = 0
    free_from = 0
    for position in range(visit_count + 1):
        slot = order[position] if position < visit_count else NONE
        if reach != ON_VISITS:
            for period in range(free_from, fleet.periods if slot == NONE else search.visits[slot].start):
                offered = EVERY_ACTION if reach == ANYWHERE else search.offered[period]
                if offered:
                    search.solver.candidates[count] = period
                    search.offered[count] = offered
                    search.hosts[count] = NONE
                    count += 1
        if slot != NONE:
            visit = search.visits[slot]
            may_join = not (fleet.entries[visit.entry].fixed_length or first_day_only)
            for period in range(max(visit.start, free_from), (visit.last if may_join else visit.start) + 1):
                search.solver.candidates[count] = period
                search.offered[count] = EVERY_ACTION
                search.hosts[count] = slot
                count += 1
            free_from = max(free_from, visit.last + 1)
    search.run.work += fleet.periods // 2
    return count


@kernel
def _price_of_holding(search: Search, entry: int, first: int, last_day: int, following: int) -> float:
    """The price of making a visit last from a period to a day, over any visits from the position `following` on."""
    last = period_of(search, last_day)
    if last < first:
        return 0.0
    if is_banned(search, entry, first, last):
        return np.inf
    kind = search.fleet.entries[entry]
    price = price_of_uses(search, kind, first, last_day, 0)
    for position in range(following, state_in_hand(search).visit_count):
        slot = search.order[search.run.aircraft, position]
        if search.visits[slot].start > last:
            break
        if kind.fixed_length or not may_swallow(search, slot):
            return np.inf
        price -= search.visits[slot].cost
    return price


@kernel
def _price_in_host(search: Search, demand: Record, slot: int, last_day: int, following: int) -> float:
    visit = search.visits[slot]
    if not search.clocks.hosts[demand.hosts, visit.entry]:
        return np.inf
    price = price_in_visit(search, demand, slot, 0)
    if last_day <= visit.last_day:
        return price
    if search.fleet.entries[visit.entry].fixed_length:
        return np.inf
    price += visit_cost(search, visit.entry, visit.start, last_day) - visit.cost
    return float(price + _price_of_holding(search, visit.entry, visit.last + 1, last_day, following))


@kernel
def _price_of_new_visit(search: Search, demand: Record, start: int, last_day: int, following: int) -> tuple[float, int]:
    """The price of an action in a visit of its own, and the mode that makes that least."""
    fleet = search.fleet
    man_hours = demand.man_hours
    access_cost = 0.0
    for index in range(demand.first_access, demand.access_stop):
        man_hours += fleet.demands[fleet.demand_access[index]].man_hours
        access_cost += fleet.demands[fleet.demand_access[index]].access_cost
    least = np.inf
    chosen = NONE
    for entry in range(fleet.entries.shape[0]):
        kind = fleet.entries[entry]
        if not search.clocks.hosts[demand.hosts, entry]:
            continue
        mode = mode_holding(search, entry, start, man_hours)
        while mode + 1 < kind.mode_stop and fleet.last_days[mode, start] < last_day:
            mode += 1
        if not may_start(search, mode, start) or (kind.fixed_length and last_day > fleet.last_days[mode, start]):
            continue
        end = max(last_day, fleet.last_days[mode, start])
        price = visit_cost(search, entry, start, end) + _price_of_holding(search, entry, start, end, following)
        surcharge = kind.labour_rate * findings_factor(search, entry, start) - fleet.terms[0].labour_rate
        price += fleet.terms[0].cost_weight * surcharge * man_hours
        cap = routine_cap(search, mode, start)
        if man_hours > cap:
            price += (
                search.stage.pressure * terms_in_hand(search).man_hour_price * crowding(search, man_hours, cap, cap)
            )
        if fleet.entries.shape[0] > 1:
            price += search.run.temperature * uniform(search)
        if price < least:
            least = price
            chosen = mode
        search.run.work += 10
    return float(least + fleet.terms[0].cost_weight * access_cost), chosen


@kernel
def _price_candidates(search: Search, component: int, count: int, noise: float) -> None:
    """Fill the solver's prices, and its restart points for the visit that each choice would be in."""
    clocks = search.clocks
    solver = search.solver
    item = _clocked(search, component)
    visit_count = state_in_hand(search).visit_count
    visits_matter = terms_in_hand(search).visits_matter or terms_in_hand(search).task_count
    order = search.order[search.run.aircraft]
    for level in range(item.action_count):
        row = item.first_action + level
        action = clocks.actions[row]
        demand = demand_of(search, component, level)
        for occurrence in range(action.length_count):
            option = action.first_option + occurrence
            following = 0
            for candidate in range(count):
                start = solver.candidates[candidate]
                solver.prices[option, candidate] = np.inf
                may_start_here = clocks.last_periods[action.last_periods + occurrence, start] != NONE
                if not may_start_here or not search.offered[candidate] >> level & 1:
                    continue
                last_day = _last_day(search, row, occurrence, start)
                slot = search.hosts[candidate]
                restart = clocks.restarts[action.restarts + occurrence, start]
                price = 0.0
                mode = 0
                if visits_matter:
                    while following < visit_count and search.visits[order[following]].start <= start:
                        following += 1
                    if slot == NONE:
                        price, mode = _price_of_new_visit(search, demand, start, last_day, following)
                    else:
                        price = _price_in_host(search, demand, slot, last_day, following)
                        mode = search.visits[slot].mode
                    if price == np.inf:
                        continue
                    restart = _restart_point(search, item, restart, restart_day(search, mode, start))
                price += _own_cost(search, row, start, search.fleet.modes[mode].entry)
                price += price_of_uses(search, demand, start, last_day, 0)
                solver.prices[option, candidate] = price + (noise * uniform(search) if noise else 0.0)
                solver.restarts[option, candidate] = restart
                search.new_modes[option, candidate] = mode
                search.run.work += 8
            search.run.work += count


@kernel
def _adopt_found(search: Search, component: int) -> float:
    """Place the solver's answer, and return the cost of its actions; inf if a visit that it needs cannot be opened."""
    solver = search.solver
    cost = 0.0
    opened_until = NONE
    for position in range(solver.answer.event_count):
        event = solver.found[position]
        row = action_of(search, component, event.choice)
        candidate = solver.candidate_at[event.start]
        slot = search.hosts[candidate]
        if slot == NONE:
            option = search.clocks.actions[row].first_option + _occurrence(search, component, event.choice, position)
            if event.start > opened_until:
                slot = open_visit(search, search.new_modes[option, candidate], event.start, MOVABLE)
            if slot == NONE:
                return np.inf
            opened_until = search.visits[slot].last
        add_action(search, component, slot, event.start, event.choice)
        cost += _own_cost(search, row, event.start, search.visits[slot].entry)
    return cost


@kernel
def _score(search: Search, component: int, cost: float) -> bool:
    terms = terms_in_hand(search)
    legal = bool(cost < np.inf)
    set_score(search, terms.task_count + component - terms.first_component, cost if legal else 0.0, 0 if legal else 1)
    return legal


@kernel
def replan_component(search: Search, component: int, reach: int, noise: float) -> bool:
    """Give a component of the aircraft in hand its cheapest work. If it has no legal work there, that is a fault.

    Args:
        search: The plan.
        component: Its index in the fleet.
        reach: ON_VISITS, ON_A_SAMPLE or ANYWHERE.
        noise: The most money that is added at random to the price of each start.

    Returns:
        Whether there was legal work.
    """
    item = _clocked(search, component)
    label_steps = int(search.params.thorough_label_steps if reach == ANYWHERE else search.params.quick_label_steps)
    if reach == ON_A_SAMPLE:
        affordable = item.levels_suffice and item.stride <= search.params.most_stride
        thorough = search.event_count[component] == 0 or happens(search, search.params.thoroughness)
        if item.stride == 1 or (affordable and thorough):
            reach = ANYWHERE
        else:
            _sample_periods(search, component)
    lift_events(search, component, 0)
    fit_visits(search)
    if reach != ON_VISITS:
        _score(search, component, np.inf)  # so that the visits which await its pins stay
        close_empty_visits(search)
    count = _list_candidates(search, component, reach)
    index_candidates(search.clocks, search.solver, count)
    _price_candidates(search, component, count, noise)
    cost, _ = cheapest_work(search.clocks, search.solver, item, count, label_steps, False)
    search.run.work += search.solver.answer.work
    if cost < np.inf:
        cost += _adopt_found(search, component)
        if reach != ON_VISITS and terms_in_hand(search).long_actions:
            close_empty_visits(search)
        fit_visits(search)
    return _score(search, component, cost)


@kernel
def mend_component(search: Search, component: int, reach: int, noise: float) -> bool:
    """Like `replan_component`, but with an ever wider reach until there is legal work."""
    while reach <= ANYWHERE and not replan_component(search, component, reach, noise):
        reach += 1
    return reach <= ANYWHERE


@kernel
def cost_as_placed(search: Search, component: int) -> bool:
    """Score a component's work as it stands. Returns whether it is legal."""
    solver = search.solver
    item = _clocked(search, component)
    cost = 0.0
    for position in range(search.event_count[component]):
        event = search.events[component, position]
        visit = search.visits[event.slot]
        row = item.first_action + event.action
        occurrence = _occurrence(search, component, event.action, position)
        own_point = search.clocks.restarts[search.clocks.actions[row].restarts + occurrence, event.start]
        solver.found[position].start = event.start
        solver.found[position].last = NONE
        solver.found[position].choice = event.action
        solver.found_restarts[position] = _restart_point(search, item, own_point, visit.restart_day)
        cost += _own_cost(search, row, event.start, visit.entry)
        hosted = search.clocks.hosts[demand_of(search, component, event.action).hosts, visit.entry]
        may_join = not (
            search.fleet.entries[visit.entry].fixed_length or search.fleet.components[component].first_day_only
        )
        if not hosted or event.start > (visit.last if may_join else visit.start):
            cost = np.inf
    solver.answer.event_count = search.event_count[component]
    search.run.work += 30 + 20 * search.event_count[component]
    return _score(search, component, cost + cost_of_found(search.clocks, solver, item))
