"""The service put together."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, closing
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic.json_schema import models_json_schema
from starlette.exceptions import HTTPException

from maintplan.models.errors import Fault
from maintplan.server.answers import Error
from maintplan.server.desk import Desk
from maintplan.server.refusals import STATUS, Code, Refusal
from maintplan.server.requests import CheckRequest, FitRequest, JobRequest
from maintplan.server.routes import Service, router
from maintplan.server.runner import Runner
from maintplan.server.settings import ServiceSettings
from maintplan.server.store import Store

_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "2"}, 503: {"Retry-After": "2"}}


def create_app(settings: ServiceSettings) -> FastAPI:
    """Raises `InputError` if the store cannot be opened. Jobs run from the application's start to its end."""
    store = Store(settings.folder, settings.queue)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with closing(store), closing(Runner(store, settings)) as runner, closing(Desk(settings.max_memory)) as desk:
            app.state.service = Service(settings, store, runner, desk)
            yield

    app = FastAPI(
        title="maintplan",
        summary="Fleet maintenance planning: failure records in, a checked plan out.",
        version=version("maintplan"),
        lifespan=lifespan,
        redoc_url=None,
        redirect_slashes=False,
        exception_handlers={Refusal: _refused, RequestValidationError: _bad_parameters, HTTPException: _no_route},
    )
    app.include_router(router)
    _complete(app.openapi(), settings)
    return app


def _complete(spec: dict[str, Any], settings: ServiceSettings) -> None:
    """Add what FastAPI cannot see: the request bodies, and the token."""
    _, schemas = models_json_schema(
        [(model, "validation") for model in (JobRequest, CheckRequest, FitRequest)],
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


async def _bad_parameters(_: Request, error: RequestValidationError) -> Response:
    faults = tuple(Fault(str(detail["loc"][-1]), detail["msg"]) for detail in error.errors())
    return _response(Refusal("bad_input", str(faults[0]), faults))


async def _no_route(_: Request, error: HTTPException) -> Response:
    code: Code = "wrong_method" if error.status_code == 405 else "not_found"
    return _response(Refusal(code, "There is no such operation. /openapi.json lists them."), error.headers)
