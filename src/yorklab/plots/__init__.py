"""Matplotlib only: each function takes a result and returns the Axes it drew on."""

from yorklab.plots import clumped
from yorklab.plots.fits import differences, line, lines, signatures, tracer, weighted_residuals
from yorklab.plots.style import COLOURS
from yorklab.plots.trials import bias_against_range, distributions, sweep

__all__ = [
    "COLOURS",
    "bias_against_range",
    "clumped",
    "differences",
    "distributions",
    "line",
    "lines",
    "signatures",
    "sweep",
    "tracer",
    "weighted_residuals",
]
