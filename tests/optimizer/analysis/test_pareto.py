"""The front against that of every legal plan, and the command's files against the checker."""

import csv
import json
import random
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from maintplan.cli.group import main
from maintplan.constraints.checker import check
from maintplan.optimizer.analysis.front import priced
from maintplan.optimizer.analysis.pareto import trade_off
from maintplan.optimizer.runtime.result import Settings
from support.brute import legal_plans
from support.tiny import tiny

SHAPES = ((5, ((0, 1), (1, 1))),)
CONFIG = """
version: 1
horizon: {start: 2027-01-04, periods: 12, days_per_period: 7}
aircraft: [{id: A1, hours_per_day: 10, cycles_per_day: 4}]
status: new
visits: [{name: hangar, cost: 100}]
objective: {end_of_horizon: free}
components:
- id: pump
  failure: {model: weibull, shape: 3, scale: 500, cost: 200, ground_hours: 10}
  actions: [{name: replace, cost: 300, ground_hours: 0.1, restores: 1, limit: {days: 60}}]
"""


def settings(generations, **changes):
    return Settings(time_limit=600.0, generations=generations, **changes)


def hypervolume(points, reference):
    cost, amount = np.minimum(sorted(points), reference).T
    return np.diff(cost, append=reference[0]) @ (reference[1] - np.minimum.accumulate(amount))


def amount_of(assessment, against):
    return assessment.expected_failures if against == "failures" else sum(assessment.downtime_hours.values())


def exact_front(problem, against):
    front = []
    for point in sorted((f.objective, amount_of(f, against)) for _, f in legal_plans(priced(problem, against, 0.0))):
        if not front or point[1] < front[-1][1] - 1e-9:
            front.append(point)
    return np.array(front)


@pytest.mark.parametrize(("seed", "against", "end"), [(4, "failures", ()), (9, "downtime", ("value",))])
def test_the_front_is_within_one_percent_of_the_exact_one(seed, against, end):
    problem = tiny(seed, "weibull", "slots", *end, shapes=SHAPES)
    exact = exact_front(problem, against)
    front = trade_off(problem, against, settings(40))
    assert len(exact) >= 3, "the case must have a trade-off"
    reference = exact.max(axis=0) + 0.1 * np.ptp(exact, axis=0)
    share = hypervolume([point[:2] for point in front.points], reference) / hypervolume(exact.tolist(), reference)
    assert 0.99 <= share <= 1 + 1e-9
    for point in front.points:
        assessment = check(problem, point.plan)
        assert assessment.legal
        assert amount_of(assessment, against) == pytest.approx(point.amount)
    assert (np.diff([point[:2] for point in front.points], axis=0) * (1, -1) > 0).all()


def test_a_run_repeats_on_any_number_of_workers_and_leaves_global_random_state_alone():
    problem = tiny(3, "weibull", "value")
    state = random.getstate()
    one, other = (trade_off(problem, "failures", settings(2, workers=n), points=4) for n in (1, 2))
    assert [point[:3] for point in one.points] == [point[:3] for point in other.points]
    assert len(one.points) == 4
    assert random.getstate() == state


def test_an_impossible_problem_has_no_front():
    assert trade_off(replace(tiny(0), budget=0.0), "downtime", settings(2)).points == ()


def test_each_written_schedule_checks_to_its_row(tmp_path):
    config = tmp_path / "plan.yaml"
    out = tmp_path / "out"
    run = CliRunner().invoke
    config.write_text(CONFIG)
    out.mkdir()
    (out / "pareto-099.csv").write_text("of an earlier, longer front")
    result = run(main, ["pareto", str(config), "--generations", "2", "--points", "3", "--out", str(out)])
    assert result.exit_code == 0, result.output
    rows = list(csv.DictReader((out / "pareto.csv").read_text().splitlines()))
    assert len(rows) == 3
    assert [line.split()[0] for line in result.stdout.splitlines() if line.startswith("  ")] == ["Point", *"123"]
    assert len(list(out.iterdir())) == 5
    assert "Cost against downtime" in (out / "pareto.html").read_text(encoding="utf-8")
    for row in rows:
        checked = run(main, ["check", str(config), str(out / f"pareto-00{row['point']}.csv"), "--json"])
        summary = json.loads(checked.stdout)
        assert summary["legal"]
        assert summary["objective"] == pytest.approx(float(row["cost"]))
        assert summary["downtime_hours"]["total"] == pytest.approx(float(row["downtime_hours"]))
