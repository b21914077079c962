"""The replans against optima that can be seen by eye."""

import numpy as np
import pytest
from scipy import stats

from maintplan.constraints.problem import Resource
from maintplan.optimizer.analysis.what_if import what_if
from maintplan.optimizer.runtime.result import Settings
from maintplan.optimizer.solve import solve
from support.hand import fleet, interval, pump

SETTINGS = Settings(method="ga", generations=2, workers=1, time_limit=600)


def test_each_step_of_margin_costs_the_inspections_that_it_adds():
    """In 100 hours, a limit of 50.6 needs one inspection up to 1.2% more flying, then two. Ten times is too much."""
    outcome = solve(fleet(pump(interval(50.6))), SETTINGS)
    own, within, beyond, impossible = what_if(outcome, 600, margins=(0.01, 0.02, 9.0)).margins
    assert [step.extra_cost for step in (own, within, beyond, impossible)] == [0, 0, 10, None]
    assert own.chance_of_overflight == pytest.approx(stats.norm.sf(0.012 / 0.02), abs=0.02)
    assert beyond.chance_of_overflight == 0


@pytest.mark.parametrize(("second_limit", "saving"), [(50, 10), (60, 0)])
def test_one_more_bay_is_worth_only_what_a_replan_saves(second_limit, saving):
    """Two aircraft that both want day 5 cost an extra inspection in one bay. A bay can also be full for nothing."""
    items = [
        pump(interval(limit), aircraft=aircraft, inspect={"uses": {0: 1}}, replace={"uses": {0: 1}})
        for aircraft, limit in enumerate((50, second_limit))
    ]
    outcome = solve(fleet(*items, resources=(Resource("bay", np.ones(10)),)), SETTINGS)
    assert what_if(outcome, 600, margins=()).savings == {"bay": saving}
