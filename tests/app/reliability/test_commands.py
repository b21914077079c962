"""The reliability commands, as a user runs them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from benchmarks.reliability import synthetic
from maintplan.config.load import load_project
from support.configs import WEIBULL, config, pump
from support.records import run, table
from support.shared import ROOT


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    tables = {
        "lives": table(Hours=1000 * rng.weibull(3, 40), State=["Failed", "Failed", "Failed", "Censored"] * 10),
        "log": synthetic.defect_log(rng, {"21-50": 60, "33-40": 30, "33-41": 2, "52-10": 3}),
        "counts": table(failures=rng.poisson([3, 12] * 10), exposure=[100] * 20, conditions=["normal", "harsh"] * 10),
        "flow": table(period=range(2010, 2022), rate=rng.uniform(1e-3, 2e-3, 12)),
        "chapters": table(ata=[21, 22], failures=[10, 30], hours=[1000, 1000]),
    }
    for name, rows in tables.items():
        pd.DataFrame(rows).to_csv(f"{name}.csv", index=False)


LIVES = ("fit", "lives.csv", "--kind", "lives", "--column", "age=Hours", "--column", "failed=State")
RATES = "--failure-rate 3 --repair-rate 10 --check-rate 30"
COMMANDS = {
    " ".join(LIVES): "Verdict: wears out",
    "fit log.csv --kind events --group lights=33": "borrowed from",
    "fit log.csv --kind events --component 3340": "Mean cumulative failures",
    "fit log.csv --kind events --bin 100 --component 21-50": "held out by time",
    "fit counts.csv --kind counts": "conditions=harsh",
    "prepare log.csv --kind events --critical 33 --list": "Reports by year",
    "forecast flow.csv --order 1,0,0 --ahead 2": "ARIMA(1,0,0)    2023",
    "forecast log.csv --kind events --months 12": "In alert:",
    "monte-carlo chapters.csv --density 21": "exact density",
    "monte-carlo log.csv --kind events": "exact mean",
    "spares --rate 0.0518 --aircraft 9 --resupply-days 30": "95.2%",
    "intervals downtime --check-hours 54 --repair-hours 576 --factor 2.5 --flight-hours 1800 --form 500": "348.6",
    f"intervals availability {RATES}": "2.197",
    "intervals availability --failure-rate 0.1 --repair-rate 10 --check-rate 30": "Checks do not pay",
    f"intervals profit {RATES} --revenue 100 --check-cost 10 --repair-cost 50": "2.507",
    "intervals replacement --shape 1 --scale 1000 --planned-cost 1 --failure-cost 5": "run to failure",
}


@pytest.mark.parametrize(("command", "expected"), COMMANDS.items())
def test_each_prints_a_table_and_json(command, expected):
    assert expected in run(*command.split())
    assert run(*command.split(), "--json")["version"] == 1


def test_json_gives_each_fits_parameters_mean_and_aic():
    (component,) = run(*LIVES, "--json")["components"]
    assert [each["model"] for each in component["fits"]] == ["exponential", "weibull"]
    assert all(each["parameters"] and each["mean"] > 0 and each["aic"] > 0 for each in component["fits"])
    assert component["chosen"] == component["fits"][1]
    assert len(component["plots"]["quantiles"]["weibull"]) == 30


def test_a_column_that_plainly_marks_failures_is_read():
    output = run(*LIVES[:6])
    assert "'State' is read as it" in output
    assert "30 failures and 10 censored" in output


@pytest.mark.parametrize(
    "command",
    [LIVES, (*LIVES, "--save", "my: models.json"), ("fit", "log.csv", "--kind", "events", "--until", "2020-01-01"),
     ("fit", "counts.csv", "--kind", "counts"), ("forecast", "flow.csv", "--model", "mean")],
)  # fmt: skip
def test_the_printed_lines_of_config_plan_with_the_same_model(command):
    components = yaml.safe_load(run(*command).partition("its own folder.")[2])["components"]
    fleet = [{"id": "A", "hours_per_day": 8, "conditions": "harsh"}]
    source = load_project(config(components=components, aircraft=fleet)).sources[0].source
    fitted = run(*command, "--json")["components"][0]["chosen"]
    assert source.fitted.parameters == fitted.get("parameters", {"rate": fitted.get("values", [0])[0]})


def test_the_components_with_notes_are_named():
    Path("two.csv").write_text("component,age\n" + "pump,100\n" * 8 + "".join(f"fan,{50 * n}\n" for n in range(1, 9)))
    assert "There are notes on the fit of fan, pump." in run("fit", "two.csv", "--kind", "lives")


def test_saving_again_shows_what_moved():
    assert "Moved" not in run("fit", "log.csv", "--kind", "events", "--until", "2018-01-01", "--save", "m.json")
    before = json.loads(Path("m.json").read_text())
    assert "Moved since" in run("fit", "log.csv", "--kind", "events", "--save", "m.json", "--report", "r.html")
    after = json.loads(Path("m.json").read_text())
    assert (before["last_day"], after["fingerprint"][:7]) == ("2018-01-01", "sha256:")
    assert after["components"]["21-50"]["quality"]["ks"]["p_value"] > 0
    assert "21-50" in Path("r.html").read_text(encoding="utf-8")


def test_a_saved_model_feeds_the_replacement_interval():
    shape = run(*LIVES, "--save", "m.json", "--json")["components"][0]["chosen"]["parameters"]["shape"]
    costs = ("--planned-cost", 1, "--failure-cost", 5)
    assert run("intervals", "replacement", "--saved", "m.json", *costs, "--json")["shape"] == pytest.approx(shape)


def test_prepare_writes_the_clean_table_and_the_changes():
    summary = run(
        "prepare",
        "log.csv",
        "--kind",
        "events",
        "--until",
        "2018-01-01",
        "--out",
        "a.csv",
        "--changes",
        "b.csv",
        "--json",
    )
    assert (len(pd.read_csv("a.csv")), len(pd.read_csv("b.csv"))) == (summary["kept"], 95 - summary["kept"])


def test_spares_of_a_plan():
    Path("plan.yaml").write_text(yaml.safe_dump(config(components=[pump(failure=WEIBULL)])))
    Path("s.csv").write_text("date,aircraft,component,action\n2027-02-01,A,pump,replace\n")
    result = run("spares", "plan.yaml", "s.csv", "--resupply-days", 14, "--json")
    assert [(part["part"], part["planned"]) for part in result["parts"]] == [("pump", 1)]
    assert "breaks a rule" in result["warnings"][0]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit nowhere.csv --kind lives", "no such file"),
        ("fit lives.csv --kind lives --column age", "--column: 'age' needs a name on each side"),
        ("fit log.csv --kind events --trim 2", "--trim: input should be less than 1"),
        ("fit log.csv --kind events --component 21-51", "Did you mean '21-50'?"),
        ("prepare log.csv --kind events --out log.csv", "which is an input"),
        ("forecast flow.csv --order 1,1", "--order:"),
        ("forecast log.csv --kind events --model weibull", "is no forecast"),
        ("monte-carlo chapters.csv --draws 0", "--draws:"),
        ("spares --rate nan --resupply-days 3", "--rate:"),
        ("spares --resupply-days 3", "either a rate or a saved model"),
        ("intervals downtime --check-hours 1 --repair-hours 1 --factor 1 --flight-hours 1 --form 5 --form 7", "nest"),
    ],
)
def test_bad_input_exits_2(command, message):
    assert message in run(*command.split(), status=2)


def test_the_manuals_python_example_runs():
    manual = (ROOT / "docs/reliability.md").read_text(encoding="utf-8")
    names = {}
    exec(manual.partition("```python")[2].partition("```")[0], names)
    assert names["result"].frames()["parameters"]["parameter"].tolist() == ["shape", "scale", "mean", "b10"]
