"""The forms that a component's `failure` key can take."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, Union

from pydantic import BeforeValidator, Discriminator, Field, Tag, WithJsonSchema

from maintplan.config.failure_models import stated_models
from maintplan.config.failure_models.keys import FailureKeys
from maintplan.models.errors import did_you_mean
from maintplan.reading.fields import Name, Names
from maintplan.records.options import DataSource, SavedSource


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


_MODELS = stated_models()
# The keys that stand in place of a stated model.
_SOURCES: dict[str, type[FailureKeys]] = {
    "data": FittedFailure,
    "saved": SavedFailure,
    "intensity": FunctionFailure,
    "regressor": RegressorFailure,
}
# By tag. Pydantic puts the tag into the location of each error, and no key of a config looks like one.
FORMS: dict[str, type[FailureKeys]] = {f"<{name}>": form for name, form in {**_MODELS, **_SOURCES}.items()}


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


if TYPE_CHECKING:  # the forms are not known until the folder of models has been searched
    FailureSpec: TypeAlias = FailureKeys
else:
    _TAGGED_FORMS = tuple(Annotated[form, Tag(tag)] for tag, form in FORMS.items())
    FailureSpec = Annotated[Union[_TAGGED_FORMS], Discriminator(_form), BeforeValidator(_of_a_known_form)]  # noqa: UP007
