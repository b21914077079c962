"""Planning the components on the visits that the tasks call for, with the item solver of the ordinary search.

The solver is offered the first period of each visit, at the price of the action, its access and its room. Its clocks
restart when the visit says. Where the visits will not do, it is also offered a sample of the other periods, at the
price of a new visit.

In a kind of visit without a duration, a long action makes the visit longer, and other components may start while it is
under way. The visits' lengths are worked out again from their actions after each change.
"""

import numpy as np

from maintplan.optimizer.kernels.bundle import Record
from maintplan.optimizer.kernels.cheapest import cheapest_work, index_candidates
from maintplan.optimizer.kernels.jit import kernel
from maintplan.optimizer.kernels.model_arrays import NONE, ModelArrays
from maintplan.optimizer.kernels.scratch import Scratch
from maintplan.optimizer.packing.kernels.arrays import MOVABLE, Packing, PackingScratch
from maintplan.optimizer.packing.kernels.chance import below, uniform
from maintplan.optimizer.packing.kernels.edits import (
    lift_event,
    open_visit,
    period_of,
    place_event,
    set_score,
    set_visit,
)
from maintplan.optimizer.packing.kernels.loads import crowding, price_of_card, price_of_uses
from maintplan.optimizer.packing.kernels.tables import Tables

ON_VISITS = 0  # instead of a number of sampled periods

_SAMPLE = 24  # periods in which a component is first offered a new visit
_DENSER = 4  # times as many in each further attempt
_QUICK_LABEL_STEPS = 3000
_LABEL_STEPS_PER_SAMPLE = 2000


@kernel
def _component(tables: Tables, plan: Packing, index: int) -> Record:
    return tables.components[tables.aircraft[plan.run.aircraft].first_component + index]


@kernel
def _last_day(tables: Tables, component: Record, level: int, occurrence: int, start: int) -> int:
    days = tables.action_days[tables.actions[component.first_action + level].first_length + occurrence, start]
    return int(start * tables.days_per_period + days - 1)


@kernel
def _occurrence(plan: Packing, action: Record, index: int, level: int) -> int:
    """Which of an action's lengths comes after the work that the component has so far."""
    done = 0
    if action.length_count > 1:
        for position in range(plan.event_count[index]):
            done += plan.events[index, position].action == level
    return int(min(done, action.length_count - 1))


@kernel
def load_event(
    tables: Tables, plan: Packing, model: ModelArrays, index: int, slot: int, start: int, level: int
) -> None:
    """Add an action after a component's other work, with the length that is next for it."""
    component = _component(tables, plan, index)
    action = model.actions[model.items[component.model_item].first_action + level]
    last_day = _last_day(tables, component, level, _occurrence(plan, action, index, level), start)
    place_event(tables, plan, index, slot, start, last_day, level)


@kernel
def fit_visits(tables: Tables, plan: Packing, scratch: PackingScratch) -> None:
    """Give each visit without a duration the length of its chain of actions. An action off that chain is a fault."""
    if not tables.long_actions:
        return
    owner = tables.aircraft[plan.run.aircraft]
    ends = scratch.by_slot
    for position in range(plan.run.visit_count):
        visit = plan.visits[plan.order[position]]
        ends[plan.order[position]] = tables.last_day[visit.kind, visit.start]
    loose = 0
    growing = True
    while growing:
        growing = False
        loose = 0
        for index in range(owner.component_count):
            for position in range(plan.event_count[index]):
                event = plan.events[index, position]
                if event.start * tables.days_per_period > ends[event.slot]:
                    loose += 1
                elif event.last_day > ends[event.slot] and not tables.kinds[plan.visits[event.slot].kind].fixed_length:
                    ends[event.slot] = event.last_day
                    growing = True
            plan.run.work += 1 + plan.event_count[index]
    for position in range(plan.run.visit_count):
        slot = plan.order[position]
        visit = plan.visits[slot]
        if ends[slot] != visit.last_day:
            set_visit(tables, plan, slot, visit.kind, visit.start, ends[slot], visit.firmness)
    set_score(plan, owner.task_count + owner.component_count, 0.0, loose)


@kernel
def lift_components(tables: Tables, plan: Packing) -> None:
    """Take out the work of all the components."""
    for index in range(tables.aircraft[plan.run.aircraft].component_count):
        while plan.event_count[index]:
            lift_event(tables, plan, index)


@kernel
def _list_candidates(
    tables: Tables, plan: Packing, scratch: PackingScratch, solver: Scratch, component: Record, samples: int
) -> int:
    """Fill `solver.candidates` and `scratch.hosts`, and return their number."""
    run = plan.run
    first_period = tables.aircraft[run.aircraft].first_period
    stride = max(1, tables.periods // max(samples, 1))
    offset = below(plan, stride)
    count = 0
    free_from = 0
    for position in range(run.visit_count + 1):
        is_last = position == run.visit_count
        slot = NONE if is_last else plan.order[position]
        if samples != ON_VISITS:
            for period in range(free_from, tables.periods if is_last else plan.visits[slot].start):
                if period % stride == offset or period == first_period or tables.pinned[run.aircraft, period]:
                    solver.candidates[count] = period
                    scratch.hosts[count] = NONE
                    count += 1
        if not is_last:
            visit = plan.visits[slot]
            may_join = not (tables.kinds[visit.kind].fixed_length or component.first_day_only)
            for period in range(visit.start, (visit.last if may_join else visit.start) + 1):
                solver.candidates[count] = period
                scratch.hosts[count] = slot
                count += 1
            free_from = visit.last + 1
    run.work += tables.periods // 4
    return count


@kernel
def _price_of_lengthening(tables: Tables, plan: Packing, kind: int, first: int, last: int, next_start: int) -> float:
    """The price of making a visit hold the periods `first` to `last` too; inf if it may not."""
    if last >= next_start:
        return np.inf
    if last < first:
        return 0.0
    for period in range(first, last + 1):
        if tables.banned[plan.run.aircraft * tables.kinds.shape[0] + kind, period]:
            return np.inf
    return price_of_uses(tables, plan, tables.kinds[kind], first, last, 1.0, 0)


@kernel
def _price_in_visit(
    tables: Tables, plan: Packing, card: Record, slot: int, start: int, last_day: int, next_start: int
) -> float:
    visit = plan.visits[slot]
    if not card.kinds >> visit.kind & 1 or (tables.kinds[visit.kind].fixed_length and last_day > visit.last_day):
        return np.inf
    last = period_of(tables, last_day)
    longer = _price_of_lengthening(tables, plan, visit.kind, visit.last + 1, last, next_start)
    return float(longer + price_of_card(tables, plan, card, slot, start, last, 0))


@kernel
def _price_of_new_visit(
    tables: Tables, plan: Packing, card: Record, start: int, last_day: int, next_start: int
) -> tuple[float, int]:
    """The price of an action in a visit of its own, and the kind of visit that makes that least."""
    aircraft = plan.run.aircraft
    man_hours = card.man_hours
    own_price = price_of_uses(tables, plan, card, start, period_of(tables, last_day), 1.0, 0)
    for index in range(card.first_access, card.access_stop):
        man_hours += tables.cards[tables.card_access[index]].man_hours
        own_price += tables.cards[tables.card_access[index]].access_cost
    least = np.inf
    chosen = NONE
    for kind in range(tables.kinds.shape[0]):
        allowed = card.kinds >> kind & 1 and tables.may_start[aircraft * tables.kinds.shape[0] + kind, start]
        if not allowed or (tables.kinds[kind].fixed_length and last_day > tables.last_day[kind, start]):
            continue
        last = period_of(tables, max(last_day, tables.last_day[kind, start]))
        price = tables.visit_cost[aircraft, kind] + _price_of_lengthening(tables, plan, kind, start, last, next_start)
        price += plan.run.crowding_price * crowding(plan, man_hours, tables.kinds[kind].max_man_hours)
        price += plan.run.temperature * uniform(plan)
        if price < least:
            least = price
            chosen = kind
    return float(least + own_price), chosen


@kernel
def _price_candidates(
    tables: Tables,
    plan: Packing,
    scratch: PackingScratch,
    model: ModelArrays,
    solver: Scratch,
    component: Record,
    count: int,
) -> None:
    """Fill `solver.prices`, and `solver.restarts` for the kind of visit that each choice would be in."""
    item = model.items[component.model_item]
    following = 0
    for candidate in range(count):
        start = solver.candidates[candidate]
        slot = scratch.hosts[candidate]
        while following < plan.run.visit_count and plan.visits[plan.order[following]].start <= start:
            following += 1
        next_start = plan.visits[plan.order[following]].start if following < plan.run.visit_count else tables.periods
        for level in range(item.action_count):
            action = model.actions[item.first_action + level]
            card = tables.cards[tables.actions[component.first_action + level].card]
            for occurrence in range(action.length_count):
                option = action.first_option + occurrence
                solver.prices[option, candidate] = np.inf
                if model.last_periods[action.last_periods + occurrence, start] == NONE:
                    continue
                last_day = _last_day(tables, component, level, occurrence, start)
                if slot == NONE:
                    price, kind = _price_of_new_visit(tables, plan, card, start, last_day, next_start)
                    scratch.new_kinds[option, candidate] = kind
                else:
                    price = _price_in_visit(tables, plan, card, slot, start, last_day, next_start)
                    kind = plan.visits[slot].kind
                if price == np.inf:
                    continue
                price += action.cost + model.start_costs[action.start_costs, start] + plan.run.noise * uniform(plan)
                solver.prices[option, candidate] = price
                block = (1 + kind) * tables.visits_set_restarts
                row = action.restarts + block * action.length_count + occurrence
                solver.restarts[option, candidate] = model.restarts[row, start]
                plan.run.work += 12


@kernel
def _adopt_found(
    tables: Tables, plan: Packing, scratch: PackingScratch, model: ModelArrays, solver: Scratch, index: int
) -> float:
    """Place the solver's answer, and return the cost of its actions; inf if a visit that it needs cannot be opened."""
    item = model.items[_component(tables, plan, index).model_item]
    cost = 0.0
    opened_until = NONE
    for position in range(solver.answer.event_count):
        event = solver.found[position]
        action = model.actions[item.first_action + event.choice]
        candidate = solver.candidate_at[event.start]
        slot = scratch.hosts[candidate]
        if slot == NONE:
            if event.start <= opened_until:
                return np.inf
            option = action.first_option + _occurrence(plan, action, index, event.choice)
            slot = open_visit(tables, plan, scratch.new_kinds[option, candidate], event.start, MOVABLE)
            if slot == NONE:
                return np.inf
            opened_until = plan.visits[slot].last
        load_event(tables, plan, model, index, slot, event.start, event.choice)
        cost += action.cost + model.start_costs[action.start_costs, event.start]
    return cost


@kernel
def replan_component(
    tables: Tables,
    plan: Packing,
    scratch: PackingScratch,
    model: ModelArrays,
    solver: Scratch,
    index: int,
    samples: int,
) -> bool:
    """Give a component its cheapest work ON_VISITS, or with new visits on offer in about so many other periods.

    Returns whether there was legal work. If not, the component has a fault.
    """
    component = _component(tables, plan, index)
    while plan.event_count[index]:
        lift_event(tables, plan, index)
    fit_visits(tables, plan, scratch)
    count = _list_candidates(tables, plan, scratch, solver, component, samples)
    index_candidates(model, solver, count)
    _price_candidates(tables, plan, scratch, model, solver, component, count)
    label_steps = _QUICK_LABEL_STEPS + _LABEL_STEPS_PER_SAMPLE * samples
    cost, _ = cheapest_work(model, solver, model.items[component.model_item], count, label_steps, False)
    plan.run.work += solver.answer.work
    if cost < np.inf:
        cost += _adopt_found(tables, plan, scratch, model, solver, index)
        fit_visits(tables, plan, scratch)
    legal = bool(cost < np.inf)
    set_score(plan, tables.aircraft[plan.run.aircraft].task_count + index, cost if legal else 0.0, 0 if legal else 1)
    return legal


@kernel
def replan_components(
    tables: Tables,
    plan: Packing,
    scratch: PackingScratch,
    model: ModelArrays,
    solver: Scratch,
    opener: int,
    persist: bool,
) -> None:
    """Plan all the components on the visits, and then open visits for those that had no legal work there.

    `opener` is a component that may open visits from the start, or NONE. If `persist` is set, the sample of periods
    grows until a component has legal work or has been offered every period.
    """
    owner = tables.aircraft[plan.run.aircraft]
    count = owner.component_count
    first = below(plan, count) if opener == NONE else opener
    for offset in range(count):
        index = (first + offset) % count
        replan_component(tables, plan, scratch, model, solver, index, _SAMPLE if index == opener else ON_VISITS)
    first = below(plan, count)
    for offset in range(count):
        index = (first + offset) % count
        samples = _SAMPLE
        while plan.scores[owner.task_count + index].faults:
            replan_component(tables, plan, scratch, model, solver, index, samples)
            if not persist or samples >= tables.periods:
                break
            samples *= _DENSER
