"""Work that is marked as not done on any sheet of a plan's workbook is missed work. See `support.desk`."""

import json
from datetime import date

import openpyxl
import pytest

import maintplan
from maintplan.models.errors import InputError
from maintplan.rolling.project import roll_project
from support.desk import CONFIG, FILES, day


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marks")
    (folder / "tasks.csv").write_text(FILES["tasks.csv"])
    (folder / "plan.yaml").write_text(json.dumps(CONFIG))
    maintplan.solve(folder / "plan.yaml", method="due-date").write(folder / "out")
    return folder


def rolled(folder, sheet, header, mark):
    book = openpyxl.load_workbook(folder / "out" / "plan.xlsx")
    column = book[sheet].max_column + 1
    book[sheet].cell(1, column, header)
    book[sheet].cell(2, column, mark)
    if mark is None:
        for cell in book[sheet][2]:
            cell.font = openpyxl.styles.Font(strike=True)
    book.save(folder / "marked.xlsx")
    return roll_project(folder / "plan.yaml", folder / "marked.xlsx", date.fromisoformat(day(31)))


@pytest.mark.parametrize(
    ("sheet", "header", "mark", "done"),
    [
        ("Visits", "status", "not done", 2),
        ("Visits", "Done", "no", 2),
        ("Visits", "cancelled", "x", 2),
        ("Visits", "status", "done", 2),  # The other visit is not marked as done.
        ("Visits", "remarks", "went well", 4),
        ("Work packages", "status", "missed", 3),
    ],
)
def test_a_mark_on_another_sheet_counts(folder, sheet, header, mark, done):
    assert rolled(folder, sheet, header, mark).actions_done == done


@pytest.mark.parametrize(
    ("header", "mark"), [("remarks", "Not done - no bay"), ("status", "perhaps"), ("remarks", None)]
)
def test_a_mark_that_is_in_doubt_is_an_error(folder, header, mark):
    with pytest.raises(InputError, match="Visits"):
        rolled(folder, "Visits", header, mark)
