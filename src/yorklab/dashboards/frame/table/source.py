"""The table that a dashboard works on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from yorklab import tables
from yorklab._base import listing

_KINDS = {"numbers": "fiu", "dates": "M", "any": "fiuMObTU"}


@dataclass(frozen=True, eq=False)
class Reading:
    """The files that a table is read from, by name, and the options of `yl.read_table`."""

    files: Mapping[str, bytes]  # empty after a reload, if they were too large to keep
    options: Mapping[str, Any]

    @property
    def label(self) -> str:
        return listing(self.files, 2)

    def source(self) -> "Source":
        """Read the files, and put their rows one after the other."""
        read = {}
        for name, content in self.files.items():
            try:
                read[name] = tables.read_table(content, warn=False, **self.options)
            except ValueError as error:
                if len(self.files) == 1:
                    raise
                raise ValueError(f"in {name!r}, {error}") from None
        if len(read) == 1:
            ((name, table),) = read.items()
            arguments = [repr(name)]
        else:
            table, arguments = tables.join_tables(read), [repr(list(read))]
        arguments += [f"{key}={value!r}" for key, value in self.options.items()]
        return Source.of(table, self.label, f"yl.read_table({', '.join(arguments)})", True, self)


@dataclass(frozen=True, eq=False)
class Source:
    """A table whose rows are numbered from 1, what to call it, and the code that gives it."""

    table: pd.DataFrame
    label: str
    code: str
    uploaded: bool = False
    reading: Reading | None = None  # if the page read it from files
    _guesses: dict[object, tables.Guess] = field(default_factory=dict, repr=False)

    @staticmethod
    def of(
        table: pd.DataFrame,
        label: str,
        code: str,
        uploaded: bool = False,
        reading: Reading | None = None,
    ) -> "Source":
        numbered = table.set_axis(pd.RangeIndex(1, len(table) + 1))
        return Source(numbered, label, code, uploaded, reading)

    def saved(self, dashboard: str, settings: dict[str, object]) -> bytes:
        """As a saved analysis."""
        return tables.save_analysis(dashboard, settings, self.table.reset_index(drop=True))

    def names(self, kind: str) -> list[str]:
        """The columns of "numbers", of "dates" or of "any" kind."""
        dtypes = self.table.dtypes.items()
        return [str(name) for name, dtype in dtypes if dtype.kind in _KINDS[kind]]

    def need_two_numbers(self) -> list[str]:
        """The columns of numbers; ValueError, with what the reader made of others, if too few."""
        if len(numbers := self.names("numbers")) < 2:
            unread = self.table.attrs.get("unread", {}).values()
            raise ValueError(" ".join(["it has fewer than two columns of numbers.", *unread]))
        return numbers

    def unit(self, column: str) -> str:
        """The column's name, with its unit if the file gave one apart."""
        unit = self.table.attrs.get("units", {}).get(column)
        return f"{column} ({unit})" if unit and unit not in column else column

    def guess(self, roles: tuple[str, ...], **given: str) -> tables.Guess:
        """`tables.guess_columns`, remembered. A role given as "" is one that has no column."""
        key = roles, *given.items()
        if key not in self._guesses:
            self._guesses[key] = tables.guess_columns(self.table, roles, given=given)
        return self._guesses[key]

    def kind(self, sigma: str, of: str) -> str:
        """What the name of a column says about the errors of column `of`; "" if it is unclear."""
        if not (sigma and of):
            return "1σ"
        return self.guess(("x", "sx"), x=of, sx=sigma).kinds.get("sx", "")

    @cached_property
    def label_column(self) -> str:
        """The column that tells rows apart best: text if any does, otherwise times, or ""."""
        head, numbers = self.table.head(1000), self.names("numbers")
        names = sorted(set(self.names("any")) - set(numbers), key=self.table.columns.get_loc)
        telling = [name for name in names if head[name].astype(str).nunique() > len(head) / 4]
        return min(telling, key=lambda name: head[name].dtype.kind == "M", default="")
