"""One `solve` for every method: compile, make the baseline, search, and have the checker judge the plan."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.constraints.timeline.assessment import Assessment
from maintplan.models.curves import Floats
from maintplan.models.errors import SolverError
from maintplan.optimizer.baselines.due_date import DueDatePlanner
from maintplan.optimizer.bound.lagrangian import lower_bound
from maintplan.optimizer.bound.pricing import load_pricing
from maintplan.optimizer.compiler.model import Model, OutOfTimeError, compile_problem
from maintplan.optimizer.kernels.layout import NONE, Genes
from maintplan.optimizer.local_search.warm_up import load_kernels
from maintplan.optimizer.local_search.workspace import NO_GENES, Workspace
from maintplan.optimizer.methods import Search
from maintplan.optimizer.milp.size import free_gigabytes, refuse_if_too_big, size_of
from maintplan.optimizer.runtime.executors import Crew, open_executor
from maintplan.optimizer.runtime.result import OPTIMAL_GAP, Outcome, Progress, Settings, Status, relative_gap
from maintplan.optimizer.runtime.state import SearchState

_BASELINE_SHARE = 0.5  # of the time, at most, under another method
_PATIENCE = 0.65  # of the time: with no plan by then, the rest goes to explaining why
_GRACE = 0.3  # seconds past the limit that building may take


def solve(
    problem: Problem,
    settings: Settings,
    *,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    start: Plan | None = None,
    baselines: bool = True,
) -> Outcome:
    """The callbacks are called from any of the solve's threads, one call at a time."""
    announce_compiling = cache(lambda: progress(Progress(0.0, None, None, "compiling")) if progress else None)
    load_kernels(announce_compiling)
    load_pricing(announce_compiling)
    if settings.target_gap is not None:
        settings = replace(settings, bound=True)
    ledger = SearchState(
        settings.time_limit, progress, cancel, target_gap=settings.target_gap, stall_limit=settings.stall_limit
    )
    ledger.announce("building")
    try:
        model = compile_problem(problem, lambda: ledger.over() and (ledger.cancelled or ledger.seconds_left < -_GRACE))
    except OutOfTimeError:
        notes = () if ledger.cancelled else ("The time ran out while the model was being built. Allow more time.",)
        return Outcome(problem, settings, "no_solution", ledger.seconds, notes=notes, cancelled=ledger.cancelled)
    if settings.method == "milp":
        refuse_if_too_big(size_of(model), free_gigabytes())
    if (1 - _PATIENCE) * ledger.seconds_left > 3 * ledger.seconds:  # explaining builds models of its own
        ledger.patience = ledger.seconds + _PATIENCE * ledger.seconds_left

    with open_executor(settings.workers, settings.scheduler) as executor:
        ledger.announce("searching")
        due_date = _due_date_plan(problem, model, ledger, settings)
        if start is not None and not ledger.over():
            _offer_start(model, ledger, start)
        seconds = ledger.seconds
        baseline = None if due_date is None or not baselines else _judge(problem, model.plan(due_date))
        search = Search(Crew(executor, model, ledger), settings)
        if not ledger.over():
            search.run()
            seconds = ledger.seconds

    found = Outcome(
        problem,
        settings,
        "infeasible" if ledger.bound == math.inf else "no_solution",
        seconds,
        baseline=baseline,
        resource_prices=_resource_prices(problem, model, search.prices),
    )
    if ledger.genes is None:
        found = _explained(found, ledger)
    else:
        ledger.announce("checking")
        plan = model.plan(ledger.genes)
        found = _with_plan(
            found, plan, baseline if baseline and ledger.genes is due_date else _judge(problem, plan), ledger
        )
    return replace(found, history=tuple(ledger.history), notes=tuple(ledger.notes), cancelled=ledger.cancelled)


def _due_date_plan(problem: Problem, model: Model, ledger: SearchState, settings: Settings) -> Genes | None:
    """Offers the baseline to the ledger. Where one item alone has no legal work, the search is called off."""
    alone = settings.method == "due-date"
    until = math.inf if alone or settings.generations else ledger.seconds + _BASELINE_SHARE * ledger.seconds_left
    planner = DueDatePlanner(model)
    if not planner.draft(model.genes(problem.replan.previous) if problem.replan else NO_GENES, ledger.over):
        lower_bound(model, ledger, seconds=ledger.seconds_left, rounds=1)
        ledger.halt()
        return None
    genes = planner.repair(lambda: ledger.over() or ledger.seconds > until, persistent=alone)
    if genes is not None:
        if ledger.seconds > until:
            ledger.notes.append("The due-date plan was cut short, so the saving against it may be overstated.")
        workspace = Workspace(model, 0)
        workspace.load(genes, range(model.fleet))
        ledger.offer_plan(genes, workspace.cost)
    return genes


def _offer_start(model: Model, ledger: SearchState, start: Plan) -> None:
    """Mend the plan that the caller gave, and offer it."""
    workspace = Workspace(model, 0)
    if workspace.load(model.genes(start), range(model.fleet)) == NONE and workspace.make_legal(1e7, ledger.over):
        ledger.offer_plan(workspace.genes(best=True), workspace.best_cost)


def _judge(problem: Problem, plan: Plan) -> Assessment:
    assessment = check(problem, plan)
    if not assessment.legal:
        raise SolverError(f"The checker refused the solver's plan, which is a bug: {assessment.violations[0].message}")
    return assessment


def _with_plan(found: Outcome, plan: Plan, assessment: Assessment, ledger: SearchState) -> Outcome:
    objective = assessment.objective
    if ledger.bound > objective * (1 + 1e-6) + 1e-6:
        raise SolverError(f"The bound {ledger.bound} is above a legal plan's cost, {objective}, which is a bug.")
    # No cost is negative, so 0 is the bound of a run too short to find a better one.
    bounded = found.settings.method in ("auto", "milp") or found.settings.bound
    bound = min(max(ledger.bound, 0.0), objective) if bounded else None
    gap = relative_gap(objective, bound)
    status: Status = "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"
    return replace(found, status=status, plan=plan, assessment=assessment, lower_bound=bound)


def _explained(found: Outcome, ledger: SearchState) -> Outcome:
    if math.isfinite(ledger.bound):
        found = replace(found, lower_bound=ledger.bound)
    if ledger.cancelled:
        return found
    if ledger.seconds_left <= 0:
        ledger.notes.append("The time ran out before a legal plan was found. Allow more time.")
        return found
    from maintplan.optimizer.diagnosis import diagnose

    ledger.announce("explaining")
    exact = found.settings.method in ("auto", "milp")
    diagnosis = diagnose(found.problem, ledger.seconds_left, exact=exact, cancel=ledger.cancel_requested)
    return replace(found, diagnosis=diagnosis, seconds=ledger.seconds)


def _resource_prices(problem: Problem, model: Model, prices: Floats | None) -> dict[str, tuple[float, ...]]:
    if prices is None:
        return {}
    return {
        problem.resources[group.subject].name: tuple(prices[group.first :][: len(group.periods)].tolist())
        for group in model.groups
        if group.rule == "capacity" and isinstance(group.subject, int)
    }
