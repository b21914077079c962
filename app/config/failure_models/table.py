"""A failure rate in steps of age."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from maintplan.config.failure_models.keys import StatedFailure
from maintplan.models.curves import Curve, Steps
from maintplan.reading.fields import Amounts


class TableFailure(StatedFailure):
    """A stepwise intensity, for predictions made elsewhere."""

    model: Literal["table"] = Field(description="A rate for each step of age.")
    from_age: Amounts = Field(description="The age at which each step starts, rising from 0.")
    rate: Amounts = Field(description="Failures per unit of age in each step.")

    @model_validator(mode="after")
    def _steps_line_up(self) -> Self:
        if len(self.from_age) != len(self.rate):
            raise ValueError(
                f"from_age has {len(self.from_age)} values and rate {len(self.rate)}. Give a rate for each"
            )
        if self.from_age[0] != 0 or any(later <= age for age, later in pairwise(self.from_age)):
            raise ValueError("from_age must start at 0 and rise")
        return self

    def curve(self) -> Curve:
        return Steps(self.from_age, self.rate)
