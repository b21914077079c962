"""Joins the stored scenarios to the workers that check, mend, plan and write them."""

from collections import OrderedDict
from typing import Any, TypeVar

from fastapi.concurrency import run_in_threadpool

from maintplan.desk.answers import MendOffer, Overview
from maintplan.desk.bundle import ProjectBundle
from maintplan.desk.steps import ScenarioStep
from maintplan.server.common.refusals import Refusal
from maintplan.server.common.settings import ServiceSettings
from maintplan.server.jobs.runner import JobRunner
from maintplan.server.jobs.store import JobStore
from maintplan.server.scenarios.answers import ProjectHeading, ScenarioView
from maintplan.server.scenarios.searches import Searches
from maintplan.server.scenarios.store import ScenarioStore, StoredScenario
from maintplan.server.workers.pool import TaskPool

_Answer = TypeVar("_Answer")

_ANSWERS_KEPT = 32


class ScenarioService:
    """What the page's operations use. Every method raises a `Refusal` for what cannot be done.

    Args:
        jobs: The queue of searches. Scenarios are kept in its database.
        settings: The service's caps.
        shared_pool: The service's workers for slow tasks, such as writing a workbook.
    """

    def __init__(self, jobs: JobStore, settings: ServiceSettings, shared_pool: TaskPool) -> None:
        self.shared_pool = shared_pool
        self.jobs = jobs
        self.store = ScenarioStore(jobs.database)
        self.searches = Searches(self.store, jobs, settings)
        # Each has one worker, which so has the last step in memory. No verdict waits for a mend.
        self.editor = TaskPool(1, settings.max_memory)
        self._mender = TaskPool(1, settings.max_memory)
        self._mender_project: str | None = None
        self._overviews: OrderedDict[int, Overview] = OrderedDict()  # by step
        self._offers: OrderedDict[int, tuple[MendOffer, ScenarioStep | None]] = OrderedDict()

    def open_bundle(self, name: str, bundle: ProjectBundle) -> str:
        """The id of the scenario last worked on with these very files, or else of a new project of that name."""
        scenario_id = self.store.latest_scenario_of(bundle)
        if scenario_id is None:
            project = self.editor.submit("scenarios.tasks.open_bundle", name, bundle).result()
            scenario_id = self.store.add_project(*project)
        # It is checked now, so that the page shows it at once.
        scenario = self.store.get(scenario_id)
        overview = self.editor.submit("scenarios.tasks.overview", bundle, scenario.step).result()
        _remember(self._overviews, scenario, overview)
        return scenario_id

    async def get(self, scenario_id: str, revision: int | None = None) -> StoredScenario:
        """The scenario of that id. With a `revision`, only if it is still at that one."""
        return await run_in_threadpool(self.store.get, scenario_id, revision)

    async def ask(self, task: str, scenario: StoredScenario, *arguments: object, pool: TaskPool | None = None) -> Any:
        """The result of a function of `tasks` on a scenario's step, from the editor's worker or from another pool."""
        bundle = await run_in_threadpool(self.store.bundle, scenario.project.id)
        return await (pool or self.editor).run(f"scenarios.tasks.{task}", bundle, scenario.step, *arguments)

    async def edit(self, scenario: StoredScenario, body: bytes) -> StoredScenario:
        """Make and store the edit in a request's body. Gives the scenario as it then stands."""
        await run_in_threadpool(self.jobs.check_idle, scenario.id)
        step, overview = await self.ask("edit", scenario, body)
        edited = await run_in_threadpool(self.store.append, scenario.id, scenario.revision, step)
        _remember(self._overviews, edited, overview)
        return edited

    async def offer(self, scenario: StoredScenario) -> tuple[MendOffer, ScenarioStep | None]:
        """The mend of a scenario's plan, and the step to it."""
        found = self._offers.get(scenario.step_id) or await self.ask("offer", scenario, pool=self._mender)
        _remember(self._offers, scenario, found)
        return found

    async def take_offer(self, scenario: StoredScenario) -> StoredScenario:
        """Store the mend that was offered. Gives the scenario as it then stands."""
        await run_in_threadpool(self.jobs.check_idle, scenario.id)
        _, step = self._offers.get(scenario.step_id, (None, None))
        if step is None:
            raise Refusal("stale", "That plan is no longer on offer.")
        return await run_in_threadpool(self.store.append, scenario.id, scenario.revision, step)

    async def describe(self, scenario: StoredScenario, runner: JobRunner) -> ScenarioView:
        """All that the page needs to show a scenario."""
        overview = self._overviews.get(scenario.step_id) or await self.ask("overview", scenario)
        _remember(self._overviews, scenario, overview)
        project = scenario.project
        if scenario.step.plan is not None and self._mender_project != project.id:
            self._mender_project = project.id
            bundle = await run_in_threadpool(self.store.bundle, project.id)
            self._mender.submit("scenarios.tasks.prepare_to_mend", bundle, scenario.step)
        return {
            **overview,
            "id": scenario.id,
            "name": scenario.name,
            "project": ProjectHeading(id=project.id, name=project.name, notes=project.notes),
            "revision": scenario.revision,
            "step": scenario.step_id,
            "undo": scenario.undo,
            "redo": scenario.redo,
            "search": await run_in_threadpool(self.searches.status, scenario.id, runner),
        }

    def close(self) -> None:
        """End the workers."""
        self.editor.close()
        self._mender.close()


def _remember(answers: OrderedDict[int, _Answer], scenario: StoredScenario, answer: _Answer) -> None:
    answers[scenario.step_id] = answer
    answers.move_to_end(scenario.step_id)
    if len(answers) > _ANSWERS_KEPT:
        answers.popitem(last=False)
