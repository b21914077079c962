"""The child process that runs the solver. It reads pickled requests, writes pickled replies, and ends with its input.

A solver may overrun its time limit, ignore Ctrl-C and print. Here it can simply be killed, and its output goes nowhere.
"""

import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from types import ModuleType
from typing import IO, Any

import highspy
import numpy as np
import psutil

from maintplan.optimizer.milp.program import Indices, Program, Reals

Reply = Callable[[str, Any], None]

_STATUS = highspy.HighsModelStatus
_NO_PLAN = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_GAP = 1e-7  # the parent stops the search once it has its proof

# On a small model the plan in hand is all but optimal, so the time is better spent on the proof than on other plans.
_SMALL = 30_000  # variables
_PROVING = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


def load_highs(program: Program, threads: int) -> Any:
    highs = highspy.Highs()
    matrix = program.matrix
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    shape = matrix.shape[1], matrix.shape[0], matrix.nnz, highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize
    bounds = np.zeros_like(program.upper), program.upper, program.low, program.high
    entries = matrix.indptr, matrix.indices, matrix.data
    highs.passModel(*shape, program.constant, program.cost, *bounds, *entries, program.binary.astype(np.int32))
    return highs


def _finish(highs: Any) -> bool:
    """Run to the end. Returns whether there is a solution."""
    highs.run()
    status = highs.getModelStatus()
    if status not in (_STATUS.kOptimal, *_NO_PLAN):
        raise RuntimeError(highs.modelStatusToString(status))
    return status not in _NO_PLAN


def relax(reply: Reply, program: Program, threads: int) -> None:
    highs = load_highs(program, threads)
    highs.setOptionValue("solve_relaxation", True)
    reply("duals", np.array(highs.getSolution().row_dual) if _finish(highs) else None)


def search_by_highs(reply: Reply, program: Program, starts: "queue.SimpleQueue[Indices]", threads: int) -> None:
    highs = load_highs(program, threads)
    columns = np.arange(len(program.cost))
    binary = program.binary
    highs.setOptionValue("mip_rel_gap", _GAP)
    highs.setOptionValue("mip_abs_gap", 0.0)
    highs.setOptionValue("presolve", "off")  # after the pruning it finds little, and its restarts took most of the time
    best_bound = -np.inf
    discrete = np.flatnonzero(binary).astype(np.int32)

    def next_start() -> Reals:
        return np.isin(columns[discrete], starts.get()).astype(np.float64)

    def report_plan(values: Any) -> None:
        reply("plan", columns[np.asarray(values) > 0.5])

    def report_bound(event: Any) -> None:
        nonlocal best_bound
        if best_bound < event.data_out.mip_dual_bound < np.inf:
            best_bound = event.data_out.mip_dual_bound
            reply("bound", best_bound)

    def take_start(event: Any) -> None:
        if not starts.empty():
            event.data_in.setSolution(discrete, next_start())
            event.data_in.repairSolution()

    if not starts.empty():
        highs.setSolution(len(discrete), discrete, next_start())
        for name, value in _PROVING.items() if len(columns) <= _SMALL else ():
            highs.setOptionValue(name, value)
    highs.cbMipImprovingSolution.subscribe(lambda event: report_plan(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(report_bound)
    highs.cbMipUserSolution.subscribe(take_start)
    if not _finish(highs):
        reply("done", np.inf)
        return
    report_plan(highs.getSolution().col_value)
    reply("done", highs.getInfo().mip_dual_bound if len(discrete) else highs.getInfo().objective_function_value)


def find_solver(reply: Reply, name: str) -> None:
    from pyomo.environ import SolverFactory

    reply("found", name in SolverFactory and bool(SolverFactory(name).available(exception_flag=False)))


def search_by_name(
    reply: Reply, program: Program, starts: "queue.SimpleQueue[Indices]", name: str, seconds: float
) -> None:
    """Another solver tells nothing until it ends, so it is given a time limit of its own."""
    from pyomo.environ import SolverFactory, TerminationCondition

    from maintplan.optimizer.milp.pyomo_model import pyomo_model

    model = pyomo_model(program)
    solver = SolverFactory(name)
    options = {}
    if not starts.empty() and solver.warm_start_capable():
        ones = set(starts.get().tolist())
        options = {"warmstart": True}
        for column in np.flatnonzero(program.binary).tolist():
            model.x[column].value = int(column in ones)
    results = solver.solve(model, load_solutions=False, timelimit=max(1, int(min(seconds, 1e6))), **options)
    ending = results.solver.termination_condition
    if ending in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded):
        reply("done", np.inf)
        return
    if len(results.solution) and ending != TerminationCondition.intermediateNonInteger:
        model.solutions.load_from(results)
        reply("plan", np.flatnonzero([(variable.value or 0) > 0.5 for variable in model.x.values()]))
    # Solvers differ in whether an unfinished bound includes the constant, so only a finished one is trusted.
    finished = ending == TerminationCondition.optimal and results.problem.lower_bound is not None
    reply("done", min(results.problem.lower_bound, model.cost()) if finished else -np.inf)


def _listen(pipe: IO[bytes], requests: "queue.SimpleQueue[Any]", starts: "queue.SimpleQueue[Indices]") -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            request, details = pickle.load(pipe)
            if request == "start":
                starts.put(details["ones"])
            else:
                requests.put((request, details))
    for solver in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            solver.kill()
    os._exit(0)


def main() -> None:
    # The pipes move out of the way of libraries. On Windows, loading a native library inspects standard input, and
    # hangs while another thread is reading from it.
    incoming = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    lock = threading.Lock()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for unused in ("scipy.stats", "scipy.spatial"):  # Pyomo would spend a second on importing them
        sys.modules.setdefault(unused, ModuleType(unused))

    def reply(kind: str, content: Any) -> None:
        with lock:
            pickle.dump((kind, content), replies)
            replies.flush()

    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    starts: queue.SimpleQueue[Indices] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests, starts), daemon=True).start()
    jobs: dict[str, Callable[..., None]] = {
        "relax": relax,
        "find_solver": find_solver,
        "search_by_highs": lambda reply, **details: search_by_highs(reply, starts=starts, **details),
        "search_by_name": lambda reply, **details: search_by_name(reply, starts=starts, **details),
    }
    while True:
        request, details = requests.get()
        try:
            jobs[request](reply, **details)
        except Exception as error:
            reply("error", "it ran out of memory" if isinstance(error, MemoryError) else str(error) or repr(error))


if __name__ == "__main__":
    main()
