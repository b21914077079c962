"""Set up a virtual environment in .venv, then run a task in it: example, test or lint."""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def run(program: str, *arguments: str, folder: Path = ROOT) -> None:
    status = subprocess.call([str(SCRIPTS / program), *arguments], cwd=folder)
    if status:
        sys.exit(status)


def install(target: str) -> None:
    """Install the project, unless this very pyproject.toml is installed already."""
    if not (SCRIPTS / "pip").exists() and not (SCRIPTS / "pip.exe").exists():
        venv.create(ENVIRONMENT, with_pip=True)
    wanted = (ROOT / "pyproject.toml").read_bytes() + target.encode()
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if not stamp.exists():
        print(f"Installing maintplan into {ENVIRONMENT}", file=sys.stderr)
        run("python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target)
        stamp.touch()


def example(arguments: list[str]) -> None:
    install(".")
    run("maintplan", "plan", "configs/example/plan.yaml", "--out", "out", *arguments)


def test(arguments: list[str]) -> None:
    install(".[dev]")
    run("pytest", *(arguments or ["--numprocesses", "2", "--dist", "worksteal"]))


def lint(arguments: list[str]) -> None:
    install(".[dev]")
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    types(arguments)


def types(arguments: list[str]) -> None:
    """Run mypy on a copy laid out as installed, since it cannot follow the package-dir mapping."""
    install(".[dev]")
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(scratch, "maintplan")
        skipped = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "app", package, ignore=skipped)
        for layer in ("models", "constraints", "optimizer"):
            shutil.copytree(ROOT / layer, package / layer, ignore=skipped)
        settings = ["--config-file", str(ROOT / "pyproject.toml"), "--cache-dir", str(ROOT / ".mypy_cache")]
        run("mypy", *settings, *(arguments or ["maintplan"]), folder=Path(scratch))


def dependencies(arguments: list[str]) -> None:
    """Run the main jobs on the lowest versions that pyproject.toml allows, and on the newest."""
    install(".[dev]")
    run("python", str(ROOT / ".ci" / "dependencies.py"), *arguments)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets first
        sys.exit("maintplan needs Python 3.11 or later.")
    tasks = {task.__name__: task for task in (example, test, lint, types, dependencies)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=tasks)
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed on to the task's program")
    chosen = parser.parse_args()
    tasks[chosen.task](chosen.arguments)
