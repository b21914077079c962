"""`maintplan export`."""

from pathlib import Path

import click

from maintplan.cli.planning.solving import open_project
from maintplan.cli.terminal import say
from maintplan.models.errors import Fault, InputError


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@click.argument("file", type=click.Path(path_type=Path))
def export(config: Path, file: Path) -> None:
    """Write the exact model for another solver.

    FILE ends in .mps or .lp. The model's optimum is the least objective of any legal plan. The binary
    do_AIRCRAFT_COMPONENT_ACTION_DATE_N is 1 where that action starts on that date.
    """
    suffix = file.suffix.lower()
    if suffix not in (".mps", ".lp"):
        raise InputError(Fault(str(file), "its format is not clear", "End its name in .mps or .lp."))
    from maintplan.optimizer.milp.export import export_model
    from maintplan.writing.atomic import check_writable, write_atomically

    problem = open_project(config).problem
    check_writable(file.parent, names=[file.name])
    content, size = export_model(problem, "mps" if suffix == ".mps" else "lp")
    write_atomically(file, content)
    say(f"Wrote {file}: {size.variables:,} variables and {size.entries:,} non-zeros.")
