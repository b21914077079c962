"""A synthetic due list, as a tracking system would export it. `reading.py` times a large one.

The planner's tutorial starts from the one that this writes:

    python benchmarks/exports.py configs/export/due_list.csv
"""

import csv
import io
import math
import random
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import xlsxwriter

import maintplan
from maintplan.config.intervals import Conventions, read_requirement
from maintplan.constraints.problem.calendar import add_months

Row = list[str | float | date | None]

DAY = date(2027, 1, 4)
TITLES: list[Row] = [["Synthetic Air: maintenance due list (synthetic data)"], [f"As of {DAY:%d %b %Y}"], []]
HEADERS: Row = [
    *("A/C Reg", "A/C Type", "A/C TSN", "A/C CSN", "Task No", "ATA", "Description", "Source", "Status", "Interval"),
    *("Last Done Date", "Last Done FH", "Last Done FC", "Next Due Date", "Next Due FH", "Next Due FC"),
    *("Est. MH", "Trade", "Visit", "Remarks"),
]
_STARTER = Path(maintplan.__file__).parent / "cli" / "templates" / "programme" / "tasks.csv"


class Aircraft(NamedTuple):
    """An aircraft's name, its daily flying and its age."""

    name: str
    hours_per_day: float
    cycles_per_day: float
    days_old: int

    def at(self, days_ago: int) -> tuple[float, int]:
        """Its total hours and cycles so many days before the export."""
        days = self.days_old - days_ago
        return round(self.hours_per_day * days, 1), round(self.cycles_per_day * days)


def export_rows(aircraft_count: int, task_count: int, seed: int = 0) -> list[Row]:
    """The rows under the header. Every task of every aircraft has a last-done day of its own."""
    draw = random.Random(seed)
    with _STARTER.open(encoding="utf-8", newline="") as file:
        plain = [row for row in csv.DictReader(file) if not row["threshold"] and not set(row["interval"]) & set("A:+")]
    rows = []
    for number in range(aircraft_count):
        name = "XS-" + "".join(chr(ord("A") + number // 26**place % 26) for place in (2, 1, 0))
        aircraft = Aircraft(name, draw.randint(75, 100) / 10, draw.randint(40, 55) / 10, draw.randint(2_000, 5_000))
        lead: Row = [name, "A320", *aircraft.at(0)]
        for index in range(task_count):
            task = plain[index % len(plain)]
            suffix = f"-{index // len(plain):02}" if task_count > len(plain) else ""
            about: Row = [task["task"] + suffix, task["task"][:2], task["title"], "MPD", "REP", task["interval"]]
            work: Row = [float(task["man_hours"]), task["skill"], task["visits"], None]
            rows.append([*lead, *about, *_due(draw, aircraft, task["interval"]), *work])
        rows += [[*lead, *directive] for directive in _directives(draw, aircraft)]
    return rows


def _due(draw: random.Random, aircraft: Aircraft, text: str) -> Row:
    """When a task was last done, and when it is next due."""
    interval = read_requirement(text, Conventions()).interval
    rates = {"hours": aircraft.hours_per_day, "cycles": aircraft.cycles_per_day, "days": 1, "months": 1 / 31}
    days_ago = math.floor(draw.uniform(0, 0.85) * min(amount / rates[unit] for unit, amount in interval.items()))
    day = DAY - timedelta(days_ago)
    hours, cycles = aircraft.at(days_ago)
    due_day = None
    if "months" in interval or "days" in interval:
        due_day = add_months(day, int(interval.get("months", 0))) + timedelta(interval.get("days", 0))
    due_hours = round(hours + interval["hours"], 1) if "hours" in interval else None
    return [day, hours, cycles, due_day, due_hours, cycles + interval["cycles"] if "cycles" in interval else None]


def _directives(draw: random.Random, aircraft: Aircraft) -> Iterator[Row]:
    """One that is open and done once, and one that is closed."""
    due = [DAY + timedelta(draw.randint(90, 240)), None, aircraft.at(0)[1] + draw.randint(300, 900)]
    about: Row = ["AD-2026-14", "57", "Inspect flap track fittings", "AD", "OPEN", None]
    yield [*about, None, None, None, *due, 6.0, "ndt", "A, C", "Kit on order"]
    days_ago = draw.randint(100, 600)
    about = ["AD-2024-03", "28", "Replace fuel pump relay", "AD", "CLOSED", None]
    yield [*about, DAY - timedelta(days_ago), *aircraft.at(days_ago), None, None, None, 3.0, "avionics", None, None]


def as_csv(rows: list[Row]) -> bytes:
    """The export with its titles, and with dates as in 04-Jan-2027."""

    def text(cell: object) -> object:
        return f"{cell:%d-%b-%Y}" if isinstance(cell, date) else f"{cell:.12g}" if isinstance(cell, float) else cell

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(text, row) for row in [*TITLES, HEADERS, *rows])
    return buffer.getvalue().encode()


def as_xlsx(rows: list[Row]) -> bytes:
    """The export as a workbook with real dates and numbers, in which an empty cell is left out."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "default_date_format": "dd-mmm-yyyy"}) as book:
        sheet = book.add_worksheet("Due list")
        for number, row in enumerate([*TITLES, HEADERS, *rows]):
            sheet.write_row(number, 0, row)
    return buffer.getvalue()


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(as_csv(export_rows(aircraft_count=3, task_count=28)))
