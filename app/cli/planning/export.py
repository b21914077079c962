"""`maintplan export`."""

import tempfile
from pathlib import Path

import click

from maintplan.cli.planning.solving import open_project
from maintplan.cli.terminal import say
from maintplan.models.errors import Fault, InputError

_FORMATS = (".mps", ".lp")


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@click.argument("file", type=click.Path(path_type=Path))
def export(config: Path, file: Path) -> None:
    """Write the exact model for another solver.

    FILE ends in .mps or .lp. The model's optimum is the least objective of any legal plan. The binary
    do_AIRCRAFT_COMPONENT_ACTION_DATE_N is 1 where that action starts on that date.
    """
    suffix = file.suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(Fault(str(file), "its format is not clear", "End its name in .mps or .lp."))
    from maintplan.optimizer.milp.export import export_model
    from maintplan.writing.atomic import check_writable, write_atomically

    problem = open_project(config).problem
    check_writable(file.parent)
    model, label, size = export_model(problem)
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, f"model{suffix}")
        # Minimising is the default, and not every reader knows the section that says so.
        options = {"skip_objective_sense": True} if suffix == ".mps" else {}
        model.write(str(draft), io_options={"labeler": label, **options})
        write_atomically(file, draft.read_bytes())
    say(f"Wrote {file}: {size.variables:,} variables and {size.entries:,} non-zeros.")
