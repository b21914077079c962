"""Joins the stored scenarios to the workers that check, plan and write them."""

from collections import OrderedDict
from typing import Any

from fastapi.concurrency import run_in_threadpool

from maintplan.desk.bundle import Bundle
from maintplan.desk.steps import Json, Step
from maintplan.server.common.database import Database
from maintplan.server.common.settings import ServiceSettings
from maintplan.server.scenarios.searches import Searches
from maintplan.server.scenarios.store import ScenarioStore, StoredScenario
from maintplan.server.workers.pool import TaskPool

_OVERVIEWS_KEPT = 32


class ScenarioService:
    """What the page's operations use. Every method raises a `Refusal` for what cannot be done.

    Args:
        database: Where scenarios are kept.
        settings: The service's caps.
        shared_pool: The service's workers for slow tasks, such as writing a workbook.
    """

    def __init__(self, database: Database, settings: ServiceSettings, shared_pool: TaskPool) -> None:
        self.shared_pool = shared_pool
        self.store = ScenarioStore(database)
        self.searches = Searches(self.store, settings)
        self.editor = TaskPool(1, settings.max_memory)  # One worker, so that it has the last step in memory.
        self._overviews: OrderedDict[int, Json] = OrderedDict()  # by step

    def open_bundle(self, name: str, bundle: Bundle) -> str:
        """The id of the scenario last worked on with these very files, or else of a new project of that name."""
        scenario_id = self.store.latest_scenario_of(bundle)
        if scenario_id is None:
            project = self.editor.submit("scenarios.tasks.open_bundle", name, bundle).result()
            scenario_id = self.store.add_project(*project)
        # It is checked now, so that the page shows it at once.
        scenario = self.store.get(scenario_id)
        self._remember(scenario, self.editor.submit("scenarios.tasks.overview", bundle, scenario.step).result())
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
        self.searches.check_idle(scenario.id)
        step: Step
        step, overview = await self.ask("edit", scenario, body)
        edited = await run_in_threadpool(self.store.append, scenario.id, scenario.revision, step)
        self._remember(edited, overview)
        return edited

    async def describe(self, scenario: StoredScenario) -> Json:
        """All that the page needs to show a scenario."""
        overview = self._overviews.get(scenario.step_id) or await self.ask("overview", scenario)
        self._remember(scenario, overview)
        self.searches.prepare(scenario)
        return {
            "id": scenario.id,
            "name": scenario.name,
            "project": scenario.project._asdict(),
            "revision": scenario.revision,
            "undo": scenario.undo,
            "redo": scenario.redo,
            "search": self.searches.status(scenario.id),
            **overview,
        }

    def close(self) -> None:
        """End the workers."""
        self.editor.close()
        self.searches.close()

    def _remember(self, scenario: StoredScenario, overview: Json) -> None:
        self._overviews[scenario.step_id] = overview
        self._overviews.move_to_end(scenario.step_id)
        if len(self._overviews) > _OVERVIEWS_KEPT:
            self._overviews.popitem(last=False)
