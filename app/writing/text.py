"""Numbers and users' text as people read them, in the terminal and in reports."""

import math
import unicodedata

_DIRECTION_MARKS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def safe_text(text: str) -> str:
    """Spell out control characters, so that a name from a file cannot move the cursor or recolour the terminal."""
    if text.isprintable():
        return text
    return "".join(char.encode("unicode_escape").decode() if _is_control(char) else char for char in text)


def format_number(value: float | None) -> str:
    """Four significant digits at least, thousands marked, and a dash where there is no value."""
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value) or abs(value) >= 1000 or value == round(value):
        return f"{value:,.0f}"
    return f"{value:.4g}"


def _is_control(char: str) -> bool:
    return unicodedata.category(char) in ("Cc", "Cs") or char in _DIRECTION_MARKS
