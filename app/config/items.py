"""The items: each component and task on each aircraft, joined with its status and its failure model."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from maintplan.config import columns
from maintplan.config.components import TASK_ACTION, Catalogue, Variant, directives_by_item
from maintplan.config.context import Context
from maintplan.config.context.copying import changed
from maintplan.config.credits import credits_by_aircraft
from maintplan.config.failures import Failures, ItemFailure
from maintplan.config.fleet import Fleet
from maintplan.config.schema.config import Config
from maintplan.config.status import DONE, ClockStatus, LeftOutStatus, Place, Standing, State, StatusTable
from maintplan.constraints.problem import Ban
from maintplan.constraints.problem.categories import is_mandatory
from maintplan.constraints.problem.items import DAYS, SLACK, UNLIMITED, Failure, Floor, Item, Limit, Usage

if TYPE_CHECKING:
    from maintplan.fitting.sources import ItemModel, Source

States = Mapping[str, State | None]  # by the name of the action, life limit or directive

NOT_BEFORE = "not before "  # and the day, in the reference of a task's ban


@dataclass(frozen=True)
class BuiltItems:
    """The problem's items, and what was learnt about them on the way.

    Attributes:
        items: The items, aircraft by aircraft.
        bans: The periods before each task's earliest day.
        states: For each item, the state of each of its clocks.
        statuses: By item and clock, each status that says more than a clock and a state, such as next-due values.
        left_out: The status of the tasks that are left out.
        sources: For each item, its fitted or saved failure model, if it has one.
        fits: A line about each fitted or saved failure model.
        dated: Whether the status says that it is that of the first day.
    """

    items: tuple[Item, ...]
    bans: tuple[Ban, ...]
    states: tuple[States, ...]
    statuses: Mapping[tuple[int, str], ClockStatus]
    left_out: tuple[LeftOutStatus, ...]
    sources: tuple["ItemModel | None", ...]
    fits: tuple[str, ...]
    dated: bool


class _Draft(NamedTuple):
    """An item before its limits and its failure model are worked out."""

    place: Place
    statuses: list[ClockStatus]  # one for each action


def build_items(context: Context, config: Config, fleet: Fleet, catalogue: Catalogue, failures: Failures) -> BuiltItems:
    """Build every item.

    Args:
        context: Takes the faults and warnings.
        config: The checked config.
        fleet: The aircraft.
        catalogue: The components and tasks that each aircraft carries.
        failures: Builds their failure models.

    Returns:
        The items, with their states and the sources of their failure models.
    """
    builder = _ItemBuilder(context, config, fleet, catalogue, failures)
    drafts = [
        builder.draft(Place(aircraft, name, variant))
        for aircraft, carried in enumerate(catalogue.carried)
        for name, variant in carried.items()
        if variant.component.task is None
    ]
    components = zip(drafts, builder.failure_models(drafts), strict=True)
    items = [
        builder.task(aircraft, name, variant) if variant.component.task else builder.component(*next(components))
        for aircraft, carried in enumerate(catalogue.carried)
        for name, variant in carried.items()
    ]
    builder.standing.report()
    if fleet.table is not None and not (failures.complete and catalogue.complete):
        fleet.table.use(*fleet.table.headers)  # a model that was lost to a fault may have read any of them
    return BuiltItems(
        items=tuple(items),
        bans=tuple(builder.bans),
        states=tuple(builder.states),
        statuses=builder.statuses,
        left_out=tuple(builder.status.left_out),
        sources=tuple(map(builder.sources.get, range(len(items)))),
        fits=tuple(dict.fromkeys(failures.summaries)),
        dated=builder.status.dated,
    )


class _ItemBuilder:
    def __init__(self, context: Context, config: Config, fleet: Fleet, catalogue: Catalogue, failures: Failures):
        self._context = context
        self._config = config
        self._fleet = fleet
        self._failures = failures
        self._directives = directives_by_item(context, config, fleet, catalogue)
        self._credits = credits_by_aircraft(context, catalogue)
        self.status = StatusTable(context, config, fleet, catalogue, self._directives)
        self.standing = Standing(context, fleet, self.status)
        self.states: list[States] = []
        self.statuses: dict[tuple[int, str], ClockStatus] = {}
        self.bans: list[Ban] = []
        self.sources: dict[int, ItemModel | None] = {}
        # A programme has very many items, and most of them are alike in all but their names.
        self._outlines: dict[Variant, Item] = {}
        self._settled: dict[tuple[object, ...], tuple[tuple[Limit, ...], States]] = {}
        start = config.horizon.start
        self._has_retired = [bool(one.aircraft.retires and one.aircraft.retires <= start) for one in fleet.records]
        self._has_gaps = [not all(record.usage_known) for record in fleet.records]
        self._ended = self._ended_tasks(catalogue)

    def draft(self, place: Place) -> _Draft:
        aircraft, name, variant = place
        if self.status.from_log and (source := self._failures.source(variant, variant.component.id)):
            return _Draft(place, self._logged(source, aircraft, variant))
        return _Draft(place, [self._status(aircraft, name, action.name) for action in variant.actions])

    def failure_models(self, drafts: Sequence[_Draft]) -> list[ItemFailure | None]:
        """Items with the same `failure` key share one curve, which must reach the greatest age of any of them."""
        flown = [record.aircraft.usage.sum(axis=1).tolist() for record in self._fleet.records]
        failing = {index: draft for index, draft in enumerate(drafts) if draft.place.variant.spec.failure}
        greatest_age: dict[object, float] = {}
        for (aircraft, _, variant), statuses in failing.values():
            key = variant.key(None, "failure")
            unit = self._failures.unit(variant, variant.component.id)
            age = max((status.since[unit] for status in statuses if not math.isnan(status.since[unit])), default=0.0)
            greatest_age[key] = max(greatest_age.get(key, 0.0), age + flown[aircraft][unit])
        models: list[ItemFailure | None] = [None] * len(drafts)
        for index, ((aircraft, _, variant), _) in failing.items():
            reach = greatest_age[variant.key(None, "failure")]
            models[index] = self._failures.model(variant, variant.component.id, aircraft, reach)
        return models

    def component(self, draft: _Draft, model: ItemFailure | None) -> Item:
        (aircraft, name, variant), statuses = draft
        actions = [
            replace(action, since=status.since) for action, status in zip(variant.actions, statuses, strict=True)
        ]
        if model and model.shares:
            actions = [replace(action, share=share) for action, share in zip(actions, model.shares, strict=True)]
        limits, states = self._limits(draft)
        item = Item(
            aircraft=aircraft,
            component=name,
            actions=tuple(actions),
            limits=limits,
            failure=_failure(statuses, model) if model else None,
            floor=self._floor(variant),
            part="" if name == variant.component.id else variant.component.id,
        )
        self._check_component(draft, item)
        self.sources[len(self.states)] = model.fitted if model else None
        self.states.append(states)
        return item

    def task(self, aircraft: int, name: str, variant: Variant) -> Item:
        task = variant.component.task
        assert task is not None
        status = self._status(aircraft, name, TASK_ACTION)
        limits, states = self._limits_of_task(aircraft, name, variant, status)
        if variant not in self._outlines:
            self._outlines[variant] = Item(aircraft, name, (), is_task=True, title=task.title, category=task.category)
        action = changed(variant.actions[0], since=status.since)
        item = changed(self._outlines[variant], aircraft=aircraft, actions=(action,), limits=limits)
        # Work that is closed is not done again for the credit that it gives.
        if limits or states[TASK_ACTION] not in (*DONE, "terminated"):
            if credits := self._credits[aircraft].get(name):
                item = changed(item, satisfies=credits.satisfies, terminates=credits.terminates)
            if task.not_before:
                self._keep_until(aircraft, task.not_before)
        self.states.append(states)
        return item

    def _limits_of_task(
        self, aircraft: int, name: str, variant: Variant, status: ClockStatus
    ) -> tuple[tuple[Limit, ...], States]:
        """As `_limits`. What is worked out for one task with no remark holds for all with its interval and status."""
        task = variant.component.task
        is_special = status.owed or status.in_work_until or status.extensions_used or not (task and variant.limits)
        if is_special or (aircraft, name) in self._directives or (status.state == "new" and status.table):
            return self._limits(_Draft(Place(aircraft, name, variant), [status]))
        identity = (id(variant.limits[0]), id(task and task.requirement), aircraft, status[:-1])
        if known := self._settled.get(identity):
            if status.remaining:
                self.statuses[len(self.states), TASK_ACTION] = status
            return known
        remarks = self._context.remarks
        known = self._limits(_Draft(Place(aircraft, name, variant), [status]))
        if self._context.remarks == remarks:
            self._settled[identity] = known
        return known

    def _limits(self, draft: _Draft) -> tuple[tuple[Limit, ...], States]:
        """The limits that bind on the first day, and the state of each clock."""
        (aircraft, name, variant), statuses = draft
        states: dict[str, State | None] = {}
        for action, status in zip(variant.actions, statuses, strict=True):
            states[action.name] = status.state or ("done" if status.is_dated else None)
        limits = []
        for rule in (*variant.limits, *self._directives.get((aircraft, name), ())):
            limit, states[rule.name] = self._limit(draft, rule)
            if limit:
                limits.append(limit)
        return tuple(limits), states

    def _ended_tasks(self, catalogue: Catalogue) -> set[tuple[int, str]]:
        """The tasks whose terminating action has been done, unless the status still holds them to be due."""
        ended = set()
        for aircraft, givers in enumerate(self._credits):
            for giver, credits in givers.items():
                done = self.status.of(aircraft, giver, TASK_ACTION)
                is_done = done.state in DONE if done.state else done.is_dated and done.remaining is None
                for name in credits.terminates if is_done else ():
                    status = self.status.of(aircraft, name, TASK_ACTION)
                    if status.remaining is None and status.state != "open":
                        ended.add((aircraft, name))
                    elif status.state != "terminated":
                        self._context.warn(
                            f"{self.status.place(status)}: {giver} has been done and terminates {name}, but this row"
                            " holds that to be due, so it is planned. If it has ended, write terminated.",
                            alike="terminated tasks are still due",
                        )
        return ended

    def _status(self, aircraft: int, name: str, clock: str) -> ClockStatus:
        status = self.status.of(aircraft, name, clock)
        if self._ended and clock == TASK_ACTION and (aircraft, name) in self._ended:
            status = status._replace(state="terminated")
        if self._has_retired[aircraft]:
            return status._replace(since=Usage._make(0.0 if math.isnan(value) else value for value in status.since))
        if self._has_gaps[aircraft]:  # a clock that cannot be advanced must not be rolled forward as if it stood
            pairs = zip(status.since, self._fleet.records[aircraft].usage_known, strict=True)
            return status._replace(since=Usage._make(value if is_known else math.nan for value, is_known in pairs))
        return status

    def _logged(self, source: "Source", aircraft: int, variant: Variant) -> list[ClockStatus]:
        registration = self._fleet.records[aircraft].aircraft.id
        statuses = []
        since = self.status.absent.since
        for action in reversed(variant.actions):  # a heavier action gives credit for the lighter ones
            logged = source.since(registration, action.name, self._config.horizon.start)
            own = [logged.get(counter, math.nan) for counter in self._fleet.counters]
            since = Usage(*(old if math.isnan(new) or old < new else new for new, old in zip(own, since, strict=True)))
            statuses.append(ClockStatus(since, "done"))
        return statuses[::-1]

    def _limit(self, draft: _Draft, rule: Limit) -> tuple[Limit | None, State | None]:
        place = draft.place
        task = place.variant.component.task
        if rule.kind == "interval":
            clock = rule.name
            status = draft.statuses[min(rule.reset_by)]
        else:
            clock, status = self._status_of_rule(draft, rule)
        if status.owed and (rule.kind != "interval" or (task and is_mandatory(task.category))):
            role = columns.owed(self._fleet.counters[status.owed.index(max(status.owed))])
            message = "a life limit or a directive may never be overrun"
            self._context.fault(self.status.place(status, role), message, "Remove it.")
        limit, state = self.standing.limit(place, rule, clock, status)
        if status.remaining or status.in_work_until or status.extensions_used:
            self.statuses[len(self.states), rule.name] = status
        if limit and not limit.repeats and (limit.first, limit.first_months, limit.due_date) == (UNLIMITED, None, None):
            self._check_undated_task(place, status)
            return None, state
        return limit, state

    def _check_undated_task(self, place: Place, status: ClockStatus) -> None:
        """Only a terminating action may go without a due point."""
        component = place.variant.component
        if component.task and component.task.terminates:
            text = f"{place.name} has no due point, so it is planned only where that pays for the tasks that it ends."
            self._context.warn(f"{self._context.place(component.key)}: {text}", alike="terminating tasks are optional")
        elif self.status.is_readable(place.aircraft) and not (
            self._has_retired[place.aircraft] or self._fleet.counters_lacked
        ):
            mend = f"Give one, or the state closed, or list {place.name} under `programme: {{leave_out: [...]}}`."
            message = f"{place.name} has no interval, and no due point such as next_due or remaining_cycles"
            self._context.fault(self.status.place(status), message, mend, alike="rows do not say when they are due")

    def _status_of_rule(self, draft: _Draft, rule: Limit) -> tuple[str, ClockStatus]:
        """The name and status of the clock that a life limit or a directive counts on."""
        aircraft, name, variant = draft.place
        status = self._status(aircraft, name, rule.name)
        if rule.kind != "life_limit":
            return rule.name, status
        if not self.status.has_own_row(aircraft, name, rule.name):
            lightest = min(rule.reset_by, default=0)
            own = draft.statuses[lightest]
            if len(rule.reset_by) == len(draft.statuses) - lightest:  # the same actions reset that action's clock
                has_interval = any(limit.name == variant.actions[lightest].name for limit in variant.limits)
                return variant.actions[lightest].name, own._replace(
                    owed=None, remaining=None if has_interval else own.remaining
                )
            if any(value > 0 for value in own.since):
                return (
                    rule.name,
                    self.status.absent,
                )  # a row that calls the rest new cannot speak for a part with time on it
        return rule.name, status

    def _check_component(self, draft: _Draft, item: Item) -> None:
        place, statuses = draft
        limited = {rule.name for rule in place.variant.limits}
        for action, status in zip(item.actions, statuses, strict=True):
            for unit in (unit for unit, least in enumerate(action.spacing) if least):
                self.standing.need(place, action.name, status, unit, "its least spacing")
            if status.state == "terminated":
                self._context.fault(self.status.place(status, "state"), "only a directive or a task can be terminated")
            serves_life_limit = (
                self.statuses.get((len(self.states), "life_limit"), self.status.absent).row == status.row
            )
            if status.remaining and action.name not in limited and not serves_life_limit:
                message = f"{place.name}, {action.name} has a next-due value, but no limit"
                mend = "Give the action a `limit` or a `first_limit`, or make it a task."
                self._context.fault(self.status.place(status), message, mend, alike="next-due values have no limit")
        if item.failure:
            self._fleet.need_usage(place.aircraft, item.failure.unit, f"the failure model of {item.part_name}")
            for index in sorted(set(_ages_needed(item))):
                self.standing.need(
                    place, item.actions[index].name, statuses[index], item.failure.unit, "its failure model"
                )

    def _keep_until(self, aircraft: int, earliest: date) -> None:
        """Ban the item that is being built from the periods that start before a day."""
        horizon = self._fleet.horizon
        if (stop := min(horizon.first_period_from(earliest), horizon.periods)) > 0:
            reference = f"{NOT_BEFORE}{earliest}"
            self.bans.append(Ban(aircraft, 0, stop - 1, item=len(self.states), kind="forbid", reference=reference))

    def _floor(self, variant: Variant) -> Floor | None:
        component = variant.component
        spec = variant.spec.reliability_floor
        if spec is None and (component.critical or self._failures.marked_critical(variant, component.id)):
            spec = self._config.reliability_floor
            if spec is None and not component.critical:
                reason = f"{component.id} is marked critical by its fit, but there is no `reliability_floor`"
                self._context.warn_of_no_effect(variant.key(None, "failure"), reason)
        if spec is None:
            return None
        if variant.spec.failure is None and not self._context.damaged(*variant.key(None, "failure")):
            key = variant.key(None, "reliability_floor" if variant.spec.reliability_floor else "critical")
            self._context.fault(key, "a reliability floor needs a failure model", "Add `failure`, or remove this key.")
        return Floor(spec.reliability, spec.reference)


def _failure(statuses: Sequence[ClockStatus], model: ItemFailure) -> Failure:
    if not model.by_last_action:
        return model.failure
    return replace(model.failure, last_action=_last_action(statuses, model.failure.unit))


def _ages_needed(item: Item) -> Iterator[int]:
    """The actions whose clocks the failure model and the floor read."""
    assert item.failure is not None
    if item.failure.last_action is not None:
        yield from range(len(item.actions))  # they tell which action was last
    elif item.failure.curves[0].ages:
        yield from (min(mode.renewed_from, len(item.actions) - 1) for mode in item.modes)
    if item.failure.behaviour == "hidden":
        yield 0
    if item.floor:
        yield item.service


def _last_action(statuses: Sequence[ClockStatus], unit: int) -> int:
    """The heaviest of the actions with the youngest clock. Days tell two apart where nothing was flown between."""
    candidates = list(range(len(statuses)))
    for measure in (unit, DAYS):
        ages = [statuses[action].since[measure] for action in candidates]
        if not any(map(math.isnan, ages)):
            candidates = [action for action, age in zip(candidates, ages, strict=True) if age <= min(ages) + SLACK]
    return candidates[-1]
