"""`maintplan intervals`: one subcommand for each model of the best interval."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from maintplan.cli.faults import faults_as_flags
from maintplan.cli.studies.fit_flags import Command, json_flag
from maintplan.cli.terminal import note, print_json, print_table, say, warn
from maintplan.writing.text import format_number

if TYPE_CHECKING:
    from maintplan.reliability.checks import CheckRate


def _number(flag: str, meaning: str, *, required: bool = True) -> Callable[[Command], Command]:
    return click.option(flag, type=float, required=required, metavar="NUMBER", help=meaning)


def _rates(command: Command) -> Command:
    command = _number("--check-rate", "θ: one over the length of a check.")(command)
    command = _number("--repair-rate", "μ: one over the length of a repair.")(command)
    return _number("--failure-rate", "f: failures per unit of time without checks.")(command)


@click.group()
def intervals() -> None:
    """Find the best interval for checks, or for replacing a part."""


@intervals.command()
@_number("--check-hours", "T_c: the length of one check.")
@_number("--repair-hours", "T_f: the hours of fault repair in a year.")
@_number("--factor", "c: with n checks a year, repairs take c × T_f / n.")
@_number("--flight-hours", "An aircraft's, in a year.")
@click.option("--form", "forms", type=float, multiple=True, metavar="HOURS", help="Intervals in force, lightest first.")
@click.option("--report", type=click.Path(path_type=Path, dir_okay=False), help="Plot the downtime, as HTML.")
@json_flag
def downtime(report: Path | None, as_json: bool, **year: Any) -> None:
    """The checks a year with the least downtime."""
    from maintplan.cli.studies.study_text import show
    from maintplan.reliability import check_interval

    with faults_as_flags():
        best = check_interval(**year)
    if report:
        from maintplan.output.figures import figure, line, points
        from maintplan.output.page import chart_page
        from maintplan.writing.atomic import write_atomically

        traces = [
            line("downtime", best.curve.intervals, best.curve.downtime),
            points("best", [best.interval], [best.downtime]),
        ]
        write_atomically(
            report,
            chart_page("Downtime against check interval", figure(traces, "Check interval, h", "Downtime, h a year")),
        )
        note(f"Wrote {report}")
    if as_json:
        print_json(best.to_dict())
        return
    rows: list[tuple[object, ...]] = [("best", best.checks, best.interval, best.downtime)]
    if best.forms:
        rows.append(
            ("in force", year["flight_hours"] / best.forms[0].interval, best.forms[0].interval, best.downtime_in_force)
        )
    print_table(("", "checks a year", "interval, h", "downtime, h a year"), rows)
    show("Forms of check", best.tables()["forms"])


@intervals.command()
@_rates
@json_flag
def availability(as_json: bool, **rates: float) -> None:
    """The checks with the least downtime, if n of them cut failures to f·exp(-n).

    All rates are per the same unit of time, such as a month.
    """
    from maintplan.reliability import availability_checks

    with faults_as_flags():
        _print_check_rate(availability_checks(**rates), as_json)


@intervals.command()
@_rates
@_number("--revenue", "B: per unit of time in service.")
@_number("--check-cost", "S_c: per unit of time in a check.")
@_number("--repair-cost", "S_f: per unit of time in repair.")
@json_flag
def profit(as_json: bool, **rates: float) -> None:
    """The checks with the most profit, if n of them cut failures to f·exp(-n)."""
    from maintplan.reliability import profit_checks

    with faults_as_flags():
        _print_check_rate(profit_checks(**rates), as_json)


@intervals.command()
@_number("--planned-cost", "Of a planned replacement.")
@_number("--failure-cost", "Of a failure, all told.")
@_number("--shape", "Of the Weibull life.", required=False)
@_number("--scale", "Of the Weibull life.", required=False)
@click.option(
    "--saved", type=click.Path(path_type=Path), metavar="FILE", help="A model file, in place of shape and scale."
)
@click.option("--component", metavar="NAME", help="Its name in the model file.")
@_number("--interval", "Also give the cost and the mean life at this interval.", required=False)
@json_flag
def replacement(as_json: bool, **part: Any) -> None:
    """The best periodic and age replacement, and the mean life under renewal."""
    from maintplan.cli.studies.study_text import show
    from maintplan.reliability import replacement_interval

    with faults_as_flags():
        result = replacement_interval(**part)
    for warning in result.warnings:
        warn(warning)
    if as_json:
        print_json(result.to_dict())
        return
    weibull = f"Weibull shape {format_number(result.shape)}, scale {format_number(result.scale)}"
    say(f"{weibull}." if result.shape else f"Model: {result.model}.")
    say("Periodic replacement repairs a failure minimally; age replacement replaces the failed part.")
    show("", result.tables()["policies"])
    for each in result.policies[:2]:
        if each.interval is None:
            say(f"No {each.policy.partition(',')[0]} replacement pays: run to failure.")


def _print_check_rate(best: "CheckRate", as_json: bool) -> None:
    if best.downtime_share > 1:
        warn("Checks and repairs would take more than all the time. Are all rates per the same unit of time?")
    if as_json:
        print_json(best.to_dict())
        return
    rows = [("no checks", 0, None, f"{best.downtime_share_unchecked:.2%}", best.profit_unchecked)]
    best_row = ("best", best.checks, best.interval, f"{best.downtime_share:.2%}", best.profit)
    headers = ("", "checks per unit of time", "interval", "downtime", "profit")[: 4 if best.profit is None else 5]
    print_table(headers, [row[: len(headers)] for row in ([best_row, *rows] if best.pays else rows)])
    if not best.pays:
        say("Checks do not pay.")
    if best.checks_as_published is not None:
        say(f"The study's formula, which swaps the two costs, gives {best.checks_as_published:.4g} checks.")
