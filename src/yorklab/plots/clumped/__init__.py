"""Δ47 results and plans, drawn after the figures of Daëron 2021."""

from typing import TYPE_CHECKING

from yorklab import _lazy

if TYPE_CHECKING:
    from yorklab.plots.clumped.checks import distribution as distribution
    from yorklab.plots.clumped.checks import methods as methods
    from yorklab.plots.clumped.checks import normality as normality
    from yorklab.plots.clumped.checks import residuals as residuals
    from yorklab.plots.clumped.errors import anchor_effort as anchor_effort
    from yorklab.plots.clumped.errors import ellipses as ellipses
    from yorklab.plots.clumped.errors import error_budget as error_budget
    from yorklab.plots.clumped.errors import error_components as error_components
    from yorklab.plots.clumped.errors import error_ratios as error_ratios
    from yorklab.plots.clumped.errors import sample_values as sample_values
    from yorklab.plots.clumped.field import error_field as error_field
    from yorklab.plots.clumped.thermometer import temperatures as temperatures
else:
    __getattr__, __dir__, __all__ = _lazy.exports(__name__)
