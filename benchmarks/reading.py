"""How long a large export takes to load, how reading scales, and how quickly input past each limit is refused.

    python benchmarks/reading.py [export] [scaling] [refusals]

The export is made into a project by `init --from`, and loaded as far as a checked `Problem` in a process of its own.
Each refusal is a whole `maintplan check` command in a process capped at 1 GB. All inputs are synthetic.
"""

import io
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from pathlib import Path

import exports
import xlsxwriter

from maintplan.onboarding import new_project, survey_export
from maintplan.reading import read_table
from maintplan.reading.formats.files import Attachment
from maintplan.reading.values import limits

USUAL_ROWS = 13_000
MEMORY_CAP = 1_000_000_000
SECONDS_ALLOWED = 2.0
EXPORT_AIRCRAFT = 120
EXPORT_ROWS = 120_000
EXPORT_SECONDS = 5.0
LOAD = """
import sys, time
from maintplan.config.load import load_project
wall, cpu = time.perf_counter(), time.process_time()
items = len(load_project(sys.argv[1]).problem.items)
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(time.perf_counter() - wall, time.process_time() - cpu, 1024 * int(peak), items)
"""
HEADERS = ("date", "aircraft", "component", "hours")

Row = tuple[str, str, str, float]


def log_rows(count: int) -> list[Row]:
    draw = random.Random(0)
    return [
        (
            f"{date(2015, 1, 1) + timedelta(draw.randrange(3650)):%d/%m/%Y}",
            f"AC{draw.randrange(200):03}",
            f"{draw.randrange(21, 80)}-{draw.randrange(90):02}",
            round(draw.uniform(0, 60_000), 1),
        )
        for _ in range(count)
    ]


def as_csv(rows: list[Row]) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in [HEADERS, *rows]).encode()


def as_european_csv(rows: list[Row]) -> bytes:
    return as_csv(rows).decode().replace(",", ";").replace(".", ",").encode("utf-16")


def as_html(rows: list[Row]) -> bytes:
    lines = ("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in [HEADERS, *rows])
    return f"<table>{''.join(lines)}</table>".encode()


def as_xlsx(rows: list[Row]) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADERS, *rows]):
            sheet.write_row(number, 0, row)
    return buffer.getvalue()


def seconds_to_read(path: Path) -> float:
    start = time.process_time()
    table = read_table(path, HEADERS)
    table.dates("date"), table.texts("aircraft"), table.texts("component"), table.numbers("hours")
    table.raise_faults()
    return time.process_time() - start


def measure_export(folder: Path) -> bool:
    rows = exports.export_rows(EXPORT_AIRCRAFT, EXPORT_ROWS // EXPORT_AIRCRAFT - 2)
    print(f"An export of {len(rows):,} rows and {len(exports.HEADERS)} columns, best of 3")
    print(f"{'':6}{'init, CPU':>10}{'load':>7}{'CPU':>7}{'MB':>6}{'items':>9}")
    held = True
    for suffix, write in (("csv", exports.as_csv), ("xlsx", exports.as_xlsx)):
        export = Attachment(f"export.{suffix}", write(rows))
        start = time.process_time()
        project = new_project(survey_export(export))
        setup = time.process_time() - start
        for name, content in project.files.items():
            (folder / name).write_bytes(content)
        command = [sys.executable, "-c", LOAD, folder / "plan.yaml"]
        runs = [subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout for _ in range(3)]
        seconds, cpu, peak, items = min(tuple(map(float, run.split())) for run in runs)
        held &= seconds < EXPORT_SECONDS and peak < MEMORY_CAP
        print(f"{suffix:6}{setup:10.1f}{seconds:7.1f}{cpu:7.1f}{peak / 1e6:6.0f}{items:9,.0f}")
    return held


def measure_scaling(folder: Path) -> bool:
    print(f"\n{'CPU seconds, best of 3':24}{USUAL_ROWS:>9,}{10 * USUAL_ROWS:>9,}    ratio")
    for write in (as_csv, as_european_csv, as_html, as_xlsx):
        seconds = []
        for count in (USUAL_ROWS, 10 * USUAL_ROWS):
            (folder / "log").write_bytes(write(log_rows(count)))
            seconds.append(min(seconds_to_read(folder / "log") for _ in range(3)))
        name = write.__name__.removeprefix("as_")
        print(f"{name:24}{seconds[0]:9.2f}{seconds[1]:9.2f}{seconds[1] / seconds[0]:9.1f}")
    return True


def xlsx_with_rows(rows: bytes) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(as_xlsx([]))) as small, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as big:
        for name in small.namelist():
            big.writestr(name, small.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    return buffer.getvalue()


def config(aircraft: str = "table", components: int = 1, periods: int = 10) -> bytes:
    lines = [f"horizon: {{start: 2027-01-04, periods: {periods}}}", f"aircraft: {aircraft}", "status: new"]
    entries = (f"  - {{id: c{k}, actions: [{{name: a, limit: {{days: 5}}}}]}}" for k in range(components))
    return "\n".join([*lines, "components:", *entries]).encode()


def fleet(size: int) -> bytes:
    return "\n".join(["id", *(f"A{k}" for k in range(size))]).encode()


def oversized() -> Iterator[tuple[str, bytes, Callable[[], bytes]]]:
    """Each limit, with a config and the table that it names."""
    cell = b"<c><v>1</v></c>"
    yield "file size", config(), lambda: b"x" * (limits.MAX_FILE_BYTES + 1)
    yield "rows, CSV", config(), lambda: b"id\n" + b"A\n" * (limits.MAX_ROWS + 1)
    yield "rows, HTML", config(), lambda: b"<table>" + b"<tr><td>A</td></tr>" * (limits.MAX_ROWS + 2)
    yield "rows, xlsx", config(), lambda: xlsx_with_rows((b"<row>" + cell + b"</row>") * (limits.MAX_ROWS + 1))
    yield "columns, CSV", config(), lambda: (b"id" + b",x" * limits.MAX_COLUMNS + b"\n") * 5_000
    yield "columns, xlsx", config(), lambda: xlsx_with_rows(b"<row>" + cell * 4_000_000 + b"</row>")
    yield "cells, CSV", config(), lambda: (b"id" + b",x" * 99 + b"\n") * (limits.MAX_CELLS // 100 + 1)
    yield "cells, xlsx", config(), lambda: xlsx_with_rows((b"<row>" + cell * 99 + b"</row>") * (limits.MAX_CELLS // 98))
    yield "unpacked workbook", config(), lambda: xlsx_with_rows(b" " * limits.MAX_UNPACKED_BYTES)
    yield "config size", b"#" * (limits.MAX_CONFIG_BYTES + 1), bytes
    yield "nesting", b"a: " + b"[" * 1_000_000, bytes
    aliases = "".join(f"a{k + 1}: &a{k + 1} [{', '.join([f'*a{k}'] * 9)}]\n" for k in range(20))
    yield "alias expansion", f"a0: &a0 [x]\n{aliases}".encode(), bytes
    yield "values", b"a:\n" + b"- 1.5\n" * (limits.MAX_CONFIG_VALUES + 1), bytes
    yield "periods", config(periods=limits.MAX_PERIODS + 1), lambda: fleet(1)
    yield "items", config(components=200), lambda: fleet(limits.MAX_ITEMS // 200 + 1)
    yield "aircraft", config(), lambda: fleet(limits.MAX_AIRCRAFT + 1)
    size = limits.MAX_ITEM_PERIODS // (20 * 4_000) + 1
    yield "items x periods", config(components=20, periods=4_000), lambda: fleet(size)


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


def measure_refusals(folder: Path) -> bool:
    print(f"\n{'Past the limit of':20}{'seconds':>8}{'CPU':>6}  message")
    command = [sys.executable, "-c", "from maintplan.cli import main; main()", "check", "plan.yaml", "schedule.csv"]
    # The maths library reserves address space for each core, which the cap would count.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    held = True
    for name, text, table in oversized():
        (folder / "plan.yaml").write_bytes(text)
        (folder / "table").write_bytes(table())
        start = time.perf_counter()
        before = os.times()
        run = subprocess.run(
            command, cwd=folder, env=environment, preexec_fn=cap_memory, capture_output=True, text=True
        )
        seconds = time.perf_counter() - start
        cpu = sum(os.times()[2:4]) - sum(before[2:4])
        held &= run.returncode == 2 and seconds < SECONDS_ALLOWED and "no such file" not in run.stderr
        print(f"{name:20}{seconds:8.2f}{cpu:6.2f}  exit {run.returncode}: {run.stderr.strip()[:130]}")
    return held


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = {"export": measure_export, "scaling": measure_scaling, "refusals": measure_refusals}
        results = [parts[name](Path(scratch)) for name in sys.argv[1:] or parts]
        sys.exit(0 if all(results) else 1)
