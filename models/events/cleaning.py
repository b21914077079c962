"""The arithmetic of preparation: outliers, interpolation, spellings and ATA codes."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from maintplan.models.curves import Floats
from maintplan.models.evidence import Interval

_SEPARATORS = re.compile(r"[\s_./-]+")
_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d) | (?!\d)")
_ATA = re.compile(
    r"(?:ata|jasc)?\s*(?:(\d{1,2})(?:([\s./,-])\s*(\d{1,2})(?:[\s./-]\d+)*)?|(\d{1,2})(\d\d)|(\d\d)(\d\d)\d\d)"
)


def fences(values: Floats, rule: str) -> Interval:
    """Outside these lie the outliers: 3 standard deviations from the mean, or 1.5 × IQR past the quartiles."""
    if rule == "z-score":
        centre = float(values.mean())
        margin = 3 * float(values.std())
        return centre - margin, centre + margin
    first, third = np.quantile(values, [0.25, 0.75]).tolist()
    if first == third:  # most values are the same, and all the others would be outliers
        return float(values.min()), float(values.max())
    return first - 1.5 * (third - first), third + 1.5 * (third - first)


def interpolated(values: Floats) -> Floats:
    """Each NaN on the line between its neighbours; at either end, the nearest value."""
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known])


def name_key(name: str) -> str:
    """What spellings of one name share. `Fuel pump` is `FUEL_PUMP`, but `pump 1-2` is not `pump 12`."""
    words = _SEPARATORS.sub(" ", name.casefold())
    return name if re.fullmatch(r"-[\d.]+", name) else _NOT_BETWEEN_DIGITS.sub("", words) or name


def natural_order(name: str) -> str:
    """A sort key that puts 9 before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)


def unified(names: Iterable[str], renamed: Mapping[str, str] | None = None) -> dict[str, str]:
    """For each spelling its name: the one that `renamed` gives, else the commonest spelling."""
    counted = Counter(names)
    chosen = {name_key(name): name for name in (renamed or {}).values()}
    chosen |= {name_key(spelling): name for spelling, name in (renamed or {}).items()}
    return {spelling: chosen.setdefault(name_key(spelling), spelling) for spelling, _ in counted.most_common()}


def ata_category(code: str) -> str | None:
    """`33-40` from 3340, 33.4, 33-40-01 and the like, or `33` from a chapter alone. None if it is no ATA code."""
    match = _ATA.fullmatch(code.strip().lower())
    if not match:
        return None
    chapter = match[1] or match[4] or match[6]
    section = match[3] or match[5] or match[7]
    if section is None:
        return chapter.zfill(2)
    # A spreadsheet takes 33.40 for a number, and drops its last zero.
    return f"{chapter.zfill(2)}-{section.ljust(2, '0') if match[2] in ('.', ',') else section.zfill(2)}"
