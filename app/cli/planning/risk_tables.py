"""What `simulate`, `compare` and `backtest` print for people."""

from maintplan.cli.planning.closing import print_warnings
from maintplan.cli.terminal import format_number, note, print_table, safe_text, say
from maintplan.output.plan.summary import Summary
from maintplan.output.wording import counted, label, percent

_SHOWN = ("5", "50", "95", "99")
_SPREAD_HEADERS = ("Mean", "± s.e.", *(f"P{share}" for share in _SHOWN))
_VIOLATIONS_SHOWN = 3


def print_simulation(summary: Summary) -> None:
    print_warnings(summary, "--json")
    say(f"{_schedule(summary)}. {_sampling(summary)}")
    _print_violations(summary)
    say()
    rows = (
        [label(name), *(_cell(name, value) for value in (line["expected"], *_spread(line)))]
        for name, line in summary["figures"].items()
    )
    print_table(("Figure", "Expected", *_SPREAD_HEADERS), rows, indent=2)
    if demand := summary["spares_demand"]:
        stocked = any(line["supply"] is not None for line in demand.values())
        headers = ("Spares demand", "Planned", *_SPREAD_HEADERS, *(("Supply", "Runs over it") if stocked else ()))
        spares = (
            [name, line["planned"], *_spread(line), line["supply"], percent(line["chance_over_supply"])][: len(headers)]
            for name, line in demand.items()
        )
        say()
        print_table(headers, spares, indent=2)
    say("\nExpected is the checker's figure. P95 is the value that 95% of the runs stay at or under.")
    _print_notes(summary)


def print_comparison(summary: Summary) -> None:
    _print_sides(summary, "First", "Second")
    _print_notes(summary)


def print_backtest(summary: Summary) -> None:
    say(f"Fitted on the log before {summary['first_day']}, and tested from then to {summary['last_day']}.\n")
    _print_sides(summary, "Real", "Plan")
    failures = summary["failures_under_real_work"]
    lines = [*failures["by_component"].items(), ("All", failures)]
    rows = ([name, line["logged"], line["expected"]] for name, line in lines)
    say()
    print_table(("Failures under the real work", "In the log", "By the model"), rows, indent=2)
    if failures["interval"]:
        say(f"\n95% of the model's runs have {' to '.join(format_number(round(end)) for end in failures['interval'])}.")
    if saving := summary["estimated_saving"]:
        say(f"Estimated saving: {format_number(saving['amount'])} ({percent(saving['share'])})")
    _print_notes(summary)


def _print_sides(summary: Summary, *titles: str) -> None:
    sides = (summary["first"], summary["second"])
    for title, side in zip(titles, sides, strict=True):
        say(f"{title} ({safe_text(side['name'])}): {_side(side)}.")
        _print_violations(side)
        print_warnings(side, "--json")
        if search := side["search"]:
            for line in search["notes"]:
                note(f"Note: {safe_text(line)}")
            if search["relief"]:
                say(f"  This would give a plan: {safe_text('; '.join(search['relief']))}")
    if summary["difference"] is None:
        return
    say(f"{_sampling(summary)} Both meet the same random numbers.\n")
    rows = []
    for name, change in summary["difference"].items():
        lines = [side["figures"][name] for side in sides]
        values = (*(line["mean"] for line in lines), change["mean"], change["standard_error"])
        tails = (change["percentiles"][share] for share in ("5", "95"))
        rows.append([label(name), *(_cell(name, value) for value in (*values, *tails))])
    print_table(("Mean", *titles, "Difference", "± s.e.", "P5", "P95"), rows, indent=2)
    say()
    print_table(("A bad run (1 in 20)", *titles), _bad_runs(*sides), indent=2)
    say(f"\n{titles[1]} has the lower objective in {percent(summary['chance_second_is_cheaper'])} of the runs.")


def _bad_runs(*sides: Summary) -> list[list[object]]:
    rows: list[list[object]] = []
    for name in sides[0]["figures"]:
        share = "5" if name == "availability" else "95"
        rows.append([label(name), *(_cell(name, side["figures"][name]["percentiles"][share]) for side in sides)])
    for name in dict.fromkeys(name for side in sides for name in side["spares_demand"]):
        lines = (side["spares_demand"].get(name) for side in sides)
        rows.append([f"Spares: {name}", *(line and line["percentiles"]["95"] for line in lines)])
    return rows


def _side(side: Summary) -> str:
    search = side["search"]
    if side["figures"] is None:
        return "No legal plan exists" if search["status"] == "infeasible" else "No legal plan was found"
    if search is None:
        return _schedule(side)
    gap = "no proven gap" if search["gap"] is None else f"a proven gap of {percent(search['gap'])}"
    return f"{_schedule(side)}, with {gap}{', stopped early' if search['cancelled'] else ''}"


def _schedule(side: Summary) -> str:
    work = f"{counted(side['actions'], 'action')} in {counted(side['visits'], 'visit')}"
    return f"Legal, {work}" if side["legal"] else f"NOT LEGAL, {counted(len(side['violations']), 'violation')}; {work}"


def _sampling(summary: Summary) -> str:
    parameters = "drawn from their uncertainty" if summary["uncertainty"] else "taken as certain"
    return f"{summary['runs']:,} runs, seed {summary['seed']}, parameters {parameters}."


def _spread(line: Summary) -> list[float]:
    return [line["mean"], line["standard_error"], *(line["percentiles"][share] for share in _SHOWN)]


def _cell(name: str, value: float) -> str:
    return f"{value:.4%}" if name == "availability" else format_number(value)


def _print_violations(side: Summary) -> None:
    violations = side["violations"]
    for violation in violations[:_VIOLATIONS_SHOWN]:
        say(f"  {safe_text(violation['message'])}")
    if len(violations) > _VIOLATIONS_SHOWN:
        say(f"  ... and {len(violations) - _VIOLATIONS_SHOWN:,} more: see --json.")


def _print_notes(summary: Summary) -> None:
    for text in summary["notes"]:
        say(safe_text(text))
