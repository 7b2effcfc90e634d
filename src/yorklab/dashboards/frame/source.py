"""The table that a dashboard works on."""

from dataclasses import dataclass

import pandas as pd

_KINDS = {"numbers": "fiu", "dates": "M", "any": "fiuMObTU"}


@dataclass(frozen=True, eq=False)
class Source:
    """A table whose rows are numbered from 1, what to call it, and the code that gives it."""

    table: pd.DataFrame
    label: str
    code: str
    uploaded: bool = False

    @staticmethod
    def of(table: pd.DataFrame, label: str, code: str, uploaded: bool = False) -> "Source":
        return Source(table.set_axis(pd.RangeIndex(1, len(table) + 1)), label, code, uploaded)

    def names(self, kind: str) -> list[str]:
        """The columns of "numbers", of "dates" or of "any" kind."""
        dtypes = self.table.dtypes.items()
        return [str(name) for name, dtype in dtypes if dtype.kind in _KINDS[kind]]

    def unit(self, column: str) -> str:
        """The column's name, with its unit if the file gave one apart."""
        unit = self.table.attrs.get("units", {}).get(column)
        return f"{column} ({unit})" if unit and unit not in column else column
