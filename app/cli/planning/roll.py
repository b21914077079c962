"""`maintplan roll`."""

import os
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.terminal import safe_text, say, warn
from maintplan.models.errors import Fault, InputError

if TYPE_CHECKING:
    from maintplan.reading import ReadingOptions


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@click.argument("done", type=click.Path(path_type=Path))
@click.option("--to", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", required=True, help="The new first day.")
@click.option("--out", type=click.Path(path_type=Path), metavar="FILE", help="Default: status-DATE.csv.")
@reading_flags
def roll(config: Path, done: Path, to: datetime, out: Path | None, reading: "ReadingOptions") -> None:
    """Roll the status forward to a later day, from the work done.

    DONE is a schedule, in which work may fall on any day. Its rows from the horizon's start up to the day before DATE
    count as done, so the last plan will do if it was followed. The flags for reading apply to it alone.
    """
    from maintplan.output.wording import counted
    from maintplan.rolling.status import roll_status
    from maintplan.writing.atomic import write_atomically
    from maintplan.writing.table import csv_bytes

    day = to.date()
    out = out or Path(f"status-{day}.csv")
    rolled = roll_status(config, done, day, reading)
    if os.path.exists(out) and any(os.path.exists(path) and out.samefile(path) for path in (config, done)):
        raise InputError(Fault(str(out), "the new status would replace this file", "Choose another with --out."))
    for warning in rolled.warnings:
        warn(warning)
    write_atomically(out, csv_bytes(rolled.table))
    say(f"The status of {day}, after {counted(rolled.actions_done, 'action')}, is written to {out}.")
    say(f"\nTo plan from that day, change these keys of {config}:")
    for edit in ("status: name the new file.", *rolled.edits):
        say(f"  {safe_text(edit)}")
