"""How long `simulate` takes on a case's reference schedule, and how far its mean is from the checker's.

Each failure behaviour is tried in turn on every component. Exits 1 if a mean is over four standard errors off.
"""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path

from maintplan.config.load import load_project
from maintplan.risk import Sampling, simulate_schedule

CASE = Path(__file__).resolve().parent / "cases" / "fleet-large"


def behaving(project, behaviour):
    problem = project.problem
    items = []
    for item in problem.items:
        price = problem.aircraft[item.aircraft].downtime_cost_per_hour if behaviour == "hidden" else 0.0
        failure = item.failure and replace(item.failure, behaviour=behaviour, undetected_cost=price)
        items.append(replace(item, failure=failure))
    return replace(project, problem=replace(problem, items=tuple(items)))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", nargs="?", type=Path, default=CASE, help="with plan.yaml and reference_schedule.csv")
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    flags = parser.parse_args()

    project = load_project(flags.case / "plan.yaml")
    plan = project.schedule(flags.case / "reference_schedule.csv")
    print(f"{flags.case.name}: {len(project.problem.items):,} items, {flags.runs:,} runs")
    print("\n| Behaviour | CPU s | The checker's objective | Simulated mean | Standard error | Off by, in errors |")
    print("|---|---|---|---|---|---|")
    worst = 0.0
    for behaviour in ("minimal", "renewal", "hidden"):
        changed = behaving(project, behaviour)
        cpu = time.process_time()
        line = simulate_schedule(changed, plan, Sampling(flags.runs, flags.seed)).summary["figures"]["objective"]
        cpu = time.process_time() - cpu
        errors = (line["mean"] - line["expected"]) / (line["standard_error"] or 1.0)
        worst = max(worst, abs(errors))
        figures = f"{line['expected']:,.0f} | {line['mean']:,.0f} | {line['standard_error']:,.0f}"
        print(f"| `{behaviour}` | {cpu:.2f} | {figures} | {errors:+.2f} |", flush=True)
    return int(worst > 4)


if __name__ == "__main__":
    sys.exit(main())
