"""Clumped isotopes: raw deltas, standardization with full errors, temperatures and planning."""

from typing import TYPE_CHECKING

from yorklab import _lazy

if TYPE_CHECKING:
    from yorklab.clumped.allocation import allocate as allocate
    from yorklab.clumped.allocation import even_split as even_split
    from yorklab.clumped.allocation import gain as gain
    from yorklab.clumped.checks import Finding as Finding
    from yorklab.clumped.isotopes import ANCHORS as ANCHORS
    from yorklab.clumped.isotopes import ANCHORS_D48 as ANCHORS_D48
    from yorklab.clumped.isotopes import STANDARDS as STANDARDS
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
