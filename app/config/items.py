"""The items: each variant of the programme, with one aircraft's status and failure model."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING

from maintplan.config.components import Fitting, Programme, Variant
from maintplan.config.context import Context
from maintplan.config.directives import directives_by_item
from maintplan.config.failures import Failures, Model
from maintplan.config.fleet import Fleet
from maintplan.config.schema.config import Config
from maintplan.config.status import ABSENT, OWED, Entry, State, Status
from maintplan.constraints.problem.items import DAYS, SLACK, UNITS, UNLIMITED, ZERO, Failure, Floor, Item, Limit, Usage

if TYPE_CHECKING:
    from maintplan.reliability.sources import ItemModel, Source


@dataclass(frozen=True)
class Items:
    items: tuple[Item, ...]
    states: tuple[dict[str, State | None], ...]  # of each item's actions and rules, by name
    sources: tuple["ItemModel | None", ...]
    fits: tuple[str, ...]
    dated: bool  # whether the status says that it is that of the first day


@dataclass(frozen=True)
class _Draft:
    fitting: Fitting
    variant: Variant
    component: str
    entries: list[Entry]  # one for each action


def build_items(context: Context, config: Config, fleet: Fleet, programme: Programme, until: date | None) -> Items:
    builder = _Builder(context, config, fleet, programme, until)
    drafts = [builder.draft(fitting) for fitting in programme.fittings]
    reach: dict[object, float] = {}
    for draft in drafts:
        key = draft.variant.key(None, "failure")
        reach[key] = max(reach.get(key, 0.0), builder.reach(draft))
    models = [
        builder.failures.model(variant, draft.component, draft.fitting.aircraft, reach[variant.key(None, "failure")])
        for draft in drafts
        for variant in [draft.variant]
    ]
    items = tuple(map(builder.item, drafts, models))
    rules_complete = not context.damaged("directives") and not context.damaged("components")
    builder.status.finish(programme, rules_complete=rules_complete and not context.damaged("overrides"))
    if builder.failures.complete and programme.complete:
        fleet.account_for_columns(builder.failures.covariates)
    if config.reliability_floor and not any(component.critical for component in config.components):
        context.warn(f"{context.place(('reliability_floor',))}: no component is marked critical, so it binds none.")
    fits = tuple(dict.fromkeys(builder.failures.summaries))
    states = tuple(builder.status.states(fitting.aircraft, fitting.name) for fitting in programme.fittings)
    sources = tuple(model.fitted if model else None for model in models)
    return Items(items, states, sources, fits, builder.status.dated)


class _Builder:
    def __init__(self, context: Context, config: Config, fleet: Fleet, programme: Programme, until: date | None):
        self._context = context
        self._config = config
        self._fleet = fleet
        self._programme = programme
        self._directives = directives_by_item(context, config, fleet, programme)
        self.status = Status(context, config, fleet)
        self.failures = Failures(context, fleet, until)
        self._flown = [record.aircraft.usage.sum(axis=1).tolist() for record in fleet.records]

    def draft(self, fitting: Fitting) -> _Draft:
        variant = self._programme.variant(fitting)
        component = self._config.components[fitting.component].id
        entries = [self._entry(fitting, action.name) for action in variant.actions]
        if self.status.from_log and (source := self.failures.source(variant, component)):
            entries = self._logged(source, fitting, variant)
        return _Draft(fitting, variant, component, entries)

    def reach(self, draft: _Draft) -> float:
        """The greatest age that the item can come to."""
        if draft.variant.spec.failure is None:
            return 0.0
        unit = self.failures.unit(draft.variant, draft.component)
        ages = [entry.since[unit] for entry in draft.entries if not math.isnan(entry.since[unit])]
        return float(max(ages, default=0.0) + self._flown[draft.fitting.aircraft][unit])

    def item(self, draft: _Draft, model: Model | None) -> Item:
        fitting = draft.fitting
        variant = draft.variant
        entries = draft.entries
        for action, entry in zip(variant.actions, entries, strict=True):
            if entry.state == "terminated":
                self._context.fault(self.status.place(entry, "state"), "only a directive can be terminated")
            for unit in range(3) if action.spacing != ZERO else ():
                if action.spacing[unit]:
                    self._need(fitting, action.name, entry, unit, "its least spacing")
        rules = (*variant.limits, *self._directives.get((fitting.aircraft, fitting.name), ()))
        item = Item(
            aircraft=fitting.aircraft,
            component=fitting.name,
            actions=tuple(replace(action, since=e.since) for action, e in zip(variant.actions, entries, strict=True)),
            limits=tuple(filter(None, (self._limit(draft, rule) for rule in rules))),
            failure=self._failure(draft, model),
            floor=self._floor(variant),
            part="" if fitting.name == draft.component else draft.component,
        )
        if item.failure:
            why = "its failure model"
            self._fleet.need_usage(fitting.aircraft, item.failure.unit, f"the failure model of {draft.component}")
            for k in sorted(set(_ages_needed(item))):
                self._need(fitting, item.actions[k].name, entries[k], item.failure.unit, why)
        return item

    def _entry(self, fitting: Fitting, clock: str) -> Entry:
        entry = self.status.entry(fitting.aircraft, fitting.name, clock)
        record = self._fleet.records[fitting.aircraft]
        if record.aircraft.retires and record.aircraft.retires <= self._config.horizon.start:
            return entry._replace(since=Usage(*(0.0 if math.isnan(value) else value for value in entry.since)))
        if any(record.months_unknown):  # a clock that cannot be flown on must not be rolled forward as if it stood
            pairs = zip(entry.since, record.months_unknown, strict=True)
            return entry._replace(since=Usage(*(math.nan if months else value for value, months in pairs)))
        return entry

    def _logged(self, source: "Source", fitting: Fitting, variant: Variant) -> list[Entry]:
        aircraft = self._fleet.records[fitting.aircraft].aircraft
        entries = []
        since = ABSENT.since
        for action in reversed(variant.actions):  # a heavier action gives credit for the lighter ones
            logged = source.since(aircraft.id, action.name, self._config.horizon.start)
            own = [logged.get(unit, math.nan) for unit in UNITS]
            since = Usage(*(old if math.isnan(new) or old < new else new for new, old in zip(own, since, strict=True)))
            entries.append(Entry(since, "done"))
        return entries[::-1]

    def _need(self, fitting: Fitting, clock: str, entry: Entry, unit: int, why: str) -> None:
        if self._fleet.records[fitting.aircraft].months_unknown[unit]:
            self._fleet.need_usage(fitting.aircraft, unit, fitting.name)
        elif math.isnan(entry.since[unit]):
            self.status.lack(fitting.aircraft, fitting.name, clock, entry, unit, why)

    def _limit(self, draft: _Draft, rule: Limit) -> Limit | None:
        """The rule as it stands on the first day, or None where it no longer binds."""
        fitting = draft.fitting
        lightest = min(rule.reset_by, default=0)
        clock = rule.name
        why = f"its {rule.kind.replace('_', ' ')}"
        entry = draft.entries[lightest] if rule.kind == "interval" else self._entry(fitting, rule.name)
        if rule.kind != "interval" and entry.owed != ZERO:
            place = self.status.place(entry, OWED[entry.owed.index(max(entry.owed))])
            self._context.fault(place, "a life limit or a directive may never be overrun", "Remove it.")
        if rule.kind == "life_limit" and not self.status.has_own_row(fitting.aircraft, fitting.name, rule.name):
            if len(rule.reset_by) == len(draft.entries) - lightest:
                clock = draft.variant.actions[lightest].name
                entry = draft.entries[lightest]._replace(owed=ZERO)
            elif any(value > 0 for value in draft.entries[lightest].since):
                entry = ABSENT  # a row that calls the rest new cannot speak for a part with time on it
        if rule.kind == "directive":
            if entry.row is not None and entry.state is None:
                message = f"it is not stated whether the directive {rule.name} has been complied with"
                self._context.fault(self.status.place(entry), message, "Give state: never_done, done or terminated.")
            if entry.state == "terminated":
                return None
        done = entry.state == "done" or (entry.state is None and rule.kind != "directive")
        if rule.repeat == UNLIMITED and entry.state is None and entry.row is None:
            done = False  # without a row, nothing says that a one-off threshold is behind it
        first = rule.repeat if done else rule.first
        if first == UNLIMITED and entry.state is None and done:
            text = f"{self.status.place(entry)}: the row has no state, so {clock} is taken to be done, and its"
            self._context.warn(
                f"{text} first_limit no longer binds. Else write never_done.", alike="rows have no state"
            )
        if first == UNLIMITED and done:
            return None
        since = [value + owed for value, owed in zip(entry.since, entry.owed, strict=True)]
        for unit in range(3):
            if first[unit] < math.inf:
                self._need(fitting, clock, entry, unit, why)
            elif rule.repeat[unit] < math.inf:
                self._fleet.need_usage(fitting.aircraft, unit, fitting.name)
        return replace(rule, first=first, since=Usage(*since), due_date=None if done else rule.due_date)

    def _failure(self, draft: _Draft, model: Model | None) -> Failure | None:
        if model is None or not model.by_last_action:
            return model.failure if model else None
        return replace(model.failure, last_action=_last_action(draft.entries, model.failure.unit))

    def _floor(self, variant: Variant) -> Floor | None:
        critical = self._config.components[variant.index].critical
        spec = variant.spec.reliability_floor or (self._config.reliability_floor if critical else None)
        if spec is None:
            return None
        if variant.spec.failure is None and not self._context.damaged(*variant.key(None, "failure")):
            key = variant.key(None, "reliability_floor" if variant.spec.reliability_floor else "critical")
            self._context.fault(key, "a reliability floor needs a failure model", "Add `failure`, or remove this key.")
        return Floor(spec.reliability, spec.reference)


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


def _last_action(entries: Sequence[Entry], unit: int) -> int:
    """The heaviest of the actions with the youngest clock. Days tell two apart where nothing was flown between."""
    candidates = list(range(len(entries)))
    for measure in (unit, DAYS):
        ages = [entries[k].since[measure] for k in candidates]
        if not any(map(math.isnan, ages)):
            candidates = [k for k, age in zip(candidates, ages, strict=True) if age <= min(ages) + SLACK]
    return candidates[-1]
