"""The service put together."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, closing
from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic.json_schema import models_json_schema
from starlette.exceptions import HTTPException

from maintplan.models.errors import Fault, InputError
from maintplan.server import pages
from maintplan.server.common.access import check_access
from maintplan.server.common.database import Database
from maintplan.server.common.refusals import STATUS, Error, Refusal, RefusalCode
from maintplan.server.common.settings import ServiceSettings
from maintplan.server.jobs import routes as job_routes
from maintplan.server.jobs.requests import CheckRequest, FitRequest, JobRequest
from maintplan.server.jobs.runner import JobRunner
from maintplan.server.jobs.store import JobStore
from maintplan.server.scenarios import routes as scenario_routes
from maintplan.server.scenarios.service import ScenarioService
from maintplan.server.workers.pool import TaskPool

_SHORT_TASK_WORKERS = 2
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "2"}, 503: {"Retry-After": "2"}}


def create_app(settings: ServiceSettings) -> FastAPI:
    """Put the service together.

    Args:
        settings: Its folder, its caps and its token.

    Returns:
        An ASGI application. Jobs run from its start to its end. Its `state.scenarios` is the `ScenarioService`.

    Raises:
        InputError: The store cannot be opened.
    """
    database = Database(settings.folder)
    store = JobStore(database, settings.queue)
    pool = TaskPool(_SHORT_TASK_WORKERS, settings.max_memory)
    scenarios = ScenarioService(store, settings, pool)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        runner = JobRunner(store, settings, scenarios.searches.errand)
        with closing(database), closing(pool), closing(scenarios), closing(runner):
            app.state.service = job_routes.Service(settings, store, runner, pool)
            yield

    app = FastAPI(
        title="maintplan",
        summary="Fleet maintenance planning: failure records in, a checked plan out.",
        version=version("maintplan"),
        lifespan=lifespan,
        docs_url=None,  # FastAPI's own page loads its scripts from the network.
        redoc_url=None,
        redirect_slashes=False,
        exception_handlers={
            Refusal: _refused,
            InputError: _bad_input,
            RequestValidationError: _bad_parameters,
            HTTPException: _no_route,
        },
    )
    app.state.scenarios = scenarios

    async def guard(request: Request) -> None:
        check_access(request.method, request.headers, settings.token)

    app.include_router(job_routes.router, dependencies=[Depends(guard)])
    app.include_router(scenario_routes.router, dependencies=[Depends(guard)])
    app.include_router(pages.router)
    _complete_description(app.openapi(), settings)
    return app


def _complete_description(spec: dict[str, Any], settings: ServiceSettings) -> None:
    """Add what FastAPI cannot see: the request bodies, and the token."""
    _, schemas = models_json_schema(
        [(model, "validation") for model in (JobRequest, CheckRequest, FitRequest, *scenario_routes.REQUESTS)],
        ref_template="#/components/schemas/{model}",
    )
    spec["components"]["schemas"] |= schemas["$defs"]
    if settings.token is not None:
        spec["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        spec["security"] = [{"token": []}]


def _response(refusal: Refusal, headers: Mapping[str, str] | None = None) -> Response:
    status = STATUS[refusal.code]
    return Response(Error.of(refusal).model_dump_json(), status, headers or _HEADERS.get(status), "application/json")


async def _refused(_: Request, refusal: Refusal) -> Response:
    return _response(refusal)


async def _bad_input(_: Request, error: InputError) -> Response:
    return _response(Refusal.of_bad_input(error))


async def _bad_parameters(_: Request, error: RequestValidationError) -> Response:
    faults = tuple(Fault(str(detail["loc"][-1]), detail["msg"]) for detail in error.errors())
    return _response(Refusal("bad_input", str(faults[0]), faults))


async def _no_route(_: Request, error: HTTPException) -> Response:
    code: RefusalCode = "wrong_method" if error.status_code == 405 else "not_found"
    return _response(Refusal(code, "There is no such operation. /openapi.json lists them."), error.headers)
