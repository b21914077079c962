"""Keeping text inert in CSV files, where a spreadsheet would run `=1+1` as a formula."""

import re

# Apostrophes that the text itself starts with are guarded too, or reading could not tell them from ours.
_FORMULA_LIKE = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def guard_formula(text: str) -> str:
    """The text as a CSV file should hold it."""
    return f"'{text}" if _FORMULA_LIKE.match(text) else text


def unguard_formula(text: str) -> str:
    """The inverse of `guard_formula`."""
    return text[1:] if text.startswith("'") and _FORMULA_LIKE.match(text) else text
