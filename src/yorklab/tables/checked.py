"""A table's columns, checked for a calculation: names as text, numbers as floats, and notes."""

import os
from collections.abc import Collection, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yorklab._base import Array, listing, text
from yorklab.tables import read_table

Table: TypeAlias = pd.DataFrame | str | os.PathLike[str] | bytes


def as_frame(source: Table, wanted: Collection[object], what: str) -> pd.DataFrame:
    """A file's table, or a DataFrame with the `wanted` levels of its index as columns."""
    if isinstance(source, str | os.PathLike | bytes):
        source = read_table(source)
    if not isinstance(source, pd.DataFrame):
        raise ValueError(f"{what} must be a DataFrame or a file, not {type(source).__name__}")
    levels = [name for name in source.index.names if name in wanted and name not in source]
    table = source.reset_index(levels) if levels else source
    return table.rename_axis([None if name in wanted else name for name in table.index.names])


def names(column: pd.Series) -> NDArray[np.object_]:
    """The column as text, with None where it is blank."""
    codes, distinct = pd.factorize(column)
    return np.array([*(text(name) or None for name in distinct.tolist()), None], object)[codes]


def floats(table: pd.DataFrame, name: str, heading: str = "") -> Array:
    """The column as floats, with NaN where it is blank. `heading` is what the user calls it."""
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
        where = f"{heading or name} in row {table.index[row]}"
        which = f" (analysis {text(table['UID'].iloc[row])})" if "UID" in table else ""
        raise ValueError(f"{where} is {text(column.iloc[row])!r}, not a finite number{which}")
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
