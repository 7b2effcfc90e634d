"""What pages do to a user's table: mask, filter, group and choose uncertainties.

Each step also gives the code that does the same to `table`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from yorklab import tables
from yorklab._base import Mask, count
from yorklab.dashboards.frame import Settings
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.controls import Mistake, blaming, controls_of
from yorklab.dashboards.frame.table.source import Source

MAX_GROUPS = 200


def sigma_kind(when: c.When) -> str:
    """The setting for what a column of uncertainties holds; "" until that is known."""
    kinds = {kind: kind for kind in tables.SIGMA_KINDS} | {"": "(choose)"}
    return c.choice("1σ", "which holds", kinds, when=when, of_data=True)


def _names(values: object) -> tuple[str, ...]:
    if not (isinstance(values, list | tuple) and all(isinstance(v, str) for v in values)):
        raise ValueError("guessed must list the names of settings")
    return tuple(values)


@dataclass(frozen=True)
class Rows(Settings):
    """The settings that choose and group rows, for a page's `State` to inherit."""

    masked: str = c.text("Masked rows", "click points, or 3, 10-12", of_data=True)
    filter: str = c.column("", "Keep rows where", "any")
    operator: str = c.choice(
        "=", "is", {op: op for op in tables.OPERATORS}, when=lambda s: s.filter, of_data=True
    )
    operand: str = c.text(
        "this value", "a number, date or text", when=lambda s: s.filter, of_data=True
    )
    group: str = c.column("", "Fit each group of", "any")
    # The settings that were guessed for a new table, until the user changes or confirms them.
    guessed: tuple[str, ...] = c.setting((), "guessed", _names, of_data=True)

    def leaving_out(self, rows: Sequence[Any], n_rows: int) -> dict[str, c.Changes]:
        """The button that masks these of a table's rows; none if they are most of it."""
        if not 0 < len(rows) <= n_rows / 2:
            return {}
        masked = parse_rows(self.masked, n_rows)
        masked[np.array(rows, int) - 1] = True
        which = f"row {rows[0]}" if len(rows) == 1 else f"these {len(rows):,} rows"
        return {f"Leave out {which}": {"masked": write_rows(masked)}}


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


def in_group(column: pd.Series, label: object) -> pd.Series:
    """Which values belong under one of the labels of `Selection.groups`."""
    if isinstance(label, pd.Interval):
        return column.between(label.left, label.right, "right")
    return (column.dt.strftime("%Y-%m") if column.dtype.kind == "M" else column).isin([label])


class Selection:
    """The rows that the settings leave, in the columns that they name, and the code for that.

    `shown` are those that pass the filter, and `used` those of them that go to the fit.
    """

    def __init__(self, state: Rows, source: Source) -> None:
        named = (getattr(state, k) for k, control in controls_of(state).items() if control.columns)
        self.source, self._state = source, state
        self.used = source.table[list(dict.fromkeys(filter(None, named)))]
        self.used.attrs = {}  # pandas would copy them at each step
        self.left_out: dict[str, pd.Index] = {}  # why → row numbers
        self.each = f"group of {state.group}"  # in a methods section
        self.code = [f"table = {source.code}"]
        self.code.append("table = table.set_axis(range(1, len(table) + 1))  # rows count from 1")
        if state.filter and state.operand:
            condition = state.filter, state.operator, state.operand
            with blaming("operand"):
                passing = tables.filter_rows(self.used, *condition)
            if not passing.any():
                raise Mistake("operand", "No row passes this filter.")
            code = "table[yl.tables.filter_rows(table, {!r}, {!r}, {!r})]".format(*condition)
            self.narrow(passing, code, "filtered out")
        self.shown = self.used
        if spans := _ranges(state.masked, len(source.table)):
            listed = ", ".join(f"{a}" if a == b else f"*range({a}, {b + 1})" for a, b in spans)
            masked = parse_rows(state.masked, len(source.table))[self.used.index - 1]
            self.narrow(~masked, f'table.drop([{listed}], errors="ignore")  # masked', "masked")

    def narrow(self, passing: Mask, code: str, why: str) -> None:
        """Use only the rows that pass, as the expression `code` does."""
        if why != "filtered out" and "shown = table" not in self.code:
            self.code.append("shown = table")
        self.code.append(f"table = {code}")
        self.left_out[why], self.used = self.used.index[~passing], self.used[passing]

    def sort(self, by: str) -> None:
        """Put the used rows in the order of a column."""
        self.used = self.used.sort_values(by, kind="stable")
        self.code.append(f'table = table.sort_values({by!r}, kind="stable")')

    def others(self) -> pd.DataFrame:
        """The rows on view that are not used."""
        return self.shown[~self.shown.index.isin(self.used.index)]

    def sigma(self, field: str, kind_field: str, of: str, n: str = "") -> str:
        """The name of a column with the 1σ of column `of`, from the one in the setting `field`.

        If that holds the scatter of single readings, `n` is the column that counts them.
        """
        column, kind = getattr(self._state, field), getattr(self._state, kind_field)
        if not kind:
            raise Mistake(field, f"Choose what the column {column} holds: its name does not tell.")
        if kind == "1σ" and not n:
            return column
        whole, name = self.source.table, f"{column} as 1σ of {of}"
        with blaming(field):  # over all rows, so that a message names the right one
            values = self.used[column].reindex(whole.index)
            counts = self.used[n].reindex(whole.index) if n else None
            sigma = pd.Series(tables.to_sigma(values, kind, whole[of], n=counts), whole.index)
        self.used = self.used.assign(**{name: sigma[self.used.index]})
        code = f"yl.tables.to_sigma(table[{column!r}], {kind!r}, table[{of!r}]"
        code += f", n=table[{n!r}])" if n else ")"
        self.code.append(f"table = table.assign(**{{{name!r}: {code}}})")
        return name

    def groups(self) -> pd.Series:
        """Each used row's group, `by` in the code: months for dates, fifths for many numbers."""
        name = self._state.group
        column, code = self.used[name], f"table[{name!r}]"
        if column.dtype.kind == "M":
            column, code = column.dt.strftime("%Y-%m"), f'{code}.dt.strftime("%Y-%m")'
            self.each = f"calendar month of {name}"
        elif column.dtype.kind in "fiu" and column.nunique() > (
            50 if (column % 1 > 0).any() else MAX_GROUPS
        ):
            column = pd.qcut(column, 5, duplicates="drop")
            code = f'pd.qcut({code}, 5, duplicates="drop")'
            self.each = f"quintile of {name}"
            self.code.insert(0, "import pandas as pd")
        if (values := column.nunique()) > MAX_GROUPS:
            raise Mistake("group", f"{name} has {values:,} values; the most is {MAX_GROUPS}.")
        self.code.append(f"by = {code}")
        return column

    def account(self, n_fitted: int) -> str:
        """How many rows were fitted, and why the others were not."""
        counts = {why: len(rows) for why, rows in self.left_out.items()}
        counts["with a missing value"] = self._missing(n_fitted)
        causes = ", ".join(f"{n:,} {why}" for why, n in counts.items() if n)
        left_out = f"; left out: {causes}" if causes else ""
        return f"Fitted {n_fitted:,} of {len(self.source.table):,} rows{left_out}."

    def described(self, n_fitted: int) -> list[str]:
        """For a methods section: which rows were left out."""
        s, masked = self._state, len(self.left_out.get("masked", ()))
        said = []
        if "filtered out" in self.left_out:
            said.append(f"Only rows where {s.filter} {s.operator} {s.operand} were used.")
        for n, why in (masked, "by hand"), (self._missing(n_fitted), "for a missing value"):
            if n:
                said.append(f"{count(n, 'row')} {'were' if n > 1 else 'was'} left out {why}.")
        return said

    def _missing(self, n_fitted: int) -> int:
        return len(self.source.table) - n_fitted - sum(map(len, self.left_out.values()))
