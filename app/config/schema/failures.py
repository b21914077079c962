"""The forms that a component's `failure` key can take."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, WithJsonSchema, model_validator

from maintplan.models.errors import did_you_mean
from maintplan.reading.fields import NUMBER, Amount, Amounts, Name, Names, Positive, Ratio, Spec
from maintplan.records.options import DataSource, SavedSource

_MODELS = ("weibull", "exponential", "lognormal", "table")
_SOURCES = ("data", "saved", "intensity", "regressor")  # the keys that stand in place of a stated model


class FailureKeys(Spec):
    """What every form says of a failure's cost and effect."""

    unit: Literal["hours", "cycles", "days"] | None = Field(
        None, description="The unit of age. Default: that of the fitted data, else hours."
    )
    cost: Amount = Field(0, description="The cost of one failure.")
    ground_hours: Amount = Field(0, description="Hours out of service for one failure.")
    behaviour: Literal["minimal", "renewal", "hidden"] | None = Field(
        None, description="Whether a failure leaves the age as it was (default), renews the part, or stays hidden."
    )
    undetected_cost: Amount | None = Field(
        None, description="The price per unit of age that a hidden failure stays. Default: the downtime cost."
    )


class WeibullFailure(FailureKeys):
    """H = (age / scale) ^ shape."""

    model: Literal["weibull"]
    shape: Annotated[float, Field(gt=0, le=100), NUMBER] = Field(description="Above 1 the part wears out.")
    scale: Positive = Field(description="The age by which one failure is expected.")


class ExponentialFailure(FailureKeys):
    """H = rate × age."""

    model: Literal["exponential"]
    rate: Ratio = Field(description="Failures per unit of age.")


class LognormalFailure(FailureKeys):
    """The natural logarithm of the life is normal."""

    model: Literal["lognormal"]
    mu: Annotated[float, Field(ge=-35, le=35), NUMBER] = Field(description="The mean of the log life.")
    sigma: Annotated[float, Field(ge=0.01, le=20), NUMBER] = Field(description="The deviation of the log life.")


class TableFailure(FailureKeys):
    """A stepwise intensity, for predictions made elsewhere."""

    model: Literal["table"]
    from_age: Amounts = Field(description="The age at which each step starts, rising from 0.")
    rate: Amounts = Field(description="Failures per unit of age in each step.")

    @model_validator(mode="after")
    def _steps_line_up(self) -> Self:
        if len(self.from_age) != len(self.rate):
            raise ValueError(
                f"from_age has {len(self.from_age)} values and rate {len(self.rate)}. Give a rate for each"
            )
        if self.from_age[0] != 0 or any(later <= age for age, later in pairwise(self.from_age)):
            raise ValueError("from_age must start at 0 and rise")
        return self


class FunctionFailure(FailureKeys):
    """A host program's own model. It cannot be written in a file."""

    intensity: Annotated[Callable[[float], float], WithJsonSchema({"not": {}})] = Field(
        description="A Python function from age to failures per unit of age."
    )


def _can_predict(value: object) -> object:
    if not callable(getattr(value, "predict", None)):
        raise ValueError("a fitted scikit-learn regressor is needed here. Only Python can give one: no file is loaded")
    return value


class RegressorFailure(FailureKeys):
    """A host program's fitted scikit-learn regressor. It cannot be written in a file."""

    regressor: Annotated[Any, BeforeValidator(_can_predict), WithJsonSchema({"not": {}})] = Field(
        description="A fitted regressor or pipeline that predicts failures per unit of age."
    )
    features: Names | None = Field(
        None,
        description="Its columns, in order: the age, `last_action`, `component`, or columns of `aircraft`."
        " Default: those that it was fitted on.",
    )
    age_feature: Name = Field("age", description="The feature that is the part's age.")


class FittedFailure(DataSource, FailureKeys):
    """A failure model fitted in the same run."""


class SavedFailure(SavedSource, FailureKeys):
    """A failure model that `maintplan fit` saved."""


# Pydantic puts the tag into the location of each error. No key of a config looks like these.
FORMS: dict[str, type[FailureKeys]] = {
    "<weibull>": WeibullFailure,
    "<exponential>": ExponentialFailure,
    "<lognormal>": LognormalFailure,
    "<regressor>": RegressorFailure,
    "<table>": TableFailure,
    "<intensity>": FunctionFailure,
    "<data>": FittedFailure,
    "<saved>": SavedFailure,
}


def _form(value: Mapping[str, object]) -> str:
    return f"<{next((key for key in _SOURCES if key in value), value.get('model'))}>"


def _of_a_known_form(value: object) -> object:
    if not isinstance(value, Mapping):
        raise ValueError("a mapping is needed here. Write it as {model: weibull, shape: 2.5, scale: 4000, cost: 9000}")
    if any(key in value for key in _SOURCES):
        return value
    model = value.get("model")
    if not isinstance(model, str):
        raise ValueError(f"the failure has no model. State `model` ({', '.join(_MODELS)}), `data` or `saved`")
    if model.lower() not in _MODELS:
        raise ValueError(f"unknown failure model '{model[:60]}'. {did_you_mean(model[:60], _MODELS)}")
    return {**value, "model": model.lower()}


FailureSpec = Annotated[
    Annotated[WeibullFailure, Tag("<weibull>")]
    | Annotated[ExponentialFailure, Tag("<exponential>")]
    | Annotated[LognormalFailure, Tag("<lognormal>")]
    | Annotated[RegressorFailure, Tag("<regressor>")]
    | Annotated[TableFailure, Tag("<table>")]
    | Annotated[FunctionFailure, Tag("<intensity>")]
    | Annotated[FittedFailure, Tag("<data>")]
    | Annotated[SavedFailure, Tag("<saved>")],
    Discriminator(_form),
    BeforeValidator(_of_a_known_form),
]
