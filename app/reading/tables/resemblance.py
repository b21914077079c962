"""Whether a header or a name that is not read looks like one that would be."""

import re
import unicodedata
from difflib import SequenceMatcher

from maintplan.reading.values.cells import tidy
from maintplan.reading.values.headers import header_key

_LONGEST_HEADER = 60  # The rest of a longer header is prose, and comparing it is slow.
# Words that headers add without changing what the column holds, as in "average flight hours per day".
_FILLERS = frozenset(("actual", "at", "average", "avg", "flight", "flying", "in", "of", "on", "per", "the", "value"))
# These change nothing in "last done date", but "visit date" is not the visit.
_FILLERS_OF_PHRASES = frozenset(("code", "date", "no", "number", "type"))
_SPELLINGS = {
    "hours": ("h", "hr", "hrs", "hour", "fh"),
    "cycles": ("cy", "cyc", "cycle", "fc", "landings", "ldg", "ldgs"),
    "days": ("dy", "day", "daily"),
    "months": ("mo", "month", "mth"),
    "years": ("yr", "year"),
    "done": ("performed", "accomplished", "completed", "complied"),
    "quantity": ("qty",),
}
_USUAL_SPELLING = {spelling: word for word, spellings in _SPELLINGS.items() for spelling in spellings}
# Ordinary headers that are a letter or two away from a role, and mean something else.
_OTHER_WORDS = frozenset(
    ("account", "amount", "country", "county", "data", "date", "gate", "late", "rate", "stage", "update", "status")
) | frozenset(("company", "comment", "comments", "internal", "process", "section", "station", "tank", "tape"))
_SHORTEST_MISSPELT = 4  # In a shorter word, one wrong letter makes another word.
_MOST_LETTERS_SLIPPED = 2  # More make another word, as in "AircraftMake".
_LEAST_LIKENESS = 0.8  # by difflib's ratio: one wrong letter in five
_END_OF_CLAUSE = re.compile(r"[,;:.(]| [-–] | due to | because ", re.IGNORECASE)


def has_same_words(header: str, name: str) -> bool:
    """Whether the two differ only in word order, abbreviations and filler words, as "Since (FH)" and hours_since."""
    words = _telling_words(name)
    written = _telling_words(header)
    if len(words) > 1:
        written -= _FILLERS_OF_PHRASES - words
    return bool(words) and words == written


def is_misspelling(header: str, name: str) -> bool:
    """Whether the header is the name with a slip of the keyboard."""
    words = re.findall(r"[^\W_]+", header[:_LONGEST_HEADER].casefold())
    parts = name.split("_")
    if len(words) == len(parts) > 1:
        # interval_miles is close to interval_cycles as a whole, but its own word is another.
        pairs = [(word, part) for word, part in zip(words, parts, strict=True) if word != part]
        if any(
            min(len(word), len(part)) > _SHORTEST_MISSPELT and not is_misspelling(word, part) for word, part in pairs
        ):
            return False
    written = header_key(header)[:_LONGEST_HEADER]
    meant = header_key(name)
    if written in _OTHER_WORDS or len(meant) < _SHORTEST_MISSPELT:
        return False
    if abs(len(written) - len(meant)) > _MOST_LETTERS_SLIPPED:
        return False
    has_swapped_letters = written[0:1] == meant[0] and sorted(written) == sorted(meant)
    return has_swapped_letters or SequenceMatcher(None, written, meant).ratio() >= _LEAST_LIKENESS


def is_slip_for(written: str, name: str) -> bool:
    """Whether one of the user's own names is another, mistyped. Those with other digits, as B1 and B2, are not."""
    one, other = (header_key(unicodedata.normalize("NFKC", text)) for text in (written, name))
    if re.findall(r"\d", one) != re.findall(r"\d", other):
        return False
    return sorted(one) == sorted(other) or is_misspelling(one, other)


def likeness(header: str, name: str) -> float:
    """How alike the two are spelt, from 0 to 1."""
    return SequenceMatcher(None, header_key(header)[:_LONGEST_HEADER], header_key(name)).ratio()


def first_clause(remark: str) -> str:
    """The key of what a remark says before its reason: that of "Cancelled - no parts" is "cancelled"."""
    return header_key(_END_OF_CLAUSE.split(remark[:_LONGEST_HEADER], maxsplit=1)[0])


def _telling_words(header: str) -> frozenset[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", tidy(header)[:_LONGEST_HEADER])
    words = re.findall(r"[^\W_]+", spaced.casefold())
    return frozenset(_USUAL_SPELLING.get(word, word) for word in words) - _FILLERS
