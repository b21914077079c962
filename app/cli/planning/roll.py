"""`maintplan roll`."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.terminal import note, say, warn
from maintplan.models.errors import Fault, InputError
from maintplan.writing.text import safe_text

if TYPE_CHECKING:
    from maintplan.reading import ReadingOptions
    from maintplan.writing.table import OutputTable

_PATH = click.Path(path_type=Path)
_COMMENT = re.compile(rb"(?:^|\s)#")
_OTHER_WORKBOOKS = (".xls", ".xlsm", ".xlsb", ".ods")


@click.command()
@click.argument("config", type=_PATH)
@click.argument("done", type=_PATH)
@click.option("--to", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", required=True, help="The new first day.")
@click.option(
    "--project",
    type=_PATH,
    metavar="FILE_OR_FOLDER",
    help="Write the whole problem as of DATE, ready to plan: a workbook for a name in .xlsx, else a folder.",
)
@click.option(
    "--out",
    type=_PATH,
    metavar="FILE",
    help="Write the status table, or the due list, as CSV or .xlsx. Default without --project: status-DATE.csv.",
)
@click.option(
    "--totals",
    type=_PATH,
    metavar="FILE",
    help="A table of aircraft, total_hours, total_cycles and other totals on DATE. Default: the config's flying.",
)
@click.option(
    "--plan",
    "previous",
    type=_PATH,
    metavar="FILE",
    help="The last plan, to stay close to and to name the work that was not done. Default: the later rows of DONE.",
)
@reading_flags
def roll(
    config: Path,
    done: Path,
    to: datetime,
    project: Path | None,
    out: Path | None,
    totals: Path | None,
    previous: Path | None,
    reading: "ReadingOptions",
) -> None:
    """Roll the status, or the whole problem, forward to a later day.

    DONE is a schedule of the work done, which may fall on any day. Its rows from the horizon's start up to the day
    before DATE count, so the last plan will do if it was followed. It may also have the columns end_date, status (done
    or cancelled), and the aircraft's total_hours and total_cycles at the work. The flags for reading do not apply to
    CONFIG.
    """
    for path in (out, project):
        if path and path.suffix.lower() in _OTHER_WORKBOOKS:
            raise InputError(Fault(str(path), "this kind of workbook cannot be written", "End the name in .xlsx."))
    day = to.date()
    inputs = {"totals": totals, "previous": previous, "reading": reading}
    if project is None:
        _roll_status(config, done, day, inputs, out or Path(f"status-{day}.csv"))
    else:
        _roll_project(config, done, day, inputs, target=project, out=out)


def _roll_status(config: Path, done: Path, day: date, inputs: Mapping[str, Any], out: Path) -> None:
    from maintplan.output.wording import counted
    from maintplan.rolling.status import roll_status

    rolled = roll_status(config, done, day, **inputs)
    for warning in rolled.warnings:
        warn(warning)
    _write_status(rolled.table, out, config, others=[done, inputs["totals"], inputs["previous"]])
    say(f"The status of {day}, after {counted(rolled.actions_done, 'action')}, is written to {out}.")
    say(f"\nTo plan from that day, change these keys of {config}, or roll again with --project:")
    for edit in (f"{rolled.key}: name the new file.", *rolled.edits):
        say(f"  {safe_text(edit)}")


def _roll_project(
    config: Path, done: Path, day: date, inputs: Mapping[str, Any], *, target: Path, out: Path | None
) -> None:
    from maintplan.output.wording import counted
    from maintplan.rolling.project import roll_project
    from maintplan.writing.atomic import keep_copy, unused_name, write_atomically, write_set
    from maintplan.writing.inputs import refuse_inputs
    from maintplan.writing.project import CONFIG_NAME

    rolled = roll_project(config, done, day, **inputs)
    for warning in rolled.warnings:
        warn(warning)
    is_workbook = target.suffix.lower() == ".xlsx"
    files = {target.name: rolled.workbook(warn)} if is_workbook else rolled.files(warn)
    paths = [target] if is_workbook else [target / name for name in files]
    refuse_inputs(paths)
    if out and out.absolute() in map(Path.absolute, paths):
        raise InputError(Fault(str(out), "this is a file of the new problem", "Leave out --out."))
    if out:
        _write_status(rolled.status, out, config, others=[done, inputs["totals"], inputs["previous"]])
    # What stands there may be an earlier roll that the user has since edited.
    earlier = None
    if is_workbook:
        earlier = keep_copy(target) if target.is_file() else None
        write_atomically(target, files[target.name])
    else:
        earlier = unused_name(target, "earlier") if any(path.exists() for path in paths) else None
        write_set(target, files, keep_in=earlier)
    if earlier:
        note(f"What was there before is kept in {earlier}.")
    if config.suffix.lower() in (".yaml", ".yml") and config.is_file() and _COMMENT.search(config.read_bytes()):
        note(f"The comments in {config} are not carried over.")
    say(f"The problem of {day}, after {counted(rolled.actions_done, 'action')}, is written to {target}.\n")
    for change in rolled.changes:
        say(f"  {safe_text(change)}")
    say(f"\nNext: maintplan plan {target if is_workbook else target / CONFIG_NAME}")


def _write_status(table: "OutputTable", out: Path, config: Path, others: list[Path | None]) -> None:
    from maintplan.writing.atomic import keep_copy, write_atomically
    from maintplan.writing.inputs import is_same_file
    from maintplan.writing.table import csv_bytes
    from maintplan.writing.xlsx import Sheet, workbook_bytes

    content = workbook_bytes([Sheet("status", table)]) if out.suffix.lower() == ".xlsx" else csv_bytes(table)
    is_another_input = any(is_same_file(out, path) for path in (config, *others) if path)
    if _keys_read_from(out, config) == ["status"] and not is_another_input:
        note(f"The old status is kept as {keep_copy(out)}.")
    write_atomically(out, content)


def _keys_read_from(path: Path, config: Path) -> list[str | int]:
    """The config's keys whose tables are in the file.

    This reads every file that the config names, so that those which rolling has no use for count as inputs too.
    """
    from maintplan.reading import read_document
    from maintplan.reading.documents.table_keys import tables_in, with_files
    from maintplan.writing.inputs import is_same_file

    keys = []
    for key, value in read_document(config).data.items() if path.exists() else ():
        with suppress(InputError):  # The last plan may not be there any more.
            for _, source in tables_in(with_files({key: value}, config.parent)):
                file = source.get("file") if isinstance(source, Mapping) else source
                if is_same_file(path, getattr(file, "name", "")):
                    keys.append(key)
    return keys
