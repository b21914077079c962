"""What a problem workbook teaches: the columns that each sheet offers, a note on each, its choices, and examples.

The notes on a config's keys come from its JSON Schema. Those on the columns of tables are written here.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

HOW_TO = (
    "This workbook is a whole maintplan problem. Plan it with: maintplan plan THIS_FILE.xlsx",
    "Point at a header to read what its column means. The sheet 'examples' shows rows for each sheet.",
    "settings: the horizon, the prices and the solver. A row with no value is left out.",
    "aircraft and status: the fleet, and how much has been flown since each piece of work was last done.",
    "tasks and access: the maintenance programme. Write intervals as your programme does: 1200 FH, 3 MO.",
    "due_list: a tracking system's export, with a row for each aircraft and task. It can replace tasks and status.",
    "components and actions: parts that wear out. List each part's actions from the lightest to the heaviest.",
    "visits and resources: the kinds of check, and the bays and trades that they need.",
    "stations, returns and budgets: where checks can be held, what a lessor asks to be left, and each year's money.",
    "To limit a skill at a station, add a column such as staff.ndt on 'stations', and write its resource there.",
    "blackouts, pins, forbid and directives: days that are closed, work that is agreed, and work that is required.",
    "Leave a sheet or a column empty if you do not need it. Write a list with commas: A, C.",
    "Where a cell asks for a table, such as a resource's calendar, add a sheet and write its name in the cell.",
    "This sheet and 'examples' are not read. Any other sheet or column that is not used is named in a warning.",
)

_AIRCRAFT = "The aircraft's id, as on the sheet 'aircraft'."
_COMPONENT = "The task, or the component. For a position write it as wheel:left."
_ACTION = "The component's action. Leave it empty for a task."
_STATION = "The station, as on the sheet 'stations'."
_REFERENCE = "Why, or the document behind it. It is shown wherever the rule is named."

# By sheet, the columns of a table with their notes. The first are those that most planners fill.
TABLE_COLUMNS = {
    "aircraft": {
        "id": "The registration or tail number.",
        "hours_per_day": "Flight hours on an average day.",
        "cycles_per_day": "Flight cycles on an average day.",
        "downtime_cost_per_hour": "What an hour on the ground costs.",
        "type": "The aircraft type, where tasks or components apply to some types only.",
        "total_hours": "Flight hours since new, on the first day. Needed for last_done_hours.",
        "total_cycles": "Flight cycles since new, on the first day. Needed for last_done_cycles.",
        "joins": "The day on which it joins the fleet, if that is after the first day.",
        "retires": "The day from which it no longer flies or needs work.",
        "built": "The day from which its age counts. Needed for findings that grow with age.",
    },
    "tasks": {
        "task": "The task's number in the programme.",
        "title": "What it is, for the work packages.",
        "interval": "Whichever comes first, as in: 1200 FH, 3 MO. The units are FH, FC, DY, MO and YR.",
        "threshold": "When it is first due, if that differs from the interval. It may be a date.",
        "skill": "The trade. A resource of the same name limits its man-hours a day.",
        "man_hours": "The work that it takes, without access.",
        "visits": "The kinds of visit that it may be done in, as in: C, heavy. Empty means any.",
        "stations": "The stations that may do it. Empty means any.",
        "access": "The panels or zones that must be open, from the sheet 'access'.",
        "types": "The aircraft types that it applies to. Empty means all.",
    },
    "access": {
        "access": "A panel or zone. Opening it is paid once in a visit.",
        "skill": "The trade that opens it.",
        "man_hours": "The work of opening and closing it.",
    },
    "status": {
        "aircraft": _AIRCRAFT,
        "component": _COMPONENT,
        "action": "The component's action, life_limit, or a directive's id. Leave it empty for a task.",
        "hours_since": "Flight hours since it was last done. Or give last_done_hours.",
        "cycles_since": "Flight cycles since it was last done. Or give last_done_cycles.",
        "days_since": "Days since it was last done. Or give last_done.",
        "last_done": "The day on which it was last done; if never, the day that its threshold counts from.",
        "last_done_hours": "The aircraft's total hours on that day.",
        "last_done_cycles": "The aircraft's total cycles on that day.",
        "state": "never_done makes the threshold apply. new means no time on it. terminated ends a directive.",
        "as_of": "The day of this status. It must be the horizon's start, which guards against an old table.",
    },
    "due_list": {
        "aircraft": _AIRCRAFT,
        "task": "The task's number. The row holds for its aircraft alone.",
        "title": "What it is, for the work packages.",
        "interval": "As on the sheet 'tasks'. Leave it empty for work that is due once.",
        "next_due": "The day on which it is next due.",
        "next_due_hours": "The aircraft's total hours at which it is next due.",
        "next_due_cycles": "The aircraft's total cycles at which it is next due.",
        "class": "AD, ALI, CMR and LLP take neither an extension nor a tolerance.",
        "man_hours": "The work that it takes, without access.",
    },
    "extensions": {
        "aircraft": _AIRCRAFT,
        "task": "The task whose next occurrence may come later.",
        "amount": "By how much, written as an interval: 50 FH.",
        "reference": "The approval. It is shown in the work package and the report.",
        "approved_by": "Who approved it.",
    },
    "utilisation": {
        "aircraft": _AIRCRAFT,
        "year": "With month, one month of one year. Without a year, the month holds for every year.",
        "month": "From 1 to 12. Or give from and to.",
        "from": "The first day of a spell, such as storage or a summer peak.",
        "to": "The last day of the spell.",
        "hours_per_day": "Flight hours a day in that time, in place of the figure on the sheet 'aircraft'.",
        "cycles_per_day": "Flight cycles a day in that time.",
        "downtime_cost_per_hour": "What an hour of planned ground time costs in that time.",
    },
    "blackouts": {
        "aircraft": _AIRCRAFT,
        "from": "The first day on which it cannot come in.",
        "to": "The last such day.",
        "visit": "To close only one kind of visit. Empty closes all.",
        "station": "To close only one station. Empty closes all.",
        "reference": _REFERENCE,
    },
    "pins": {
        "aircraft": _AIRCRAFT,
        "date": "The day on which the work must start. It must be the first day of a period.",
        "component": f"{_COMPONENT} Leave it empty to pin a visit.",
        "action": _ACTION,
        "visit": "The kind of visit.",
        "station": f"{_STATION} Needed where several offer that kind.",
        "end_date": "The visit's last day. Empty leaves its length to the plan.",
        "reference": _REFERENCE,
    },
    "forbid": {
        "aircraft": _AIRCRAFT,
        "from": "The first day on which the work may not be done. Empty means from the start.",
        "to": "The last such day. Empty means to the end.",
        "component": _COMPONENT,
        "action": _ACTION,
        "visit": "A kind of visit to forbid, in place of a task or component.",
        "station": "A station to forbid, in place of a task or component.",
        "reference": _REFERENCE,
    },
    "predictions": {
        "aircraft": _AIRCRAFT,
        "component": _COMPONENT,
        "p05": "The life left that 5% of such parts fall short of, in the unit of the component's failure model.",
        "p50": "The median life left. Any two or more columns such as p10 and p90 will do.",
        "p95": "The life left that 95% of such parts fall short of.",
        "as_of": "The day of the prediction. Empty means the first day.",
        "elapsed": "How much of those lives the part had already survived on that day. Empty means none.",
    },
    "returns": {
        "aircraft": f"{_AIRCRAFT} It goes back on its day in the column 'retires'.",
        "component": _COMPONENT,
        "action": _ACTION,
        "remaining": "The life that must be left then, as in: 12 MO, 3000 FH.",
    },
    "budgets": {
        "year": "The calendar year. Or give from and to.",
        "amount": "The most that the actions and visits which start in that time may cost.",
        "from": "The first day, as for a financial year.",
        "to": "The last day.",
        "name": "What the results call it.",
    },
    "holidays": {"date": "A day that is not a working day.", "name": "What it is."},
}
# The columns of tables that stand on a sheet of the user's own naming.
OTHER_COLUMNS = {
    "age": "The part's age when it failed, or its age now if it still runs.",
    "failed": "1 if it failed, and 0 if it still runs or was removed in good order.",
    "aircraft": _AIRCRAFT,
    "component": _COMPONENT,
    "action": _ACTION,
    "visit": "The kind of visit.",
    "station": _STATION,
    "end_date": "The last day of the work.",
    "date": "The day.",
    "from": "The first day.",
    "to": "The last day.",
    "capacity": "The capacity on those days.",
    "quantity": "How many arrive.",
    "key": "The setting. A dot goes one level down.",
    "value": "Leave it empty for the default.",
    "notes": "For people. This column is not read.",
    "name": "Its name, by which other sheets call it.",
}

# By sheet, the keys that are offered beside those in use. Any other key of the config can be added as a column.
OFFERED_KEYS = {
    "settings": "name horizon.start horizon.periods horizon.days_per_period labour_rate calendar.working_days"
    " calendar.working_days_only month_end overdue tolerance_needs_extension"
    " margin.flying budget programme.leave_out objective.cost_weight"
    " objective.downtime_weight objective.end_of_horizon replan.previous replan.frozen_days replan.move_cost"
    " reading.date_order reading.ignore_columns reading.strict solver.method solver.time_limit",
    "stations": "name labour_rate",
    "visits": "name station cost ground_hours ground_hours_per_day duration.days duration.man_hours_per_day"
    " findings.ratio findings.per_year max_man_hours",
    "resources": "name capacity extra_cost calendar",
    "components": "id types positions failure.model failure.shape failure.scale failure.unit failure.cost"
    " life_limit.hours life_limit.cycles",
    "actions": "component name cost ground_hours restores limit.hours limit.cycles limit.days limit.months visits",
    "directives": "id component action due.date due.hours due.cycles repeat.hours repeat.cycles repeat.days aircraft"
    " reference",
    "spares": "name stock deliveries turnaround_days lease_per_day",
}

STATES = ("done", "never_done", "new", "terminated")
# By header, the sheets whose first column may hold the names to choose from.
NAME_SHEETS = {
    "aircraft": ("aircraft",),
    "component": ("tasks", "components"),
    "visit": ("visits",),
    "visits": ("visits",),
    "station": ("stations",),
    "stations": ("stations",),
    "skill": ("resources",),
    "access": ("access",),
}

# By sheet, some synthetic rows under their headers.
EXAMPLES: dict[str, Sequence[Sequence[object]]] = {
    "tasks": (
        ("task", "title", "interval", "threshold", "skill", "man_hours", "visits", "access"),
        ("27-101", "Lubricate the flap tracks", "1200 FH, 3 MO", None, "mechanical", 0.8, None, None),
        ("53-440", "Inspect the keel beam", "72 MO", "144 MO", "ndt", 6.5, "hangar", "53A"),
    ),
    "access": (("access", "skill", "man_hours"), ("53A", "mechanical", 2)),
    "status": (
        ("aircraft", "component", "hours_since", "last_done", "state"),
        ("A1", "27-101", 410, "2026-11-20", None),
        ("A1", "53-440", None, "2019-05-02", "never_done"),
    ),
    "utilisation": (("aircraft", "from", "to", "hours_per_day"), ("A1", "2027-06-01", "2027-08-31", 12)),
    "blackouts": (("aircraft", "from", "to", "reference"), ("A2", "2027-04-05", "2027-04-18", "Charter")),
    "pins": (
        ("aircraft", "date", "component", "action", "visit"),
        ("A1", "2027-02-01", "fuel_pump", "inspect", None),
        ("A3", "2027-03-01", None, None, "hangar"),
    ),
    "forbid": (("aircraft", "to", "component", "action"), ("A3", "2027-01-10", "fuel_pump", "replace")),
    "directives": (
        ("id", "component", "action", "due.date", "repeat.hours"),
        ("AD-1", "fuel_pump", "inspect, replace", "2027-03-31", 900),
    ),
    "budgets": (("year", "amount"), (2027, 900000)),
    "holidays": (("date", "name"), ("2027-05-03", "Bank holiday")),
    "spares": (("name", "stock"), ("pump kit", 4)),
}


def describe(schema: Mapping[str, Any], key: Sequence[str]) -> tuple[str, list[str]]:
    """What a config's JSON Schema says of a key.

    Args:
        schema: The whole schema.
        key: The key's steps, without the indices of lists. The name of an entry may be anything.

    Returns:
        Its description, or else that of the nearest key above it; and its choices, if it takes only a few values.
    """
    nodes: list[Mapping[str, Any]] = [schema]
    note = ""
    for step in key:
        forms = [form for node in nodes for form in _forms(schema, node)]
        inner = (form.get("properties", {}).get(step) or form.get("additionalProperties") for form in forms)
        nodes = [node for node in inner if isinstance(node, Mapping)]
        note = next((node["description"] for node in nodes if "description" in node), note)
    forms = [form for node in nodes for form in _forms(schema, node)]
    choices = [str(value) for form in forms for value in form.get("enum", [form["const"]] if "const" in form else [])]
    if any(form.get("type") == "boolean" for form in forms):
        choices += ["true", "false"]
    is_open = any(form.get("type") in ("array", "object") for form in forms)
    return note.replace("`", ""), [] if is_open else list(dict.fromkeys(choices))


def _forms(schema: Mapping[str, Any], node: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    """The node, and all that it refers to, may be, or lists."""
    yield node
    inner = [*node.get("anyOf", ()), *node.get("oneOf", ()), *node.get("allOf", ()), node.get("items")]
    if "$ref" in node:
        inner.append(schema["$defs"][node["$ref"].rpartition("/")[2]])
    for form in inner:
        if isinstance(form, Mapping):
            yield from _forms(schema, form)
