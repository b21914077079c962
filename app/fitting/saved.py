"""The model file: versioned JSON, checked on reading as any other input is."""

import json
import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from maintplan.fitting.tables import wording
from maintplan.models.condition.features import FEATURES_PER_SIGNAL
from maintplan.models.condition.model import LEVELS, ConditionModel
from maintplan.models.curves import Curve
from maintplan.models.design import AGE, Design
from maintplan.models.errors import Fault, InputError
from maintplan.models.fitted import (
    LEAF,
    BoostedModel,
    CompetingModel,
    FittedModel,
    GammaModel,
    LifeRegressionModel,
    RateModel,
    RegressionModel,
    Tree,
    WeibullModel,
)
from maintplan.models.lives.analysis import LifeAnalysis
from maintplan.reading import read_file
from maintplan.reading.fields import Amount, Positive
from maintplan.records.options import Kind, Unit
from maintplan.writing.plain import plain

if TYPE_CHECKING:
    from maintplan.models.analysis import Analysis
    from maintplan.models.condition.fit import ConditionAnalysis

FORMAT = "maintplan-model"
VERSION = 3
SavedModel = str | os.PathLike[str] | Mapping[str, object]  # a model file's path, or its content

_READABLE_VERSIONS = (1, 2, VERSION)
_FAR_BEYOND = 1.5  # times the oldest age in the data, from which a use of the model is worth a warning
_QUALITY = ("log_likelihood", "aic", "ks", "deviance", "cross_validated_rmse", "chi_square", "rolling_rmse")
_Form = Literal["rate", "weibull", "regression", "life_regression", "competing", "boosted", "gamma"]
_FORMS: dict[type, _Form] = {
    RateModel: "rate",
    WeibullModel: "weibull",
    RegressionModel: "regression",
    LifeRegressionModel: "life_regression",
    CompetingModel: "competing",
    BoostedModel: "boosted",
    GammaModel: "gamma",
}


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class SavedComponent(_Stored):
    """One component's model. Files of earlier versions lack some of the fields that have a default."""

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
    curve: Annotated[dict[_Form, FittedModel], Field(min_length=1, max_length=1)]
    critical: bool = False
    oldest: Amount | None = None  # the greatest age in the data of a life model
    in_service: tuple[tuple[Amount, Positive], ...] | None = None  # the ages of the parts that had not failed
    restores: dict[Literal["inspect", "repair", "replace"], Annotated[float, Field(ge=0, le=1)]] = {}
    condition: ConditionModel | None = None
    cautions: tuple[str, ...] = ()  # about the model of remaining life

    @property
    def planning(self) -> FittedModel:
        return next(iter(self.curve.values()))

    @property
    def caveats(self) -> tuple[str, ...]:
        """What anything that uses the model must repeat."""
        caveats = list(self.notes)
        if self.verdict == "too little data":
            caveats.append("there is too little data to tell wear from chance, so its model is rough.")
        if self.borrowed_from:
            caveats.append(f"its model is borrowed from {self.borrowed_from}, since its own failures are too few.")
        return tuple(caveats)

    def beyond_the_data(self, curve: Curve, age: float, use: str) -> tuple[str, ...]:
        """Find whether a use of the model rests on ages that the data never reached.

        Args:
            curve: The model's curve.
            age: The greatest age at which it is needed.
            use: What needs it, as the subject of a sentence.

        Returns:
            The caveat, or none. There is none either if most parts fail before they outlive the data.
        """
        if self.oldest is None or age <= _FAR_BEYOND * self.oldest or curve.cumulative(self.oldest) > 1:
            return ()
        return (
            f"{use} reaches the age of {age:,.6g}, but no part in the data was older than {self.oldest:,.6g}."
            " Past that, the model is extrapolated.",
        )

    @model_validator(mode="after")
    def _can_be_planned_with(self) -> Self:
        if not _is_sound(self.planning):
            raise ValueError("its curve has a value out of range, or parts that do not match")
        if self.condition and not _can_predict(self.condition):
            raise ValueError("its model of remaining life has a value out of range, or parts that do not match")
        return self


class SavedFile(_Stored):
    """The models of one fit."""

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
    warnings: tuple[str, ...] = ()  # about the data, as the fit gave them
    sensors_offered: tuple[str, ...] = ()

    @property
    def caveats(self) -> tuple[str, ...]:
        """What anything that uses one of the models must repeat, beside that model's own caveats."""
        return tuple(f"When the model was fitted: {warning}" for warning in self.warnings)


def saved_component(analysis: "Analysis", condition: "ConditionAnalysis | None", *, critical: bool) -> SavedComponent:
    """What a model file keeps of one component's fit."""
    of_lives = isinstance(analysis, LifeAnalysis) and {"oldest": analysis.oldest, "in_service": analysis.in_service}
    best = plain(analysis.best)
    planning = analysis.planning
    if "values" in best:
        best |= {"parameters": {"rate": best["values"][0]}, "intervals": {"rate": (best["low"][0], best["high"][0])}}
    return SavedComponent.model_validate(
        {
            "model": analysis.chosen,
            "description": wording(analysis),
            "verdict": analysis.verdict,
            "borrowed_from": getattr(analysis, "borrowed_from", ""),
            "renews": analysis.renews,
            "failures": getattr(analysis, "failures", None),
            "parameters": best["parameters"],
            "intervals": best["intervals"],
            "quality": {key: best[key] for key in _QUALITY if key in best},
            "notes": analysis.notes,
            "curve": {_FORMS[type(planning)]: planning},
            "critical": critical,
            "restores": getattr(analysis, "restores", {}),
            "condition": condition.model if condition else None,
            "cautions": condition.notes if condition else (),
            **(of_lives or {}),
        }
    )


def read_saved(source: SavedModel, folder: Path | None, place: str) -> SavedFile:
    """Read a model file of any version so far.

    Args:
        source: Its path or its content.
        folder: What the path is relative to. With None, a path is refused.
        place: Where the content was given, for messages.

    Returns:
        The models.

    Raises:
        InputError: If it is no model file, is of a later version, or is damaged.
    """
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
    if content.get("version") not in _READABLE_VERSIONS:
        message = f"the model file is of version {str(content.get('version'))[:20]}, and {VERSION} is the latest known"
        raise InputError(Fault(place, message, "Upgrade maintplan, or fit the data again."))
    try:
        file = SavedFile.model_validate(content)
    except ValidationError as error:
        breach = error.errors()[0]
        where = ".".join(map(str, breach["loc"][:3]))
        why = breach["msg"].removeprefix("Value error, ").lower()
        raise InputError(Fault(place, f"the model file is damaged at {where}: {why}", mend)) from None
    if any(each.condition and not each.condition.forest for each in file.components.values()):
        raise InputError(Fault(place, "the model file is damaged: its model of remaining life has no trees", mend))
    return file


def _can_predict(model: ConditionModel) -> bool:
    signals = model.signals
    count = len(model.sensors)
    of_sensors = (model.lowest, model.highest, signals.means, signals.deviations, signals.weights)
    if not count or any(len(each) != count for each in of_sensors) or min(signals.life, *signals.deviations) <= 0:
        return False
    rough = model.calibration.rough
    ratios = model.calibration.ratios
    if not rough or len(ratios) != len(rough) or any(len(row) != len(LEVELS) for row in ratios):
        return False
    rises = all((np.diff(row, prepend=0) > 0).all() for row in (rough, *ratios))
    features = 1 + (1 + count) * FEATURES_PER_SIGNAL
    forest = model.forest
    return rises and (forest is None or (bool(forest.trees) and all(_is_tree(tree, features) for tree in forest.trees)))


def _is_sound(model: FittedModel) -> bool:
    match model:
        case RateModel():
            return model.rate >= 0 and model.error >= 0
        case WeibullModel():
            return model.shape > 0 and model.scale > 0 and _is_covariance(model.covariance, 2)
        case GammaModel():
            return 0 < model.shape <= 1e6 and model.mean > 0 and _is_covariance(model.covariance, 2)
        case CompetingModel():
            return bool(model.modes) and all(map(_is_sound, model.modes))
        case BoostedModel():
            design = model.design
            is_linear = design.degree == 1 and _is_design(design)
            terms = len(design.terms) if is_linear else 0
            return is_linear and model.error >= 0 and all(_is_tree(tree, terms) for tree in model.trees)
    size = len(model.coefficients)
    # The linear terms are counted first, since a damaged design could have very many products.
    linear_terms = sum(len(covariate.terms) for covariate in model.design.covariates)
    if linear_terms > size or len(model.design.terms) != size or not _is_design(model.design):
        return False
    if isinstance(model, LifeRegressionModel):
        return model.sigma > 0 and not model.design.find(AGE) and _is_covariance(model.covariance, size + 1)
    return _is_covariance(model.covariance, size)


def _is_design(design: Design) -> bool:
    age = design.find(AGE)
    return all(each.low < each.high for each in design.covariates) and not (age and age.levels)


def _is_covariance(matrix: tuple[tuple[float, ...], ...], size: int) -> bool:
    is_square = len(matrix) == size and all(len(row) == size for row in matrix)
    return is_square and bool((np.diag(matrix) >= 0).all())


def _is_tree(tree: Tree, terms: int) -> bool:
    """Children come after their parent, so that every path ends in a leaf."""
    nodes = len(tree.value)
    if not nodes or any(len(column) != nodes for column in (tree.term, tree.threshold, tree.left, tree.right)):
        return False
    return all(
        left == LEAF or (node < left < nodes and node < right < nodes and 0 <= term < terms)
        for node, (term, left, right) in enumerate(zip(tree.term, tree.left, tree.right, strict=True))
    )
