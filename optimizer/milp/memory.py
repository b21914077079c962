"""Whether an exact model of a given size fits in memory."""

import sys
from pathlib import Path
from typing import NamedTuple

import psutil

from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.milp.tuning import TUNING


class Size(NamedTuple):
    """The size of an exact model."""

    variables: int
    entries: int  # the non-zeros of its matrix

    @property
    def gigabytes(self) -> float:
        """About how much memory it takes to build and to solve."""
        needed = TUNING.bytes_per_variable * self.variables + TUNING.bytes_per_entry * self.entries
        return (TUNING.bytes_at_rest + needed) / 1e9


class TooBigError(InputError):
    """The exact model would not fit in memory."""


def refuse_if_too_big(size: Size, gigabytes: float, how_sure: str = "about") -> None:
    """Refuse a model that needs more memory than is free.

    Args:
        size: The model's size.
        gigabytes: The memory that is free.
        how_sure: The words before the number of variables in the message.

    Raises:
        TooBigError: It would not fit.
    """
    if size.gigabytes > gigabytes:
        message = (
            f"the exact model would have {how_sure} {size.variables:,} variables and need {size.gigabytes:,.1f} GB "
            f"of memory, more than the {gigabytes:,.1f} GB that is free"
        )
        raise TooBigError(Fault("solver.method", message, "Use `auto`, which gives a plan and a bound at any size."))


def free_gigabytes() -> float:
    """The least of what the machine, a container and a limit on this process leave."""
    room = [psutil.virtual_memory().available]
    if sys.platform == "linux":
        room.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
        allowed = Path("/sys/fs/cgroup/memory.max")
        if allowed.exists() and allowed.read_text().strip().isdigit():
            room.append(int(allowed.read_text()) - psutil.Process().memory_info().rss)
    return float(min(amount for amount in room if amount >= 0) / 1e9)
