"""The main study, on the synthetic fleet that ships with it."""

import json

import pytest
from click.testing import CliRunner

from maintplan import reliability
from maintplan.cli import main
from support.shared import ROOT

FLEET = ROOT / "configs" / "study"


def test_the_study_gives_the_money_first_and_a_saving_with_its_interval(tmp_path):
    search = ["--generations", "1", "--workers", "1", "--time-limit", "600", "--target-gap", "0.05"]
    ran = CliRunner().invoke(main, ["study", str(FLEET / "plan.yaml"), *search, "--runs", "400", "--out", tmp_path])
    assert ran.exit_code == 0, ran.output
    found = json.loads((tmp_path / "study.json").read_text(encoding="utf-8"))
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    low, high = found["estimated_saving"]["interval"]
    assert 0 < low < found["estimated_saving"]["amount"] < high
    assert {model["verdict"] for model in found["models"].values()} == {"wears out"}
    spent = found["second"]["figures"]["cost"]["expected"]
    assert spent == pytest.approx(summary["money_spent"]["total"])
    for text in (ran.stdout, (tmp_path / "study.html").read_text(encoding="utf-8")):
        assert text.index("Money spent") < text.index("Total, with downtime")
        assert text.index(f"spends an expected {spent:,.0f}") < text.index("it saves an expected")
        assert f"or {summary['gap_amount']:,.0f}, of the best possible" in text
    for page, other in (("study.html", "report.html"), ("report.html", "study.html")):
        text = (tmp_path / page).read_text(encoding="utf-8")
        assert f'<a href="{other}">' in text
        assert "Synthetic study fleet" in text


@pytest.mark.parametrize(("model", "warned"), [(None, True), ("weibull", True), ("linear", False)])
def test_a_life_fit_says_that_it_passes_over_inspections_and_repairs(model, warned):
    fitted = reliability.fit(FLEET / "log.csv", "events", model=model)
    assert any("inspections and repairs" in warning for warning in fitted.warnings) == warned
