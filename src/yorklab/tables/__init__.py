"""Reading users' files, finding their columns, and writing results."""

from yorklab.tables.analysis import is_analysis, load_analysis, save_analysis
from yorklab.tables.columns import ROLES, find_columns
from yorklab.tables.export import to_csv
from yorklab.tables.filters import OPERATORS, filter_rows
from yorklab.tables.reader import read_table
from yorklab.tables.source import MAX_BYTES
from yorklab.tables.uncertainty import SIGMA_KINDS, sigma_kind, to_sigma

__all__ = [
    "MAX_BYTES",
    "OPERATORS",
    "ROLES",
    "SIGMA_KINDS",
    "filter_rows",
    "find_columns",
    "is_analysis",
    "load_analysis",
    "read_table",
    "save_analysis",
    "sigma_kind",
    "to_csv",
    "to_sigma",
]
