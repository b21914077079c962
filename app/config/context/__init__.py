"""What every step of loading a config shares: its faults and warnings, and ways to look up names and rows."""

from maintplan.config.context.context import Context, Headers, Key
from maintplan.config.context.names import Names, RepeatedRows, refuse_repeats, some_of

__all__ = ["Context", "Headers", "Key", "Names", "RepeatedRows", "refuse_repeats", "some_of"]
