"""A negligible change to a problem changes its bound negligibly, whichever bounds it then suits."""

import random
from dataclasses import replace

import pytest

from maintplan.constraints.problem import Access, Skill
from maintplan.constraints.problem.calendar import Duration
from maintplan.optimizer.bounds import BoundRequest, lower_bound
from maintplan.optimizer.bounds.lagrangian import lagrangian_bound
from maintplan.optimizer.bounds.priced_model import can_price, priced_model
from maintplan.optimizer.runtime.state import SearchState
from support import tiny_networks
from support.brute import optimum
from support.fleets import weekly_fleet
from support.tiny import tiny

AMPLE = 600.0


def bound(problem):
    return lower_bound(problem, SearchState(AMPLE), BoundRequest(AMPLE, brief=True)).value


def with_one_action(problem, rng, **changes):
    items = list(problem.items)
    index = rng.randrange(len(items))
    lightest, *others = items[index].actions
    items[index] = replace(items[index], actions=(replace(lightest, **changes), *others))
    return replace(problem, items=tuple(items), skills=(Skill(""),))


def with_kinds(problem, **changes):
    return replace(problem, visits=tuple(replace(kind, **changes) for kind in problem.visits))


CHANGES = {
    "man_hours": lambda problem, rng: with_one_action(problem, rng, labour={0: 0.01}),
    "loose_cap": lambda problem, rng: with_kinds(with_one_action(problem, rng, labour={0: 0.01}), max_man_hours=1e3),
    "access": lambda problem, rng: replace(
        with_one_action(problem, rng, access=frozenset({0})), access=(Access("panel", 0.01),)
    ),
    "one_day": lambda problem, _: with_kinds(problem, duration=Duration((1,))),
    "twin_kind": lambda problem, rng: replace(
        with_one_action(problem, rng, visits=frozenset({1})),
        visits=(problem.visits[0], replace(problem.visits[0], name="twin", cost=problem.visits[0].cost + 0.01)),
    ),
    "season": lambda problem, _: replace(
        problem,
        aircraft=tuple(
            replace(each, monthly_downtime_cost=(each.downtime_cost_per_hour + 0.001,) * 12)
            for each in problem.aircraft
        ),
    ),
}


@pytest.mark.parametrize("seed", range(2))
def test_a_negligible_change_leaves_the_bound_as_it_was(seed):
    rng = random.Random(seed)
    problem = weekly_fleet(aircraft=2, seed=seed, periods=rng.randint(16, 24))
    before = bound(problem)
    for name, change in CHANGES.items():
        assert bound(change(problem, rng)) == pytest.approx(before, rel=0.005), name


@pytest.mark.parametrize("feature", [*tiny_networks.PART_FEATURES, "satisfies", "stations", "budgets"])
def test_pricing_the_items_is_valid_under_each_rule(feature):
    make = tiny_networks.tiny_parts if feature in tiny_networks.PART_FEATURES else tiny_networks.tiny_network
    problems = (make(seed, feature) for seed in range(50))
    problem = next(filter(can_price, problems))
    truth = tiny_networks.true_optimum(problem)
    found = lagrangian_bound(priced_model(problem), None, seconds=AMPLE, rounds=60, branches=10)
    assert truth is None or found.value <= truth.objective + 1e-7


def test_work_that_needs_a_dear_kind_of_visit_pays_for_all_of_it():
    for seed in range(3):
        problem = tiny(seed, shapes=((5, ((0, 1), (0, 1), (0, 1))),))
        problem = replace(problem, visits=(*problem.visits, replace(problem.visits[0], name="dear", cost=5000)))
        needy = replace(problem.items[-1], actions=(replace(problem.items[-1].actions[0], visits=frozenset({1})),))
        problem = replace(problem, items=(*problem.items[:-1], needy))
        found = lagrangian_bound(priced_model(problem), None, seconds=AMPLE, rounds=200, branches=20)
        assert 0.98 * optimum(problem).objective < found.value <= optimum(problem).objective
