"""The weighted cost of letting a failure mode run, for the solvers' clocks and the end-of-horizon value."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.items import Item
from maintplan.constraints.timeline.predicted import Successor, predicted_renewals, successor_of
from maintplan.models.curves import Curve, Floats
from maintplan.models.exposure import expected_renewals, undetected_time


@dataclass(frozen=True)
class Wear:
    """One clock's share of a failure intensity, with the prices of its failures."""

    curve: Curve
    share: float
    behaviour: str
    failure_price: float
    undetected_price: float = 0.0
    successor: Successor = ()  # only where `curve` is a prediction, and failures renew the part

    def cost(self, span: ArrayLike, age: float = 0.0, unchecked: float = 0.0) -> Floats:
        """The cost of running for `span` from `age`, the last action having been `unchecked` before that."""
        spans = np.asarray(span, dtype=np.float64)
        cumulative = self.curve.cumulative
        if self.successor:
            before = predicted_renewals(self.curve, self.successor, age)
            return self.failure_price * (predicted_renewals(self.curve, self.successor, age + spans) - before)
        if self.behaviour == "renewal":
            return self.failure_price * expected_renewals(self.curve, self.share, age, spans)
        if self.behaviour == "minimal":
            return self.failure_price * self.share * (cumulative(age + spans) - cumulative(age))
        checked_at = max(0.0, age - unchecked)
        runs = np.append(spans, 0.0) + (age - checked_at)
        failed = -np.expm1(-self.share * (cumulative(checked_at + runs) - cumulative(checked_at)))
        undetected = undetected_time(self.curve, self.share, checked_at, runs)
        total = self.failure_price * failed + self.undetected_price * undetected
        return np.asarray(total[:-1] - total[-1]).reshape(spans.shape)


def wear_of(problem: Problem, item: Item, share: float, after: int | None = None) -> Wear:
    """The wear of a share of an item's intensity, after the given action."""
    failure = item.failure
    objective = problem.objective
    assert failure is not None
    price = objective.price(failure.cost, failure.ground_hours, problem.aircraft[item.aircraft])
    return Wear(
        curve=failure.curve_after(after),
        share=share,
        behaviour=failure.behaviour,
        failure_price=price + objective.reliability_weight,
        undetected_price=objective.downtime_weight * failure.undetected_cost,
    )


def predicted_wear(problem: Problem, item: Item) -> Wear:
    """The wear of an item's installed part under its prediction. Its ages are the usage since the first day."""
    failure = item.failure
    assert failure is not None
    assert failure.prediction is not None
    successor = successor_of(item) if failure.behaviour == "renewal" else ()
    return replace(wear_of(problem, item, 1.0), curve=failure.prediction, successor=successor)
