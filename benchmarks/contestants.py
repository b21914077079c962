"""One run of peers.py, in a process of its own: a method of ours, or a peer that a user might write instead.

Each peer's clock covers building its model, but not importing its library. At the time limit the process reports its
best plan and is ended, whatever the peer is doing.
"""

import math
import os
import resource
import threading
import time

import numpy as np

from maintplan.benchmarking import process
from maintplan.optimizer.milp.data.reading import read_instance
from maintplan.optimizer.milp.model.formulation import Formulation
from maintplan.optimizer.milp.model.matrix import Matrix
from maintplan.optimizer.runtime.result import OPTIMAL_GAP, Progress

CP_SAT_WORKERS = 8  # its portfolio of searches needs so many, however few cores they share
CP_SAT_SCALE = 100_000  # for rows with fractions
CP_SAT_UNIT = 0.01  # of an amount that need not be whole, such as a visit's man-hours


class Scorecard:
    def __init__(self, link, seconds):
        self._link = link
        self._seconds = seconds
        self._lock = threading.RLock()
        self._plan = None
        self._cost = None
        self._bound = None
        self._history = []

    def start(self):
        self._began = time.monotonic()
        timer = threading.Timer(self._seconds, self.finish)
        timer.daemon = True
        timer.start()

    def offer_plan(self, plan, cost):
        with self._lock:
            if cost < (math.inf if self._plan is None else self._cost):
                self._plan = plan
                self._cost = cost
                self._history.append(Progress(time.monotonic() - self._began, cost, self._bound))

    def offer_bound(self, bound):
        if math.isfinite(bound):
            self._bound = bound

    def finish(self):
        with self._lock:
            status = "no_solution" if self._plan is None else "feasible"
            seconds = time.monotonic() - self._began
            history = tuple(self._history)
            self._link.report("answer", process.Answer(status, seconds, self._plan, self._bound, history, (), False))


def plain_model(problem, scorecard):
    """Binaries for actions and visits, and a flow or covering rows for each clock: no cuts, pruning or warm start."""
    scorecard.start()
    formulation = Formulation(read_instance(problem, only_useful=True), cuts=False)
    matrix = Matrix(formulation.model)
    program = matrix.program

    def offer(values):
        values = np.asarray(values, dtype=np.float64)
        plan = formulation.plan(matrix.reader(values))
        scorecard.offer_plan(plan, float(program.constant + program.cost @ values))

    return program.keeping(np.arange(len(program.cost))), offer


def cold_highs(problem, settings, scorecard):
    from maintplan.optimizer.milp.highs import load_highs

    program, offer = plain_model(problem, scorecard)
    highs = load_highs(program, settings.workers)
    highs.setOptionValue("random_seed", settings.seed)
    highs.cbMipImprovingSolution.subscribe(lambda event: offer(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(lambda event: scorecard.offer_bound(event.data_out.mip_dual_bound))
    highs.run()
    if highs.getSolution().value_valid:
        offer(highs.getSolution().col_value)
    scorecard.offer_bound(highs.getInfo().mip_dual_bound)


def cp_sat(problem, settings, scorecard):
    """The plain model with every variable whole, so that each flow is a path of Booleans."""
    from ortools.sat.python import cp_model

    program, offer = plain_model(problem, scorecard)
    model = cp_model.CpModel()
    has_fractions = program.matrix.copy()
    has_fractions.data = has_fractions.data % 1
    in_such_a_row = abs(program.matrix).T @ (has_fractions @ np.ones(len(program.cost))) > 0
    units = np.where(in_such_a_row & ~program.integer, CP_SAT_UNIT, 1.0)
    matrix = program.matrix.multiply(units).tocsr()
    most = np.ceil(np.minimum(program.upper, np.abs(matrix.data).sum()) / units).astype(int).tolist()
    variables = [model.new_bool_var("") if upper == 1 else model.new_int_var(0, upper, "") for upper in most]
    sides = np.column_stack((program.low, program.high))
    whole = not (matrix.data % 1).any() and not (sides[np.isfinite(sides)] % 1).any()
    scale = 1 if whole else CP_SAT_SCALE
    weights = np.rint(scale * matrix.data).astype(int).tolist()
    terms = [variables[column] for column in matrix.indices.tolist()]
    for row, (low, high) in enumerate(np.rint(np.clip(scale * sides, -(2**50), 2**50)).astype(int).tolist()):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        model.add_linear_constraint(cp_model.LinearExpr.weighted_sum(terms[span], weights[span]), low, high)
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, (units * program.cost).tolist()) + program.constant)

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            offer(units * list(self.response_proto.solution))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = CP_SAT_WORKERS
    solver.parameters.random_seed = settings.seed
    solver.parameters.relative_gap_limit = OPTIMAL_GAP
    # Rounded rows make another problem, whose bound says nothing of this one.
    solver.best_bound_callback = scorecard.offer_bound if whole else None
    if solver.solve(model, Reporter()) == cp_model.OPTIMAL and whole:
        scorecard.offer_bound(solver.best_objective_bound)


PEERS = {"cold-highs": cold_highs, "cp-sat": cp_sat}


def answer(link, problem, settings):
    resource.setrlimit(resource.RLIMIT_AS, (int(float(os.environ["CONTESTANT_GIGABYTES"]) * 1e9),) * 2)
    if settings.method not in PEERS:
        return process.answer(link, problem, settings)
    scorecard = Scorecard(link, settings.time_limit)
    PEERS[settings.method](problem, settings, scorecard)
    return scorecard.finish()
