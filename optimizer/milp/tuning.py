"""The numbers that steer the exact method. None of them changes which plans are legal, or what a plan costs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ExactTuning:
    """How the exact model is sized, built and solved."""

    first_plan_seconds: float = 2.0  # to wait for a plan, whose cost rules out the dear visits
    poll_seconds: float = 0.02  # between looks at the solver's process
    sample: int = 100  # tasks, and as many components, from which a model's size is estimated

    # A reset is written into the row of each deadline that it meets, which suits cutting planes, unless a clock's runs
    # of rows are both long and many. Its resets then share subtotals.
    long_run: int = 30  # rows
    many_entries: int = 20_000

    core_nodes: int = 200  # of the search for a plan among the variables that the relaxation uses
    small_program: int = 30_000  # variables. Up to here the plan in hand is all but optimal, so heuristics are off.
    typical_cost: float = 100.0  # of a decision, in the unit of money that suits the solver's fixed tolerances
    token_cost: float = 1e-3  # of an action or a visit, beside an overload by one typical use
    writing_seconds: float = 2e-5  # for each entry of the matrix, to pass the model on to another solver

    # Pyomo and HiGHS together, at the root node
    bytes_at_rest: float = 3e8
    bytes_per_variable: int = 2400
    bytes_per_entry: int = 200
    last_gigabytes: float = 0.3  # With less free, the solver is stopped before the machine starts to swap or to kill.


TUNING = ExactTuning()
