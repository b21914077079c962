"""`prepare`, `fit` and `forecast`: from a table of failure records to a model for each component."""

from maintplan.fitting.analyses import fit_records
from maintplan.fitting.reader import records_from
from maintplan.fitting.result import FitResult
from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.options import Reading
from maintplan.records.preparation import Preparation


def prepare(
    data: object, kind: str, *, reading: Reading = None, allow_paths: bool = True, **options: object
) -> Preparation:
    """Clean failure records as `fit` would, and account for every row.

    Args:
        data: A path, a list of rows or a DataFrame.
        kind: What one row is: `lives`, `events`, `counts` or `series`.
        reading: How to read a file, such as `{"decimal": ","}`.
        allow_paths: If false, no file is opened.
        **options: The keys of a config's `failure`, such as `columns`.

    Returns:
        The clean table, each row that was dropped or changed, and the components ranked by their reports.

    Raises:
        InputError: If the data or an option cannot be used.
    """
    return records_from(data, {"kind": kind, **options}, reading, allow_paths).preparation


def fit(data: object, kind: str, *, reading: Reading = None, allow_paths: bool = True, **options: object) -> FitResult:
    """Fit a failure model to each component of a table.

    Args:
        data: A path, a list of rows or a DataFrame.
        kind: What one row is: `lives`, `events`, `counts` or `series`.
        reading: How to read a file, such as `{"decimal": ","}`.
        allow_paths: If false, no file is opened.
        **options: The keys of a config's `failure`, such as `model`, `columns` and `covariates`.

    Returns:
        The models, with their intervals, checks and verdicts. A component that cannot be fitted is in `failed`.

    Raises:
        InputError: If the data or an option cannot be used, or no component can be fitted.

    Example:
        >>> fit([{"age": 900}, {"age": 1100}], "lives", model="exponential").components["all"].best.mean
        1000.0
    """
    return fit_records(records_from(data, {"kind": kind, **options}, reading, allow_paths))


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
