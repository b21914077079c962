"""Set up a virtual environment in .venv, then run a task in it."""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
SETTINGS = str(ROOT / "pyproject.toml")
IN_PARALLEL = ("--numprocesses", "2", "--dist", "worksteal")
NEWEST_PYTHON = "3.15"
# The rules, the reading of a config and the writing of files. None of them needs the compiled search.
QUICK_TESTS = (
    "tests/constraints/test_*rules.py",
    "tests/constraints/test_costs.py",
    "tests/constraints/test_recheck.py",
    "tests/app/config/test_due_lists.py",
    "tests/app/config/test_intervals.py",
    "tests/app/config/test_stations.py",
    "tests/app/config/test_tasks.py",
    "tests/app/output/test_*_files.py",
    "tests/app/writing/test_*.py",
    "tests/compatibility/test_surface.py",
)


def run(program: str, *arguments: str, folder: Path = ROOT) -> None:
    """Run a program of the environment, and exit with its status if it fails."""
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


@contextmanager
def laid_out_as_installed() -> Iterator[Path]:
    """A folder with a copy of the source as one package, for tools that cannot follow the package-dir mapping."""
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(scratch, "maintplan")
        skipped = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "app", package, ignore=skipped)
        for layer in ("models", "constraints", "optimizer"):
            shutil.copytree(ROOT / layer, package / layer, ignore=skipped)
        yield Path(scratch)


def study(arguments: list[str]) -> None:
    """Run the main study on a synthetic fleet, from its failure log to a plan and its saving."""
    install(".[server]")
    run("maintplan", "study", "configs/study/plan.yaml", "--out", "out", *arguments)


def example(arguments: list[str]) -> None:
    """Plan a small synthetic fleet."""
    install(".[server]")
    run("maintplan", "plan", "configs/example/plan.yaml", "--out", "out", *arguments)


def test(arguments: list[str]) -> None:
    """Run the tests."""
    install(".[dev]")
    if not arguments:  # Each of pytest's processes would otherwise compile the kernels for itself.
        run("python", "-c", "from maintplan.optimizer.warm_up import load_kernels; load_kernels(lambda: None)")
    run("pytest", *(arguments or IN_PARALLEL))


def quick(arguments: list[str]) -> None:
    """Run a part of the tests that takes under a minute, for use while editing."""
    files = sorted(str(path) for pattern in QUICK_TESTS for path in ROOT.glob(pattern))
    test([*files, *IN_PARALLEL, "--quiet", *arguments])


def newest(arguments: list[str]) -> None:
    """Run the tests on the newest Python and libraries, with deprecation warnings as errors."""
    install(".[dev]")
    environment = ROOT / "build" / "newest"
    python = str(environment / SCRIPTS.name / "python")
    run("uv", "venv", "--quiet", "--clear", "--python", NEWEST_PYTHON, str(environment))
    run("uv", "pip", "install", "--quiet", "--upgrade", "--python", python, "--editable", ".[dev]")
    # Set in the environment, so that it holds in the service and the solver's process too.
    os.environ["PYTHONWARNINGS"] = "error::DeprecationWarning,error::FutureWarning"
    run(python, "-m", "pytest", *(arguments or IN_PARALLEL))


def peers(arguments: list[str]) -> None:
    """Run the page's main jobs in Firefox, and take a workbook through LibreOffice into Next month."""
    install(".[dev]")
    if missing := [program for program in ("firefox", "geckodriver", "soffice") if shutil.which(program) is None]:
        sys.exit(f"This needs on the path: {', '.join(missing)}.")
    os.environ["TEST_PEERS"] = "1"
    run("pytest", "tests/app/desk/test_firefox.py", "tests/app/desk/test_libreoffice.py", *arguments)


def lint(arguments: list[str]) -> None:
    """Run ruff, import-linter and mypy, and check the JavaScript."""
    install(".[dev]")
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    layers([])
    types(arguments)
    scripts([])


def npm(*arguments: str) -> None:
    """Run npm with the tools of package.json installed, and exit with its status if it fails."""
    program = shutil.which("npm")
    if program is None:
        sys.exit("Checking the page's scripts needs Node.js 20 or later, with npm.")
    stamp = ROOT / "node_modules" / f"installed-{hashlib.sha256((ROOT / 'package.json').read_bytes()).hexdigest()[:16]}"
    if not stamp.exists():
        subprocess.check_call([program, "install", "--no-package-lock", "--no-audit", "--no-fund"], cwd=ROOT)
        stamp.touch()
    status = subprocess.call([program, *arguments], cwd=ROOT)
    if status:
        sys.exit(status)


def scripts(arguments: list[str]) -> None:
    """Lint the JavaScript, and check its format, and its types against the service's schema."""
    install(".[dev]")
    run("python", "-m", "tools.service_schema", "build/service.json")
    npm("run", "--silent", "check")


def reformat(arguments: list[str]) -> None:
    """Let ruff and Biome mend and format the code."""
    install(".[dev]")
    run("ruff", "check", "--fix", *arguments)
    run("ruff", "format", *arguments)
    if not arguments:
        npm("run", "--silent", "format")


def layers(arguments: list[str]) -> None:
    """Check the direction of the imports."""
    install(".[dev]")
    with laid_out_as_installed() as folder:
        run("lint-imports", SETTINGS, "--no-cache", *arguments, folder=folder)


def types(arguments: list[str]) -> None:
    """Run mypy on the source."""
    install(".[dev]")
    options = ["--config-file", SETTINGS, "--cache-dir", str(ROOT / ".mypy_cache")]
    with laid_out_as_installed() as folder:
        run("mypy", *options, *(arguments or ["maintplan"]), folder=folder)


def reference(arguments: list[str]) -> None:
    """Make the reference pages anew from the schema, the commands' help and the docstrings."""
    install(".[dev]")
    run("python", "-m", "tools.reference", *arguments)


def docs(arguments: list[str]) -> None:
    """Build the manual as a site in build/docs. Any warning is an error."""
    install(".[dev]")
    run("sphinx-build", "--fail-on-warning", "--nitpicky", "--fresh-env", "--quiet", "docs", "build/docs", *arguments)


def dependencies(arguments: list[str]) -> None:
    """Run the main jobs on the lowest versions that pyproject.toml allows, and on the newest."""
    install(".[dev]")
    run("python", str(ROOT / ".ci" / "dependencies.py"), *arguments)


TASKS = {
    "study": study,
    "example": example,
    "test": test,
    "quick": quick,
    "newest": newest,
    "peers": peers,
    "lint": lint,
    "format": reformat,
    "layers": layers,
    "types": types,
    "scripts": scripts,
    "reference": reference,
    "docs": docs,
    "dependencies": dependencies,
}


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets first
        sys.exit("maintplan needs Python 3.11 or later.")
    listing = "\n".join(f"  {name:<14}{task.__doc__}" for name, task in TASKS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"tasks:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("task", choices=TASKS, metavar="task")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed on to the task's program")
    chosen = parser.parse_args()
    TASKS[chosen.task](chosen.arguments)


if __name__ == "__main__":
    main()
