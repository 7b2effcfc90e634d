"""One reader for every file, upload and paste."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from typing import IO, Any

import pandas as pd

from yorklab import _base
from yorklab.tables.ames import is_ames, read_ames
from yorklab.tables.analysis import is_analysis, load_analysis
from yorklab.tables.checks import handle_repeats, note_codes, note_subtotals
from yorklab.tables.delimited import read_lines
from yorklab.tables.options import Options, check_options, quote, some
from yorklab.tables.source import load, text_lines
from yorklab.tables.workbooks import is_workbook, read_sheet

_MOST_NOTES = 20


def read_table(
    source: str | PathLike[str] | bytes | bytearray | memoryview | IO[Any],
    *,
    sheet: str | int | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    encoding: str | None = None,
    dayfirst: bool | None = None,
    header: bool | int | None = None,
    missing: Iterable[str | float] | str | float = (),
    drop_repeats: bool = False,
    warn: bool = True,
) -> pd.DataFrame:
    """Read a text table, a workbook, or an ICARTT or NASA Ames file.

    `source` is a path, the file's bytes or an open file. The format and whatever is left at None
    are told from the content; where that cannot be done, a ValueError names the option to give.

    sheet: a workbook's sheet, by name or by position from 0.
    sep: what separates the cells; " " stands for any spacing.
    decimal, thousands: the marks within numbers.
    encoding: of a text file, such as "cp1250".
    dayfirst: whether 01/02/2024 is in February.
    header: the line of the column names, counted from 1; True for the first; False for none.
    missing: more numbers or words that stand for a missing value.
    drop_repeats: leave out rows that repeat the reading before them.
    warn: issue each of the table's notes as a `DataWarning`.

    The table's `attrs` hold "notes" (sentences on what deserves a look), "units" (by column)
    and, for a workbook, "sheets" (all names) and "sheet" (the one read).
    """
    options = check_options(sep, decimal, thousands, dayfirst, header, missing)
    data = load(source)
    if isinstance(data, bytes) and is_workbook(data):
        table = _read_workbook(data, sheet, options)
    elif sheet is not None:
        raise ValueError(f"This file is not a workbook, so it has no sheet {sheet!r}")
    elif isinstance(data, bytes) and is_analysis(data):
        table = load_analysis(data)[2]
    else:
        lines = text_lines(data, encoding, options.notes)
        del data
        table = _read_text(lines, options)
    note_codes(table, options.notes)
    note_subtotals(table, options.notes)
    table = handle_repeats(table, drop_repeats, options.notes)

    notes = options.notes[:_MOST_NOTES]
    if more := len(options.notes) - len(notes):
        notes.append(f"There are {more:,} more notes like these.")
    table.attrs = {"units": {}} | table.attrs | {"notes": notes}
    _base.warn(notes if warn else ())
    return table


def _read_text(lines: list[str], options: Options) -> pd.DataFrame:
    if options.header is None and is_ames(lines):
        return read_ames(lines, options)
    return read_lines(lines, options)


def _read_workbook(data: bytes, choice: str | int | None, options: Options) -> pd.DataFrame:
    sheet = read_sheet(data, choice, options)
    try:
        table = read_lines(sheet.lines, replace(options, sep="\t", decimal=sheet.decimal))
    except ValueError as error:
        others = [quote(name) for name in sheet.names if name != sheet.name]
        hint = f". Other sheets, to choose with sheet=: {some(others)}" if others else ""
        raise ValueError(f"Sheet {quote(sheet.name)}: {error}{hint}") from None
    small = [
        quote(str(name))
        for name, column in table.items()
        if "%" in str(name) and column.dtype.kind == "f" and column.abs().max() <= 1
    ]
    if sheet.percentages and small:
        options.notes.append(
            f"Cells formatted as percentages are read as fractions, 5% as 0.05: see {some(small)}."
        )
    table.attrs |= {"sheets": sheet.names, "sheet": sheet.name}
    return table
