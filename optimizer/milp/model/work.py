"""Each item's actions: their price, their pins, the credits that tasks give each other, and the work that moves."""

from typing import Any

from pyomo.core import Binary, Block, Expression, UnitInterval

from maintplan.optimizer.milp.model.decisions import Decisions
from maintplan.optimizer.milp.model.sums import Key, grouped, sparse_variable, total, weighted


def add_work(model: Any, decisions: Decisions) -> None:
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
        if part.key[0] not in decisions.with_visits
        for start in part.starts
        for period in start.periods
    )

    @block.Constraint([key for key, starts in options_of.items() if len(starts) > 1])
    def in_one_option(block: Any, *key: Any) -> Any:
        return model.do[key] == total(start.taken for start in options_of[key])

    @block.Constraint([key for key, starts in actions_under_way.items() if len(starts) > 1])
    def one_at_a_time(block: Any, aircraft: str, component: str, date: Any) -> Any:
        return total(start.taken for start in actions_under_way[aircraft, component, date]) <= 1

    @block.Constraint(pins)
    def pinned(block: Any, *key: Any) -> Any:
        return total(start.taken for start in options_of.get(key, ())) == 1

    block.cost = Expression(expr=weighted((start.cost, start.taken) for start in decisions.starts))


def add_credits(model: Any, decisions: Decisions) -> None:
    """Add the block `credits`, and its variables to the events of the tasks that others satisfy."""
    model.credits = block = Block(doc="Tasks that other tasks satisfy or terminate.")
    block.reset = sparse_variable(Binary, "1 if this start, the task's own or another's, is what resets the task.")
    parts = {part.data.index: part for part in decisions.parts}
    sources: dict[Key, Any] = {}  # by task, giver and the number of a start: that start's binary
    resets_by_source = grouped(())
    resets_on = grouped(())  # by task and date
    endings_on = grouped(())
    for part in decisions.parts:
        for giver, number, ends in zip(*(column.tolist() for column in part.data.credits or ()), strict=True):
            start = parts[giver].starts[number]
            source = (*part.key, parts[giver].key[1], number)
            reset = block.reset[*source, int(ends)]
            part.events.append(reset)
            sources[source] = start.taken
            resets_by_source[source].append(reset)
            resets_on[*part.key, start.key[-1]].append(reset)
            endings_on[*part.key, start.key[-1]] += [reset] * ends

    givers = [
        *decisions.instance.credits,
        *((taker, taker, False) for taker, part in parts.items() if part.data.credits),
    ]
    work_of_giver = grouped(
        ((*parts[taker].key, start.key[-1], parts[giver].key[1], ends), start)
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
    def ends_only_by_work(block: Any, *key: Any) -> Any:
        return total(endings_on[key]) <= total(start.taken for start in terminating_work[key])


def add_moves(model: Any, decisions: Decisions) -> None:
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
    def unless_on_its_date(block: Any, *key: Any) -> Any:
        kept = (
            start for start in decisions.options_of.get(key, ()) if previous_kind[key] in (None, *start.option.kinds)
        )
        return block.moved[key] + total(start.taken for start in kept) >= 1

    @block.Constraint(
        [key for key, kind in previous_kind.items() if kind is not None and key[0] in decisions.with_visits]
    )
    def unless_in_its_kind(block: Any, *key: Any) -> Any:
        visits = decisions.visits_under_way[key[0], key[-1]]
        return block.moved[key] + total(visit.held for visit in visits if visit.kind == previous_kind[key]) >= 1

    block.cost = Expression(expr=replan.move_cost * total(block.moved.values()))
