"""`report.html`. Its text and tables are written here, and its charts are drawn in the browser from embedded data."""

from maintplan.optimizer.runtime.result import Outcome
from maintplan.output.page import render
from maintplan.output.plan import sentences
from maintplan.output.plan.notices import plan_notices, run_notices
from maintplan.output.plan.report_data import report_data
from maintplan.output.plan.summary import Summary
from maintplan.output.plan.tables import changes_table
from maintplan.output.wording import verdict

_MOST_CHANGES = 200  # changes.csv has them all


def plan_report(outcome: Outcome, summary: Summary, study: str = "") -> str:
    """Write the report of a run.

    Args:
        outcome: The solver's answer. Without a plan, the report gives the diagnosis.
        summary: The run's figures.
        study: The name of a study's page beside this one, which sets the plan against the work that was flown.

    Returns:
        One HTML page that loads nothing else.
    """
    problem = outcome.problem
    assessment = outcome.assessment
    heading = {"title": "Maintenance plan", "summary": summary, "verdict": verdict(summary)}
    if assessment is None:
        return render("no_plan.html", **heading, notices=run_notices(summary), data=None)
    return render(
        "plan.html",
        **heading,
        notices=[*run_notices(summary), *plan_notices(problem, assessment)],
        data=report_data(outcome, assessment),
        sentences=sentences,
        study=study,
        is_programme=problem.is_programme,
        was_searched=bool(outcome.history or outcome.seconds),  # A plan that was only checked has no baselines either.
        changes=changes_table(problem, assessment) if problem.replan else None,
        most_changes=_MOST_CHANGES,
    )
