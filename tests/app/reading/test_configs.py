"""YAML and JSON configs, and the manual's page on files."""

import json
import re
from datetime import date

import pandas as pd
import pytest

from maintplan.config.load import load_problem
from maintplan.models.errors import InputError
from maintplan.reading import as_text, parse_yaml, read_document
from maintplan.reading.documents.strict_json import parse_json
from support.shared import ROOT


@pytest.mark.parametrize("name", ["007", "NA", "32-40", "05", "no", "on", "1.10", "1e3", "0x1F", "12:30", "1_000"])
def test_an_id_keeps_its_spelling(name):
    assert as_text(parse_yaml(f"id: {name}", "plan.yaml").data["id"]) == name
    assert list(parse_yaml(f"{name}: 1", "plan.yaml").data) == [name]


def test_numbers_flags_and_merges():
    data = parse_yaml("a: &a {rate: 1e-4, on: true, n: 3}\nb: {<<: *a, n: 4}", "plan.yaml").data
    assert data["b"] == {"rate": 0.0001, "on": True, "n": 4}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is repeated from line 1"),
        ("a:\n\tb: 1", "spaces, not tabs"),
        ('a: "C:\\data\\x.csv"', "Windows path"),
        ("a: !!python/name:os.getcwd", "tag"),
        ("a: &a [*a]", "alias"),
        ("a: 1\n---\nb: 2", "second document"),
    ],
)
def test_bad_yaml_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_yaml(text, "plan.yaml")


def test_json_keeps_ids_and_refuses_repeats():
    assert as_text(parse_json(b'{"id": 1.10}', "request")["id"]) == "1.10"
    assert parse_json(json.dumps(['✈️😀 "[,{']).encode(), "request") == ['✈️😀 "[,{']
    for body, cause in ((b'{"a": 1, "a": 2}', "repeated"), (b"[NaN]", "no NaN"), (b"{", "not valid JSON")):
        with pytest.raises(InputError, match=cause):
            parse_json(body, "request")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1251"])
def test_a_config_may_be_in_any_usual_encoding(tmp_path, encoding):
    (tmp_path / "plan.yaml").write_bytes("id: Насос\r\n".encode(encoding))
    assert read_document(tmp_path / "plan.yaml").data == {"id": "Насос"}


def test_the_example_in_the_manual_loads(tmp_path):
    example = re.search(r"```yaml\n(.*?)```", (ROOT / "docs" / "files.md").read_text("utf-8"), re.DOTALL)[1]
    horizon = "horizon: {start: 04/01/2027, periods: 90}\n"
    components = "components: [{id: насос, actions: [{name: check, limit: {hours: 9000}}]}]\n"
    (tmp_path / "plan.yaml").write_text(horizon + components + example, "utf-8")
    pd.DataFrame({"Tail": ["007"], "FH/day": [8]}).to_excel(tmp_path / "fleet.xlsx", sheet_name="Active", index=False)
    status = "aircraft;component;action;hours_since\n007;насос;check;1,250\n"
    (tmp_path / "status.csv").write_text(status, "windows-1251")
    problem = load_problem(tmp_path / "plan.yaml")
    assert (problem.horizon.start, problem.items[0].actions[0].since.hours) == (date(2027, 1, 4), 1.25)
