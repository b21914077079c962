"""The keys of a config, version 1. The published JSON Schema is made from these models."""

import re
from copy import deepcopy
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, field_validator, model_validator
from pydantic.json_schema import GenerateJsonSchema

from maintplan.config.rules import RulesSpec
from maintplan.config.schema.adjustments import AdjustmentsSpec
from maintplan.config.schema.components import ComponentSpec, DirectiveSpec, DurationSpec, FloorSpec, OverrideSpec
from maintplan.config.schema.programme import ProgrammeSpec
from maintplan.config.schema.solver import SolverSpec as SolverSpec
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
    days_per_period: Length = Field(1, description="The length of each period.")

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
    holidays: Table = Field(None, description="Table: date; optional name.")
    working_days_only: bool = Field(
        False, description="Whether all work is kept to working days. Every duration then counts working days."
    )


class VisitSpec(Spec):
    """A kind of visit. An aircraft with any work in a period has a visit, which is charged once."""

    name: Name = Field(description="Its name in schedules.")
    cost: Amount = Field(0, description="The cost of one visit, beside its actions.")
    ground_hours: Amount = Field(0, description="Hours out of service, beside those of its actions.")
    uses: dict[Name, Amount] = Field({}, description="Resources held throughout the visit.")
    grounds: bool = Field(True, description="Whether the aircraft counts as unavailable, for `min_available`.")
    duration: DurationSpec | None = Field(
        None, description="How long it lasts, whatever is in it. Default: a day, or as long as its actions."
    )
    max_man_hours: Amount | None = Field(None, description="The most man-hours of its work and their access.")

    @field_validator("duration")
    @classmethod
    def _has_one_length(cls, duration: DurationSpec | None) -> DurationSpec | None:
        if duration and len(duration.days or duration.working_days or ()) > 1:
            raise ValueError("a kind of visit has one length. Make a kind for each length")
        return duration


class ResourceSpec(Spec):
    """Anything of which there is only so much: bays, trades, tools."""

    capacity: Amount | None = Field(None, description="Per period. Default: no cap.")
    calendar: Table = Field(None, description="Table: from, to, capacity. Replaces `capacity` on those days.")
    total: Amount | None = Field(None, description="A cap on the use over the whole horizon.")
    extra_cost: Amount | None = Field(None, description="The price per unit and period above capacity.")
    max_extra: Amount | None = Field(None, description="The most use above capacity in a period.")


class SpareSpec(Spec):
    """A spare part that actions take from stock."""

    stock: Amount = Field(0, description="On the shelf on the first day.")
    deliveries: Table = Field(None, description="Table: date, quantity.")


class AvailabilitySpec(Spec):
    """The least number of aircraft that are in the fleet and not grounded by a visit."""

    count: Count = Field(0, description="In every period.")
    calendar: Table = Field(None, description="Table: from, to, count. Replaces `count` on those days.")


def _availability(value: object) -> object:
    return {"count": value} if isinstance(value, int | float | str) else value


class ObjectiveSpec(Spec):
    """What a plan is judged by."""

    cost_weight: Ratio = Field(1, description="Weighs the cost of actions, visits, failures and overruns.")
    downtime_weight: Ratio = Field(1, description="Weighs priced ground hours and undetected failures.")
    interval_weight: Ratio = Field(0, description="The price of throwing away one whole interval.")
    reliability_weight: Ratio = Field(0, description="The price of one expected failure, beside its cost.")
    end_of_horizon: Literal["value", "free"] = Field("value", description="Whether life used up is charged.")


class ReplanSpec(Spec):
    """Start from the last schedule."""

    previous: Table = Field(description="The last schedule. Rows outside the horizon are left out.")
    frozen_days: Count = Field(0, description="Work that starts in this many days from the start stays as it was.")
    move_cost: Amount = Field(0, description="The price of each action that is moved or dropped.")


class MarginSpec(Spec):
    """How far the future may differ from the forecast, with the plan still legal."""

    flying: Share = Field(0, description="The share by which all hours and cycles may be higher, such as 0.02 or 2%.")


class Config(Spec):
    """A maintenance planning problem. Paths are relative to the config file."""

    version: Annotated[Literal[1], NUMBER] = Field(1, description="The version of this format.")
    horizon: HorizonSpec = Field(description="The time that is planned.")
    aircraft: Table = Field(description="Table: id, and optional usage, downtime cost, type, dates and covariates.")
    utilisation: Table = Field(
        None, description="Table: aircraft; month, year, or from and to; hours_per_day, cycles_per_day."
    )
    status: Table = Field(None, description="Table of the clocks on the first day, or the word `new` or `log`.")
    calendar: CalendarSpec = Field(
        default_factory=lambda: CalendarSpec.model_validate({}), description="The working days."
    )
    visits: tuple[VisitSpec, ...] = Field((), description="The kinds of visit. Default: one, free of charge.")
    resources: dict[Name, ResourceSpec] = Field({}, description="By name.")
    spares: dict[Name, SpareSpec] = Field({}, description="By name.")
    objective: ObjectiveSpec = Field(
        default_factory=lambda: ObjectiveSpec.model_validate({}), description="What a plan is judged by."
    )
    components: tuple[ComponentSpec, ...] = Field((), description="Parts and checks, each with its actions.")
    tasks: Table = Field(
        None, description="Table: task, interval; optional title, threshold, skill, man_hours, visits, access, types."
    )
    access: Table = Field(None, description="Table: access, man_hours; optional skill.")
    labour_rate: Amount = Field(0, description="The cost of one man-hour.")
    programme: ProgrammeSpec = Field(
        default_factory=lambda: ProgrammeSpec.model_validate({}), description="How to read the `tasks` table."
    )
    month_end: bool | None = Field(
        None, description="Whether limits in months and years run on to the last day of their month. Default: no."
    )
    overdue: Literal["at_once", "wait"] = Field(
        "at_once", description="Whether work that is overdue at the start may wait, with the aircraft on the ground."
    )
    margin: MarginSpec = Field(
        default_factory=lambda: MarginSpec.model_validate({}), description="Keeps the plan legal under more flying."
    )
    overrides: tuple[OverrideSpec, ...] = Field((), description="Differences of single aircraft or types.")
    directives: tuple[DirectiveSpec, ...] = Field((), description="Airworthiness directives.")
    reliability_floor: FloorSpec | None = Field(None, description="The floor of all components marked `critical`.")
    max_actions_per_period: Count | None = Field(None, description="A cap on actions that start in one period.")
    min_available: (
        Annotated[AvailabilitySpec, BeforeValidator(_availability, json_schema_input_type=Count | AvailabilitySpec)]
        | None
    ) = Field(None, description="The least number of aircraft available.")
    budget: Amount | None = Field(None, description="A cap on the cost of all actions and visits.")
    blackouts: Table = Field(None, description="Table: aircraft, from, to; optional visit, reference.")
    pins: Table = Field(None, description="Table: aircraft, date; optional component, action, visit, reference.")
    forbid: Table = Field(
        None, description="Table: aircraft; optional date or from and to, component, action, visit, reference."
    )
    rules: RulesSpec = Field(default_factory=RulesSpec, description="An operator's own planning rules.")
    replan: ReplanSpec | None = Field(None, description="The last schedule, and how close to stay to it.")
    reading: ReadingOptions = Field(default_factory=ReadingOptions, description="How to read the tables' files.")
    adjustments: AdjustmentsSpec = Field(
        default_factory=lambda: AdjustmentsSpec.model_validate({}), description="What-if changes, laid over the tables."
    )
    solver: SolverSpec = Field(default_factory=lambda: SolverSpec.model_validate({}), description="How to search.")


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
