"""What a table of analyses holds: its columns, analytical sessions, UIDs and anchors."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yorklab._base import Array, Codes, listing, number, several, text
from yorklab.tables import checked
from yorklab.tables.checked import Table, floats, names
from yorklab.tables.lists import read_list

Texts = NDArray[np.object_]
Anchors = Mapping[str, float] | Mapping[int, float] | Table

ROLES = {
    *("UID", "Lab", "Session", "Sample", "TimeTag", "D17O", "d45", "d46"),
    *(name for mass in (47, 48, 49) for name in (f"d{mass}", f"D{mass}", f"D{mass}raw")),
    *("d13Cwg_VPDB", "d18Owg_VSMOW", "d13C_VPDB", "d18O_VPDB", "d18O_VSMOW"),
}
FILE = str, os.PathLike, bytes
LABELS = ("UID", "Lab", "Session", "TimeTag")


def load(
    source: Table, required: Sequence[str], optional: Sequence[str] = (), what: str = "the table"
) -> pd.DataFrame:
    """`checked.load` for these roles. An optional label with no entry counts as absent."""
    table = checked.load(source, required, optional, what, roles=ROLES)
    blank = blank_labels(table, [k for k in LABELS if k in optional and k not in required])
    return table.drop(columns=blank) if blank and len(blank) < table.shape[1] else table


def blank_labels(table: pd.DataFrame, labels: Iterable[str]) -> list[str]:
    present = (name for name in labels if name in table)
    return [k for k in present if not (any(names(table[k].iloc[:1])) or any(names(table[k])))]


@dataclass(frozen=True, eq=False)
class Analyses:
    """A table with UIDs, and each row's analytical session, numbered in order of appearance."""

    table: pd.DataFrame
    keys: list[str]
    session: Codes
    sessions: pd.Index

    @classmethod
    def of(cls, table: pd.DataFrame, keys: list[str], notes: list[str]) -> "Analyses":
        codes = table.groupby(keys, sort=False, dropna=False).ngroup().to_numpy(np.intp)
        firsts = table[keys].iloc[np.unique(codes, return_index=True)[1]]
        index = pd.MultiIndex.from_frame(firsts) if len(keys) > 1 else pd.Index(firsts[keys[0]])
        if "Lab" in table and "Lab" not in keys:
            labs = pd.Series(names(table["Lab"])).groupby(codes).nunique().to_numpy()
            if (labs > 1).any():
                notes.append(
                    f"Several values of Lab share the Session names {listing(index[labs > 1])}, so "
                    f"their analyses were mixed; session={['Lab', *keys]} keeps them apart."
                )
        return cls(table, keys, codes, index)

    @cached_property
    def _labels(self) -> Texts:
        return labels(self.table, self.keys)

    def labels(self, rows: Codes) -> tuple[str, ...]:
        return tuple(self._labels[rows])

    def name(self, rows: Codes, with_samples: bool = True) -> str:
        """For a note: "analyses 5 (ETH-4), 6 (Vein)"."""
        pairs = zip(self._labels[rows], self.table["Sample"].iloc[rows], strict=True)
        return name_uids([f"{k} ({sample})" if with_samples else k for k, sample in pairs])


def numeric(table: pd.DataFrame, wanted: Iterable[str]) -> dict[str, Array]:
    """Those of these optional columns that are there, and hold numbers."""
    columns = {name: table[name] for name in wanted if name in table}
    return {
        k: v.to_numpy(float, na_value=np.nan) for k, v in columns.items() if v.dtype.kind in "fiu"
    }


def name_uids(uids: Collection[object]) -> str:
    return f"analys{'es' if len(uids) > 1 else 'is'} {listing(uids)}"


def homes(table: pd.DataFrame, keys: list[str]) -> Texts:
    """Each row's analytical session, as text."""
    parts = [names(table[key]) for key in keys if key in table] or [np.full(len(table), "1")]
    return np.array([" / ".join(map(str, home)) for home in zip(*parts, strict=True)], object)


def labels(table: pd.DataFrame, keys: list[str]) -> Texts:
    """Each row's UID as text. One that is repeated also names its analytical session."""
    uids = names(table["UID"])
    if (repeated := pd.Series(uids).duplicated(keep=False).to_numpy()).any():
        uids[repeated] = uids[repeated] + " @ " + homes(table[repeated], keys)
    return uids


@contextmanager
def explained(notes: list[str]) -> Iterator[None]:
    """A refusal carries the notes so far, since they often hold its cause."""
    try:
        yield
    except ValueError as error:
        raise ValueError(" ".join([f"{error}.", *notes])) from None


def session_columns(session: str | Sequence[str]) -> list[str]:
    keys = several(session)
    if not keys or not all(isinstance(key, str) for key in keys) or len(set(keys)) < len(keys):
        raise ValueError(f"session must name one column or several distinct ones, not {session!r}")
    return keys


def ensure_session(table: pd.DataFrame, keys: list[str], notes: list[str]) -> pd.DataFrame:
    if "Session" in keys and "Session" not in table:
        notes.append("There is no Session column, so all rows count as one analytical session.")
        return table.assign(Session="1")
    return table


def ensure_uids(table: pd.DataFrame) -> pd.DataFrame:
    """A table without UIDs gets its row numbers, from 1; a row without one, "row 14"."""
    if "UID" not in table:
        return table.assign(UID=np.arange(1, len(table) + 1))
    column = table["UID"]
    if not (column.hasnans or column.isin(["", " "]).any()):
        return table
    return table.assign(UID=[uid or f"row {k}" for k, uid in enumerate(names(column), 1)])


def complete(
    table: pd.DataFrame, labels: Sequence[str], numeric: Sequence[str], notes: list[str]
) -> pd.DataFrame:
    """`checked.complete`, with the UIDs of the rows left out, and a note on repeated ones."""
    kept = checked.complete(table, labels, numeric, notes)
    if len(kept) < len(table) and len(lost := table["UID"][~table.index.isin(kept.index)]):
        notes[-1] += f" By UID: {name_uids(lost)}."
    if not kept["UID"].is_unique:
        uids = pd.Series(names(kept["UID"]))
        notes.append(f"These UIDs are repeated: {listing(uids[uids.duplicated()].unique())}.")
    return kept


def nominal_values(source: Anchors, column: str, what: str) -> dict[str, float]:
    """{sample: value} from a mapping, or from one column of an anchors file, blanks aside."""
    if isinstance(source, Mapping | pd.Series):
        pairs = [(text(name), number(f"{what}[{name!r}]", value)) for name, value in source.items()]
    else:
        table = load(anchors_file(source, column), ["Sample", column], what=what)
        rows = zip(names(table["Sample"]), floats(table, column).tolist(), strict=True)
        pairs = [(name, value) for name, value in rows if name and not np.isnan(value)]
    values = dict(pairs)
    if clashing := [name for name, value in pairs if values[name] != value]:
        raise ValueError(f"{what} gives more than one {column} for {listing(clashing)}")
    return values


def anchors_file(source: Table, column: str) -> Table:
    """The table of an anchors file. Two columns without a header are Sample and `column`."""
    table = read_list(source, ("Sample",)) if isinstance(source, FILE) else source
    if not isinstance(table, pd.DataFrame) or list(table) not in ([0, 1], ["column 1", "column 2"]):
        return table
    table = table.set_axis(["Sample", column], axis=1)
    if (gaps := table[column].isna()).any():
        raise ValueError(f"the anchors file has no value for {listing(table['Sample'][gaps])}")
    return table
