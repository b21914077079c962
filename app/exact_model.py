"""The exact model as a Pyomo model that a user can extend."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from maintplan.config.load import ConfigSource, load_project
from maintplan.config.project import Project
from maintplan.models.errors import Fault, InputError
from maintplan.results import Problem, Result

if TYPE_CHECKING:
    from maintplan.optimizer.milp.extended import ExtendedOutcome


class ExactResult(Result):
    """What an `ExactModel` found. Its plan has passed the checker, and `objective` is that of the config alone.

    `status`, `lower_bound` and `gap` hold for the model with your additions: no plan that keeps your constraints has an
    objective and added cost that together come to less than `lower_bound + added_cost`.
    """

    def __init__(self, project: Project, found: "ExtendedOutcome") -> None:
        super().__init__(project, found.outcome)
        self._added_cost = found.added_cost

    @property
    def added_cost(self) -> float | None:
        """What your own terms of the objective come to; None without a plan."""
        return self._added_cost


class ExactModel:
    """A problem as a mixed-integer model in Pyomo, to which you can add constraints and costs.

    Args:
        problem: What `load` returned, or a config as `load` takes it.
        only_due: Whether to leave out work that cannot lower the config's own objective, such as the tasks that do not
            fall due. That makes a programme's model many times smaller, but your additions cannot then call for it.

    Raises:
        InputError: The config is wrong, or the model would not fit in memory.

    Example:
        >>> exact = maintplan.ExactModel("plan.yaml")
        >>> model = exact.model
        >>> model.few_visits = pyomo.environ.Constraint(expr=sum(model.visit["AC01", :, :]) <= 3)
        >>> exact.solve(time_limit=60).schedule
    """

    def __init__(self, problem: Problem | ConfigSource, *, only_due: bool = False) -> None:
        from maintplan.optimizer.milp.extended import ExtendedModel

        self._project = problem._project if isinstance(problem, Problem) else load_project(problem)
        self._extended = ExtendedModel(self._project.problem, only_useful=only_due)

    @property
    def model(self) -> Any:
        """The Pyomo `ConcreteModel`. Add components to it as to any other.

        Its decisions are `do[aircraft, component, action, date]` and `visit[aircraft, kind, date]`, where a date is
        the `datetime.date` on which a period starts.
        """
        return self._extended.model

    def add_cost(self, cost: Any) -> None:
        """Add a term to the objective.

        Args:
            cost: A linear Pyomo expression, in the objective's units. A negative one is a reward.
        """
        self.model.objective.expr = self.model.objective.expr + cost

    def solve(
        self,
        *,
        time_limit: float | None = None,
        target_gap: float | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> ExactResult:
        """Solve the model as it now stands with HiGHS. You can change it and solve it again.

        Args:
            time_limit: In seconds. By default, that of the config's `solver` key.
            target_gap: A proven gap at which to stop, as a fraction. By default, that of the config's `solver` key.
            cancel: Once it returns true, the search ends with the best plan so far.

        Returns:
            The result. Finding no plan is no error: see its `status`. The model's variables hold the solution.

        Raises:
            InputError: A setting is wrong, the model is not linear, or a rule of the config was taken out of it and
                the solution breaks that rule.
            SolverError: HiGHS failed, as it does if the objective has no least value.
        """
        if cancel is not None and not callable(cancel):
            raise InputError(Fault("cancel", "a function is needed here", "Of an Event, pass `event.is_set`."))
        settings = self._project.settings_with({"method": "milp", "time_limit": time_limit, "target_gap": target_gap})
        return ExactResult(self._project, self._extended.solve(settings, cancel or (lambda: False)))

    def result(self) -> ExactResult:
        """Check the solution that another Pyomo solver has left in the model's variables.

        Returns:
            The result. Its status is "feasible" and it has no bound, since only that solver knows what it proved.

        Raises:
            InputError: The variables hold no solution of the model, or its plan breaks a rule of the config.
        """
        settings = self._project.settings_with({"method": "milp"})
        return ExactResult(self._project, self._extended.read_solution(settings))

    def __repr__(self) -> str:
        return f"<ExactModel of {self._project.problem!r}>"
