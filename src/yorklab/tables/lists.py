"""Short lists, such as anchors or exclusions, in which every line counts however sparse it is.

`read_table` takes a line with few cells for a title or a footer, so it does not suit them.
"""

import re

import pandas as pd

from yorklab._base import text
from yorklab.tables.columns.analyses import LABELS
from yorklab.tables.columns.names import stem
from yorklab.tables.formats.workbooks import is_workbook
from yorklab.tables.formats.workbooks.opening import open_book
from yorklab.tables.source import TableSource, load
from yorklab.tables.text.cells import MISSING, any_number, unmark
from yorklab.tables.text.decoding import text_lines
from yorklab.tables.text.splitting import Row, split

_ASIDE = re.compile(r'(?i)#+(\s|$)|"?sep=|```')  # but #12 may be a sample
_ERROR = re.compile(r"#.*[!?]")  # of a spreadsheet


def read_list(source: TableSource, labels: tuple[str, ...]) -> pd.DataFrame:
    """The rows under the first line that names one of the roles `labels`, indexed by line.

    Without such a line the columns are numbered from 0, and lines of one cell are left out. Labels
    stay text, as does the first column without a header; other cells are numbers where they can be.
    """
    heading = re.compile("|".join(LABELS[role] for role in labels))
    readings = _readings(load(source))

    def is_heading(cell: str) -> bool:
        return bool(heading.fullmatch(stem(cell)))

    tops = (next((k for k in rows if any(map(is_heading, rows[k]))), 0) for rows in readings)
    headed = [(rows, top) for rows, top in zip(readings, tops, strict=True) if top]
    if headed:
        rows, top = max(headed, key=lambda found: sum(map(bool, found[0][found[1]])))
        names: list[str] | list[int] = rows[top]
        rows = {k: row for k, row in rows.items() if k > top}
        if long := [k for k, row in rows.items() if any(row[len(names) :])]:
            raise ValueError(f"Line {long[0]} has more cells than the header")
        plain = [is_heading(str(name)) for name in names]
    else:
        tables = [{k: row for k, row in rows.items() if len(row) > 1} for rows in readings]
        rows = max(tables, key=len, default={}) or next(iter(readings), {})
        names = list(range(max(map(len, rows.values()), default=0)))
        plain = [k == 0 for k in names]
    cells = [[*map(_value, row + [""] * len(names), plain)] for row in rows.values()]
    table = pd.DataFrame(cells, list(rows), names).infer_objects()
    return table if headed else table.dropna(axis=1, how="all")


def _readings(data: bytes | str) -> list[dict[int, Row]]:
    """The cells of each line that has any: by sheet, or by each separator, the likeliest first."""
    if isinstance(data, bytes) and is_workbook(data):
        book = open_book(data)
        sheets = (book.read(name) for name, visible in book.visible.items() if visible)
        ways = [[["" if c is None else text(c) for c in row] for row in sheet] for sheet in sheets]
    elif data.strip():
        lines = ["" if _ASIDE.match(line) else line for line in text_lines(data, None, [])]
        ways = [[split(line, sep) for line in lines] for sep in "\t;,| "]
    else:
        ways = []
    return [{k: row for k, row in enumerate(rows, 1) if any(row)} for rows in ways]


def _value(cell: str, plain: bool) -> str | float | None:
    if not cell or (cell in MISSING and not plain and not _ERROR.fullmatch(cell)):
        return None
    value = None if plain else any_number(cell)
    return unmark(cell) if value is None else value
