"""The store's file: upgrading an old one, and reaching one on a Windows share."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import pytest

from maintplan.desk.bundle import ProjectBundle
from maintplan.desk.steps import ScenarioStep
from maintplan.models.errors import InputError
from maintplan.server.common import database
from maintplan.server.common.database import Database, sqlite_uri
from maintplan.server.scenarios.store import STEPS_KEPT, ScenarioStore
from support.shared import ROOT

RELEASED_COLUMNS = ("number, id, key, digest, state, job FROM jobs", "* FROM requests", "* FROM files")


@pytest.fixture
def released(tmp_path):
    """A folder with a store that the first release wrote."""
    shutil.copy(ROOT / "tests" / "compatibility" / "release_0_1" / "jobs.sqlite", tmp_path)
    return tmp_path


def contents(folder):
    with closing(sqlite3.connect(folder / "jobs.sqlite")) as db:
        rows = [db.execute(f"SELECT {columns}").fetchall() for columns in RELEASED_COLUMNS]
        return db.execute("PRAGMA user_version").fetchone()[0], rows


def add_project(store):
    return store.add_project("new", ProjectBundle.of("plan.yaml", {"plan.yaml": b"{}"}), ScenarioStep("opened", {}), [])


def test_a_released_store_gains_scenarios_and_loses_nothing(released):
    version, rows = contents(released)
    assert (version, all(rows)) == (1, True)
    with closing(Database(released)) as upgraded:
        scenario = add_project(ScenarioStore(upgraded))
    with closing(Database(released)) as reopened:
        assert ScenarioStore(reopened).get(scenario).step.label == "opened"
    assert contents(released) == (database.VERSION, rows)


def test_an_upgrade_that_fails_half_way_leaves_the_store_as_it_was(released, monkeypatch):
    before = contents(released)
    with monkeypatch.context() as patch:
        patch.setattr(database, "_MIGRATIONS", ("", database._MIGRATIONS[1] + "SELECT * FROM nothing;"))
        with pytest.raises(InputError, match="cannot be used"):
            Database(released)
    assert contents(released) == before
    Database(released).close()


def test_only_the_last_steps_are_kept(tmp_path):
    with closing(Database(tmp_path)) as opened:
        store = ScenarioStore(opened)
        scenario = store.get(add_project(store))
        for number in range(STEPS_KEPT + 2):
            scenario = store.append(scenario.id, scenario.revision, ScenarioStep(str(number), {}))
        while scenario.undo:
            scenario = store.travel(scenario.id, scenario.revision, back=True)
    assert scenario.step.label == "2"


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\office\planning\a b\jobs.sqlite"), "file:////office/planning/a%20b/jobs.sqlite"),
        (PureWindowsPath(r"C:\jobs#1\jobs.sqlite"), "file:///C:/jobs%231/jobs.sqlite"),
        (PurePosixPath("/srv/jobs?/jobs.sqlite"), "file:///srv/jobs%3F/jobs.sqlite"),
    ],
)
def test_a_store_s_uri_has_no_host(path, uri):
    assert sqlite_uri(path) == uri


@pytest.mark.skipif(ROOT.drive != "", reason="needs a POSIX path")
def test_sqlite_opens_the_form_that_a_share_gets(tmp_path, monkeypatch):
    """To POSIX, //tmp/x is /tmp/x, so a local folder can be named as a share would be."""
    monkeypatch.setattr(database, "sqlite_uri", lambda path: sqlite_uri(PureWindowsPath(f"/{path}")))
    with closing(Database(tmp_path)) as opened:
        store = ScenarioStore(opened)
        assert store.get(add_project(store)).name == "Base"
        with opened.transaction() as db:
            assert db.execute("PRAGMA journal_mode").fetchone() == ("delete",)


@pytest.mark.parametrize(
    ("kind", "options", "is_local"),
    [
        ("ext4", "rw", True),
        ("NTFS", "rw,fixed", True),
        ("NTFS", "rw,remote", False),
        *((kind, "rw", False) for kind in ("nfs4", "cifs", "smbfs", "fuse.sshfs", "9p", "one not yet known")),
    ],
)
def test_there_is_a_write_ahead_log_only_on_a_local_disk(tmp_path, monkeypatch, kind, options, is_local):
    root = SimpleNamespace(mountpoint=tmp_path.anchor, fstype="ext4", opts="rw")
    mount = SimpleNamespace(mountpoint=str(tmp_path.resolve()), fstype=kind, opts=options)
    monkeypatch.setattr("psutil.disk_partitions", lambda all: [root, mount])
    with closing(Database(tmp_path)) as database, database.transaction() as db:
        assert db.execute("PRAGMA journal_mode").fetchone() == ("wal" if is_local else "delete",)
