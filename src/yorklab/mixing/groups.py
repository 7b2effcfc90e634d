"""`keeling_groups`: a mixing line for each group, night, window, month or run."""

from datetime import timedelta
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from yorklab._base import number
from yorklab.lines.types import Column, ErrorKind, Method, Table
from yorklab.mixing.fitting import Plan, arguments
from yorklab.mixing.forms import Form, form_notes
from yorklab.mixing.labels import Labels, Pair
from yorklab.mixing.result import source_columns

if TYPE_CHECKING:
    import pandas as pd


def nights(
    time: ArrayLike, *, utc_offset: float = 0, hours: tuple[float, float] = (12, 12)
) -> "pd.Series":
    """For each time, the date on which its night began.

    Parameters
    ----------
    time : array_like
        Datetimes, or text such as "2019-05-01 22:30". The clock counts as written.
    utc_offset : float
        Hours to add to the clock, to turn UTC into local time.
    hours : (float, float)
        When a night begins and ends, such as (20, 6). The default runs from noon to noon, so it
        keeps the daytime too.

    Returns
    -------
    pandas.Series
        Dates; missing for a time outside `hours`.
    """
    from yorklab.lines.stretches import Cut, read_times

    cut = Cut("night", utc_offset=utc_offset, hours=hours)
    return cut.evenings(read_times(time)).rename("night")


def keeling_groups(
    c: Column,
    delta: Column,
    eps: Column | None = None,
    eta: Column | None = None,
    *,
    by: Column | None = None,
    night: Column | None = None,
    time: Column | None = None,
    window: str | timedelta | None = None,
    step: str | timedelta | None = None,
    gap: str | timedelta | None = None,
    data: Table | None = None,
    utc_offset: float = 0,
    hours: tuple[float, float] = (12, 12),
    min_dc: float | None = None,
    min_n: int | None = None,
    max_se: float | None = None,
    form: Form = "keeling",
    method: Method | None = None,
    scale: bool = False,
    errors: ErrorKind = "adjusted",
    scatter: bool = False,
    background: tuple[Column, Column] | None = None,
    names: Pair | None = None,
    units: Pair | None = None,
) -> "pd.DataFrame":
    """One `keeling` fit for each group, or for each night, window, month or run.

    Parameters
    ----------
    c, delta, eps, eta : array_like, float or str
        As in `keeling`.
    by : str, list of str or array_like, optional
        The groups: a column name, several, or a label for each row.
    night : str or array_like, optional
        Each row's time, to be cut into nights: short for `time` with ``window="night"``. Unless
        you give `hours`, a "night" runs from noon to noon, and so holds the daytime too.
    time, window, step, gap, utc_offset, hours
        As in `yorklab.fit_groups`.
    data : pandas.DataFrame or mapping, optional
        The table in which column names are looked up.
    min_dc, min_n, max_se : float, optional
        The least range of c, the fewest points and the largest `source_se` of a good group. With
        any of them, the column `poor` marks the other groups, and `note` says why.
    form, method, scale, errors, scatter, background, names, units
        As in `keeling`.

    Returns
    -------
    pandas.DataFrame
        A row per group: `source`, `source_se`, `dc`, `mswd`, `p_value`, `n`, the 95% limits
        `source_low` and `source_high`, `r_squared` and `note`. A fit that fails keeps its row,
        with the reason in `note`. Stretches of time add what `yorklab.fit_groups` describes.
        ``attrs["names"]`` and ``attrs["units"]`` label the tracer and the columns.

    Examples
    --------
    >>> import yorklab as yl
    >>> air = yl.examples.forest_nights()
    >>> table = yl.keeling_groups("CO2", "d13C", 0.1, 0.1, data=air, time="time", gap="2h")
    >>> len(table), table.attrs["cut"]
    (30, 'runs between pauses of more than 2 hours')
    """
    from yorklab.lines.grouping import divide
    from yorklab.lines.groups import Groups, Together
    from yorklab.lines.tabulate import by_group

    if night is not None:
        if not (time is None and window is None and gap is None):
            raise ValueError(
                "night cuts the times into nights. For windows, months or runs, give them as time"
            )
        time, window = night, "night"
    if by is None and time is None:
        raise ValueError("give by (the groups), night or time (the times), or both")
    given = arguments(c, delta, eps, eta, background)
    labels = Labels.find(c, delta, data, names, units)
    plan = Plan.of(given, labels, form, method, errors, scale, scatter)
    grouping = divide(data, by, time, window, step, gap, utc_offset, hours)
    together = Together(
        plan.recipe,
        plan.read,
        lambda fits, values: source_columns(fits, plan.form, np.ptp(values["excess"], axis=1)),
        partial(form_notes, form=plan.form, labels=labels),
    )
    table = by_group(Groups(grouping, data, **given), plan.fit, together, plan.notes)
    table.attrs |= labels.attrs
    return _mark_poor(table, labels, min_dc, min_n, max_se)


def _mark_poor(
    table: "pd.DataFrame",
    labels: Labels,
    min_dc: float | None,
    min_n: int | None,
    max_se: float | None,
) -> "pd.DataFrame":
    """Add the column `poor`, and say why in the notes. `attrs["poor"]` has the rules in brief."""
    rules = []  # each in words, in brief, and for each row whether it is met
    if min_dc is not None:
        least = labels.c_amount(number("min_dc", min_dc, 0))
        rules.append((f"Δc is below {least}", f"Δc < {least}", table["dc"] >= min_dc))
    if min_n is not None:
        few = f"{number('min_n', min_n, 0):g}"
        rules.append((f"there are fewer than {few} points", f"n < {few}", table["n"] >= min_n))
    if max_se is not None:
        most = labels.delta_amount(number("max_se", max_se, 0))
        precise = table["source_se"] <= max_se
        rules.append((f"the source's error is above {most}", f"error > {most}", precise))
    if not rules:
        return table
    reasons, briefs, met = zip(*rules, strict=True)
    missed, failed = ~np.transpose(met), table["source"].isna().to_numpy()
    table.insert(table.shape[1] - 1, "poor", failed | missed.any(axis=1))
    table["note"] = [
        f"Poor: {'; '.join(compress(reasons, row))}. {note}".strip()
        if row.any() and not bad
        else note
        for row, note, bad in zip(missed, table["note"], failed, strict=True)
    ]
    table.attrs["poor"] = " or ".join(briefs)
    return table
