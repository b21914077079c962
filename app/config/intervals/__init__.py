"""Intervals as operators write them, such as `T: 12 YE I: 6 YE` or `7,500 FH or 24 months`."""

from maintplan.config.intervals.requirement import (
    MAX_MONTHS,
    MONTHS_PER_YEAR,
    PARTS,
    Part,
    Percentage,
    Requirement,
    describe,
)
from maintplan.config.intervals.scanner import Conventions, MeaningOfHR, is_unit, read_requirement
from maintplan.config.intervals.spellings import BUILT_IN_COUNTERS

__all__ = [
    "BUILT_IN_COUNTERS",
    "MAX_MONTHS",
    "MONTHS_PER_YEAR",
    "PARTS",
    "Conventions",
    "MeaningOfHR",
    "Part",
    "Percentage",
    "Requirement",
    "describe",
    "is_unit",
    "read_requirement",
]
