"""The keys of a config, version 1. The published JSON Schema is made from these models."""

import re
from copy import deepcopy
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator
from pydantic.json_schema import GenerateJsonSchema

from maintplan.config.rules import RulesSpec
from maintplan.config.schema.adjustments import AdjustmentsSpec
from maintplan.config.schema.components import ComponentSpec, DirectiveSpec, FloorSpec, OverrideSpec
from maintplan.config.schema.counters import BUILT_IN_COUNTERS, Counters
from maintplan.config.schema.programme import ProgrammeSpec
from maintplan.config.schema.solver import SolverSpec as SolverSpec
from maintplan.config.schema.visits import StationSpec, VisitSpec
from maintplan.reading import TABLE_SCHEMA, ReadingOptions
from maintplan.reading.fields import NUMBER, Amount, Count, Day, Length, Name, Ratio, Share, Spec, Table
from maintplan.reading.values.limits import MAX_PERIODS

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)

MAX_HORIZON_DAYS = 36_600

_WEEKDAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _weekdays(value: object) -> object:
    """Reads `mon, tue` and `mon-fri` as lists, and `Monday` as `mon`."""
    entries = re.split(r"[,;]", value) if isinstance(value, str) else value
    if not isinstance(entries, list | tuple):
        return value
    days: list[object] = []
    for entry in entries:
        ends = [_weekday(word) for word in re.split(r"-|–| to ", entry)] if isinstance(entry, str) else []
        if len(ends) == 2 and ends[0] in WEEKDAYS and ends[1] in WEEKDAYS:
            first, last = map(WEEKDAYS.index, ends)
            days += [WEEKDAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]
        else:
            days += map(_weekday, entry.split()) if isinstance(entry, str) else [entry]
    return days


def _weekday(word: str) -> str:
    word = word.strip().lower()
    names_a_day = len(word) > 1 and any(name.startswith(word) for name in _WEEKDAY_NAMES)
    return next(day for day in WEEKDAYS if day.startswith(word[:2])) if names_a_day else word


class HorizonSpec(Spec):
    """The time that is planned, in equal periods."""

    start: Day = Field(description="The first day. The status is that of this day.")
    periods: Annotated[int, Field(ge=1, le=MAX_PERIODS), NUMBER] = Field(description="The number of periods.")
    days_per_period: Length = Field(
        1, description="The days in each period. Work starts on a period's first day; use 1 to plan by the day."
    )

    @model_validator(mode="after")
    def _is_within_a_century(self) -> Self:
        if self.periods * self.days_per_period > MAX_HORIZON_DAYS:
            raise ValueError(f"the horizon is longer than {MAX_HORIZON_DAYS:,} days; plan fewer periods")
        return self


class CalendarSpec(Spec):
    """The working days: those that count in a duration of `working_days`, or under `working_days_only`."""

    working_days: Annotated[
        tuple[Weekday, ...],
        Field(min_length=1),
        BeforeValidator(_weekdays, json_schema_input_type=str | list[Weekday]),
    ] = Field(WEEKDAYS, description="The days of the working week, as a list or as in `mon-fri`.")
    holidays: Table = Field(
        None, description="Days off. A table of `date`, with an optional `name`, and `to` for the last day of several."
    )
    working_days_only: bool = Field(
        False, description="Whether all work is kept to working days. Every duration then counts working days."
    )


class ResourceSpec(Spec):
    """Anything of which there is only so much: bays, trades, tools."""

    capacity: Amount | None = Field(
        None, description="The most use in one period. For a skill, that is its man-hours a day. Default: no cap."
    )
    calendar: Table = Field(
        None, description="A table of `from`, `to` and `capacity`, which replaces the usual capacity on those days."
    )
    total: Amount | None = Field(None, description="A cap on the use over the whole horizon.")
    extra_cost: Amount | None = Field(
        None,
        description="Allows use above capacity, at this price for each unit and period. Default: capacity is hard.",
    )
    max_extra: Amount | None = Field(
        None, description="The most use above capacity in a period, where `extra_cost` allows any. Default: no cap."
    )


class SpareSpec(Spec):
    """A spare part that actions take from stock."""

    stock: Amount = Field(0, description="The number on the shelf on the first day.")
    deliveries: Table = Field(
        None, description="A table of `date` and `quantity`. A delivery serves work that starts on or after its date."
    )
    turnaround_days: Length | None = Field(
        None,
        description="Makes it a pool: the unit that comes off is back in stock so many days after the action's first"
        " day. Default: a unit that is taken is gone.",
    )
    lease_per_day: Amount | None = Field(
        None,
        description="Allows a shortage, at this price for each unit and day within the horizon. Default: no shortage.",
    )
    on_lease: Amount = Field(
        0, description="The units on lease on the first day. The first that arrive end those leases."
    )


class AvailabilitySpec(Spec):
    """The least number of aircraft that are in the fleet and not grounded by a visit."""

    count: Count = Field(0, description="The number of aircraft that must be available in every period.")
    calendar: Table = Field(
        None, description="A table of `from`, `to` and `count`, which replaces the usual count on those days."
    )


def _availability(value: object) -> object:
    return {"count": value} if isinstance(value, int | float | str) else value


def _one_budget(value: object) -> object:
    if isinstance(value, dict | list):
        raise ValueError("this is one number. For each year, write `budgets: [{year: 2027, amount: 900000}]`")
    return value


class ObjectiveSpec(Spec):
    """What a plan is judged by."""

    cost_weight: Ratio = Field(1, description="Weighs the cost of actions, visits, failures and overruns.")
    downtime_weight: Ratio = Field(1, description="Weighs priced ground hours and undetected failures.")
    interval_weight: Ratio = Field(0, description="The price of throwing away one whole interval.")
    reliability_weight: Ratio = Field(0, description="The price of one expected failure, beside its cost.")
    end_of_horizon: Literal["value", "free"] = Field(
        "value",
        description="`value` charges for the life used up at the horizon's end, so that plans do not run the fleet"
        " down. `free` adds nothing for it.",
    )


class ReplanSpec(Spec):
    """Start from the last schedule."""

    previous: Table = Field(
        description="The last schedule: a table of `date`, `aircraft`, `component` and `action`, with"
        " optional `visit`, `station` and `end_date`. Rows outside the horizon are left out."
    )
    frozen_days: Count = Field(0, description="Work that starts in this many days from the start stays as it was.")
    move_cost: Amount = Field(
        0, description="The price of each action that is dropped, or moves to another day, station or kind."
    )


class MarginSpec(Spec):
    """How far the future may differ from the forecast, with the plan still legal."""

    flying: Share = Field(0, description="How much faster all counters but days may run, such as 0.02 or 2%.")


def _optional_section(keys: type[Spec], description: str) -> Any:
    """A section that may be left out, whose keys then have their defaults."""
    return Field(default_factory=keys, description=description)


class Config(Spec):
    """A maintenance planning problem. Paths are relative to the config file."""

    version: Annotated[Literal[1], NUMBER] = Field(1, description="The version of this format.")
    name: Name | None = Field(
        None, description="The fleet's name. It heads the report, and tells its calendar's events from another fleet's."
    )
    horizon: HorizonSpec = Field(
        description="The first day, and the number and length of the periods that are planned."
    )
    aircraft: Table = Field(
        description="The fleet. A table of `id`, with optional `hours_per_day`, `cycles_per_day`,"
        " `downtime_cost_per_hour`, `type`, `built`, `joins`, `retires`, `total_hours`, `total_cycles`, and the"
        " covariates of fitted failure models."
    )
    utilisation: Table = Field(
        None,
        description="Flying and prices that differ from the usual. A table of `aircraft`; `month`, `year`, or `from`"
        " and `to`; `hours_per_day` and `cycles_per_day`, or `hours_per_month` and `cycles_per_month`; and"
        " `downtime_cost_per_hour`, the price of planned ground time on those days.",
    )
    status: Table = Field(
        None,
        description="The clocks on the first day. A table of `aircraft`, `component` and `action`, with"
        " `hours_since`, `cycles_since` and `days_since`, or `last_done`, `last_done_hours` and"
        " `last_done_cycles`; or `next_due`, `next_due_hours` and `next_due_cycles`; or `remaining_days`,"
        " `remaining_hours` and `remaining_cycles`. Other counters follow the same pattern. Optional are `state`,"
        " `as_of`, `hours_owed`, `cycles_owed` and `days_owed`; `in_work_until`, the last day of work that is under"
        " way; and `extensions_used`, the references of extensions that no longer apply."
        " Or the word `new`, for all clocks at zero; or `log`, to read them from the failure logs.",
    )
    calendar: CalendarSpec = _optional_section(
        CalendarSpec, description="The working days and holidays. Default: every day is a working day."
    )
    stations: tuple[StationSpec, ...] = Field(
        (), description="The places where visits are held. Default: one, where each skill has the resource of its name."
    )
    visits: tuple[VisitSpec, ...] = Field(
        (), description="One entry for each kind of visit at each station that offers it. Default: one, free of charge."
    )
    resources: dict[Name, ResourceSpec] = Field(
        {},
        description="Bays, skills and tools, each under its name. Work takes them through `uses`, or through its"
        " `skill`.",
    )
    spares: dict[Name, SpareSpec] = Field(
        {}, description="Spare parts, each under its name. An action takes them through its own `spares`."
    )
    objective: ObjectiveSpec = _optional_section(
        ObjectiveSpec, description="The weights of cost, downtime, unused intervals and failures."
    )
    components: tuple[ComponentSpec, ...] = Field((), description="Parts and checks, each with its actions.")
    predictions: Table = Field(
        None,
        description="The life that installed parts have left, in their failure model's unit. A table of `aircraft`,"
        " `component` and two or more quantiles such as `p05`, `p50` and `p95`. Optional: `as_of`, the day of the"
        " prediction; `elapsed`, the part of those lives that was already survived by that day; and `unit`.",
    )
    tasks: Table = Field(
        None,
        description="A maintenance programme. A table of `task` and `interval`, with optional `title`, `threshold`,"
        " `tolerance`, `skill`, `man_hours`, `cost`, `visits`, `access`, `types`, `aircraft`, `reference`,"
        " `class`, `stations`, `spares`, `satisfies`, `terminates`, `not_before`, `month_end` and `leave_out`."
        " An interval may also stand in a column for each unit, such as"
        " `interval_hours`.",
    )
    due_list: Table = Field(
        None,
        description="A tracking system's export, with a row for each aircraft and task. A table of `aircraft`, and any"
        " column of `tasks` or `status`. A row holds for its aircraft alone. Beside `tasks`, its blank cells take that"
        " table's values. A row with a next-due value and no interval is a one-off task. `position` tells apart the"
        " rows of one task on one aircraft.",
    )
    extensions: Table = Field(
        None,
        description="Approved extensions, each of one occurrence. A table of `aircraft`, `task` (or `component` and"
        " `action`), `amount`, written as an interval, and `reference`; with optional `approved_by`, and `approved_on`,"
        " by which an extension lapses once the work has been done.",
    )
    tolerance_needs_extension: bool = Field(
        False, description="Whether no tolerance is ever used: only a row of `extensions` lets work pass its due point."
    )
    counters: Counters = Field(
        (), description="Usage that is counted beside hours and cycles. `apu_hours` and `apu_cycles` are built in."
    )
    access: Table = Field(
        None,
        description="The panels and zones that work needs open, each paid once in a visit. A table of `access` and"
        " `man_hours`, with an optional `skill`.",
    )
    labour_rate: Amount = Field(0, description="The cost of one man-hour of a task, an action or access.")
    programme: ProgrammeSpec = _optional_section(ProgrammeSpec, description="How to read the `tasks` table.")
    month_end: bool | None = Field(
        None, description="Whether limits in months and years run on to the last day of their month. Default: no."
    )
    overdue: Literal["at_once", "wait"] = Field(
        "at_once",
        description="What becomes of work that is overdue on the first day. `at_once`: it must be done in the first"
        " period. `wait`: it may come later, and the aircraft stays on the ground until then, at the price"
        " of that downtime.",
    )
    margin: MarginSpec = _optional_section(MarginSpec, description="Keeps the plan legal under more flying.")
    overrides: tuple[OverrideSpec, ...] = Field(
        (),
        description="Keys of a component, an action or a task that differ for some aircraft or types. The narrower"
        " override wins, and `null` removes a rule.",
    )
    directives: tuple[DirectiveSpec, ...] = Field(
        (),
        description="Airworthiness directives: limits that only the named actions comply with, and that take no"
        " tolerance.",
    )
    reliability_floor: FloorSpec | None = Field(None, description="The floor of all components marked `critical`.")
    max_actions_per_period: Count | None = Field(
        None, description="The most actions that may start in one period, across the fleet."
    )
    min_available: (
        Annotated[AvailabilitySpec, BeforeValidator(_availability, json_schema_input_type=Count | AvailabilitySpec)]
        | None
    ) = Field(
        None,
        description="The least number of aircraft that are in the fleet and not grounded by a visit: a number, or a"
        " `count` with a `calendar`.",
    )
    budget: Annotated[Amount | None, BeforeValidator(_one_budget)] = Field(
        None, description="A cap on the cost of all actions and visits. Failures and extra capacity are outside it."
    )
    budgets: Table = Field(
        None,
        description="Caps like `budget` on parts of the horizon. A table of `amount` and `year`, or `from` and `to`,"
        " with an optional `name`. Spending counts on the day that its work starts.",
    )
    returns: Table = Field(
        None,
        description="The life that must be left on an aircraft's `retires` day, as a lease asks. A table of `aircraft`,"
        " `task` (or `component` and `action`) and `remaining`, written as an interval, such as `12 MO, 3000 FH`.",
    )
    blackouts: Table = Field(
        None,
        description="Days on which an aircraft cannot come in. A table of `aircraft`, `from` and `to`, with optional"
        " `visit`, `station` and `reference`.",
    )
    pins: Table = Field(
        None,
        description="Work or visits that must start on a day. A table of `aircraft` and `date`, with optional"
        " `component`, `action`, `visit`, `station`, `end_date` and `reference`.",
    )
    forbid: Table = Field(
        None,
        description="Work or visits that may not be planned. A table of `aircraft`, narrowed by `date`, or `from` and"
        " `to`; and by `component` and `action`, or `visit` and `station`. `reference` is optional.",
    )
    rules: RulesSpec = Field(default_factory=RulesSpec, description="An operator's own planning rules.")
    replan: ReplanSpec | None = Field(None, description="The last schedule, and how close to stay to it.")
    reading: ReadingOptions = Field(default_factory=ReadingOptions, description="How to read the tables' files.")
    adjustments: AdjustmentsSpec = _optional_section(
        AdjustmentsSpec, description="What-if changes, laid over the tables."
    )
    solver: SolverSpec = _optional_section(
        SolverSpec,
        description="The method, the time limit and the other settings of the search. The flags of `plan` override"
        " them.",
    )

    @property
    def counter_spellings(self) -> dict[str, tuple[str, ...]]:
        """The spellings that the user gave to each counter beside hours, cycles and days, built-in ones included."""
        named = {counter.name: counter.spellings or () for counter in self.counters}
        return named | {name: () for name in BUILT_IN_COUNTERS if name not in named}


class _WithoutTitles(GenerateJsonSchema):
    """A key's own name says as much as a title made from it."""

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    """The config's JSON Schema, for editors."""
    schema = _with_table_references(Config.model_json_schema(schema_generator=_WithoutTitles))
    schema["$defs"]["Table"] = deepcopy(TABLE_SCHEMA)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "maintplan config, version 1"}


def _with_table_references(node: Any) -> Any:
    """Pydantic spells out the forms of a table at every key that takes one."""
    if not isinstance(node, dict):
        return node
    if node.get("anyOf") == TABLE_SCHEMA["anyOf"]:
        return {"$ref": "#/$defs/Table"} | {key: value for key, value in node.items() if key != "anyOf"}
    return {key: _with_table_references(value) for key, value in node.items()}
