"""Matplotlib only: each function takes a result and returns the Axes it drew on."""

from typing import TYPE_CHECKING

from yorklab import _lazy
from yorklab.plots.fits import line as line
from yorklab.plots.fits import lines as lines
from yorklab.plots.fits import overview as overview
from yorklab.plots.fits import tracer as tracer
from yorklab.plots.fits import weighted_residuals as weighted_residuals
from yorklab.plots.groups import differences as differences
from yorklab.plots.groups import signatures as signatures
from yorklab.plots.paper import paper as paper
from yorklab.plots.paper import paper_axes as paper_axes
from yorklab.plots.searching import adjustment as adjustment
from yorklab.plots.searching import chi2_curve as chi2_curve
from yorklab.plots.searching import intervals as intervals
from yorklab.plots.style import COLOURS as COLOURS
from yorklab.plots.trials import bias_against_range as bias_against_range
from yorklab.plots.trials import distributions as distributions
from yorklab.plots.trials import sweep as sweep
from yorklab.plots.trials import trial as trial

if TYPE_CHECKING:
    from yorklab.plots import clumped as clumped
else:
    __getattr__, __dir__, __all__ = _lazy.exports(__name__)
