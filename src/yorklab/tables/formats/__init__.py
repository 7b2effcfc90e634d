"""The kinds of file that are read.

A new format is a module here with a test of the content and a reader, and one entry in
`read_file`. The reader returns a DataFrame, appends to `options.notes` what deserves a look, and
may set `attrs["units"]`. Where the format holds lines of cells, `text.parsing.read_lines` does
most of that.
"""

import pandas as pd

from yorklab.tables.formats import ames, analysis, workbooks
from yorklab.tables.options import Options
from yorklab.tables.source import TableSource, load
from yorklab.tables.text.decoding import text_lines
from yorklab.tables.text.parsing import read_lines


def read_file(source: TableSource, options: Options) -> pd.DataFrame:
    """The table, by the first format that recognizes the bytes, or else the lines."""
    data = load(source)
    if isinstance(data, bytes) and workbooks.is_workbook(data):
        return workbooks.read_workbook(data, options)
    if options.sheet is not None:
        raise ValueError(f"This file is not a workbook, so it has no sheet {options.sheet!r}")
    if isinstance(data, bytes) and analysis.is_analysis(data):
        return analysis.load_analysis(data)[2]
    lines = text_lines(data, options.encoding, options.notes)
    del data
    if options.header is None and ames.is_ames(lines):
        return ames.read_ames(lines, options)
    return read_lines(lines, options)
