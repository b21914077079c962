"""The result of `fit` and of `forecast`."""

import json
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from maintplan.fitting.refit import Move, moves
from maintplan.fitting.saved import SavedComponent, SavedFile, read_saved, saved_component
from maintplan.fitting.tables import fit_tables, wording
from maintplan.models.analysis import Analysis
from maintplan.models.errors import Fault, InputError
from maintplan.records.export import VERSION, Exportable
from maintplan.records.intake import TOO_LATE
from maintplan.records.preparation import Preparation
from maintplan.writing.atomic import write_atomically
from maintplan.writing.plain import plain
from maintplan.writing.table import OutputTable
from maintplan.writing.xlsx import Sheet, workbook_bytes

if TYPE_CHECKING:
    from maintplan.models.condition.fit import ConditionAnalysis
    from maintplan.records.monthly import MonthlyReport


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(Exportable):
    """The models of a table of failure records, from `fit` or `forecast`.

    Attributes:
        kind: What one row of the data is.
        name: The data's file, or `data`.
        unit: Of age or exposure, where it is known.
        fingerprint: The SHA-256 of the data's cells.
        components: Each component's analysis, most reports first. Data that name none have one, called `all`.
        failed: The components without a model, and why.
        critical: The components that were marked so.
        preparation: The clean table, and the account of every row.
        conditions: For readings, each component's model of remaining life. `components` then has their lives.
        sensors_offered: The columns that were read as sensors.
        monthly: The monthly reliability report, in the forecast of a log with its flying.
    """

    kind: str
    name: str
    unit: str | None
    fingerprint: str
    components: Mapping[str, Analysis]
    failed: Mapping[str, str]
    critical: frozenset[str]
    preparation: Preparation
    conditions: Mapping[str, "ConditionAnalysis"] = field(default_factory=dict)
    sensors_offered: tuple[str, ...] = ()
    monthly: "MonthlyReport | None" = None

    def __repr__(self) -> str:
        found = list(self.components.values())
        return f"<FitResult: {wording(found[0]) if len(found) == 1 else f'{len(found)} components'}>"

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the data left in doubt, and the columns that were not used."""
        return self.preparation.warnings

    @property
    def cautions(self) -> tuple[str, ...]:
        """The warnings, and how many rows were dropped for each reason: all that a user of the models should know."""
        changes = self.preparation.changes
        dropped = Counter(each.reason for each in changes if each.what == "dropped" and each.reason != TOO_LATE)
        counted = (f"{self.name}: {count:,} rows were dropped: {reason}." for reason, count in dropped.items())
        return (*self.warnings, *counted)

    @property
    def in_alert(self) -> tuple[str, ...]:
        """The components whose last period is above its alert level."""
        return tuple(name for name, each in self.components.items() if hasattr(each, "alert") and each.alert.in_alert)

    def tables(self) -> dict[str, OutputTable]:
        """The fits and the preparation as flat tables, by name."""
        monthly = self.monthly.tables() if self.monthly else {}
        return monthly | fit_tables(self.components, self.critical, self.conditions) | self.preparation.tables()

    def workbook(self) -> bytes:
        """The tables as an .xlsx workbook, with a first sheet of what must be known to read them."""
        lines = [*(self.monthly.summary if self.monthly else ()), *self.cautions]
        lines += [f"{name}: {note}" for name, each in self.components.items() for note in each.notes]
        lines += [f"No model for {name}: {why}" for name, why in self.failed.items()]
        tables = {"notes": OutputTable({"notes": lines}), **self.tables()}
        sheets = (Sheet(name.replace("_", " ").capitalize(), table) for name, table in tables.items())
        return workbook_bytes([sheet for sheet in sheets if sheet.table.columns and len(sheet.table)])

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: every figure, and the data of the plots."""
        components = [
            {"component": name, "critical": name in self.critical, "chosen": plain(each.best), **plain(each)}
            | ({"condition": plain(self.conditions[name])} if name in self.conditions else {})
            for name, each in self.components.items()
        ]
        return {
            "version": VERSION,
            "kind": self.kind,
            "data": self.name,
            "unit": self.unit,
            "fingerprint": self.fingerprint,
            "components": components,
            "failed": dict(self.failed),
            "in_alert": list(self.in_alert),
            **({"monthly": plain(self.monthly)} if self.monthly else {}),
            "warnings": list(self.warnings),
            "preparation": {key: value for key, value in plain(self.preparation).items() if key != "warnings"},
        }

    def saved(self) -> dict[str, Any]:
        """The content of a model file, which a config's `failure: {saved: ...}` also takes as it is."""
        if any(each.model.forest is None for each in self.conditions.values()):
            message = "of your own estimators, only extra trees and random forests can be saved as data"
            raise InputError(Fault("estimator", message, "Pass this result to `predict`, and save its predictions."))
        return self.model_file().model_dump(mode="json")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the models as JSON, for a config's `failure: {saved: ...}`.

        Args:
            path: The file, which is replaced whole or not at all.

        Raises:
            InputError: If it cannot be written.
        """
        layout: dict[str, Any] = {"separators": (",", ":")} if self.conditions else {"indent": 1}  # trees are long
        write_atomically(Path(path), json.dumps(self.saved(), ensure_ascii=False, **layout) + "\n")

    def moved_since(self, earlier: str | os.PathLike[str] | Mapping[str, object]) -> tuple[Move, ...]:
        """Compare with an earlier fit.

        Args:
            earlier: A model file's path, or its content.

        Returns:
            What has changed, the clearest moves first.

        Raises:
            InputError: If that is no model file, or counts another unit.
        """
        return moves(read_saved(earlier, Path(), "earlier"), self.model_file())

    def saved_component(self, name: str) -> SavedComponent:
        """What a model file keeps of one of the `components`."""
        return saved_component(self.components[name], self.conditions.get(name), critical=name in self.critical)

    def model_file(self) -> SavedFile:
        """What a model file keeps of this fit."""
        if not self.components:
            raise InputError(Fault(self.name, "no component has a model, so there is none to save or compare"))
        prepared = self.preparation
        folder = self.name.removesuffix(Path(self.name).name)  # a model file may be passed on to others
        components = {name: self.saved_component(name) for name in self.components}
        return SavedFile.model_validate(
            {
                "kind": self.kind,
                "unit": self.unit,
                "data": Path(self.name).name,
                "fingerprint": self.fingerprint,
                "rows": prepared.rows,
                "first_day": prepared.first_day,
                "last_day": prepared.last_day,
                "components": components,
                "sensors_offered": self.sensors_offered,
                "warnings": [warning.removeprefix(folder) for warning in self.cautions],
            }
        )
