"""Isotopic mixing lines: Keeling and Miller/Tans plots, after Wehr & Saleska (2017).

`forms`
    from c and δ, with their errors, to the x and y of either plot
`labels`
    what the tracer and its units are called
`fitting`, `result`
    `keeling`, and the `MixingFit` that it returns
`groups`
    `keeling_groups`: a fit for each group, night, window, month or run
"""

from yorklab.mixing.fitting import NO_ERRORS, keeling
from yorklab.mixing.forms import FORMS, SOURCE_AT, Form, coordinates, form_notes, to_line
from yorklab.mixing.groups import keeling_groups, nights
from yorklab.mixing.labels import Labels
from yorklab.mixing.result import MixingFit

__all__ = [
    "FORMS",
    "NO_ERRORS",
    "SOURCE_AT",
    "Form",
    "Labels",
    "MixingFit",
    "coordinates",
    "form_notes",
    "keeling",
    "keeling_groups",
    "nights",
    "to_line",
]
