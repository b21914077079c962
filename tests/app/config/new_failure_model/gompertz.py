"""The Gompertz life, whose failure rate grows exponentially with age."""

from typing import Literal

import numpy as np
from pydantic import Field

from maintplan.config.failure_models.keys import StatedFailure
from maintplan.models.curves import Curve, Floats, Formula
from maintplan.reading.fields import Positive


def cumulative(age: Floats, rate: float, growth: float) -> Floats:
    return rate / growth * np.expm1(growth * age)


class GompertzFailure(StatedFailure):
    """H = rate / growth × (exp(growth × age) − 1)."""

    model: Literal["gompertz"] = Field(description="A rate that grows exponentially with age.")
    rate: Positive = Field(description="Failures per unit of age, when new.")
    growth: Positive = Field(description="The growth of the rate's logarithm per unit of age.")

    def curve(self) -> Curve:
        return Formula(cumulative, (self.rate, self.growth))
