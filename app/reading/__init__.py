"""Every table and config file is read here, however it was saved."""

from maintplan.reading.documents.config_files import read_document
from maintplan.reading.documents.strict_yaml import Document, parse_yaml
from maintplan.reading.formats.files import read_file
from maintplan.reading.tables.sources import TABLE_SCHEMA, read_other_sheet, read_table
from maintplan.reading.tables.table import Table
from maintplan.reading.tables.unused import Account, account_for
from maintplan.reading.values.cells import as_text
from maintplan.reading.values.dates import month_number, parse_date
from maintplan.reading.values.numbers import is_percentage, parse_number
from maintplan.reading.values.options import ReadingOptions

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
    "read_document",
    "read_file",
    "read_other_sheet",
    "read_table",
]
