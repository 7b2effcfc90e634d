"""Things in a table that was read correctly which would still spoil a fit."""

import numpy as np
import pandas as pd

from yorklab._base import count, listing
from yorklab.tables.columns.names import is_time, words
from yorklab.tables.columns.roles import guess_columns
from yorklab.tables.columns.tracers import heading, tracer_of
from yorklab.tables.messages import quote, quoted
from yorklab.tables.text.rows import is_total

_NINES = [float("9" * n + "." + "9" * k) for n in range(3, 10) for k in range(5)]
_SENTINELS = [
    *_NINES,
    *(-nines for nines in _NINES),
    *(-float(digit * n) for digit in "78" for n in range(4, 8)),
    *(-99.0, -99.9, -99.99, -99.999, -999.25, -32768.0, -1e30, 1e30, -1e34, 9.96921e36),
]
_PICARRO = {"FRAC_DAYS_SINCE_JAN1", "FRAC_HRS_SINCE_JAN1", "EPOCH_TIME", "ALARM_STATUS"}


def note_codes(table: pd.DataFrame, notes: list[str]) -> None:
    """Point out numbers such as -9999 that lie well outside the rest of their column."""
    found: dict[float, list[str]] = {}
    for name, column in table.items():
        if column.dtype.kind not in "if":
            continue
        values = column.to_numpy(dtype=float)
        if "date" in words(str(name)) and ((values > 20_000) & (values < 70_000)).all():
            notes.append(
                f"Column {quote(name)} may hold a spreadsheet's serial day numbers. To have "
                "them read as dates, format them as dates before saving."
            )
        coded = np.abs(values) >= 99
        coded[coded] = pd.Series(values[coded]).isin(_SENTINELS)
        if not coded.any():
            continue
        rest = values[~coded & np.isfinite(values)]
        low, high = (float(rest.min()), float(rest.max())) if rest.size else (0.0, 0.0)
        for code in np.unique(values[coded]).tolist():
            margin = 0 if code <= -999 else (high - low) / 2
            if not low - margin <= code <= high + margin:
                row = int((values == code).argmax()) + 1
                found.setdefault(code, []).append(f"{quote(name)} (first in row {row})")
    for code, places in found.items():
        notes.append(
            f"{code:.15g} in {listing(places, 3)} looks like a code for a missing value, but was "
            f"kept as a number. To leave it out, pass missing=[{code:.15g}]."
        )


def note_subtotals(table: pd.DataFrame, notes: list[str]) -> None:
    """Point out rows labelled "Mean" or "Total" among the measurements."""
    for name, column in table.iloc[:, :3].items():
        if column.dtype.kind == "O":
            labels = [cell for cell in column.unique()[:10_000] if is_total(str(cell))]
            rows = np.flatnonzero(column.isin(labels))
            if 0 < len(rows) <= len(table) / 3:
                notes.append(
                    f"{quote(column.iloc[rows[0]])} in column {quote(name)} looks like a "
                    f"subtotal, but was kept as data in row {listing(rows + 1, 3)}."
                )


def handle_repeats(table: pd.DataFrame, drop: bool | str, notes: list[str]) -> pd.DataFrame:
    """Drop, or in a Picarro log point out, the rows that repeat the reading before them.

    A Picarro analyser writes a row whenever any one species has been measured, and carries the
    others forward. Its reading is new when δ13C is, or without isotopes the concentration. In a
    log of two gases, `drop` may name the one whose readings count.
    """
    picarro = len(_PICARRO.intersection(table.columns)) > 1
    if not (picarro or drop):
        return table
    readings = _readings(table) if picarro else {}
    gas = heading(drop).gas if isinstance(drop, str) else ""
    if gas and gas in readings:
        readings = {gas: readings[gas]}
    numeric = [name for name, column in table.items() if column.dtype.kind in "if"]
    watched = list(readings.values())[:1] or [name for name in numeric if not is_time(str(name))]
    same = _repeated(table[watched])
    repeats = int(same.sum())
    reading = f"the previous reading of {quoted(watched)}"
    if drop and repeats:
        notes.append(f"Left out {count(repeats, 'row')} of {len(table):,} that repeat {reading}.")
        notes += [
            f"New readings of {quote(name)} were among the rows left out. If you fit that gas, "
            f"pass drop_repeats={other!r}."
            for other, name in readings.items()
            if other and (same & ~_repeated(table[[name]]) & table[name].notna()).any()
        ]
        return table[~same].reset_index(drop=True)
    if repeats > len(table) / 10:
        notes.append(
            f"{repeats:,} of {len(table):,} rows repeat {reading}, which leaves "
            f"{len(table) - repeats:,} new readings, so a fit's errors would come out too small. "
            "To leave them out, pass drop_repeats=True."
        )
    return table


def _readings(table: pd.DataFrame) -> dict[str, str]:
    """For each gas, the usual one first, the column that changes with each new reading."""
    guess = guess_columns(table, ["delta", "c"])
    readings: dict[str, str] = {}
    for pair in guess.columns, *(answer for asked in guess.questions for answer in asked.answers):
        if name := pair.get("delta") or pair.get("c"):
            readings.setdefault(tracer_of(None, pair.get("c"), pair.get("delta")).gas, name)
    return readings


def _repeated(now: pd.DataFrame) -> pd.Series:
    before = now.shift()
    return ((now == before) | (now.isna() & before.isna())).all(axis=1) & now.notna().any(axis=1)
