"""The classes of task that may never be overrun."""

import re
from functools import cache

_MANDATORY = re.compile(
    r"\b(?:E?ADs?|ALIs?|ALS|AWL|CMRs?|LLPs?)(?![a-z])|airworthiness (?:directive|limitation)|life[ _-]?limit"
    r"|certification maintenance",
    re.IGNORECASE,
)
_CODE = re.compile(r"[A-Z/*,. -]{2,12}|(?i:airworthiness \w+|life[ -]limit(?:ed(?: part)?)?|ad|ali|cmr|llp)")
_DIRECTIVE = re.compile(r"(?:(?:EASA|FAA)[ _-]?)?AD[ _-]?\d", re.IGNORECASE)


@cache
def is_mandatory(category: str) -> bool:
    """Whether a task's class is AD, ALI, CMR or LLP, however it is spelt. Such work may never be overrun."""
    return _MANDATORY.search(category.replace(".", "").replace("_", " ")) is not None


def is_mandatory_code(text: str) -> bool:
    """Whether a text is such a class and no more, unlike a remark such as "see the AD"."""
    return _CODE.fullmatch(text) is not None and is_mandatory(text)


def names_directive(*texts: str) -> bool:
    """Whether a task's number or reference begins as that of an airworthiness directive does."""
    return any(map(_DIRECTIVE.match, texts))
