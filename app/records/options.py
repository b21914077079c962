"""How a table is to be fitted. The same keys serve `fit`, the command's flags and a component's `failure`."""

import re
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from maintplan.models.events.cleaning import name_key
from maintplan.reading.fields import Amount, Amounts, Chance, Count, Day, Length, Name, Names, Positive, Spec, Table
from maintplan.records.log import MEANINGS

Kind = Literal["lives", "events", "counts", "series", "condition"]
Meaning = Literal["failure", "replace", "repair", "inspect", "start", "end", "ignore"]
LifeModel = Literal["exponential", "weibull", "power-law", "lognormal", "gamma", "restores"]
CountModel = Literal["poisson", "constant", "linear", "polynomial", "boosting"]  # the first leaves the choice open
FlowModel = Literal["forecast", "arima", "trend", "mean"]  # likewise
ModelName = Literal[LifeModel, CountModel, FlowModel]


def _spelt(value: object) -> object:
    return value.strip().lower().replace("_", "-") if isinstance(value, str) else value


def _as_meaning(word: object) -> object:
    """Any word that a log may use itself, such as overhaul for replace."""
    return MEANINGS.get(name_key(word), _spelt(word)) if isinstance(word, str) else word


def _as_months(value: object) -> object:
    months = re.findall(r"\d{4}-\d\d", str(value))
    if len(months) != 2:
        raise ValueError("two months are needed here. Write them as 2025-01..2025-12")
    return months


def _as_counter(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_") or name


Unit = Annotated[Name, AfterValidator(_as_counter)]  # hours, cycles, days, or the name of another counter
_Month = Annotated[str, Field(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
_Lag = Annotated[int, Field(ge=0, le=5)]


class PriorSpec(Spec):
    """What is known of a life before its data. Its weight fades as failures come in."""

    mtbf: Positive | None = Field(None, description="The mean life, such as a maker's MTBF, in the data's unit.")
    failures: Annotated[Positive, Field(ge=0.01, le=1e6)] | None = Field(
        None, description="How many failures that mean is worth. Default: 2, or those of a saved model up to 5."
    )
    shape: Annotated[Positive, Field(ge=0.1, le=50)] | None = Field(
        None, description="The likely Weibull shape. With it the model is a Weibull."
    )
    shape_spread: Annotated[Positive, Field(ge=0.01, le=2)] | None = Field(
        None, description="The standard deviation of the shape's logarithm. Default: 0.2, a factor of 1.5 at 95%."
    )
    saved: str | dict[str, object] | None = Field(
        None, description="The model file of a similar type, or its content. It gives the mean life and the shape."
    )
    component: Name | None = Field(None, description="The component in that file. Default: that of the same name.")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.saved is None and not self.mtbf and (self.failures or not self.shape):
            raise ValueError("a prior needs `mtbf` or `saved`, or else `shape` alone")
        if self.saved is None and (self.component or (self.shape_spread and not self.shape)):
            raise ValueError("in a prior, `component` needs `saved`, and `shape_spread` needs `shape`")
        return self


class FitOptions(Spec):
    """How failure records are read and fitted."""

    kind: Kind = Field(description="What one row of the data is.")
    model: Annotated[ModelName, BeforeValidator(_spelt)] | None = Field(
        None, description="The model to fit. By default the best is chosen."
    )
    columns: dict[Name, Name | Names] = Field({}, description="Role: header, or the header in each table.")
    unit: Unit | None = Field(
        None, description="The unit of age or exposure, where no header says it: hours, cycles, days or a counter."
    )
    names: dict[Name, Name] = Field({}, description="A component's spelling in the data: its name.")
    critical: Names | None = Field(
        None, description="Components and ATA chapters to which a plan's `reliability_floor` applies."
    )
    within: Amounts | None = Field(None, description="Times at which to give P(failure) and D(t).")
    as_published: bool = Field(False, description="Follow the study to the letter, with its known faults.")
    seed: Count = Field(0, description="Seeds the splits and the bootstraps.")

    known_shape: Annotated[Positive, Field(ge=0.05, le=100)] | None = Field(
        None, description="A Weibull shape known from elsewhere. Only the scale is fitted, even with no failure."
    )
    prior: PriorSpec | None = Field(None, description="What is known of the life beforehand.")
    groups: dict[Name, Names] | None = Field(
        None,
        description="A group: its components and ATA chapters, or `others`. A component with few failures borrows only"
        " from its group. Default: each ATA chapter of four or more components.",
    )
    failure_mode: Name | None = Field(None, description="Fit only this failure mode. The others count as censored.")

    events: dict[Name, Annotated[Meaning, BeforeValidator(_as_meaning)]] = Field(
        {}, description="A value of the event column: its meaning."
    )
    replacements: Table = Field(None, description="A second log, in which every row is a replacement.")
    fleet: Table = Field(None, description="One row for each aircraft observed, with its covariates.")
    idle: Table = Field(None, description="Periods without flying: aircraft, from, to.")
    flying: Table = Field(None, description="Usage: aircraft; from and to, or month; and hours, cycles or the counter.")
    skip_idle: bool = Field(False, description="Take an aircraft's long silences in the log as idle periods.")
    drop_repeats: Literal["same-day", "identical", "none"] = Field(
        "same-day", description="Which reports of a dated log are taken as one failure."
    )
    failure_renews: bool | None = Field(None, description="Whether a failure in a log leaves the part as new.")
    ages: Literal["totals", "gaps"] | None = Field(
        None, description="Whether a log's ages are running totals, the default, or the times between its entries."
    )
    watched_from: Literal["new", "first-entry"] | None = Field(
        None, description="Whether a log of ages covers each aircraft from age 0, the default, or from its first entry."
    )
    since: Day | None = Field(None, description="The first day on which failures were recorded.")
    until: Day | None = Field(None, description="The last day observed. Later rows are left out.")
    trim: Chance | None = Field(None, description="Leave out gaps between failures above this quantile.")

    bin: Positive | None = Field(None, description="The width of the age bins in which failures are counted.")
    covariates: Annotated[tuple[Name, ...], Field(max_length=100)] | None = Field(
        None, description="The columns on which failures depend. Default: all for counts and condition, else none."
    )
    categorical: Names | None = Field(None, description="Covariates whose numbers are labels.")
    levels: dict[Name, Names] = Field(
        {}, description="A covariate: its labels in order. The first is the reference; as published they are 0, 1, 2."
    )
    penalty: Amount | None = Field(None, description="The ridge's weight. By default cross-validation chooses.")
    outliers: Literal["z-score", "iqr"] | None = Field(None, description="Drop outlying rows, or cap them in a series.")
    interpolate: bool = Field(False, description="Fill in missing numbers linearly.")

    months: Length | None = Field(
        None,
        description="The control period in which a log's failures are counted for a forecast. Default: 6, or 1 for a"
        " log of under four years.",
    )
    parts: Table = Field(None, description="The parts fitted: component, quantity per aircraft, and optional ata.")
    base: Annotated[tuple[_Month, _Month], BeforeValidator(_as_months)] | None = Field(
        None,
        description="The first and last month that fix the monthly report's alert levels, as in `2025-01..2025-12`."
        " Default: the log's first twelve.",
    )
    units: Annotated[Positive, Field(ge=1e-3, le=1e6)] = Field(1, description="Units per aircraft.")
    order: tuple[_Lag, Annotated[int, Field(ge=0, le=2)], _Lag] | None = Field(None, description="ARIMA p, d, q.")
    ahead: Annotated[int, Field(ge=1, le=120)] = Field(1, description="Periods to forecast.")
    sigmas: Positive = Field(2, description="The k of the alert level mean + k σ.")
    alert: Literal["sigma", "forecast", "upper"] = Field(
        "sigma", description="The alert level: mean + k σ, the forecast, or the upper end of its 95% interval."
    )

    @property
    def study(self) -> Literal["lives", "counts", "flow"]:
        """Which kind of model is fitted. A log can feed any of the three."""
        if self.kind in ("lives", "condition"):
            return "lives"
        if self.kind != "events":
            return "flow" if self.kind == "series" else "counts"
        if self.model in get_args(FlowModel) or (self.model is None and self.order):
            return "flow"
        of_counts = self.bin or (self.covariates and (self.as_published or self.penalty is not None))
        if self.model in get_args(CountModel) or (self.model is None and not self.known_shape and of_counts):
            return "counts"
        return "lives"


class DataSource(FitOptions):
    """A failure model fitted in the same run."""

    data: Table = Field(description="The failure records.")
    component: Name | None = Field(None, description="Its name in the data; by default the component's id.")


class SavedSource(Spec):
    """A failure model from a file that `maintplan fit --save` wrote."""

    saved: str | dict[str, object] = Field(description="The file's path, or its content.")
    component: Name | None = Field(None, description="Its name in the file; by default the component's id.")
