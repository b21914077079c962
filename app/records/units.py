"""What a header says of its column's unit: hours, cycles or days, singly or in thousands."""

import re
from collections.abc import Iterable

_UNIT_WORDS = {"hours": "hours?|hrs?|fh|h", "cycles": "cycles?|fc|landings?", "days": "days?"}
_OTHER_WORDS = {
    "minutes": "minutes?|mins",
    "weeks": "weeks?|wks?",
    "months": "months?|mths?",
    "years": "years?|yrs?",
    "miles": "miles?",
    "km": "km|kilomet(?:re|er)s?",
}
CONVERSIONS = {
    ("minutes", "hours"): 1 / 60,
    ("weeks", "days"): 7,
    ("months", "days"): 30.4375,
    ("years", "days"): 365.25,
}
USAGE_HEADERS = (
    *("hours", "flight hours", "operating hours", "running hours", "fh", "hrs", "kilohours", "hours since new"),
    *("cycles", "cycle", "flight cycles", "fc", "landings", "kilocycles", "cycles since new"),
    *("days", "apu hours", "apu cycles"),
)
_PREFIXED = re.compile(r"\b(?:(kilo|k)|(mega)) ?(hours?|hrs?|fh|h|cycles?|fc|landings?|days?|miles?)\b")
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


def counter_named(header: str, counters: Iterable[str]) -> str | None:
    """The counter or the unit that a header of ages names. `APU hours` names apu_hours, and not hours."""
    words = _words(header)
    for unit, pattern in _UNIT_WORDS.items():
        words = re.sub(rf"\b({pattern})\b", unit, words)
    for counter in sorted(
        {*counters, "apu_hours", "apu_cycles"} - set(_UNIT_WORDS), key=lambda name: (-len(name), name)
    ):
        if f" {_words(counter)} " in f" {words} ":
            return counter
    others = [unit for unit, pattern in _OTHER_WORDS.items() if re.search(rf"\b({pattern})\b", words)]
    return unit_named(header) or (others[0] if len(others) == 1 else None)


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
    words = re.sub(r"[\W_]+", " ", spaced.replace("/", " per ").replace("×", " x ")).lower().strip()
    words = re.sub(r"(?<=\d) k\b", " thousand", words)
    return _PREFIXED.sub(lambda found: f"{'thousand' if found[1] else 'million'} {found[3]}", words)
