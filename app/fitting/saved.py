"""The model file: versioned JSON, checked on reading as any other input is."""

import json
import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from maintplan.models.counts.design import AGE
from maintplan.models.errors import Fault, InputError
from maintplan.models.fitted import Model, RateModel, RegressionModel, WeibullModel
from maintplan.reading import read_file
from maintplan.records.options import Kind, Unit
from maintplan.writing.plain import plain

if TYPE_CHECKING:
    from maintplan.models.analysis import Analysis

FORMAT = "maintplan-model"
VERSION = 1

_QUALITY = ("log_likelihood", "aic", "ks", "deviance", "cross_validated_rmse", "chi_square", "rolling_rmse")
_FORMS = {RateModel: "rate", WeibullModel: "weibull", RegressionModel: "regression"}


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class SavedComponent(_Stored):
    model: str
    description: str
    verdict: str | None
    borrowed_from: str
    renews: bool
    failures: float | None
    parameters: dict[str, float]
    intervals: dict[str, tuple[float | None, float | None]]
    quality: dict[str, Any]
    notes: tuple[str, ...]
    curve: Annotated[dict[Literal["rate", "weibull", "regression"], Model], Field(min_length=1, max_length=1)]

    @property
    def planning(self) -> Model:
        return next(iter(self.curve.values()))

    @model_validator(mode="after")
    def _can_be_planned_with(self) -> Self:
        if not _is_sound(self.planning):
            raise ValueError("its curve has a value out of range, or parts that do not match")
        return self


class SavedFile(_Stored):
    format: str = FORMAT
    version: int = VERSION
    kind: Kind
    unit: Unit | None
    data: str
    fingerprint: str
    rows: int
    first_day: date | None
    last_day: date | None
    components: Annotated[dict[str, SavedComponent], Field(min_length=1)]


def saved_component(analysis: "Analysis", description: str) -> SavedComponent:
    best = plain(analysis.best)
    planning = analysis.planning
    if "values" in best:
        best |= {"parameters": {"rate": best["values"][0]}, "intervals": {"rate": (best["low"][0], best["high"][0])}}
    return SavedComponent.model_validate(
        {
            "model": analysis.chosen,
            "description": description,
            "verdict": analysis.verdict,
            "borrowed_from": getattr(analysis, "borrowed_from", ""),
            "renews": analysis.renews,
            "failures": getattr(analysis, "failures", None),
            "parameters": best["parameters"],
            "intervals": best["intervals"],
            "quality": {key: best[key] for key in _QUALITY if key in best},
            "notes": analysis.notes,
            "curve": {_FORMS[type(planning)]: planning},
        }
    )


def read_saved(source: str | os.PathLike[str] | Mapping[str, object], folder: Path | None, place: str) -> SavedFile:
    mend = "Write it with `maintplan fit --save`."
    content: object = source
    if not isinstance(source, Mapping):
        if folder is None:
            raise InputError(Fault(place, "a file cannot be named here", "Give the model file's content itself."))
        place = str(folder / source)
        try:
            content = json.loads(read_file(source, folder))
        except (ValueError, RecursionError):
            raise InputError(Fault(place, "this is not JSON, so it is no model file", mend)) from None
    if not isinstance(content, Mapping) or content.get("format") != FORMAT:
        raise InputError(Fault(place, "this is not a model file", mend))
    if content.get("version") != VERSION:
        message = f"the model file is of version {str(content.get('version'))[:20]}, and only {VERSION} can be read"
        raise InputError(Fault(place, message, "Upgrade maintplan, or fit the data again."))
    try:
        return SavedFile.model_validate(content)
    except ValidationError as error:
        breach = error.errors()[0]
        where = ".".join(map(str, breach["loc"][:3]))
        why = breach["msg"].removeprefix("Value error, ").lower()
        raise InputError(Fault(place, f"the model file is damaged at {where}: {why}", mend)) from None


def _is_sound(model: Model) -> bool:
    if isinstance(model, RateModel):
        return model.rate >= 0 and model.error >= 0
    if isinstance(model, WeibullModel):
        size = 2
        sound = model.shape > 0 and model.scale > 0
    else:
        design = model.design
        age = model.design.find(AGE)
        if sum(len(covariate.terms) for covariate in design.covariates) > len(model.coefficients):
            return False
        size = len(design.terms)
        sound = len(model.coefficients) == size and all(each.low < each.high for each in design.covariates)
        sound = sound and not (age and age.levels)
    square = len(model.covariance) == size and all(len(row) == size for row in model.covariance)
    return sound and square and bool((np.diag(model.covariance) >= 0).all())
