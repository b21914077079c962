"""The lognormal life."""

from typing import Annotated, Literal

from pydantic import Field

from maintplan.config.failure_models.keys import StatedFailure
from maintplan.models.curves import Curve, Lognormal
from maintplan.reading.fields import NUMBER


class LognormalFailure(StatedFailure):
    """The natural logarithm of the life is normal."""

    model: Literal["lognormal"] = Field(description="A rate that rises to a peak, and then falls.")
    mu: Annotated[float, Field(ge=-35, le=35), NUMBER] = Field(description="The mean of the log life.")
    sigma: Annotated[float, Field(ge=0.01, le=20), NUMBER] = Field(description="The deviation of the log life.")

    def curve(self) -> Curve:
        return Lognormal(self.mu, self.sigma)
