"""The keys of a config, version 1. The published JSON Schema is made from these models."""

from copy import deepcopy
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator
from pydantic.json_schema import GenerateJsonSchema

from maintplan.config.schema.components import ComponentSpec, DirectiveSpec, FloorSpec, OverrideSpec
from maintplan.config.schema.solver import SolverSpec as SolverSpec
from maintplan.reading import TABLE_SCHEMA, ReadingOptions
from maintplan.reading.fields import NUMBER, Amount, Count, Day, Length, Name, Spec, Table
from maintplan.reading.limits import MAX_PERIODS

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]

MAX_HORIZON_DAYS = 36_600

_WEEKDAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _weekday(value: object) -> object:
    if isinstance(value, str):
        return value[:3].lower() if value.lower() in _WEEKDAY_NAMES else value.lower()
    return value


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
    """The days that count in a duration of `working_days`."""

    working_days: tuple[Annotated[Weekday, BeforeValidator(_weekday)], ...] = Field(
        ("mon", "tue", "wed", "thu", "fri", "sat", "sun"), min_length=1, description="The days of the working week."
    )
    holidays: Table = Field(None, description="Table: date.")


class VisitSpec(Spec):
    """A kind of visit. An aircraft with any work in a period has a visit, which is charged once."""

    name: Name = Field(description="Its name in schedules.")
    cost: Amount = Field(0, description="The cost of one visit, beside its actions.")
    ground_hours: Amount = Field(0, description="Hours out of service, beside those of its actions.")
    uses: dict[Name, Amount] = Field({}, description="Resources held throughout the visit.")
    grounds: bool = Field(True, description="Whether the aircraft counts as unavailable, for `min_available`.")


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

    cost_weight: Amount = Field(1, description="Weighs the cost of actions, visits, failures and overruns.")
    downtime_weight: Amount = Field(1, description="Weighs priced ground hours and undetected failures.")
    interval_weight: Amount = Field(0, description="The price of throwing away one whole interval.")
    reliability_weight: Amount = Field(0, description="The price of one expected failure, beside its cost.")
    end_of_horizon: Literal["value", "free"] = Field("value", description="Whether life used up is charged.")


class ReplanSpec(Spec):
    """Start from the last schedule."""

    previous: Table = Field(description="The last schedule. Rows outside the horizon are left out.")
    frozen_days: Count = Field(0, description="Work that starts in this many days from the start stays as it was.")
    move_cost: Amount = Field(0, description="The price of each action that is moved or dropped.")


class Config(Spec):
    """A maintenance planning problem. Paths are relative to the config file."""

    version: Annotated[Literal[1], NUMBER] = Field(1, description="The version of this format.")
    horizon: HorizonSpec
    aircraft: Table = Field(description="Table: id, and optional usage, downtime cost, type, dates and covariates.")
    utilisation: Table = Field(None, description="Table: aircraft, month, hours_per_day, cycles_per_day.")
    status: Table = Field(None, description="Table of the clocks on the first day, or the word `new` or `log`.")
    calendar: CalendarSpec = Field(default_factory=lambda: CalendarSpec.model_validate({}))
    visits: tuple[VisitSpec, ...] = Field((), description="The kinds of visit. Default: one, free of charge.")
    resources: dict[Name, ResourceSpec] = Field({}, description="By name.")
    spares: dict[Name, SpareSpec] = Field({}, description="By name.")
    objective: ObjectiveSpec = Field(default_factory=lambda: ObjectiveSpec.model_validate({}))
    components: tuple[ComponentSpec, ...] = Field(description="What is maintained.")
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
    replan: ReplanSpec | None = None
    reading: ReadingOptions = Field(default_factory=ReadingOptions)
    solver: SolverSpec = Field(default_factory=lambda: SolverSpec.model_validate({}))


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
