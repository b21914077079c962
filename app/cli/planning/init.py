"""`maintplan init` and `maintplan schema`."""

import json
import os
import shlex
from pathlib import Path

import click

from maintplan.cli.terminal import say
from maintplan.models.errors import Fault, InputError

_TEMPLATES = Path(__file__).parents[1] / "templates"
_CONFIG = "plan.yaml"
_WORKBOOK = "problem.xlsx"
_SCHEMA = "plan.schema.json"


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), default=".")
@click.option("--workbook", is_flag=True, help="Write the whole problem as one Excel workbook instead.")
@click.option("--programme", is_flag=True, help="Start from a table of tasks that are packed into visits.")
def init(folder: Path, workbook: bool, programme: bool) -> None:
    """Write a commented starter project that runs as it is.

    FOLDER is by default the working directory. No file is ever overwritten.
    """
    from maintplan.writing.atomic import write_set

    template = _TEMPLATES / ("programme" if programme else "starter")
    texts = {path.name: path.read_text(encoding="utf-8") for path in sorted(template.iterdir())}
    files: dict[str, bytes | str] = {_WORKBOOK: _as_workbook(texts)} if workbook else {**texts, _SCHEMA: _schema_text()}
    if taken := [folder / name for name in files if os.path.lexists(folder / name)]:
        raise InputError(*(Fault(str(path), "this file exists already", "Name a new folder.") for path in taken))
    write_set(folder, files)
    say(f"Written to {folder}, with synthetic data: {', '.join(files)}")
    say(f"Next: maintplan plan {_quoted(folder / (_WORKBOOK if workbook else _CONFIG))}")


@click.command()
def schema() -> None:
    """Print the config's JSON Schema, for editors."""
    click.echo(_schema_text(), nl=False)


def _schema_text() -> str:
    from maintplan.config.schema.config import json_schema

    return json.dumps(json_schema(), indent=2) + "\n"


def _as_workbook(texts: dict[str, str]) -> bytes:
    from maintplan.reading import parse_yaml, problem_workbook, read_table

    tables = {name: read_table({"text": text}) for name, text in texts.items() if name != _CONFIG}
    return problem_workbook(parse_yaml(texts[_CONFIG], _CONFIG).data, tables)


def _quoted(path: Path) -> str:
    return f'"{path}"' if os.name == "nt" else shlex.quote(str(path))
