"""One `solve` for every method: compile, make the baselines, search, and have the checker judge the plan."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

from deap import base

from maintplan.constraints.assessment import Assessment
from maintplan.constraints.checker import check
from maintplan.constraints.problem import Problem
from maintplan.constraints.problem.plan import Plan
from maintplan.models.errors import SolverError
from maintplan.optimizer.baselines.due_date import due_date_plan
from maintplan.optimizer.baselines.fixed_interval import fixed_interval_plan, has_wear
from maintplan.optimizer.bounds import BoundRequest, lower_bound
from maintplan.optimizer.compiler.fleet import compile_fleet
from maintplan.optimizer.compiler.model import OutOfTimeError
from maintplan.optimizer.ga.plain import refuse_if_too_many_genes
from maintplan.optimizer.kernels.model_arrays import Genes
from maintplan.optimizer.methods import Lanes
from maintplan.optimizer.milp.size import free_gigabytes, refuse_if_too_big, size_of
from maintplan.optimizer.runtime.executors import open_executor
from maintplan.optimizer.runtime.params import TimeParams
from maintplan.optimizer.runtime.result import OPTIMAL_GAP, Outcome, Progress, Settings, Status, relative_gap
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.search.genes import genes_of, plan_of
from maintplan.optimizer.search.local import LocalSearch
from maintplan.optimizer.warm_up import load_kernels

_TIME = TimeParams()
_BUILDS_TO_EXPLAIN = 3  # Explaining takes at least as long as building the model so many times.
_BOUND_ROUNDING = 1e-6


class _Baselines(NamedTuple):
    due_date_genes: Genes | None = None
    due_date: Assessment | None = None
    fixed_interval: Assessment | None = None


def solve(
    problem: Problem,
    settings: Settings,
    *,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    start: Plan | None = None,
    baselines: bool = True,
    toolbox: base.Toolbox | None = None,
) -> Outcome:
    """Search for the cheapest legal plan.

    The callbacks are called from any of the solve's threads, one call at a time.

    Args:
        problem: What to plan.
        settings: The method, the time limit and the other settings.
        progress: Is told of each stage, and of each better plan or bound.
        cancel: Is asked often whether to stop with the best plan so far.
        start: A plan to begin from. It need not be legal for this problem.
        baselines: Whether to report the baselines, which a plan's saving is measured against.
        toolbox: Operators that take the place of the genetic algorithm's own; see `Evolution`.

    Returns:
        The best plan, which has passed the checker; or else why there is none.

    Raises:
        InputError: The method cannot take this problem, or no Dask scheduler answers.
        SolverError: A solver failed, or gave an answer that the checker refuses.
    """
    is_plain = settings.method == "plain-ga"
    if is_plain:
        refuse_if_too_many_genes(problem)
    load_kernels(lambda: progress(Progress(0.0, None, None, "compiling")) if progress else None)
    if settings.target_gap is not None:
        settings = replace(settings, bound=True)
    state = SearchState(
        settings.time_limit, progress, cancel, target_gap=settings.target_gap, stall_limit=settings.stall_limit
    )

    state.announce("building")
    try:
        search = LocalSearch(
            compile_fleet(problem, lambda: state.cancel_requested() or state.seconds_left < -_TIME.grace)
        )
    except OutOfTimeError:
        notes = () if state.cancelled else ("The time ran out while the model was being built. Allow more time.",)
        return Outcome(problem, settings, "no_solution", state.seconds, notes=notes, cancelled=state.cancelled)
    build_seconds = state.seconds
    if settings.method == "milp":
        refuse_if_too_big(size_of(problem), free_gigabytes())
    if not is_plain and (1 - _TIME.patience) * state.seconds_left > _BUILDS_TO_EXPLAIN * build_seconds:
        state.patience = state.seconds + _TIME.patience * state.seconds_left
    state.reserve(_seconds_to_reserve(problem, search, settings))

    if start is None and problem.replan and problem.replan.previous:
        start = problem.replan.previous

    with open_executor(settings.scheduler, state) as executor:
        state.announce("searching")
        # The plain GA is there to show what its encoding can do, so it gets no plan from anyone else.
        with state.plans_ignored() if is_plain else nullcontext():
            if start is not None and settings.method != "due-date":
                _offer(search, state, genes_of(problem, start))
            made = _make_baselines(problem, search, state, settings, build_seconds, reported=baselines)
        lanes = Lanes(problem, search, executor, state, settings, toolbox)
        if not state.over():
            lanes.run()

    outcome = Outcome(
        problem=problem,
        settings=settings,
        status="infeasible" if state.bound == math.inf else "no_solution",
        seconds=state.seconds,
        baseline=made.due_date,
        fixed_interval_baseline=made.fixed_interval,
        resource_prices=lanes.resource_prices,
    )
    genes = made.due_date_genes if settings.method == "due-date" else state.genes
    if genes is None and is_plain and outcome.status == "no_solution":
        known = ", although the due-date plan is one" if made.due_date_genes is not None else ""
        state.notes.append(f"The plain GA found no legal plan{known}. Use the method auto to plan.")
    elif genes is None:
        outcome = _explained(outcome, state)
    else:
        state.announce("checking")
        checked = made.due_date if genes is made.due_date_genes else None
        outcome = _with_plan(outcome, checked or _judge(problem, plan_of(genes)), state)
    return replace(
        outcome,
        history=tuple(state.history),
        generations=tuple(state.generations),
        notes=tuple(state.notes),
        cancelled=state.cancelled,
    )


def _seconds_to_check(problem: Problem, search: LocalSearch) -> float:
    return _TIME.check_per_action * (len(problem.items) + search.model.size)


def _seconds_to_reserve(problem: Problem, search: LocalSearch, settings: Settings) -> float:
    """How much sooner to end the search, so that the command ends on time although its plan is large."""
    overtime = settings.time_limit / 10 + _TIME.overtime
    needed = _TIME.checks_to_read_and_write * _seconds_to_check(problem, search) - overtime
    return min(max(needed, 0.0), _TIME.most_reserved * settings.time_limit)


def _offer(search: LocalSearch, state: SearchState, genes: Genes, stop: Callable[[], bool] | None = None) -> None:
    """Cost a plan, mend it if it is illegal, and offer it."""
    plan = search.mended(genes, _TIME.mending_sweeps * search.sweep_work, stop or state.over)
    if plan and not plan.overloads:
        state.offer_plan(search.join(plan), plan.cost)


def _make_baselines(
    problem: Problem,
    search: LocalSearch,
    state: SearchState,
    settings: Settings,
    build_seconds: float,
    *,
    reported: bool,
) -> _Baselines:
    """The due-date plan is made even if it is not reported, where the search has no other plan to begin from."""
    alone = settings.method == "due-date"
    if not reported and state.genes is not None:
        return _Baselines()

    def deadline(part: float) -> float:
        # A run that is to repeat exactly must not depend on the speed of the machine.
        return math.inf if alone or settings.generations else state.seconds + part * state.seconds_left

    until = deadline(_TIME.due_date)
    previous = genes_of(problem, problem.replan.previous) if problem.replan else None
    work = _TIME.mending_sweeps * search.sweep_work
    genes = due_date_plan(search.model, previous, work, lambda: state.over() or state.seconds > until)
    if genes is None and state.genes is None and not state.over():
        # Where an item or an aircraft has no legal plan even by itself, the first rounds of the bound prove it.
        request = BoundRequest(_TIME.bound_before_milp * state.seconds_left, brief=True)
        lower_bound(problem, state, request, model=search.model.whole)
    if genes is None and alone and not state.over():
        genes = due_date_plan(search.model, previous, math.inf, state.over)
    if genes is not None:
        _offer(search, state, genes, lambda: False)
    if genes is None or not reported:
        return _Baselines(genes)
    if state.seconds > until:
        state.notes.append("The due-date plan was cut short, so the saving against it may be overstated.")
    if not alone and _seconds_to_check(problem, search) > max(_TIME.baseline_check * state.seconds_left, 1.0):
        state.notes.append("There was no time to check the due-date plan, so no saving against it is given.")
        return _Baselines(genes)
    with state.stall_clock_paused():
        due_date = _judge(problem, plan_of(genes))
        if state.over() or not any(item.failure for item in problem.items):
            return _Baselines(genes, due_date)
        if state.seconds + build_seconds > deadline(_TIME.fixed_interval):  # It needs a model of its own.
            state.notes.append("There was no time to plan by fixed intervals, so no saving against those is given.")
            return _Baselines(genes, due_date)
        if not has_wear(problem):
            return _Baselines(genes, due_date)
        until = deadline(_TIME.fixed_interval)
        fixed = fixed_interval_plan(problem, previous, work, lambda: state.over() or state.seconds > until)
        if fixed is None:
            state.notes.append("No legal plan was found that does each part at its own best fixed interval.")
            return _Baselines(genes, due_date)
        fixed_interval = _judge(problem, plan_of(fixed))
        if not alone and fixed_interval.objective < state.cost:
            _offer(search, state, fixed)
    return _Baselines(genes, due_date, fixed_interval)


def _judge(problem: Problem, plan: Plan) -> Assessment:
    assessment = check(problem, plan)
    if not assessment.legal:
        raise SolverError(f"The checker refused the solver's plan, which is a bug: {assessment.violations[0].message}")
    return assessment


def _with_plan(outcome: Outcome, assessment: Assessment, state: SearchState) -> Outcome:
    objective = assessment.objective
    if state.bound > objective * (1 + _BOUND_ROUNDING) + _BOUND_ROUNDING:
        raise SolverError(f"The bound {state.bound} is above a legal plan's cost, {objective}, which is a bug.")
    bound = None
    if outcome.settings.method in ("auto", "milp") or outcome.settings.bound:
        bound = min(max(state.bound, 0.0), objective)  # No cost is negative, so even the shortest run has a bound of 0.
    gap = relative_gap(objective, bound)
    status: Status = "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"
    return replace(outcome, status=status, plan=assessment.plan, assessment=assessment, lower_bound=bound)


def _explained(outcome: Outcome, state: SearchState) -> Outcome:
    """An outcome without a plan, with the reason why if there is time to find it."""
    if math.isfinite(state.bound):
        outcome = replace(outcome, lower_bound=state.bound)
    if state.cancelled:
        return outcome
    if state.seconds_left <= 0:
        state.notes.append("The time ran out before a legal plan was found. Allow more time.")
        return outcome
    from maintplan.optimizer.diagnosis import diagnose  # It is slow to import, and most solves never need it.

    state.announce("explaining")
    exact = outcome.settings.method in ("auto", "milp")
    diagnosis = diagnose(outcome.problem, state.seconds_left, exact=exact, cancel=state.cancel_requested)
    return replace(outcome, diagnosis=diagnosis, seconds=state.seconds)
