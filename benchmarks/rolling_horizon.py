"""What planning a window at a time costs, against one plan for the whole horizon.

The case is stretched to --periods under `end_of_horizon: value`. Each window is planned from the status that the work
kept so far leaves, and its first --keep periods are kept. The window that reaches the end is kept whole. The joined
schedule is checked on the whole horizon. Exits 1 if one is illegal, or the median is 1% above the single plan.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from statistics import median

from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.constraints.roll import roll_forward, rolled_item
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve

CASE = Path(__file__).resolve().parent / "cases" / "fleet-medium" / "plan.yaml"
TARGET = 0.01


def stretched(config, periods):
    def recast(stated):
        horizon = stated.horizon.model_copy(update={"periods": periods})
        objective = stated.objective.model_copy(update={"end_of_horizon": "value"})
        return stated.model_copy(update={"horizon": horizon, "objective": objective})

    problem = load_project(config, recast=recast).problem
    spanning = (problem.spares, problem.pins, problem.bookings, problem.bans, problem.replan)
    totals = (problem.budget, *(resource.total for resource in problem.resources))
    if any(spanning) or min(totals) < float("inf") or problem.min_available is not None:
        sys.exit("This benchmark rolls limits, failures and capacities only.")
    return problem


def window(problem, done, first, stop):
    """The problem of the periods from `first` to before `stop`, once `done` is done."""
    days = slice(first * problem.horizon.days_per_period, stop * problem.horizon.days_per_period)

    def cut(aircraft):
        return replace(
            aircraft,
            usage=aircraft.usage[:, first:stop],
            daily_usage=None if aircraft.daily_usage is None else aircraft.daily_usage[:, days],
            daily_downtime_cost=None if aircraft.daily_downtime_cost is None else aircraft.daily_downtime_cost[days],
        )

    return replace(
        problem,
        horizon=replace(problem.horizon, start=problem.horizon.first_day(first), periods=stop - first),
        aircraft=tuple(map(cut, problem.aircraft)),
        items=tuple(map(rolled_item, problem.items, roll_forward(problem, done, first).items)),
        resources=tuple(replace(resource, capacity=resource.capacity[first:stop]) for resource in problem.resources),
    )


def planned(name, problem, settings):
    outcome = solve(problem, settings)
    if outcome.plan is None:
        sys.exit(f"{name}: {outcome.status}")
    gap = "-" if outcome.gap is None else f"{outcome.gap:.2%}"
    print(f"{name:<16} {outcome.objective:>14,.0f}  gap {gap:>6}  {outcome.seconds:5.1f} s", flush=True)
    return outcome


def rolled_plan(problem, length, keep, settings):
    done = ()
    first = 0
    periods = problem.horizon.periods
    while first < periods:
        stop = min(first + length, periods)
        plan = planned(f"periods {first}-{stop - 1}", window(problem, done, first, stop), settings).plan
        kept = stop - first if stop == periods else keep
        done += tuple(work._replace(period=work.period + first) for work in plan if work.period < kept)
        first += kept
    return done


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("config", nargs="?", type=Path, default=CASE)
    parser.add_argument("--periods", type=int, default=104)
    parser.add_argument("--window", type=int, default=26)
    parser.add_argument("--keep", type=int, default=13)
    parser.add_argument("--window-seconds", type=float, default=8, help="the time limit of each window")
    parser.add_argument("--single-seconds", type=float, default=60, help="the time limit of the single plan")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seeds", type=int, default=5, help="of the rolled plan")
    parser.add_argument("--workers", type=int, default=2)
    flags = parser.parse_args()
    if not 0 < flags.keep <= flags.window:
        parser.error("--keep must be from 1 to --window")

    problem = stretched(flags.config, flags.periods)
    settings = Settings(flags.method, flags.window_seconds, workers=flags.workers)
    rolled = [
        check(problem, rolled_plan(problem, flags.window, flags.keep, replace(settings, seed=seed)))
        for seed in range(flags.seeds)
    ]
    single = planned("single plan", problem, replace(settings, time_limit=flags.single_seconds))
    excesses = [joined.objective / single.objective - 1 for joined in rolled]
    print(f"\nRolled against single, by seed: {', '.join(f'{excess:+.2%}' for excess in excesses)}")
    violations = sum(len(joined.violations) for joined in rolled)
    print(f"The median is {median(excesses):+.2%}, with {violations} violations in all.")
    return int(median(excesses) > TARGET or violations > 0)


if __name__ == "__main__":
    sys.exit(main())
