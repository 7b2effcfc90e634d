"""One reader for every file, upload and paste."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import pandas as pd

from yorklab import _base
from yorklab.tables.formats import read_file
from yorklab.tables.joining import join_tables
from yorklab.tables.options import Missing, Options
from yorklab.tables.review import handle_repeats, note_codes, note_subtotals
from yorklab.tables.source import MissingFile, TableSource

_MOST_NOTES = 20


def read_table(
    source: TableSource | Sequence[TableSource],
    *,
    sheet: str | int | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    encoding: str | None = None,
    dayfirst: bool | None = None,
    header: bool | int | None = None,
    missing: Missing = (),
    drop_repeats: bool | str = False,
    warn: bool = True,
) -> pd.DataFrame:
    """Read a text table, a workbook, an ICARTT or NASA Ames file, a saved analysis or a report.

    The format, and whatever is left at None, are told from the content. Where that cannot be
    done, a note or a ValueError names the option to give.

    Parameters
    ----------
    source : path, bytes or open file, or a list of them
        Never a web address. The rows of several files follow one another, as in `join_tables`.
    sheet : str or int, optional
        A workbook's sheet, or one of several tables in a file, by name or by position from 0.
    sep : {",", ";", "\\t", " ", "|", ":"}, optional
        What separates the cells; " " stands for any spacing.
    decimal, thousands : str, optional
        The marks within numbers. A point or a comma for one implies the other.
    encoding : str, optional
        Of a text file, such as "cp1250".
    dayfirst : bool, optional
        Whether 01/02/2024 is in February.
    header : int or bool, optional
        The line of the column names, counted from 1. True is the first line, even if it holds
        numbers, and False is none.
    missing : str, float or a list of them
        More numbers or words that stand for a missing value.
    drop_repeats : bool or str
        Leave out rows that repeat the reading before them: in a Picarro log its δ13C or else its
        concentration, elsewhere every number but the time. For a log of two gases, True follows
        CO₂; name the other, as "CH4", to keep its readings instead.
    warn : bool
        Issue each of the table's notes as a `DataWarning`.

    Returns
    -------
    DataFrame
        Its `attrs` hold "notes" (sentences on what deserves a look), "units" (by column) and, where
        there are several sheets or tables, "sheets" (all names) and "sheet" (the one read). If
        dates or numbers could be read in two ways, their column stays text, and "unread" holds
        the reason under its name.

    Examples
    --------
    >>> import yorklab as yl
    >>> table = yl.read_table(b"Run 5\\nCO2;d13C\\nppm;permil\\n410,5;-8,9\\n432,1;-9,8\\n")
    >>> table
         CO2  d13C
    0  410.5  -8.9
    1  432.1  -9.8
    >>> table.attrs["units"]
    {'CO2': 'ppm', 'd13C': 'permil'}
    """
    options = Options(sheet, sep, decimal, thousands, encoding, dayfirst, header)
    options.check(missing)
    if isinstance(source, list | tuple):
        table = _read_several(source, options, drop_repeats)
    else:
        table = _read_one(cast(TableSource, source), options, drop_repeats)
    notes = table.attrs["notes"]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"There are {len(notes) - _MOST_NOTES:,} more notes like these."]
    _base.warn(notes if warn else ())
    return table


def _read_several(
    sources: Sequence[TableSource], options: Options, drop_repeats: bool | str
) -> pd.DataFrame:
    tables: dict[str, pd.DataFrame] = {}
    for number, source in enumerate(sources, 1):
        name = os.fsdecode(source) if isinstance(source, str | os.PathLike) else f"file {number}"
        name = f"{name} (file {number})" if name in tables else name
        try:
            tables[name] = _read_one(source, replace(options, notes=[], sheets=[]), drop_repeats)
        except MissingFile:
            raise
        except ValueError as error:
            raise ValueError(f"In {name!r}: {error}") from None
    return join_tables(tables)


def _read_one(source: TableSource, options: Options, drop_repeats: bool | str) -> pd.DataFrame:
    table = read_file(source, options)
    note_codes(table, options.notes)
    note_subtotals(table, options.notes)
    table = handle_repeats(table, drop_repeats, options.notes)
    table.attrs = {"units": {}} | table.attrs | {"notes": options.notes}
    return table
