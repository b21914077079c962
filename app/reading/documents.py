"""`read_document`: a config file of any kind, as plain values."""

import os
from dataclasses import replace

from maintplan.reading.encodings import decode
from maintplan.reading.files import read_file
from maintplan.reading.limits import MAX_CONFIG_BYTES
from maintplan.reading.strict_yaml import Document, parse_yaml


def read_document(path: str | os.PathLike[str]) -> Document:
    """Read a YAML or JSON config."""
    text, warnings = decode(read_file(path, limit=MAX_CONFIG_BYTES), str(path), None)
    return replace(parse_yaml(text, str(path)), warnings=tuple(warnings))
