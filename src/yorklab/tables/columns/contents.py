"""What a column looks like from its cells alone, whatever it is called."""

import pandas as pd


def holds_marks(column: pd.Series) -> bool:
    """Whether a column is mostly empty, with the same few short entries in its other cells.

    That is how a laboratory marks the analyses that it leaves out: an x, a 1 or "bad". A zero and
    False count as empty.
    """
    cells = column.dropna().astype(str).str.strip()
    marks = cells[~cells.isin(["", "0", "0.0", "False"])]
    few_and_short = marks.nunique() <= 3 and bool((marks.str.len() <= 12).all())
    return 0 < len(marks) < len(column) / 2 and few_and_short
