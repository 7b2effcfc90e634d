"""Tables as CSV that a spreadsheet opens safely and `read_table` reads back unchanged."""

import csv
import io

import numpy as np
import pandas as pd

from yorklab.tables.columns.names import is_label
from yorklab.tables.text.cells import MISSING, RISKY, kind
from yorklab.tables.text.rows import is_total


def to_csv(table: pd.DataFrame, *, index: bool = False) -> bytes:
    """A table as UTF-8 CSV with a byte-order mark, at full precision.

    An apostrophe goes before text that a spreadsheet would run as a formula, and before text that
    would be read back as something else. `read_table` takes it off again.

    Parameters
    ----------
    table : DataFrame
        What to write.
    index : bool
        Write the index too, as the first columns.

    Returns
    -------
    bytes
    """
    if index:
        table = table.reset_index(allow_duplicates=True)
    names = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)
        for name in table.columns
    ]
    columns = [_cells(name, table.iloc[:, j]) for j, name in enumerate(names)]
    # A row of missing values must not be taken for an empty line.
    empty = ["NaN" if dtype.kind in "fiuM" else "" for dtype in table.dtypes]
    rows = [row if any(row) else empty for row in zip(*columns, strict=True)]
    plain = all(kind(name) in ("word", "empty") for name in names)
    file = io.StringIO()
    # Quotes keep a name from starting a comment, and show which separator is meant.
    header = _mark(names, every=not plain or any(name.startswith("#") for name in names[:1]))
    hazard = len(names) == 1 or _has_separators(header)
    csv.writer(file, quoting=csv.QUOTE_ALL if hazard else csv.QUOTE_MINIMAL).writerow(header)
    hazard = any(_has_separators(column) for column in columns)
    csv.writer(file, quoting=csv.QUOTE_ALL if hazard else csv.QUOTE_MINIMAL).writerows(rows)
    return file.getvalue().encode("utf-8-sig", errors="replace")


def _has_separators(cells: list[str]) -> bool:
    """Whether a spreadsheet set to split at semicolons or tabs would break up a cell."""
    text = "".join(cells)
    return any(char in text for char in ";\t|#")


def _cells(name: str, column: pd.Series) -> list[str]:
    values = (column.astype(str) if column.dtype.kind == "M" else column).tolist()
    cells = ["" if gap else str(value) for value, gap in zip(values, column.isna(), strict=True)]
    if column.dtype.kind in "biufM":
        return cells
    texts = {value for value in values if isinstance(value, str)}
    if set(cells) - texts - {""}:  # numbers among the text stay numbers
        numeric = [isinstance(value, int | float | np.number) for value in values]
        marked = _mark(cells, every=False)
        return [c if number else m for c, m, number in zip(cells, marked, numeric, strict=True)]
    misread = not is_label(name) and (
        any(kind(text) == "value" for text in texts)
        or texts <= MISSING | {"True", "TRUE", "False", "FALSE"}
    )
    return _mark(cells, every=misread or any(map(is_total, cells[-200:])))


def _mark(cells: list[str], every: bool) -> list[str]:
    return ["'" + cell if cell and (every or RISKY.match(cell)) else cell for cell in cells]
