"""The operations behind the page. They serve that page alone, and are no part of the versioned API.

Each one that reads or changes a plan names the scenario's `revision`, and is refused if that is no longer the latest.
"""

import json
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from maintplan.desk.bundle import examples
from maintplan.server.scenarios.requests import NameRequest, SearchRequest, StartsRequest
from maintplan.server.scenarios.service import ScenarioService
from maintplan.server.scenarios.store import StoredScenario

router = APIRouter(prefix="/desk", include_in_schema=False)


async def _scenarios(request: Request) -> ScenarioService:
    scenarios: ScenarioService = request.app.state.scenarios
    return scenarios


Scenarios = Annotated[ScenarioService, Depends(_scenarios)]


async def _current(scenarios: Scenarios, id: str, revision: int) -> StoredScenario:
    return await scenarios.get(id, revision)


Current = Annotated[StoredScenario, Depends(_current)]


def _json(value: object) -> Response:
    """FastAPI's own encoder is too slow for a timeline."""
    return Response(json.dumps(value), media_type="application/json", headers={"Cache-Control": "no-store"})


@router.get("/projects")
def list_projects(scenarios: Scenarios) -> Response:
    """The stored projects, and the examples."""
    scenarios.editor.submit("scenarios.tasks.start_up")
    return _json({"projects": scenarios.store.projects(), "examples": list(examples())})


@router.post("/projects")
async def open_project(scenarios: Scenarios, request: Request) -> Response:
    """Read and store a project. The answer names its first scenario."""
    async with scenarios.editor.admit(request) as body:
        project = await scenarios.editor.run("scenarios.tasks.open_request", body)
    return _json({"id": await run_in_threadpool(scenarios.store.add_project, *project)})


@router.delete("/projects/{id}", status_code=204)
def delete_project(scenarios: Scenarios, id: str) -> None:
    """Remove a project with its scenarios."""
    scenarios.store.delete_project(id)


@router.get("/scenarios/{id}")
async def get_scenario(scenarios: Scenarios, id: str) -> Response:
    """A scenario's timeline and verdict."""
    return _json(await scenarios.describe(await scenarios.get(id)))


@router.get("/scenarios/{id}/status")
def get_status(scenarios: Scenarios, id: str) -> Response:
    """A scenario's revision and the state of its search, for polling."""
    search = scenarios.searches.status(id)  # First, so that the revision is never older than a search that has ended.
    return _json({"search": search, "revision": scenarios.store.get(id).revision})


@router.delete("/scenarios/{id}", status_code=204)
def delete_scenario(scenarios: Scenarios, scenario: Current) -> None:
    """Remove a scenario."""
    scenarios.store.delete(scenario.id, scenario.revision)
    scenarios.searches.stop(scenario.id)


@router.post("/scenarios/{id}/edits")
async def edit(scenarios: Scenarios, scenario: Current, request: Request) -> Response:
    """Make an edit. The answer holds the checker's verdict, and the edit is on disk by then."""
    async with scenarios.editor.admit(request) as body:
        return _json(await scenarios.describe(await scenarios.edit(scenario, body)))


@router.post("/scenarios/{id}/history/{direction}")
async def travel(scenarios: Scenarios, scenario: Current, direction: Literal["undo", "redo"]) -> Response:
    """Undo or redo a step."""
    scenarios.searches.check_idle(scenario.id)
    moved = await run_in_threadpool(scenarios.store.travel, scenario.id, scenario.revision, back=direction == "undo")
    return _json(await scenarios.describe(moved))


@router.post("/scenarios/{id}/copy")
async def copy(scenarios: Scenarios, scenario: Current, request: Request) -> Response:
    """Start a new scenario from this one. The answer names it."""
    async with scenarios.editor.admit(request) as body:
        name = NameRequest.parse(body).name
    return _json({"id": await run_in_threadpool(scenarios.store.copy, scenario.id, scenario.revision, name)})


@router.post("/scenarios/{id}/rename", status_code=204)
async def rename(scenarios: Scenarios, scenario: Current, request: Request) -> None:
    """Rename a scenario."""
    async with scenarios.editor.admit(request) as body:
        name = NameRequest.parse(body).name
    scenarios.searches.check_idle(scenario.id)
    await run_in_threadpool(scenarios.store.rename, scenario.id, scenario.revision, name)


@router.get("/scenarios/{id}/visits/{visit}")
async def get_work_package(scenarios: Scenarios, scenario: Current, visit: Annotated[int, Path(ge=0)]) -> Response:
    """A visit's work package."""
    return _json(await scenarios.ask("work_package", scenario, visit))


@router.get("/scenarios/{id}/find")
async def find(scenarios: Scenarios, scenario: Current, text: Annotated[str, Query(max_length=200)]) -> Response:
    """The aircraft and visits that match some text."""
    return _json(await scenarios.ask("find", scenario, text))


@router.post("/scenarios/{id}/starts")
async def judge_starts(scenarios: Scenarios, scenario: Current, request: Request) -> Response:
    """The checker's verdict on other starts for a visit. It answers for as many as it can in a moment."""
    async with scenarios.editor.admit(request) as body:
        wanted = StartsRequest.parse(body)
    return _json(await scenarios.ask("starts", scenario, wanted.visit, wanted.periods))


@router.post("/scenarios/{id}/search")
async def start_search(scenarios: Scenarios, scenario: Current, request: Request) -> Response:
    """Start to plan or to replan."""
    async with scenarios.editor.admit(request) as body:
        scenarios.searches.start(scenario, SearchRequest.parse(body))
    return _json(scenarios.searches.status(scenario.id))


@router.post("/scenarios/{id}/stop", status_code=204)
def stop_search(scenarios: Scenarios, id: str) -> None:
    """Stop the search, and keep its best plan so far."""
    scenarios.searches.stop(id)


@router.get("/scenarios/{id}/files/{name}")
async def download(scenarios: Scenarios, scenario: Current, name: str) -> Response:
    """A file made from the scenario. Another worker makes it, so that edits need not wait."""
    content = await scenarios.ask("download", scenario, name, pool=scenarios.shared_pool)
    headers = {"Content-Disposition": "attachment", "Content-Security-Policy": "sandbox", "Cache-Control": "no-store"}
    return Response(content, media_type="application/octet-stream", headers=headers)


@router.post("/scenarios/{id}/roll")
async def roll(scenarios: Scenarios, scenario: Current, request: Request) -> Response:
    """Make a project of the problem as of a later day. The answer names its first scenario."""
    async with scenarios.editor.admit(request) as body:
        project = await scenarios.ask("roll", scenario, scenario.project.name, body)
    return _json({"id": await run_in_threadpool(scenarios.store.add_project, *project)})
