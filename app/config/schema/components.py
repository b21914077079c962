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

    days: Lengths | None = Field(None, description="The length in calendar days.")
    working_days: Lengths | None = Field(
        None,
        description="The length in working days. The work starts on a working day, and holds its resources over days"
        " off.",
    )

    @model_validator(mode="after")
    def _states_one_kind(self) -> Self:
        if (self.days is None) == (self.working_days is None):
            raise ValueError("state either days or working_days")
        return self


class FloorSpec(Spec):
    """The least chance of no failure between services."""

    reliability: Chance = Field(description="The least chance of no failure since the last service, such as 0.95.")
    reference: Text = Field("", description="The document behind the rule.")


class ActionKeys(Spec):
    """The keys of an action that an override can replace."""

    cost: Amount = Field(0, description="The cost of doing it once.")
    ground_hours: Amount = Field(0, description="Hours out of service, priced at the aircraft's downtime cost.")
    uses: dict[Name, Amount] = Field(
        {},
        description="The amount of each resource that it holds in every period that it touches, as in `{labour: 8}`.",
    )
    spares: dict[Name, Amount] = Field(
        {}, description="The number of each spare part that it takes from stock, as in `{pump: 1}`."
    )
    restores: Share | None = Field(
        None,
        description="The part of the failure intensity that it renews, from 0 to 1, lighter actions included."
        " Default: that of the action before.",
    )
    limit: LimitSpec | None = Field(None, description="The most usage since it, or a heavier action, was last done.")
    first_limit: FirstLimitSpec | None = Field(
        None, description="The threshold: it replaces the whole `limit` while the status is `never_done` or `new`."
    )
    tolerance: ToleranceSpec | None = Field(None, description="How far the limit may be overrun, and at what price.")
    min_spacing: UsageSpec | None = Field(None, description="The least usage since it or a heavier one was done.")
    duration: DurationSpec | None = Field(None, description="How long it lasts. Default: within one period.")
    min_days_between_starts: Amount = Field(0, description="The least days between two starts, across the fleet.")
    visits: Names | None = Field(None, description="The kinds of visit that it may use. Default: any.")
    stations: Names | None = Field(None, description="The stations that may do it. Default: any.")
    man_hours: Amount = Field(0, description="Its labour, priced at `labour_rate` and counted against the visit's cap.")
    skill: Name | None = Field(
        None, description="The skill of its man-hours. They are taken from the resource of that name, if there is one."
    )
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
    actions: tuple[ActionSpec, ...] = Field(
        min_length=1,
        max_length=MAX_ACTIONS,
        description="The work that can be done on it, lightest first. A heavier action gives credit for the lighter"
        " ones.",
    )
    types: Names | None = Field(None, description="The aircraft types that carry it. Default: all.")
    aircraft: Names | None = Field(None, description="The aircraft that carry it, beside those of `types`.")
    positions: Positions | None = Field(
        None,
        description="The names, or the number, of its positions on one aircraft. The items are then called as in"
        " `wheel:left` or `engine:1`.",
    )
    critical: bool = Field(False, description="Whether the fleet's `reliability_floor` applies to it.")


class OverrideSpec(ActionKeys, ComponentKeys):
    """Replaces keys of one action, or of a component, for some aircraft."""

    component: Name = Field(description="A component, one position of it, or a task.")
    action: Name | None = Field(None, description="The action whose keys are replaced. A task needs none.")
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
