"""The table of parts: how many of each are fitted to an aircraft, and its ATA chapter."""

from collections.abc import Collection

from maintplan.models.events.cleaning import ata_category
from maintplan.records.intake import Intake
from maintplan.records.names import find_name

_FALLBACKS = {
    "quantity": ("qpa", "qty", "quantity fitted", "quantity per aircraft", "units"),
    "component": ("part number",),
}
_NAMED = 10


def read_quantities(intake: Intake, components: Collection[str]) -> dict[str, float]:
    """The quantity of each part that the option `parts` lists, under its name in the log if it has one there.

    Raises:
        InputError: If a cell cannot be read, or a part is listed twice.
    """
    table = intake.open_beside("parts", ["component", "quantity"], ["ata"], fallbacks=_FALLBACKS)
    if table is None:
        return {}
    quantities: dict[str, float] = {}
    rows = zip(table.texts("component"), table.integers("quantity", minimum=1), table.texts("ata"), strict=True)
    for row, (written, quantity, code) in enumerate(rows):
        if written and quantity:
            name = find_name(written, components) or written
            if name in quantities:
                table.complain(row, "component", f"'{written}' is listed twice", "Keep one row.")
            quantities[name] = quantity
            if category := ata_category(code or ""):
                intake.chapters[name] = category[:2]
    intake.raise_faults()
    if missing := [name for name in components if name not in quantities]:
        names = ", ".join(missing[:_NAMED]) + (", ..." if missing[_NAMED:] else "")
        intake.warn(
            table, f"{len(missing):,} parts of the log are not listed, and count {intake.options.units:g} each: {names}"
        )
    return quantities
