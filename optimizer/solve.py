"""One `solve` for every method: compile, make the baseline, search, and have the checker judge the plan."""

import math
from collections.abc import Callable

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.checker import check
from maintplan.constraints.plan import Plan
from maintplan.constraints.problem import Problem
from maintplan.models.curves import Floats
from maintplan.models.errors import SolverError
from maintplan.optimizer.bound import lower_bound
from maintplan.optimizer.compiler.model import Model, compile_problem
from maintplan.optimizer.due_date import due_date_plan
from maintplan.optimizer.executors import Crew, open_executor
from maintplan.optimizer.kernels.layout import NONE
from maintplan.optimizer.ledger import Ledger
from maintplan.optimizer.methods import Search
from maintplan.optimizer.result import OPTIMAL_GAP, Outcome, Progress, Settings, Status, relative_gap
from maintplan.optimizer.warm_up import load_kernels
from maintplan.optimizer.workspace import NO_GENES, Workspace

_BASELINE_SHARE = 0.3  # of the time, at most, under another method
_PATIENCE = 1e5  # the baseline's work of repair, for each item and period


def solve(
    problem: Problem,
    settings: Settings,
    *,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Outcome:
    """The callbacks are called from any of the solve's threads, one call at a time."""
    load_kernels(lambda: progress(Progress(0.0, None, None, "compiling")) if progress else None)
    ledger = Ledger(settings.time_limit, progress, cancel)
    ledger.announce("building")
    model = compile_problem(problem)
    baseline = _baseline(problem, model, ledger, settings)
    ledger.announce("searching")
    with open_executor(settings.workers, settings.scheduler) as executor:
        search = Search(Crew(executor, model, ledger), settings)
        if not ledger.over():
            search.run()
    seconds = ledger.seconds

    plan, assessment = None, None
    if ledger.genes is not None:
        ledger.announce("checking")
        plan = model.plan(ledger.genes)
        assessment = baseline[1] if baseline and baseline[0] == plan else _judge(problem, plan)
    bound = _checked_bound(ledger, assessment)
    return Outcome(
        problem,
        settings,
        _status(ledger, assessment, bound),
        seconds,
        plan,
        assessment,
        bound,
        baseline[1] if baseline else None,
        tuple(ledger.history),
        _resource_prices(problem, model, search.prices),
        None,
        tuple(ledger.notes),
        ledger.cancelled,
    )


def _baseline(problem: Problem, model: Model, ledger: Ledger, settings: Settings) -> tuple[Plan, Assessment] | None:
    own = settings.method == "due-date"
    until = ledger.seconds + (1.0 if own else _BASELINE_SHARE) * ledger.seconds_left
    patience = _PATIENCE * len(model.origin) * model.periods * (10 if own else 1)
    genes = due_date_plan(model, lambda: ledger.over() or ledger.seconds > until, patience)
    if genes is None:
        if Workspace(model, 0).load(NO_GENES, range(model.fleet)) != NONE:
            lower_bound(model, ledger, seconds=ledger.seconds_left, rounds=1)
            ledger.halt()
        return None
    plan = model.plan(genes)
    assessment = _judge(problem, plan)
    ledger.offer_plan(genes, assessment.objective)
    return plan, assessment


def _judge(problem: Problem, plan: Plan) -> Assessment:
    assessment = check(problem, plan)
    if not assessment.legal:
        raise SolverError(f"The checker refused the solver's plan, which is a bug: {assessment.violations[0].message}")
    return assessment


def _checked_bound(ledger: Ledger, assessment: Assessment | None) -> float | None:
    if assessment is None:
        return ledger.bound if math.isfinite(ledger.bound) else None
    if ledger.bound > assessment.objective * (1 + 1e-6) + 1e-6:
        raise SolverError(f"The bound {ledger.bound} is above a legal plan's {assessment.objective}, which is a bug.")
    return min(ledger.bound, assessment.objective) if math.isfinite(ledger.bound) else None


def _status(ledger: Ledger, assessment: Assessment | None, bound: float | None) -> Status:
    if assessment is None:
        return "infeasible" if ledger.bound == math.inf else "no_solution"
    gap = relative_gap(assessment.objective, bound)
    return "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"


def _resource_prices(problem: Problem, model: Model, prices: Floats | None) -> dict[str, tuple[float, ...]]:
    if prices is None:
        return {}
    return {
        problem.resources[group.subject].name: tuple(prices[group.first :][: len(group.periods)].tolist())
        for group in model.groups
        if group.rule == "capacity" and isinstance(group.subject, int)
    }
