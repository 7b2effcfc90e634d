"""Clumped isotopes: raw deltas, standardization with full errors, temperatures and planning.

The equations are those of Daëron (2021). Start at `model`, which states what is fitted. A table of
analyses goes through these steps, in order:

`reading`, `columns`, `flags`, `selection`
    which column takes which role, and which rows count
`raw`, with `isotopes` and `acid`
    `crunch`: from the measured deltas to δ13C, δ18O and raw Δ47
`standardization`
    `standardize`: it lays the analyses out (`prepare`, `timing`), solves the `model` (`pooled`
    with `normal`, or `independent`) and makes a `result` with its tables (`tabulate`)
`checks`, `diagnostics`
    outliers, swapped labels and the like; and tests that the user asks for

What follows from a result:

`combining`
    the means of groups of samples
`thermometry`, with `calibrations`
    `temperature`, by a published calibration or by one's own
`calibrating`
    `calibrate`: one's own calibration
`oxygen`
    `water`: the δ18O of the water
`measured`, `given`
    the values and errors that those three take

Before anything is measured:

`planning`, with `geometry`
    the errors that a plan will give
`allocation`, `targets`
    the best plan for a number of analyses, and the smallest for a wanted error
`simulation`
    made-up analyses, and the examples
"""

from typing import TYPE_CHECKING

from yorklab import _lazy

if TYPE_CHECKING:
    from yorklab.clumped.allocation import allocate as allocate
    from yorklab.clumped.allocation import even_split as even_split
    from yorklab.clumped.allocation import gain as gain
    from yorklab.clumped.calibrating import calibrate as calibrate
    from yorklab.clumped.checks import Finding as Finding
    from yorklab.clumped.combining import Groups as Groups
    from yorklab.clumped.isotopes import ANCHORS as ANCHORS
    from yorklab.clumped.isotopes import ANCHORS_D48 as ANCHORS_D48
    from yorklab.clumped.isotopes import STANDARDS as STANDARDS
    from yorklab.clumped.oxygen import water as water
    from yorklab.clumped.planning import Forecast as Forecast
    from yorklab.clumped.planning import forecast as forecast
    from yorklab.clumped.planning import predict as predict
    from yorklab.clumped.raw import crunch as crunch
    from yorklab.clumped.result import Estimate as Estimate
    from yorklab.clumped.result import Standardization as Standardization
    from yorklab.clumped.simulation import example_analyses as example_analyses
    from yorklab.clumped.simulation import example_plan as example_plan
    from yorklab.clumped.simulation import simulate as simulate
    from yorklab.clumped.standardization import compare_methods as compare_methods
    from yorklab.clumped.standardization import standardize as standardize
    from yorklab.clumped.targets import analyses_for as analyses_for
    from yorklab.clumped.thermometry import Temperatures as Temperatures
    from yorklab.clumped.thermometry import temperature as temperature
else:
    __getattr__, __dir__, __all__ = _lazy.exports(__name__)
