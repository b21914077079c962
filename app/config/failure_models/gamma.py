"""The gamma life."""

from typing import Annotated, Literal

from pydantic import Field

from maintplan.config.failure_models.keys import StatedFailure
from maintplan.models.curves import Curve, Gamma
from maintplan.reading.fields import NUMBER, Positive


class GammaFailure(StatedFailure):
    """The life is gamma distributed, with the mean shape × scale."""

    model: Literal["gamma"] = Field(description="A rate that tends to 1 / scale with age.")
    shape: Annotated[float, Field(ge=0.02, le=1e4), NUMBER] = Field(description="Above 1 the rate rises with age.")
    scale: Positive = Field(description="The mean life over the shape.")

    def curve(self) -> Curve:
        return Gamma(self.shape, self.scale)
