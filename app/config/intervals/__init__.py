"""Intervals as operators write them, such as `T: 12 YE I: 6 YE` or `7,500 FH or 24 months`."""

from maintplan.config.intervals.headers import HeaderVocabulary, Measure
from maintplan.config.intervals.requirement import (
    MAX_MONTHS,
    MONTHS_PER_YEAR,
    PARTS,
    Part,
    Percentage,
    Requirement,
    describe,
)
from maintplan.config.intervals.scanner import Conventions, MeaningOfHR, Undefined, read_requirement, unit_named
from maintplan.config.intervals.spellings import BUILT_IN_COUNTERS

__all__ = [
    "BUILT_IN_COUNTERS",
    "MAX_MONTHS",
    "MONTHS_PER_YEAR",
    "PARTS",
    "Conventions",
    "HeaderVocabulary",
    "MeaningOfHR",
    "Measure",
    "Part",
    "Percentage",
    "Requirement",
    "Undefined",
    "describe",
    "read_requirement",
    "unit_named",
]
