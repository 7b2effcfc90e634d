"""The Δ47 dashboard's table: its columns' roles, its laboratories, and names for its rows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import pandas as pd

from yorklab._base import Mask
from yorklab.clumped import flags, reading, selection
from yorklab.clumped.checks import spelling
from yorklab.clumped.columns import Roles, Settled
from yorklab.clumped.isotopes import MASSES
from yorklab.clumped.raw import GAS
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.clumped.state import State
from yorklab.tables.columns.analyses import BULK

#: What the page calls each role.
MENUS = {
    "Sample": "Sample",
    "Session": "Session",
    "Lab": "Laboratory",
    "UID": "Analysis (UID)",
    "TimeTag": "Time, for drift",
    "Exclude": "Leave out if marked",
    "Include": "Use only if marked",
    **{f"d{mass}": f"δ{mass}" for mass in range(45, 50)},
    **{f"D{mass}raw": f"Raw Δ{mass}" for mass in MASSES},
    "D17O": "Δ17O",
    "d13Cwg_VPDB": "Working gas δ13C",
    "d18Owg_VSMOW": "Working gas δ18O",
    "d13C_VPDB": "δ13C (VPDB)",
    "d18O_VPDB": "δ18O (VPDB)",
    "d18O_VSMOW": "CO₂ δ18O (VSMOW)",
}
_KEPT: "WeakKeyDictionary[Source, dict[object, Rows]]" = WeakKeyDictionary()


def needed(state: State) -> list[str]:
    """The roles without which there is no result."""
    if state.raw == "deltas":
        return list(dict.fromkeys(["Sample", "d45", "d46", "d47", f"d{state.mass}"]))
    return ["Sample", f"d{state.mass}", f"D{state.mass}raw"]


def in_play(state: State) -> tuple[str, ...]:
    """The roles that bear on the result."""
    if state.raw == "deltas":
        optional = ["D17O"] if state.own_gas else ["D17O", *GAS]
    else:
        optional = list(BULK)
    return tuple(role for role in MENUS if role in {*needed(state), *reading.LABELS, *optional})


@dataclass(frozen=True, eq=False)
class Rows:
    """A table with its columns named by role, and with UIDs. Its index counts rows from 1."""

    table: pd.DataFrame
    roles: Roles
    trouble: str = ""  # why the columns that the state names could not be used

    @staticmethod
    def of(source: Source, state: State) -> "Rows":
        """It never raises, since the menus that could mend the trouble are filled from it."""
        kept, wanted = _KEPT.setdefault(source, {}), in_play(state)
        if (key := (wanted, state.columns)) not in kept:
            try:
                roles, trouble = Roles.find(source.table, wanted, dict(state.columns)), ""
            except ValueError as error:
                roles, trouble = Roles.find(source.table, wanted, {}), str(error)
            table = reading.ensure_uids(roles.renamed(source.table))
            absent = [role for role in needed(state) if role not in roles.headings]
            kept[key] = Rows(table.assign(**dict.fromkeys(absent)), roles, trouble)
        return kept[key]

    @property
    def columns(self) -> Settled:
        """For the library, so that it has nothing left to guess or to ask."""
        found, given = self.roles.headings, self.roles.given
        # Marks that the user did not choose are read more warily, so they stay the library's.
        stated = {k: name for k, name in found.items() if k in given or k not in flags.ROLES}
        empty = [k for k in self.roles.asked if k not in found and (k in given or k == "Session")]
        return {**stated, **dict.fromkeys(empty)}

    @cached_property
    def labs(self) -> list[str]:
        if "Lab" not in self.roles.headings:
            return []
        return sorted(self.table["Lab"].dropna().astype(str).unique())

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

    def merges(self, known: Iterable[str], renaming: dict[str, str], delta: str) -> dict[str, str]:
        """The spellings that could still be merged."""
        table = self._merged(renaming)[["Sample", delta]]
        table[delta] = pd.to_numeric(table[delta], errors="coerce").astype(float)
        return spelling.merges(table.dropna(), [*known], delta)
