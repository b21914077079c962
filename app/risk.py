"""The risk in one schedule, and the difference between two, as `simulate` and `compare` report them."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from numbers import Integral

import numpy as np

from maintplan.config.project import Project
from maintplan.constraints.problem.plan import Plan
from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.analysis.random_failures import Indices
from maintplan.optimizer.analysis.simulation import Draw, Simulation, simulate
from maintplan.optimizer.analysis.spread import spread_of
from maintplan.optimizer.runtime.result import Outcome, Progress, Settings
from maintplan.output.plan.summary import FORMAT_VERSION, Summary, summarise_assessment
from maintplan.output.wording import counted
from maintplan.writing.table import OutputTable

FEWEST_RUNS = 100
MOST_RUNS = 200_000
PARAMETER_DRAWS = 200


@dataclass(frozen=True)
class Sampling:
    runs: int = 10_000
    seed: int = 0
    uncertainty: bool = False  # whether the fitted parameters are drawn too

    def __post_init__(self) -> None:
        faults = []
        if not isinstance(self.runs, Integral) or not FEWEST_RUNS <= self.runs <= MOST_RUNS:
            faults.append(Fault("runs", f"{self.runs!r} is out of range", f"Give {FEWEST_RUNS} to {MOST_RUNS:,}."))
        if not isinstance(self.seed, Integral) or self.seed < 0:
            faults.append(Fault("seed", f"{self.seed!r} is out of range", "Give a whole number, 0 or more."))
        if faults:
            raise InputError(*faults)


@dataclass(frozen=True, eq=False)
class Side:
    """A problem with a schedule of it. The schedule is None where the search found no legal plan."""

    name: str
    project: Project
    plan: Plan | None
    outcome: Outcome | None = None  # of the search, unless the schedule was given


@dataclass(frozen=True, eq=False)
class Risk:
    summary: Summary  # as --json prints it
    runs: OutputTable  # each run's figures; empty where there is no plan to fly


def planned_side(
    name: str,
    project: Project,
    settings: Settings,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Side:
    from maintplan.optimizer.solve import solve

    outcome = solve(project.problem, settings, progress=progress, cancel=cancel)
    return Side(name, project, outcome.plan, outcome)


def simulate_schedule(project: Project, plan: Plan, sampling: Sampling) -> Risk:
    flown = _fly(project, plan, sampling)
    summary = {**_heading(sampling, [project]), **_described(flown)}
    return Risk(summary, OutputTable({name: values.tolist() for name, values in flown.figures.items()}))


def compare_sides(first: Side, second: Side, sampling: Sampling) -> Risk:
    """Both meet the same random numbers. Each difference is the second's figure minus the first's, run by run."""
    sides = {"first": first, "second": second}
    flown = {key: _fly(side.project, side.plan, sampling) for key, side in sides.items() if side.plan is not None}
    summary = _heading(sampling, [first.project, second.project])
    summary["notes"] += _unlike(first.project, second.project)
    for key, side in sides.items():
        described = (
            _described(flown[key])
            if key in flown
            else {"legal": False, "violations": [], "warnings": [], "figures": None}
        )
        summary[key] = {"name": side.name, "search": _search(side.outcome), **described}
    if len(flown) < len(sides):
        return Risk({**summary, "difference": None, "chance_second_is_cheaper": None}, OutputTable({"run": []}))
    one, other = flown.values()
    groups = min(one.groups, other.groups, key=np.max)
    differences = {name: other.figures[name] - values for name, values in one.figures.items()}
    summary["difference"] = {
        name: _figure(values, groups, other.expected[name] - one.expected[name]) for name, values in differences.items()
    }
    rounding = 1e-9 * np.abs(one.figures["objective"])
    summary["chance_second_is_cheaper"] = float(np.mean(differences["objective"] < -rounding))
    columns = {f"{key}_{name}": runs.tolist() for key, own in flown.items() for name, runs in own.figures.items()}
    return Risk(summary, OutputTable(columns))


def _fly(project: Project, plan: Plan, sampling: Sampling) -> Simulation:
    draws: list[Draw] = []
    if sampling.uncertainty and any(project.sources):
        from maintplan.reliability.sources import draw_curves

        generator = np.random.default_rng(sampling.seed)
        draws = [draw_curves(project.sources, generator) for _ in range(min(PARAMETER_DRAWS, sampling.runs))]
    with np.errstate(over="ignore", invalid="ignore"):
        flown = simulate(
            problem=project.problem, plan=plan, runs=int(sampling.runs), seed=int(sampling.seed), draws=draws
        )
    if not np.abs(flown.figures["objective"]).max() < 1e150:  # beyond it, a variance overflows
        message = "under some draws of the fitted parameters, the failures are past counting"
        raise InputError(Fault(project.name, message, "Fit on more data, or simulate without uncertainty."))
    return flown


def _heading(sampling: Sampling, projects: Sequence[Project]) -> Summary:
    notes = []
    if not any(item.failure for project in projects for item in project.problem.items):
        notes.append("No component has a failure model, so every run is the same.")
    elif sampling.uncertainty and not any(source for project in projects for source in project.sources):
        notes.append("No failure model is fitted or saved, so there is no uncertainty in the parameters to draw.")
    plain = replace(sampling, runs=int(sampling.runs), seed=int(sampling.seed))
    return {"version": FORMAT_VERSION, **asdict(plain), "notes": notes}


def _described(flown: Simulation) -> Summary:
    checked = summarise_assessment(flown.assessment)
    return {
        "legal": flown.assessment.legal,
        "violations": checked["violations"],
        "warnings": checked["warnings"],
        "actions": len(flown.assessment.actions),
        "visits": len(flown.assessment.visits),
        "figures": {name: _figure(runs, flown.groups, flown.expected[name]) for name, runs in flown.figures.items()},
        "spares_demand": {name: _demand(flown, name) for name in flown.spares_demand},
    }


def _spread(values: Floats, groups: Indices) -> Summary:
    spread = asdict(spread_of(values, groups))
    by_percent = {key: {str(p): value for p, value in spread[key].items()} for key in spread if "percentile" in key}
    return spread | by_percent


def _figure(values: Floats, groups: Indices, expected: float) -> Summary:
    return {"expected": float(expected), **_spread(values, groups)}


def _demand(flown: Simulation, name: str) -> Summary:
    demand = flown.spares_demand[name]
    supply = flown.spares_supply.get(name)
    return {
        "planned": flown.spares_planned[name],
        **_spread(demand, flown.groups),
        "supply": supply,
        "chance_over_supply": None if supply is None else float(np.mean(demand > supply + 1e-6)),
    }


def _search(outcome: Outcome | None) -> Summary | None:
    if outcome is None:
        return None
    return {
        "status": outcome.status,
        "gap": outcome.gap,
        "lower_bound": outcome.lower_bound,
        "cancelled": outcome.cancelled,
        "notes": list(outcome.notes),
        "relief": list(outcome.diagnosis.relief) if outcome.diagnosis else [],
    }


def _unlike(first: Project, second: Project) -> list[str]:
    """What makes two problems' figures less than comparable."""
    one = first.problem
    other = second.problem
    notes = []
    if (one.horizon.start, one.horizon.days) != (other.horizon.start, other.horizon.days):
        notes.append("The two horizons differ, so their totals cover different days.")
    if one.objective != other.objective:
        notes.append("The two objectives are defined differently. Compare cost and downtime rather than the objective.")
    ours, theirs = ({(p.aircraft[item.aircraft].id, item.component) for item in p.items} for p in (one, other))
    if ours != theirs:
        notes.append(f"Only one side has {counted(len(ours ^ theirs), 'item')}; the rest share their random numbers.")
    return notes
