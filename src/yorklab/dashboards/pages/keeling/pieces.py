"""The pieces of a table that are fitted on their own: groups, stretches of time, or both."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from yorklab._base import Mask
from yorklab.dashboards.frame.table.phrases import keywords
from yorklab.dashboards.frame.table.rows import in_group
from yorklab.dashboards.pages.keeling.state import State
from yorklab.lines.types import Method
from yorklab.mixing import nights


@dataclass(frozen=True, eq=False)
class Pieces:
    """Each method's `yl.keeling_groups`. A piece is known by its position in those tables."""

    state: State
    tables: dict[Method, pd.DataFrame]  # the first is by the method of the headline
    by: pd.Series | None  # each used row's group, `by` in the code

    @property
    def first(self) -> pd.DataFrame:
        return next(iter(self.tables.values()))

    @cached_property
    def keys(self) -> pd.DataFrame:
        """Each piece's `group`, and its start under the name of its kind, such as `night`."""
        names = ["group" if self.state.group else "", self.state.cutting]
        levels = map(self.first.index.get_level_values, range(self.first.index.nlevels))
        return pd.DataFrame(dict(zip(filter(None, names), levels, strict=True)))

    @cached_property
    def texts(self) -> pd.DataFrame:
        """The keys as they are written."""
        texts, kind = pd.DataFrame(), self.state.cutting
        if self.state.group:
            texts["group"] = [str(key) for key in self.keys["group"].tolist()]
        if kind:  # as text, times show their hours only if they have any
            starts = self.keys[kind]
            texts[kind] = starts.dt.strftime("%Y-%m") if kind == "month" else starts.astype(str)
        return texts

    @cached_property
    def names(self) -> list[str]:
        """Such as "low, 2024-06-02"."""
        return [", ".join(parts) for parts in self.texts.to_numpy().tolist()]

    def words(self, k: int) -> str:
        """Within a sentence: "inlet low on the night of 2024-06-02"."""
        s, texts, parts = self.state, self.texts.iloc[k], []
        if s.group:
            parts.append(f"{s.group} {texts['group']}")
        if s.cutting:
            of = "of" if s.cutting in ("night", "month") else "from"
            parts.append(f"the {s.cutting} {of} {texts[s.cutting]}")
        return (" on " if s.cutting == "night" else " in ").join(parts)

    def holds(self, k: int, rows: pd.DataFrame, used: bool) -> Mask:
        """Which rows lie in a piece. They are the `used` ones, or any others."""
        s, inside = self.state, np.ones(len(rows), bool)
        if self.by is not None:
            label = self._group(k)
            found = self.by.isin([label]) if used else in_group(rows[s.group], label)
            inside &= found.to_numpy(bool, na_value=False)
        if s.cutting == "night":
            inside &= (nights(rows[s.time], **s.clock) == self.keys["night"][k]).to_numpy()
        elif s.cutting:
            inside &= rows[s.time].between(*self._span(k)).to_numpy()
        return inside

    def code(self, k: int) -> str:
        """The same for the used rows, as an expression."""
        s, tests = self.state, []
        if s.group and type(label := self._group(k)) in (str, int, float, bool):
            tests.append(f"by.isin([{label!r}])")
        elif s.group:
            tests.append(f"(by.astype(str) == {str(label)!r})")
        if s.cutting == "night":
            night = f"yl.nights(table[{s.time!r}], {keywords(**s.clock)})"
            tests.append(f"({night} == {self.texts['night'][k]!r})")
        elif s.cutting:
            first, last = map(str, self._span(k))
            tests.append(f"table[{s.time!r}].between({first!r}, {last!r})")
        return " & ".join(tests)

    def _group(self, k: int) -> object:
        return self.keys["group"].iloc[[k]].tolist()[0]  # as a plain Python value

    def _span(self, k: int) -> tuple[pd.Timestamp, pd.Timestamp]:
        return self.first["first_time"].iloc[k], self.first["last_time"].iloc[k]
