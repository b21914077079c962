"""The four source folders install as one package, and setuptools finds no subpackage by itself."""

import re
import shutil
import subprocess
import sys
import zipfile
from collections import Counter

from support.shared import ROOT

FOLDERS = {"app": "maintplan", **{name: f"maintplan/{name}" for name in ("models", "constraints", "optimizer")}}


def test_the_wheel_holds_every_source_file_and_template_and_nothing_else(tmp_path):
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    sources = {
        f"{package}/{path.relative_to(tmp_path / folder).as_posix()}"
        for folder, package in FOLDERS.items()
        for path in (tmp_path / folder).rglob("*")
        if path.is_file()
    }
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=tmp_path, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == sources
    assert {"maintplan/py.typed", "maintplan/cli/templates/starter/plan.yaml"} <= sources


def test_no_class_name_is_used_twice():
    """The public `Problem` wraps the engine's, and a rule's file must call its keys `Settings`."""
    sources = (path.read_text("utf-8") for folder in FOLDERS for path in (ROOT / folder).rglob("*.py"))
    names = Counter(name for source in sources for name in re.findall(r"^class (\w+)", source, re.MULTILINE))
    assert {name for name, count in names.items() if count > 1} == {"Problem", "Settings"}
