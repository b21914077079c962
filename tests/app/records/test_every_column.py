"""Rename, add and drop each column of each table of records: the result is the same, or a message names the column."""

import numpy as np
import pandas as pd
import pytest

from maintplan import InputError
from maintplan.reliability import monte_carlo, prepare
from support.records import day

RNG = np.random.default_rng(0)
ROWS = 12
TAILS = ["A", "B", "C"] * 4
AGES = np.sort(RNG.integers(100, 900, ROWS))
DAYS = [day(30 * row) for row in range(ROWS)]
PARTS = ["pump", "valve"] * 6
LOG = {"aircraft": TAILS, "date": DAYS, "event": ["failure", "failure", "failure", "replace"] * 3, "component": PARTS}
SPANS = {"aircraft": ["A", "B", "C"], "from": [day(0)] * 3, "to": [day(400), day(300), day(350)]}

# The table, the option that names it, and the other arguments.
TABLES = {
    "lives": (
        {"age": AGES, "failed": [1, 1, 0] * 4, "entry_age": AGES // 4, "last_good_age": AGES // 2}
        | {"count": RNG.integers(1, 5, ROWS), "failure_mode": ["seal", "shaft", ""] * 4, "component": PARTS},
        "data",
        {"kind": "lives"},
    ),
    "censored lives": (
        {"age": AGES, "censored": [0, 0, 1] * 4, "ata": ["21-10", "32-40"] * 6},
        "data",
        {"kind": "lives"},
    ),
    "counts": (
        {"failures": RNG.poisson(5, ROWS), "exposure": RNG.integers(500, 900, ROWS), "age": AGES}
        | {"last_action": ["inspect", "replace"] * 6, "conditions": ["normal", "harsh", "harsh"] * 4, "date": DAYS},
        "data",
        {"kind": "counts"},
    ),
    "series": (
        {"period": range(2010, 2022), "failures": RNG.poisson(9, ROWS), "exposure": RNG.integers(500, 900, ROWS)},
        "data",
        {"kind": "series"},
    ),
    "rates": ({"period": range(2010, 2022), "rate": RNG.random(ROWS), "exposure": AGES}, "data", {"kind": "series"}),
    "dated log": (LOG, "data", {"kind": "events"}),
    "log of ages": (
        {"aircraft": TAILS, "age": AGES, "chapter": [21, 32] * 6, "section": [10, 10, 40] * 4},
        "data",
        {"kind": "events"},
    ),
    "replacements": (
        {"aircraft": TAILS, "date": [day(30 * row + 7) for row in range(ROWS)], "component": PARTS},
        "replacements",
        {"kind": "events", "data": pd.DataFrame(LOG)},
    ),
    "fleet": (
        {"aircraft": ["A", "B", "C"], "conditions": ["normal", "harsh", "harsh"]},
        "fleet",
        {"kind": "events", "data": pd.DataFrame(LOG), "model": "poisson"},
    ),
    "flying": (SPANS | {"hours": [900, 800, 700]}, "flying", {"kind": "events", "data": pd.DataFrame(LOG)}),
    "idle": (SPANS | {"to": [day(9)] * 3}, "idle", {"kind": "events", "data": pd.DataFrame(LOG)}),
    "chapters": (
        {"ata": [21, 32] * 2, "failures": [1, 4, 2, 6], "period": [1, 1, 2, 2], "exposure": [90, 90, 70, 70]}
        | {"in_flight": [1, 2, 0, 3], "system": ["air", "gear"] * 2},
        "data",
        {},
    ),
}


def outcome(name, frame):
    """What would be fitted, or None after a refusal; and all that was said."""
    _, key, arguments = TABLES[name]
    try:
        if name == "chapters":
            result = monte_carlo(frame, draws=1)
            return (result.rate, result.tables()["chapters"].columns), " ".join(result.warnings)
        result = prepare(**{key: frame}, **arguments)
    except InputError as error:
        return None, str(error)
    return result.clean.columns, " ".join(result.warnings)


def is_accounted_for(header, changed, original):
    """A further covariate is shown under its own name in the fit."""
    result, said = changed
    return header in said or result == original or (isinstance(result, dict) and header in result)


@pytest.mark.parametrize("name", TABLES)
def test_a_renamed_column_is_read_or_named(name):
    frame = pd.DataFrame(TABLES[name][0])
    original, _ = outcome(name, frame)
    assert original is not None
    rng = np.random.default_rng(1)
    for column in frame:
        slip = int(rng.integers(1, len(column)))
        for header in (column.upper().replace("_", " "), column[:slip] + "x" + column[slip:], f"{column} value", "zzq"):
            changed = outcome(name, frame.rename(columns={column: header}))
            refused_by_role = changed[0] is None and column in changed[1]
            assert refused_by_role or is_accounted_for(header, changed, original), (column, header, changed[1])


@pytest.mark.parametrize("name", TABLES)
def test_an_added_column_is_used_or_named(name):
    frame = pd.DataFrame(TABLES[name][0])
    rng = np.random.default_rng(2)
    headers = {header for columns, _, _ in TABLES.values() for header in columns} | {"remark", "cycles"}
    # These act on the fit and not on the prepared rows: on which rows are held out, and on who lends to whom.
    headers -= {"aircraft", "component"} if name == "counts" else set()
    headers -= {"ata", "chapter"} if "component" in frame else set()
    for header in sorted(headers - set(frame)):
        results = [outcome(name, frame.assign(**{header: rng.integers(1, 60, len(frame))})) for _ in range(2)]
        if header == "cycles" and name == "counts":
            assert "cycles" in results[0][0]
        else:
            assert all(header in said for _, said in results) or results[0] != results[1], (header, results[0][1])


@pytest.mark.parametrize("name", TABLES)
def test_a_dropped_column_is_named_unless_it_is_optional(name):
    optional = {"entry_age", "last_good_age", "count", "failure_mode", "last_action", "conditions", "in_flight"}
    optional |= {"system", "section", "component"} | ({"age", "date"} if name == "counts" else set())
    optional |= {"ata"} if name == "censored lives" else set()
    frame = pd.DataFrame(TABLES[name][0])
    original, _ = outcome(name, frame)
    for column in set(frame) - optional:
        result, said = outcome(name, frame.drop(columns=column))
        assert result == original or column.replace("censored", "failed") in said, (column, said)
