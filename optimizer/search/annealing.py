"""Simulated annealing, with capacities and caps as soft constraints.

The aircraft take turns at a burst of moves. Each move is kept by the Metropolis rule, or else undone from the journal.
The best plan that the run meets is kept aside.
"""

import math

import numpy as np
from numpy.typing import NDArray

from maintplan.optimizer.kernels.jit import entry, kernel
from maintplan.optimizer.kernels.model_arrays import NONE
from maintplan.optimizer.search.arrays import FORGET_BEST, NEW_FOCUS, RESTORE_BEST, Search
from maintplan.optimizer.search.chance import below, happens, uniform
from maintplan.optimizer.search.edits import close_empty_visits, take_in_hand, undo_last
from maintplan.optimizer.search.learning import learn
from maintplan.optimizer.search.loads import count_man_hours, energy, post_all
from maintplan.optimizer.search.modes import state_in_hand, terms_in_hand
from maintplan.optimizer.search.moves.rival import move_visits_and_rival
from maintplan.optimizer.search.moves.work import move_work
from maintplan.optimizer.search.snapshots import complete, load, note, save
from maintplan.optimizer.search.trouble import crowded_component, crowded_visit
from maintplan.optimizer.search.waiting import settle_waiting

LOAD, COMPLETE, ANNEAL, NOTE = 1, 2, 4, 8  # the steps of `run_search`, which may be added together

NO_PLAN = 3  # in `BEST.trouble`
_ROUNDING = 1e-11  # of the cost: a smaller difference is only rounding in the running totals


@kernel
def _keep_if_best(search: Search) -> None:
    totals = search.totals
    best = search.best
    trouble = 2 if totals.faults or totals.overfull else int(totals.overloaded > 0)
    measure = 0.0
    if trouble == 1:
        measure = totals.excess
    elif trouble == 2:
        measure = totals.fault_cost + totals.crowding
    if trouble > best.trouble or (trouble == best.trouble and measure > best.measure * (1 + 1e-9)):
        return
    is_level = trouble == best.trouble and measure >= best.measure * (1 - 1e-9)
    # At no temperature, a plan that is as cheap is taken too, since the last stage leaves tasks as late as they can be.
    if is_level and totals.cost > best.cost + _ROUNDING * abs(best.cost) * (1 if search.stage.temperature == 0 else -1):
        return
    best.trouble = trouble
    best.measure = measure
    best.cost = totals.cost
    for aircraft in range(search.aircraft.shape[0]):
        if search.aircraft[aircraft].differs:
            search.aircraft[aircraft].differs = 0
            save(search, search.best_plan, aircraft)


@kernel
def _undo(search: Search) -> None:
    if search.run.journal_length == search.journal.shape[0] - 1:
        for aircraft in range(search.aircraft.shape[0]):
            take_in_hand(search, aircraft)
            load(search, search.best_plan)
        return
    while search.run.journal_length:
        aircraft = search.journal[search.run.journal_length - 1].aircraft
        if aircraft != search.run.aircraft:
            settle_waiting(search)
            take_in_hand(search, aircraft)
        undo_last(search)
    settle_waiting(search)
    post_all(search)
    # Adding and subtracting the same amounts would leave rounding errors behind.
    search.totals.cost = search.totals_before.cost
    search.totals.priced = search.totals_before.priced
    search.totals.overload = search.totals_before.overload
    search.totals.crowding = search.totals_before.crowding
    search.totals.fault_cost = search.totals_before.fault_cost


@kernel
def _spare_stocks(search: Search) -> None:
    """Have the next move spare stocks over a random span, which often reaches an end of the horizon."""
    periods = search.fleet.periods
    one = below(search, 2 * periods) - periods // 2
    other = below(search, 2 * periods) - periods // 2
    search.steering.sparing_from = min(one, other)
    search.steering.sparing_until = max(one, other) + 1


@kernel
def _make_move(search: Search) -> bool:
    """Make one move from the aircraft in hand, and keep it or undo it. Returns whether the plan has changed."""
    run = search.run
    totals = search.totals
    aircraft = run.aircraft
    terms = terms_in_hand(search)
    own = state_in_hand(search)
    before = energy(search)
    search.totals_before.cost = totals.cost
    search.totals_before.priced = totals.priced
    search.totals_before.overload = totals.overload
    search.totals_before.crowding = totals.crowding
    search.totals_before.fault_cost = totals.fault_cost
    if happens(search, search.params.sparing * (3 if totals.crowded else 1)):
        _spare_stocks(search)
    began = run.work
    run.work += 30
    completed = True
    if (own.owed_packing < 0 or search.steering.kick) and (terms.visits_matter or terms.task_count):
        most_energy = before + search.steering.kick - run.temperature * math.log(uniform(search))
        completed = move_visits_and_rival(search, most_energy)
        own.owed_packing += search.stage.packing * (run.work - began)
    else:
        most_energy = move_work(search, before)
        own.owed_packing = max(own.owed_packing - (1 - search.stage.packing) * (run.work - began), -1e6)
    search.steering.sparing_until = 0
    kept = False
    if run.journal_length:
        if completed:
            close_empty_visits(search)
            settle_waiting(search)
        kept = completed and energy(search) <= most_energy + _ROUNDING * abs(totals.cost)
        if kept:
            for index in range(run.journal_length):
                search.aircraft[search.journal[index].aircraft].differs = 1
            state_in_hand(search).differs = 1
            run.journal_length = 0
            _keep_if_best(search)
        else:
            _undo(search)
        take_in_hand(search, aircraft)
    run.met_legal |= totals.overloaded == 0
    return kept


@kernel
def _is_legal(search: Search) -> bool:
    return not (search.totals.overloaded or search.totals.overfull or search.totals.faults)


@kernel
def _aim_at_trouble(search: Search) -> int:
    """An aircraft that breaks a rule or fills a bucket, and the period to aim at in the steering; or NONE."""
    count = search.aircraft.shape[0] if search.stage.aircraft == NONE else 1
    offset = below(search, count) if search.stage.aircraft == NONE else search.stage.aircraft
    for step in range(count):
        aircraft = (offset + step) % search.aircraft.shape[0]
        terms = search.fleet.aircraft[aircraft]
        own = search.aircraft[aircraft]
        aim = crowded_visit(search, aircraft) if search.totals.crowded or own.overfull else NONE
        if aim == NONE and search.totals.crowded:
            component = crowded_component(search, terms.first_component, terms.component_count, NONE)
            if component != NONE:
                aim = search.events[component, below(search, search.event_count[component])].start
        if aim != NONE or own.faults:
            search.steering.aim = aim
            return int(aircraft)
    return NONE


@kernel
def _burst(search: Search, until: float) -> None:
    """Make some moves from one aircraft: the stage's own, one in trouble, or the next in turn."""
    run = search.run
    stage = search.stage
    search.steering.aim = NONE
    aircraft = NONE
    if (search.totals.crowded or not _is_legal(search)) and happens(search, stage.relieving):
        aircraft = _aim_at_trouble(search)
    aim = search.steering.aim
    in_trouble = aircraft != NONE
    if not in_trouble:
        run.next_in_turn = (run.next_in_turn + 1) % search.aircraft.shape[0]
        aircraft = run.next_in_turn if stage.aircraft == NONE else stage.aircraft
    take_in_hand(search, aircraft)
    own = state_in_hand(search)
    own.owed_work = min(own.owed_work, 0.0) + search.params.burst * terms_in_hand(search).size
    run.work += 20
    while own.owed_work > 0 and run.work < until and not (stage.mending and _is_legal(search)):
        began = run.work
        search.steering.aim = aim
        _make_move(search)
        own.owed_work -= run.work - began
        if in_trouble and not (search.totals.crowded or own.overfull or own.faults):
            break


@kernel
def _draw_focus(search: Search) -> None:
    params = search.params
    own = state_in_hand(search)
    own.focus_first = 0
    own.focus_last = search.fleet.periods
    count = int(params.fewest_in_focus + uniform(search) * (params.most_in_focus - params.fewest_in_focus))
    if count < own.visit_count and happens(search, search.stage.focusing):
        first = below(search, own.visit_count) - count // 2
        if first > 0:
            own.focus_first = search.visits[search.order[search.run.aircraft, first]].start
        if first + count < own.visit_count:
            own.focus_last = search.visits[search.order[search.run.aircraft, first + count - 1]].start


@kernel
def _kick(search: Search, aircraft: int) -> None:
    """A change to a heavy visit pays only once the others have adapted, so annealing alone seldom makes one."""
    take_in_hand(search, aircraft)
    own = state_in_hand(search)
    own.focus_first = 0
    own.focus_last = search.fleet.periods
    search.steering.aim = NONE
    search.steering.kick = search.params.kick * terms_in_hand(search).visit_scale
    for _ in range(int(search.params.kick_tries)):
        if _make_move(search):
            break
    search.steering.kick = 0.0


@kernel
def _count_crowding(search: Search) -> None:
    """Add up the crowding of the aircraft in hand afresh, since each stage has its own softness."""
    own = state_in_hand(search)
    search.totals.overfull -= own.overfull
    search.totals.crowding -= own.crowding
    own.overfull = 0
    own.crowding = 0.0
    for position in range(own.visit_count):
        count_man_hours(search, search.visits[search.order[search.run.aircraft, position]], 1)
    search.run.work += 5 + own.visit_count


@kernel
def _enter_stage(search: Search, stages: NDArray[np.void], index: int) -> None:
    run = search.run
    search.stage_row[0] = stages[index]
    stage = search.stage
    if stage.opening & FORGET_BEST:
        _keep_if_best(search)
        search.best.trouble = NO_PLAN
    restores = stage.opening & RESTORE_BEST and search.best.trouble != NO_PLAN
    for aircraft in range(search.aircraft.shape[0]):
        take_in_hand(search, aircraft)
        _count_crowding(search)
        if restores and search.aircraft[aircraft].differs:
            load(search, search.best_plan)
            search.aircraft[aircraft].differs = 0
        if stage.opening & NEW_FOCUS:
            _draw_focus(search)
    learn(search, 0.0, stage.price_kept)
    if stage.steer or not stage.step_work:
        run.urgency = 1.0
    elif run.met_legal:
        run.urgency = max(run.urgency / search.params.urgency_step, 1.0)
    else:
        run.urgency = min(run.urgency * search.params.urgency_step, search.params.most_urgency)
    run.met_legal = 0


@entry
def run_search(search: Search, steps: int, aircraft: NDArray[np.int64], stages: NDArray[np.void]) -> None:
    """Do some of these steps, in this order.

    Args:
        search: The plan, with the best one that it has met.
        steps: LOAD some aircraft from `search.noted_plan`. COMPLETE them, under the first stage's prices. ANNEAL
            through the stages. NOTE the same aircraft in `search.noted_plan`.
        aircraft: Their indices, in the order in which to take them.
        stages: Rows of STAGE; at least one.
    """
    run = search.run
    for index in range(stages.shape[0] if steps & ANNEAL else 1):
        if steps == ANNEAL and stages[index].mending and _is_legal(search):
            _keep_if_best(search)
            continue
        if steps & (LOAD | COMPLETE | ANNEAL):
            _enter_stage(search, stages, index)
        for step in (LOAD, COMPLETE):
            for each in aircraft[: aircraft.shape[0] * (index == 0 and steps & step != 0)]:
                take_in_hand(search, each)
                if step == LOAD:
                    load(search, search.noted_plan)
                else:
                    complete(search, search.noted_plan.aircraft[each].fresh != 0)
        stage = search.stage
        until = run.work + stage.work * (steps & ANNEAL != 0)
        if steps & ANNEAL and not stage.opening & FORGET_BEST:
            _keep_if_best(search)
        for each in range(search.aircraft.shape[0] if stage.opening & NEW_FOCUS else 0):
            if (stage.aircraft < 0 or stage.aircraft == each) and happens(search, stage.kicking):
                _kick(search, each)
        while run.work < until and not (stage.mending and _is_legal(search)):
            _burst(search, until)
            # A step passes over every bucket, so it waits until the moves have done ten times that work.
            waited = run.work - run.stepped_at
            if stage.step_work and waited >= stage.step_work + 30 * search.buckets.shape[0]:
                learn(search, waited / stage.step_work, 1.0)
    for each in aircraft[: aircraft.shape[0] * (steps & NOTE != 0)]:
        take_in_hand(search, each)
        note(search)
