"""The items: each component and task on each aircraft, joined with its status and its failure model."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from maintplan.config.components import Catalogue, Variant, directives_by_item
from maintplan.config.components.limits import limited_units
from maintplan.config.context import Context
from maintplan.config.failures import Failures, ItemFailure
from maintplan.config.fleet import Fleet
from maintplan.config.schema.config import Config
from maintplan.config.status import ABSENT, AGREEMENT, OWED, ClockStatus, State, StatusTable
from maintplan.constraints.problem.items import DAYS, SLACK, UNITS, ZERO, Failure, Floor, Item, Limit, Usage

if TYPE_CHECKING:
    from maintplan.fitting.sources import ItemModel, Source

States = Mapping[str, State | None]  # by the name of the action, life limit or directive

_NO_GAPS = (None,) * len(UNITS)


@dataclass(frozen=True)
class BuiltItems:
    """The problem's items, and what was learnt about them on the way.

    Attributes:
        items: The items, aircraft by aircraft.
        states: For each item, the state of each of its clocks.
        sources: For each item, its fitted or saved failure model, if it has one.
        fits: A line about each fitted or saved failure model.
        dated: Whether the status says that it is that of the first day.
    """

    items: tuple[Item, ...]
    states: tuple[States, ...]
    sources: tuple["ItemModel | None", ...]
    fits: tuple[str, ...]
    dated: bool


class _Draft(NamedTuple):
    """An item before its limits and its failure model are worked out."""

    aircraft: int
    name: str
    variant: Variant
    statuses: list[ClockStatus]  # one for each action


class _Binding(NamedTuple):
    """A limit as it binds work that has, or has not, been done before."""

    limit: Limit
    first_units: tuple[int, ...]  # the units that its clock must be known in
    units: tuple[int, ...]  # the units that the aircraft's flying must be known in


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
        builder.draft(aircraft, name, variant)
        for aircraft, carried in enumerate(catalogue.carried)
        for name, variant in carried.items()
    ]
    models = builder.failure_models(drafts)
    items = tuple(map(builder.item, drafts, models))
    builder.warn_of_doubts()
    if fleet.table is not None and not (builder.failures.complete and catalogue.complete):
        fleet.table.use(*fleet.table.headers)  # a model that was lost to a fault may have read any of them
    return BuiltItems(
        items=items,
        states=tuple(builder.states),
        sources=tuple(model.fitted if model else None for model in models),
        fits=tuple(dict.fromkeys(builder.failures.summaries)),
        dated=builder.status.dated,
    )


class _ItemBuilder:
    def __init__(self, context: Context, config: Config, fleet: Fleet, catalogue: Catalogue, failures: Failures):
        self._context = context
        self._config = config
        self._fleet = fleet
        self._directives = directives_by_item(context, config, fleet, catalogue)
        self.status = StatusTable(context, config, fleet, catalogue, self._directives)
        self.failures = failures
        self.states: list[States] = []
        # A programme has many items that are alike, and these share their objects. Limits are looked up by identity.
        self._shared_states: dict[tuple[tuple[str, State | None], ...], States] = {}
        self._bindings: dict[tuple[int, bool], _Binding] = {}
        self._shared_limits: dict[tuple[int, bool, int, Usage], Limit] = {}
        self._doubts: dict[tuple[str, str], dict[str, None]] = {}  # the aircraft of each doubt and its mend

    def draft(self, aircraft: int, name: str, variant: Variant) -> _Draft:
        source = self.failures.source(variant, variant.component.spec.id) if self.status.from_log else None
        if source:
            return _Draft(aircraft, name, variant, self._logged(source, aircraft, variant))
        return _Draft(aircraft, name, variant, [self._status(aircraft, name, one.name) for one in variant.actions])

    def failure_models(self, drafts: Sequence[_Draft]) -> list[ItemFailure | None]:
        """Items with the same `failure` key share one curve, which must reach the greatest age of any of them."""
        flown = [record.aircraft.usage.sum(axis=1).tolist() for record in self._fleet.records]
        failing = {index: draft for index, draft in enumerate(drafts) if draft.variant.spec.failure}
        greatest_age: dict[object, float] = {}
        for aircraft, _, variant, statuses in failing.values():
            key = variant.key(None, "failure")
            unit = self.failures.unit(variant, variant.component.spec.id)
            age = max((status.since[unit] for status in statuses if not math.isnan(status.since[unit])), default=0.0)
            greatest_age[key] = max(greatest_age.get(key, 0.0), age + flown[aircraft][unit])
        models: list[ItemFailure | None] = [None] * len(drafts)
        for index, (aircraft, _, variant, _) in failing.items():
            reach = greatest_age[variant.key(None, "failure")]
            models[index] = self.failures.model(variant, variant.component.spec.id, aircraft, reach)
        return models

    def item(self, draft: _Draft, model: ItemFailure | None) -> Item:
        aircraft, name, variant, statuses = draft
        component = variant.component
        actions = []
        for action, status in zip(variant.actions, statuses, strict=True):
            if status.state == "terminated":
                self._context.fault(self.status.place(status, "state"), "only a directive can be terminated")
            if action.spacing != ZERO:
                for unit in (unit for unit, least in enumerate(action.spacing) if least):
                    self._need(draft, action.name, status, unit, "its least spacing")
            actions.append(replace(action, since=status.since))
        rules = (*variant.limits, *self._directives.get((aircraft, name), ()))
        limits = [self._limit(draft, rule) for rule in rules]
        item = Item(
            aircraft=aircraft,
            component=name,
            actions=tuple(actions),
            limits=tuple(filter(None, limits)),
            failure=_failure(statuses, model) if model else None,
            floor=self._floor(variant),
            part="" if name == component.spec.id else component.spec.id,
            is_task=component.is_task,
            title=component.title,
        )
        if item.failure:
            self._fleet.need_usage(aircraft, item.failure.unit, f"the failure model of {component.spec.id}")
            for index in sorted(set(_ages_needed(item))):
                self._need(draft, actions[index].name, statuses[index], item.failure.unit, "its failure model")
        clocks = [*variant.clocks, *(rule.name for rule in rules[len(variant.limits) :])]
        states = tuple([(clock, self.status.of(aircraft, name, clock).state) for clock in clocks])
        self.states.append(self._shared_states.get(states) or self._shared_states.setdefault(states, dict(states)))
        return item

    def warn_of_doubts(self) -> None:
        for (doubt, mend), aircraft in self._doubts.items():
            text = f"{self.status.place(ABSENT)}: on {', '.join(aircraft)}, {doubt}. {mend}"
            self._context.warn(text, alike="limits may count from too late a day")

    def _status(self, aircraft: int, name: str, clock: str) -> ClockStatus:
        status = self.status.of(aircraft, name, clock)
        record = self._fleet.records[aircraft]
        if record.aircraft.retires and record.aircraft.retires <= self._config.horizon.start:
            return status._replace(since=Usage(*(0.0 if math.isnan(value) else value for value in status.since)))
        if record.usage_gaps != _NO_GAPS:  # a clock that cannot be advanced must not be rolled forward as if it stood
            pairs = zip(status.since, record.usage_known, strict=True)
            return status._replace(since=Usage(*(value if is_known else math.nan for value, is_known in pairs)))
        return status

    def _logged(self, source: "Source", aircraft: int, variant: Variant) -> list[ClockStatus]:
        registration = self._fleet.records[aircraft].aircraft.id
        statuses = []
        since = ABSENT.since
        for action in reversed(variant.actions):  # a heavier action gives credit for the lighter ones
            logged = source.since(registration, action.name, self._config.horizon.start)
            own = [logged.get(unit, math.nan) for unit in UNITS]
            since = Usage(*(old if math.isnan(new) or old < new else new for new, old in zip(own, since, strict=True)))
            statuses.append(ClockStatus(since, "done"))
        return statuses[::-1]

    def _need(self, draft: _Draft, clock: str, status: ClockStatus, unit: int, why: str) -> None:
        """Report it if a clock is not known in a unit."""
        if self._fleet.records[draft.aircraft].usage_gaps[unit] is not None:
            self._fleet.need_usage(draft.aircraft, unit, draft.name)
        elif math.isnan(status.since[unit]):
            self.status.refuse_missing(draft.aircraft, f"{draft.name}, {clock}", status, unit, why)

    def _limit(self, draft: _Draft, rule: Limit) -> Limit | None:
        """The rule as it stands on the first day, or None where it no longer binds."""
        if rule.kind == "interval":
            clock = rule.name
            status = draft.statuses[min(rule.reset_by)]
        else:
            clock, status = self._status_of_rule(draft, rule)
            if rule.kind == "directive" and status.state == "terminated":
                return None
        is_done = status.state == "done" if status.state else self._is_done_without_state(draft, rule, status)
        if is_done and not rule.repeats:
            return None
        if is_done and not self.status.has_states and _has_threshold(rule):
            self._context.warn(
                f"{self.status.place(ABSENT)}: there is no column 'state', so all work is taken to have been done"
                " before, and no threshold or first_limit binds. Add it, with never_done where that is so."
            )
        if not is_done:
            self._doubt_start_of_threshold(draft, rule, status)
        since = status.since
        if status.owed != ZERO:
            since = Usage(*(value + owed for value, owed in zip(since, status.owed, strict=True)))
        identity = (id(rule), is_done, draft.aircraft, since)
        if identity in self._shared_limits:
            return self._shared_limits[identity]
        binding = self._binding(rule, is_done)
        limit = replace(binding.limit, since=since)
        for unit in binding.units:
            self._fleet.need_usage(draft.aircraft, unit, draft.name)
        missing = [unit for unit in binding.first_units if math.isnan(since[unit])]
        for unit in missing:
            self._need(draft, clock, status, unit, f"its {rule.kind.replace('_', ' ')}")
        if not missing:
            self._shared_limits[identity] = limit
        return limit

    def _binding(self, rule: Limit, is_done: bool) -> _Binding:
        if (id(rule), is_done) not in self._bindings:
            limit = (
                replace(rule, first=rule.repeat, first_months=rule.repeat_months, due_date=None) if is_done else rule
            )
            first_units = limited_units(limit.first, limit.first_months)
            units = sorted({*first_units, *limited_units(limit.repeat, limit.repeat_months)})
            self._bindings[id(rule), is_done] = _Binding(limit, first_units, tuple(units))
        return self._bindings[id(rule), is_done]

    def _status_of_rule(self, draft: _Draft, rule: Limit) -> tuple[str, ClockStatus]:
        """The name and status of the clock that a life limit or a directive counts on."""
        status = self._status(draft.aircraft, draft.name, rule.name)
        if status.owed != ZERO:
            place = self.status.place(status, OWED[status.owed.index(max(status.owed))])
            self._context.fault(place, "a life limit or a directive may never be overrun", "Remove it.")
        if rule.kind == "life_limit" and not self.status.has_own_row(draft.aircraft, draft.name, rule.name):
            lightest = min(rule.reset_by, default=0)
            if len(rule.reset_by) == len(draft.statuses) - lightest:  # the same actions reset that action's clock
                return draft.variant.actions[lightest].name, draft.statuses[lightest]._replace(owed=ZERO)
            if any(value > 0 for value in draft.statuses[lightest].since):
                return rule.name, ABSENT  # a row that calls the rest new cannot speak for a part with time on it
        return rule.name, status

    def _is_done_without_state(self, draft: _Draft, rule: Limit, status: ClockStatus) -> bool:
        """A clock with no state counts from the last time that the work was done, where that is safe to assume."""
        place = self.status.place(status)
        is_task = draft.variant.component.is_task
        if rule.kind == "directive":
            if status.row is not None:
                message = f"it is not stated whether the directive {rule.name} has been complied with"
                self._context.fault(place, message, "Give state: never_done, done or terminated.")
            return False
        if status.row is None:
            return rule.repeats  # without a row, nothing says that a one-off threshold is behind it
        if is_task and not rule.repeats:
            message = f"it is not stated whether {draft.name}, which is due once, has been done"
            self._context.fault(place, message, "Give state: never_done or done.", alike="rows have no state")
        elif not rule.repeats or (is_task and self.status.has_states and _has_threshold(rule)):
            self._context.warn(
                f"{place}: the row has no state, so {draft.name if is_task else rule.name} is taken to be done, and its"
                f" {'threshold' if is_task else 'first_limit'} no longer binds. Else write never_done.",
                alike="rows have no state",
            )
        return True

    def _doubt_start_of_threshold(self, draft: _Draft, rule: Limit, status: ClockStatus) -> None:
        """Note a threshold that counts from the plan's first day, or a later one than its text says."""
        requirement = draft.variant.component.requirement
        counts_from = requirement.counts_from if requirement and rule.kind == "interval" else None
        if status.state != "new" and counts_from != "new":
            return
        if status.state == "new" and self.status.has_own_row(draft.aircraft, draft.name, rule.name):
            return  # the user has said so of this very clock
        if not self._binding(rule, is_done=False).first_units:
            return  # it is due by a date alone
        record = self._fleet.records[draft.aircraft]
        totals = zip(record.totals, status.since, strict=False)
        has_flown_more = any(total and total > since + AGREEMENT for total, since in totals)
        mend = "If it should, give it a row with the state never_done and the usage since then."
        if counts_from == "effective_date":
            doubt = f"the threshold of {draft.name} counts from the plan's first day, and not from its effective date"
        elif has_flown_more and rule.kind == "directive":
            doubt = f"the directive {rule.name} is called new, and does not count the flying since the aircraft was new"
        elif has_flown_more and requirement and requirement.has_threshold:
            doubt = f"the threshold of {draft.name} does not count all the flying since the aircraft was new"
        elif has_flown_more and rule.kind == "life_limit" and status.row is None:
            doubt = f"the life limit of {draft.name} is called new, and does not count the flying so far"
        else:
            return
        self._doubts.setdefault((doubt, mend), {})[record.aircraft.id] = None

    def _floor(self, variant: Variant) -> Floor | None:
        component = variant.component.spec
        spec = variant.spec.reliability_floor
        if spec is None and (component.critical or self.failures.marked_critical(variant, component.id)):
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


def _has_threshold(rule: Limit) -> bool:
    return (rule.first, rule.first_months, rule.due_date) != (rule.repeat, rule.repeat_months, None)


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
