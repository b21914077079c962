"""Every kind of model, fitted in the run or saved, reaches the plan."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

import maintplan
from maintplan.config.load import load_project
from maintplan.constraints.problem.items import DAYS
from maintplan.fitting.sources import draw_curves
from maintplan.reliability import fit, plan_spares, spares
from support.configs import config, pump
from support.records import day, refusal, reports, run, table
from support.shared import with_outside_data

RNG = np.random.default_rng(0)
LIVES = table(age=900 * RNG.weibull(3, 60))
FACTORS = {"normal": 1, "harsh": 4, "inspect": 2, "replace": 1}
ROWS = [(c, a, age) for c in ("normal", "harsh") for a in ("inspect", "replace") for age in range(100, 1000, 200)]
COUNTS = [
    {"conditions": c, "last_action": a, "hours": age, "exposure": 1e6}
    | {"failures": round(100 * FACTORS[c] * FACTORS[a] * math.exp(age / 300))}
    for c, a, age in ROWS
]
SERIES = table(period=range(12), failures=[50, 55, 52, 60, 58, 66, 63, 70, 74, 71, 80, 82], exposure=[1e4] * 12)
LOG = table(aircraft=[1] * 30, age=500 * np.arange(1, 31) ** 0.4)
BY_CONDITIONS = [
    {"age": row["age"] / FACTORS[name], "conditions": name} for row in LIVES for name in ("normal", "harsh")
]
BY_MODE = [{**row, "mode": "ab"[at % 2]} for at, row in enumerate(LIVES)]
INSPECTED = [{"age": 200 * math.ceil(row["age"] / 200), "last_good_age": 200 * (row["age"] // 200)} for row in LIVES]
FLEET = [{"id": name, "hours_per_day": 10, "conditions": name.upper()} for name in ("normal", "harsh")]


def project(failure, *, restores=1, **keys):
    component = pump(failure={"cost": 5000, "behaviour": "minimal", **failure}, replace={"restores": restores})
    return load_project(config(components=[component], **keys))


def rate(curve, age):
    return float(np.diff(curve.cumulative([age - 1, age + 1]))[0] / 2)


@pytest.mark.parametrize(
    ("data", "kind", "model"),
    [(LIVES, "lives", "weibull"), (LIVES, "lives", "exponential"), (LOG, "events", "power-law"),
     (LOG, "events", "linear"), (COUNTS, "counts", "polynomial"), (SERIES, "series", "trend")],
)  # fmt: skip
def test_a_saved_model_plans_as_its_data_do(data, kind, model, tmp_path):
    fit(data, kind, model=model).save(tmp_path / "model.json")
    sources = [{"data": data, "kind": kind, "model": model}, {"saved": str(tmp_path / "model.json")}]
    sources.append({"saved": json.loads((tmp_path / "model.json").read_text())})
    problems = [project(each, restores=None if data is COUNTS else 1, aircraft=FLEET).problem for each in sources]
    fitted, *saved = ([item.failure.curves for item in problem.items] for problem in problems)
    assert saved == [fitted, fitted]
    assert fitted[0][0].cumulative(800) > 0


@pytest.mark.parametrize(
    "failure",
    [
        {"data": LIVES, "kind": "lives", "model": "lognormal"},
        {"data": LIVES[:2], "kind": "lives", "known_shape": 3},
        {"data": INSPECTED, "kind": "lives"},
        {"data": BY_CONDITIONS, "kind": "lives", "covariates": ["conditions"]},
        {"data": BY_MODE, "kind": "lives"},
        {"data": COUNTS, "kind": "counts", "model": "boosting", "covariates": ["hours", "conditions"]},
    ],
    ids=["lognormal", "known shape", "inspected", "covariates", "modes", "boosting"],
)
def test_each_further_model_is_saved_planned_with_and_simulated(failure):
    saved = json.loads(json.dumps(fit(**failure).saved()))
    fitted, reopened = (project(each, aircraft=FLEET).problem.items for each in (failure, {"saved": saved}))
    assert [item.failure.curves for item in fitted] == [item.failure.curves for item in reopened]
    component = pump(failure={"saved": saved, "cost": 5000, "behaviour": "renewal"}, inspect={"limit": None})
    problem = maintplan.load(config(components=[component], aircraft=FLEET))
    result = maintplan.solve(problem, method="due-date")
    failures = maintplan.simulate(problem, result, runs=4000).summary["figures"]["failures"]
    assert failures["mean"] == pytest.approx(result.summary["expected_failures"], rel=0.06)
    drawn = maintplan.simulate(problem, result, runs=100, uncertainty=True).summary["figures"]["failures"]
    assert drawn["mean"] == pytest.approx(failures["mean"], rel=0.6)


def test_covariates_on_lives_give_each_aircraft_its_own_curve():
    loaded = project({"data": BY_CONDITIONS, "kind": "lives", "covariates": ["conditions"]}, aircraft=FLEET)
    normal, harsh = (item.failure.curves[0] for item in loaded.problem.items)
    alone = fit(LIVES, "lives").components["all"].best.parameters
    assert (normal.shape, normal.scale, 4 * harsh.scale) == pytest.approx((alone["shape"], *[alone["scale"]] * 2))


def test_a_scikit_learn_regressor_supplies_the_intensities():
    rows = pd.DataFrame([{"hours": age, "conditions": name} for age in (0, 500, 1000) for name in ("NORMAL", "HARSH")])
    rates = 1e-6 * rows["hours"] + np.where(rows["conditions"] == "HARSH", 3e-3, 1e-3)
    encode = make_column_transformer((OneHotEncoder(drop="first"), ["conditions"]), remainder="passthrough")
    regressor = make_pipeline(encode, LinearRegression()).fit(rows, rates)
    items = project({"regressor": regressor, "age_feature": "hours"}, aircraft=FLEET).problem.items
    expected = [base * 400 + 1e-6 * 400**2 / 2 for base in (1e-3, 3e-3)]
    assert [float(item.failure.curves[0].cumulative(400)) for item in items] == pytest.approx(expected)
    falling = LinearRegression().fit([[0], [100]], [1e-3, 0])
    assert "not a failure rate" in refusal(project, {"regressor": falling, "features": ["age"]})
    assert "under `features`" in refusal(project, {"regressor": falling})
    assert "no file is loaded" in refusal(project, {"regressor": "model.pkl"})


def test_a_tree_that_loops_is_refused():
    saved = fit(COUNTS, "counts", model="boosting").saved()
    saved["components"]["all"]["curve"]["boosted"]["trees"][0]["left"][0] = 0
    assert "damaged" in refusal(project, {"saved": saved})


def test_a_component_marked_critical_in_a_fit_gets_the_floor():
    rows = [{**row, "component": "pump"} for row in LIVES]
    floor = {"reliability_floor": {"reliability": 0.9}}
    assert project({"data": rows, "kind": "lives"}, **floor).problem.items[0].floor is None
    for failure in (
        {"data": rows, "kind": "lives", "critical": "pump"},
        {"saved": fit(rows, "lives", critical="pump").saved()},
    ):
        assert project(failure, **floor).problem.items[0].floor.reliability == 0.9


def test_a_forecast_rate_drives_the_plan():
    curve = project({"data": SERIES, "kind": "series", "model": "trend"}).problem.items[0].failure.curves[0]
    assert curve.rate == pytest.approx(
        np.polyval(np.polyfit(range(12), [row["failures"] for row in SERIES], 1), 12) / 1e4
    )


def test_each_aircraft_and_last_action_has_its_own_intensity():
    loaded = project({"data": COUNTS, "kind": "counts"}, restores=None, aircraft=FLEET)
    for item, conditions in zip(loaded.problem.items, ("normal", "harsh"), strict=True):
        for curve, action in zip(item.failure.curves, ("inspect", "replace"), strict=True):
            truth = 1e-4 * FACTORS[conditions] * FACTORS[action]
            assert rate(curve, 600) == pytest.approx(truth * math.exp(2), rel=0.01)
            assert rate(curve, 5000) == pytest.approx(truth * math.exp(3), rel=0.01)  # flat past the oldest age fitted
    assert any("held flat" in warning for warning in loaded.warnings)


def test_harsh_conditions_get_more_work():
    rows = [{key: row[key] for key in row if key != "last_action"} for row in COUNTS if row["last_action"] == "replace"]
    component = {"id": "pump", "actions": [{"name": "replace", "cost": 500, "restores": 1}]}
    component["failure"] = {"data": rows, "kind": "counts", "cost": 5000}
    horizon = {"start": "2027-01-04", "periods": 30, "days_per_period": 7}
    problem = config(components=[component], aircraft=FLEET, horizon=horizon)
    work = maintplan.solve(problem, method="ga", generations=2, workers=1).schedule["aircraft"].value_counts()
    assert work["harsh"] > work["normal"]


def test_a_fleets_covariates_come_through_a_log():
    rng = np.random.default_rng(0)
    fleet = [{"id": f"T{at}", "age": 2 + 10 * (at % 2), "hours_per_day": 8} for at in range(20)]
    log = [
        {"aircraft": row["id"], "age": age}
        for row in fleet
        for age in (*rng.uniform(0, 1000, rng.poisson(row["age"] * 3)), 1000)
    ]
    failure = {"data": log, "kind": "events", "fleet": fleet, "covariates": ["age"], "bin": 1000}
    young, old = (item.failure.curves[0].rate for item in project(failure, aircraft=fleet[:2]).problem.items)
    assert (young, old) == pytest.approx((0.007, 0.037), rel=0.2)


@pytest.mark.parametrize(
    ("failure", "fleet", "message"),
    [
        ({"data": COUNTS, "kind": "counts"}, [{**FLEET[0], "conditions": "hrash"}], "Did you mean 'harsh'?"),
        ({"data": COUNTS, "kind": "counts"}, [{"id": "A", "hours_per_day": 1}], "no column conditions"),
        ({"data": table(failures=[1, 2]), "kind": "counts"}, FLEET, "a plan needs a rate"),
        ({"data": table(age=[5], component=["pumps"]), "kind": "lives"}, FLEET, "Did you mean 'pumps'?"),
        ({"saved": {"format": "maintplan-model", "version": 99}}, FLEET, "of version 99"),
        ({"saved": {"shape": 2}}, FLEET, "not a model file"),
    ],
)
def test_a_model_that_does_not_suit_the_config(failure, fleet, message):
    assert message in refusal(project, failure, restores=None, aircraft=fleet)


@pytest.mark.parametrize("damage", [{"shape": -1}, {"scale": math.nan}, {"covariance": [[1]]}, {"scale": "big"}])
def test_a_damaged_model_file_is_refused(damage):
    saved = fit(LIVES, "lives").saved()
    saved["components"]["all"]["curve"]["weibull"] |= damage
    assert "the model file is damaged at components.all" in refusal(project, {"saved": saved})


def test_no_model_file_is_opened_where_paths_are_refused(tmp_path):
    fit(LIVES, "lives").save(tmp_path / "model.json")
    problem = config(components=[pump(failure={"saved": str(tmp_path / "model.json")})])
    assert load_project(problem).fits
    assert "cannot be named" in refusal(load_project, problem, allow_paths=False)


def test_a_refit_shows_what_moved():
    earlier = fit(table(component=["pump"] * 40 + ["gone"], age=[*RNG.exponential(100, 40), 5]), "lives")
    assert earlier.moved_since(earlier.saved()) == ()
    later = fit(table(component=["pump"] * 80, age=RNG.exponential(30, 80)), "lives", model="exponential")
    moves = {(move.component, move.figure): move for move in later.moved_since(earlier.saved())}
    assert (moves["pump", "failures"].before, moves["pump", "failures"].now) == (40, 80)
    assert moves["pump", "rate"].notable
    assert moves["gone", "model"].now is None


def test_status_and_a_cut_off_come_from_the_log():
    log = reports([0, 100, 300], event="failure") + reports([150], event="replace") + reports([170], event="inspect")
    horizon = {"start": day(200), "periods": 4, "days_per_period": 7}
    component = pump(failure={"data": log, "kind": "events"}, inspect={"limit": {"days": 90}})
    loaded = load_project(config(components=[component], aircraft=["A"], status="log", horizon=horizon), until=day(199))
    (item,) = loaded.problem.items
    assert [action.since.days for action in item.actions] == [30, 50]
    assert (item.failure.unit, item.failure.curves[0].rate) == (DAYS, pytest.approx(2 / 200))
    assert loaded.sources[0].source.logged("A")[-1] == (day(300), "failure")
    assert not any("dropped" in warning for warning in loaded.warnings)


def test_draws_follow_the_fits_uncertainty_and_are_shared():
    loaded = project({"data": LIVES, "kind": "lives"})
    rng = np.random.default_rng(0)
    draws = [draw_curves(loaded.sources, rng) for _ in range(2000)]
    assert all(first == second for first, second in draws)
    logs = np.log([(first[0].scale, first[0].shape) for first, _ in draws])
    assert np.cov(logs.T) == pytest.approx(np.array(loaded.sources[0].source.model.covariance), rel=0.25)
    assert draw_curves(loaded.sources, np.random.default_rng(0)) == draws[0]


@pytest.mark.parametrize("behaviour", ["minimal", "renewal", "hidden"])
def test_a_plans_spares_cover_its_work_and_its_failures(behaviour):
    failure = {"model": "weibull", "shape": 2, "scale": 300, "behaviour": behaviour}
    problem = config(components=[pump(failure=failure, inspect={"limit": None})])
    schedule = table(
        date=["2027-02-01", "2027-03-22"] * 2, aircraft="AABB", component=["pump"] * 4, action=["replace"] * 4
    )
    (whole,) = plan_spares(problem, schedule, resupply_days=84).parts
    expected = maintplan.check(problem, schedule).summary["expected_failures"]
    if behaviour == "hidden":  # those after the last action are not found within the plan
        expected -= sum(1 - math.exp(-((hours / 300) ** 2)) for hours in (70, 35))
    assert (whole.planned, whole.failures) == pytest.approx((4, expected), rel=1e-6)
    assert whole.stock == 4 + stats.poisson.ppf(0.95, expected)
    assert 2 <= plan_spares(problem, schedule, resupply_days=7).parts[0].stock < whole.stock


def test_spares_from_a_saved_model():
    result = fit(LIVES, "lives", unit="hours")
    (part,) = spares(saved=result.saved(), aircraft=5, units=2, usage_per_day=8, resupply_days=30).parts
    assert part.failures == pytest.approx(5 * 2 * 8 * 30 / result.components["all"].best.mean)
    assert "counts hours" in refusal(spares, saved=result.saved(), resupply_days=30)


@pytest.mark.parametrize(
    ("case", "model"),
    [("bearing_cage", "weibull, shape 2.0353, scale 11,792"), ("offroad_engines", "Poisson regression")],
)
def test_real_data_to_a_plan_in_one_command(case, model, tmp_path):
    path = with_outside_data(f"plan_{case}.yaml", tmp_path)
    summaries = []
    for flags in (("milp", "--time-limit", 300), ("ga", "--generations", 5)):
        output = run("plan", path, "--out", tmp_path, "--workers", 1, "--method", *flags)
        assert model in output
        summaries.append(json.loads((tmp_path / "summary.json").read_text()))
    exact, genetic = summaries
    assert exact["status"] == "optimal"
    assert exact["lower_bound"] * (1 - 1e-9) <= genetic["objective"] <= exact["objective"] * 1.005


def test_simulated_machines_from_their_logs_to_a_plan(tmp_path):
    path = with_outside_data("plan_azure.yaml", tmp_path)
    output = run("plan", path, "--out", tmp_path, "--workers", 1, "--method", "ga", "--generations", 1)
    assert output.count("wears out") == 4
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["saving"]["share"] > 0.1
