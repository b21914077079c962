import json

import pytest

from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from support.shared import shared

SMALL = ("fleet-small-1", "fleet-small-2", "fleet-small-3", "chalmers-100", "chalmers-125")
LARGE = ("fleet-medium", "fleet-large", "fleet-xlarge", "airline-2017", "programme-small", "programme-a350")
NETWORKS = ("programme-network",)


def reference(name):
    folder = shared(f"cases/{name}")
    project = load_project(folder / "plan.yaml")
    best = json.loads((folder / "reference.json").read_text())["best_known"]
    return project.problem, project.schedule(folder / "reference_schedule.csv"), best


@pytest.mark.parametrize("name", [*SMALL, *LARGE, *NETWORKS])
def test_reference_schedule_costs_its_best_known_value(name):
    problem, plan, best = reference(name)
    assessment = check(problem, plan)
    assert assessment.violations == ()
    assert assessment.objective == pytest.approx(best, rel=1e-8)


@pytest.mark.parametrize("name", SMALL)
def test_no_action_of_a_proven_optimum_can_be_dropped_for_nothing(name):
    problem, plan, best = reference(name)
    for dropped in range(len(plan)):
        assessment = check(problem, plan[:dropped] + plan[dropped + 1 :])
        assert not assessment.legal or assessment.objective > best
