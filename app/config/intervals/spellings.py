"""The regular expressions for each thing that the text of an interval can hold. All ignore letter case."""

import re
from collections.abc import Iterable

from maintplan.reading.values.units import END_OF_WORD, UNIT

# The counters that every config has. AH is not among the spellings, since some write it for airframe hours.
BUILT_IN_COUNTERS = {
    "apu_hours": ("APU H", "APU HR", "APU hour", "APU HRS", "APU FH"),
    "apu_cycles": ("APU C", "APU CY", "APU cycle", "APU CYC", "APU CYCS", "APU FC", "APU starts"),
}


def counter_key(spelling: str) -> str:
    """What is left of a counter's spelling when letter case and the marks between its words are ignored."""
    return re.sub(r"[\s_-]+", "", spelling).lower()


def any_counter(keys: Iterable[str]) -> str:
    """The expression for the spellings with these keys. Of two that begin alike, the longer is tried first."""
    choices = ("[ _-]?".join(map(re.escape, key)) for key in sorted(keys, key=len, reverse=True))
    return rf"(?P<counter>{'|'.join(choices)}){END_OF_WORD}\.?"


_GROUPED_DIGITS = r"[1-9]\d{0,2}(?P<mark>[,. '’])\d{3}(?:(?P=mark)\d{3})*(?!\d)"  # 7,500 or 20 000
_MINUTES_OR_DECIMALS = r":[0-5]\d(?!\d)|\.\d+|,\d{1,2}(?!\d)"
NUMBER = rf"(?P<number>(?:{_GROUPED_DIGITS}|\d+)(?:{_MINUTES_OR_DECIMALS})?)(?P<thousands>k{END_OF_WORD})?"

_MONTH_NAME = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE_FORMS = (
    r"\d{4}(?P<iso>[-/.])\d\d?(?P=iso)\d\d?",  # 2027-06-15
    r"\d\d?(?P<between>[-/.])\d\d?(?P=between)(?:\d{4}|\d\d)",  # 15.06.2027
    rf"\d\d?[- /]?{_MONTH_NAME}[- /]?(?:\d{{4}}|\d\d)",  # 15-Jun-27
    rf"{_MONTH_NAME} \d\d?,? \d{{4}}",  # June 15, 2027
)
DATE = rf"(?:{'|'.join(_DATE_FORMS)})(?!\d)"

FREQUENCIES = {
    "daily": ("days", 1),
    "weekly": ("days", 7),
    "fortnightly": ("days", 14),
    "monthly": ("months", 1),
    "quarterly": ("months", 3),
    "half[- ]yearly|semi[- ]?annual(?:ly)?": ("months", 6),
    "yearly|annual(?:ly)?": ("months", 12),
    "biennial(?:ly)?": ("months", 24),
}

FIRST_OF = (
    r"(?:which ?ever (?:is |comes |occurs |expires )?(?:the )?(?:first|sooner|soonest|earlier|earliest)"
    r"|(?:the )?(?:sooner|earlier|earliest|first) of|w\.?[co]\.?f)\b"
)
LATER_OF = (
    r"(?:which ?ever (?:is |comes |occurs |expires )?(?:the )?(?:later|latest|last|longer|greater)"
    r"|(?:the )?(?:later|latest) of|w\.?[co]\.?l)\b"
)
AND = r"(?:and\b|&)"
# What parts the amounts, or only repeats that each is a limit.
FILLER = r"[\s,;/|()]+|\.(?!\d)|(?:or|или|at|not to exceed|nte|max(?:imum)?|ht|hard time)\b"

THRESHOLD_LABEL = r"(?:threshold|thresh?|thr|initial(?:ly)?|first)\b\.? ?[:=]?|t ?[:=]"
INTERVAL_LABEL = r"(?:intervals?(?: of)?|int|repeat|repetitive|rep|rpt|every|each)\b\.? ?[:=]?|[ir] ?[:=]"
THEN = r"(?:and )?(?:then|thereafter)\b:?(?! or\b)"
EVERY_THEREAFTER = r"(?<!or )(?:and )?(?:every|each)\b(?=.*\bthereafter\b)"
DEADLINE = r"(?:within|before|by|prior to|not? later than)\b"
ONCE = r"once(?: only)?$|one[- ](?:off|time)$"
SINCE_NEW = r"since new\b"
MONTH_END = r"eom\b|(?:to (?:the )?)?(?:end of (?:the )?month|month[ -]end)\b"
PLUS = r"(?:\+/?-|\+|±) ?"
TOLERANCE = rf"{PLUS}{NUMBER} ?(?:(?P<percent>%)|{UNIT})?"
NAMED_CHECK = r"(?:(?P<times>\d{1,2}) ?[x×]?)? ?(?P<letter>[a-d])[- ]?(?:checks?|chk)\b"  # 2 A-checks
LETTER = r"(?P<times>\d{1,2})?(?P<space> ?)(?P<letter>[a-d])(?![a-z]|/c)"  # 2A, or perhaps 20 C for cycles
NUMBER_THEN_UNIT = rf"{NUMBER}[ -]?{UNIT}"
UNIT_THEN_NUMBER = rf"{UNIT} ?[:=]? ?{NUMBER}"

# Forms that cannot be planned safely, and why.
UNSAFE = {
    r"\bs[ti] ?[:=]|\bsampl": "it is a sampling task, for only a part of the fleet",
    r"\bnotes?\b": "its interval is in the text of the task",
    r"\b(?:cng|chg|change|removal|shop visit)\b": "it is due at an event, not after an amount of usage",
    r"\b(?:oc|on[- ]condition|as required)\b": "it is due on condition, not after an amount of usage",
    r"\b(?:tr|transit|pre-?flight)\b": "it is due before each flight",
    r"\b(?:lif lim|ven rec|nat req)\b": "its value is in another document",
}
# Units that must not be taken for the aircraft's own, and the counter that each most likely stands for.
OTHER_COUNTERS = {
    r"(?<![a-z])ah\b": "apu_hours",
    r"(?<![a-z])(?:efh|eh|eng(?:ine)?\.? ?(?:hours?|hrs?|fh|h))\b": "engine_hours",
    r"(?<![a-z])(?:efc|ec|eng(?:ine)?\.? ?(?:cycles?|cyc?|fc|c))\b": "engine_cycles",
    r"(?<![a-z])rins?\b": "torque_events",
}
