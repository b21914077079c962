"""The operations of version 1."""

import gzip
import hashlib
import uuid
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import PurePath
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from maintplan.server.common.database import now
from maintplan.server.common.refusals import Refusal
from maintplan.server.common.requests import REFUSALS, request_body
from maintplan.server.common.settings import ServiceSettings
from maintplan.server.jobs.answers import Checked, Fitted, Health, Job, JobPage, JobResult, JobState
from maintplan.server.jobs.runner import JobRunner
from maintplan.server.jobs.store import Identity, JobStore
from maintplan.server.workers.pool import TaskPool

_VERSION = version("maintplan")
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".ics": "text/calendar",
    ".json": "application/json",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@dataclass(frozen=True)
class Service:
    """The parts that the operations use."""

    settings: ServiceSettings
    store: JobStore
    runner: JobRunner
    pool: TaskPool


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Served = Annotated[Service, Depends(_service)]
Key = Annotated[str, Header(max_length=200, description="Any text that is new for each job. It makes a retry safe.")]

router = APIRouter(
    prefix="/v1",
    responses=REFUSALS,
    generate_unique_id_function=lambda route: route.name,
)


@router.post(
    "/jobs",
    status_code=202,
    responses={200: {"model": Job, "description": "The job that this request made before"}},
    openapi_extra=request_body("JobRequest"),
)
async def submit_job(service: Served, request: Request, response: Response, idempotency_key: Key = "") -> Job:
    """Check a problem and queue it. Once this has answered, the job outlives any crash."""
    async with service.pool.admit(request) as body:
        identity = Identity(idempotency_key or None, hashlib.sha256(body).hexdigest())
        job = await run_in_threadpool(service.store.find_retried, identity)
        new_id = uuid.uuid4().hex
        if job is None:
            time_limit, warnings = await service.pool.run("jobs.tasks.accept", body, service.settings.max_time_limit)
            job = Job(id=new_id, state="queued", created=now(), time_limit=time_limit, warnings=warnings)
            job = await run_in_threadpool(service.store.add, job, identity, body)
            service.runner.wake()
    response.status_code = 202 if job.id == new_id else 200
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return service.runner.with_progress(job)


@router.get("/jobs")
def list_jobs(
    service: Served,
    state: JobState | None = None,
    before: Annotated[int | None, Query(ge=1, le=2**53, description="The `next` of the page before.")] = None,
    limit: Annotated[int, Query(ge=1, le=200)] = 50,
) -> JobPage:
    """List jobs, newest first. Jobs that arrive meanwhile do not shift the pages."""
    page = service.store.page(state, before, limit)
    return JobPage(jobs=list(map(service.runner.with_progress, page.jobs)), next=page.next)


@router.get("/jobs/{id}")
def get_job(service: Served, id: str) -> Job:
    """A job's state and progress."""
    return service.runner.with_progress(service.store.get(id))


@router.post("/jobs/{id}/cancel")
def cancel_job(service: Served, id: str) -> Job:
    """Stop a job. One that is searching keeps its best legal plan so far; one that is over stays as it is."""
    return service.runner.with_progress(service.store.cancel(id))


@router.delete("/jobs/{id}", status_code=204)
def delete_job(service: Served, id: str) -> None:
    """Remove a job that is over, with its files and its idempotency key."""
    service.store.delete(id)


@router.get("/jobs/{id}/result", response_model=JobResult)
def get_result(service: Served, request: Request, id: str) -> Response:
    """The summary and the schedule."""
    return get_file(service, request, id, "result.json")


@router.get("/jobs/{id}/report", response_class=Response, responses={200: {"content": {"text/html": {}}}})
def get_report(service: Served, request: Request, id: str) -> Response:
    """The report, as one HTML page."""
    return get_file(service, request, id, "report.html")


@router.get(
    "/jobs/{id}/files/{name}",
    response_class=Response,
    responses={200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}},
)
def get_file(service: Served, request: Request, id: str, name: str) -> Response:
    """One of the job's `files`, such as schedule.csv or plan.xlsx."""
    content = service.store.gzipped_file(id, name)
    # The sandbox keeps a report's scripts away from the service that it came from.
    headers = {"Vary": "Accept-Encoding", "Content-Security-Policy": "sandbox allow-scripts allow-modals"}
    if "gzip" in request.headers.get("accept-encoding", "").replace(" ", "").split(","):
        headers["Content-Encoding"] = "gzip"
    else:
        content = gzip.decompress(content)
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[PurePath(name).suffix])


@router.post("/check", response_model=Checked, openapi_extra=request_body("CheckRequest"))
async def check(service: Served, request: Request) -> Response:
    """Cost a schedule, and list every rule that it breaks."""
    return await _answer_from_worker(service.pool, request, "jobs.tasks.check")


@router.post("/fit", response_model=Fitted, openapi_extra=request_body("FitRequest"))
async def fit(service: Served, request: Request) -> Response:
    """Fit failure models to records."""
    return await _answer_from_worker(service.pool, request, "jobs.tasks.fit")


async def _answer_from_worker(pool: TaskPool, request: Request, task: str) -> Response:
    async with pool.admit(request) as body:
        return Response(await pool.run(task, body), media_type="application/json")


@router.get("/health")
def health(service: Served) -> Health:
    """The queue's length, or the reason why jobs cannot be stored."""
    service.store.database.check_space()
    if trouble := service.runner.trouble:
        raise Refusal("storage", trouble)
    return Health(version=_VERSION, queued=service.store.count("queued"), running=service.store.count("running"))
