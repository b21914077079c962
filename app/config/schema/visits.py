"""The config keys of stations and of the visits that they offer."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from maintplan.reading.fields import NUMBER, Amount, Name, Positive, Ratio, Spec


def _one_length(value: object) -> object:
    """A list of one length stands for that length, as it does for an action."""
    if not isinstance(value, list | tuple):
        return value
    if len(value) != 1:
        raise ValueError("a kind of visit has one length. To let it follow the work, add man_hours_per_day")
    return value[0]


_ONE_LENGTH = BeforeValidator(_one_length)
_Days = Annotated[int, Field(ge=0, le=36_600), NUMBER, _ONE_LENGTH]


class StationSpec(Spec):
    """A place where visits are held: a base, an outstation or an outside shop."""

    name: Name = Field(description="Its name in visits, tasks and schedules.")
    labour_rate: Amount | None = Field(
        None, description="The cost of one man-hour here. Default: the top-level `labour_rate`."
    )
    staff: dict[Name, Name] = Field(
        {},
        description="By skill, the resource that its man-hours are taken from, as in `{ndt: ndt}`. A skill that is not"
        " named is not limited here.",
    )


class VisitDurationSpec(Spec):
    """The least length of a visit. A schedule or a pin may state a later `end_date`."""

    days: _Days | None = Field(None, description="The fixed part of the length, in calendar days.")
    working_days: _Days | None = Field(
        None,
        description="The fixed part in working days. The visit starts on a working day, and holds its resources over"
        " days off.",
    )
    man_hours_per_day: Positive | None = Field(
        None,
        description="Makes the length follow the work: one more day for each so many man-hours or part of them,"
        " findings included. Default: the length is fixed.",
    )

    @model_validator(mode="after")
    def _gives_a_length(self) -> Self:
        if self.days is not None and self.working_days is not None:
            raise ValueError("state either days or working_days")
        if not (self.days or self.working_days or self.man_hours_per_day):
            raise ValueError("state days or working_days of 1 or more, or man_hours_per_day")
        return self


class FindingsSpec(Spec):
    """Unplanned work. All of a visit's man-hours are multiplied by 1 + `ratio` + `per_year` × the aircraft's age."""

    ratio: Ratio = Field(0, description="The man-hours of findings for each routine man-hour, on a new aircraft.")
    per_year: Ratio = Field(0, description="What the ratio grows by in each year since the aircraft's `built` date.")


class VisitSpec(Spec):
    """A kind of visit at one station. An aircraft with any work in a period has a visit, which is charged once."""

    name: Name = Field(description="The kind's name in tasks and schedules. Several stations may offer one kind.")
    station: Name | None = Field(None, description="Where it is held. Needed where there are several `stations`.")
    cost: Amount = Field(0, description="The cost of one visit, beside its actions. It includes any ferry flights.")
    ground_hours: Amount = Field(
        0, description="Hours out of service, beside those of its actions. They are spread evenly over its days."
    )
    ground_hours_per_day: Annotated[float, Field(ge=0, le=24), NUMBER] = Field(
        0, description="Further hours out of service on each of its days, at that day's price."
    )
    uses: dict[Name, Amount] = Field(
        {}, description="The amount of each resource that it holds in every period that it touches, as in `{bay: 1}`."
    )
    grounds: bool = Field(True, description="Whether the aircraft counts as unavailable, for `min_available`.")
    duration: VisitDurationSpec | None = Field(
        None, description="How long it lasts at least. Default: a day, or as long as its actions."
    )
    findings: FindingsSpec | None = Field(
        None, description="Unplanned work, which counts in the cap, the staff, the length and the price."
    )
    max_man_hours: Amount | None = Field(
        None, description="The most man-hours in one visit, for its work, access and findings. Default: no cap."
    )
