"""`prepare`, `fit`, `forecast` and `predict`: from a table of failure records to models and their predictions."""

from collections.abc import Mapping
from pathlib import Path

from maintplan.fitting.analyses import fit_records
from maintplan.fitting.predicting import Predictions, predict_units
from maintplan.fitting.reader import intake_of, records_from
from maintplan.fitting.result import FitResult
from maintplan.fitting.saved import SavedModel, read_saved
from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.options import Reading
from maintplan.records.preparation import Preparation


def prepare(
    data: object, kind: str, *, reading: Reading = None, allow_paths: bool = True, **options: object
) -> Preparation:
    """Clean failure records as `fit` would, and account for every row.

    Args:
        data: A path, a list of rows or a DataFrame.
        kind: What one row is: `lives`, `events`, `counts`, `series` or `condition`.
        reading: How to read a file, such as `{"decimal": ","}`.
        allow_paths: If false, no file is opened.
        **options: The keys of a config's `failure`, such as `columns`.

    Returns:
        The clean table, each row that was dropped or changed, and the components ranked by their reports.

    Raises:
        InputError: If the data or an option cannot be used.
    """
    return records_from(data, {"kind": kind, **options}, reading, allow_paths).preparation


def fit(
    data: object,
    kind: str,
    *,
    reading: Reading = None,
    allow_paths: bool = True,
    estimator: object = None,
    **options: object,
) -> FitResult:
    """Fit a failure model to each component of a table.

    Args:
        data: A path, a list of rows or a DataFrame.
        kind: What one row is: `lives`, `events`, `counts`, `series` or `condition`.
        reading: How to read a file, such as `{"decimal": ","}`.
        allow_paths: If false, no file is opened.
        estimator: For `condition`, an unfitted scikit-learn regressor to use in place of extra trees.
        **options: The keys of a config's `failure`, such as `model`, `columns` and `covariates`.

    Returns:
        The models, with their intervals, checks and verdicts. A component that cannot be fitted is in `failed`.

    Raises:
        InputError: If the data or an option cannot be used, or no component can be fitted.

    Example:
        >>> fit([{"age": 900}, {"age": 1100}], "lives", model="exponential").components["all"].best.mean
        1000.0
    """
    if estimator is not None and kind != "condition":
        raise InputError(Fault("estimator", "it is only for the kind condition", "Remove it."))
    return fit_records(records_from(data, {"kind": kind, **options}, reading, allow_paths), estimator=estimator)


def predict(
    readings: object,
    saved: SavedModel | FitResult,
    *,
    component: str | None = None,
    columns: Mapping[str, str] | None = None,
    names: Mapping[str, str] | None = None,
    reading: Reading = None,
    allow_paths: bool = True,
) -> Predictions:
    """Predict the life that each unit has left at its last reading.

    Args:
        readings: A path, a list of rows or a DataFrame, with each unit's readings so far.
        saved: The result of a `fit` of the kind `condition`, or its model file's path or content.
        component: The name to give readings that have no column `component`.
        columns: The header of each role that has another name, such as `{"age": "cycle"}`.
        names: A component's spelling in the readings, and its name.
        reading: How to read a file, such as `{"decimal": ","}`.
        allow_paths: If false, no file is opened.

    Returns:
        A row of quantiles for each unit, as a config's `predictions` takes them.

    Raises:
        InputError: If a sensor is missing, a cell cannot be read, or the model is not one of remaining life.
    """
    regressors = {}
    if isinstance(saved, FitResult):
        file = saved.model_file()
        regressors = {name: each.regressor for name, each in saved.conditions.items()}
    else:
        file = read_saved(saved, Path() if allow_paths else None, "saved")
    intake = intake_of(
        {"kind": "condition", "columns": columns, "names": names, "unit": file.unit}, reading, allow_paths
    )
    return predict_units(intake, readings, file, regressors, component)


def forecast(
    data: object,
    kind: str = "series",
    *,
    reading: Reading = None,
    allow_paths: bool = True,
    **options: object,
) -> FitResult:
    """Forecast the failure flow of a series, or of each component of a log.

    Args:
        data: A path, a list of rows or a DataFrame.
        kind: `series`, or `events` for a log.
        reading: How to read a file, such as `{"decimal": ","}`.
        allow_paths: If false, no file is opened.
        **options: The keys of a config's `failure`, such as `order`, `ahead` and `alert`.

    Returns:
        The forecasts and alert levels. `in_alert` names the components that are above theirs.

    Raises:
        InputError: If the data or an option cannot be used, or the series is too short.
    """
    model = options.get("model") or "forecast"
    records = records_from(data, {**options, "kind": kind, "model": model}, reading, allow_paths)
    if records.options.study != "flow":
        raise InputError(Fault("model", f"{model} is no forecast", "Use arima, trend or mean."))
    return fit_records(records)
