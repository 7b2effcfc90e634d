"""Tables of fits: one row per method, or one per group."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from yorklab._base import Array, count, listing, quiet, warn
from yorklab._display import Note
from yorklab.lines import errors, inputs, limits, report
from yorklab.lines.fitting import fit, make_recipe
from yorklab.lines.grouping import divide
from yorklab.lines.groups import Groups, Row, Together, as_rows
from yorklab.lines.methods import METHODS, method_names
from yorklab.lines.result import LineFit
from yorklab.lines.solution import Solution
from yorklab.lines.types import Column, Method, Sigma, Table

COMMON = 0.1  # a doubt about more than this share of a table's fits is one about the table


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


def line_columns(fits: Solution) -> dict[str, Array]:
    """Each line's numbers, with its 95% limits and R²."""
    ends = *limits.interval(fits), *limits.interval(fits, 0.0)
    names = "slope_low", "slope_high", "intercept_low", "intercept_high"
    return fits.to_dict() | dict(zip(names, ends, strict=True)) | {"r_squared": fits.r_squared}


def _row(result: Any, judged: bool) -> Row:
    if isinstance(result, ValueError):
        return Row({}, (Note(f"Not fitted: {result}.", "not fitted"),))
    if isinstance(result, Row):
        return result
    is_line = isinstance(result, LineFit)
    numbers = as_rows(line_columns(result.solution))[0] if is_line else result.to_dict()
    return Row(numbers, result.notes + (report.doubts(result.solution)[0] if judged else ()))


def tabulate(results: dict[Any, Any], names: list[Any], judged: bool = False) -> pd.DataFrame:
    """A row for each result. One that failed keeps its row, with NaN and the reason in `note`.

    If `judged`, a note also has the verdict on the scatter, where a printed fit would give one.
    What is warned of the whole table stays in its ``attrs["notes"]``.
    """
    keys, rows = list(results), [_row(result, judged) for result in results.values()]
    index = (
        pd.MultiIndex.from_tuples(keys, names=names)
        if len(names) > 1
        else pd.Index(keys, name=names[0])
    )
    table = pd.DataFrame([row.numbers for row in rows], index=index)
    table["note"] = [" ".join(row.notes) for row in rows]
    table["n"] = table["n"].fillna(0).astype(int)

    failed = [key for key, row in zip(keys, rows, strict=True) if not row.numbers]
    unlimited = list(index[np.isinf(table.filter(like="_high")).any(axis=1)])
    notes = []
    for some, topic, words in (
        (failed, "not fitted", "{} fits failed ({}); the note column says why."),
        (
            unlimited,
            "no limits",
            "There are no 95% limits in {} fits ({}): they are too uncertain.",
        ),
    ):
        if some:
            named = listing(map(_named, some[:5]), 5, len(some))
            notes.append(Note(words.format(f"{len(some):,} of {len(keys):,}", named), topic))
    notes += _common_doubts(rows)
    warn(notes)
    table.attrs["notes"] = tuple(notes)
    return table


def _named(key: object) -> object:
    """A stretch of time by its date, and by its hour only if it has one."""
    if isinstance(key, tuple):
        return tuple(map(_named, key))
    return str(key).removesuffix(" 00:00:00") if isinstance(key, pd.Timestamp) else key


def _common_doubts(rows: list[Row]) -> Iterator[Note]:
    """What makes the limits of many rows too narrow. Chance alone marks one in a hundred."""
    notes = [Note.of(note) for row in rows for note in row.notes]
    for topic, words in (
        ("excess scatter", "the points scatter more than their errors allow"),
        ("serial", "each residual resembles the one before"),
    ):
        found = [note for note in notes if note.topic == topic]
        if len(found) > max(1, COMMON * len(rows)):
            finding = (
                f"In {len(found):,} of {len(rows):,} fits {words}, so the limits are too narrow."
            )
            yield Note(finding, topic, found[0].advice, found[0].remedy)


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
        Keys of `METHODS`. By default, all that the given uncertainties allow, but for "spine".
    **options
        Passed to `fit`. An option reaches only the methods that can use it.

    Returns
    -------
    pandas.DataFrame
        A row per method: `slope` and `intercept` with their `…_se`, `chi2`, `mswd`, `p_value`, `n`,
        the 95% limits `slope_low`, `slope_high`, `intercept_low` and `intercept_high`, `r_squared`
        and `note`. A fit that fails keeps its row, with the reason in `note`.

    Examples
    --------
    >>> import yorklab as yl
    >>> table = yl.compare("x", "y", "sx", "sy", data=yl.examples.pearson_york())
    >>> table.loc[["york", "ols"], "slope"].round(3).to_dict()
    {'york': -0.481, 'ols': -0.54}
    """
    allowed = available(sx is not None, sy is not None, options.get("lam") is not None)
    default = [name for name in allowed if not METHODS[name].resistant]
    chosen = method_names(default if methods is None else methods, METHODS)

    by: Callable[..., LineFit] = partial(fit, x, y, sx, sy, r, data=data)
    fits = ((m, partial(by, method=m, **options_for(m, options, sx, sy))) for m in chosen)
    table = tabulate(attempt(fits), ["method"])
    warn(inputs.read(data, (), x=x, y=y, sx=sx, sy=sy, r=r).notes)
    return table


def available(sx: bool, sy: bool, lam: bool = False) -> list[str]:
    """The methods that can run, given which uncertainties are known."""
    known, ratio = {"sx": sx, "sy": sy}, 1.0 if lam else None
    return [name for name, traits in METHODS.items() if all(map(known.get, traits.needs(ratio)))]


def options_for(method: str, options: dict[str, Any], sx: object, sy: object) -> dict[str, Any]:
    """Of options meant for several methods, those that mean something to this one."""
    traits = METHODS[method]
    modelled = {name for name, sigma in (("sx", sx), ("sy", sy)) if callable(sigma)}
    if modelled and not modelled & set(traits.uses):  # its weights come from no model
        options = {key: value for key, value in options.items() if key != "weights_at"}
    return {key: value for key, value in options.items() if traits.takes(key)}


def fit_groups(
    x: Column,
    y: Column,
    sx: Sigma | None = None,
    sy: Sigma | None = None,
    r: Column = 0,
    *,
    by: Column | None = None,
    time: Column | None = None,
    window: str | timedelta | None = None,
    step: str | timedelta | None = None,
    gap: str | timedelta | None = None,
    utc_offset: float = 0,
    hours: tuple[float, float] = (12, 12),
    data: Table | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Fit a line to each group of rows, or to each stretch of time.

    Parameters
    ----------
    x, y, sx, sy, r : array_like, float or str
        As in `fit`.
    by : str, list of str or array_like, optional
        The groups: a column name, several, or a label for each row.
    time : str or array_like, optional
        Each row's date and time, in any order, to be cut by `window` or by `gap`. Together with
        `by`, each group is cut. The rows of a stretch are fitted in the order of their times.
    window : str or timedelta, optional
        A length such as "30min", "12h" or "7d"; or "month"; or "night". Windows of a length are
        counted from the first day's midnight, and each holds its start but not its end.
    step : str or timedelta, optional
        From the start of one window to the start of the next. By default they lie side by side.
        With a shorter step they share points, so their results are not independent.
    gap : str or timedelta, optional
        In place of `window`: start a new run wherever the readings pause for longer than this,
        as between the closures of a chamber.
    utc_offset : float
        Hours to add to the clock before time is cut, to turn UTC into local time.
    hours : (float, float)
        Use only the readings from one hour of the day to another, such as (20, 6). The default,
        noon to noon, keeps them all.
    data : pandas.DataFrame or mapping, optional
        The table in which column names are looked up.
    **options
        Passed to `fit`, such as `method`.

    Returns
    -------
    pandas.DataFrame
        A row per group, in sorted order, with the columns of `compare`. A stretch of time is named
        by its start, and one without readings has no row. Windows, months and runs also have the
        `first_time` and `last_time` of their readings, and moving windows have `overlap`: the
        share of their readings that the window before also has. ``attrs["cut"]`` says in words
        how time was cut, and ``attrs["notes"]`` keeps the warnings about the whole table.

    Examples
    --------
    >>> import yorklab as yl
    >>> air = yl.examples.forest_nights()
    >>> table = yl.fit_groups("CO2", "d13C", 0.1, 0.1, data=air, time="time", window="month")
    >>> table["n"].tolist()
    [969, 21]
    """
    grouping = divide(data, by, time, window, step, gap, utc_offset, hours)
    groups = Groups(grouping, data, x=x, y=y, sx=sx, sy=sy, r=0 if r is None else r)
    # A function of the user's own may depend on all the values that it is given.
    own = any(callable(s) and type(s).__module__ != errors.__name__ for s in (sx, sy))
    together = None
    if not own and "cov" not in options:
        read = partial(inputs.read, None, ("sx", "sy"))
        together = Together(make_recipe(**options), read, lambda fits, _: line_columns(fits))
    return by_group(groups, partial(fit, **options), together)


def by_group(
    groups: Groups, one: Callable[..., Any], together: Together | None, notes: tuple[str, ...] = ()
) -> pd.DataFrame:
    """The table of `one`'s results. It is called only for groups that `together` passes over.

    `notes` are true of every fit.
    """
    grouping, notes = groups.grouping, groups.notes + notes
    done = dict(together.rows(groups, 0, len(groups.keys))) if together and groups.keys else {}

    def row(k: int, key: Hashable) -> Any:
        return done[key] if key in done else one(**groups.share(k, k + 1))

    results = attempt((key, partial(row, k, key)) for k, key in enumerate(groups.keys))
    table = tabulate(results, list(grouping.index.names), judged=True)
    for place, (name, column) in enumerate(grouping.columns.items()):
        table.insert(place, name, column)
    if notes:
        table["note"] = (" ".join(notes) + " " + table["note"]).str.rstrip()
    notes += grouping.notes
    if lacking := groups.n_incomplete:
        finding = (
            f"{count(lacking, 'row')} left out for a missing value; the note column counts them."
        )
        notes += (Note(finding, "missing values"),)
    warn(notes)
    table.attrs["notes"] += notes
    if grouping.cut:
        table.attrs |= {"cut": grouping.cut.words, "each": grouping.cut.each}
    return table
