"""The columns of a line fit, in the form that a front end needs."""

from collections.abc import Mapping

import pandas as pd

from yorklab.tables.columns.roles import guess_columns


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
    guess = guess_columns(table, ["x", "y", "sx", "sy", "r"], given=given)
    return guess.columns | {f"{role}_kind": kind for role, kind in guess.kinds.items()}
