"""Many studies, one tidy table."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import pandas as pd

from yorklab.studies import runner


def sweep(
    study: Callable[..., Any], grid: Mapping[str, Iterable[Any]] | pd.DataFrame, **fixed: Any
) -> pd.DataFrame:
    """Run `study` at each setting and stack the summaries, with a column for each setting.

    A mapping gives every combination of its values; a DataFrame gives its rows. `fixed` goes to
    every call, so all settings share a seed and differ smoothly.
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
            table = study(**setting, **fixed).summary().reset_index()
            # A setting such as the true slope must not hide the result of the same name.
            names = [f"true_{name}" if name in table else name for name in setting]
            inputs = pd.DataFrame([list(setting.values())] * len(table), columns=names)
            tables.append(inputs.join(table))
            advance(1)
    return pd.concat(tables, ignore_index=True)
