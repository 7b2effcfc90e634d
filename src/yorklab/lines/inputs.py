"""From whatever the user passed to checked columns of floats."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yorklab._base import Array
from yorklab.lines.types import Sigma, Table

MAX_POINTS = 1_000_000


def lookup(name: str, value: object, data: Table | None) -> Any:
    """The column of `data` that `value` names, or `value` itself."""
    if not isinstance(value, str):
        return value
    if data is None:
        raise ValueError(f"{name} is the text {value!r}: to name a column, pass the table as data=")
    try:
        return data[value]
    except (KeyError, IndexError, ValueError, TypeError):
        known = ", ".join(map(repr, data.keys())) if hasattr(data, "keys") else "none"
        raise ValueError(f"{name}: there is no column {value!r}; the columns are {known}") from None


def _labels(value: object) -> Any:
    """A pandas index, if there is one: rows are named as the user sees them."""
    index = getattr(value, "index", None)
    return None if callable(index) else index


def floats(name: str, value: Any) -> Array:
    """A number or a column as floats, with NaN for what is missing or masked."""
    if type(value) is np.ndarray and value.dtype == np.float64 and value.ndim == 1:
        return value
    if np.ma.isMaskedArray(value):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be a flat sequence of numbers") from None
    if array.ndim > 1:
        raise ValueError(f"{name} must be one column, but its shape is {array.shape}")
    if array.dtype.kind in "fiub":
        return array.astype(float, copy=False)
    if array.dtype.kind in "Mmc":
        kind = "complex numbers" if array.dtype.kind == "c" else "dates or times"
        raise ValueError(f"{name} holds {kind}; convert them to plain numbers first")
    import pandas as pd

    out, labels = np.empty(array.size), _labels(value)
    for i, item in enumerate(array.ravel().tolist()):
        try:
            out[i] = np.nan if pd.isna(item) else float(item)
        except (TypeError, ValueError):
            row = i if labels is None else labels[i]
            raise ValueError(f"{name} is not a number in row {row}: {item!r}") from None
    return out.reshape(array.shape)


@dataclass(frozen=True)
class Columns:
    """The complete rows of some columns, and where they came from."""

    values: dict[str, Array]
    rows: NDArray[np.intp]  # positions in the input
    n_given: int
    labels: Any
    notes: tuple[str, ...] = ()

    def refuse(self, bad: NDArray[np.bool_], problem: str, values: Array | None = None) -> None:
        """Raise for the first row at which `bad` holds."""
        if np.count_nonzero(bad):  # several times quicker than any() on few points
            first = int(bad.argmax())
            row = self.rows[first] if self.labels is None else self.labels[self.rows[first]]
            shown = "" if values is None else f" ({values[first]:g})"
            more = f" and {bad.sum() - 1} more" if bad.sum() > 1 else ""
            raise ValueError(f"{problem} in row {row}{shown}{more}")


def read(data: Table | None, sigmas: Sequence[str], **given: Sigma | None) -> Columns:
    """Check the arguments, of which the first two are the measurements, and drop missing rows.

    None and error models are passed over. Scalars are repeated.
    """
    found = {k: lookup(k, v, data) for k, v in given.items()}
    first, second = list(given)[:2]
    arrays = {k: floats(k, v) for k, v in found.items() if v is not None and not callable(v)}
    for name in first, second:
        if name not in arrays:
            raise ValueError(f"{name} must be numbers or a column name, not {given[name]!r}")
    n = max(arrays[first].size, arrays[second].size)
    if n > MAX_POINTS:
        raise ValueError(f"{first} has {n:,} points; one fit takes at most {MAX_POINTS:,}")
    model = first if arrays[first].ndim else second
    table = np.empty((len(arrays), arrays[model].size))
    for row, (name, array) in zip(table, arrays.items(), strict=True):
        if array.ndim and array.size != row.size:
            raise ValueError(f"{name} has {array.size} values but {model} has {row.size}")
        row[:] = array
    labels = next((i for v in found.values() if (i := _labels(v)) is not None), None)
    columns = Columns(dict(zip(arrays, table, strict=True)), np.arange(n), n, labels)
    if np.count_nonzero(np.isfinite(table)) < table.size:
        for name, values in columns.values.items():
            columns.refuse(np.isinf(values), f"{name} is infinite")
        columns = _complete_rows(columns, np.isnan(table))
    for name in sigmas:
        if name in columns.values:
            values = columns.values[name]
            columns.refuse(values < 0, f"{name} is negative", values)
    return columns


def _complete_rows(columns: Columns, missing: NDArray[np.bool_]) -> Columns:
    counts = dict(zip(columns.values, missing.sum(axis=1), strict=True))
    for name, count in counts.items():
        if count == columns.n_given:
            raise ValueError(f"{name} is missing in every row")
    keep = np.flatnonzero(~missing.any(axis=0))
    causes = ", ".join(f"{name} in {count:,}" for name, count in counts.items() if count)
    left_out = columns.n_given - keep.size
    note = f"{left_out:,} of {columns.n_given:,} rows left out for a missing value ({causes})."
    values = {name: column[keep] for name, column in columns.values.items()}
    return Columns(values, keep, columns.n_given, columns.labels, (note,))
