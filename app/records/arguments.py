"""Checking what a caller asked for, before any data is read."""

from collections.abc import Mapping
from typing import TypeVar, get_args

from pydantic import BaseModel, ValidationError

from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.records.options import CountModel, FitOptions, FlowModel, LifeModel

Arguments = TypeVar("Arguments", bound=BaseModel)

_MODELS = {
    "lives": ("exponential", "weibull", "lognormal", "gamma"),
    "condition": ("exponential", "weibull", "lognormal", "gamma"),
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
    "ages",
    "watched_from",
)
_OF_A_STUDY = {
    "lives": ("within", "trim", "known_shape", "prior"),
    "counts": ("bin", "penalty"),
    "flow": ("months", "units", "order", "ahead", "sigmas", "alert", "parts", "base"),
}
_OF_COVARIATES = ("covariates", "categorical", "levels")
_NOT_OF_READINGS = ("categorical", "levels", "trim", "outliers", "until", "as_published")
# By model: whether a failure renews the part.
RENEWS: dict[str | None, bool] = {
    **dict.fromkeys(("weibull", "lognormal", "gamma"), True),
    **dict.fromkeys(("power-law", "restores"), False),
}
_STUDY_NAMES = {"lives": "life models", "counts": "a regression", "flow": "a forecast"}


def checked(kind: type[Arguments], values: Mapping[str, object], date_order: str | None = None) -> Arguments:
    """Validate a caller's arguments.

    Args:
        kind: The model that says what they may be.
        values: The arguments. None stands for one that was left out.
        date_order: How to read a date such as 03/04/2027.

    Returns:
        The arguments as that model.

    Raises:
        InputError: With one fault for each bad argument.
    """
    given = {key: value for key, value in values.items() if value is not None}
    try:
        return kind.model_validate(given, context={"date_order": date_order})
    except ValidationError as error:
        faults = {}
        for breach in error.errors():
            key = str(breach["loc"][0])
            message = breach["msg"].removeprefix("Value error, ")
            if breach["type"] == "extra_forbidden" and len(breach["loc"]) == 1:
                faults[key] = Fault(key, "there is no such option", did_you_mean(key, kind.model_fields))
            else:
                place = f"{key}.{breach['loc'][1]}" if key == "prior" and breach["loc"][1:] else key
                faults.setdefault(key, Fault(place, message[0].lower() + message[1:]))
        raise InputError(*faults.values()) from None


def refuse_idle_options(options: FitOptions, place: str) -> None:
    """Refuse the options that would have no effect, since each is a mistake about the data or the model.

    Args:
        options: The options of one fit.
        place: Where they were given.

    Raises:
        InputError: With one fault for each such option.
    """
    given = [key for key, field in FitOptions.model_fields.items() if _is_set(getattr(options, key), field.default)]
    problems = []
    if options.model and options.model not in _MODELS[options.kind]:
        mend = f"Use one of: {', '.join(_MODELS[options.kind])}."
        raise InputError(Fault(place, f"the model {options.model} cannot be fitted to {options.kind}", mend))
    if options.kind != "events":
        problems += [
            f"`{key}` is only for a log, of the kind events"
            for key in given
            if key in (*_OF_A_LOG, "months", "parts", "base")
        ]
    for study, keys in _OF_A_STUDY.items():
        if study != options.study:
            problems += [f"`{key}` is only for {_STUDY_NAMES[study]}" for key in given if key in keys]
    if options.study == "flow" or (options.study == "lives" and options.covariates is None):
        problems += [f"`{key}` is only for a model with covariates" for key in given if key in _OF_COVARIATES]
    if options.kind == "condition":
        problems += [f"`{key}` is not for readings" for key in given if key in _NOT_OF_READINGS]
    if options.failure_mode and options.kind != "lives":
        problems.append("`failure_mode` is only for lives")
    if options.known_shape and options.model not in (None, "weibull", "power-law"):
        problems.append("`known_shape` is only for a Weibull or a power law")
    problems += _of_priors_and_groups(options)
    if options.model in ("gamma", "restores") and options.covariates and options.kind != "condition":
        problems.append(f"the model {options.model} takes no covariates")
    is_special = options.model in ("lognormal", "gamma", "restores")
    needs_whole_sample = options.known_shape or options.covariates or options.prior or is_special
    if options.study == "lives" and needs_whole_sample and (options.trim or options.outliers):
        problems.append("lives cannot be trimmed for a lognormal, a gamma, a known shape, a prior or covariates")
    if options.penalty is not None and options.model == "boosting":
        problems.append("`penalty` is not for boosting")
    if options.interpolate and options.kind not in ("counts", "series"):
        problems.append("`interpolate` is only for counts and series")
    if options.until and options.kind == "lives":
        problems.append("`until` needs dates, and lives have none")
    if options.order and options.model in ("trend", "mean"):
        problems.append("`order` is only for the model arima")
    if options.flying is not None and (options.idle is not None or options.skip_idle):
        problems.append("`flying` already says when the aircraft were idle")
    if options.base and options.flying is None:
        problems.append("`base` is for the monthly report, which needs `flying`")
    if options.trim and options.outliers:
        problems.append("`trim` and `outliers` each set the longest life that is kept")
    if (
        options.failure_renews is not None
        and RENEWS.get(options.model, options.failure_renews) != options.failure_renews
    ):
        problems.append("`failure_renews` contradicts the model: a failure renews a Weibull life, but not a power law")
    if problems:
        raise InputError(
            *(Fault(place, problem, "Remove it, or change the kind or the model.") for problem in problems)
        )


def _of_priors_and_groups(options: FitOptions) -> list[str]:
    problems = []
    prior = options.prior
    is_special = options.model in ("lognormal", "gamma", "restores") or options.as_published
    if prior and is_special:
        problems.append("`prior` is only for a constant rate, a Weibull or a power law")
    if prior and prior.shape and (options.known_shape or options.model == "exponential"):
        problems.append("the prior's `shape` contradicts `known_shape` and the exponential model")
    if options.groups and (
        is_special or prior or options.known_shape or options.study == "flow" or options.kind == "counts"
    ):
        problems.append("`groups` is only for a constant rate or a Weibull, with no prior or known shape")
    return problems


def _is_set(value: object, default: object) -> bool:
    return value is not None if default is None else value != default
