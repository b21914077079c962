"""The flags of the commands that read failure records. Each stands for the key of its name in a config's `failure`."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from maintplan.cli.faults import faults_as_flags
from maintplan.models.errors import Fault, InputError

Command = Callable[..., Any]

json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")

_FLAGS = {
    "names": (
        click.option(
            "--column", "columns", multiple=True, metavar="ROLE=HEADER", help="The header of a role's column."
        ),
        click.option("--name", "names", multiple=True, metavar="SPELLING=NAME", help="Rename or join components."),
    ),
    "unit": (
        click.option("--unit", metavar="NAME", help="hours, cycles, days or a counter, where no header says it."),
    ),
    "study": (
        click.option("--model", metavar="NAME", help="The model to use. By default the best is chosen."),
        click.option("--critical", multiple=True, metavar="NAME", help="A critical component or ATA chapter."),
        click.option("--outliers", type=click.Choice(["z-score", "iqr"]), help="Drop outliers; in a series, cap them."),
        click.option("--interpolate", is_flag=True, help="Fill in missing numbers linearly."),
        click.option("--as-published", is_flag=True, help="Follow the study to the letter, with its known faults."),
        click.option("--seed", type=int, metavar="N", help="Seeds the splits and the bootstraps. Default: 0."),
    ),
    "log": (
        click.option("--event", "events", multiple=True, metavar="VALUE=MEANING", help="What an event's code means."),
        click.option("--replacements", metavar="FILE", help="A second log, in which every row is a replacement."),
        click.option("--fleet", metavar="FILE", help="Every aircraft observed, with its covariates."),
        click.option("--idle", metavar="FILE", help="Periods without flying: aircraft, from, to."),
        click.option("--flying", metavar="FILE", help="Usage: aircraft; from and to, or month; hours or cycles."),
        click.option("--skip-idle", is_flag=True, help="Take an aircraft's long silences as idle periods."),
        click.option("--drop-repeats", type=click.Choice(["same-day", "identical", "none"]), help="Default: same-day."),
        click.option("--ages", type=click.Choice(["totals", "gaps"]), help="What a log's ages are. Default: totals."),
        click.option(
            "--watched-from",
            type=click.Choice(["new", "first-entry"]),
            help="Where a log of ages begins for each aircraft. Default: new, at age 0.",
        ),
        click.option("--since", metavar="DATE", help="The first day on which failures were recorded."),
        click.option("--until", metavar="DATE", help="The last day observed. Later rows are left out."),
    ),
    "lives": (
        click.option(
            "--failure-renews/--failure-repairs", default=None, help="Whether a logged failure resets the age."
        ),
        click.option("--known-shape", type=float, metavar="SHAPE", help="Fit only the scale of this Weibull."),
        click.option(
            "--prior-mtbf", type=float, metavar="LIFE", help="A mean life known beforehand, such as a maker's."
        ),
        click.option("--prior-failures", type=float, metavar="N", help="The failures that it is worth. Default: 2."),
        click.option("--prior-shape", type=float, metavar="SHAPE", help="The likely Weibull shape."),
        click.option("--prior-shape-spread", type=float, metavar="SD", help="Of that shape's logarithm. Default: 0.2."),
        click.option("--prior-saved", metavar="FILE", help="The model file of a similar type, as the prior."),
        click.option("--prior-component", metavar="NAME", help="The component in that file."),
        click.option(
            "--group",
            "groups",
            multiple=True,
            metavar="NAME=A,B,C",
            help="Components or ATA chapters that borrow from each other; `others` is all the rest.",
        ),
        click.option(
            "--failure-mode", metavar="NAME", help="Fit only this failure mode. The others count as censored."
        ),
        click.option("--trim", type=float, metavar="QUANTILE", help="Leave out longer gaps, and correct for that."),
        click.option("--within", type=float, multiple=True, metavar="TIME", help="Give P(failure) and D(t) there."),
    ),
    "counts": (
        click.option("--bin", type=float, metavar="WIDTH", help="Count failures in bins of age, for a regression."),
        click.option(
            "--covariate",
            "covariates",
            multiple=True,
            metavar="HEADER",
            help="A column on which failures depend. Default: all for counts and condition, else none.",
        ),
        click.option("--categorical", multiple=True, metavar="HEADER", help="A covariate whose numbers are labels."),
        click.option("--levels", multiple=True, metavar="HEADER=A,B,C", help="The order of a covariate's labels."),
        click.option("--penalty", type=float, metavar="WEIGHT", help="The ridge. Default: by cross-validation."),
    ),
    "flow": (
        click.option(
            "--months", type=int, metavar="N", help="A log's control period. Default: 6, or 1 in a short log."
        ),
        click.option("--parts", metavar="FILE", help="The parts fitted: component, quantity, and optional ata."),
        click.option("--base", metavar="FROM..TO", help="The months that fix the monthly report's alert levels."),
        click.option("--units", type=float, metavar="N", help="Units per aircraft. Default: 1."),
        click.option("--order", metavar="P,D,Q", help="The ARIMA order. By default it is identified."),
        click.option("--ahead", type=int, metavar="N", help="The periods to forecast. Default: 1."),
        click.option("--sigmas", type=float, metavar="K", help="The k of the alert level mean + k σ. Default: 2."),
        click.option(
            "--alert",
            type=click.Choice(["sigma", "forecast", "upper"]),
            help="The alert level: mean + k σ (default), the forecast, or the upper end of its 95% interval.",
        ),
    ),
}


def fit_flags(*groups: str) -> Callable[[Command], Command]:
    """Add these groups of flags, or all. The command gets those that were set as one `options` mapping."""

    def decorate(command: Command) -> Command:
        flags = [flag for group in groups or _FLAGS for flag in _FLAGS[group]]

        @wraps(command)
        def with_options(*arguments: Any, **given: Any) -> Any:
            options = {key: given.pop(key) for key in keys}
            with faults_as_flags():
                return command(*arguments, options=_as_keys(options), **given)

        for flag in reversed(flags):
            with_options = flag(with_options)
        keys = [parameter.name for parameter in vars(with_options)["__click_params__"][-len(flags) :]]
        return with_options

    return decorate


def _as_keys(flags: dict[str, Any]) -> dict[str, Any]:
    options = {
        key: value
        for key, value in flags.items()
        if value not in (None, ()) and (value is not False or key == "failure_renews")
    }
    for key in ("names", "events"):
        if key in options:
            options[key] = dict(_pairs(key, options[key], str.rpartition))
    if "columns" in options:
        pairs = _pairs("columns", options["columns"], str.partition)
        headers = {role: [header for same, header in pairs if same == role] for role, _ in pairs}
        options["columns"] = {role: own if len(own) > 1 else own[0] for role, own in headers.items()}
    for key in ("levels", "groups"):
        if key in options:
            pairs = _pairs(key, options[key], str.partition)
            options[key] = {name: [label.strip() for label in labels.split(",")] for name, labels in pairs}
    if prior := {key.removeprefix("prior_"): options.pop(key) for key in list(options) if key.startswith("prior_")}:
        options["prior"] = prior
    if "order" in options:
        options["order"] = options["order"].strip("()").split(",")
    return options


def _pairs(
    key: str, texts: tuple[str, ...], split: Callable[[str, str], tuple[str, str, str]]
) -> list[tuple[str, str]]:
    pairs = [(left.strip(), right.strip()) for left, _, right in (split(text, "=") for text in texts)]
    if faults := [
        Fault(key, f"'{text}' needs a name on each side of =")
        for text, pair in zip(texts, pairs, strict=True)
        if not all(pair)
    ]:
        raise InputError(*faults)
    return pairs
