"""The manual's examples and tutorials run, its links lead somewhere, and its reference is current."""

import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import jsonschema_rs
import pytest
from click.testing import CliRunner

import maintplan
from maintplan.cli import main
from maintplan.reading import parse_yaml, read_document
from support.shared import ROOT
from tools.reference import generated_files

DOCS = ROOT / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language, after=""):
    text = page(name)
    found = re.findall(rf"^```{language}\n(.*?)^```", text[text.index(after) :], re.DOTALL | re.MULTILINE)
    assert found
    return found


def documented_configs():
    """On each of these pages, the first example is a whole config, and each later one replaces some of its keys."""
    configs = []
    for name in ("config.md", "programmes.md", "stations.md", "due-lists.md"):
        first, *others = (parse_yaml(text, name).data for text in blocks(name, "yaml"))
        configs += [first, *(first | keys for keys in others)]
    return configs


@pytest.mark.parametrize("config", documented_configs())
def test_each_example_of_the_config_has_a_legal_plan(config):
    assert [warning for warning in maintplan.load(config).warnings if "are left out" not in warning] == []
    assert maintplan.solve(config, method="ga", generations=1, workers=1, bound=False, time_limit=600).legal


@pytest.mark.parametrize("name", ["api.md", "exact.md"])
def test_the_python_examples_run_in_order(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CliRunner().invoke(main, ["init", "my-fleet"])
    names = {}
    for code in blocks(name, "python"):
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
    shutil.copytree(ROOT / "configs" / "export", tmp_path / "configs" / "export")
    monkeypatch.chdir(tmp_path)
    run_commands(blocks("../README.md", "sh", after="## Plan your own fleet"))
    assert Path("out/report.html").exists()
    names = {}
    for code in blocks("../README.md", "python", after="## Plan your own fleet"):
        exec(code, names)
    assert names["result"].legal


def without_figures(output):
    """Another processor may round otherwise, and its search may then end at another plan."""
    return re.sub(r" +", " ", re.sub(r"\d+(?:[,.]\d+)*", "0", output))


def as_pattern(output):
    """A line of `...` stands for any lines, and `...` within a line for any text."""
    lines = []
    for line in output.splitlines():
        exact = ".*".join(map(re.escape, line.rstrip().split("...")))
        lines.append(r"(?:.*\n)*?" if line == "..." else exact + r" *\n")
    return "".join(lines)


@pytest.mark.parametrize("name", ["planner", "reliability"])
def test_a_tutorial_gives_the_output_that_it_shows(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    session = "".join(blocks(f"tutorials/{name}.md", "console"))
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        program, *arguments = shlex.split(command)
        ran = CliRunner().invoke(main, arguments)
        output = ran.output.replace("\\", "/")
        assert (program, ran.exit_code) == ("maintplan", int(shown.startswith("Not legal"))), output
        if "--generations" in command:
            shown, output = map(without_figures, (shown, output))
        assert re.fullmatch(as_pattern(shown), output), f"{command}\n{ran.output}"


def test_the_developers_tutorial_gives_the_output_that_it_shows():
    session = "\n".join(blocks("tutorials/developer.md", "pycon"))
    examples = doctest.DocTestParser().get_doctest(session, {}, "developer.md", None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize(("name", "heading"), [("derate.py", "## Add a rule"), ("gompertz.py", "## Add a failure")])
def test_the_worked_examples_for_contributors_are_those_that_the_tests_run(name, heading):
    (tested,) = (ROOT / "tests").rglob(name)
    assert blocks("../CONTRIBUTING.md", "python", after=heading)[0] == tested.read_text(encoding="utf-8")


@pytest.mark.parametrize("path", [*ROOT.glob("*.md"), *sorted(DOCS.rglob("*.md"))], ids=lambda path: path.name)
def test_every_link_leads_somewhere(path):
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
        linked = path.parent / (target or path.name)
        assert linked.exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_the_reference_is_current():
    for name, text in generated_files().items():
        assert page(name) == text, "Run: python3 dev.py reference"


def test_the_schema_accepts_every_example_and_refuses_slips():
    validator = jsonschema_rs.validator_for(maintplan.json_schema())
    paths = [*ROOT.glob("configs/*/plan.yaml"), ROOT / "app/cli/templates/starter/plan.yaml"]
    for config in [*documented_configs(), *(read_document(path).data for path in paths)]:
        plain = json.loads(json.dumps(config))
        validator.validate(plain)
        for slip in ({"budgte": 1}, {"budget": -1}, {"components": [{"id": "pump"}]}):
            assert not validator.is_valid(plain | slip)
