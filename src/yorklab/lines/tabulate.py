"""Tables of fits: one row per method, or one per group."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from yorklab._base import quiet, warn
from yorklab.lines import inputs
from yorklab.lines.fitting import fit
from yorklab.lines.methods import METHODS, method_names
from yorklab.lines.types import Column, Method, Sigma, Table


def attempt(fits: Iterable[tuple[Any, Callable[[], Any]]]) -> dict[Any, Any]:
    """Each fit's result, or the ValueError that stopped it. If all fail, the first is raised."""
    results: dict[Any, Any] = {}
    with quiet():
        for key, compute in fits:
            try:
                results[key] = compute()
            except ValueError as error:
                results[key] = error
    if not results:
        raise ValueError("there is nothing to fit: no row has a group")
    if all(isinstance(result, ValueError) for result in results.values()):
        raise next(iter(results.values()))
    return results


def tabulate(results: dict[Any, Any], names: list[Any]) -> pd.DataFrame:
    """A row for each result. One that failed keeps its row, with NaN and the reason in `note`."""
    rows, notes, failed = [], [], []
    for key, result in results.items():
        bad = isinstance(result, ValueError)
        rows.append({} if bad else result.to_dict())
        notes.append(f"Not fitted: {result}." if bad else " ".join(result.notes))
        failed += [str(key)] * bad
    keys = list(results)
    index = (
        pd.MultiIndex.from_tuples(keys, names=names)
        if len(names) > 1
        else pd.Index(keys, name=names[0])
    )
    table = pd.DataFrame(rows, index=index).assign(note=notes)
    table["n"] = table["n"].fillna(0).astype(int)
    if failed:
        listed = ", ".join(failed[:5]) + (" …" if len(failed) > 5 else "")
        warn([f"{len(failed)} of {len(keys)} fits failed ({listed}); the note column says why."])
    return table


def compare(
    x: Column,
    y: Column,
    sx: Sigma | None = None,
    sy: Sigma | None = None,
    r: Column = 0,
    data: Table | None = None,
    *,
    methods: Iterable[Method] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit the same points by several methods.

    Parameters
    ----------
    x, y, sx, sy, r : array_like, float or str
        As in `fit`.
    data : pandas.DataFrame or mapping, optional
        The table in which column names are looked up.
    methods : iterable of str, optional
        Keys of `METHODS`. By default, every method that the given uncertainties allow.
    **options
        Passed to `fit`. `lam`, `scatter` and `weights_at` reach only the methods that use them.

    Returns
    -------
    pandas.DataFrame
        A row per method: `slope` and `intercept` with their `…_se`, `chi2`, `mswd`, `p_value`, `n`
        and `note`. A fit that fails keeps its row, with the reason in `note`.

    Examples
    --------
    >>> import yorklab as yl
    >>> table = yl.compare("x", "y", "sx", "sy", data=yl.examples.pearson_york())
    >>> table.loc[["york", "ols"], "slope"].round(3).to_dict()
    {'york': -0.481, 'ols': -0.54}
    """
    allowed = available(sx is not None, sy is not None, options.get("lam") is not None)
    default = [name for name in allowed if name != "spine"]
    chosen = method_names(default if methods is None else methods, METHODS)

    def by(name: str) -> Callable[[], Any]:
        own = options_for(name, options, sx, sy)
        return lambda: fit(x, y, sx, sy, r, method=name, data=data, **own)

    table = tabulate(attempt((name, by(name)) for name in chosen), ["method"])
    warn(inputs.read(data, (), x=x, y=y, sx=sx, sy=sy, r=r).notes)
    return table


def available(sx: bool, sy: bool, lam: bool = False) -> list[str]:
    """The methods that can run, given which uncertainties are known."""
    known = {"sx": sx, "sy": sy, "r": True}
    names = [name for name, method in METHODS.items() if all(map(known.get, method.uses))]
    return [name for name in names if name != "deming" or lam or (sx and sy)]


def options_for(method: str, options: dict[str, Any], sx: object, sy: object) -> dict[str, Any]:
    """Of options meant for several methods, those that mean something to this one."""
    uses = METHODS[method].uses
    modelled = {name for name, sigma in (("sx", sx), ("sy", sy)) if callable(sigma)}
    applies = {
        "lam": method == "deming",
        "scatter": "sy" in uses and method != "spine",
        "scale": method != "spine",
        "errors": method != "spine",
        "weights_at": not modelled or bool(modelled & set(uses)),
    }
    return {key: value for key, value in options.items() if applies.get(key, True)}


def group_keys(by: Any, data: Any) -> list[pd.Series]:
    several = isinstance(by, list) and data is not None and all(k in data for k in by)
    return [pd.Series(inputs.lookup("by", key, data)) for key in (by if several else [by])]


def split(
    keys: list[pd.Series], data: Any, **given: Any
) -> tuple[list[Any], Iterator[tuple[Any, dict]]]:
    """The names of the grouping keys, and for each group its key and its share of `given`."""
    found = {name: inputs.lookup(name, value, data) for name, value in given.items()}
    columns = {name: pd.Series(value) for name, value in found.items() if np.ndim(value)}
    for name, column in columns.items():
        if len(column) != len(keys[0]):
            raise ValueError(f"{name} has {len(column)} values but by has {len(keys[0])}")
    frame = pd.DataFrame({i: key.array for i, key in enumerate(keys)})
    if lacking := int(frame.isna().any(axis=1).sum()):
        warn([f"{lacking:,} of {len(frame):,} rows are in no group and were left out."])
    grouped = frame.groupby(list(frame) if len(keys) > 1 else 0, sort=True, observed=True)
    groups = (
        (key, found | {name: column.iloc[part.index] for name, column in columns.items()})
        for key, part in grouped
    )
    return [key.name or "group" for key in keys], groups


def fit_groups(
    x: Column,
    y: Column,
    sx: Sigma | None = None,
    sy: Sigma | None = None,
    r: Column = 0,
    *,
    by: Column,
    data: Table | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit a line to each group of rows.

    Parameters
    ----------
    x, y, sx, sy, r : array_like, float or str
        As in `fit`.
    by : str, list of str or array_like
        The groups: a column name, several, or a label for each row.
    data : pandas.DataFrame or mapping, optional
        The table in which column names are looked up.
    **options
        Passed to `fit`, such as `method`.

    Returns
    -------
    pandas.DataFrame
        A row per group, in sorted order, with the columns of `compare`.
    """
    names, groups = split(group_keys(by, data), data, x=x, y=y, sx=sx, sy=sy, r=r)
    return by_group(names, ((key, partial(fit, **part, **options)) for key, part in groups))


def by_group(names: list[Any], fits: Iterable[tuple[Any, Callable[[], Any]]]) -> pd.DataFrame:
    results = attempt(fits)
    if dropped := sum(getattr(result, "n_dropped", 0) for result in results.values()):
        warn([f"{dropped:,} rows left out for a missing value; the note column counts them."])
    return tabulate(results, names)
