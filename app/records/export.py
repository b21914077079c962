"""What every study's result can be turned into: strict JSON, and tables."""

from typing import TYPE_CHECKING, Any

from maintplan.writing.plain import plain
from maintplan.writing.table import OutputTable

if TYPE_CHECKING:
    import pandas as pd

VERSION = 1


class Exportable:
    """The base of every study's result."""

    def tables(self) -> dict[str, OutputTable]:
        """The result as flat tables, by name."""
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. A value without bound is None."""
        return {"version": VERSION, **plain(self)}

    def frames(self) -> dict[str, "pd.DataFrame"]:
        """The result as pandas DataFrames, by name."""
        import pandas as pd

        return {name: pd.DataFrame(dict(table.columns)) for name, table in self.tables().items()}
