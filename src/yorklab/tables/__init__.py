"""Reading users' files, finding their columns, and writing results."""

from .analysis import is_analysis, load_analysis, save_analysis
from .columns import ROLES, find_columns
from .export import to_csv
from .filters import OPERATORS, filter_rows
from .reader import read_table
from .source import MAX_BYTES
from .uncertainty import SIGMA_KINDS, sigma_kind, to_sigma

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
