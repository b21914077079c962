"""Any result as the values of strict JSON."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from typing import Any

import numpy as np

from maintplan.writing.table import finite


def plain(value: object) -> Any:
    """NaN and infinities become None, dates ISO text, dataclasses dicts, and NumPy values Python's own."""
    if isinstance(value, float):
        return finite(value)
    if isinstance(value, np.generic):
        return plain(value.item())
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
