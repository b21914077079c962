"""The config keys of limits, thresholds and tolerances."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)
from pydantic_core import PydanticKnownError

from maintplan.config.intervals import MAX_MONTHS, MONTHS_PER_YEAR, Percentage
from maintplan.config.schema.counters import BUILT_IN_COUNTERS
from maintplan.reading import is_percentage, parse_number
from maintplan.reading.fields import NUMBER, Amount, Day, Names, Positive, Spec, Text

Months = Annotated[int, Field(ge=1, le=MAX_MONTHS), NUMBER]
Years = Annotated[float, Field(gt=0, le=MAX_MONTHS // MONTHS_PER_YEAR), NUMBER]


def read_percentage(value: object) -> Percentage:
    """The share that a text such as "10%" stands for.

    Raises:
        ValueError: If it is not a number above 0% and below 100%.
    """
    share = parse_number(value)
    if not 0 < share < 1:
        raise ValueError(f"{100 * share:g}% is out of range. Give more than 0% and less than 100%")
    return Percentage(share)


def _or_percentage(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    return read_percentage(value) if is_percentage(value) else validate(value)


_OR_PERCENTAGE = WrapValidator(_or_percentage)
_NUMBER_OR_PERCENTAGE = WithJsonSchema(
    {"anyOf": [{"type": "number", "exclusiveMinimum": 0}, {"type": "string", "pattern": "%$"}]}
)


def _known_counter(name: str, info: ValidationInfo) -> str:
    if name not in (info.context or {}).get("counters", BUILT_IN_COUNTERS):
        raise PydanticKnownError("extra_forbidden")
    return name


_Counter = Annotated[str, AfterValidator(_known_counter)]


class UsageSpec(Spec):
    """An amount of usage, in one unit or several. `apu_hours`, `apu_cycles` and each of `counters` are keys too."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[_Counter, Positive]

    _NEEDS_ONE_OF: ClassVar[tuple[str, ...]] = ("hours", "cycles", "days")

    hours: Positive | None = Field(None, description="Flight hours.")
    cycles: Positive | None = Field(None, description="Flight cycles.")
    days: Positive | None = Field(None, description="Calendar days.")

    @model_validator(mode="after")
    def _states_a_unit(self) -> Self:
        if not self.model_extra and all(getattr(self, name) is None for name in self._NEEDS_ONE_OF):
            raise ValueError(f"state at least one of {', '.join(self._NEEDS_ONE_OF[:-1])} and {self._NEEDS_ONE_OF[-1]}")
        return self


class CalendarUsageSpec(UsageSpec):
    """An amount of usage that may also be stated in calendar months or years."""

    _NEEDS_ONE_OF: ClassVar[tuple[str, ...]] = ("hours", "cycles", "days", "months", "years")

    months: Months | None = Field(None, description="Calendar months: 6 months from 31 August is 28 February.")
    years: Years | None = Field(None, description="Calendar years, of 12 months each.")

    @property
    def whole_months(self) -> int | None:
        """The months, or the years as months; None if neither is stated as a number."""
        if isinstance(self.months, Percentage) or isinstance(self.years, Percentage):
            return None
        return self.months if self.years is None else round(self.years * MONTHS_PER_YEAR)

    @model_validator(mode="after")
    def _has_whole_months(self) -> Self:
        if self.months is not None and self.years is not None:
            raise ValueError("months and years together could be a sum or a choice. State it all in months")
        if self.years and not isinstance(self.years, Percentage) and round(self.years * MONTHS_PER_YEAR, 6) % 1:
            raise ValueError(f"{self.years:g} years is not a whole number of months. Give months or days")
        return self


class IntervalSpec(CalendarUsageSpec):
    """The most usage between two compliances, whichever unit comes first."""

    month_end: bool | None = Field(
        None, description="Whether its months run on to the last day of the month. Default: the top-level `month_end`."
    )
    whichever: Literal["first", "later"] = Field("first", description="Which of its values makes the work due.")


class LimitSpec(IntervalSpec):
    """The most usage between two such actions, whichever unit comes first."""

    reference: Text = Field("", description="The document behind the rule, shown wherever the rule is named.")


class LifeLimitSpec(LimitSpec):
    """The most usage in a part's life."""

    reset_by: Names | None = Field(None, description="The actions that fit a new part. Default: the heaviest.")


class ThresholdSpec(IntervalSpec):
    """When work is first due, whichever comes first."""

    _NEEDS_ONE_OF = ("date", "hours", "cycles", "days", "months", "years")

    date: Day | None = Field(None, description="The last day on which the work may start.")


class FirstLimitSpec(ThresholdSpec):
    """When an action is first due, whichever comes first."""

    reference: Text = Field("", description="The document behind the rule, shown wherever the rule is named.")


class ToleranceSpec(CalendarUsageSpec):
    """How far a limit may be overrun. The overrun is paid back from the next interval.

    Each amount may be a percentage of the limit, such as `10%`. A percentage alone stands for every unit of the limit.
    """

    _NEEDS_ONE_OF = ("hours", "cycles", "days", "months", "years", "percent")
    __pydantic_extra__: dict[_Counter, Annotated[Positive, _OR_PERCENTAGE, _NUMBER_OR_PERCENTAGE]]

    hours: Annotated[Positive, _OR_PERCENTAGE, _NUMBER_OR_PERCENTAGE] | None = Field(
        None, description="Flight hours, or a percentage of the limit's."
    )
    cycles: Annotated[Positive, _OR_PERCENTAGE, _NUMBER_OR_PERCENTAGE] | None = Field(
        None, description="Flight cycles, or a percentage of the limit's."
    )
    days: Annotated[Positive, _OR_PERCENTAGE, _NUMBER_OR_PERCENTAGE] | None = Field(
        None, description="Calendar days, or a percentage of the limit's."
    )
    months: Annotated[Months, _OR_PERCENTAGE, _NUMBER_OR_PERCENTAGE] | None = Field(
        None, description="Calendar months, counted from the due day. A percentage is rounded down to whole days."
    )
    years: Annotated[Years, _OR_PERCENTAGE, _NUMBER_OR_PERCENTAGE] | None = Field(
        None, description="Calendar years, or a percentage of the limit's."
    )
    percent: Annotated[float, Field(gt=0, lt=100), NUMBER] | None = Field(
        None, description="So many percent of each unit of the limit that has no tolerance of its own."
    )
    cost: Amount = Field(0, description="The price of using the whole tolerance once; less is charged pro rata.")

    @model_validator(mode="before")
    @classmethod
    def _takes_a_percentage_alone(cls, value: Any) -> Any:
        if is_percentage(value):
            value = {"percent": value}
        if isinstance(value, dict) and is_percentage(value.get("percent")):
            return value | {"percent": 100 * read_percentage(value["percent"])}
        return value

    @model_validator(mode="after")
    def _has_one_calendar_unit(self) -> Self:
        if self.days is not None and self.whole_months is not None:
            raise ValueError("a tolerance has one calendar unit. Keep either days or months")
        return self
