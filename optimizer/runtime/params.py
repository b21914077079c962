"""The base of the classes of tuning parameters, and those that share out the time of a solve."""

import math
from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Params:
    """Each field is a finite number that is not negative, or a tuple of such.

    Raises:
        ValueError: One is not.
    """

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if not all(0 <= each < math.inf for each in (value if isinstance(value, tuple) else (value,))):
                raise ValueError(f"{type(self).__name__}.{field.name} must be finite and not negative, but is {value}")


@dataclass(frozen=True)
class TimeParams(Params):
    """How a solve shares out its time. `SearchState.over` alone says when all of it ends."""

    # Parts of the time that is left, at most
    due_date: float = 0.25  # for the due-date baseline under another method
    fixed_interval: float = 0.1  # for the second baseline
    baseline_check: float = 0.3  # A baseline that would take longer than this to check is not reported.
    patience: float = 0.65  # With no plan by then, the rest goes to explaining why.
    head_start: float = 0.2  # for the search, before a proof is tried on the same worker
    first_plan: float = 0.5  # instead, while there is no plan
    bound: float = 0.9
    bound_alone: float = 0.3  # instead, where no other worker searches meanwhile
    bound_before_milp: float = 0.1
    refuting: float = 0.3  # for trying to prove that there is no plan

    # The entries of a MILP that has a fair chance of a proof, for each second that is left
    milp_entries: float = 4000
    milp_entries_if_near: float = 25_000  # Under a small gap, most of its arcs are dropped.
    near_gap: float = 0.005
    far_gap: float = 0.1  # Beyond it, a worker that the search can spare has little to lose by trying.

    # Seconds
    least_head_start: float = 0.4
    head_start_per_work: float = 3e-6  # more for each unit of the work of a sweep, of which a plan needs many
    check_per_action: float = 1e-5  # that the checker takes for each item, and for each action of the plan
    grace: float = 0.3  # past the limit, that building may take
    # A command may take a tenth of its limit and ten seconds more. Some of those go to starting up, and reading and
    # writing take about as long as a few checks. Where that is not enough, the search ends sooner.
    overtime: float = 7.0
    checks_to_read_and_write: float = 4.0
    most_reserved: float = 0.6  # of the limit

    # Sweeps of the local search
    mending_sweeps: float = 50  # for a given plan or a baseline that is not legal
    polishing_sweeps: float = 50  # for a plan that the bound drafts
    polishing_heat: float = 0.03
