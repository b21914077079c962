"""What all forms of a component's `failure` key have in common."""

from abc import abstractmethod
from typing import Literal

from pydantic import Field

from maintplan.models.curves import Curve
from maintplan.reading.fields import Amount, Name, Spec


class FailureKeys(Spec):
    """What every form says of a failure's cost and effect."""

    unit: Name | None = Field(
        None,
        description="The unit of age: any counter, or `days`. Default: that of the fitted data, else hours.",
    )
    cost: Amount = Field(0, description="The cost of one failure.")
    ground_hours: Amount = Field(0, description="Hours out of service for one failure.")
    behaviour: Literal["minimal", "renewal", "hidden"] | None = Field(
        None, description="Whether a failure leaves the age as it was (default), renews the part, or stays hidden."
    )
    undetected_cost: Amount | None = Field(
        None, description="The price per unit of age that a hidden failure stays. Default: the downtime cost."
    )


class StatedFailure(FailureKeys):
    """A model whose parameters stand in the config. A subclass gives its name as the one value of `model`."""

    @abstractmethod
    def curve(self) -> Curve:
        """The cumulative intensity H(age) at these parameters."""
