"""The columns of a line fit, in the form that a front end needs."""

from collections.abc import Mapping

import pandas as pd

from yorklab.tables.columns.roles import find_columns
from yorklab.tables.columns.uncertainty import sigma_kind


def line_columns(table: pd.DataFrame, given: Mapping[str, str]) -> dict[str, str]:
    """The columns of a line fit.

    Parameters
    ----------
    table : DataFrame
        The measurements.
    given : mapping
        Roles that are settled, as in `find_columns`.

    Returns
    -------
    dict
        The columns found for x, y, sx, sy and r, and what sx and sy hold as sx_kind and sy_kind.
    """
    found = find_columns(table, ["x", "y", "sx", "sy", "wx", "wy", "r"], given=given)
    for axis in "xy":
        sigma, weight = f"s{axis}", found.pop(f"w{axis}", None)
        if sigma in found:
            found[f"{sigma}_kind"] = sigma_kind(found[sigma], found.get(axis))
        elif weight:
            found |= {sigma: weight, f"{sigma}_kind": "weight"}
    return found
