"""The operations behind the page. They serve that page alone, and are no part of the versioned API.

Each one that reads or changes a plan names the scenario's `revision`, and is refused if that is no longer the latest.
"""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from maintplan.desk.answers import DuePage, ExportSurvey, Found, MendOffer, Package, StartVerdict
from maintplan.desk.bundle import examples
from maintplan.server.common.requests import REFUSALS, request_body
from maintplan.server.jobs.runner import JobRunner
from maintplan.server.scenarios import requests
from maintplan.server.scenarios.answers import Created, Projects, ScenarioView, SearchStatus, Status
from maintplan.server.scenarios.service import ScenarioService
from maintplan.server.scenarios.store import StoredScenario

REQUESTS = (
    requests.OpenRequest,
    requests.SurveyRequest,
    requests.ExportRequest,
    requests.EditRequest,
    requests.SearchRequest,
    requests.StartsRequest,
    requests.DueRequest,
    requests.NameRequest,
    requests.RollRequest,
)


async def _not_cached(response: Response) -> None:
    response.headers["Cache-Control"] = "no-store"


router = APIRouter(
    prefix="/desk",
    tags=["The planner's page (not versioned)"],
    responses=REFUSALS,
    dependencies=[Depends(_not_cached)],
    generate_unique_id_function=lambda route: f"desk_{route.name}",
)


async def _scenarios(request: Request) -> ScenarioService:
    scenarios: ScenarioService = request.app.state.scenarios
    return scenarios


async def _runner(request: Request) -> JobRunner:
    runner: JobRunner = request.app.state.service.runner
    return runner


Scenarios = Annotated[ScenarioService, Depends(_scenarios)]
Runner = Annotated[JobRunner, Depends(_runner)]


async def _current(scenarios: Scenarios, id: str, revision: int) -> StoredScenario:
    return await scenarios.get(id, revision)


async def _name(scenarios: Scenarios, request: Request) -> str:
    async with scenarios.editor.admit(request) as body:
        return requests.NameRequest.parse(body).name


Current = Annotated[StoredScenario, Depends(_current)]
NewName = Annotated[str, Depends(_name)]


@router.get("/projects")
def list_projects(scenarios: Scenarios) -> Projects:
    """The stored projects, and the examples."""
    scenarios.editor.submit("scenarios.tasks.start_up")
    return Projects(projects=scenarios.store.projects(), examples=list(examples()))


@router.post("/projects", openapi_extra=request_body("OpenRequest"))
async def open_project(scenarios: Scenarios, request: Request) -> Created:
    """Read and store a project."""
    async with scenarios.editor.admit(request) as body:
        project = await scenarios.editor.run("scenarios.tasks.open_request", body)
    return Created(id=await run_in_threadpool(scenarios.store.add_project, *project))


@router.post("/exports/survey", openapi_extra=request_body("SurveyRequest"))
async def survey_export(scenarios: Scenarios, request: Request) -> ExportSurvey:
    """Each column of an export with its role and a sample. Nothing is stored."""
    async with scenarios.editor.admit(request) as body:
        found: ExportSurvey = await scenarios.editor.run("scenarios.tasks.survey", body)
    return found


@router.post("/exports", openapi_extra=request_body("ExportRequest"))
async def open_export(scenarios: Scenarios, request: Request) -> Created:
    """Make and store a project that reads an export."""
    async with scenarios.editor.admit(request) as body:
        project = await scenarios.editor.run("scenarios.tasks.open_export", body)
    return Created(id=await run_in_threadpool(scenarios.store.add_project, *project))


@router.post("/projects/{id}/rename", status_code=204, openapi_extra=request_body("NameRequest"))
def rename_project(scenarios: Scenarios, id: str, name: NewName) -> None:
    """Rename a project."""
    scenarios.store.rename_project(id, name)


@router.delete("/projects/{id}", status_code=204)
def delete_project(scenarios: Scenarios, id: str) -> None:
    """Remove a project with its scenarios."""
    own = [each["id"] for project in scenarios.store.projects() if project["id"] == id for each in project["scenarios"]]
    scenarios.store.delete_project(id)
    for scenario_id in own:
        scenarios.searches.stop(scenario_id)


@router.get("/scenarios/{id}")
async def get_scenario(scenarios: Scenarios, runner: Runner, id: str) -> ScenarioView:
    """A scenario's timeline and verdict."""
    return await scenarios.describe(await scenarios.get(id), runner)


@router.get("/scenarios/{id}/status")
def get_status(scenarios: Scenarios, runner: Runner, id: str) -> Status:
    """A scenario's revision and the state of its search, for polling."""
    search = scenarios.searches.status(id, runner)  # First, so that the revision is never older than an ended search.
    return Status(search=search, revision=scenarios.store.revision(id))


@router.delete("/scenarios/{id}", status_code=204)
def delete_scenario(scenarios: Scenarios, scenario: Current) -> None:
    """Remove a scenario."""
    scenarios.store.delete(scenario.id, scenario.revision)
    scenarios.searches.stop(scenario.id)


@router.post("/scenarios/{id}/edits", openapi_extra=request_body("EditRequest"))
async def edit(scenarios: Scenarios, runner: Runner, scenario: Current, request: Request) -> ScenarioView:
    """Make an edit. The answer holds the checker's verdict, and the edit is on disk by then."""
    async with scenarios.editor.admit(request) as body:
        return await scenarios.describe(await scenarios.edit(scenario, body), runner)


@router.get("/scenarios/{id}/mend")
async def get_offer(scenarios: Scenarios, scenario: Current) -> MendOffer:
    """The nearest legal plan that keeps the edits. Nothing is changed."""
    return (await scenarios.offer(scenario))[0]


@router.post("/scenarios/{id}/mend")
async def take_offer(scenarios: Scenarios, runner: Runner, scenario: Current) -> ScenarioView:
    """Take the plan that was offered."""
    return await scenarios.describe(await scenarios.take_offer(scenario), runner)


@router.post("/scenarios/{id}/history/{direction}")
async def travel(
    scenarios: Scenarios, runner: Runner, scenario: Current, direction: Literal["undo", "redo"]
) -> ScenarioView:
    """Undo or redo a step."""
    await run_in_threadpool(scenarios.jobs.check_idle, scenario.id)
    moved = await run_in_threadpool(scenarios.store.travel, scenario.id, scenario.revision, back=direction == "undo")
    return await scenarios.describe(moved, runner)


@router.post("/scenarios/{id}/copy", openapi_extra=request_body("NameRequest"))
def copy(scenarios: Scenarios, scenario: Current, name: NewName) -> Created:
    """Start a new scenario from this one."""
    return Created(id=scenarios.store.copy(scenario.id, scenario.revision, name))


@router.post("/scenarios/{id}/rename", status_code=204, openapi_extra=request_body("NameRequest"))
def rename(scenarios: Scenarios, scenario: Current, name: NewName) -> None:
    """Rename a scenario."""
    scenarios.jobs.check_idle(scenario.id)
    scenarios.store.rename(scenario.id, scenario.revision, name)


@router.get("/scenarios/{id}/visits/{visit}")
async def get_work_package(scenarios: Scenarios, scenario: Current, visit: Annotated[int, Path(ge=0)]) -> Package:
    """A visit's work package."""
    package: Package = await scenarios.ask("work_package", scenario, visit)
    return package


@router.get("/scenarios/{id}/find")
async def find(scenarios: Scenarios, scenario: Current, text: Annotated[str, Query(max_length=200)]) -> Found:
    """The aircraft and visits that match some text."""
    found: Found = await scenarios.ask("find", scenario, text)
    return found


@router.post("/scenarios/{id}/due", openapi_extra=request_body("DueRequest"))
async def due_list(scenarios: Scenarios, scenario: Current, request: Request) -> DuePage:
    """The due list, filtered and sorted."""
    async with scenarios.editor.admit(request) as body:
        lines: DuePage = await scenarios.ask("due_list", scenario, body)
    return lines


@router.post("/scenarios/{id}/starts", openapi_extra=request_body("StartsRequest"))
async def judge_starts(scenarios: Scenarios, scenario: Current, request: Request) -> list[StartVerdict]:
    """The checker's verdict on other starts for a visit. It answers for as many as it can in a moment."""
    async with scenarios.editor.admit(request) as body:
        wanted = requests.StartsRequest.parse(body)
    verdicts: list[StartVerdict] = await scenarios.ask("starts", scenario, wanted.visit, wanted.periods)
    return verdicts


@router.post("/scenarios/{id}/search", openapi_extra=request_body("SearchRequest"))
async def start_search(
    scenarios: Scenarios, runner: Runner, scenario: Current, request: Request
) -> SearchStatus | None:
    """Start to plan, to replan or to compare. Once this has answered, the search outlives any crash."""
    async with scenarios.editor.admit(request) as body:
        await run_in_threadpool(scenarios.searches.start, scenario, requests.SearchRequest.parse(body))
    runner.wake()
    return await run_in_threadpool(scenarios.searches.status, scenario.id, runner)


@router.post("/scenarios/{id}/stop", status_code=204)
def stop_search(scenarios: Scenarios, id: str) -> None:
    """Stop the search, and keep its best plan so far."""
    scenarios.searches.stop(id)


@router.get("/scenarios/{id}/files/{name}", response_class=Response)
async def download(scenarios: Scenarios, scenario: Current, name: str) -> Response:
    """A file made from the scenario. Another worker makes it, so that edits need not wait."""
    content = await scenarios.ask("download", scenario, name, pool=scenarios.shared_pool)
    headers = {"Content-Disposition": "attachment", "Content-Security-Policy": "sandbox", "Cache-Control": "no-store"}
    return Response(content, media_type="application/octet-stream", headers=headers)


@router.post("/scenarios/{id}/roll", openapi_extra=request_body("RollRequest"))
async def roll(scenarios: Scenarios, scenario: Current, request: Request) -> Created:
    """Make a project of the problem as of a later day."""
    async with scenarios.editor.admit(request) as body:
        project = await scenarios.ask("roll", scenario, scenario.project.name, body)
    return Created(id=await run_in_threadpool(scenarios.store.add_project, *project))
