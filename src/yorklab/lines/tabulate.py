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
    x: Any,
    y: Any,
    sx: Any = None,
    sy: Any = None,
    r: Any = 0,
    data: Any = None,
    *,
    methods: Iterable[str] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """One row per method: by default, every method that the given uncertainties allow."""
    if methods is None:
        methods = available(sx is not None, sy is not None, options.get("lam") is not None)
    chosen = method_names(methods, METHODS)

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


def options_for(method: str, options: dict[str, Any], sx: Any, sy: Any) -> dict[str, Any]:
    """Of options meant for several methods, those that mean something to this one."""
    uses = METHODS[method].uses
    modelled = {name for name, sigma in (("sx", sx), ("sy", sy)) if callable(sigma)}
    applies = {
        "lam": method == "deming",
        "scatter": "sy" in uses,
        "weights_at": not modelled or bool(modelled & set(uses)),
    }
    return {key: value for key, value in options.items() if applies.get(key, True)}


def split(by: Any, data: Any, **given: Any) -> tuple[list[Any], Iterator[tuple[Any, dict]]]:
    """The names of the grouping keys, and for each group its key and its share of `given`."""
    several = isinstance(by, list) and data is not None and all(k in data for k in by)
    keys = [pd.Series(inputs.lookup("by", key, data)) for key in (by if several else [by])]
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
    x: Any,
    y: Any,
    sx: Any = None,
    sy: Any = None,
    r: Any = 0,
    *,
    by: Any,
    data: Any = None,
    **options: Any,
) -> pd.DataFrame:
    """One `fit` per group. `by` is a column name, a list of them, or a label for each row."""
    names, groups = split(by, data, x=x, y=y, sx=sx, sy=sy, r=r)
    return by_group(names, ((key, partial(fit, **part, **options)) for key, part in groups))


def by_group(names: list[Any], fits: Iterable[tuple[Any, Callable[[], Any]]]) -> pd.DataFrame:
    results = attempt(fits)
    if dropped := sum(getattr(result, "n_dropped", 0) for result in results.values()):
        warn([f"{dropped:,} rows left out for a missing value; the note column counts them."])
    return tabulate(results, names)
