"""`simulate`, `compare` and `backtest`, as a user runs them."""

import csv
import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
import yaml
from click.testing import CliRunner

from maintplan.cli import main
from maintplan.history import split_history
from support.configs import WEIBULL, config, pump
from support.reports import PROGRAMME_WORK, programme_config
from support.shared import shared, with_outside_data

QUICK = ("--method", "due-date", "--workers", "1", "--runs", "500")
CUT = date(2027, 1, 4)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout) if "--json" in arguments else result.output


def write(name="plan.yaml", failure=WEIBULL, **keys):
    Path(name).write_text(yaml.safe_dump(config(**{"components": [pump(failure=failure)], **keys})))
    return name


def schedule(name="schedule.csv", action="inspect", weeks=(4, 8)):
    rows = [f"{CUT + timedelta(weeks=week)},{aircraft},pump,{action}" for week in weeks for aircraft in "AB"]
    Path(name).write_text("\n".join(["date,aircraft,component,action", *rows]))
    return name


def test_simulate_agrees_with_check_and_saves_its_runs():
    summary = run("simulate", write(), schedule(), "--json", "--save-runs", "runs.csv")
    objective = summary["figures"]["objective"]
    assert objective["expected"] == run("check", "plan.yaml", "schedule.csv", "--json")["objective"]
    assert abs(objective["mean"] - objective["expected"]) < 4 * objective["standard_error"]
    with open("runs.csv") as file:
        runs = [float(row["objective"]) for row in csv.DictReader(file)]
    assert (len(runs), np.mean(runs)) == (10_000, pytest.approx(objective["mean"]))
    assert np.percentile(runs, 95, method="inverted_cdf") == objective["percentiles"]["95"]
    assert f"{objective['mean']:,.0f}" in run("simulate", "plan.yaml", "schedule.csv")


def test_simulate_gives_the_chance_of_running_out():
    failure = {"model": "exponential", "rate": 0.001}
    stocked = pump(replace={"spares": {"kit": 1}}, failure=failure)
    files = write(components=[stocked], spares={"kit": {"stock": 1}}), schedule()
    mean = 0.001 * 84 * 15
    chance = run("simulate", *files, "--json")["spares_demand"]["kit"]["chance_over_supply"]
    assert chance == pytest.approx(1 - np.exp(-mean) * (1 + mean), abs=0.02)
    assert f"{chance:.1%}" in run("simulate", *files)


def test_an_illegal_schedule_is_simulated_but_called_illegal():
    assert "NOT LEGAL" in run("simulate", write(), schedule(weeks=[4]), status=1)
    assert "NOT LEGAL" in run("compare", "plan.yaml", "schedule.csv", schedule("good.csv"), status=1)


def test_a_programme_is_simulated_with_its_flying_and_lengths_drawn():
    Path("plan.yaml").write_text(yaml.safe_dump(programme_config()))
    rows = [",".join(PROGRAMME_WORK[0]), *(",".join(row.values()) for row in PROGRAMME_WORK)]
    Path("schedule.csv").write_text("\n".join(rows))
    flags = ("--flying-spread", 200 / 190 - 1, "--length-spread", 0.1)
    summary = run("simulate", "plan.yaml", "schedule.csv", *flags, "--json", "--save-runs", "runs.csv")
    assert summary["overflight"]["by_aircraft"]["A2"] == pytest.approx(0.1587, abs=0.015)  # one standard deviation
    overflown = np.genfromtxt("runs.csv", delimiter=",", names=True)["aircraft_overflown"]
    assert np.mean(overflown > 0) == summary["overflight"]["chance"]
    assert summary["clash"]["chance"] == 0
    text = run("compare", "plan.yaml", "schedule.csv", "schedule.csv", *flags)
    assert f"Second: Chance of an overflight: {summary['overflight']['chance']:.1%}" in text
    assert "T4" in text


def test_the_runs_never_replace_a_table_that_the_config_names():
    Path("fleet.csv").write_text("id,hours_per_day,cycles_per_day\nA,10,4\nB,5,2\n")
    assert "an input" in run("simulate", write(aircraft="fleet.csv"), schedule(), "--save-runs", "fleet.csv", status=2)
    assert Path("fleet.csv").read_text().startswith("id,")


def test_uncertainty_widens_the_spread_of_a_thin_fit():
    lives = [{"age": age} for age in (150, 260, 300, 420, 510)]
    files = write(failure={"data": lives, "kind": "lives", "model": "exponential", "cost": 900}), schedule()
    certain, drawn = (
        run("simulate", *files, "--json", *flag)["figures"]["failures"] for flag in ([], ["--uncertainty"])
    )
    assert drawn["standard_deviation"] > 1.2 * certain["standard_deviation"]
    assert drawn["standard_error"] > 3 * certain["standard_error"]  # only the draws are independent
    assert "no uncertainty in the parameters" in run("simulate", write(), schedule(), "--uncertainty")


def test_a_schedule_differs_from_itself_by_nothing():
    summary = run("compare", write(), schedule(), "schedule.csv", "--json")
    assert {(line["mean"], line["standard_deviation"]) for line in summary["difference"].values()} == {(0, 0)}
    assert summary["chance_second_is_cheaper"] == 0


def test_the_difference_of_two_schedules_is_the_checkers():
    files = schedule(), schedule("other.csv", "replace")
    first, second = (run("check", write(), file, "--json")["objective"] for file in files)
    difference = run("compare", "plan.yaml", *files, "--json")["difference"]["objective"]
    assert difference["expected"] == pytest.approx(second - first)
    assert abs(difference["mean"] - difference["expected"]) < 4 * difference["standard_error"]


def test_more_flying_never_gives_a_run_fewer_failures():
    busier = [{**row, "hours_per_day": row["hours_per_day"] + 0.5} for row in config()["aircraft"]]
    scenario = ("--scenario", write("busier.yaml", aircraft=busier))
    run("compare", write(), schedule(), "schedule.csv", *scenario, "--save-runs", "runs.csv")
    runs = np.genfromtxt("runs.csv", delimiter=",", names=True)
    more = runs["second_failures"] - runs["first_failures"]
    assert more.min() == 0 < more.max()


def test_scenarios_are_planned_and_one_without_a_plan_says_so():
    summary = run("compare", write(), "--scenario", write("dear.yaml", {**WEIBULL, "cost": 9000}), *QUICK, "--json")
    assert summary["first"]["search"]["status"] in ("feasible", "optimal")
    assert summary["difference"]["objective"]["mean"] > 0
    broke = write("broke.yaml", budget=1)
    assert "No legal plan" in run("compare", "plan.yaml", "--scenario", broke, *QUICK, "--time-limit", 2, status=1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("simulate", "plan.yaml", "schedule.csv", "--runs", 0, "--seed", -1), "seed: -1 is out of range"),
        (("simulate", "plan.yaml", "schedule.csv", "--save-runs", "schedule.csv"), "would replace this file"),
        (("simulate", "plan.yaml", "absent.csv"), "absent.csv"),
        (("simulate", "plan.yaml", "schedule.csv", "--flying-spread", 2), "--flying-spread: 2.0 is out of range"),
        (("simulate", "plan.yaml", "schedule.csv", "--flying-correlation", 1), "no effect"),
        (("compare", "plan.yaml"), "nothing to compare with"),
        (("backtest", "plan.yaml"), "pump has no dated log"),
        (("backtest", "plan.yaml", "--from", "2026-01-01"), "status: log"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    write(), schedule()
    assert message in run(*arguments, status=2)


def logged(name, later):
    """A config that is fitted from a synthetic log. `later` holds days from the cut, aircraft and events."""
    rng = np.random.default_rng(5)
    rows = list(later)
    for aircraft in "AB":
        rows += [(-int(day), aircraft, "failure") for day in (1 + 40 * rng.weibull(3, 30)).cumsum()]
    log = [{"date": str(CUT + timedelta(days=day)), "aircraft": who, "event": what} for day, who, what in rows]
    failure = {"data": log, "kind": "events", "behaviour": "renewal", "cost": 5000}
    actions = [{"name": "replace", "cost": 300, "restores": 1}]
    return write(name, status="log", components=[{"id": "pump", "failure": failure, "actions": actions}])


LATER = [(0, "A", "replace"), (10, "B", "failure"), (10, "B", "replace"), (17, "B", "inspect"), (45, "A", "replace")]


def test_the_backtest_sees_nothing_from_its_first_day_on():
    history = split_history(logged("plan.yaml", LATER))
    other = split_history(logged("other.yaml", [(day, "A", "failure") for day in range(0, 46, 3)]))
    assert history.project.problem.items == other.project.problem.items
    assert history.project.problem.horizon.periods == 6
    assert [work[:3] for work in history.done] == [(0, 0, 0)]
    assert (history.failures, other.failures) == ({"pump": 1}, {"pump": 14})
    assert "no action named inspect" in history.notes[0]


def test_the_backtest_calls_its_saving_an_estimate_and_doubts_a_model_that_the_log_belies():
    assert "the model's estimate" in (text := run("backtest", logged("plan.yaml", LATER), *QUICK))
    assert "with care" not in text
    assert "with care" in run("backtest", logged("other.yaml", [(day, "A", "failure") for day in range(46)]), *QUICK)
    assert "no whole period" in run("backtest", "plan.yaml", "--from", "2027-02-15", status=2)


def test_the_backtest_on_the_simulated_azure_data(tmp_path):
    folder = shared("data/failures/azure_simulated")
    config = with_outside_data("backtest_azure.yaml", tmp_path)
    summary = run("backtest", config, "--from", "2015-11-02", *QUICK, "--json")
    assert (summary["first_day"], summary["last_day"]) == ("2015-11-02", "2015-12-27")

    def rows(name):
        with open(folder / name) as file:
            return {(day[:10], *rest) for day, *rest in csv.reader(file) if "2015-11-02" <= day[:10] <= "2015-12-27"}

    failures = rows("PdM_failures.csv")
    assert summary["failures_under_real_work"]["logged"] == len(failures)
    assert summary["first"]["actions"] == len(rows("PdM_maint.csv") - failures)
    real, planned = (summary[side]["figures"]["objective"]["expected"] for side in ("first", "second"))
    assert summary["estimated_saving"]["amount"] == pytest.approx(real - planned)
