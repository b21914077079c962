"""`maintplan monte-carlo` and `spares`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from maintplan.cli.faults import faults_as_flags
from maintplan.cli.reading_flags import reading_flags
from maintplan.cli.studies.fit_flags import fit_flags, json_flag
from maintplan.cli.terminal import note, print_json, say, warn
from maintplan.writing.text import format_number

if TYPE_CHECKING:
    from maintplan.reading import ReadingOptions

_PATH = click.Path(path_type=Path)


@click.command("monte-carlo")
@click.argument("data", type=_PATH)
@click.option("--kind", default="counts", type=click.Choice(["counts", "events"]), help="Default: counts.")
@click.option("--exposure", type=float, metavar="HOURS", help="The whole fleet's, in place of that in DATA.")
@click.option("--draws", type=int, default=10_000, metavar="N", help="The failures to draw. Default: 10000.")
@click.option("--seed", type=int, default=0, metavar="N", help="Default: 0.")
@click.option("--density", metavar="CHAPTER", help="Show the density of this chapter's time between failures.")
@click.option(
    "--report", type=click.Path(path_type=Path, dir_okay=False), help="Write an HTML report with the pictures."
)
@json_flag
@fit_flags("names", "unit", "log")
@reading_flags
def monte_carlo(
    data: Path,
    density: str | None,
    report: Path | None,
    as_json: bool,
    options: dict[str, Any],
    reading: "ReadingOptions",
    **run: Any,
) -> None:
    """Simulate failures by ATA chapter, beside the exact values.

    DATA has the columns ata, failures and exposure or hours; or, with --kind events, it is a defect log.
    """
    from maintplan import reliability
    from maintplan.cli.studies.study_text import show
    from maintplan.records.names import pick_component
    from maintplan.writing.table import OutputTable

    result = reliability.monte_carlo(data, reading=reading, **run, **options)
    chapter = density and pick_component(density, [each.chapter for each in result.chapters], {}, "density")
    for warning in result.warnings:
        warn(warning)
    if report:
        from maintplan.output.studies.monte_carlo import monte_carlo_report
        from maintplan.writing.atomic import write_atomically

        write_atomically(report, monte_carlo_report(result, data.name))
        note(f"Wrote {report}")
    if as_json:
        print_json(result.to_dict())
        return
    exposure = f"{format_number(result.exposure)} {result.unit or 'of exposure'}"
    say(f"{result.failures:,} failures in {exposure}: a rate of {result.rate:.4g}.")
    tables = result.tables()
    show(f"Of {result.draws:,} simulated failures: the count, and the time between failures", tables["chapters"])
    densities = tables["densities"]
    show(
        "Density",
        OutputTable.from_rows(list(densities.columns), (row for row in densities.rows() if row[0] == chapter)),
    )


@click.command()
@click.argument("config", type=_PATH, required=False)
@click.argument("schedule", type=_PATH, required=False)
@click.option(
    "--resupply-days",
    type=float,
    metavar="DAYS",
    help="From an order to its delivery. Default: each pool's turnaround_days.",
)
@click.option("--service", type=float, default=0.95, metavar="CHANCE", help="That the stock suffices. Default: 0.95.")
@click.option("--rate", type=float, help="One unit's failures per day, or per unit of --usage-per-day.")
@click.option("--saved", type=_PATH, metavar="FILE", help="A model file: a stock for each of its components.")
@click.option("--aircraft", type=int, metavar="N", help="Default: 1.")
@click.option("--units", type=int, metavar="N", help="On each aircraft. Default: 1.")
@click.option("--usage-per-day", type=float, metavar="HOURS", help="Each aircraft's, if the rate is not per day.")
@click.option(
    "--age",
    "ages",
    type=float,
    multiple=True,
    metavar="AGE",
    help="A part's present age; repeat it for each. Default: the ages in the model file.",
)
@json_flag
@reading_flags
def spares(
    config: Path | None,
    schedule: Path | None,
    resupply_days: float | None,
    service: float,
    as_json: bool,
    reading: "ReadingOptions",
    **fleet: Any,
) -> None:
    """Size the stock of spares, from a rate, a model or a plan.

    From a model, the demand is that of the parts at their present ages.

    With CONFIG and SCHEDULE, the stock covers planned work and failures through the plan's worst resupply time. For
    each pool it also says what one more unit is worth.
    """
    from maintplan.cli.planning.solving import open_project
    from maintplan.cli.studies.study_text import show
    from maintplan.reliability import stock

    given = {key: value for key, value in fleet.items() if value not in (None, ())}
    if config and (not schedule or given):
        raise click.UsageError("A plan's demand needs CONFIG and SCHEDULE, and no rate, model or fleet.")
    with faults_as_flags():
        if config:
            project = open_project(config, reading)
            result = stock.stock_for_plan(
                project.problem, project.schedule(schedule, reading, warn), resupply_days, service, project.sources
            )
        elif resupply_days is None:
            raise click.UsageError("Missing option '--resupply-days'.")
        else:
            result = stock.spares(resupply_days=resupply_days, service=service, **given)
    for warning in result.warnings:
        warn(warning)
    if as_json:
        print_json(result.to_dict())
        return
    time = "its turn-around" if resupply_days is None else f"a resupply of {resupply_days:g} days"
    say(f"The least stock that lasts {time} with a chance of {service * 100:g}%.")
    show("", result.tables()["parts"])
    if not result.parts:
        say("The plan replaces nothing, and expects no failure.")
    if result.pools:
        say("\nWhat one more unit in each pool saves over the horizon, with this schedule kept and the failures drawn.")
        show("", result.tables()["pools"])
