"""What a worker process does for the API. Each task takes its `Supervisor` and the body of a request.

A task raises an `InputError` for a request that is wrong.
"""

import gzip
import json
import os
from dataclasses import replace

from maintplan.config.load import load_project
from maintplan.config.project import Project
from maintplan.desk.bundle import attached
from maintplan.optimizer.runtime import result
from maintplan.output.plan.run import run_files
from maintplan.output.plan.tables import schedule_table
from maintplan.results import Check
from maintplan.server.jobs.requests import CheckRequest, FitRequest, JobRequest
from maintplan.server.workers.supervisor import Supervisor


def accept(_: Supervisor, body: bytes, max_time_limit: float) -> tuple[float, list[str]]:
    """The job's time limit and warnings, if there is nothing wrong with it."""
    project, settings = _job(body)
    warnings = [warning.encode(errors="replace").decode() for warning in project.warnings]
    if settings.time_limit > max_time_limit:
        warnings.append(f"The time limit of {settings.time_limit:g} s was cut to the service's {max_time_limit:g} s.")
    return min(settings.time_limit, max_time_limit), warnings


def solve(supervisor: Supervisor, body: bytes, time_limit: float) -> tuple[result.Status, dict[str, bytes]]:
    """The plan's status, and its files, gzipped."""
    from maintplan.optimizer.solve import solve as search  # Workers that never search are spared the import.

    project, settings = _job(body)
    settings = replace(settings, time_limit=time_limit, workers=min(settings.workers, os.cpu_count() or 1))
    outcome = search(
        project.problem,
        settings,
        progress=supervisor.report_search,
        cancel=supervisor.cancelled,
    )
    supervisor.report_stage("writing", outcome.seconds, outcome.objective, outcome.lower_bound)
    files = run_files(project.with_fits_noted(outcome), project.warnings)
    rows = None
    if outcome.assessment:
        table = schedule_table(project.problem, outcome.assessment)
        rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows()]
    files["result.json"] = _json(json.loads(files["summary.json"]) | {"schedule": rows})
    return outcome.status, {
        name: gzip.compress(content.encode(errors="replace") if isinstance(content, str) else content, 3)
        for name, content in files.items()
    }


def check(_: Supervisor, body: bytes) -> bytes:
    """The checker's verdict on the request's schedule, as JSON."""
    request = CheckRequest.parse(body)
    project = load_project(request.document(), allow_paths=False)
    warnings = list(project.warnings)
    plan = project.schedule(attached(request.schedule, request.attachments()), warn=warnings.append)
    return _json(Check(project, plan, warnings).summary)


def fit(_: Supervisor, body: bytes) -> bytes:
    """The models fitted to the request's records, as JSON."""
    from maintplan.reliability import fit as fit_models

    request = FitRequest.parse(body)
    given = {key: getattr(request, key) for key in request.model_fields_set - {"files"}}
    fitted = fit_models(**attached(given, request.attachments()), allow_paths=False)
    return _json(fitted.to_dict() | {"saved": fitted.saved()})


def _job(body: bytes) -> tuple[Project, result.Settings]:
    request = JobRequest.parse(body)
    project = load_project(request.document(), allow_paths=False)
    return project, project.settings_with(request.solver)


def _json(value: object) -> bytes:
    return json.dumps(value, allow_nan=False, default=str).encode()
