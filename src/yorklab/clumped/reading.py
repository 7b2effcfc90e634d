"""What a table of analyses holds: its columns, analytical sessions, UIDs and anchors."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yorklab._base import Array, Codes, listing, number, several, text, warn
from yorklab.clumped import flags
from yorklab.clumped.columns import ROLES, Columns, Record, Roles
from yorklab.tables import checked
from yorklab.tables.checked import Table, floats, names
from yorklab.tables.lists import read_list

Texts = NDArray[np.object_]
Anchors = Mapping[str, float] | Mapping[int, float] | Table

FILE = str, os.PathLike, bytes
#: The optional roles of every table of analyses.
LABELS = ("UID", "Lab", "Session", "TimeTag", *flags.ROLES)
ONE_SESSION = "There is no Session column, so all rows count as one analytical session."


def load(
    source: Table,
    required: Sequence[str],
    optional: Sequence[str] = (),
    what: str = "the table",
    columns: Columns | None = None,
) -> tuple[pd.DataFrame, Roles]:
    """A copy of the table in which the columns asked for have their exact names.

    Those that are roles are also found under other headings. A table that `crunch` has made keeps
    the choices made there.
    """
    wanted = list(dict.fromkeys([*required, *optional]))
    named = list(columns.values()) if isinstance(columns, Mapping) else []
    table = checked.as_frame(source, [*wanted, *named], what)
    attrs, table.attrs = table.attrs, {}  # pandas would copy them for every column looked at
    if isinstance(columns, Mapping | None):
        columns = Record.of(attrs).with_choices(columns or {}, table)
    others = [name for name in wanted if name not in ROLES and name in table]
    roles = Roles.find(table, [name for name in wanted if name in ROLES], columns, others)
    in_use = [*others, *(name for names in roles.headings.values() for name in several(names))]
    if twice := [name for name in table.columns[table.columns.duplicated()] if name in in_use]:
        raise ValueError(f"{what} has more than one column named {listing(twice)}")
    if lacking := [name for name in required if name not in (*others, *roles.headings)]:
        role, remedy = lacking[0], ""
        if role in ROLES and what == "the table":
            heading = roles.rivals.get(role, ["its heading"])[0]
            remedy = f". If one of them is {role}, pass columns={ {role: heading} }"
        raise ValueError(
            f"{what} has no column {listing(lacking)}; its columns are "
            f"{listing(table.columns, 20)}{remedy}"
        )
    if table.empty:
        raise ValueError(f"{what} has no rows")
    table = roles.renamed(table)
    table.attrs = attrs
    return table, roles


def load_list(
    source: Table, required: Sequence[str], optional: Sequence[str], what: str
) -> pd.DataFrame:
    """`load` for a plan or a list of anchors, whose columns cannot be named by an argument."""
    table, roles = load(source, required, optional, what)
    warn(f"In {what}, {roles.doubt(role)}" for role in roles.rivals)
    return table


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
                    f"their analyses were mixed. To keep them apart, pass session={['Lab', *keys]}."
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


def ensure_session(
    table: pd.DataFrame, keys: list[str], roles: Roles, notes: list[str]
) -> pd.DataFrame:
    if "Session" not in keys or "Session" in table:
        return table
    if "Session" not in roles.given:
        notes.append(
            f"{ONE_SESSION} If a column does tell the sessions apart, pass "
            "columns={'Session': 'its heading'}."
        )
    return table.assign(Session="1")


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
        table = load_list(anchors_file(source, column), ["Sample", column], (), what)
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
