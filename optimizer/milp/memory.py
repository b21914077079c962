"""Whether an exact model of a given size fits in memory."""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

from maintplan.models.errors import Fault, InputError
from maintplan.optimizer.milp.tuning import TUNING

# For versions 1 and 2 of control groups: the file of the limit, that of the use, and the start of the names in
# `memory.stat` that count the groups below as well.
_GROUP_FILES = {
    "cgroup": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    "cgroup2": ("memory.max", "memory.current", ""),
}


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
        room += room_in_groups(Path("/proc/self"))
    return float(min(amount for amount in room if amount >= 0) / 1e9)


def room_in_groups(process: Path) -> list[int]:
    """The bytes left in each control group that limits a process, which is given by its folder in /proc."""
    room = []
    for folder, version in _groups(process):
        limit, use, prefix = _GROUP_FILES[version]
        with suppress(OSError, ValueError):  # A group without a limit has no such file, or says "max".
            left = int((folder / limit).read_text()) - int((folder / use).read_text())
            counts = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
            cached_files = sum(int(counts.get(f"{prefix}{age}_file", 0)) for age in ("active", "inactive"))
            room.append(max(0, left + cached_files))
    return room


@cache
def _groups(process: Path) -> list[tuple[Path, str]]:
    """The folder and the version of the process's own memory groups, and of all those above them."""
    found = []
    with suppress(OSError, ValueError):
        paths = {}
        for line in (process / "cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                paths["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
        for line in (process / "mountinfo").read_text().splitlines():
            mount, _, system = line.partition(" - ")
            root, mounted_at = mount.split()[3:5]
            version = system.split()[0]
            if version in paths and (version == "cgroup2" or "memory" in system.split()[-1].split(",")):
                # A container may see only its own part of the tree.
                own = paths[version].relative_to(root) if paths[version].is_relative_to(root) else PurePosixPath()
                found += [(Path(mounted_at, group), version) for group in (own, *own.parents)]
    return found
