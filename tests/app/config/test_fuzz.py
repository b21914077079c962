"""A mangled config gives a problem that the checker can check, or an `InputError`: nothing else."""

import copy
import math
import random
import shutil
from datetime import date

import pytest

from maintplan import InputError
from maintplan.config.load import load_project
from maintplan.constraints.checker import check
from maintplan.reading import read_document
from support.shared import ROOT

pytestmark = pytest.mark.filterwarnings("error")

EXAMPLES = ("regulated", "airline", "nested-forms", "programme")
ODD_VALUES = (
    *(None, True, 0, 1, -1, 0.5, 3, 1e-300, 1e15, 1e308, 10**400, math.nan, math.inf, b"x", object()),
    *("", " ", "new", "log", "J1", "hangar", "replace", "life_limit", "1,5", "12:30", "\0", "\ud800", "x" * 3000),
    *("0001-01-01", "9999-12-31", "2027-01-11", date(2027, 3, 1), "../", "status.csv"),
    *([], [None], [[]], [{}], [1, 1], {}, {1: 2}, {None: None}, {"text": "a,b\n1"}, {"hours": 1}, {"days": 1e15}),
)
ODD_KEYS = (None, 1, "\ud800", "<weibull>")
ODD_TEXT = (*":-[]{},\"'#&*!|>%\t\n\0", "- ", ": ", "&a ", "*a", "<<: ", "---\n", "9" * 400, "1e999", "ё", ";")


def places(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def mangle(data, chance):
    found = list(places(data))
    (holder, key), (other, other_key) = chance.choice(found), chance.choice(found)
    kind = chance.random()
    if kind < 0.15:
        del holder[key]
    elif kind < 0.3 and isinstance(holder, dict):
        holder[chance.choice((other_key, other_key, *ODD_KEYS))] = copy.deepcopy(other[other_key])
    else:
        holder[key] = copy.deepcopy(other[other_key] if kind < 0.45 else chance.choice(ODD_VALUES))


def is_accepted(source, folder):
    try:
        problem = load_project(source, folder=folder).problem
    except InputError as error:
        faults = error.faults
    else:
        assert math.isfinite(check(problem, problem.replan.previous if problem.replan else ()).objective)
        return True
    assert faults
    assert all(fault.place and fault.message for fault in faults)
    return False


def mangled_values(name, seed):
    folder = ROOT / "configs" / name
    chance = random.Random(seed)
    data = read_document(folder / "plan.yaml").data
    for _ in range(chance.choice((1, 1, 2, 6))):
        mangle(data, chance)
    return is_accepted(data, folder)


def mangled_text(folder, seed):
    chance = random.Random(seed)
    path = chance.choice(sorted(folder.iterdir()))
    text = path.read_text()
    start = chance.randrange(len(text))
    path.write_text(text[:start] + chance.choice(ODD_TEXT) + text[start + chance.choice((0, 1, 9)) :], encoding="utf-8")
    accepted = is_accepted(folder / "plan.yaml", folder)
    path.write_text(text)
    return accepted


@pytest.mark.parametrize("name", EXAMPLES)
def test_mangled_values(name):
    assert {mangled_values(name, seed) for seed in range(80)} == {True, False}


@pytest.mark.parametrize("name", EXAMPLES)
def test_mangled_text(name, tmp_path):
    folder = shutil.copytree(ROOT / "configs" / name, tmp_path / name)
    assert {mangled_text(folder, seed) for seed in range(40)} == {True, False}
