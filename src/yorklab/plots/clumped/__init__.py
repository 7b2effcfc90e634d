"""Δ47 results and plans, drawn after the figures of Daëron 2021."""

from yorklab.plots.clumped.checks import distribution, methods, normality, residuals
from yorklab.plots.clumped.errors import (
    anchor_effort,
    ellipses,
    error_budget,
    error_components,
    error_ratios,
    sample_values,
)
from yorklab.plots.clumped.field import error_field

__all__ = [
    "anchor_effort",
    "distribution",
    "ellipses",
    "error_budget",
    "error_components",
    "error_field",
    "error_ratios",
    "methods",
    "normality",
    "residuals",
    "sample_values",
]
