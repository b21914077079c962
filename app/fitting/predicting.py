"""From a model of remaining life and the latest readings to a `predictions` table."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from maintplan.fitting.saved import SavedFile
from maintplan.models.condition.features import Unit
from maintplan.models.condition.model import QUANTILE_NAMES, ConditionModel, Regressor
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.models.evidence import Bools
from maintplan.reading import Table
from maintplan.reading.values.headers import header_key
from maintplan.records.export import VERSION, Exportable
from maintplan.records.intake import Intake
from maintplan.records.names import WHOLE, find_name
from maintplan.records.tables.outcomes import read_outcomes
from maintplan.records.tables.readings import ReadingsTable, open_readings, part_of
from maintplan.writing.atomic import write_atomically
from maintplan.writing.plain import plain
from maintplan.writing.table import Cell, OutputTable, csv_bytes
from maintplan.writing.xlsx import Sheet, workbook_bytes

_FAR_OUTSIDE = 0.5  # of a sensor's fitted range, beyond either end of it
_LATE = 0.25  # of a usual life
_NAMED = 10


@dataclass(frozen=True, eq=False)
class Predictions(Exportable):
    """The result of `predict`.

    Attributes:
        table: A row for each unit, in the form of a config's `predictions`.
        warnings: What the readings and the model leave in doubt.
    """

    table: OutputTable
    warnings: tuple[str, ...]

    def rows(self) -> list[dict[str, Cell]]:
        """The table as a list of rows, which a config's `predictions` takes as it is."""
        return [dict(zip(self.table.columns, row, strict=True)) for row in self.table.rows()]

    def tables(self) -> dict[str, OutputTable]:
        return {"predictions": self.table}

    def to_dict(self) -> dict[str, object]:
        return {"version": VERSION, "predictions": plain(self.rows()), "warnings": list(self.warnings)}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table: as a workbook for a name in .xlsx, else as CSV."""
        is_workbook = Path(path).suffix.lower() == ".xlsx"
        content = workbook_bytes([Sheet("predictions", self.table)]) if is_workbook else csv_bytes(self.table)
        write_atomically(Path(path), content)


def predict_units(
    intake: Intake, data: object, file: SavedFile, regressors: Mapping[str, Regressor], component: str | None
) -> Predictions:
    """Predict each unit at its last reading.

    Args:
        intake: How to read the table.
        data: The readings.
        file: The models.
        regressors: By component, those that a file cannot hold.
        component: The component of readings that name none.

    Returns:
        The predictions.

    Raises:
        InputError: If the file has no model for a unit, a sensor is missing, or the ages are in another unit.
    """
    models = {name: each.condition for name, each in file.components.items() if each.condition}
    if not models:
        mend = "Write one with `maintplan fit READINGS --kind condition --save FILE`."
        raise InputError(Fault("saved", f"this model was fitted to {file.kind}, and knows no sensors", mend))
    opened = open_readings(intake, data)
    table = opened.table
    try:
        unit = intake.unit(table.header("age"))
    except InputError:
        message = f"the ages in '{table.header('age')}' are not in {file.unit}, which the model counts"
        raise InputError(Fault(table.name, message, "Give them in that unit.")) from None
    if component and table.has("component"):
        raise InputError(Fault("component", "the readings name their components themselves", "Remove it."))
    unnamed = component or (next(iter(models)) if len(models) == 1 else WHOLE)
    rows = {(tail, unnamed if part == WHOLE else part): own for (tail, part), own in opened.rows.items()}
    failed = read_outcomes(intake, table, blanks=True) if table.has("failed") else None
    found: dict[tuple[str, str], dict[str, Cell]] = {}
    for part in dict.fromkeys(part_of(name) for _, name in rows):
        name = _model_name(table, part, models)
        model = models[name]
        own = replace(opened, rows={key: each for key, each in rows.items() if part_of(key[1]) == part})
        units = _units(intake, own, model, failed)
        intake.warnings += [
            *(f"{table.name}: {text}" for text in _doubts(units, model)),
            *file.components[name].cautions,
        ]
        for each, lives in zip(units, model.outlook(units, regressors.get(name)).tolist(), strict=True):
            found[each.aircraft, each.component] = {
                "aircraft": each.aircraft,
                "component": None if each.component == WHOLE else each.component,
                **{header: float(f"{life:.5g}") for header, life in zip(QUANTILE_NAMES, lives, strict=True)},
                "unit": unit,
                "as_of": each.last_day,
            }
    table.use(*file.sensors_offered)
    columns = {header: [found[key][header] for key in rows] for header in next(iter(found.values()))}
    return Predictions(OutputTable({header: cells for header, cells in columns.items() if any(cells)}), intake.close())


def _model_name(table: Table, part: str, models: Mapping[str, ConditionModel]) -> str:
    if name := WHOLE if list(models) == [WHOLE] else find_name(part, models):
        return name
    if part == WHOLE:
        mend = f"Add a column `component`, or name one of {', '.join(models)} with --component."
        raise InputError(Fault(table.name, "the readings do not say which component they are of", mend))
    raise InputError(Fault(table.name, f"there is no model of the component '{part}'", did_you_mean(part, models)))


def _units(intake: Intake, opened: ReadingsTable, model: ConditionModel, failed: Bools | None) -> list[Unit]:
    table = opened.table
    known = {header_key(header) for header in table.other_headers}
    if missing := [sensor for sensor in model.sensors if header_key(sensor) not in known]:
        message = f"there is no column for the sensor {', '.join(map(repr, missing[:_NAMED]))}, which the model reads"
        raise InputError(Fault(table.name, message, "Add it, or fit the model again with --ignore-column."))
    units = opened.units(intake, model.sensors, failed)
    blank = [
        Fault(table.name, f"{unit.aircraft} has no reading of the sensor '{sensor}'", "Add one, or leave the unit out.")
        for unit in units
        for sensor, is_blank in zip(model.sensors, np.ravel(np.isnan(unit.values).all(axis=0)), strict=True)
        if is_blank
    ]
    if blank:
        raise InputError(*blank[:_NAMED])
    return units


def _doubts(units: Sequence[Unit], model: ConditionModel) -> Iterator[str]:
    margin = _FAR_OUTSIDE * (np.array(model.highest) - model.lowest)
    for sensor, name in enumerate(model.sensors):
        low = model.lowest[sensor]
        high = model.highest[sensor]
        outside = [
            unit
            for unit in units
            if np.nanmin(unit.values[:, sensor]) < low - margin[sensor]
            or np.nanmax(unit.values[:, sensor]) > high + margin[sensor]
        ]
        if outside:
            yield (
                f"'{name}' reads far outside the fitted {low:g} to {high:g} on {_names(outside)}, so the prediction"
                " may be wrong. Check the sensor and its unit."
            )
    if late := [unit for unit in units if unit.ages[0] > model.first_age + _LATE * model.signals.life]:
        yield (
            f"the readings of {_names(late)} begin late in life. The model measures change from a unit's first"
            " readings, so the life predicted may be too long: give each unit's whole history."
        )
    if failed := [unit for unit in units if unit.failed]:
        yield f"a unit that has failed is predicted as if still in service. Remove the rows of {_names(failed)}."


def _names(units: Sequence[Unit]) -> str:
    rest = f" and {len(units) - _NAMED:,} more" if len(units) > _NAMED else ""
    return ", ".join(unit.aircraft for unit in units[:_NAMED]) + rest
