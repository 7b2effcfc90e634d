"""Seeded Monte Carlo studies. Each takes `n_trials`, `seed` and `executor`."""

from yorklab.studies.clumped import clumped_normality, clumped_plan
from yorklab.studies.comparisons import outliers, slope_ratio, two_instruments, weight_sensitivity
from yorklab.studies.designs import Lognormal, design
from yorklab.studies.grids import sweep
from yorklab.studies.mixing_lines import mixing
from yorklab.studies.recomputed import wehr_table, wu_table
from yorklab.studies.resampling import bootstrap, monte_carlo
from yorklab.studies.study import Study
from yorklab.studies.wu_yu import sine, uniform_within, weighting, wrong_errors, wrong_lambda

__all__ = [
    "Lognormal",
    "Study",
    "bootstrap",
    "clumped_normality",
    "clumped_plan",
    "design",
    "mixing",
    "monte_carlo",
    "outliers",
    "sine",
    "slope_ratio",
    "sweep",
    "two_instruments",
    "uniform_within",
    "wehr_table",
    "weight_sensitivity",
    "weighting",
    "wrong_errors",
    "wrong_lambda",
    "wu_table",
]
