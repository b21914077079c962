"""What every method takes and gives."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.optimizer.runtime.ga_settings import Crossover, Generation, Mutation

Method = Literal["auto", "ga", "milp", "due-date", "plain-ga"]
Status = Literal["optimal", "feasible", "infeasible", "no_solution"]
Stage = Literal["compiling", "building", "searching", "checking", "explaining"]

OPTIMAL_GAP = 1e-4


@dataclass(frozen=True)
class Settings:
    """How to solve: the method, and when to stop."""

    method: Method = "auto"
    time_limit: float = 60.0  # seconds, for model building and solving
    seed: int = 0
    workers: int = 2
    generations: int | None = None  # stops `ga` after this many, and makes its run repeat exactly
    bound: bool = False  # whether `ga` and `due-date` also work out a lower bound
    milp_solver: str = "highs"  # or another solver that Pyomo knows
    scheduler: str | None = None  # the address of a Dask scheduler, which then does the searching
    target_gap: float | None = None  # stops the search once the proven gap is at most this share
    stall_limit: float | None = None  # stops it after this many seconds without a better plan
    population: int | None = None  # this and the rest are the GA's (docs/search.md); None leaves the choice to it
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    tournament_size: int | None = None
    crossover: Crossover | None = None
    mutation: Mutation | None = None


class Progress(NamedTuple):
    """How a solve stands.

    Attributes:
        seconds: The time since it began.
        objective: That of the best legal plan so far, or None.
        lower_bound: The best bound so far, or None.
        stage: `compiling`, `building`, `searching`, `checking` or `explaining`.
    """

    seconds: float
    objective: float | None
    lower_bound: float | None
    stage: Stage = "searching"


@dataclass(frozen=True)
class Diagnosis:
    """Why there is no legal plan."""

    clash: tuple[str, ...]  # a small set of rules and capacities that cannot all hold
    relief: tuple[str, ...]  # changes that together give a plan; empty if none was found
    relieved: Problem | None = None  # the problem with the relief applied


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solver's answer. Its plan has passed the checker, and the objective is the checker's."""

    problem: Problem
    settings: Settings
    status: Status
    seconds: float
    plan: Plan | None = None  # None unless the status is optimal or feasible
    assessment: Assessment | None = None
    lower_bound: float | None = None
    baseline: Assessment | None = None  # of the due-date plan, where that is legal
    history: tuple[Progress, ...] = ()  # each improvement of the plan or the bound
    # By resource name: the estimated worth of one more unit in each period, from the bound's prices.
    resource_prices: dict[str, tuple[float, ...]] = field(default_factory=dict)
    diagnosis: Diagnosis | None = None
    notes: tuple[str, ...] = ()  # what the user should know about the run
    cancelled: bool = False
    # Of the plan that does each part at its own best fixed interval, where parts wear and that plan is legal.
    fixed_interval_baseline: Assessment | None = None
    generations: tuple[Generation, ...] = ()  # the genetic algorithm's population after each generation

    @property
    def objective(self) -> float | None:
        return self.assessment.objective if self.assessment else None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """1 - bound / objective."""
    if objective is None or bound is None:
        return None
    return max(0.0, 1 - bound / objective) if objective > 1e-9 else 0.0
