"""Whether a row's work is still to do, in the words that tracking systems use."""

from typing import Literal, get_args

from maintplan.config.context import Context
from maintplan.models.errors import did_you_mean
from maintplan.reading import Table
from maintplan.reading.values.cells import Cell, cell_text
from maintplan.reading.values.headers import header_key

# `open` does not say whether repeating work has been done before. `closed` and `repetitive` both say that it has, and
# are told apart from `done` so that a row which contradicts its interval can be named.
State = Literal["done", "never_done", "new", "terminated", "open", "closed", "repetitive"]
DONE: tuple[State, ...] = ("done", "closed", "repetitive")

_WORDS: dict[State, str] = {
    "done": "complied, complied with, c/w, pcw, previously complied with, accomplished, performed",
    "never_done": "not done, not yet done, not complied, not complied with, never performed, never",
    "terminated": "superseded, not applicable, cancelled, canceled",
    "open": "due, due soon, overdue, pending, outstanding, active, current, ok, planned, scheduled, deferred,"
    " in progress",
    "closed": "complete, completed",
    "repetitive": "rep, repeat, repeating, recurring, recurrent",
}
_MEANINGS: dict[str, State] = {
    header_key(word): state for state in get_args(State) for word in (state, *_WORDS.get(state, "").split(", ")) if word
}
_BLANK = ("", "-", "--", "–", "—", "na")
_HEADERS = ("status", "taskstatus", "compliance", "compliancestatus", "adstatus", "duestatus", "condition")


def state_header(table: Table) -> str | None:
    """The header of a table's column of states, if it has one."""
    if table.has("state"):
        return table.header("state")
    return next((header for header in table.other_headers if _holds_states(table, header)), None)


def read_states(context: Context, table: Table) -> list[State | None] | None:
    """Each row's state, or None for a table that has no column of states."""
    header = "state" if table.has("state") else state_header(table)
    if header is None:
        return None
    texts = table.texts(header)
    states: dict[str | None, State | None] = {None: None}
    for text in sorted(filter(None, set(texts))):
        states[text] = _MEANINGS.get(header_key(text))
        if states[text] is None and header_key(text) not in _BLANK:
            states[text] = "open"
            place = table.place(texts.index(text), header)
            if header_key(table.header(header)) == "state":
                mend = did_you_mean(text.lower()[:60], ("done", "never_done", "new", "terminated", "open", "closed"))
                context.fault(place, f"unknown state '{text}'", mend, alike="states are unknown")
            else:
                told = f"{place}: '{text[:60]}' is no known state, so such work is taken to be open. Else write closed."
                context.warn(told, alike="states are unknown")
    return [states[text] for text in texts]


def called_overdue(table: Table) -> list[bool]:
    """For each row, whether its state is the word `overdue`."""
    header = "state" if table.has("state") else state_header(table)
    texts = table.texts(header) if header else [None] * len(table)
    words = {text for text in set(texts) if text and header_key(text) == "overdue"}
    return [text in words for text in texts]


def doubts_of_closure(table: Table) -> dict[int, str]:
    """The rows that an unread column may call open, each with that column's header."""
    doubts: dict[int, str] = {}
    for column in table.unused_columns():
        header = table.headers[column]
        cells = table.cells_at(column)
        meanings = {cell: state_of(cell) for cell in set(cells) if header_key(cell_text(cell)) not in _BLANK}
        is_status = header_key(header) in _HEADERS
        doubtful = {
            cell for cell, state in meanings.items() if state in ("open", "never_done") or (is_status and not state)
        }
        doubts |= {row: header for row, cell in enumerate(cells) if cell in doubtful}
    return doubts


def _holds_states(table: Table, header: str) -> bool:
    key = header_key(header)
    if key not in _HEADERS or key in table.roles.ignored:
        return False
    known = [state_of(cell) for cell in set(table.cells(header)) if header_key(cell_text(cell)) not in _BLANK]
    return all(known) or (key != "condition" and any(known))  # a condition is often Serviceable or Overhauled


def state_of(cell: Cell) -> State | None:
    """The state that a cell names, if any."""
    return _MEANINGS.get(header_key(cell_text(cell)))
