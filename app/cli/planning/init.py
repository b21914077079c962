"""`maintplan init` and `maintplan schema`."""

import json
import os
from pathlib import Path

import click

from maintplan.cli.terminal import quoted_path, say, warn
from maintplan.models.errors import Fault, InputError

_TEMPLATES = Path(__file__).parents[1] / "templates"
_CONFIG = "plan.yaml"
_WORKBOOK = "problem.xlsx"
_SCHEMA = "plan.schema.json"


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), default=".")
@click.option("--workbook", is_flag=True, help="Write one Excel workbook, with notes and examples, instead.")
@click.option("--programme", is_flag=True, help="Start from a table of tasks that are packed into visits.")
def init(folder: Path, workbook: bool, programme: bool) -> None:
    """Write a commented starter project that runs as it is.

    FOLDER is by default the working directory. No file is ever overwritten.
    """
    from maintplan.writing.atomic import write_set

    template = _TEMPLATES / ("programme" if programme else "starter")
    files: dict[str, bytes | str] = {}
    if workbook:
        files[_WORKBOOK] = _as_workbook(template / _CONFIG)
    else:
        files |= {path.name: path.read_bytes() for path in sorted(template.iterdir())}
        files[_SCHEMA] = _schema_text()
    if taken := [folder / name for name in files if os.path.lexists(folder / name)]:
        raise InputError(*(Fault(str(path), "this file exists already", "Name a new folder.") for path in taken))
    write_set(folder, files)
    say(f"Written to {folder}, with synthetic data: {', '.join(files)}")
    say(f"Next: maintplan plan {quoted_path(folder / (_WORKBOOK if workbook else _CONFIG))}")


@click.command()
def schema() -> None:
    """Print the config's JSON Schema, for editors."""
    click.echo(_schema_text(), nl=False)


def _schema_text() -> str:
    from maintplan.config.schema.config import json_schema

    return json.dumps(json_schema(), indent=2) + "\n"


def _as_workbook(config: Path) -> bytes:
    from maintplan.config.schema.config import json_schema
    from maintplan.reading import read_document
    from maintplan.reading.documents.table_keys import with_files
    from maintplan.writing.problem_workbook import problem_workbook

    return problem_workbook(with_files(read_document(config).data, config.parent), json_schema(), warn)
