"""The front of cost against downtime or expected failures."""

from collections.abc import Callable

from maintplan.constraints.problem import Problem
from maintplan.optimizer.analysis.front import Against, Front, thinned
from maintplan.optimizer.analysis.nsga import evolve_front
from maintplan.optimizer.analysis.price_sweep import sweep_prices
from maintplan.optimizer.local_search.warm_up import load_kernels
from maintplan.optimizer.runtime.result import Progress, Settings
from maintplan.optimizer.runtime.state import SearchState


def trade_off(
    problem: Problem,
    against: Against,
    settings: Settings,
    *,
    points: int = 100,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Front:
    """Find legal plans, none of which is beaten on both axes by any plan found.

    Components are searched by NSGA-II, and a maintenance programme by solving it at a few prices of the second axis.

    Args:
        problem: The problem.
        against: The second axis.
        settings: Gives the time limit, the seed and the workers. A run that is stopped by `generations` repeats.
        points: The most plans to keep.
        progress: Is told the cost of the cheapest plan so far.
        cancel: Once it returns true, the search ends with the front so far.

    Returns:
        The front, which has no point if no legal plan was found.
    """

    def tell(state: Progress) -> None:
        if progress:
            progress(state)

    load_kernels(lambda: tell(Progress(0.0, None, None, "compiling")))
    state = SearchState(settings.time_limit, progress, cancel)
    state.announce("building")
    search = sweep_prices if problem.is_programme else evolve_front
    found = search(problem, against, settings, state, lambda cost: tell(Progress(state.seconds, cost, None)))
    return Front(
        problem=problem,
        against=against,
        points=thinned(found, points),
        seconds=state.seconds,
        cancelled=state.cancelled,
    )
