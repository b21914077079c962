"""How much of the exact front's hypervolume `maintplan pareto` reaches.

    python benchmarks/pareto_front.py CONFIG --against downtime --seconds 30 --seeds 3

The exact front comes from the MILP: least cost under a cap on the second axis, which is then lowered to just under the
plan found. Both axes are scaled to the exact front's ends, and the reference point lies 10% beyond them. The config
needs `end_of_horizon: free`, since the charge for life used up is not linear in the prices.
"""

import argparse
from dataclasses import replace

import numpy as np

from maintplan.config.load import load_problem
from maintplan.optimizer.analysis.front import priced
from maintplan.optimizer.analysis.pareto import trade_off
from maintplan.optimizer.milp.data.reading import read_instance
from maintplan.optimizer.milp.highs import load_highs
from maintplan.optimizer.milp.model.formulation import Formulation
from maintplan.optimizer.milp.model.matrix import Matrix
from maintplan.optimizer.runtime.result import Settings


def program_of(problem):
    """The problem's whole exact model, as a matrix."""
    return Matrix(Formulation(read_instance(problem)).model).program


def exact_front(problem, against, resolution):
    """Points of cost and amount, and the step: no plan is more than that below the amount of a point as cheap."""
    once, twice = (program_of(priced(problem, against, price)) for price in (1.0, 2.0))
    amount = twice.cost - once.cost
    amount_at_rest = twice.constant - once.constant
    cost = once.cost - amount
    cost_at_rest = once.constant - amount_at_rest

    def least(objective, cap):
        highs = load_highs(replace(once, cost=objective, constant=0.0), threads=1)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("mip_rel_gap", 1e-6)
        used = np.flatnonzero(np.abs(amount) > 1e-9).astype(np.int32)
        highs.addRow(-np.inf, cap - amount_at_rest, len(used), used, amount[used])
        highs.run()
        values = np.array(highs.getSolution().col_value)
        return cost @ values + cost_at_rest, amount @ values + amount_at_rest

    points = [least(cost, np.inf)]
    lowest = least(amount, np.inf)[1]
    step = resolution * (points[0][1] - lowest)
    while points[-1][1] > lowest + 1e-5:
        points.append(least(cost, max(points[-1][1] - step, lowest + 1e-6)))
    return np.array(points), step


def hypervolume(points, low, high):
    cost, amount = np.minimum((points[np.argsort(points[:, 0])] - low) / (high - low), 1.1).T
    return float(np.diff(cost, append=1.1) @ (1.1 - np.minimum.accumulate(amount)))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("config")
    parser.add_argument("--against", choices=("downtime", "failures"), default="downtime")
    parser.add_argument("--seconds", type=float, default=30.0)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--resolution", type=float, default=0.002, help="of the cap, as a share of its range")
    options = parser.parse_args()
    problem = load_problem(options.config)
    if problem.objective.end_of_horizon != "free":
        parser.error("the config needs `end_of_horizon: free`")
    exact, step = exact_front(problem, options.against, options.resolution)
    if len(exact) < 2:
        parser.error("one plan is best on both axes, so there is no front to measure")
    low = exact.min(axis=0)
    high = exact.max(axis=0)
    volume, at_most = (hypervolume(exact - (0.0, slack), low, high) for slack in (0.0, step))
    print(f"Exact front: {len(exact)} points, hypervolume {volume:.4f}, or at most {at_most:.4f} between its steps.")
    for seed in range(options.seeds):
        front = trade_off(problem, options.against, Settings(time_limit=options.seconds, seed=seed))
        reached = hypervolume(np.array([point[:2] for point in front.points]), low, high)
        print(
            f"Seed {seed}: {len(front.points)} points in {front.seconds:.1f} s, at least {reached / at_most:.2%} of it."
        )


if __name__ == "__main__":
    main()
