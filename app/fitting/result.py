"""The result of `fit` and of `forecast`."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from maintplan.fitting.refit import Move, moves
from maintplan.fitting.saved import SavedFile, read_saved, saved_component
from maintplan.fitting.tables import fit_tables, wording
from maintplan.models.analysis import Analysis
from maintplan.records.export import VERSION, Exportable
from maintplan.records.preparation import Preparation
from maintplan.writing.atomic import write_atomically
from maintplan.writing.plain import plain
from maintplan.writing.table import OutputTable


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(Exportable):
    kind: str
    name: str  # of the data
    unit: str | None
    fingerprint: str
    components: Mapping[str, Analysis]  # most reports first; data that name none have one, called "all"
    failed: Mapping[str, str]  # component: why it has no model
    critical: frozenset[str]
    preparation: Preparation

    def __repr__(self) -> str:
        only = next(iter(self.components.values()))
        return f"<FitResult: {wording(only) if len(self.components) == 1 else f'{len(self.components)} components'}>"

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.preparation.warnings

    @property
    def in_alert(self) -> tuple[str, ...]:
        """The components whose last period is above its alert level."""
        return tuple(name for name, each in self.components.items() if hasattr(each, "alert") and each.alert.in_alert)

    def tables(self) -> dict[str, OutputTable]:
        return fit_tables(self.components, self.critical) | self.preparation.tables()

    def to_dict(self) -> dict[str, Any]:
        components = [
            {"component": name, "critical": name in self.critical, "chosen": plain(each.best), **plain(each)}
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
            "warnings": list(self.warnings),
            "preparation": {key: value for key, value in plain(self.preparation).items() if key != "warnings"},
        }

    def saved(self) -> dict[str, Any]:
        """The content of a model file, which a config's `failure: {saved: ...}` also takes as it is."""
        return self._file().model_dump(mode="json")

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(Path(path), json.dumps(self.saved(), indent=1, ensure_ascii=False) + "\n")

    def moved_since(self, earlier: str | os.PathLike[str] | Mapping[str, object]) -> tuple[Move, ...]:
        """What has changed against a model file or its content, the clearest moves first."""
        return moves(read_saved(earlier, Path(), "earlier"), self._file())

    def _file(self) -> SavedFile:
        prepared = self.preparation
        return SavedFile.model_validate(
            {
                "kind": self.kind,
                "unit": self.unit,
                "data": Path(self.name).name,
                "fingerprint": self.fingerprint,
                "rows": prepared.rows,
                "first_day": prepared.first_day,
                "last_day": prepared.last_day,
                "components": {name: saved_component(each, wording(each)) for name, each in self.components.items()},
            }
        )
