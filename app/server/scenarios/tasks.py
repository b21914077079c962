"""What a worker process does for the page. A task raises an `InputError` for a request that is wrong."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import PurePosixPath
from typing import NamedTuple

from maintplan.constraints.collector import collector_paused
from maintplan.desk import advance, downloads, views
from maintplan.desk.bundle import Bundle, examples
from maintplan.desk.scenario import ScenarioCache
from maintplan.desk.steps import Json, Step
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.reading.formats.files import Attachment
from maintplan.server.scenarios.requests import EditRequest, OpenRequest, RollRequest
from maintplan.server.workers.supervisor import Supervisor

_cache = ScenarioCache()


class NewProject(NamedTuple):
    """A project that has been read without a fault, and is yet to be stored."""

    name: str
    bundle: Bundle
    step: Step
    notes: list[str]


def start_up(_: Supervisor) -> None:
    """Do nothing, so that the process has started by the time that it is needed."""


def prepare_to_search(_: Supervisor, bundle: Bundle, step: Step) -> None:
    """Read the project and load the solvers, so that a search starts at once."""
    _cache.scenario(bundle, step)
    import_module("maintplan.optimizer.solve")


@collector_paused()
def open_bundle(_: Supervisor, name: str, bundle: Bundle) -> NewProject:
    """Read a project from files that are at hand."""
    step = advance.first_step(_cache, bundle).step
    notes = [f"{file} is not named by {bundle.config}, and is not used." for file in bundle.unused_files()]
    return NewProject(name, bundle, step, notes)


def open_request(supervisor: Supervisor, body: bytes) -> NewProject:
    """Read the project that an `OpenRequest` holds or names."""
    request = OpenRequest.parse(body)
    if request.example is None:
        config = request.config or ""
        bundle = Bundle.of(config, {name: file.content for name, file in request.attachments().items()})
        return open_bundle(supervisor, PurePosixPath(config).name, bundle)
    known = examples()
    if request.example not in known:
        raise InputError(Fault("example", "there is no such example", did_you_mean(request.example, known)))
    return open_bundle(supervisor, f"Example: {request.example}", Bundle.from_disk(known[request.example]))


@collector_paused()
def overview(_: Supervisor, bundle: Bundle, step: Step) -> Json:
    """What the main screen shows of a step."""
    return views.overview(_cache.scenario(bundle, step))


@collector_paused()
def edit(_: Supervisor, bundle: Bundle, step: Step, body: bytes) -> tuple[Step, Json]:
    """The step after an `EditRequest`, and its overview."""
    request = EditRequest.parse(body)
    after = advance.apply_edit(_cache, _cache.scenario(bundle, step), request.edit)
    return after.step, views.overview(after)


@collector_paused()
def work_package(_: Supervisor, bundle: Bundle, step: Step, visit: int) -> Json:
    """One visit's work, with the reasons for it."""
    return views.work_package(_cache.scenario(bundle, step), visit)


def find(_: Supervisor, bundle: Bundle, step: Step, text: str) -> Json:
    """The aircraft and the visits that match some text."""
    return views.find(_cache.scenario(bundle, step), text)


@collector_paused()
def starts(_: Supervisor, bundle: Bundle, step: Step, visit: int, periods: Sequence[int]) -> list[Json]:
    """The checker's verdict on starting a visit in the first few of those periods."""
    return views.judge_starts(_cache.scenario(bundle, step), visit, periods)


def search(supervisor: Supervisor, bundle: Bundle, step: Step, order: advance.SearchOrder) -> advance.SearchReport:
    """Plan or replan from a step."""
    scenario = _cache.scenario(bundle, step)
    return advance.search(_cache, scenario, order, progress=supervisor.report_search, cancel=supervisor.cancelled)


def download(_: Supervisor, bundle: Bundle, step: Step, name: str) -> bytes:
    """The content of one of `downloads.NAMES`."""
    return downloads.make_file(_cache.scenario(bundle, step), name)


def roll(_: Supervisor, bundle: Bundle, step: Step, project_name: str, body: bytes) -> NewProject:
    """The project as of the later day of a `RollRequest`."""
    request = RollRequest.parse(body)
    files = request.attachments()

    def named(name: str | None) -> Attachment | None:
        if name is not None and name not in files:
            raise InputError(Fault("files", f"the file '{name}' is not part of the request"))
        return None if name is None else files[name]

    scenario = _cache.scenario(bundle, step)
    rolled, notes = downloads.roll(scenario, request.to, done=named(request.done), totals=named(request.totals))
    name = f"{project_name.partition(', from ')[0]}, from {request.to}"
    return NewProject(name, rolled, advance.first_step(_cache, rolled).step, notes)
