"""The planner's measured saving on NASA's simulated C-MAPSS FD001 engines, with a free shop and with one slot.

python -m benchmarks.reliability.closed_loop TABLE [--aircraft 10] [--seed 0]

A failure costs 10 and a planned change 1, with a decision every 10 cycles.
"""

import argparse
import time

import maintplan


def config(table, aircraft, slots=None):
    failure = {"data": table, "kind": "condition", "behaviour": "renewal", "cost": 10}
    change = {"name": "replace", "cost": 1, "restores": 1, "uses": {"shop": 1}}
    return {
        "horizon": {"start": "2027-01-04", "periods": 24, "days_per_period": 5},
        "aircraft": [{"id": f"A{number}", "cycles_per_day": 2} for number in range(1, aircraft + 1)],
        "status": "new",
        "resources": {"shop": {"capacity": slots or aircraft}},
        "components": [{"id": "engine", "failure": failure, "actions": [change]}],
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table")
    parser.add_argument("--aircraft", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    for slots in (None, 1):
        start = time.process_time()
        found = maintplan.backtest(config(given.table, given.aircraft, slots), seed=given.seed).summary
        print(
            f"{'one slot' if slots else 'free shop'}: {found['plans']} plans, {time.process_time() - start:.0f} CPU-s"
        )
        for name, policy in found["policies"].items():
            saving = found["saving"].get(name)
            versus = (
                "; the planner saves {:.1%} ({:.1%} to {:.1%})".format(saving["share"], *saving["interval"])
                if saving
                else ""
            )
            print(
                f"  {name}: {policy['cost_per_usage']:.5f} a cycle, {policy['failures']} failures{versus}", flush=True
            )
