"""The config keys of components, their actions, overrides and directives."""

from typing import Self

from pydantic import Field, model_validator

from maintplan.config.schema.failures import FailureSpec
from maintplan.config.schema.limits import (
    FirstLimitSpec,
    IntervalSpec,
    LifeLimitSpec,
    LimitSpec,
    ThresholdSpec,
    ToleranceSpec,
    UsageSpec,
)
from maintplan.reading.fields import Amount, Chance, Lengths, Name, Names, Positions, Share, Spec, Text
from maintplan.reading.values.limits import MAX_ACTIONS


class DurationSpec(Spec):
    """How long an action lasts. A list gives the first, second, ... such action; its last value repeats."""

    days: Lengths | None = Field(None, description="Calendar days.")
    working_days: Lengths | None = Field(None, description="Working days of the calendar.")

    @model_validator(mode="after")
    def _states_one_kind(self) -> Self:
        if (self.days is None) == (self.working_days is None):
            raise ValueError("state either days or working_days")
        return self


class FloorSpec(Spec):
    """The least chance of no failure between services."""

    reliability: Chance = Field(description="A probability, such as 0.95.")
    reference: Text = Field("", description="The document behind the rule.")


class ActionKeys(Spec):
    """The keys of an action that an override can replace."""

    cost: Amount = Field(0, description="The cost of doing it once.")
    ground_hours: Amount = Field(0, description="Hours out of service, priced at the aircraft's downtime cost.")
    uses: dict[Name, Amount] = Field({}, description="Resources held in each period that it touches.")
    spares: dict[Name, Amount] = Field({}, description="Spare parts taken from stock.")
    restores: Share | None = Field(None, description="The part of the failure intensity that it renews, 0 to 1.")
    limit: LimitSpec | None = Field(None, description="The repeat interval.")
    first_limit: FirstLimitSpec | None = Field(None, description="Replaces `limit` until it is first done.")
    tolerance: ToleranceSpec | None = Field(None, description="A priced overrun of the limit.")
    min_spacing: UsageSpec | None = Field(None, description="The least usage since it or a heavier one was done.")
    duration: DurationSpec | None = Field(None, description="How long it lasts. Default: within one period.")
    min_days_between_starts: Amount = Field(0, description="The least days between two starts, across the fleet.")
    visits: Names | None = Field(None, description="The kinds of visit that it may use. Default: any.")
    man_hours: Amount = Field(0, description="Its labour, priced at `labour_rate` and counted against the visit's cap.")
    skill: Name | None = Field(None, description="The trade that its man-hours are of.")
    access: Names | None = Field(None, description="The panels and zones that must be open, from the `access` table.")


class ActionSpec(ActionKeys):
    """Work that can be done on a component."""

    name: Name = Field(description="Its name in schedules.")


class ComponentKeys(Spec):
    """The keys of a component that an override can replace."""

    failure: FailureSpec | None = Field(None, description="How it fails, and what a failure costs.")
    life_limit: LifeLimitSpec | None = Field(None, description="A limit that only a replacement resets.")
    reliability_floor: FloorSpec | None = Field(None, description="Its own floor, in place of the fleet's.")


class ComponentSpec(ComponentKeys):
    """A part or a check programme. On each aircraft and position it is one item."""

    id: Name = Field(description="Its name in schedules.")
    actions: tuple[ActionSpec, ...] = Field(min_length=1, max_length=MAX_ACTIONS, description="Lightest first.")
    types: Names | None = Field(None, description="The aircraft types that carry it. Default: all.")
    aircraft: Names | None = Field(None, description="The aircraft that carry it, beside those of `types`.")
    positions: Positions | None = Field(None, description="Their names or number. The items are named ID:POSITION.")
    critical: bool = Field(False, description="Whether the fleet's `reliability_floor` applies to it.")


class OverrideSpec(ActionKeys, ComponentKeys):
    """Replaces keys of one action, or of a component, for some aircraft."""

    component: Name = Field(description="A component, one position of it, or a task.")
    action: Name | None = Field(None, description="Needed where keys of a component's action are replaced.")
    aircraft: Names | None = Field(None, description="The aircraft that it applies to.")
    types: Names | None = Field(None, description="The aircraft types that it applies to.")


class DirectiveSpec(Spec):
    """An airworthiness directive. Only the actions that it names comply with it."""

    id: Name = Field(description="Its name in the status table and in schedules.")
    component: Name = Field(description="A component, one position of it, or a task.")
    action: Names | None = Field(None, description="The action, or actions, that comply with it. A task needs none.")
    due: ThresholdSpec | None = Field(None, description="The first compliance. Default: as `repeat`.")
    repeat: IntervalSpec | None = Field(None, description="The interval after that. Without it, it is one-off.")
    terminated_by: Names | None = Field(None, description="Actions that comply with it and end it for good.")
    aircraft: Names | None = Field(None, description="The aircraft that it applies to. Default: all.")
    types: Names | None = Field(None, description="The aircraft types that it applies to, beside `aircraft`.")
    reference: Text = Field("", description="The document behind the rule.")

    @model_validator(mode="after")
    def _is_due_at_some_time(self) -> Self:
        if self.due is None and self.repeat is None:
            raise ValueError("state due, repeat or both")
        return self
