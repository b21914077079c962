"""A downloaded workbook is marked, saved by LibreOffice and given to Next month. See `support.desk`."""

import io
import os
import subprocess
from datetime import date

import openpyxl
import pytest

from maintplan.desk import downloads, next_month, questions
from maintplan.reading.formats.files import Attachment
from support.desk import LOAD_SCHEDULE, day
from support.scenarios import CACHE, edited, opened

pytestmark = pytest.mark.skipif("TEST_PEERS" not in os.environ, reason="`dev.py peers` runs it")


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_a_visit_marked_in_a_workbook_that_libreoffice_saved_is_missed_work(tmp_path, suffix):
    planned = edited(opened(), LOAD_SCHEDULE)
    book = openpyxl.load_workbook(io.BytesIO(downloads.make_file(planned, "plan.xlsx")))
    column = book["Visits"].max_column + 1
    book["Visits"].cell(1, column, "status")
    book["Visits"].cell(2, column, "not done")
    book.save(tmp_path / "plan.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", "saved", "plan.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    saved = Attachment(f"plan.{suffix}", (tmp_path / "saved" / f"plan.{suffix}").read_bytes())

    after, notes = next_month.roll(CACHE, planned, date.fromisoformat(day(27)), next_month.Actuals(done=saved))
    lines = questions.due_list(after, questions.DueQuery())["lines"]
    assert [line["due"] for line in lines] == [day(30), day(30), day(55), day(55)]
    assert all(text in notes[0] for text in ("not marked as done", "A1 wash", "A1 gear"))
