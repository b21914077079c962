"""The flags that say how to read a table, shared by every command that takes one."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

_FLAGS = (
    click.option("--encoding", metavar="NAME", help="The file's encoding, where it cannot be told: windows-1251, ..."),
    click.option("--separator", metavar="CHARACTER", help="The character between cells, or the word tab."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, where 1,234 is ambiguous."),
    click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="Where 03/04/2027 is ambiguous."),
    click.option("--sheet", metavar="NAME", help="The sheet, where a workbook has several that would do."),
    click.option(
        "--ignore-column",
        "ignore_columns",
        metavar="HEADER",
        multiple=True,
        help="A column to pass over without a warning. Repeat it for each.",
    ),
    click.option(
        "--ignore-sheet",
        "ignore_sheets",
        metavar="NAME",
        multiple=True,
        help="A sheet to pass over without a warning. Repeat it for each.",
    ),
)


def reading_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which gets them as one `reading: ReadingOptions`."""

    @wraps(command)
    def with_options(*arguments: Any, **flags: Any) -> Any:
        from maintplan.reading.values.options import ReadingOptions, checked_options

        given = {key: flags.pop(key, None) for key in ReadingOptions.model_fields}
        reading = checked_options({key: value for key, value in given.items() if value not in (None, ())}, "--")
        return command(*arguments, reading=reading, **flags)

    for flag in reversed(_FLAGS):
        with_options = flag(with_options)
    return with_options
