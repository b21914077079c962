"""Seeded tiny problems with every kind of rule, against the checker."""

import json
import random

import numpy as np
import pytest

from maintplan.config.schedule import read_schedule
from maintplan.constraints.checker import check
from maintplan.constraints.problem.plan import Work
from maintplan.optimizer.runtime.result import Outcome, Settings
from maintplan.output.plan.intensity import intensities
from maintplan.output.plan.management import months_table
from maintplan.output.plan.run import run_files
from maintplan.output.plan.tables import schedule_table
from maintplan.writing.table import csv_bytes
from support import brute, tiny, tiny_networks


def any_plan(problem, rng):
    return [
        Work(period, index, rng.randrange(len(item.actions)))
        for index, item in enumerate(problem.items)
        for period in problem.aircraft[item.aircraft].work_periods(problem.horizon)
        if rng.random() < 0.3
    ]


def test_the_plotted_intensity_adds_up_to_the_checkers_expected_failures():
    compared = 0
    for seed in range(300):
        problem = tiny.mixed(seed)
        assessment = check(problem, any_plan(problem, random.Random(seed)))
        if any(found.rule in ("overlap", "working_day") for found in assessment.violations):
            continue
        items = [k for k, item in enumerate(problem.items) if item.failure and item.failure.behaviour == "minimal"]
        for index, rates in zip(items, intensities(problem, assessment, items), strict=True):
            item = problem.items[index]
            failures = np.dot(rates, problem.aircraft[item.aircraft].usage[item.failure.unit])
            assert failures == pytest.approx(assessment.item_failures[index]), seed
            compared += 1
    assert compared > 200


@pytest.mark.parametrize("feature", tiny.FEATURES)
def test_every_kind_of_rule_can_be_written(feature):
    problems = (tiny.tiny(seed, feature) for seed in range(20))
    problem, best = next((problem, best) for problem in problems if (best := brute.optimum(problem)))
    files = run_files(Outcome(problem, Settings(), "optimal", 1.0, best.plan, check(problem, best.plan)))
    assert len(files["schedule.csv"].splitlines()) == 1 + len(best.plan)
    assert ("changes.csv" in files) == (problem.replan is not None)


@pytest.mark.parametrize("make", [tiny_networks.mixed_network, tiny_networks.mixed_parts])
def test_the_months_add_up_to_the_checkers_totals_and_the_schedule_reads_back(make):
    written = 0
    for seed in range(25):
        problem = make(seed)
        assessment = check(problem, any_plan(problem, random.Random(seed)))
        if any(found.rule in ("overlap", "working_day") for found in assessment.violations):
            continue
        months = months_table(problem, assessment).columns
        weights = problem.objective
        planned = weights.cost_weight * sum(months["cost"]) + weights.downtime_weight * sum(months["downtime_cost"])
        assert planned == pytest.approx(assessment.parts["actions"] + assessment.parts["visits"], abs=1e-4), seed
        hours = assessment.downtime_hours
        assert sum(months["ground_hours"]) == pytest.approx(hours["actions"] + hours["visits"], abs=1e-4), seed
        schedule = {"text": csv_bytes(schedule_table(problem, assessment)).decode()}
        assert check(problem, read_schedule(schedule, problem)).objective == pytest.approx(assessment.objective), seed
        written += 1
    assert written > 5


@pytest.mark.parametrize("feature", tiny_networks.FEATURES)
def test_every_rule_of_a_network_can_be_written(feature):
    make = tiny_networks.tiny_parts if feature in tiny_networks.PART_FEATURES else tiny_networks.tiny_network
    problems = (make(seed, feature) for seed in range(20))
    problem, best = next((problem, best) for problem in problems if (best := tiny_networks.true_optimum(problem)))
    files = run_files(Outcome(problem, Settings(), "optimal", 1.0, best.plan, check(problem, best.plan)))
    assert json.loads(files["summary.json"])["objective"] == pytest.approx(best.objective)


def test_the_plotted_intensity_follows_predictions_and_counters():
    compared = 0
    for seed in range(20):
        problem = tiny_networks.tiny_parts(seed, "weibull", "prediction", "counter")
        assessment = check(problem, any_plan(problem, random.Random(seed)))
        items = [k for k, item in enumerate(problem.items) if item.failure and item.failure.behaviour == "minimal"]
        for index, rates in zip(items, intensities(problem, assessment, items), strict=True):
            item = problem.items[index]
            failures = np.dot(rates, problem.aircraft[item.aircraft].usage[item.failure.unit])
            assert failures == pytest.approx(assessment.item_failures[index]), seed
            compared += item.failure.prediction is not None
    assert compared > 5
