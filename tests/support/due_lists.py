"""The format contract's example of a due list: one aircraft at 50,000 FH that flies 10 FH and 5 FC a day."""

from maintplan.config.load import load_project
from maintplan.constraints.checker import check

AIRCRAFT = {"id": "A1", "hours_per_day": 10, "cycles_per_day": 5, "total_hours": 50_000, "total_cycles": 25_000}


def due_list(*rows, aircraft=(), **keys):
    """A year from Monday 4 January 2027. The rows are for A1, and are called T1, T2, ... unless they say otherwise."""
    return {
        "horizon": {"start": "2027-01-04", "periods": 365},
        "aircraft": [AIRCRAFT | dict(aircraft)],
        "due_list": [{"aircraft": "A1", "task": f"T{number}", **row} for number, row in enumerate(rows, 1)],
    } | keys


def due_days(source):
    """The day on which the checker finds each item first due, as text. Closed work has no entry."""
    problem = load_project(source).problem
    days = {}
    for line in sorted(check(problem, ()).due, key=lambda line: str(line.due), reverse=True):
        item = problem.items[line.item]
        prefix = f"{problem.aircraft[item.aircraft].id} " if len(problem.aircraft) > 1 else ""
        days[prefix + item.component] = line.due and str(line.due)
    return days


def done(day, task="T1", **cells):
    return {"date": day, "aircraft": "A1", "component": task, "action": "do", **cells}


def is_legal(source, *work):
    project = load_project(source)
    return not check(project.problem, project.schedule(list(work))).violations


def extension(amount, task="T1", **cells):
    return {"aircraft": "A1", "task": task, "amount": amount, "reference": "EXT-7", "approved_by": "CAMO", **cells}
