"""The manual's examples run, and its references are complete."""

import json
import re
import shlex

import jsonschema_rs
import pytest
from click.testing import CliRunner

import maintplan
from maintplan.cli import main
from maintplan.reading import parse_yaml, read_document
from maintplan.reliability.options import FitOptions
from support.shared import ROOT

DOCS = ROOT / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page(name), re.DOTALL | re.MULTILINE)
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


def test_the_commands_run_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks("commands.md", "sh")).splitlines():
        ran = CliRunner().invoke(main, shlex.split(line)[1:])
        assert ran.exit_code == 0, (line, ran.output)


def test_every_key_of_the_config_is_documented():
    schema, words = maintplan.json_schema(), set(re.findall(r"\w+", page("config.md")))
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


@pytest.mark.parametrize("name", ["api.md", "commands.md", "config.md"])
def test_every_link_leads_somewhere(name):
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page(name)):
        headings = re.findall(r"^#+ (.*)", page(target or name), re.MULTILINE)
        assert not heading or heading in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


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
