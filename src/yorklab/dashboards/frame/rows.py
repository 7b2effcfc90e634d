"""What pages do to a user's table: mask, filter, group and choose uncertainties.

Each step also gives the code that does the same to `table`.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yorklab import tables
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.controls import Mistake, blaming
from yorklab.dashboards.frame.source import Source

Mask = NDArray[np.bool_]
MAX_GROUPS = 200


@dataclass(frozen=True)
class Rows:
    """The settings that choose and group rows, for a page's `State` to inherit."""

    masked: str = c.text("", "Masked rows", "click points, or 3, 10-12", of_data=True)
    filter: str = c.column("", "Keep rows where", "any")
    operator: str = c.choice(
        "=", "is", {op: op for op in tables.OPERATORS}, when=lambda s: s.filter, of_data=True
    )
    operand: str = c.text(
        "", "this value", "a number, date or text", when=lambda s: s.filter, of_data=True
    )
    group: str = c.column("", "Fit each group of", "any")


def _ranges(text: str, n: int) -> list[tuple[int, int]]:
    ranges = []
    for part in filter(None, re.split(r"[,;\s]+", re.sub(r"\s?[-–]\s?", "-", text))):
        match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= n:
            raise Mistake("masked", f"{part[:30]!r} is no row or range of rows from 1 to {n:,}.")
        ranges.append((int(match[1]), int(match[2] or match[1])))
    return ranges


def parse_rows(text: str, n: int) -> Mask:
    """Text such as "3, 10-12" as a mask over n rows, counted from 1."""
    mask = np.zeros(n, bool)
    for first, last in _ranges(text, n):
        mask[first - 1 : last] = True
    return mask


def write_rows(mask: Mask) -> str:
    edges = np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2)
    return ", ".join(f"{a + 1}" if b == a + 1 else f"{a + 1}-{b}" for a, b in edges)


@dataclass(frozen=True, eq=False)
class Selection:
    """The rows of a source that are on view, and those of them that are offered to the fit."""

    source: Source
    shown: pd.DataFrame
    keep: Mask  # over `shown`
    code: tuple[str, ...]
    left_out: tuple[str, ...] = ()  # such as "3 masked"

    @property
    def used(self) -> pd.DataFrame:
        return self.shown[self.keep]

    def narrowed(self, passing: Mask, code: str, why: str) -> "Selection":
        """With only those of the used rows that pass, as the statement `code` leaves `table`."""
        keep = self.keep.copy()
        keep[keep] = passing
        left_out = *self.left_out, f"{(~passing).sum():,} {why}"
        return replace(self, keep=keep, code=(*self.code, code), left_out=left_out)

    def sigma(self, column: str, kind: str, of: str) -> tuple[str | pd.Series, str]:
        """An uncertainty column as 1σ of the used rows, and the code for that."""
        if kind == "1σ":
            return column, repr(column)
        table = self.source.table
        values = pd.Series(tables.to_sigma(table[column], kind, table[of]), table.index)
        code = f"yl.tables.to_sigma(table[{column!r}], {kind!r}, table[{of!r}])"
        return values[self.shown.index[self.keep]], code

    def labels(self, name: str) -> tuple[pd.Series, str]:
        """Group labels and their code: months for dates, fifths for numbers with many values."""
        column, code = self.shown[name][self.keep], f"table[{name!r}]"
        if column.dtype.kind == "M":
            column, code = column.dt.strftime("%Y-%m"), f'{code}.dt.strftime("%Y-%m")'
        elif column.dtype.kind in "fiu" and column.nunique() > (
            50 if (column % 1 > 0).any() else MAX_GROUPS
        ):
            column = pd.qcut(column, 5, duplicates="drop")
            code = f'pd.qcut({code}, 5, duplicates="drop")'
        if (count := column.nunique()) > MAX_GROUPS:
            raise Mistake("group", f"{name} has {count:,} values; the most is {MAX_GROUPS}.")
        return column, code


def select(state: Rows, source: Source) -> Selection:
    """Masked rows stay on view; those that fail the filter do not."""
    table = source.table
    rows = Selection(source, table, np.ones(len(table), bool), (f"table = {source.code}",))
    if spans := _ranges(state.masked, len(table)):
        listed = ", ".join(f"{a - 1}" if a == b else f"*range({a - 1}, {b})" for a, b in spans)
        code = f"table = table.drop(table.index[[{listed}]])  # masked, counting from 0"
        rows = rows.narrowed(~parse_rows(state.masked, len(table)), code, "masked")
    if not (state.filter and state.operand):
        return rows
    condition = state.filter, state.operator, state.operand
    with blaming("operand"):
        passing = tables.filter_rows(table, *condition)
    if not passing.any():
        raise Mistake("operand", "No row passes this filter.")
    code = "table = table[yl.tables.filter_rows(table, {!r}, {!r}, {!r})]".format(*condition)
    left_out = *rows.left_out, f"{(~passing).sum():,} filtered out"
    return Selection(source, table[passing], rows.keep[passing], (*rows.code, code), left_out)
