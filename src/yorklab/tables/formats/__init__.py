"""The kinds of file that are read.

A new format is a module here with a test of the content and a reader, and one entry in
`read_file`. The reader returns a DataFrame, appends to `options.notes` what deserves a look, and
may set `attrs["units"]`. Where the format holds lines of cells, `text.parsing.read_lines` does
most of that.
"""

from contextlib import suppress

import pandas as pd

from yorklab.tables.formats import ames, analysis, workbooks
from yorklab.tables.options import Options
from yorklab.tables.source import TableSource, load
from yorklab.tables.text.decoding import text_lines
from yorklab.tables.text.parsing import read_lines
from yorklab.tables.times import add_times


def read_file(source: TableSource, options: Options) -> pd.DataFrame:
    """The table, by the first format that recognizes the bytes, or else the lines."""
    data = load(source)
    if isinstance(data, bytes) and analysis.is_analysis(data):
        table = analysis.load_analysis(data)[2]
    elif isinstance(data, bytes) and workbooks.is_workbook(data):
        table = workbooks.read_workbook(data, options)
        add_times(table, options.notes)
    else:
        lines = text_lines(data, options.encoding, options.notes)
        del data
        if options.header is None:
            _refuse_cds(lines)
        if options.header is None and ames.is_ames(lines):
            table = ames.read_ames(lines, options)
        else:
            table = read_lines(lines, options)
            add_times(table, options.notes)
    if options.sheets:
        table.attrs["sheets"] = options.sheets
    elif options.sheet is not None and type(options.header) is not int:
        options.chosen([], "file")
    return table


def _refuse_cds(lines: list[str]) -> None:
    """Such a table describes its columns in lines that would pass for data."""
    if any(line.lower().startswith("byte-by-byte description of file") for line in lines[:500]):
        raise ValueError(
            "This is a CDS table (an astronomical journal's “machine-readable table”), which "
            "yorklab does not read. Astropy does: astropy.table.Table.read(path, "
            "format='ascii.cds').to_pandas() gives a DataFrame that you can fit, or save as CSV"
        )


def sheet_names(data: bytes) -> list[str]:
    """What `read_table` offers as `sheet`, even where the one it would take cannot be read.

    Parameters
    ----------
    data : bytes
        The file's content.

    Returns
    -------
    list of str
        A workbook's sheets, or the tables of a file that holds several; or else empty.
    """
    options = Options()
    with suppress(ValueError):
        read_file(data, options)
    return options.sheets
