"""Rename, add and drop each column of each planning table: the result is the same, or a message names the column."""

import copy
import random

import pytest
import xlsxwriter

from maintplan import InputError
from maintplan.config.load import load_project
from maintplan.config.schema.config import json_schema
from support.configs import plain

SCHEDULE = "date,aircraft,component,action,visit\n2027-01-11,A,pump,inspect,line\n2027-01-18,B,T1,do,hangar"
TABLES = {
    "aircraft": "id,type,hours_per_day,cycles_per_day,downtime_cost_per_hour,joins,retires,total_hours,total_cycles\n"
    "A,jet,10,4,100,,2027-03-01,5000,2000\nB,prop,5,6,50,2027-01-11,,3000,4000",
    "utilisation": "aircraft,year,month,from,to,hours_per_day,cycles_per_day\n"
    "A,2027,2,,,3,1\nA,2028,1,,,4,2\nB,,,2027-02-01,2027-02-10,0,0",
    "tasks": "task,title,interval,interval_cycles,threshold,skill,man_hours,cost,visits,access,types,tolerance\n"
    "T1,Spar,6 MO,,12 MO,ndt,4,10,hangar,53A,,\nT2,Seats,,900,,cabin,1,,,,jet,10%",
    "due_list": "aircraft,task,interval,next_due,next_due_hours,remaining_cycles,class\n"
    "A,T3,900 FH or 6 MO,2027-03-01,5200,,MRB\nB,T4,,,,120,AD",
    "extensions": "aircraft,task,amount,reference,approved_by\nA,T3,20 FH,EXT-1,CAMO",
    "access": "access,skill,man_hours\n53A,cabin,2",
    "status": "aircraft,component,action,state,hours_since,cycles_since,days_since,last_done,last_done_hours,"
    "last_done_cycles,hours_owed,as_of\nA,pump,inspect,done,100,,20,,,,5,2027-01-04\nA,T1,,never_done,,,,2026-06-01,,,,\n"
    "A,T2,,done,,,,,,1900,,\nB,pump,inspect,done,,,,2026-12-01,2900,,,\nB,T1,,done,,,30,,,,,\nA,pump,replace,done,,70,,,,,,\n"
    "B,pump,replace,done,,0,,,,,,",
    "calendar.holidays": "date,name\n2027-02-15,Carnival",
    "resources.bay.calendar": "from,to,capacity\n2027-02-01,2027-02-07,0",
    "spares.kit.deliveries": "date,quantity\n2027-02-01,2",
    "min_available.calendar": "from,to,count\n2027-02-08,2027-02-14,1",
    "blackouts": "aircraft,from,to,visit,reference\nA,2027-02-08,2027-02-14,hangar,Charter",
    "pins": "aircraft,date,component,action,visit,reference\nA,2027-01-11,pump,inspect,line,Agreed",
    "forbid": "aircraft,date,from,to,component,action,visit,reference\n"
    "A,2027-01-25,,,pump,replace,,No part\nB,,2027-02-01,2027-02-07,,,line,",
    "returns": "aircraft,component,action,remaining\nA,pump,inspect,100 FH",
    "budgets": "year,from,to,amount,name\n2027,,,90000,\n,2027-01-01,2027-01-31,5000,January",
    "predictions": "aircraft,component,p05,p50,p95,as_of,elapsed\nA,pump,400,700,1300,2027-01-04,20",
    "replan.previous": SCHEDULE,
    "schedule": SCHEDULE,
}
KEYS = {
    "horizon": {"start": "2027-01-04", "periods": 12, "days_per_period": 7},
    "labour_rate": 90,
    "visits": [{"name": "line"}, {"name": "hangar", "uses": {"bay": 1}, "duration": {"working_days": 2}}],
    "resources": {"bay": {"capacity": 1}},
    "components": [
        {
            "id": "pump",
            "failure": {"model": "exponential", "rate": 0.001},
            "actions": [
                {"name": "inspect", "limit": {"hours": 300, "days": 90}, "tolerance": {"hours": 10}},
                {"name": "replace", "limit": {"cycles": 900}, "spares": {"kit": 1}, "restores": 1},
            ],
        }
    ],
}
# Nothing can tell that these were ever there: the manual gives each a meaning for when it is absent.
OPTIONAL = {
    "aircraft": {"downtime_cost_per_hour", "joins", "retires"},
    "utilisation": {"year", "month", "from", "to", "hours_per_day", "cycles_per_day"},
    "tasks": {"title", "interval_cycles", "threshold", "skill", "man_hours", "cost", "visits", "types", "tolerance"},
    "due_list": {"interval", "class"},
    "extensions": {"approved_by"},
    "access": {"skill"},
    "status": {"hours_owed"},
    "blackouts": {"visit", "reference"},
    "pins": {"visit", "reference"},
    "forbid": {"date", "from", "to", "action", "visit", "reference"},
    "budgets": {"name"},
    "predictions": {"component", "p05", "p50", "p95", "as_of", "elapsed"},
    "replan.previous": {"visit"},
    "schedule": {"visit"},
}


def outcome(sources):
    """The problem and plan as plain values, or None if refused, and all messages."""
    config = copy.deepcopy(KEYS)
    for name in sources.keys() - {"schedule"}:
        *outer, last = name.split(".")
        holder = config
        for step in outer:
            holder = holder.setdefault(step, {})
        holder[last] = sources[name]
    try:
        project = load_project(config)
        messages = list(project.warnings)
        plan = project.schedule(sources["schedule"], warn=messages.append)
    except InputError as error:
        return None, str(error)
    return plain((project.problem, plan)), "\n".join(messages)


def outcome_with(name=None, rows=(), **options):
    sources = {other: {"text": text} for other, text in TABLES.items()}
    return outcome(sources | ({name: {"text": "\n".join(map(",".join, rows)), **options}} if name else {}))


def rows_of(name):
    return [line.split(",") for line in TABLES[name].splitlines()]


@pytest.fixture(scope="module")
def usual():
    result, messages = outcome_with()
    assert messages == ""
    return result


def test_every_table_of_the_schema_is_tried():
    schema = json_schema()
    models = (schema, *(model for name, model in schema["$defs"].items() if "Failure" not in name))
    keys = [
        key
        for model in models
        for key, kind in model.get("properties", {}).items()
        if kind.get("$ref") == "#/$defs/Table"
    ]
    assert sorted(keys) == sorted(name.split(".")[-1] for name in TABLES if name != "schedule")


@pytest.mark.parametrize("name", TABLES)
def test_a_renamed_column_is_read_or_named(name, usual):
    chance = random.Random(name)
    headers, *rows = rows_of(name)
    for column, header in enumerate(headers):
        slip = chance.randrange(len(header))
        respelt = (header[:slip] + "q" + header[slip:], f"{header} value", f"my {header}")
        for other in (header.upper().replace("_", " "), chance.choice(respelt), f"x{chance.randrange(1000)}"):
            result, messages = outcome_with(name, [[*headers[:column], other, *headers[column + 1 :]], *rows])
            assert result == usual or other in messages, (header, other, messages)


@pytest.mark.parametrize("name", TABLES)
def test_an_added_column_is_named_unless_it_is_listed(name, usual):
    headers, *rows = rows_of(name)
    widened = [[*headers, "Remarks"], *([*row, "seen"] for row in rows)]
    result, messages = outcome_with(name, widened)
    assert (result, "'Remarks'" in messages) == (usual, True)
    assert outcome_with(name, widened, ignore_columns="remarks") == (usual, "")
    for header in headers:
        result, messages = outcome_with(name, [[*headers, f"{header} (2)"], *([*row, "7"] for row in rows)])
        assert f"{header} (2)" in messages, (header, messages)
        assert result in (usual, None)


@pytest.mark.parametrize("name", TABLES)
def test_a_dropped_column_is_named_unless_it_is_optional(name, usual):
    rows = rows_of(name)
    for column, header in enumerate(rows[0]):
        result, messages = outcome_with(name, [row[:column] + row[column + 1 :] for row in rows])
        assert result == usual or header in messages or header in OPTIONAL.get(name, ()), (header, messages)


def test_every_table_can_be_a_sheet(tmp_path, usual):
    path = tmp_path / "tables.xlsx"
    with xlsxwriter.Workbook(path) as book:
        for name in TABLES:
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows_of(name)):
                sheet.write_row(number, 0, row)
    result, _ = outcome({name: {"file": str(path), "sheet": name} for name in TABLES})
    assert result == usual
