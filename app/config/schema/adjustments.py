"""The `adjustments` key: what-if changes that are laid over the tables, which stay as they are."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from maintplan.reading.fields import LARGEST, NUMBER, Day, Name, Spec


class DateSpanSpec(Spec):
    """Some days in a row."""

    first: Day = Field(description="The first day.")
    last: Day = Field(description="The last day.")

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.last < self.first:
            raise ValueError(f"the span ends on {self.last}, before it starts on {self.first}; swap the dates")
        return self


class CapacityChangeSpec(DateSpanSpec):
    """More or less of a resource for a time."""

    resource: Name = Field(description="The resource's name.")
    change: Annotated[float, Field(ge=-LARGEST, le=LARGEST), NUMBER] = Field(
        description="Added to the capacity: 1 for one more bay, -1 to close one. A day of no capacity stays closed."
    )


class ExtraBlackoutSpec(DateSpanSpec):
    """Some days of one aircraft."""

    aircraft: Name = Field(description="The aircraft's id.")


class ExtraPinSpec(Spec):
    """A visit or an action that must start on a day, beside those of `pins`."""

    aircraft: Name = Field(description="The aircraft's id.")
    date: Day = Field(description="The first day of a period.")
    visit: Name | None = Field(None, description="The kind of visit, to pin a visit.")
    station: Name | None = Field(None, description="The visit's station, where several offer its kind.")
    end_date: Day | None = Field(None, description="The visit's last day. Default: as its work needs.")
    component: Name | None = Field(None, description="The task or component, to pin an action.")
    action: Name | None = Field(None, description="The component's action.")

    @model_validator(mode="after")
    def _pins_something(self) -> Self:
        if (self.component is None) != (self.action is None) or (self.component is None and self.visit is None):
            raise ValueError("a pin names a kind of visit, or a component and its action")
        if self.visit is None and (self.station or self.end_date):
            raise ValueError("a station and an end_date are those of a visit; add `visit`")
        if self.end_date and self.end_date < self.date:
            raise ValueError(f"the visit ends on {self.end_date}, before it starts on {self.date}; check both dates")
        return self


class AdjustmentsSpec(Spec):
    """What-if changes, laid over the tables. The planner's page keeps a scenario's changes here."""

    flying: Annotated[float, Field(gt=0, le=10), NUMBER] = Field(
        1, description="Multiplies all hours and cycles from the first day on: 1.05 is 5% more flying."
    )
    joins: dict[Name, Day] = Field({}, description="By aircraft: the day on which it joins the fleet.")
    capacity: tuple[CapacityChangeSpec, ...] = Field((), description="Changes to the capacity of resources.")
    blackouts: tuple[ExtraBlackoutSpec, ...] = Field(
        (), description="Days on which an aircraft cannot come in, beside the top-level `blackouts`."
    )
    grounded: tuple[ExtraBlackoutSpec, ...] = Field(
        (),
        description="Days on which an aircraft does not fly. It may have visits then. `min_available` is raised by one"
        " on those days, which counts it twice during a visit.",
    )
    pins: tuple[ExtraPinSpec, ...] = Field(
        (), description="Work or visits that must start on a day, beside the top-level `pins`."
    )
