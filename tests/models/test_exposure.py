import math

import numpy as np
import pytest
from scipy import integrate, signal, special

from maintplan.models.curves import Exponential, Steps, Weibull
from maintplan.models.exposure import expected_renewals, undetected_time

STEPS = Steps((0.0, 500.0, 900.0), (1e-4, 2e-3, 5e-4))
CURVES = [Exponential(1e-3), STEPS, *(Weibull(shape, 1000.0) for shape in (0.3, 0.6, 1.5, 2.6, 8.0))]


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize(("age", "span"), [(0, 0.1), (0, 700), (1e-3, 700), (300, 5000), (2000, 900)])
def test_undetected_time_equals_adaptive_quadrature(curve, age, span):
    def failed(x):
        return -math.expm1(-0.7 * float(curve.cumulative(age + x) - curve.cumulative(age)))

    cuts = [cut for cut in (1e-3, 1, 30, 500 - age, 900 - age) if 0 < cut < span]
    truth = integrate.quad(failed, 0, span, points=cuts or None, epsabs=0, epsrel=1e-10, limit=500)[0]
    assert undetected_time(curve, 0.7, age, span) == pytest.approx(truth, rel=1e-7)


def series_renewals(shape, time):
    """The power series of Smith and Leadbetter, for scale 1."""
    moments = [special.gamma(k * shape + 1) / math.factorial(k) for k in range(int(min(60, 160 / shape)))]
    terms = [0.0]
    for k in range(1, len(moments)):
        terms.append(moments[k] - sum(moments[j] * terms[k - j] for j in range(1, k)))
    return -sum((-1) ** k * term * time ** (k * shape) / special.gamma(k * shape + 1) for k, term in enumerate(terms))


@pytest.mark.parametrize("shape", [0.3, 0.6, 1.5, 2.6, 5.0])
@pytest.mark.parametrize("time", [0.01, 0.4, 1.3])
def test_renewals_from_new_equal_the_power_series(shape, time):
    found = expected_renewals(Weibull(shape, 1000.0), 0.5, 0, 1000 * time)
    assert found == pytest.approx(series_renewals(shape, time * 0.5 ** (1 / shape)), rel=1e-5)


@pytest.mark.parametrize("shape", [0.5, 1.5, 4.0])
def test_renewals_reach_the_asymptote(shape):
    mean = special.gamma(1 + 1 / shape)
    square = special.gamma(1 + 2 / shape)
    for time in (500.0, 1e6):
        truth = time / mean + square / (2 * mean**2) - 1
        assert expected_renewals(Weibull(shape, 1.0), 1, 0, time) == pytest.approx(truth, rel=1e-5)


@pytest.mark.parametrize("curve", [STEPS, Steps((0.0, 400.0, 800.0), (0.0, 3e-3, 0.0)), Weibull(2.6, 1000.0)])
@pytest.mark.parametrize("age", [0, 350, 1200])
def test_renewals_equal_a_sum_of_convolutions(curve, age):
    edges = np.linspace(0, 3000, 30001)

    def masses(start):
        return -np.diff(np.exp(curve.cumulative(start) - curve.cumulative(start + np.append(0, edges + 0.05))))

    total = 0.0
    nth = masses(age)
    for _ in range(25):
        total += nth.sum() - nth[-1] / 2
        nth = signal.fftconvolve(nth, masses(0))[: len(edges)]
    assert expected_renewals(curve, 1, age, 3000) == pytest.approx(total, rel=2e-5, abs=1e-9)


def test_a_used_part_with_a_falling_rate_equals_quadrature():
    def later(x):
        return series_renewals(0.6, 1 - x) * 0.6 * (0.01 + x) ** -0.4 * math.exp(0.01**0.6 - (0.01 + x) ** 0.6)

    truth = -math.expm1(0.01**0.6 - 1.01**0.6) + integrate.quad(later, 0, 1, epsabs=1e-7)[0]
    assert expected_renewals(Weibull(0.6, 1.0), 1, 0.01, 1) == pytest.approx(truth, rel=1e-5)


@pytest.mark.parametrize("function", [expected_renewals, undetected_time])
@pytest.mark.parametrize("curve", [STEPS, Weibull(2.6, 1000.0), Exponential(0.0)])
def test_an_element_does_not_depend_on_its_neighbours(function, curve):
    ages = np.array([[0.0], [10.0], [4000.0]])
    spans = np.array([0.0, 3.0, 800.0, 1e5])
    together = function(curve, 0.4, ages, spans)
    alone = [[float(function(curve, 0.4, age, span)) for span in spans] for age in ages[:, 0]]
    np.testing.assert_allclose(together, alone, rtol=1e-13)
    assert not together[:, 0].any()
