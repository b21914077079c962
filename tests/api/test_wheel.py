"""The four source folders install as one package, and setuptools finds no subpackage by itself."""

import shutil
import subprocess
import sys
import zipfile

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
