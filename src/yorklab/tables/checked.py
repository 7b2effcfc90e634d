"""A table's columns, checked for a calculation: names as text, numbers as floats, and notes."""

import os
from collections.abc import Collection, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yorklab._base import Array, listing, text
from yorklab.tables import find_columns, read_table

Table: TypeAlias = pd.DataFrame | str | os.PathLike[str] | bytes


def load(
    source: Table,
    required: Sequence[str],
    optional: Sequence[str] = (),
    what: str = "the table",
    *,
    roles: Collection[str] = (),
) -> pd.DataFrame:
    """A copy of the table in which the columns asked for have their exact names.

    Those among `roles` are also found under other headings, but never under another role's name.
    """
    if isinstance(source, str | os.PathLike | bytes):
        source = read_table(source)
    if not isinstance(source, pd.DataFrame):
        raise ValueError(f"{what} must be a DataFrame or a file, not {type(source).__name__}")
    wanted = list(dict.fromkeys([*required, *optional]))
    levels = [name for name in source.index.names if name in wanted and name not in source]
    table = source.reset_index(levels) if levels else source.copy()
    table = table.rename_axis([None if name in wanted else name for name in table.index.names])
    if twice := [name for name in table.columns[table.columns.duplicated()] if name in wanted]:
        raise ValueError(f"{what} has more than one column named {listing(twice)}")
    absent = [name for name in wanted if name in roles and name not in table]
    taken = {*wanted, *(name for name in roles if name.lower() not in absent)}  # D47 may be d47
    spare = [name not in taken for name in table.columns]
    if absent and any(spare):
        found = find_columns(table.loc[:, spare], absent)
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
    columns: dict[str, NDArray[np.generic]] = {name: names(table[name]) for name in labels}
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
