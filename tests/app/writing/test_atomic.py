import errno
import os
import shutil
from types import SimpleNamespace

import pytest

from maintplan.models.errors import InputError
from maintplan.writing.atomic import check_writable, write_atomically, write_set

OLD = {"a.csv": "old a", "stale.csv": "old stale", "last.json": "old last"}
NEW = {"a.csv": "new a", "b.csv": "new b", "last.json": "new last"}
DISK_FULL = OSError(errno.ENOSPC, "No space left on device")


def content(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def fail_once(monkeypatch, name, call, error):
    real = getattr(os, name)
    calls = []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == call:
            raise error
        return real(*arguments)

    monkeypatch.setattr(os, name, failing)


def test_a_set_replaces_the_earlier_one_and_nothing_else(tmp_path):
    write_set(tmp_path, OLD | {"notes.txt": "mine"})
    write_set(tmp_path, NEW, stale=["stale.csv"])
    assert content(tmp_path) == NEW | {"notes.txt": "mine"}


@pytest.mark.parametrize(("error", "raised"), [(DISK_FULL, InputError), (KeyboardInterrupt(), KeyboardInterrupt)])
@pytest.mark.parametrize(("step", "call"), [("fsync", n) for n in (1, 2, 3)] + [("replace", n) for n in range(1, 7)])
def test_a_failure_at_any_step_leaves_the_earlier_set_whole(tmp_path, monkeypatch, step, call, error, raised):
    write_set(tmp_path, OLD)
    fail_once(monkeypatch, step, call, error)
    with pytest.raises(raised):
        write_set(tmp_path, NEW, stale=["stale.csv"])
    assert content(tmp_path) == OLD


def test_where_the_last_file_is_the_set_is_whole(tmp_path, monkeypatch):
    write_set(tmp_path, OLD)
    real = os.replace
    seen = []

    def watched(source, target):
        real(source, target)
        seen.append({path.name: path.read_text() for path in tmp_path.iterdir() if path.is_file()})

    monkeypatch.setattr(os, "replace", watched)
    write_set(tmp_path, NEW, stale=["stale.csv"])
    assert [state for state in seen if "last.json" in state] == [NEW]


def test_one_file_survives_a_full_disk(tmp_path, monkeypatch):
    write_atomically(tmp_path / "a.csv", "old")
    fail_once(monkeypatch, "fsync", 1, DISK_FULL)
    with pytest.raises(InputError, match="The disk is full"):
        write_atomically(tmp_path / "a.csv", "new")
    assert content(tmp_path) == {"a.csv": "old"}


def test_a_folder_that_cannot_take_the_results_is_found_beforehand(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="A file stands where a folder is needed"):
        check_writable(tmp_path / "file" / "out")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1_000_000))
    with pytest.raises(InputError, match=r"need about 6 MB, and 1\.0 MB are free"):
        check_writable(tmp_path / "out", 6_000_000)
