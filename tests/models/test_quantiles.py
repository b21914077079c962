"""The curve of a predicted remaining life, against closed forms."""

import math

import numpy as np
import pytest

from maintplan.models.curves import Quantiles, Weibull

LEVELS = (0.05, 0.5, 0.95)


def test_it_passes_through_each_quantile():
    chances = -np.expm1(-Quantiles(LEVELS, (40, 70, 120)).cumulative([0, 40, 70, 120]))
    assert chances == pytest.approx([0, *LEVELS])


@pytest.mark.parametrize("elapsed", [0, 30, 500])
def test_the_quantiles_of_a_weibull_give_that_weibull_between_and_beyond_them(elapsed):
    lives = tuple(100 * (-math.log1p(-level)) ** (1 / 2.5) for level in LEVELS)
    ages = np.array([0, 1, 50, 100, 1000])
    truth = Weibull(2.5, 100)
    expected = truth.cumulative(ages + elapsed) - truth.cumulative(elapsed)
    assert Quantiles(LEVELS, lives, elapsed).cumulative(ages) == pytest.approx(expected)


def test_a_part_far_past_close_quantiles_fails_at_once_and_nothing_overflows():
    values = Quantiles(LEVELS, (100, 100.1, 100.2), elapsed=5000).cumulative([0, 1, 1e6])
    assert values[0] == 0
    assert 40 < values[1] <= values[2] < math.inf
