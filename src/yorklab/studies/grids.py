"""Many studies, one tidy table."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import pandas as pd

from yorklab.studies import runner
from yorklab.studies.study import Study


def sweep(
    study: Callable[..., Study], grid: Mapping[str, object] | pd.DataFrame, **fixed: Any
) -> pd.DataFrame:
    """Run a study at each setting of a grid, and stack the summaries.

    Parameters
    ----------
    study : callable
        A function that returns a `Study`, such as `mixing` or `design`.
    grid : mapping or pandas.DataFrame
        Arguments of `study`. A mapping gives every combination of its values, a table its rows.
    **fixed
        Passed to every call of `study`. So all settings share a seed, and differ smoothly.

    Returns
    -------
    pandas.DataFrame
        A column for each setting, then the summary's. A setting named like a result gets the
        prefix `true_`.

    Examples
    --------
    >>> import yorklab as yl
    >>> grid = {"dc": [5, 50]}
    >>> table = yl.studies.sweep(yl.studies.mixing, grid, eps=0.2, eta=0.3, n_points=50)
    >>> table.query("method == 'gmr'")["bias"].round().tolist()
    [-50.0, -2.0]
    """
    if isinstance(grid, pd.DataFrame):
        settings = grid.to_dict("records")
    else:
        axes = [
            [v] if isinstance(v, str) or not isinstance(v, Iterable) else v for v in grid.values()
        ]
        settings = [dict(zip(grid, values, strict=True)) for values in product(*axes)]
    if not settings:
        raise ValueError("grid has no settings")
    tables = []
    with runner.progress(len(settings), "studies") as advance:
        for setting in settings:
            found = study(**setting, **fixed)
            table = found.summary().reset_index()
            # A setting such as the true slope must not hide the result of the same name.
            names = [f"true_{name}" if name in table else name for name in setting]
            inputs = pd.DataFrame([list(setting.values())] * len(table), columns=names)
            tables.append(inputs.join(table))
            advance(1)
    stacked = pd.concat(tables, ignore_index=True)
    if labels := getattr(found.scenario, "labels", None):  # the units, for a plot of the table
        stacked.attrs |= labels.attrs
    return stacked
