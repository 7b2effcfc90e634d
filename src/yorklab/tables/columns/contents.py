"""What a column looks like from its cells alone, whatever it is called."""

import pandas as pd

from yorklab.tables.messages import quote
from yorklab.tables.text.cells import DRESSED, MISSING


def holds_marks(column: pd.Series) -> bool:
    """Whether a column is mostly empty, with the same few short entries in its other cells.

    That is how a laboratory marks the analyses that it leaves out: an x, a 1 or "bad". A zero and
    False count as empty.
    """
    cells = column.dropna().astype(str).str.strip()
    marks = cells[~cells.isin(["", "0", "0.0", "False"])]
    few_and_short = marks.nunique() <= 3 and bool((marks.str.len() <= 12).all())
    return 0 < len(marks) < len(column) / 2 and few_and_short


def holds_dressed_numbers(column: pd.Series) -> bool:
    """Whether a column of text is mostly numbers with something added, as in (8.62) or 4.2 ppm."""
    cells = column.iloc[:200].dropna() if column.dtype.kind == "O" else []
    return sum(bool(DRESSED.fullmatch(str(cell))) for cell in cells) > len(cells) / 2


def holds_some_numbers(column: pd.Series) -> bool:
    return bool(pd.to_numeric(column.iloc[:200], errors="coerce").notna().any())


def unreadable(table: pd.DataFrame, name: str) -> str:
    """Why a column cannot be used as numbers, with the first cell at fault; "" if it can."""
    if why := table.attrs.get("unread", {}).get(name):
        return f"{why}."
    column = table.iloc[:, list(table.columns).index(name)].reset_index(drop=True)
    if len(column) and column.isna().all():
        return f"Column {quote(name)} is empty."
    if column.dtype.kind != "O":
        return ""
    cells = column.dropna().astype(str).str.strip()
    bad = cells[pd.to_numeric(cells, errors="coerce").isna() & ~cells.isin(MISSING)]
    if bad.empty:
        return ""
    return (
        f"Column {quote(name)} cannot be read as numbers: row {bad.index[0] + 1} holds "
        f"{quote(bad.iloc[0])}. Correct the file, or choose another column."
    )


def could_be_errors(column: pd.Series, measured: pd.Series) -> bool:
    """Whether numbers are positive, and small beside the range of those `measured`."""
    if (column % 1 == 0).all() and (measured % 1 != 0).any():
        return False  # a count or a code
    # Quantiles, so that a few codes for a missing value decide nothing.
    span = measured.quantile(0.95) - measured.quantile(0.05)
    return bool(column.quantile(0.05) >= 0 and 0 < column.median() < span / 3)


def could_be_correlations(column: pd.Series) -> bool:
    """Whether numbers lie between −1 and 1, and are more than flags of 0 and 1."""
    return bool(column.abs().quantile(0.95) <= 1 and (column % 1 != 0).any())


def could_be_counts(column: pd.Series) -> bool:
    return bool((column % 1 == 0).all() and column.median() > 1)
