"""The risk in one schedule, and the difference between two, as `simulate` and `compare` report them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from numbers import Integral, Real

import numpy as np

from maintplan.config.project import Project
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.curves import Floats
from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.analysis.flying import FLEET_CORRELATION
from maintplan.optimizer.analysis.random_failures import Indices
from maintplan.optimizer.analysis.simulation import Draw, Events, Simulation, Variation, simulate
from maintplan.optimizer.analysis.spread import spread_of
from maintplan.optimizer.runtime.result import Outcome
from maintplan.output.plan.schedule_summary import all_warnings, left_out_tasks, summarise_assessment
from maintplan.output.plan.summary import FORMAT_VERSION, Summary
from maintplan.output.wording import counted
from maintplan.writing.plain import plain
from maintplan.writing.table import Cell, OutputTable

FEWEST_RUNS = 100
MOST_RUNS = 200_000
PARAMETER_DRAWS = 200

_GREATEST_SHARES = {"flying_spread": 0.5, "flying_correlation": 1.0, "length_spread": 1.0}
_GREATEST_OBJECTIVE = 1e150  # beyond it, a variance overflows


@dataclass(frozen=True)
class Sampling:
    """What a simulation draws, and how often.

    Attributes:
        runs: The number of runs.
        seed: Seeds all that is drawn.
        uncertainty: Whether the fitted parameters are drawn too.
        flying_spread: The standard deviation of each aircraft's hours and cycles over the horizon, as a share.
        flying_correlation: The correlation between two aircraft's flying.
        length_spread: The standard deviation of each visit's length, as a share.

    Raises:
        InputError: If a value is out of range.
    """

    runs: int = 10_000
    seed: int = 0
    uncertainty: bool = False
    flying_spread: float = 0.0
    flying_correlation: float = FLEET_CORRELATION
    length_spread: float = 0.0

    def __post_init__(self) -> None:
        faults = []
        if not isinstance(self.runs, Integral) or not FEWEST_RUNS <= self.runs <= MOST_RUNS:
            faults.append(Fault("runs", f"{self.runs!r} is out of range", f"Give {FEWEST_RUNS} to {MOST_RUNS:,}."))
        if not isinstance(self.seed, Integral) or self.seed < 0:
            faults.append(Fault("seed", f"{self.seed!r} is out of range", "Give a whole number, 0 or more."))
        for name, greatest in _GREATEST_SHARES.items():
            share = getattr(self, name)
            if not isinstance(share, Real) or not 0 <= float(share) <= greatest:
                mend = f"Give a fraction from 0 to {greatest:g}, such as 0.05 for 5%."
                faults.append(Fault(name, f"{share!r} is out of range", mend))
        if faults:
            raise InputError(*faults)


@dataclass(frozen=True, eq=False)
class Side:
    """One side of a comparison: a problem with a schedule of it."""

    name: str
    project: Project
    plan: Plan | None  # None where the search found no legal plan
    outcome: Outcome | None = None  # of the search, unless the schedule was given
    warnings: Sequence[str] = ()  # from reading the schedule


@dataclass(frozen=True, eq=False)
class RiskFigures:
    """What a simulation or a comparison found."""

    summary: Summary  # as --json prints it
    runs: OutputTable  # each run's figures; empty where there is no plan to simulate


def simulate_schedule(project: Project, plan: Plan, sampling: Sampling, warnings: Sequence[str] = ()) -> RiskFigures:
    """Simulate one schedule.

    Args:
        project: The problem, with its fitted models.
        plan: The schedule, legal or not.
        sampling: What to draw.
        warnings: Those from reading the schedule.

    Returns:
        The summary, and each run's figures.

    Raises:
        InputError: If the failures are too many to be simulated.
    """
    simulation = _simulate(project, plan, sampling)
    side = Side("schedule", project, plan, warnings=warnings)
    summary = {**_heading(sampling, [project]), **_described(side, simulation)}
    return RiskFigures(summary, OutputTable(dict(_run_columns(simulation))))


def compare_sides(first: Side, second: Side, sampling: Sampling) -> RiskFigures:
    """Simulate two schedules on the same random numbers.

    Args:
        first: One schedule with its problem.
        second: The other. Each difference is its figure minus the first's, run by run.
        sampling: What to draw.

    Returns:
        Both sides' figures and their differences. If a side has no plan, there are no differences and no runs.

    Raises:
        InputError: If the failures are too many to be simulated.
    """
    summary = _heading(sampling, [first.project, second.project])
    summary["notes"] += _unlike(first.project.problem, second.project.problem)
    simulations = {}
    for key, side in (("first", first), ("second", second)):
        if side.plan is not None:
            simulations[key] = _simulate(side.project, side.plan, sampling)
        summary[key] = {"name": side.name, "search": _search(side.outcome), **_described(side, simulations.get(key))}
    if first.plan is None or second.plan is None:
        return RiskFigures({**summary, "difference": None, "chance_second_is_cheaper": None}, OutputTable({"run": []}))

    one, other = simulations.values()
    groups = min(one.groups, other.groups, key=np.max)  # the coarser, since runs that share a draw are not independent
    differences = {name: other.figures[name] - values for name, values in one.figures.items()}
    summary["difference"] = {
        name: _figure(values, groups, other.expected[name] - one.expected[name]) for name, values in differences.items()
    }
    rounding = 1e-9 * np.abs(one.figures["objective"])
    summary["chance_second_is_cheaper"] = float(np.mean(differences["objective"] < -rounding))
    columns = {f"{key}_{name}": cells for key, own in simulations.items() for name, cells in _run_columns(own)}
    return RiskFigures(summary, OutputTable(columns))


def _simulate(project: Project, plan: Plan, sampling: Sampling) -> Simulation:
    draws: list[Draw] = []
    if sampling.uncertainty and any(project.sources):
        from maintplan.fitting.sources import draw_curves  # slow to import

        generator = np.random.default_rng(sampling.seed)
        draws = [draw_curves(project.sources, generator) for _ in range(min(PARAMETER_DRAWS, sampling.runs))]
    variation = Variation(
        flying_spread=float(sampling.flying_spread),
        flying_correlation=float(sampling.flying_correlation),
        length_spread=float(sampling.length_spread),
    )
    with np.errstate(over="ignore", invalid="ignore"):
        simulation = simulate(
            project.problem, plan, runs=int(sampling.runs), seed=int(sampling.seed), draws=draws, variation=variation
        )
    if not np.abs(simulation.figures["objective"]).max() < _GREATEST_OBJECTIVE:
        message = "under some draws of the fitted parameters, the failures are past counting"
        raise InputError(Fault(project.name, message, "Fit on more data, or simulate without uncertainty."))
    return simulation


def _heading(sampling: Sampling, projects: Sequence[Project]) -> Summary:
    notes = []
    if not any(item.failure for project in projects for item in project.problem.items):
        if not sampling.flying_spread and not sampling.length_spread:
            notes.append(
                "No component has a failure model, so every run is the same. Give a flying spread or a length spread"
                " to see the chance of an overflight or of a clash of slots."
            )
    elif sampling.uncertainty and not any(source for project in projects for source in project.sources):
        notes.append("No failure model is fitted or saved, so there is no uncertainty in the parameters to draw.")
    return {"version": FORMAT_VERSION, **plain(sampling), "notes": notes}


def _described(side: Side, simulation: Simulation | None) -> Summary:
    found = simulation.assessment.warnings if simulation else ()
    of_the_input = {
        "warnings": all_warnings(found, [*side.project.warnings, *side.warnings]),
        "left_out": left_out_tasks(side.project.problem),
    }
    if simulation is None:
        return {"legal": False, "violations": [], **of_the_input, "figures": None}
    assessment = simulation.assessment
    return {
        "legal": assessment.legal,
        "violations": summarise_assessment(assessment)["violations"],
        **of_the_input,
        "actions": len(assessment.plan),
        "visits": len(assessment.visits),
        "figures": {
            name: _figure(values, simulation.groups, simulation.expected[name])
            for name, values in simulation.figures.items()
        },
        "spares_demand": {name: _demand(simulation, name) for name in simulation.spares_demand},
        "pools": {name: _pool(side.project.problem, simulation, name) for name in simulation.pools},
        "overflight": _chance(simulation.overflights, "by_aircraft"),
        "clash": _chance(simulation.clashes, "by_cause"),
    }


def _run_columns(simulation: Simulation) -> Iterator[tuple[str, Sequence[Cell]]]:
    for name, values in simulation.figures.items():
        yield name, values.tolist()
    for name, pool in simulation.pools.items():
        yield f"days_short: {name}", pool.short_days.tolist()
    if simulation.overflights:
        yield "aircraft_overflown", np.sum(list(simulation.overflights.values()), axis=0).tolist()
    if simulation.clashes:
        yield "clash", np.any(list(simulation.clashes.values()), axis=0).astype(int).tolist()


def _chance(events: Events | None, key: str) -> Summary | None:
    """The chance that any of the events happens in a run, and that of each one that ever does, the likeliest first."""
    if not events:
        return None
    happens = np.any(list(events.values()), axis=0)
    chance = float(happens.mean())
    each = {name: float(runs.mean()) for name, runs in events.items() if runs.any()}
    return {
        "chance": chance,
        "standard_error": math.sqrt(chance * (1 - chance) / len(happens)),
        key: dict(sorted(each.items(), key=lambda pair: -pair[1])),
    }


def _spread(values: Floats, groups: Indices) -> Summary:
    spread = asdict(spread_of(values, groups))
    for key in ("percentiles", "percentile_errors"):
        spread[key] = {str(percent): value for percent, value in spread[key].items()}  # JSON's keys are text
    return spread


def _figure(values: Floats, groups: Indices, expected: float) -> Summary:
    return {"expected": float(expected), **_spread(values, groups)}


def _demand(simulation: Simulation, name: str) -> Summary:
    demand = simulation.spares_demand[name]
    supply = simulation.spares_supply.get(name)
    # A pool serves more than its supply, so what counts there is whether it is ever short.
    is_short = simulation.pools[name].short_days > 0 if name in simulation.pools else demand > (supply or 0.0) + 1e-6
    return {
        "planned": simulation.spares_planned[name],
        **_spread(demand, simulation.groups),
        "supply": supply,
        "chance_over_supply": None if supply is None else float(np.mean(is_short)),
    }


def _pool(problem: Problem, simulation: Simulation, name: str) -> Summary:
    """The days short, summed over the units, and what they cost if they are leased."""
    pool = simulation.pools[name]
    price = next(spare.lease_per_day for spare in problem.spares if spare.name == name)
    return {
        "lease_per_day": price,
        "days_short": {"planned": pool.planned, **_spread(pool.short_days, simulation.groups)},
        "days_saved_by_one_more": _spread(pool.short_days - pool.with_one_more, simulation.groups),
        "leases_for_failures": None if price is None else price * (float(pool.short_days.mean()) - pool.planned),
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


def _unlike(one: Problem, other: Problem) -> list[str]:
    """What makes two problems' figures less than comparable."""
    notes = []
    if (one.horizon.start, one.horizon.days) != (other.horizon.start, other.horizon.days):
        notes.append("The two horizons differ, so their totals cover different days.")
    if one.objective != other.objective:
        notes.append("The two objectives are defined differently. Compare cost and downtime rather than the objective.")
    if unshared := _item_names(one) ^ _item_names(other):
        notes.append(f"Only one side has {counted(len(unshared), 'item')}; the rest share their random numbers.")
    return notes


def _item_names(problem: Problem) -> set[tuple[str, str]]:
    return {(problem.aircraft[item.aircraft].id, item.component) for item in problem.items}
