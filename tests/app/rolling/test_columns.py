"""Rename, add and drop each column of each table that `roll` reads: the result is the same, or a message names it."""

import random
from datetime import date

import pytest

from maintplan import InputError
from maintplan.rolling.status import roll_status
from support.configs import config, pump

TABLES = {
    "done": "date,aircraft,component,action,end_date,status,cancelled,total_hours,total_cycles\n"
    "2027-01-06,A,pump,inspect,2027-01-08,done,,1030,410\n2027-01-11,B,pump,inspect,,deferred,,,\n"
    "2027-01-18,B,pump,replace,,done,x,,",
    "totals": "aircraft,total_hours,total_cycles,hours_flown,cycles_flown,as_of\n"
    "A,1250,490,,,2027-01-24\nB,,,90,100,2027-01-24",
    "previous": "date,aircraft,component,action\n2027-01-06,A,pump,inspect\n2027-01-20,A,pump,replace",
}
# Nothing can tell that these were ever there: the manual gives each a meaning for when it is absent.
OPTIONAL = {"done": {"end_date", "status", "cancelled", "total_hours", "total_cycles"}}
FLEET = [
    {"id": name, "hours_per_day": 10, "cycles_per_day": 4, "total_hours": 1000, "total_cycles": 400} for name in "AB"
]


def outcome(name=None, rows=()):
    """The new status, or None if refused, and all messages."""
    texts = TABLES | ({name: "\n".join(map(",".join, rows))} if name else {})
    tables = {key: {"text": text} for key, text in texts.items()}
    source = config(aircraft=FLEET, components=[pump({"duration": {"days": 10}})])
    try:
        rolled = roll_status(source, tables.pop("done"), date(2027, 1, 24), **tables)
    except InputError as error:
        return None, str(error)
    return rolled.table.columns, "\n".join(rolled.warnings)


def rows_of(name):
    return [line.split(",") for line in TABLES[name].splitlines()]


@pytest.fixture(scope="module")
def usual():
    result, messages = outcome()
    assert result is not None, messages
    return result


@pytest.mark.parametrize("name", TABLES)
def test_a_renamed_column_is_read_or_named(name, usual):
    chance = random.Random(name)
    headers, *rows = rows_of(name)
    for column, header in enumerate(headers):
        slip = chance.randrange(len(header))
        for other in (header.upper().replace("_", " "), header[:slip] + "q" + header[slip:], f"my {header}", "x17"):
            result, messages = outcome(name, [[*headers[:column], other, *headers[column + 1 :]], *rows])
            assert result == usual or other in messages, (header, other, messages)


@pytest.mark.parametrize("name", TABLES)
def test_an_added_column_is_named(name, usual):
    headers, *rows = rows_of(name)
    for header in ("Remarks", *(f"{header} (2)" for header in headers)):
        result, messages = outcome(name, [[*headers, header], *([*row, "7"] for row in rows)])
        assert header in messages, (header, messages)
        assert result in (usual, None)


@pytest.mark.parametrize("name", TABLES)
def test_a_dropped_column_is_named_unless_it_is_optional(name, usual):
    rows = rows_of(name)
    for column, header in enumerate(rows[0]):
        result, messages = outcome(name, [row[:column] + row[column + 1 :] for row in rows])
        unit = header.removeprefix("total_").removesuffix("_flown")
        is_named = header in messages or f"no {unit} are given" in messages
        assert result == usual or is_named or header in OPTIONAL.get(name, ()), (header, messages)
