"""The front of cost against downtime or expected failures."""

from collections.abc import Callable

from maintplan.constraints.problem import Problem
from maintplan.optimizer.analysis.front import Against, Front, thinned
from maintplan.optimizer.analysis.nsga import evolve_front
from maintplan.optimizer.runtime.result import Progress, Settings
from maintplan.optimizer.runtime.state import SearchState
from maintplan.optimizer.search.workspace import load_search_kernel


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

    load_search_kernel(lambda: tell(Progress(0.0, None, None, "compiling")))
    state = SearchState(settings.time_limit, progress, cancel)
    state.announce("building")
    found = evolve_front(problem, against, settings, state, lambda cost: tell(Progress(state.seconds, cost, None)))
    return Front(
        problem=problem,
        against=against,
        points=thinned(found, points),
        seconds=state.seconds,
        cancelled=state.cancelled,
    )
