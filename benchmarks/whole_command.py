"""`maintplan plan` as a user runs it, files included, as rows of a Markdown table.

    python benchmarks/whole_command.py CASE... [--set KEY=YAML] [--replan] [-- FLAGS OF PLAN]

A case is a folder with a plan.yaml, and perhaps a reference.json and a reference_schedule.csv. Times count from the
command's start. With --replan, the aircraft of the reference schedule's middle visit gets a blackout for that week, and
the plan is to stay close to that schedule. Each command runs under a memory cap. Needs Linux.
"""

import argparse
import csv
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import psutil
import yaml

COLUMNS = (
    "Case",
    "First plan, s",
    "Whole command, s",
    "Cost",
    "Against the reference",
    "Proven gap",
    "MB",
    "`check`, s",
)
MAINTPLAN = (sys.executable, "-c", "from maintplan.cli import main; main()")
MEMORY_CAP = 12_000_000_000
MOVE_COST = 50


def with_one_change(folder):
    with open(folder / "reference_schedule.csv", encoding="utf-8") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: row["date"])
    middle = rows[len(rows) // 2]
    day = date.fromisoformat(middle["date"])
    blackout = {"aircraft": middle["aircraft"], "from": day, "to": day + timedelta(days=6)}
    return {"blackouts": [blackout], "replan": {"previous": "reference_schedule.csv", "move_cost": MOVE_COST}}


def run(*arguments):
    """The seconds to the first line that tells of a plan, the seconds in all, and the peak memory in MB."""
    began = time.monotonic()
    process = subprocess.Popen(
        [*MAINTPLAN, *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=os.environ | {"MALLOC_ARENA_MAX": "2"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
    )
    lines = []
    reader = threading.Thread(target=lambda: lines.extend((time.monotonic() - began, line) for line in process.stderr))
    reader.start()
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            root = psutil.Process(process.pid)
            peak = max(peak, sum(each.memory_info().rss for each in (root, *root.children(recursive=True))))
        time.sleep(0.1)
    seconds = time.monotonic() - began
    reader.join()
    if process.returncode:
        sys.exit(b"".join(line for _, line in lines).decode())
    return next((moment for moment, line in lines if b" best " in line), seconds), seconds, peak / 1e6


def measure(case, keys, replan, flags):
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(case, Path(scratch, case.name), copy_function=shutil.copyfile)
        folder.chmod(0o755)
        for other in case.resolve().parent.iterdir():  # whose tables the config may name
            if other.name != case.name:
                Path(scratch, other.name).symlink_to(other)
        config = folder / "plan.yaml"
        changes = keys | (with_one_change(folder) if replan else {})
        config.write_text(yaml.safe_dump(yaml.safe_load(config.read_text()) | changes, sort_keys=False))
        first, seconds, megabytes = run("plan", config, "--out", folder / "out", *flags)
        summary = json.loads((folder / "out" / "summary.json").read_text())
        _, checking, _ = run("check", config, folder / "out" / "schedule.csv")
    reference = case / "reference.json"
    against = summary["objective"] / json.loads(reference.read_text())["best_known"] - 1 if reference.exists() else None
    return (
        f"`{case.name}`",
        f"{first:.1f}",
        f"{seconds:.1f}",
        f"{summary['objective']:,.0f}",
        "" if against is None else f"{against:+.2%}",
        "" if summary["gap"] is None else f"{summary['gap']:.2%}",
        f"{megabytes:,.0f}",
        f"{checking:.1f}",
    )


def main():
    own, flags = sys.argv[1:], []
    if "--" in own:
        own, flags = own[: own.index("--")], own[own.index("--") + 1 :]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=YAML", help="replaces a key of the config")
    parser.add_argument("--replan", action="store_true")
    options = parser.parse_args(own)
    keys = {key: yaml.safe_load(text) for key, _, text in (each.partition("=") for each in options.set)}
    print(f"| {' | '.join(COLUMNS)} |\n|---|{'--:|' * (len(COLUMNS) - 1)}")
    for case in options.cases:
        print(f"| {' | '.join(measure(case, keys, options.replan, flags))} |", flush=True)


if __name__ == "__main__":
    main()
