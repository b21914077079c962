"""What a header says of its column's unit: hours, cycles or days, singly or in thousands."""

import re

_UNIT_WORDS = {"hours": "hours?|hrs?|fh|h", "cycles": "cycles?|fc|landings?", "days": "days?"}
_MULTIPLE_WORDS = {"hundred": 1e2, "thousand": 1e3, "k": 1e3, "million": 1e6}
_MULTIPLE = r"(?P<digits>10{2,6}|10{0,2}(?: 000)+)(?! ?\d)|(?P<count>10{0,2})? ?(?P<word>hundred|thousand|million|k\b)"
_PER = re.compile(rf"\bper (?:{_MULTIPLE})")
# Elsewhere a bare number is more likely a name, as in `A220-100 hours` or `hours since 100 h check`.
_IN = re.compile(rf"(?:\b(?:in|x) |^|(?=\b(?:hundred|thousand|million|1000 s\b)))(?:{_MULTIPLE})")


def unit_named(header: str) -> str | None:
    """Hours, cycles or days, where a header names exactly one of them."""
    words = _words(header)
    named = [unit for unit, pattern in _UNIT_WORDS.items() if re.search(rf"\b({pattern})\b", words)]
    return named[0] if len(named) == 1 else None


def multiple_named(header: str, *, per: bool) -> float:
    """1,000 for a rate `per 1000 FH`, or without `per` for a usage in `thousand hours` or `hours x1000`. Else 1."""
    match = (_PER if per else _IN).search(_words(header))
    if not match:
        return 1.0
    if match["digits"]:
        return float(match["digits"].replace(" ", ""))
    return float(match["count"] or 1) * _MULTIPLE_WORDS[match["word"]]


def _words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[A-Za-z])|(?<=[A-Za-z])(?=\d)", " ", header)
    return re.sub(r"[\W_]+", " ", spaced.replace("/", " per ").replace("×", " x ")).lower().strip()
