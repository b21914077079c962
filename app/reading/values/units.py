"""The units of usage as people spell them, in intervals, in headers and beside numbers."""

import re

from maintplan.reading.values.cells import Cell, CellError, NumberWithUnit, cell_text

END_OF_WORD = r"(?![^\W\d])"  # no letter follows, though a digit may
_HOURS = r"(?:hours?|hrs?|h)"
_CALENDAR = r"(?:(?:consecutive )?(?:calendar|cal\.?) ?)?"
_OF_THE_AIRCRAFT = r"(?:flight|flying|flt\.?|airframe|aircraft|a/c)"

# Where one spelling begins like another, the longer stands first.
_SPELLINGS_BY_UNIT = {
    "elapsed": (rf"(?:elapsed|calendar|clock) {_HOURS}", rf"{_HOURS} \(?elapsed\)?"),
    "hours": (
        rf"(?:{_OF_THE_AIRCRAFT}|air) ?{_HOURS}",
        rf"{_HOURS}['’]? (?:of )?\(?(?:time[ -]in[ -]service|tis)\)?",
        r"f/h|f\.h|fhrs?|fhs?|flh|afh|hourly|hours?|(?-i:[Hh]rs)|h",
        r"л\.? ?ч|(?:л[её]тных )?час(?:а|ов)?|ч",
    ),
    "hr": (r"hrs?",),  # flown or elapsed, by the operator's convention
    "cycles": (
        rf"{_OF_THE_AIRCRAFT} ?(?:cycles?|cyc)",
        r"f/c|f\.c|fcs?|afc|cycles?|cycs?|cy|landings?|ldgs?|lndgs?|lnd|flights?|flts?|c",
        r"посад(?:ка|ки|ок)|пос|пол[её]т(?:а|ов)?|цикл(?:а|ов)?",
    ),
    "days": (rf"{_CALENDAR}(?:daily|days?|dys?|d)", r"день|дня|дней|дн|сутки|суток|сут"),
    "weeks": (rf"{_CALENDAR}(?:weekly|wkly|weeks?|wks?|w)",),
    "months": (rf"{_CALENDAR}(?:monthly|mthly|months?|mn?ths?|mons?|mos?|mt|m)", r"месяц(?:а|ев)?|мес"),
    "years": (rf"{_CALENDAR}(?:yearly|years?|yrs?|ye|y)", r"года?|лет"),
}
UNIT_NAMES = tuple(_SPELLINGS_BY_UNIT)
_UNIT_GROUPS = "|".join(f"(?P<{unit}>{'|'.join(spellings)})" for unit, spellings in _SPELLINGS_BY_UNIT.items())
UNIT = rf"(?:{_UNIT_GROUPS}){END_OF_WORD}\.?"

_ENDS_IN_UNIT = re.compile(rf"(?P<number>.*?\d) ?(?P<unit>{UNIT})", re.IGNORECASE)
_MINUTES = re.compile(r"min(?:ute)?s?\.?", re.IGNORECASE)


def usual_unit(text: str) -> str | None:
    """The unit that a text names: hours, cycles, days, weeks, months, years or minutes."""
    if match := re.fullmatch(UNIT, text, re.IGNORECASE):
        return "hours" if match.lastgroup in ("hr", "elapsed") else match.lastgroup
    return "minutes" if _MINUTES.fullmatch(text) else None


def without_unit(cell: Cell, role: str) -> Cell:
    """The number in a cell such as "200 FH", in a column or under a key that names its own unit.

    Raises:
        CellError: The cell's text or its format shows another unit.
    """
    wanted = next((word for word in role.split("_") if word in _SPELLINGS_BY_UNIT), None)
    if wanted is None:
        return cell
    if isinstance(cell, NumberWithUnit):
        number: Cell = cell
        written = cell.unit
    elif isinstance(cell, str) and not cell[-1:].isdigit() and (match := _ENDS_IN_UNIT.fullmatch(cell[:80])):
        number = match["number"]
        written = match["unit"]
    else:
        return cell
    if usual_unit(written) not in (None, wanted):
        raise CellError(
            f"the cell shows '{cell_text(number)} {written}', where {wanted} belong", f"Give it in {wanted}."
        )
    return number
