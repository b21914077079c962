"""A constant failure rate."""

from typing import Literal

from pydantic import Field

from maintplan.config.failure_models.keys import StatedFailure
from maintplan.models.curves import Curve, Exponential
from maintplan.reading.fields import Ratio


class ExponentialFailure(StatedFailure):
    """H = rate × age."""

    model: Literal["exponential"] = Field(description="A rate that does not change with age.")
    rate: Ratio = Field(description="Failures per unit of age.")

    def curve(self) -> Curve:
        return Exponential(self.rate)
