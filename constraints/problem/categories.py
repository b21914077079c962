"""The classes of task that may never be overrun."""

import re
from functools import cache

_MANDATORY = re.compile(
    r"\b(?:E?ADs?|ALIs?|ALS|AWL|CMRs?|LLPs?)(?![a-z])|airworthiness (?:directive|limitation)|life[ _-]?limit"
    r"|certification maintenance",
    re.IGNORECASE,
)


@cache
def is_mandatory(category: str) -> bool:
    """Whether a task's class is AD, ALI, CMR or LLP, however it is spelt. Such work may never be overrun."""
    return _MANDATORY.search(category.replace(".", "").replace("_", " ")) is not None
