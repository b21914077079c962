"""The Weibull life, and the power-law process."""

from typing import Annotated, Literal

from pydantic import Field

from maintplan.config.failure_models.keys import StatedFailure
from maintplan.models.curves import Curve, Weibull
from maintplan.reading.fields import NUMBER, Positive


class WeibullFailure(StatedFailure):
    """H = (age / scale) ^ shape."""

    model: Literal["weibull"] = Field(description="A rate that rises or falls as a power of the age.")
    shape: Annotated[float, Field(gt=0, le=100), NUMBER] = Field(description="Above 1 the part wears out.")
    scale: Positive = Field(description="The age by which one failure is expected.")

    def curve(self) -> Curve:
        return Weibull(self.shape, self.scale)
