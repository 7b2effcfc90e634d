"""From whatever the user passed to checked columns of floats."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from yorklab._base import Array, Codes, Mask, listing, warn
from yorklab._display import Note
from yorklab.lines.types import Sigma, Table

MAX_POINTS = 1_000_000
_PLAIN = {np.ndarray, float, int, list, type(None)}
_SIGMA_OF = {"sx": "x", "sy": "y", "eps": "c", "eta": "delta", "s_ec": "ec", "s_oc": "oc"}


class RowError(ValueError):
    """Some rows cannot be fitted. Without them, the fit may well succeed.

    Attributes
    ----------
    rows : tuple
        All those rows, by their index labels, or else by their positions.
    positions : tuple of int
        Their positions in the input, counted from 0.
    """

    rows: tuple[object, ...] = ()
    positions: tuple[int, ...] = ()


def in_rows(labels: Sequence[object]) -> str:
    """As in "row 5", or "rows 1, 2, 3, 4, 5 and 9 more"."""
    named = listing(map(str, labels[:5]), 5, len(labels))
    return f"row {named}" if len(labels) == 1 else f"rows {named}"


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


def column_name(value: object) -> str:
    """The name by which a column was given, or that of a pandas Series; empty if it has none."""
    name = value if isinstance(value, str) else getattr(value, "name", None)
    return name if isinstance(name, str) else ""


def _unit(value: Any) -> str:
    """That of a pint or Astropy quantity, or of a pandas column of them."""
    if _labels(value) is not None:
        return str(getattr(getattr(value, "dtype", None), "units", ""))
    if hasattr(value, "magnitude"):
        return str(getattr(value, "units", ""))
    return str(getattr(value, "unit", None) or "") if isinstance(value, np.ndarray) else ""


def argument_notes(given: dict[str, Any]) -> tuple[str, ...]:
    """On what the arguments carry besides numbers, which a fit does not use: indexes and units."""
    notes = []
    indexes = {k: i for k, v in given.items() if hasattr(i := _labels(v), "equals")}
    first = next(iter(indexes), "")
    if others := [k for k, index in indexes.items() if not index.equals(indexes[first])]:
        note = (
            f"The index of {' and '.join(others)} differs from that of {first}. Values were paired "
            "by position, not by label; to pair them by label, put them in one DataFrame."
        )
        notes.append(Note(note, "indexes"))
    if units := {k: unit for k, v in given.items() if (unit := _unit(v))}:
        for sigma, value in _SIGMA_OF.items():
            if len({units[k].removeprefix("delta_") for k in (sigma, value) if k in units}) > 1:
                raise ValueError(
                    f"{sigma} is in {units[sigma]} but {value} is in {units[value]}: convert them "
                    "to one unit"
                )
        listed = ", ".join(f"{k} in {unit}" for k, unit in units.items())
        note = f"Units were dropped, not converted ({listed}). Results are plain numbers."
        notes.append(Note(note, "units"))
    return tuple(notes)


def floats(name: str, value: Any, flat: bool = True) -> Array:
    """A number or a column as floats, with NaN for what is missing or masked."""
    if type(value) is np.ndarray and value.dtype == np.float64 and value.ndim == 1:
        return value
    if type(value) is float or type(value) is int:
        return np.array(float(value))
    if _unit(value):
        value = getattr(value, "magnitude", value)
    if np.ma.isMaskedArray(value):
        known, filled = ~np.ma.getmaskarray(value), np.full(value.shape, np.nan)
        filled[known] = floats(name, np.asarray(value)[known])
        value = filled
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be a flat sequence of numbers") from None
    if flat and array.ndim > 1:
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


@dataclass
class Columns:
    """The complete rows of some columns, and where they came from."""

    values: dict[str, Array]
    rows: Codes  # positions in the input
    n_given: int
    labels: Any
    notes: tuple[str, ...] = ()
    names: dict[str, str] = field(default_factory=dict)  # for each argument, its column's name

    def label(self, i: int | np.integer) -> object:
        """How the user knows a row: by its index label, or else its position in the input."""
        return int(self.rows[i]) if self.labels is None else self.labels[self.rows[i]]

    def refuse(self, bad: Mask, problem: str, values: Array | None = None) -> None:
        """Raise for the rows at which `bad` holds, and name the first."""
        if np.count_nonzero(bad):  # several times quicker than any() on few points
            first = int(bad.argmax())
            shown = "" if values is None else f" ({values[first]:g})"
            rows = listing([f"{self.label(first)}{shown}"], 1, int(bad.sum()))
            raise self._error(bad, f"{problem} in row {rows}")

    def refuse_exact(self, exact: Mask, sigmas: str) -> None:
        """Raise for rows with no error at all. `sigmas` names the errors, as in "sx and sy"."""
        if np.count_nonzero(exact):
            are = "are both" if " and " in sigmas else "is"
            rows = [self.label(i) for i in np.flatnonzero(exact)]
            raise self._error(
                exact,
                f"{sigmas} {are} zero in {in_rows(rows)}. A point with no error at all would "
                "outweigh all others, so give it an error or leave it out",
            )

    def _error(self, bad: Mask, message: str) -> RowError:
        error, positions = RowError(message), self.rows[bad].tolist()
        error.positions = tuple(positions)
        error.rows = tuple(positions if self.labels is None else self.labels[positions])
        return error


def read(data: Table | None, sigmas: Sequence[str], **given: Sigma | None) -> Columns:
    """Check the arguments, of which the first two are the measurements, and drop missing rows.

    None and error models are passed over. Scalars are repeated.
    """
    plain = _PLAIN.issuperset(map(type, given.values()))  # no names, indexes or units to look for
    found: dict[str, Any] = given if plain else {k: lookup(k, v, data) for k, v in given.items()}
    first, second, *_ = given
    arrays = {k: floats(k, v) for k, v in found.items() if v is not None and not callable(v)}
    for name in first, second:
        if name not in arrays:
            raise ValueError(f"{name} must be numbers or a column name, not {given[name]!r}")
    n = max(arrays[first].size, arrays[second].size)
    if n > MAX_POINTS:
        raise ValueError(f"{first} has {n:,} points; one fit takes at most {MAX_POINTS:,}")
    model = first if arrays[first].ndim else second
    table = np.empty((len(arrays), size := arrays[model].size))
    for k, (name, array) in enumerate(arrays.items()):
        if array.ndim and array.size != size:
            raise ValueError(f"{name} has {array.size} values but {model} has {size}")
        table[k], arrays[name] = array, table[k]
    columns = Columns(arrays, np.arange(n), n, None)
    if not plain:
        columns.labels = next((i for v in found.values() if (i := _labels(v)) is not None), None)
        columns.notes = argument_notes(found)
        columns.names = {k: name for k, v in given.items() if (name := column_name(v))}
    if np.count_nonzero(np.isfinite(table)) < table.size:
        for name, values in columns.values.items():
            columns.refuse(np.isinf(values), f"{name} is infinite")
        columns = _complete_rows(columns, np.isnan(table))
    for name in sigmas:
        if name in columns.values:
            values = columns.values[name]
            columns.refuse(values < 0, f"{name} is negative", values)
    if np.count_nonzero(r := columns.values.get("r", 0.0)):
        columns.refuse(np.abs(r) > 1, "r is outside −1 to 1", columns.values["r"])
    return columns


def _complete_rows(columns: Columns, missing: Mask) -> Columns:
    counts = dict(zip(columns.values, missing.sum(axis=1), strict=True))
    for name, count in counts.items():
        if count == columns.n_given:
            raise ValueError(f"{name} is missing in every row")
    keep = np.flatnonzero(~missing.any(axis=0))
    causes = ", ".join(f"{name} in {count:,}" for name, count in counts.items() if count)
    left_out = columns.n_given - keep.size
    note = f"{left_out:,} of {columns.n_given:,} rows left out for a missing value ({causes})."
    values = {name: column[keep] for name, column in columns.values.items()}
    notes = (*columns.notes, Note(note, "missing values"))
    return replace(columns, values=values, rows=keep, notes=notes)


def numbers(name: str, value: object) -> Array:
    """Values of any shape at which to evaluate a line."""
    warn(argument_notes({name: value}))
    return floats(name, value, flat=False)


def like(given: object, values: Array) -> Array:
    """Results for `numbers`, masked where those were."""
    if np.ma.isMaskedArray(given):
        return np.ma.masked_array(values, np.ma.getmaskarray(given).copy())
    return values[()]
