"""Every table and config file is read here, however it was saved."""

from maintplan.reading.cells import as_text
from maintplan.reading.dates import month_number, parse_date
from maintplan.reading.documents import read_document
from maintplan.reading.files import read_file
from maintplan.reading.numbers import is_percentage, parse_number
from maintplan.reading.options import ReadingOptions
from maintplan.reading.sources import TABLE_SCHEMA, read_other_sheet, read_table
from maintplan.reading.strict_yaml import Document, parse_yaml
from maintplan.reading.table import Table
from maintplan.reading.template import problem_workbook
from maintplan.reading.unused import Account, account_for

__all__ = [
    "TABLE_SCHEMA",
    "Account",
    "Document",
    "ReadingOptions",
    "Table",
    "account_for",
    "as_text",
    "is_percentage",
    "month_number",
    "parse_date",
    "parse_number",
    "parse_yaml",
    "problem_workbook",
    "read_document",
    "read_file",
    "read_other_sheet",
    "read_table",
]
