"""The time and the means that a step of a diagnosis may use."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

MOST_EXACT_VARIABLES = 60_000  # A larger MILP seldom gives an answer in the time that a diagnosis has.


@dataclass
class TimeAllowance:
    """A deadline, which can be shared out among smaller steps."""

    deadline: float  # on the monotonic clock
    exact: bool  # whether the MILP may be used
    cancel: Callable[[], bool] | None

    @property
    def seconds_left(self) -> float:
        """The time until the deadline; 0 once the user has asked to stop."""
        return 0.0 if self.cancel and self.cancel() else self.deadline - time.monotonic()

    def over(self) -> bool:
        """Whether the time is up."""
        return self.seconds_left <= 0

    def share(self, fraction: float) -> Self:
        """An allowance of this fraction of the time that is left."""
        return replace(self, deadline=time.monotonic() + fraction * self.seconds_left)
