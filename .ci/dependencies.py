"""Run the main jobs on the lowest versions that pyproject.toml allows, and on the newest.

    python dev.py dependencies [lowest] [newest]

Each set of versions gets a fresh environment, with the project installed as a user would have it. Every job must
succeed without a warning from a library, and both sets must give the same figures.
"""

import argparse
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RESOLUTIONS = {"lowest": "lowest-direct", "newest": "highest"}  # in uv's words
SOURCES = ("app", "models", "constraints", "optimizer")

SEARCH = "--workers 1 --seed 1 --time-limit"
JOBS = (
    "init parts",
    "init book --workbook",
    "init tasks --programme",
    "schema",
    f"plan parts/plan.yaml --method milp {SEARCH} 300 --out exact",
    f"plan parts/plan.yaml --method ga --generations 2 --bound {SEARCH} 60 --out bred",
    f"plan book/problem.xlsx {SEARCH} 3",
    f"plan tasks/plan.yaml {SEARCH} 3 --out packed",
    "check tasks/plan.yaml packed/plan.xlsx",
    "roll tasks/plan.yaml packed/schedule.csv --to 2027-03-01 --project march.xlsx",
    "plan march.xlsx --method due-date --out march",
    "simulate parts/plan.yaml exact/schedule.csv --runs 100",
    "fit parts/pump_lives.csv --kind lives",
    "fit months.csv --kind counts --covariate season",
    "forecast months.csv",
)
# Two years of synthetic failures, with more of them in winter.
FAILURES = (15, 17, 10, 12, 9, 11, 13, 10, 12, 9, 11, 17, 14, 16, 9, 11, 13, 10, 12, 9, 11, 13, 10, 16)
SEASONS = ("winter", "winter", *["other"] * 9, "winter") * 2
# What the commands do not reach: the API's DataFrames, and the service with its OpenAPI document.
EMBEDDED = """
import json
from pathlib import Path

import maintplan
from maintplan.server.application import create_app
from maintplan.server.common.settings import ServiceSettings

assert "/v1/jobs" in create_app(ServiceSettings(folder=Path("jobs"))).openapi()["paths"]
schedule = maintplan.check("parts/plan.yaml", "exact/schedule.csv").schedule
figures = {
    "cost of the exact plan": maintplan.check("parts/plan.yaml", schedule).objective,
    "lower bound": json.loads(Path("exact/summary.json").read_text())["lower_bound"],
}
print(json.dumps(figures))
"""
# A warning about a call of ours. What the libraries say to each other is not ours to mend.
LIBRARY_WARNING = re.compile(r"site-packages.maintplan.*:\d+: \w*Warning: ")
AGREEMENT = 2e-4  # Two proven plans may each be 1e-4 above the optimum.


def run(*command: str | Path, folder: Path, **variables: str) -> str:
    """Run a program, and return what it printed. Stop if it fails, or if a library warns."""
    environment = os.environ | {"PYTHONWARNINGS": "default::DeprecationWarning"} | variables
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, errors="replace")
    if done.returncode or LIBRARY_WARNING.search(done.stderr):
        sys.exit(f"{' '.join(map(str, command))}\n{done.stdout}{done.stderr}Exit status {done.returncode}.")
    return done.stdout


def install(versions: str, folder: Path) -> Path:
    """Make an environment in the folder, print the versions of the direct dependencies, and return its scripts."""
    source = folder / "source"  # Building leaves files beside the sources, so it gets a copy.
    for name in SOURCES:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    uv = (sys.executable, "-m", "uv", "--quiet")
    add = (*uv, "pip", "install", "--python", ".venv")
    run(*uv, "venv", "--python", sys.executable, ".venv", folder=folder)
    wanted = ("--requirements", "source/pyproject.toml", "--extra", "server", "--extra", "dask")
    run(*add, *wanted, "--resolution", RESOLUTIONS[versions], "--only-binary", ":all:", folder=folder)
    run(*add, "--no-deps", "./source", folder=folder)
    declared = set(re.findall(r'"([\w-]+)>=', (ROOT / "pyproject.toml").read_text("utf-8")))
    installed = run(sys.executable, "-m", "uv", "pip", "freeze", "--python", ".venv", folder=folder).splitlines()
    print(f"{versions}:", *(line for line in installed if line.partition("==")[0] in declared), flush=True)
    return folder / ".venv" / ("Scripts" if os.name == "nt" else "bin")


def run_jobs(scripts: Path, folder: Path) -> dict[str, float]:
    """Run each job, and return the figures that must not depend on the versions."""
    months = enumerate(zip(FAILURES, SEASONS, strict=True), 1)
    rows = [f"{month},{failures},1000,{season}" for month, (failures, season) in months]
    (folder / "months.csv").write_text("\n".join(["period,failures,exposure,season", *rows]))
    for job in JOBS:
        print(f"  maintplan {job}", flush=True)
        run(scripts / "maintplan", *job.split(), folder=folder)
    figures: dict[str, float] = json.loads(run(scripts / "python", "-c", EMBEDDED, folder=folder))
    print(f"  {figures}", flush=True)
    return figures


def try_plain_numba(scripts: Path, folder: Path) -> None:
    """A later Numba gets the kernels without their shortcuts, and they must then give the very same plan."""
    print("  the same search with Numba's public interface alone", flush=True)
    job = f"plan parts/plan.yaml --method ga --generations 2 {SEARCH} 60 --out".split()
    run(scripts / "maintplan", *job, "usual", folder=folder)
    run(scripts / "maintplan", *job, "plain", folder=folder, MAINTPLAN_PLAIN_NUMBA="1")
    if (folder / "usual/schedule.csv").read_bytes() != (folder / "plain/schedule.csv").read_bytes():
        sys.exit("The plan depends on MAINTPLAN_PLAIN_NUMBA.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("versions", nargs="*", help="lowest, newest, or by default both")
    chosen = parser.parse_args().versions or list(RESOLUTIONS)
    if unknown := set(chosen) - set(RESOLUTIONS):
        parser.error(f"choose from lowest and newest, not {unknown.pop()}")
    found = []
    for versions in chosen:
        with tempfile.TemporaryDirectory() as scratch:
            scripts = install(versions, Path(scratch))
            found.append(run_jobs(scripts, Path(scratch)))
            if versions == "newest":
                try_plain_numba(scripts, Path(scratch))
    for name, figure in found[0].items():
        if not math.isclose(figure, found[-1][name], rel_tol=AGREEMENT):
            sys.exit(f"The {name} depends on the versions: {figure} and {found[-1][name]}.")
    print("Every job ran.")


if __name__ == "__main__":
    main()
