"""`read_document`: a config file of any kind, as plain values."""

import os
from dataclasses import replace

from maintplan.reading.documents.problem_sheets import read_problem_workbook
from maintplan.reading.documents.strict_yaml import Document, parse_yaml
from maintplan.reading.formats.encodings import decode
from maintplan.reading.formats.files import Attachment, check_file_size, read_file
from maintplan.reading.formats.workbooks import is_workbook
from maintplan.reading.values.limits import MAX_CONFIG_BYTES


def read_document(path: str | os.PathLike[str]) -> Document:
    """Read a YAML or JSON config, or a workbook that holds a whole problem."""
    return parse_document(read_file(path), str(path))


def parse_document(content: bytes, name: str) -> Document:
    """A config from the bytes of a YAML file or a workbook. Raises an `InputError` if it cannot be read."""
    if is_workbook(content):
        return read_problem_workbook(Attachment(name, content, holds_problem=True))
    check_file_size(name, len(content), MAX_CONFIG_BYTES)
    text, warnings = decode(content, name, None, can_be_set=False)
    return replace(parse_yaml(text, name), warnings=tuple(warnings))
