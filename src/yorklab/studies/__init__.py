"""Seeded Monte Carlo studies.

`mixing`, `design`, `weighting` and `two_instruments` repeat one experiment and return a `Study`.
`monte_carlo` and `bootstrap` check the errors of a fit. `sweep` runs any study over a grid, as the
papers' tables and figures do.
"""

from typing import TYPE_CHECKING

from yorklab import _lazy

if TYPE_CHECKING:
    from yorklab.studies.clumped import clumped_normality as clumped_normality
    from yorklab.studies.clumped import clumped_plan as clumped_plan
    from yorklab.studies.comparisons import outliers as outliers
    from yorklab.studies.comparisons import slope_ratio as slope_ratio
    from yorklab.studies.comparisons import two_instruments as two_instruments
    from yorklab.studies.comparisons import weight_sensitivity as weight_sensitivity
    from yorklab.studies.designs import Lognormal as Lognormal
    from yorklab.studies.designs import design as design
    from yorklab.studies.grids import sweep as sweep
    from yorklab.studies.mixing_lines import mixing as mixing
    from yorklab.studies.recomputed import wehr_table as wehr_table
    from yorklab.studies.recomputed import wu_table as wu_table
    from yorklab.studies.repeating import repeats as repeats
    from yorklab.studies.resampling import bootstrap as bootstrap
    from yorklab.studies.resampling import monte_carlo as monte_carlo
    from yorklab.studies.study import Study as Study
    from yorklab.studies.wu_yu import sine as sine
    from yorklab.studies.wu_yu import uniform_within as uniform_within
    from yorklab.studies.wu_yu import weighting as weighting
    from yorklab.studies.wu_yu import wrong_errors as wrong_errors
    from yorklab.studies.wu_yu import wrong_lambda as wrong_lambda
else:
    __getattr__, __dir__, __all__ = _lazy.exports(__name__)
