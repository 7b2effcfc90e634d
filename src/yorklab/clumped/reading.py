"""From a user's table to checked columns: names as text, numbers as floats, and notes."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yorklab._base import Array, number

Codes = NDArray[np.intp]
Mask = NDArray[np.bool_]
Table: TypeAlias = pd.DataFrame | str | os.PathLike[str] | bytes

ROLES = {
    *("UID", "Lab", "Session", "Sample", "TimeTag", "D17O", "d45", "d46"),
    *(name for mass in (47, 48, 49) for name in (f"d{mass}", f"D{mass}", f"D{mass}raw")),
    *("d13Cwg_VPDB", "d18Owg_VSMOW", "d13C_VPDB", "d18O_VPDB", "d18O_VSMOW"),
}


def listing(items: Iterable[Any], most: int = 5) -> str:
    words = [text(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def text(name: Any) -> str:
    """A name as text: 3, 3.0 and " 3" are the same, and the parts of a tuple are joined."""
    if isinstance(name, tuple | list):
        return " / ".join(map(text, name))
    if isinstance(name, float | np.floating) and float(name).is_integer():
        return str(int(name))
    return str(name).strip()


def several(value: Any) -> list[Any]:
    """One name, or any collection of names, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def load(
    source: Table, required: Sequence[str], optional: Sequence[str] = (), what: str = "the table"
) -> pd.DataFrame:
    """A copy of the table in which the columns asked for have their exact names."""
    from yorklab import tables

    if isinstance(source, str | os.PathLike | bytes):
        source = tables.read_table(source)
    if not isinstance(source, pd.DataFrame):
        raise ValueError(f"{what} must be a DataFrame or a file, not {type(source).__name__}")
    wanted = list(dict.fromkeys([*required, *optional]))
    levels = [name for name in source.index.names if name in wanted and name not in source]
    table = source.reset_index(levels) if levels else source.copy()
    table = table.rename_axis([None if name in wanted else name for name in table.index.names])
    if twice := [name for name in table.columns[table.columns.duplicated()] if name in wanted]:
        raise ValueError(f"{what} has more than one column named {listing(twice)}")
    absent = [name for name in wanted if name in ROLES and name not in table]
    spare = [name not in ROLES and name not in wanted for name in table.columns]
    if absent and any(spare):
        found = tables.find_columns(table.loc[:, spare], absent)
        table = table.rename(columns={column: role for role, column in found.items()})
    if lacking := [name for name in required if name not in table]:
        raise ValueError(
            f"{what} has no column {listing(lacking)}; its columns are {listing(table.columns, 20)}"
        )
    if table.empty:
        raise ValueError(f"{what} has no rows")
    return table


def names(column: pd.Series) -> NDArray[np.object_]:
    """The column as text, with None where it is blank."""
    codes, distinct = pd.factorize(column)
    return np.array([*(text(name) or None for name in distinct.tolist()), None], object)[codes]


def floats(table: pd.DataFrame, name: str) -> Array:
    """The column as floats, with NaN where it is blank."""
    column = table[name]
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(float, na_value=np.nan)
        bad = np.isinf(values)
    else:
        words = pd.Series(names(column), dtype=object)
        values = pd.to_numeric(words, errors="coerce").to_numpy(float, na_value=np.nan)
        blank = words.isna() | words.str.lower().isin(["nan", "na", "n/a"])
        bad = ~np.isfinite(values) & ~blank.to_numpy()
    if bad.any():
        row = int(bad.argmax())
        raise ValueError(
            f"{name} in row {table.index[row]} is {text(column.iloc[row])!r}, not a finite number"
        )
    return values


def complete(
    table: pd.DataFrame, labels: Sequence[str], numeric: Sequence[str], notes: list[str]
) -> pd.DataFrame:
    """The rows that have all these columns filled, converted to text and to floats."""
    columns: dict[str, Any] = {name: names(table[name]) for name in labels}
    columns |= {name: floats(table, name) for name in numeric}
    gaps = {name: gap for name, values in columns.items() if (gap := pd.isna(values)).any()}
    table = table.assign(**columns)
    if not gaps:
        return table
    lost = np.any(list(gaps.values()), axis=0)
    if lost.all():
        raise ValueError(f"no row is complete: values are missing in {listing(gaps)}")
    notes.append(
        f"{lost.sum()} of {len(table)} rows were left out for missing values in {listing(gaps)} "
        f"(rows {listing(table.index[lost])})."
    )
    return table[~lost]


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


def sessions(table: pd.DataFrame, keys: list[str], notes: list[str]) -> tuple[Codes, pd.Index]:
    """Each row's analytical session, numbered in order of appearance, and their names."""
    codes = table.groupby(keys, sort=False).ngroup().to_numpy(np.intp)
    firsts = table[keys].iloc[np.unique(codes, return_index=True)[1]]
    index = pd.MultiIndex.from_frame(firsts) if len(keys) > 1 else pd.Index(firsts[keys[0]])
    if "Lab" in table and "Lab" not in keys:
        labs = pd.Series(names(table["Lab"])).groupby(codes).nunique().to_numpy()
        if (labs > 1).any():
            notes.append(
                f"Several values of Lab share the Session names {listing(index[labs > 1])}, so "
                f"their analyses were mixed; session={['Lab', *keys]} keeps them apart."
            )
    return codes, index


def ensure_uids(table: pd.DataFrame) -> pd.DataFrame:
    """A table without UIDs gets its row numbers, from 1."""
    return table if "UID" in table else table.assign(UID=np.arange(1, len(table) + 1))


def repeated_uids(table: pd.DataFrame) -> list[str]:
    if "UID" not in table or table["UID"].is_unique:
        return []
    uids = pd.Series(names(table["UID"])).dropna()
    repeated = uids[uids.duplicated()].unique()
    return [f"These UIDs are repeated: {listing(repeated)}."] if len(repeated) else []


def misspellings(samples: Iterable[str], known: Iterable[str], kind: str) -> list[str]:
    """Notes on samples that differ from a known name only by case, punctuation or zero padding."""

    def skeleton(name: str) -> str:
        return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[\W_]", "", name.casefold()))

    exact = list(known)
    likely = {skeleton(name): name for name in exact}
    return [
        f"Sample {name!r} is treated as an unknown; is it the {kind} {likely[skeleton(name)]!r}?"
        for name in samples
        if name not in exact and skeleton(name) in likely
    ]


def nominal_values(source: Mapping[Any, float] | Table, column: str, what: str) -> dict[str, float]:
    """{sample: value} from a mapping, or from one column of an anchors file, blanks aside."""
    if isinstance(source, Mapping | pd.Series):
        pairs = [(text(name), number(f"{what}[{name!r}]", value)) for name, value in source.items()]
    else:
        table = load(source, ["Sample", column], what=what)
        rows = zip(names(table["Sample"]), floats(table, column).tolist(), strict=True)
        pairs = [(name, value) for name, value in rows if name and not np.isnan(value)]
    values = dict(pairs)
    if clashing := [name for name, value in pairs if values[name] != value]:
        raise ValueError(f"{what} gives more than one {column} for {listing(clashing)}")
    return values
