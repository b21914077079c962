"""Which rows of a table of lives are failures. Taking a survivor for a failure, or the reverse, ruins a fit."""

import numpy as np

from maintplan.models.errors import Fault
from maintplan.models.evidence import Bools
from maintplan.reading import Table
from maintplan.reading.values.cells import cell_text
from maintplan.reading.values.headers import header_key
from maintplan.records.intake import Intake

# The headers of a flag that is true for a unit that has not failed.
CENSORED_HEADERS = (
    "is censored", "right censored", "censored flag", "suspended", "suspension", "survived", "still running",
    "in service", "not failed", "цензурировано",
)  # fmt: skip

_FAILED = ("failed", "failure", "fail", "unscheduled", "отказ", "f", "u")
_CENSORED = ("censored", "suspended", "suspension", "survived", "running", "scheduled", "приостановка", "s", "c")
# In a column of failure modes. A single letter may well be the code of a mode.
_NO_FAILURE = (
    "none", "no failure", "no fault", "no fault found", "nff", "unfailed", "survivor", "censor", "cens", "susp", "ok",
    "good", "working", "operating", "serviceable", "scheduled removal", "planned removal", "preventive", "end of test",
)  # fmt: skip
NO_FAILURE = frozenset(header_key(word) for word in (*_NO_FAILURE, *_CENSORED, *CENSORED_HEADERS) if len(word) > 1)
_YES_OR_NO = frozenset(("0", "1", "true", "false", "yes", "no", "y", "n", "t", "f", "да", "нет"))
# Under these headers a flag very likely tells failures from survivors, but 1 may mean either.
_DOUBTFUL_HEADERS = (
    "status", "state", "event", "cens", "censor", "censoring", "delta", "observed", "outcome", "failure", "fail",
    "failedflag", "isfailed", "removed", "dead", "death",
)  # fmt: skip


def read_outcomes(
    intake: Intake, table: Table, *, every: str = "every row is taken to have failed", blanks: bool = False
) -> Bools:
    """Read the column `failed`, its opposite `censored`, or one whose words leave no doubt.

    Args:
        intake: The fit's options and account.
        table: The lives. It takes the faults.
        every: What follows if there is no such column.
        blanks: Whether a cell may be empty.

    Returns:
        For each row, whether it failed. Without any such column all did, and a warning says so.
    """
    if table.has("failed") and header_key(table.header("failed")) in map(header_key, ("censored", *CENSORED_HEADERS)):
        _refuse_inverted(table)
    readings = [_flags(intake, table, role, required=not blanks) for role in ("failed", "censored") if table.has(role)]
    if not readings:
        return _from_another_column(intake, table, every)
    if len(readings) == 2 and not table.faults:
        for row in np.flatnonzero(readings[0] != readings[1])[:1].tolist():
            both = f"'{table.header('failed')}' and '{table.header('censored')}'"
            table.complain(row, None, f"{both} disagree on whether the unit failed", "Keep one of the columns.")
    return readings[0]


def _words(table: Table, column: str) -> set[str]:
    return {cell_text(cell).casefold().removesuffix(".0") for cell in table.cells(column)} - {""}


def _flags(intake: Intake, table: Table, column: str, *, required: bool = True) -> Bools:
    """The words failed and censored mean the same under either header. Yes and no do not."""
    words = _words(table, column)
    if column == "censored":
        # F is failed, and it is also false: here the two agree.
        flags = table.flags(column, yes=_CENSORED, no=_FAILED, required=required)
        return np.array([not flag for flag in flags])
    if words == {"f"}:
        intake.warn(table, f"F in '{table.header(column)}' is read as failed. If it means false, write 0 instead.")
    elif "f" in words and not words & {"t", "true"} and words & {"1", "yes", "y"}:
        message = f"in '{table.header(column)}', F may mean failed or false"
        table.faults.append(Fault(table.name, message, "Write 1 for a failure and 0 for a unit that has not failed."))
    flags = table.flags(column, yes=_FAILED, no=_CENSORED, required=required)
    return np.array([flag is not False for flag in flags])


def _refuse_inverted(table: Table) -> None:
    if _words(table, "failed") <= _YES_OR_NO:
        header = table.header("failed")
        message = f"'{header}' is given as the column failed, but its name says that 1 marks a unit that has not failed"
        mend = f"If so, use --column 'censored={header}'. If 1 does mark a failure, rename the column to failed."
        table.faults.append(Fault(table.name, message, mend))


def _from_another_column(intake: Intake, table: Table, every: str) -> Bools:
    covariates = set(map(header_key, intake.options.covariates or ()))
    unused = [table.headers[column] for column in table.unused_columns()]
    words = {header: _words(table, header) for header in unused if header_key(header) not in covariates}
    # One letter alone, as in a column of bases or of check types, is no proof.
    clear = [
        header
        for header, own in words.items()
        if own and own <= {*_FAILED, *_CENSORED} and (max(map(len, own)) > 1 or ("f" in own and len(own) > 1))
    ]
    if len(clear) == 1:
        intake.warn(table, f"there is no column 'failed', so '{clear[0]}' is read as it.")
        return _flags(intake, table, clear[0])
    intake.warn(table, f"there is no column 'failed', so {every}.")
    for header, own in words.items():
        is_flag = len(own) > 1 and own <= _YES_OR_NO
        speaks_of_failures = len(own) > 1 and any(len(word) > 1 for word in own & {*_FAILED, *_CENSORED})
        mend = (
            f"If 1 or yes marks a failure, use --column 'failed={header}'; if it marks a unit that has not failed,"
            f" --column 'censored={header}'. If neither, use --ignore-column. A config has `columns` and `reading`."
        )
        if speaks_of_failures or (is_flag and header_key(header) in _DOUBTFUL_HEADERS):
            table.faults.append(Fault(table.name, f"the column '{header}' seems to say which units failed", mend))
        elif is_flag:
            intake.warn(table, f"the column '{header}' may say which units failed. {mend}")
            table.use(header)
    return np.ones(len(table), dtype=bool)
