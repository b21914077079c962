"""Checking what a caller asked for, before any data is read."""

from collections.abc import Mapping
from typing import TypeVar, get_args

from pydantic import BaseModel, ValidationError

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.records.options import CountModel, FitOptions, FlowModel, LifeModel

Arguments = TypeVar("Arguments", bound=BaseModel)

_MODELS = {
    "lives": ("exponential", "weibull"),
    "counts": get_args(CountModel),
    "series": get_args(FlowModel),
    "events": (*get_args(LifeModel), *get_args(CountModel), *get_args(FlowModel)),
}
_OF_A_LOG = (
    "events",
    "replacements",
    "fleet",
    "idle",
    "flying",
    "skip_idle",
    "drop_repeats",
    "failure_renews",
    "since",
)
_OF_A_STUDY = {
    "lives": ("within", "trim"),
    "counts": ("bin", "covariates", "categorical", "penalty"),
    "flow": ("months", "units", "order", "ahead", "sigmas"),
}
_STUDY_NAMES = {"lives": "life models", "counts": "a regression", "flow": "a forecast"}


def checked(kind: type[Arguments], values: Mapping[str, object], date_order: str | None = None) -> Arguments:
    """None stands for a value left out."""
    given = {key: value for key, value in values.items() if value is not None}
    try:
        return kind.model_validate(given, context={"date_order": date_order})
    except ValidationError as error:
        faults = {}
        for breach in error.errors():
            key = str(breach["loc"][0])
            message = breach["msg"].removeprefix("Value error, ")
            if breach["type"] == "extra_forbidden":
                faults[key] = Fault(key, "there is no such option", did_you_mean(key, kind.model_fields))
            else:
                faults.setdefault(key, Fault(key, message[0].lower() + message[1:]))
        raise InputError(*faults.values()) from None


def refuse_idle_options(options: FitOptions, place: str) -> None:
    """An option that would have no effect is a mistake about the data or the model, so it is never passed over."""
    given = [key for key, field in FitOptions.model_fields.items() if _is_set(getattr(options, key), field.default)]
    problems = []
    if options.model and options.model not in _MODELS[options.kind]:
        mend = f"Use one of: {', '.join(_MODELS[options.kind])}."
        raise InputError(Fault(place, f"the model {options.model} cannot be fitted to {options.kind}", mend))
    if options.kind != "events":
        problems += [f"`{key}` is only for a log, of the kind events" for key in given if key in (*_OF_A_LOG, "months")]
    for study, keys in _OF_A_STUDY.items():
        if study != options.study:
            problems += [f"`{key}` is only for {_STUDY_NAMES[study]}" for key in given if key in keys]
    if options.interpolate and options.kind not in ("counts", "series"):
        problems.append("`interpolate` is only for counts and series")
    if options.until and options.kind == "lives":
        problems.append("`until` needs dates, and lives have none")
    if options.order and options.model in ("trend", "mean"):
        problems.append("`order` is only for the model arima")
    if options.flying is not None and (options.idle is not None or options.skip_idle):
        problems.append("`flying` already says when the aircraft were idle")
    if options.trim and options.outliers:
        problems.append("`trim` and `outliers` each set the longest life that is kept")
    if options.model == (
        "weibull" if options.failure_renews is False else "power-law" if options.failure_renews else ""
    ):
        problems.append("`failure_renews` contradicts the model: a failure renews a Weibull life, but not a power law")
    if problems:
        raise InputError(
            *(Fault(place, problem, "Remove it, or change the kind or the model.") for problem in problems)
        )


def _is_set(value: object, default: object) -> bool:
    return value is not None if default is None else value != default
