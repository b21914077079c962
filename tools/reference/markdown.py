"""The few pieces of Markdown that the reference pages need."""

import re
from collections.abc import Iterable, Sequence


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table without its empty columns, or nothing if it has no rows."""
    body = list(rows)
    filled = [column for column in range(len(headers)) if any(row[column] for row in body)]
    if not filled:
        return ""
    lines = [headers, ["---"] * len(headers), *body]
    return "\n".join("| " + " | ".join(_cell(line[column]) for column in filled) + " |" for line in lines)


def page(parts: Iterable[str]) -> str:
    """Headings, paragraphs and tables as one page."""
    return "\n\n".join(part for part in parts if part) + "\n"


def link(heading: str) -> str:
    """A link to a heading of the same page."""
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{heading}](#{anchor})"


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", r"\|")
