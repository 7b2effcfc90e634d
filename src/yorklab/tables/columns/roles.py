"""Which column plays which role, for a program and for a front end."""

from collections.abc import Iterable, Mapping

import pandas as pd

from yorklab._base import warn
from yorklab.tables.columns.search import Guess, Search


def guess_columns(
    table: pd.DataFrame, roles: Iterable[str], *, given: Mapping[str, str | None] | None = None
) -> Guess:
    """`find_columns` for a front end, which shows the doubts itself.

    Parameters
    ----------
    table, roles, given
        As in `find_columns`.

    Returns
    -------
    Guess

    Examples
    --------
    >>> import yorklab as yl
    >>> table = yl.read_table(b"No,old,2s,new,2s\\n1,0.3,0.1,1.9,0.2\\n2,0.7,0.1,3.1,0.2\\n")
    >>> guess = yl.tables.guess_columns(table, ["x", "y", "sy"])
    >>> guess.columns, guess.kinds
    ({'x': 'old', 'y': 'new', 'sy': '2s.1'}, {'sy': '2σ'})
    >>> print(*guess.doubts)
    x = 'old' and y = 'new': this is only a guess, from the order of the columns.
    """
    return Search(table, roles, given, weights_apart=False).run()


def find_columns(
    table: pd.DataFrame, roles: Iterable[str], *, given: Mapping[str, str | None] | None = None
) -> dict[str, str]:
    """The column for each role that has a good candidate. No column takes two roles.

    Each doubt, such as x and y taken only for their position, is issued as a `DataWarning`.

    Parameters
    ----------
    table : DataFrame
        The measurements.
    roles : list of str
        Some of `ROLES`.
    given : mapping, optional
        Roles that are settled, with their columns. The others are found to match. None settles
        nothing, and "" leaves the role without a column.

    Returns
    -------
    dict
        The columns, by role. One found for "sx", "sy", "eps" or "eta" need not hold 1σ: see
        `sigma_kind`. Weights are found as "wx" and "wy".

    Examples
    --------
    >>> import yorklab as yl
    >>> table = yl.read_table(b"Lat,OCf_Val,ECf_Val,ECf_Unc\\n40,1.9,0.3,0.1\\n41,3.1,0.7,0.1")
    >>> yl.tables.find_columns(table, ["x", "sx", "y", "sy"])
    {'x': 'ECf_Val', 'sx': 'ECf_Unc', 'y': 'OCf_Val'}
    """
    guess = Search(table, roles, given, weights_apart=True).run()
    warn(guess.doubts)
    return guess.columns
