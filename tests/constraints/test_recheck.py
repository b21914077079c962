"""The quick verdict on one aircraft's changed work is the full checker's."""

import random

from maintplan.constraints.checker import check
from maintplan.constraints.recheck import CheckedPlan
from support.hand import random_plan
from support.tiny import mixed
from support.tiny_programmes import mixed_programme


def with_kinds(problem, plan, seed):
    rng = random.Random(seed)
    return [work._replace(visit=rng.choice((None, 0, len(problem.visits) - 1))) for work in plan]


def test_it_lists_the_same_violations():
    rules = set()
    for seed in range(200):
        problem = mixed(seed, 12) if seed % 2 else mixed_programme(seed, 12)
        before = with_kinds(problem, random_plan(problem, seed), seed)
        after = with_kinds(problem, random_plan(problem, seed + 1), seed)
        aircraft = seed % len(problem.aircraft)
        own = [work for work in after if problem.items[work.item].aircraft == aircraft]
        others = [work for work in before if problem.items[work.item].aircraft != aircraft]
        quick = CheckedPlan(problem, before).violations_with(aircraft, own)
        full = check(problem, own + others).violations
        assert sorted(found.message for found in quick) == sorted(found.message for found in full), seed
        rules |= {found.rule for found in full}
    assert rules >= {"interval", "capacity", "spares", "budget", "min_available", "min_days_between_starts", "pin"}
