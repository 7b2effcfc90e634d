"""Straight lines with errors in both variables.

Start with `fit`, or with `read_table` for a file. `compare` sets the methods side by side, and
`keeling` and `ec_tracer` apply them. `studies` simulates, `plots` draws, `dashboards` does both
live, and `clumped` standardizes Δ47.

Every uncertainty is 1σ unless it is named otherwise. Bad input raises `ValueError`, and a doubtful
result issues a `DataWarning`. Names load on first use, so that a fit waits for neither pandas,
Matplotlib nor ipywidgets.
"""

from typing import TYPE_CHECKING

from yorklab import _lazy

__version__ = "0.3.0"

if TYPE_CHECKING:
    from yorklab import clumped as clumped
    from yorklab import dashboards as dashboards
    from yorklab import examples as examples
    from yorklab import plots as plots
    from yorklab import studies as studies
    from yorklab import tables as tables
    from yorklab._base import DataWarning as DataWarning
    from yorklab.lines import errors as errors
    from yorklab.lines.fitting import fit as fit
    from yorklab.lines.methods import METHODS as METHODS
    from yorklab.lines.result import LineFit as LineFit
    from yorklab.lines.tabulate import compare as compare
    from yorklab.lines.tabulate import fit_groups as fit_groups
    from yorklab.mixing import keeling as keeling
    from yorklab.mixing import keeling_groups as keeling_groups
    from yorklab.mixing import nights as nights
    from yorklab.tables import read_table as read_table
    from yorklab.tracer import ec_tracer as ec_tracer
    from yorklab.tracer import ec_tracer_sweep as ec_tracer_sweep
    from yorklab.tracer import lowest_ratios as lowest_ratios
else:
    __getattr__, __dir__, __all__ = _lazy.exports(__name__)
