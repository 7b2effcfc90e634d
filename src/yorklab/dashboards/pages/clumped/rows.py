"""The Δ47 dashboard's table: its columns' roles, its laboratories, and names for its rows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import pandas as pd

from yorklab import tables
from yorklab._base import Mask
from yorklab.clumped import reading, selection
from yorklab.clumped.checks import spelling
from yorklab.dashboards.frame.table.source import Source

RESULTS = {"D47", "D48", "D49", "d18O_VPDB"}  # columns that a file may have, but are no input
_KEPT: "WeakKeyDictionary[Source, Rows]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Rows:
    """A table with its columns named by role, and with UIDs. Its index counts rows from 1."""

    table: pd.DataFrame
    roles: dict[str, str]
    blank: list[str]  # columns that have a role's name, but nothing in them

    @staticmethod
    def of(source: Source) -> "Rows":
        if source not in _KEPT:
            blank = reading.blank_labels(source.table, reading.LABELS)
            table = source.table.drop(columns=blank)
            roles = tables.guess_columns(table, sorted(reading.ROLES - RESULTS)).columns
            table = table.rename(columns={column: role for role, column in roles.items()})
            _KEPT[source] = Rows(reading.ensure_uids(table), dict(roles), blank)
        return _KEPT[source]

    @cached_property
    def labs(self) -> list[str]:
        return (
            sorted(self.table["Lab"].dropna().astype(str).unique()) if "Lab" in self.roles else []
        )

    def of_lab(self, lab: str) -> "Rows":
        if lab not in self.labs:
            return self
        return replace(self, table=self.table[self.table["Lab"].astype(str) == lab])

    @property
    def keys(self) -> list[str]:
        return ["Lab", "Session"] if len(self.labs) > 1 else ["Session"]

    @cached_property
    def aliases(self) -> dict[str, list[reading.Texts]]:
        return selection.aliases(self.table, self.keys)

    @cached_property
    def names(self) -> set[str]:
        """All that `exclude` could say."""
        return {name for columns in self.aliases.values() for column in columns for name in column}

    @property
    def sessions(self) -> set[str]:
        return {name for column in self.aliases["Session"] for name in column}

    def _merged(self, renaming: dict[str, str]) -> pd.DataFrame:
        return self.table.assign(Sample=[renaming.get(k, k) for k in self.aliases["Sample"][0]])

    def excluded(self, names: Iterable[str], renaming: dict[str, str]) -> Mask:
        merged, spelt = self._merged(renaming), self.table["Sample"]
        known = self.names | set(merged["Sample"])
        return selection.excluded(merged, self.keys, [n for n in names if n in known], [], spelt)

    def naming(self, chosen: Mask) -> list[str]:
        """These rows in few words: whole analytical sessions, whole samples, then UIDs."""
        found, left = [], chosen.copy()
        homes = "session " + reading.homes(self.table, self.keys)
        uids = reading.labels(self.table, self.keys)
        for column in homes, self.aliases["Sample"][0]:
            for name in dict.fromkeys(column[left]):
                rows = column == name
                if name and rows.sum() > 1 and chosen[rows].all() and name not in uids:
                    found.append(name)
                    left &= ~rows
        return list(dict.fromkeys([*found, *uids[left]]))

    def merges(self, known: Iterable[str], renaming: dict[str, str]) -> dict[str, str]:
        """The spellings that could still be merged."""
        table = self._merged(renaming)[["Sample", "d47"]]
        table["d47"] = pd.to_numeric(table["d47"], errors="coerce").astype(float)
        return spelling.merges(table.dropna(), [*known])
