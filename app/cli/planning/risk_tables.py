"""What `simulate`, `compare` and `backtest` print for people."""

from collections.abc import Mapping

from maintplan.cli.planning.closing import print_findings, print_left_out
from maintplan.cli.terminal import note, print_table, say
from maintplan.output.plan.summary import Summary
from maintplan.output.wording import counted, label, percent
from maintplan.writing.text import format_number, safe_text

_PERCENTILES_SHOWN = ("5", "50", "95", "99")
_SPREAD_HEADERS = ("Mean", "± s.e.", *(f"P{share}" for share in _PERCENTILES_SHOWN))
_VIOLATIONS_SHOWN = 3
_CAUSES_SHOWN = 4


def print_simulation(summary: Summary) -> None:
    """Print the summary of `simulate`."""
    print_findings(summary, the_rest_in="--json")
    say(f"{_schedule(summary)}. {_sampling(summary)}")
    _print_violations(summary)
    print_left_out(summary)
    rows = []
    for name, line in summary["figures"].items():
        rows.append([label(name), *(_cell(name, value) for value in (line["expected"], *_spread(line)))])
    say()
    print_table(("Figure", "Expected", *_SPREAD_HEADERS), rows, indent=2)
    if summary["spares_demand"]:
        say()
        _print_spares(summary["spares_demand"])
    say("\nExpected is the checker's figure. P95 is the value that 95% of the runs stay at or under.")
    _print_chances(summary)
    if summary["overflight"] and summary["overflight"]["chance"]:
        say("To see what a flying margin would cost, plan with --what-if SECONDS.")
    _print_notes(summary)


def print_comparison(summary: Summary) -> None:
    """Print the summary of `compare`."""
    _print_sides(summary, "First", "Second")
    _print_notes(summary)


def print_backtest(summary: Summary) -> None:
    """Print the summary of `backtest`."""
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
        print_findings(side, the_rest_in="--json")
        print_left_out(side)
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
    say(f"\n{titles[1]} has the lower total cost in {percent(summary['chance_second_is_cheaper'])} of the runs.")
    for title, side in zip(titles, sides, strict=True):
        _print_chances(side, prefix=f"{title}: ")


def _print_spares(demand: Summary) -> None:
    is_stocked = any(line["supply"] is not None for line in demand.values())
    rows = []
    for name, line in demand.items():
        stock = (line["supply"], percent(line["chance_over_supply"])) if is_stocked else ()
        rows.append([name, line["planned"], *_spread(line), *stock])
    stock_headers = ("Supply", "Runs over it") if is_stocked else ()
    print_table(("Spares demand", "Planned", *_SPREAD_HEADERS, *stock_headers), rows, indent=2)


def _pool_sentence(name: str, pool: Summary) -> str:
    days = pool["days_short"]
    figures = f"{format_number(days['mean'])} days on average (P95 {format_number(days['percentiles']['95'])})"
    figures += f", against {format_number(days['planned'])} for the planned work alone"
    if pool["lease_per_day"] is None:
        return f"The pool of {name} is short for {figures}. With no lease_per_day, those days are in no figure above."
    return (
        f"The pool of {name} leases for {figures}. That adds {format_number(pool['leases_for_failures'])} to the mean"
        " cost, which the checker's figure leaves out."
    )


def _print_chances(side: Summary, prefix: str = "") -> None:
    for name, pool in side["pools"].items():
        say(prefix + safe_text(_pool_sentence(name, pool)))
    for key, by, event in (("overflight", "by_aircraft", "an overflight"), ("clash", "by_cause", "a clash of slots")):
        if line := side[key]:
            chance = f"{percent(line['chance'])} ± {percent(line['standard_error'])}"
            say(f"{prefix}Chance of {event}: {chance}{_likeliest(line[by])}")


def _likeliest(chances: Mapping[str, float]) -> str:
    named = [f"{safe_text(name)} {percent(chance)}" for name, chance in list(chances.items())[:_CAUSES_SHOWN]]
    if len(chances) > len(named):
        named.append(f"and {len(chances) - len(named):,} more")
    return f" ({', '.join(named)})" if named else ""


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
    drawn = [f"parameters {parameters}"]
    if summary["flying_spread"]:
        drawn.append(f"flying ± {100 * summary['flying_spread']:g}%")
    if summary["length_spread"]:
        drawn.append(f"lengths of visits ± {100 * summary['length_spread']:g}%")
    return f"{summary['runs']:,} runs, seed {summary['seed']}, {', '.join(drawn)}."


def _spread(line: Summary) -> list[float]:
    return [line["mean"], line["standard_error"], *(line["percentiles"][share] for share in _PERCENTILES_SHOWN)]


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
