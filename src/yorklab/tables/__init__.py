"""Reading users' files, finding their columns, and writing results.

`reader.read_table` takes a file through these, in order:

`source`
    a path, bytes or an open file to its content, within the size limits
`formats`
    which kind of file it is, with one module for each kind that is not plain text
`text`
    lines to a table: cells, header, rows, then numbers and dates
`times`
    a column of real times, where they come in parts or packed
`review`
    what was read rightly but would still spoil a fit
`joining`
    several files, one after the other

`columns` then finds which column plays which role, `filters` chooses rows, and `export` writes
CSV. Other packages import the names below, and two modules that build on them: `checked` hands a
table's columns to a calculation, and `lists` reads short lists, as of anchors.
"""

from yorklab.tables.columns.choices import Guess, Question
from yorklab.tables.columns.roles import ROLES, find_columns, guess_columns
from yorklab.tables.columns.tracers import Tracer, tracer_of
from yorklab.tables.columns.uncertainty import SIGMA_KINDS, SigmaKind, sigma_kind, to_sigma
from yorklab.tables.export import to_csv
from yorklab.tables.filters import OPERATORS, filter_rows
from yorklab.tables.formats import sheet_names
from yorklab.tables.formats.analysis import is_analysis, load_analysis, save_analysis
from yorklab.tables.joining import join_tables
from yorklab.tables.messages import respell
from yorklab.tables.reader import read_table
from yorklab.tables.source import MAX_BYTES, TableSource

__all__ = [
    "MAX_BYTES",
    "OPERATORS",
    "ROLES",
    "SIGMA_KINDS",
    "Guess",
    "Question",
    "SigmaKind",
    "TableSource",
    "Tracer",
    "filter_rows",
    "find_columns",
    "guess_columns",
    "is_analysis",
    "join_tables",
    "load_analysis",
    "read_table",
    "respell",
    "save_analysis",
    "sheet_names",
    "sigma_kind",
    "to_csv",
    "to_sigma",
    "tracer_of",
]
