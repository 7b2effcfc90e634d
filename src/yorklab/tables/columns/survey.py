"""What each column of numbers is, whatever the job: a measurement, its uncertainty, a counter."""

import re
from functools import cached_property

import numpy as np
import pandas as pd

from yorklab.tables.columns import contents, names
from yorklab.tables.columns.correlation import is_correlation
from yorklab.tables.columns.names import affix, core, is_uncertainty, stem, words
from yorklab.tables.columns.tracers import heading, unit_in

#: A column of whole numbers with such a word in its name is no measurement.
_COUNTER = re.compile(
    r"n|i|no|nr|num|number|nummer|numero|index|idx|rows?|rownames?|obs|observation|point|spot|"
    r"run|seq|record|case|subject|sample|session|site|station|code|flight|forced|"
    r"n(b|um)?(points?|samp|samples|values?|obs)"
)
_ENOUGH = 5000  # rows
_SETTING = re.compile(r"alt|altitude|elev|elevation|counts?|mn|mo|dy|hr")


def _is_sign(column: pd.Series) -> bool:
    cells = set(map(str, column[:100].dropna())) if column.dtype.kind == "O" else set()
    return bool(cells) and cells <= {"±", "+/-", "+-", "+/−"}


def _is_empty(column: pd.Series) -> bool:
    quickly_found = len(column) > 0 and pd.notna(column.iloc[0])
    return not quickly_found and column.count() == 0


def _has_own_error(name: str, marked: list[str], every: list[str]) -> bool:
    """Whether a column is a measurement despite its name: StdCorr_Sr beside StdCorr_Sr_2SE."""
    own = stem(name)
    has_error = any(own in stem(other) and affix(other, name) for other in marked)
    return has_error and bool(names.subject(name)) and not any(affix(name, n) for n in every)


class Survey:
    """The columns of a table that hold numbers, or would if the reader had been told how."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.columns = {name: column for name, column in table.items() if isinstance(name, str)}
        self.order = list(self.columns)
        self.units = table.attrs.get("units", {})
        self.unread = table.attrs.get("unread", {})
        #: The columns that hold neither numbers nor times, if only because they are empty.
        self.text = [n for n, c in self.columns.items() if c.dtype.kind == "O" or _is_empty(c)]
        self._samples: dict[str, pd.Series] = {}
        self.numeric = [name for name in self.order if self._is_numeric(name)]
        self.correlations = [
            n for n in self.numeric if is_correlation(n) and not self.numbers(n).abs().median() > 1
        ]
        others = [name for name in self.numeric if name not in self.correlations]
        self.signed = {  # a value, a column of nothing but ±, and then its uncertainty
            after: before
            for before, sign, after in zip(self.order, self.order[1:], self.order[2:], strict=False)
            if _is_sign(self.columns[sign]) and before in others and after in others
        }
        marked = [name for name in others if is_uncertainty(name) or name in self.signed]
        self.spreads = [name for name in marked if not _has_own_error(name, marked, others)]
        self.values = [name for name in others if name not in self.spreads]

    def _is_numeric(self, name: str) -> bool:
        column = self.columns[name]
        if name not in self.text:
            return column.dtype.kind in "fiu"
        # Errors with some text among them keep their role, so that the fit stops at that cell.
        if (is_uncertainty(name) or is_correlation(name)) and contents.holds_some_numbers(column):
            return True
        dressed = contents.holds_dressed_numbers(column) and not names.is_label(name)
        return dressed or "decimal=" in self.unread.get(name, "")

    @cached_property
    def blocks(self) -> dict[str, str]:
        """For each column, the first of its table, where several tables stand side by side.

        A new one starts where the first heading comes again, or times do after measurements.
        """
        blocks: dict[str, str] = {}
        start, timed, measured = "", False, False
        for name, column in self.columns.items():
            is_time = column.dtype.kind == "M"
            again = (
                name.removesuffix(names.repeat(name)) == self.order[0] and name not in self.spreads
            )
            if not start or again or (is_time and timed and measured):
                start, timed, measured = name, False, False
            blocks[name] = start
            timed = timed or is_time
            measured = measured or (timed and name in self.values and not names.is_time(name))
        return blocks

    def apart(self, name: str, other: str) -> bool:
        """Whether two columns belong to different tables that stand side by side."""
        both = name in self.blocks and other in self.blocks
        return both and self.blocks[name] != self.blocks[other]

    def after(self, name: str, step: int) -> list[str]:
        """The column so many places after this one, if there is one."""
        return self.order[self.order.index(name) + step :][:1] if name in self.columns else []

    def with_unit(self, name: str) -> str:
        unit = self.units.get(name, "")
        return str(name) if unit in str(name) else f"{name} ({unit})"

    def numbers(self, name: str) -> pd.Series:
        """Enough of a column's numbers, evenly spread, to judge it by. Text has none."""
        if name not in self._samples:
            numeric = name in self.columns and self.columns[name].dtype.kind in "fiu"
            values = self.columns[name].to_numpy(float, na_value=np.nan) if numeric else np.empty(0)
            values = values[~np.isnan(values)]
            self._samples[name] = pd.Series(values[:: 1 + len(values) // _ENOUGH])
        return self._samples[name]

    @cached_property
    def owners(self) -> dict[str, str]:
        """The measurement to which each uncertainty belongs; "" where that is not known."""
        tables: dict[str, list[str]] = {start: [] for start in self.blocks.values()}
        for name in self.values:
            tables[self.blocks[name]].append(name)
        owners = {}
        for name in self.spreads + self.values:
            owner = self._owner(name, tables[self.blocks[name]])
            if name in self.spreads:
                owners[name] = owner or self._owner(name, self.values)
            elif owner:
                owners[name] = owner
        return owners

    def _owner(self, name: str, values: list[str]) -> str:
        if name in self.signed:
            return self.signed[name]
        whole = stem(name)
        if found := [other for other in values if stem(other) in whole and affix(name, other)]:
            longest = max(map(stem, found), key=len)
            found = [other for other in found if stem(other) == longest]
            before = [other for other in self._before(name) if other in found]
            return before[-1] if before else found[0]  # of several so named, the nearest
        if name not in self.spreads:
            return ""
        return self._described(name, values) if names.subject(name) else self._beside(name)

    def owned_by(self, *owners: str) -> list[str]:
        return [name for name, owner in self.owners.items() if owner in owners]

    def _before(self, name: str) -> list[str]:
        """The values among the twenty columns before this one."""
        at = self.order.index(name)
        return [other for other in self.order[max(at - 20, 0) : at] if other in self.values]

    def _described(self, name: str, values: list[str]) -> str:
        """The measurement that an uncertainty names in part, as d18O_error does d18O_gas."""
        part = " ".join(["", *names.subject(name), ""])
        texts = {other: " ".join(["", *core(other), ""]) for other in values}
        found = [other for other, text in texts.items() if part in text and self.rank(other) < 2]
        found = [other for other in found if texts[other].startswith(part)] or found
        if len(found) > 1:
            found = [other for other in self._before(name)[-1:] if other in found]
        return found[0] if found else ""

    def _beside(self, name: str) -> str:
        """The measurement before a bare "2σ"; of two before two such, each has its own.

        In a table that opens with such a column, it is the measurement after.
        """
        at = start = end = self.order.index(name)
        while start and self.order[start - 1] in self.spreads:
            start -= 1
        while end + 1 < len(self.order) and self.order[end + 1] in self.spreads:
            end += 1
        run, before = self.order[start : end + 1], self.order[max(start - 2, 0) : start]
        if self.values and self.order.index(self.spreads[0]) < self.order.index(self.values[0]):
            before = self.order[end + 1 : end + 2] if not names.subject(self.spreads[0]) else before
        alike = len({(re.sub(r"\d$", "", stem(other)), "%" in other) for other in run}) == 1
        if len(run) == 2 and alike and len(before) == 2 and set(before) <= set(self.values):
            return before[at - start]
        return before[-1] if before and before[-1] in self.values else ""

    def rank(self, name: str) -> int:
        """0 for a measurement; 1 for what is seldom fitted, as a time; 2 for what never is."""
        column, parts = self.numbers(name), words(name)
        unnamed = name == "column 1" and not all(n.startswith("column ") for n in self.order)
        counter = (unnamed or not parts or any(map(_COUNTER.fullmatch, parts))) and name != "NO"
        if names.is_bookkeeping(name) or (counter and (column % 1 == 0).all()):
            return 2
        top = self.columns[name].iloc[:_ENOUGH].dropna()
        steps = np.diff(top.to_numpy(float)) if len(column) else np.empty(0)
        counts = (top.dtype.kind != "f" or name == self.order[0]) and (steps == 1).all()
        regular = len(steps) > 1 and (counts or (steps == 0).all())
        return int(regular or names.is_time(name) or any(map(_SETTING.fullmatch, parts)))

    def could_be_errors(self, name: str, measured: str) -> bool:
        """Whether a column could hold a measurement's errors, by its values and its unit."""
        same_unit = unit_in(self.with_unit(name)) in ("", unit_in(self.with_unit(measured)))
        return same_unit and contents.could_be_errors(self.numbers(name), self.numbers(measured))

    def is_namesake(self, name: str, of: str) -> bool:
        """Whether a column is named after another: y_un and Δy, or "Stabw y" soon after y.

        One that adds a gas or a δ is a measurement of its own, as "d13C DIC" is beside "DIC".
        """
        size = len(core(of))
        starts_so = core(name)[:size] == core(of) or stem(name)[1:] == stem(of)
        ends_so = core(name)[-size:] == core(of) and of in self._before(name)
        if stem(name) == stem(of) or not (starts_so or ends_so):
            return False
        own, other = heading(name), heading(of)
        return own.gas in ("", other.gas) and own.isotope in ("", other.isotope)

    def is_likely_error(self, name: str) -> bool:
        """Whether a column is named after one shortly before it, and could hold its errors."""
        namesakes = (other for other in self._before(name) if self.is_namesake(name, other))
        return any(self.could_be_errors(name, other) for other in namesakes)

    def dwarfs(self, name: str, measured: str) -> bool:
        """Whether an uncertainty is too large to be in the unit of its measurement."""
        both = name in self.numeric and measured in self.numeric
        return both and self.numbers(name).median() > 3 * self.numbers(measured).abs().max() > 0

    @cached_property
    def measured(self) -> list[str]:
        """The values that have an uncertainty."""
        owned = set(self.owners.values())
        return [n for n in self.values if n in owned and n not in self.owners and self.rank(n) < 2]
