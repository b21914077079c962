"""Projects, their scenarios and each scenario's steps, in the service's database."""

import gzip
import itertools
import json
import sqlite3
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from maintplan.desk.answers import Origin
from maintplan.desk.bundle import ProjectBundle
from maintplan.desk.steps import ScenarioStep
from maintplan.server.common.database import Database, now
from maintplan.server.common.refusals import Refusal
from maintplan.server.scenarios.answers import ProjectLine

STEPS_KEPT = 100  # of each scenario, for undo
FIRST_SCENARIO = "Base"

_BUNDLES_KEPT = 4
_NO_SCENARIO = "There is no such scenario. It may have been deleted."


class StoredProject(NamedTuple):
    """A project's row."""

    id: str
    name: str
    notes: list[str]  # what the planner should know of how it was made


@dataclass(frozen=True)
class StoredScenario:
    """A scenario as it stands."""

    id: str
    name: str
    project: StoredProject
    revision: int  # rises with every edit, undo and redo
    step_id: int  # never used for another step
    step: ScenarioStep
    undo: str | None  # the label of the step that an undo would take back
    redo: str | None


class ScenarioStore:
    """Whatever a method has returned is on disk.

    Every method raises a `Refusal` for an unknown id or a faulty disk. One that takes a `revision` is refused unless
    that is the scenario's present one, so that no tab overwrites what it has not seen.

    Args:
        database: Where they are kept.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self.bundle = lru_cache(_BUNDLES_KEPT)(self._read_bundle)

    def projects(self) -> list[ProjectLine]:
        """Every project with the ids and names of its scenarios, the one last worked on first."""
        query = """
            SELECT projects.id, projects.name, scenarios.id, scenarios.name, changed
            FROM projects JOIN scenarios ON project = projects.id ORDER BY scenarios.rowid
        """
        with self._database.transaction() as db:
            rows = db.execute(query).fetchall()
        projects: dict[str, ProjectLine] = {}
        for project_id, project_name, scenario_id, name, changed in rows:
            blank = ProjectLine(id=project_id, name=project_name, changed="", latest=scenario_id, scenarios=[])
            project = projects.setdefault(project_id, blank)
            project["scenarios"].append({"id": scenario_id, "name": name})
            if changed > project["changed"]:
                project["changed"] = changed
                project["latest"] = scenario_id
        return sorted(projects.values(), key=lambda project: project["changed"], reverse=True)

    def latest_scenario_of(self, bundle: ProjectBundle) -> str | None:
        """The id of the scenario last worked on among the projects made from these very files, if there is one."""
        query = """
            SELECT scenarios.id FROM scenarios JOIN projects ON project = projects.id
            WHERE digest = ? ORDER BY changed DESC
        """
        with self._database.transaction() as db:
            row = db.execute(query, (bundle.digest,)).fetchone()
        return str(row[0]) if row else None

    def add_project(self, name: str, bundle: ProjectBundle, step: ScenarioStep, notes: Sequence[str]) -> str:
        """Store a project's files, with a first scenario that starts at `step`. Gives that scenario's id.

        A name that is taken gets a number.
        """
        self._database.check_space()
        project_id = uuid.uuid4().hex
        files = [(project_id, file, gzip.compress(content, 1)) for file, content in bundle.files.items()]
        with self._database.transaction(writing=True) as db:
            taken = {each for (each,) in db.execute("SELECT name FROM projects")}
            names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
            row = (
                project_id,
                next(each for each in names if each not in taken),
                bundle.config,
                bundle.digest,
                json.dumps(notes),
            )
            db.execute("INSERT INTO projects VALUES (?, ?, ?, ?, ?)", row)
            db.executemany("INSERT INTO project_files VALUES (?, ?, ?)", files)
            return _add_scenario(db, project_id, FIRST_SCENARIO, step)

    def rename_project(self, project_id: str, name: str) -> None:
        """Give a project a name that no other has."""
        with self._database.transaction(writing=True) as db:
            if db.execute("SELECT 1 FROM projects WHERE name = ? AND id != ?", (name, project_id)).fetchone():
                raise Refusal("conflict", "Another project has that name already. Choose another.")
            if not db.execute("UPDATE projects SET name = ? WHERE id = ?", (name, project_id)).rowcount:
                raise Refusal("not_found", "There is no such project.")

    def delete_project(self, project_id: str) -> None:
        """Remove a project with all its scenarios."""
        with self._database.transaction(writing=True) as db:
            if not db.execute("DELETE FROM projects WHERE id = ?", (project_id,)).rowcount:
                raise Refusal("not_found", "There is no such project.")

    def get(self, scenario_id: str, revision: int | None = None) -> StoredScenario:
        """The scenario of that id. With a `revision`, only if it is still at that one."""
        with self._database.transaction() as db:
            return _get(db, scenario_id, revision)

    def revision(self, scenario_id: str) -> int:
        """A scenario's revision, which is quicker to read than the scenario."""
        with self._database.transaction() as db:
            row = db.execute("SELECT revision FROM scenarios WHERE id = ?", (scenario_id,)).fetchone()
        if row is None:
            raise Refusal("not_found", _NO_SCENARIO)
        return int(row[0])

    def copy(self, scenario_id: str, revision: int, name: str) -> str:
        """Start a scenario of a new name where another one stands. Gives the new one's id."""
        with self._changing(scenario_id, revision) as (db, scenario):
            _check_name_is_free(db, scenario.project.id, name)
            origin = Origin(id=scenario.id, name=scenario.name)
            step = replace(scenario.step, label=f"Copied from {scenario.name}", origin=origin, comparison=None)
            step = replace(step, effect=None, was_searched=False, warnings=())
            return _add_scenario(db, scenario.project.id, name, step)

    def rename(self, scenario_id: str, revision: int, name: str) -> None:
        """Give a scenario a name that no other of its project has."""
        with self._changing(scenario_id, revision) as (db, scenario):
            if name != scenario.name:
                _check_name_is_free(db, scenario.project.id, name)
            db.execute("UPDATE scenarios SET name = ?, revision = revision + 1 WHERE id = ?", (name, scenario_id))

    def delete(self, scenario_id: str, revision: int) -> None:
        """Remove a scenario, unless it is its project's only one."""
        with self._changing(scenario_id, revision) as (db, scenario):
            db.execute("DELETE FROM scenarios WHERE id = ?", (scenario_id,))
            if not db.execute("SELECT 1 FROM scenarios WHERE project = ?", (scenario.project.id,)).fetchone():
                raise Refusal("conflict", "This is the project's only scenario. Delete the project instead.")

    def append(self, scenario_id: str, revision: int, step: ScenarioStep) -> StoredScenario:
        """Take a scenario one step on, in place of any steps that were undone. Gives it as it then stands."""
        with self._changing(scenario_id, revision) as (db, scenario):
            db.execute("DELETE FROM steps WHERE scenario = ? AND id > ?", (scenario_id, scenario.step_id))
            _go_to(db, scenario_id, _add_step(db, scenario_id, step))
            newest = "SELECT id FROM steps WHERE scenario = :scenario ORDER BY id DESC LIMIT :kept"
            query = f"DELETE FROM steps WHERE scenario = :scenario AND id NOT IN ({newest})"
            db.execute(query, {"scenario": scenario_id, "kept": STEPS_KEPT})
            return _get(db, scenario_id)

    def travel(self, scenario_id: str, revision: int, *, back: bool) -> StoredScenario:
        """Undo a step, or else redo one. Gives the scenario as it then stands."""
        with self._changing(scenario_id, revision) as (db, scenario):
            neighbour = _neighbour(db, scenario_id, scenario.step_id, back=back)
            if neighbour is None:
                raise Refusal("conflict", f"There is nothing to {'undo' if back else 'redo'}.")
            _go_to(db, scenario_id, neighbour[0])
            return _get(db, scenario_id)

    @contextmanager
    def _changing(self, scenario_id: str, revision: int) -> Iterator[tuple[sqlite3.Connection, StoredScenario]]:
        with self._database.transaction(writing=True) as db:
            yield db, _get(db, scenario_id, revision)

    def _read_bundle(self, project_id: str) -> ProjectBundle:
        with self._database.transaction() as db:
            row = db.execute("SELECT config, digest FROM projects WHERE id = ?", (project_id,)).fetchone()
            files = db.execute("SELECT name, gzipped FROM project_files WHERE project = ?", (project_id,)).fetchall()
        if row is None:
            raise Refusal("not_found", "There is no such project.")
        config, digest = row
        return ProjectBundle(config, {name: gzip.decompress(content) for name, content in files}, digest)


def _get(db: sqlite3.Connection, scenario_id: str, expected_revision: int | None = None) -> StoredScenario:
    query = """
        SELECT scenarios.name, revision, step, projects.id, projects.name, notes
        FROM scenarios JOIN projects ON project = projects.id WHERE scenarios.id = ?
    """
    row = db.execute(query, (scenario_id,)).fetchone()
    if row is None:
        raise Refusal("not_found", _NO_SCENARIO)
    name, revision, step_id, project_id, project_name, notes = row
    if expected_revision not in (None, revision):
        raise Refusal("stale", "The scenario was changed elsewhere, perhaps in another tab, so this was not done.")
    step = ScenarioStep.from_stored(*db.execute("SELECT details, plan FROM steps WHERE id = ?", (step_id,)).fetchone())
    following = _neighbour(db, scenario_id, step_id, back=False)
    return StoredScenario(
        id=scenario_id,
        name=name,
        project=StoredProject(project_id, project_name, json.loads(notes)),
        revision=revision,
        step_id=step_id,
        step=step,
        undo=step.label if _neighbour(db, scenario_id, step_id, back=True) else None,
        redo=following[1] if following else None,
    )


def _neighbour(db: sqlite3.Connection, scenario_id: str, step_id: int, *, back: bool) -> tuple[int, str] | None:
    """The id and the label of the step before or after."""
    side = "id < ? ORDER BY id DESC" if back else "id > ? ORDER BY id"
    query = f"SELECT id, details FROM steps WHERE scenario = ? AND {side} LIMIT 1"
    row = db.execute(query, (scenario_id, step_id)).fetchone()
    return (row[0], json.loads(row[1])["label"]) if row else None


def _add_scenario(db: sqlite3.Connection, project_id: str, name: str, step: ScenarioStep) -> str:
    scenario_id = uuid.uuid4().hex
    db.execute("INSERT INTO scenarios VALUES (?, ?, ?, 0, 0, '')", (scenario_id, project_id, name))
    _go_to(db, scenario_id, _add_step(db, scenario_id, step))
    return scenario_id


def _add_step(db: sqlite3.Connection, scenario_id: str, step: ScenarioStep) -> int:
    query = "INSERT INTO steps (scenario, details, plan) VALUES (?, ?, ?)"
    return db.execute(query, (scenario_id, *step.stored())).lastrowid or 0


def _go_to(db: sqlite3.Connection, scenario_id: str, step_id: int) -> None:
    query = "UPDATE scenarios SET step = ?, revision = revision + 1, changed = ? WHERE id = ?"
    db.execute(query, (step_id, now().isoformat(), scenario_id))


def _check_name_is_free(db: sqlite3.Connection, project_id: str, name: str) -> None:
    if db.execute("SELECT 1 FROM scenarios WHERE (project, name) = (?, ?)", (project_id, name)).fetchone():
        raise Refusal("conflict", "The project has a scenario of that name already. Choose another.")
