"""The aircraft, and how much each of them flies."""

from maintplan.config.fleet.aircraft import MAX_SERIES_PERIODS, Fleet, Record, refuse_oversize

__all__ = ["MAX_SERIES_PERIODS", "Fleet", "Record", "refuse_oversize"]
