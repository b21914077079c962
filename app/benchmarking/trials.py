"""The runs that a benchmark is to make: each config by each method, with each time limit and seed."""

from collections.abc import Mapping, Sequence
from itertools import product

from maintplan.benchmarking.runs import PlannedRun, Run
from maintplan.config.project import Project
from maintplan.models.errors import Fault, InputError
from maintplan.output.wording import input_findings

Choices = Mapping[str, Sequence[object]]  # the values to try for each setting; None leaves the config's own

DEFAULT_METHODS = ("auto", "ga", "milp", "due-date")
DEFAULT_SEEDS = (0, 1, 2)


def list_trials(projects: Mapping[str, Project], choices: Choices) -> list[PlannedRun]:
    """Combine the configs with every choice of settings.

    Args:
        projects: The loaded configs, by the names under which they are shown.
        choices: The values to try for each key of `solver`.

    Returns:
        Each run to make, once.

    Raises:
        InputError: With every setting that is wrong.
    """
    trials: dict[tuple[str, object], PlannedRun] = {}
    faults: list[Fault] = []
    for name, project in projects.items():
        for values in product(*choices.values()):
            try:
                settings = project.settings_with(dict(zip(choices, values, strict=True)))
            except InputError as error:
                faults.extend(error.faults)
            else:
                trials[name, settings] = PlannedRun(name, project.problem, settings)
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return list(trials.values())


def scheduler_of(trials: Sequence[PlannedRun]) -> str | None:
    """The Dask scheduler that makes the runs, if any config or flag names one."""
    return next((trial.settings.scheduler for trial in trials if trial.settings.scheduler), None)


def in_order_of(trials: Sequence[PlannedRun], runs: Sequence[Run]) -> list[Run]:
    """The runs in the order in which they were asked for, since a cluster ends them in any order."""
    places = {}
    for place, (config, _, settings) in enumerate(trials):
        places[config, str(settings.method), settings.time_limit, settings.seed] = place
    return sorted(runs, key=lambda run: places[run.config, run.method, run.time_limit, run.seed])


def findings_of(projects: Mapping[str, Project]) -> list[str]:
    """Each config's warnings and the tasks that it leaves out, for the benchmark's files."""
    return [
        f"{name}: {line}"
        for name, project in projects.items()
        for line in input_findings(project.problem, project.warnings)
    ]
