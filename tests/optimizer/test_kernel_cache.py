"""The cache of compiled code is never stale, and never stops a run."""

import importlib
import sys
from pathlib import Path

import pytest

from maintplan.constraints.problem.items import SLACK
from maintplan.optimizer.kernels.digest import digest_of
from maintplan.optimizer.search import loads, modes
from maintplan.optimizer.search.annealing import run_search

MODULE = "from maintplan.optimizer.kernels.jit import entry\n\n@entry\ndef twice(number):\n    return 2 * number\n"


@pytest.mark.parametrize(("module", "name"), [(modes, "SLACK"), (loads, "NEAR"), (loads, "NONE")])
def test_the_digest_covers_a_constant_deep_in_the_calls(monkeypatch, module, name):
    before = digest_of(run_search, ())
    assert digest_of(run_search, ()) == before
    monkeypatch.setattr(module, name, 3 * SLACK)
    assert digest_of(run_search, ()) != before


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Imports a small kernel anew, as another process would."""
    (tmp_path / "cached_kernel.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)

    def load():
        sys.modules.pop("cached_kernel", None)
        return importlib.import_module("cached_kernel").twice

    yield load
    sys.modules.pop("cached_kernel", None)


@pytest.mark.parametrize("pattern", ["*twice*.nbi", "*twice*.nbc"])
@pytest.mark.parametrize("kept", [0, 20])
def test_a_cut_cache_file_is_made_again(fresh, pattern, kept):
    kernel = fresh()
    assert kernel(1) == 2
    files = list(Path(kernel._cache.cache_path).glob(pattern))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:kept])
    assert fresh()(2) == 4
    again = fresh()
    assert (again(3), len(again.stats.cache_hits)) == (6, 1)


def test_a_failure_to_save_is_passed_over(fresh, monkeypatch):
    def disk_is_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", disk_is_full)
    assert fresh()(4) == 8
