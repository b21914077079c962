"""What every study's result can be turned into: strict JSON, and tables."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from maintplan.output.table import Table

if TYPE_CHECKING:
    import pandas as pd

VERSION = 1


class Exportable:
    def tables(self) -> dict[str, Table]:
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. A value without bound is None."""
        return {"version": VERSION, **plain(self)}

    def frames(self) -> dict[str, "pd.DataFrame"]:
        import pandas as pd

        return {name: pd.DataFrame(dict(table.columns)) for name, table in self.tables().items()}


def plain(value: object) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if is_dataclass(value):
        return {
            each.name: plain(getattr(value, each.name)) for each in fields(value) if each.metadata.get("json", True)
        }
    return value.isoformat() if isinstance(value, date) else value
