"""The manual's examples run, and its references are complete."""

import json
import re
import shlex
from pathlib import Path

import jsonschema_rs
import pytest
from click.testing import CliRunner

import maintplan
from maintplan.cli import main
from maintplan.reading import parse_yaml, read_document
from maintplan.records.options import FitOptions
from support.shared import ROOT

DOCS = ROOT / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language, after=""):
    text = page(name)
    found = re.findall(rf"^```{language}\n(.*?)^```", text[text.index(after) :], re.DOTALL | re.MULTILINE)
    assert found
    return found


def documented_configs():
    first, *others = (parse_yaml(text, "config.md").data for text in blocks("config.md", "yaml"))
    return [first, *(first | keys for keys in others)]


@pytest.mark.parametrize("config", documented_configs())
def test_each_example_of_the_config_has_a_legal_plan(config):
    assert maintplan.load(config).warnings == ()
    assert maintplan.solve(config, method="ga", generations=1, workers=1, bound=False, time_limit=600).legal


def test_the_python_examples_run_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CliRunner().invoke(main, ["init", "my-fleet"])
    names = {}
    for code in blocks("api.md", "python"):
        exec(code, names)
    assert names["result"].legal


def run_commands(texts):
    for line in "".join(texts).splitlines():
        program, *arguments = shlex.split(line)
        ran = CliRunner().invoke(main, arguments)
        assert (program, ran.exit_code) == ("maintplan", 0), (line, ran.output)


def test_the_commands_run_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_commands(blocks("commands.md", "sh"))


def test_the_readme_plans_a_fleet_of_ones_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_commands(blocks("../README.md", "sh", after="## Plan your own fleet"))
    assert Path("out/report.html").exists()
    names = {}
    for code in blocks("../README.md", "python", after="## Plan your own fleet"):
        exec(code, names)
    assert names["result"].legal


def test_every_key_of_the_config_is_documented():
    schema = maintplan.json_schema()
    words = set(re.findall(r"\w+", page("config.md")))
    models = [schema, *(model for name, model in schema["$defs"].items() if name not in ("ReadingOptions", "Table"))]
    assert {key for model in models for key in model["properties"]} - words - FitOptions.model_fields.keys() == set()


def test_every_public_name_is_documented():
    classes = (maintplan.Problem, maintplan.Result, maintplan.Check, maintplan.Risk, maintplan.Roll)
    names = {*maintplan.__all__, *(name for kind in classes for name in dir(kind) if not name.startswith("_"))}
    assert names - set(re.findall(r"\w+", page("api.md"))) == set()


def test_every_command_and_each_flag_of_planning_is_documented():
    commands = (main.get_command(None, name) for name in ("init", "plan", "check", "roll"))
    flags = {flag for command in commands for option in command.params for flag in option.opts if flag[0] == "-"}
    assert {*flags, *main.list_commands(None)} - set(re.findall(r"[\w-]+", page("commands.md"))) == set()


@pytest.mark.parametrize("path", [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda path: path.name)
def test_every_link_leads_somewhere(path):
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
        linked = path.parent / (target or path.name)
        assert linked.exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_the_published_schema_is_current():
    assert json.loads(page("config.schema.json")) == maintplan.json_schema(), (
        "Run: maintplan schema > docs/config.schema.json"
    )


def test_the_schema_accepts_every_example_and_refuses_slips():
    validator = jsonschema_rs.validator_for(maintplan.json_schema())
    paths = [*ROOT.glob("configs/*/plan.yaml"), ROOT / "app/cli/templates/starter/plan.yaml"]
    for config in [*documented_configs(), *(read_document(path).data for path in paths)]:
        plain = json.loads(json.dumps(config))
        validator.validate(plain)
        for slip in ({"budgte": 1}, {"budget": -1}, {"components": [{"id": "pump"}]}):
            assert not validator.is_valid(plain | slip)
