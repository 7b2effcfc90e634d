"""Clumped isotopes: raw deltas, standardization with full errors, and planning (Daëron 2021)."""

from yorklab.clumped.allocation import allocate, even_split, gain
from yorklab.clumped.isotopes import ANCHORS, ANCHORS_D48, STANDARDS
from yorklab.clumped.planning import Forecast, forecast, predict
from yorklab.clumped.raw import crunch
from yorklab.clumped.result import Estimate, Standardization
from yorklab.clumped.simulation import example_analyses, example_plan, simulate
from yorklab.clumped.standardization import compare_methods, standardize

__all__ = [
    "ANCHORS",
    "ANCHORS_D48",
    "STANDARDS",
    "Estimate",
    "Forecast",
    "Standardization",
    "allocate",
    "compare_methods",
    "crunch",
    "even_split",
    "example_analyses",
    "example_plan",
    "forecast",
    "gain",
    "predict",
    "simulate",
    "standardize",
]
