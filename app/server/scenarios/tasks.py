"""What a worker process does for the page. A task raises an `InputError` for a request that is wrong."""

from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from maintplan.constraints.collector import collector_paused
from maintplan.desk import advance, comparing, downloads, exports, next_month, questions, searching, views
from maintplan.desk.answers import DuePage, ExportSurvey, Found, MendOffer, Origin, Overview, Package, StartVerdict
from maintplan.desk.bundle import ProjectBundle, examples
from maintplan.desk.cache import ScenarioCache
from maintplan.desk.scenario import Scenario
from maintplan.desk.starts import judge_starts
from maintplan.desk.steps import ScenarioStep
from maintplan.models.errors import Fault, InputError, did_you_mean
from maintplan.server.scenarios.requests import (
    DueRequest,
    EditRequest,
    ExportRequest,
    OpenRequest,
    RollRequest,
    SurveyRequest,
)
from maintplan.server.workers.supervisor import Supervisor

_cache = ScenarioCache()


class OpenedProject(NamedTuple):
    """A project that has been read without a fault, and is yet to be stored."""

    name: str
    bundle: ProjectBundle
    step: ScenarioStep
    notes: list[str]


def start_up(_: Supervisor) -> None:
    """Do nothing, so that the process has started by the time that it is needed."""


def prepare_to_mend(supervisor: Supervisor, bundle: ProjectBundle, step: ScenarioStep) -> None:
    """Read the project and load the search, so that the first mend is as quick as the others."""
    from maintplan.desk import mending  # The worker that checks edits is spared the import of the search.

    mending.prepare(_opened(bundle, step), lambda: supervisor.report_stage("compiling", 0, None, None))


@collector_paused()
def open_bundle(_: Supervisor, name: str, bundle: ProjectBundle) -> OpenedProject:
    """Read a project from files that are at hand."""
    step = advance.first_step(_cache, bundle).step
    unused = [file for file in bundle.unused_files() if not file.startswith(f"{downloads.FROZEN_FOLDER}/")]
    notes = [f"{file} is not named by {bundle.config}, and is not used." for file in unused]
    return OpenedProject(name, bundle, step, notes)


def open_request(supervisor: Supervisor, body: bytes) -> OpenedProject:
    """Read the project that an `OpenRequest` holds or names."""
    request = OpenRequest.parse(body)
    if request.example is None:
        config = request.config or ""
        if config.lower().endswith(".zip"):
            bundle = ProjectBundle.from_zip(request.attachment(config))
        else:
            bundle = ProjectBundle.of(config, {name: file.content for name, file in request.attachments().items()})
        return open_bundle(supervisor, request.name or PurePosixPath(config).name, bundle)
    known = examples()
    if request.example not in known:
        raise InputError(Fault("example", "there is no such example", did_you_mean(request.example, known)))
    return open_bundle(
        supervisor, f"Synthetic example: {request.example}", ProjectBundle.from_disk(known[request.example])
    )


def survey(_: Supervisor, body: bytes) -> ExportSurvey:
    """How the export of a `SurveyRequest` would be read."""
    request = SurveyRequest.parse(body)
    return exports.survey(request.attachment(request.export), request.reading)


def open_export(supervisor: Supervisor, body: bytes) -> OpenedProject:
    """Make and read the project of an `ExportRequest`."""
    request = ExportRequest.parse(body)
    bundle = exports.project_from(request.attachment(request.export), request.reading, request.forms)
    return open_bundle(supervisor, request.name, bundle)


@collector_paused()
def overview(_: Supervisor, bundle: ProjectBundle, step: ScenarioStep) -> Overview:
    """What the main screen shows of a step."""
    return views.overview(_opened(bundle, step))


@collector_paused()
def edit(_: Supervisor, bundle: ProjectBundle, step: ScenarioStep, body: bytes) -> tuple[ScenarioStep, Overview]:
    """The step after an `EditRequest`, and its overview."""
    request = EditRequest.parse(body)
    after = advance.apply_edit(_cache, _opened(bundle, step), request.edit)
    return after.step, views.overview(after)


@collector_paused()
def offer(_: Supervisor, bundle: ProjectBundle, step: ScenarioStep) -> tuple[MendOffer, ScenarioStep | None]:
    """The nearest legal plan that keeps the edits."""
    from maintplan.desk import mending

    return mending.offer(_cache, _opened(bundle, step))


@collector_paused()
def work_package(_: Supervisor, bundle: ProjectBundle, step: ScenarioStep, visit: int) -> Package:
    """One visit's work, with the reasons for it."""
    return questions.work_package(_opened(bundle, step), visit)


def find(_: Supervisor, bundle: ProjectBundle, step: ScenarioStep, text: str) -> Found:
    """The aircraft and the visits that match some text."""
    return questions.find(_opened(bundle, step), text)


@collector_paused()
def due_list(_: Supervisor, bundle: ProjectBundle, step: ScenarioStep, body: bytes) -> DuePage:
    """The lines that a `DueRequest` asks for."""
    return questions.due_list(_opened(bundle, step), DueRequest.parse(body))


@collector_paused()
def starts(
    _: Supervisor, bundle: ProjectBundle, step: ScenarioStep, visit: int, periods: Sequence[int]
) -> list[StartVerdict]:
    """The checker's verdict on starting a visit in the first few of those periods."""
    return judge_starts(_opened(bundle, step), visit, periods)


def search(
    supervisor: Supervisor, bundle: ProjectBundle, step: ScenarioStep, order: searching.SearchOrder
) -> searching.SearchReport:
    """Plan or replan from a step."""
    watch = searching.SearchWatch(supervisor.report_search, supervisor.cancelled)
    if order.mode == "replan":
        return searching.replan(_cache, _opened(bundle, step), order, watch)
    return searching.plan(_cache, _opened(bundle, step), order.seconds, watch)


def compare(
    supervisor: Supervisor,
    bundle: ProjectBundle,
    step: ScenarioStep,
    other: ScenarioStep,
    against: tuple[Origin, int],
    seconds: float,
) -> searching.SearchReport:
    """Search two steps alike."""
    watch = searching.SearchWatch(supervisor.report_search, supervisor.cancelled)
    return comparing.compare(_cache, _opened(bundle, step), _opened(bundle, other), against, seconds, watch)


def download(_: Supervisor, bundle: ProjectBundle, step: ScenarioStep, name: str) -> bytes:
    """The content of one of `downloads.NAMES`."""
    return downloads.make_file(_opened(bundle, step), name)


def roll(_: Supervisor, bundle: ProjectBundle, step: ScenarioStep, project_name: str, body: bytes) -> OpenedProject:
    """The project as of the later day of a `RollRequest`."""
    request = RollRequest.parse(body)
    files = (request.attachment(name) if name else None for name in (request.done, request.totals, request.export))
    rolled, notes = next_month.roll(_cache, _opened(bundle, step), request.to, next_month.Actuals(*files))
    return OpenedProject(
        f"{project_name.partition(', from ')[0]}, from {request.to}", rolled.bundle, rolled.step, notes
    )


def _opened(bundle: ProjectBundle, step: ScenarioStep) -> Scenario:
    return advance.opened(_cache, bundle, step)
