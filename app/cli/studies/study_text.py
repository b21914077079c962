"""A study's table on the terminal."""

from maintplan.cli.terminal import print_table, say
from maintplan.writing.table import Cell, OutputTable


def show(title: str, table: OutputTable) -> None:
    """Nothing is printed of a table without rows, or of a column without values."""
    columns = {
        header.replace("_", " "): [_shown(cell, share=header in table.shares) for cell in cells]
        for header, cells in table.columns.items()
        if any(cell is not False and cell not in (None, "") for cell in cells)
    }
    if columns:
        say(f"\n{title}" if title else "")
        print_table(list(columns), zip(*columns.values(), strict=True), indent=2)


def _shown(cell: Cell, *, share: bool) -> Cell:
    if not isinstance(cell, float):
        return cell
    if share:
        return f"{cell:.1%}"
    return cell if abs(cell) < 1e12 else None  # an interval without bound
