"""Each item's actions: their price, their pins, the credits that tasks give each other, and the work that moves."""

from collections import defaultdict
from typing import Any

from pyomo.core import Binary, Block, Expression, UnitInterval

from maintplan.optimizer.milp.model.decisions import ExactDecisions
from maintplan.optimizer.milp.model.sums import Key, grouped, sparse_variable, total, weighted


def add_work(model: Any, decisions: ExactDecisions) -> None:
    """Fill the block `work`."""
    block = model.work
    dates = decisions.dates
    options_of = decisions.options_of
    pins = [
        (*part.key, part.data.item.actions[action].name, dates[period])
        for part in decisions.parts
        for period, action in part.data.pins
    ]
    # Where an aircraft's visits are in the model, their rules keep its items to one action at a time.
    actions_under_way = grouped(
        ((*part.key, dates[period]), start)
        for part in decisions.parts
        if part.aircraft not in decisions.with_visits
        for start in part.starts
        for period in start.periods
    )

    @block.Constraint([key for key, starts in options_of.items() if len(starts) > 1])
    def in_one_option(block: Any, *action_and_date: Any) -> Any:
        return model.do[action_and_date] == total(start.taken for start in options_of[action_and_date])

    @block.Constraint([key for key, starts in actions_under_way.items() if len(starts) > 1])
    def one_at_a_time(block: Any, aircraft: str, component: str, date: Any) -> Any:
        return total(start.taken for start in actions_under_way[aircraft, component, date]) <= 1

    @block.Constraint(pins)
    def pinned(block: Any, *pin: Any) -> Any:
        return total(start.taken for start in options_of.get(pin, ())) == 1

    block.cost = Expression(expr=weighted((start.cost, start.taken) for start in decisions.starts))


def add_credits(model: Any, decisions: ExactDecisions) -> None:
    """Add the block `credits`, and its variables to the events of the tasks that others satisfy."""
    model.credits = block = Block(doc="Tasks that other tasks satisfy or terminate.")
    block.reset = sparse_variable(Binary, "1 if this start, the task's own or another's, is what resets the task.")
    parts = {part.data.index: part for part in decisions.parts}
    sources: dict[Key, Any] = {}  # by task, giver and the number of a start: that start's binary
    resets_by_source: dict[Key, list[Any]] = defaultdict(list)
    resets_on: dict[Key, list[Any]] = defaultdict(list)  # by task and date
    endings_on: dict[Key, list[Any]] = defaultdict(list)
    for part in decisions.parts:
        for giver, number, ends in zip(*(column.tolist() for column in part.data.credits or ()), strict=True):
            start = parts[giver].starts[number]
            source = (*part.key, parts[giver].component, number)
            reset = block.reset[*source, int(ends)]
            part.events.append(reset)
            sources[source] = start.taken
            resets_by_source[source].append(reset)
            resets_on[*part.key, start.date].append(reset)
            endings_on[*part.key, start.date] += [reset] * ends

    givers = [
        *decisions.instance.credits,
        *((taker, taker, False) for taker, part in parts.items() if part.data.credits),
    ]
    work_of_giver = grouped(
        ((*parts[taker].key, start.date, parts[giver].component, ends), start)
        for giver, taker, ends in givers
        for start in parts[giver].starts
    )
    terminating_work = grouped((key[:3], start) for key, starts in work_of_giver.items() if key[-1] for start in starts)

    @block.Constraint(list(sources))
    def only_by_work(block: Any, aircraft: str, task: str, giver: str, number: int) -> Any:
        resets = total(resets_by_source[aircraft, task, giver, number])
        done = sources[aircraft, task, giver, number]
        return resets == done if giver == task else resets <= done

    @block.Constraint(list(resets_on))
    def once_in_a_period(block: Any, aircraft: str, task: str, date: Any) -> Any:
        return total(resets_on[aircraft, task, date]) <= 1

    @block.Constraint(list(work_of_giver))
    def by_all_work(block: Any, aircraft: str, task: str, date: Any, giver: str, ends: bool) -> Any:
        resets = (endings_on if ends else resets_on)[aircraft, task, date]
        return total(resets) >= total(start.taken for start in work_of_giver[aircraft, task, date, giver, ends])

    @block.Constraint([key for key, endings in endings_on.items() if endings])
    def ends_only_by_work(block: Any, aircraft: str, task: str, date: Any) -> Any:
        work = total(start.taken for start in terminating_work[aircraft, task, date])
        return total(endings_on[aircraft, task, date]) <= work


def add_moves(model: Any, decisions: ExactDecisions) -> None:
    """Add the block `replan`: an earlier action is moved unless it keeps its date and its kind of visit."""
    model.replan = block = Block(doc="The actions of the last schedule that are moved or dropped.")
    block.moved = sparse_variable(UnitInterval, "1 if the action is not kept.")
    replan = decisions.problem.replan
    if replan is None or not replan.move_cost:
        return
    parts = {part.data.index: part for part in decisions.parts}
    previous_kind = {}
    for work in replan.previous:
        if 0 <= work.period < len(decisions.dates):
            action = parts[work.item].data.item.actions[work.action].name
            previous_kind[*parts[work.item].key, action, decisions.dates[work.period]] = work.visit

    @block.Constraint(list(previous_kind))
    def unless_on_its_date(block: Any, *work: Any) -> Any:
        kept = (
            each for each in decisions.options_of.get(work, ()) if previous_kind[work] in (None, *each.option.kinds)
        )
        return block.moved[work] + total(start.taken for start in kept) >= 1

    @block.Constraint([work for work, kind in previous_kind.items() if kind is not None and len(model.KINDS) > 1])
    def unless_in_its_kind(block: Any, aircraft: str, component: str, action: str, date: Any) -> Any:
        work = aircraft, component, action, date
        visits = (visit for visit in decisions.visits_under_way[aircraft, date] if visit.kind == previous_kind[work])
        return block.moved[work] + total(visit.held for visit in visits) >= 1

    block.cost = Expression(expr=replan.move_cost * total(block.moved.values()))
