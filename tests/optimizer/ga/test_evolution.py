"""The genetic algorithm's population, settings and record, and the plain one beside it."""

from dataclasses import replace

import numpy as np
import pytest
from deap import base, tools

from maintplan.config.load import load_problem
from maintplan.models.errors import InputError
from maintplan.optimizer.ga import evolution
from maintplan.optimizer.ga.population import Individual, mean_distance, survivors
from maintplan.optimizer.kernels.fleet_arrays import VISIT_ROW
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.search.plans import AircraftGenes, AircraftPlan, FleetPlan
from maintplan.optimizer.solve import solve
from support.brute import optimum
from support.fleets import weekly_fleet
from support.shared import ROOT
from support.tiny import tiny
from support.tiny_programmes import programme_optimum, tiny_programme

COUNTED = Settings("ga", time_limit=600, workers=1, generations=3)


@pytest.fixture(scope="module", params=["benchmarks/cases/fleet-small-2", "configs/programme"])
def problem(request):
    return load_problem(ROOT / request.param / "plan.yaml")


@pytest.fixture
def recipes(monkeypatch):
    """Every recipe that is followed."""
    followed = []
    breed = evolution.breed

    def spy(search, state, *, recipe):
        followed.append(recipe)
        return breed(search, state, recipe=recipe)

    monkeypatch.setattr(evolution, "breed", spy)
    return followed


def test_a_run_repeats_whatever_the_number_of_workers(problem):
    alone, together = (solve(problem, replace(COUNTED, workers=workers, generations=1)) for workers in (1, 3))
    assert alone.plan == together.plan
    assert [each.mean for each in alone.generations] == [each.mean for each in together.generations]


def test_the_record_has_each_generation_and_its_best_never_rises(problem):
    outcome = solve(problem, replace(COUNTED, population=4, generations=2))
    record = outcome.generations
    assert [(each.number, each.children) for each in record] == [(0, 4), (1, 8), (2, 12)]
    assert record[0].best >= record[1].best >= record[2].best == pytest.approx(outcome.objective)
    assert all(each.mean >= each.best and 0 <= each.diversity <= 1 for each in record)


@pytest.mark.parametrize(
    ("crossover", "mutation"), [("cheapest", "reheat"), ("uniform", "rebuild"), ("time", "reheat")]
)
def test_the_chosen_operators_make_every_child_that_has_parents(problem, recipes, crossover, mutation):
    chosen = {"crossover": crossover, "mutation": mutation, "crossover_rate": 1.0, "mutation_rate": 1.0}
    outcome = solve(problem, replace(COUNTED, generations=1, **chosen))
    children = [recipe for recipe in recipes[6:] if any(recipe.chromosome)]
    assert {bool(recipe.offers) for recipe in children} == {crossover == "cheapest"}
    assert {None in recipe.chromosome for recipe in children} == {mutation == "rebuild"}
    assert {recipe.effort.heat > 0.1 for recipe in children} == {mutation == "reheat"}
    assert outcome.assessment.legal


def test_rates_of_zero_switch_the_operators_off(recipes):
    solve(tiny(4, "weibull"), replace(COUNTED, crossover_rate=0.0, mutation_rate=0.0))
    assert {(bool(each.offers), each.effort.heat) for each in recipes[6:] if any(each.chromosome)} == {(False, 0.1)}


def test_a_user_registers_operators_of_their_own(problem, recipes):
    def forget_the_first(individual):
        individual[0] = None
        return (individual,)

    toolbox = base.Toolbox()
    toolbox.register("mate", tools.cxOnePoint)
    toolbox.register("mutate", forget_the_first)
    outcome = solve(problem, replace(COUNTED, generations=1, mutation_rate=1.0), toolbox=toolbox)
    assert outcome.assessment.legal
    assert {(each.chromosome[0], bool(each.offers)) for each in recipes[6:]} == {(None, False)}
    assert any(each.chromosome[1] for each in recipes[6:])


@pytest.mark.parametrize("mutate", [lambda genes: (genes[1:],), lambda genes: None, lambda genes: genes])
def test_an_operator_that_returns_no_child_is_named(mutate):
    toolbox = base.Toolbox()
    toolbox.register("mutate", mutate)
    with pytest.raises(InputError, match=r"`mutate` did not return.*one entry for each aircraft"):
        solve(weekly_fleet(aircraft=3), replace(COUNTED, generations=1, mutation_rate=1.0), toolbox=toolbox)


def member(cost, *visits):
    own = AircraftPlan(
        AircraftGenes(np.array([(start, 0, 0) for start in visits], VISIT_ROW), None, None), cost, np.zeros(0)
    )
    return Individual(FleetPlan((own,), cost, overloads=0))


def test_survival_drops_copies_and_prefers_a_different_plan_to_a_near_twin():
    alike = [member(100 + number, 1, 2, 3, 4, 5, 10 + number) for number in range(6)]
    different = member(107, 20, 21, 22)
    kept = survivors([different, *alike, member(100, 1, 2, 3, 4, 5, 10)], size=6, periods=30)
    assert [each.plan.cost for each in kept] == [100, 101, 102, 103, 104, 107]


def test_diversity_is_the_share_of_visits_that_two_plans_do_not_share():
    assert mean_distance([member(1, 1, 2, 3), member(2, 2, 3, 4)], periods=9) == pytest.approx(2 / 4)


@pytest.mark.parametrize(("make", "truth_of"), [(tiny, optimum), (tiny_programme, programme_optimum)])
def test_the_plain_ga_solves_a_tiny_problem_without_help(make, truth_of):
    problem = make(13)
    outcome = solve(problem, replace(COUNTED, method="plain-ga", generations=25))
    assert outcome.objective == pytest.approx(truth_of(problem).objective)
    assert outcome.generations[-1].best == pytest.approx(outcome.objective)
    assert outcome.generations[0].diversity > outcome.generations[-1].diversity
