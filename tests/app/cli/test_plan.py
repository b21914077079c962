"""`maintplan plan`, from the config to the files."""

import contextlib
import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from maintplan.cli.planning.plan import search_seconds
from maintplan.optimizer.runtime.result import Outcome, Progress, Settings
from maintplan.optimizer.solve import solve
from support.configs import WEIBULL, pump
from support.shared import ROOT

QUICK = ("--method", "ga", "--generations", "2", "--workers", "1")
COMMAND = (sys.executable, "-c", "from maintplan.cli import main; main()")
IMPOSSIBLE = {"resources": {"bay": {"capacity": 0}}, "components": [pump({"uses": {"bay": 1}}, {"uses": {"bay": 1}})]}

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def summary(folder="out"):
    return json.loads(Path(folder, "summary.json").read_text())


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_a_plan_is_summed_up_and_its_files_pass_check(run, save):
    save(components=[pump(failure=WEIBULL | {"ground_hours": 5})])
    result = run("plan", "plan.yaml", *QUICK, "--bound", "--seed", 7)
    figures = summary()
    assert (result.exit_code, figures["method"], figures["seed"]) == (0, "ga", 7)
    assert figures["gap"] == pytest.approx(1 - figures["lower_bound"] / figures["objective"], abs=1e-9)
    for words in ("Failures", "Downtime:", "Expected failures:", "Saving against", "Proven gap", "Written to out"):
        assert words in result.stdout
    assert f"{figures['objective']:,.0f}" in result.stdout
    for name in ("schedule.csv", "plan.xlsx"):
        checked = json.loads(run("check", "plan.yaml", f"out/{name}", "--json").stdout)
        assert (checked["objective"], checked["violations"]) == (pytest.approx(figures["objective"]), [])


def test_flags_override_the_configs_solver_keys_one_by_one(run, save, monkeypatch):
    seen = []

    def record(problem, settings, **_):
        seen.append(settings)
        raise KeyboardInterrupt

    monkeypatch.setattr("maintplan.optimizer.solve.solve", record)
    save(solver={"method": "milp", "time_limit": 9, "seed": 4, "bound": True})
    flags = "--time-limit 2500 --seed 0 --workers 3 --generations 5 --no-bound --milp-solver cbc --scheduler there"
    assert run("plan", "plan.yaml", *flags.split()).exit_code == 130
    assert seen == [Settings("milp", 2500, 0, 3, 5, False, "cbc", "there")]


def test_slow_reading_and_writing_come_out_of_the_search():
    assert search_seconds(60, components=10_000, spent=2, worked=2) == 60
    assert search_seconds(20, components=1000, spent=15, worked=15) == 15
    assert search_seconds(20, components=10_000, spent=4, worked=2) == 15
    assert search_seconds(20, components=100_000, spent=2, worked=2) == 10
    assert search_seconds(120, components=0, tasks=117_000, spent=5, worked=5) == 120


def test_ctrl_c_before_any_plan_leaves_earlier_results_in_place(run, save, monkeypatch):
    def interrupted(problem, settings, progress, cancel):
        signal.raise_signal(signal.SIGINT)
        return Outcome(problem, settings, "no_solution", 0, cancelled=cancel())

    save()
    run("plan", "plan.yaml", *QUICK)
    earlier = contents("out")
    handler = signal.getsignal(signal.SIGINT)
    monkeypatch.setattr("maintplan.optimizer.solve.solve", interrupted)
    assert run("plan", "plan.yaml").exit_code == 130
    assert (contents("out"), signal.getsignal(signal.SIGINT)) == (earlier, handler)


def test_bad_input_exits_2_with_every_fault_and_writes_nothing(run, save):
    save(budget=-1, objectiv={})
    result = run("plan", "plan.yaml")
    assert (result.exit_code, result.stdout, os.listdir()) == (2, "", ["plan.yaml"])
    assert "plan.yaml, line 1, budget: -1 is negative" in result.stderr
    assert "Did you mean 'objective'?" in result.stderr


@pytest.mark.parametrize("flag", ["--time-limit=nan", "--time-limit=0", "--workers=0", "--seed=-1", "--method=best"])
def test_a_bad_flag_is_named(run, save, flag):
    save()
    result = run("plan", "plan.yaml", flag)
    assert result.exit_code == 2
    assert flag.split("=")[0] in result.stderr


def test_an_ambiguous_date_is_settled_by_the_flag_that_its_message_names(run, save):
    save(blackouts=[{"aircraft": "A", "from": "01/02/2027", "to": "02/02/2027"}])
    assert "--date-order" in run("plan", "plan.yaml").stderr
    assert run("plan", "plan.yaml", *QUICK, "--date-order", "dmy").exit_code == 0


def test_a_folder_that_cannot_be_written_is_refused_before_the_search(run, save, monkeypatch):
    monkeypatch.setattr("maintplan.optimizer.solve.solve", lambda *_, **__: pytest.fail("the search began"))
    save()
    result = run("plan", "plan.yaml", "--out", "plan.yaml/out")
    assert result.exit_code == 2
    assert "cannot be written" in result.stderr


def test_the_results_never_replace_the_problems_own_workbook(run):
    run("init", "--workbook")
    before = Path("problem.xlsx").rename("plan.xlsx").read_bytes()
    assert run("plan", "plan.xlsx", "--out", ".").exit_code == 2
    assert Path("plan.xlsx").read_bytes() == before


def test_a_replan_into_its_own_folder_keeps_the_plan_that_it_read(run, save):
    save()
    run("plan", "plan.yaml", "--method", "due-date")
    last = Path("out/schedule.csv").read_bytes()
    save(replan={"previous": "out/schedule.csv"})
    assert run("plan", "plan.yaml", "--method", "due-date").exit_code == 0
    assert [path.read_bytes() for path in Path("out").glob("schedule.before-*.csv")] == [last]


def test_a_table_with_the_name_of_a_result_is_not_replaced(run, save):
    pins = "aircraft,date,component,action\nA,2027-01-11,pump,inspect\n"
    Path("schedule.csv").write_text(pins)
    save(pins="schedule.csv")
    result = run("plan", "plan.yaml", "--method", "due-date", "--out", ".")
    assert (result.exit_code, Path("schedule.csv").read_text()) == (2, pins)
    assert "is an input" in result.stderr


def lock(monkeypatch, name):
    """Makes renaming fail as it does on Windows while Excel has the file open."""
    rename = os.replace

    def locked(source, target):
        if any(Path(path) == Path(name) for path in (source, target)):
            raise PermissionError(13, "The file is being used by another process")
        rename(source, target)

    monkeypatch.setattr(os, "replace", locked)


def test_a_locked_result_is_found_before_the_search(run, save, monkeypatch):
    save()
    run("plan", "plan.yaml", "--method", "due-date")
    lock(monkeypatch, "out/plan.xlsx")
    monkeypatch.setattr("maintplan.optimizer.solve.solve", lambda *_, **__: pytest.fail("the search began"))
    result = run("plan", "plan.yaml")
    assert result.exit_code == 2
    assert "plan.xlsx: cannot be written" in result.stderr


def test_a_plan_whose_file_is_locked_during_the_search_is_kept_in_another_folder(run, save, monkeypatch):
    def solve_and_lock(*arguments, **keywords):
        lock(monkeypatch, "out/plan.xlsx")
        return solve(*arguments, **keywords)

    save()
    run("plan", "plan.yaml", "--method", "due-date")
    earlier = contents("out")
    monkeypatch.setattr("maintplan.optimizer.solve.solve", solve_and_lock)
    result = run("plan", "plan.yaml", "--method", "due-date")
    (kept,) = Path("out").glob("new-*")
    assert (result.exit_code, contents("out"), set(contents(kept))) == (2, earlier, set(earlier))
    assert str(kept) in result.stderr
    assert run("check", "plan.yaml", kept / "plan.xlsx").exit_code == 0


def test_without_a_legal_plan_it_says_why_and_keeps_the_earlier_one_apart(run, save):
    save()
    run("plan", "plan.yaml", *QUICK)
    earlier = contents("out")
    save(**IMPOSSIBLE)
    result = run("plan", "plan.yaml")
    assert (result.exit_code, summary()["status"], summary()["objective"]) == (1, "infeasible", None)
    assert "bay" in result.stdout
    assert sorted(contents("out")) == ["report.html", "summary.json"]
    (kept,) = Path("out").glob("earlier-*")
    assert contents(kept) == earlier
    assert str(kept) in result.stdout


def test_a_crash_leaves_earlier_results_whole_and_is_not_taken_for_no_plan(run, save, monkeypatch):
    save()
    run("plan", "plan.yaml", *QUICK)
    earlier = contents("out")
    monkeypatch.setattr("maintplan.optimizer.solve.solve", lambda *_, **__: 1 / 0)
    assert run("plan", "plan.yaml").exit_code == 3
    assert contents("out") == earlier


def test_compiling_is_announced_once_and_progress_stays_off_standard_output(run, save, monkeypatch):
    def report(problem, settings, progress, cancel):
        for state in [Progress(0, None, None, "compiling")] * 2 + [Progress(1, 2000, 1900)]:
            progress(state)
        raise KeyboardInterrupt

    monkeypatch.setattr("maintplan.optimizer.solve.solve", report)
    save()
    result = run("plan", "plan.yaml")
    assert (result.stdout, result.stderr.count("Compiling")) == ("", 1)
    assert "best 2,000, gap 5.00%" in result.stderr


@posix
def test_ctrl_c_at_a_terminal_writes_the_best_plan_so_far(run):
    config = ROOT / "configs/airline/plan.yaml"
    screen, terminal = os.openpty()
    arguments = [*COMMAND, "plan", config, "--method", "ga", "--time-limit", "600"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=terminal, start_new_session=True, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        try:
            while b"best " not in shown:
                shown += os.read(screen, 4096)
            os.killpg(process.pid, signal.SIGINT)  # a terminal signals the workers too
            with contextlib.suppress(OSError):  # how Linux says that the terminal has closed
                while more := os.read(screen, 4096):
                    shown += more
            process.wait(120)
        finally:
            os.close(screen)
            process.kill()
        assert (process.returncode, summary()["cancelled"]) == (0, True)
        assert b"stopped early" in process.stdout.read()
    assert b"/600 s" in shown
    assert b"Traceback" not in shown
    assert run("check", config, "out/schedule.csv").exit_code == 0


@pytest.mark.parametrize("config", sorted(ROOT.glob("configs/*/plan.yaml")), ids=lambda path: path.parent.name)
def test_every_bundled_example_has_a_legal_plan(run, config):
    result = run("plan", config, *QUICK, "--time-limit", 600)
    assert result.exit_code == 0, result.output
    with open("out/schedule.csv") as file:
        assert len(list(csv.DictReader(file))) == summary()["counts"]["actions"] > 0
    assert "synthetic" in config.read_text()
