"""JSON under the rules of our YAML: a number keeps its spelling, a repeated key is an error, and the limits hold."""

import json
import re
from typing import Any, NoReturn

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.cells import WrittenNumber, quoted, tidy
from maintplan.reading.values.limits import MAX_JSON_VALUES, MAX_NESTING

_TEXT = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def parse_json(content: bytes, name: str) -> Any:
    """The value of a JSON text. Raises an `InputError` for what is malformed, ambiguous or too large."""

    def refuse(message: str, mend: str = "") -> NoReturn:
        raise InputError(Fault(name, message, mend)) from None

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for key, value in pairs:
            if (key := tidy(key)) in entries:
                refuse(f"the key {quoted(key)} is repeated", "Keep one.")
            entries[key] = value
        return entries

    too_deep = f"the nesting is over the limit of {MAX_NESTING} levels"
    try:
        text = content.decode(json.detect_encoding(content))
        if _most_values(text) > MAX_JSON_VALUES:
            refuse(f"the JSON is over the limit of {MAX_JSON_VALUES:,} values", "Send long tables as CSV.")
        data = json.loads(
            text,
            object_pairs_hook=mapping,
            parse_float=lambda number: WrittenNumber.of(float(number), number),
            parse_constant=lambda word: refuse(f"JSON has no {word}", "Write null for a missing value."),
        )
    except RecursionError:
        refuse(too_deep)
    except ValueError as error:
        refuse(f"this is not valid JSON: {error}")
    level = [data]
    for _ in range(MAX_NESTING + 1):
        holders = (
            value.values() if isinstance(value, dict) else value for value in level if isinstance(value, dict | list)
        )
        level = [entry for holder in holders for entry in holder]
    if level:
        refuse(too_deep)
    return data


def _most_values(text: str) -> int:
    """Counted from the punctuation outside strings, before anything large exists."""
    bare, strings = _TEXT.subn("", text, count=2 * MAX_JSON_VALUES + 2)
    return max(strings // 2, sum(map(bare.count, ",[{")))
