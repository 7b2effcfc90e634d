"""From the Keeling dashboard's state to the signatures of a table, and to the code for them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from yorklab.dashboards.frame.controls import Mistake
from yorklab.dashboards.frame.fitted import keywords, unheeded
from yorklab.dashboards.frame.rows import Selection, in_group
from yorklab.dashboards.frame.source import Source
from yorklab.dashboards.pages.keeling.measured import Measured
from yorklab.dashboards.pages.keeling.parts import ALL, Fits, Part, name_of
from yorklab.dashboards.pages.keeling.state import ERRORS, State
from yorklab.lines.tabulate import attempt, options_for
from yorklab.lines.types import Method
from yorklab.mixing import keeling, keeling_groups, nights


def _sigma(state: State, rows: Selection, name: str) -> str | float:
    if not getattr(state, f"{name}_column"):
        return getattr(state, f"{name}_value")
    return rows.sigma(f"{name}_column", f"{name}_kind", getattr(state, ERRORS[name][1]))


def _keys(state: State, rows: Selection) -> dict[str, pd.Series]:
    """Each used row's group and night, by their names in the code."""
    keys = {"by": rows.groups()} if state.group else {}
    if state.time:
        keys["night"] = nights(rows.used[state.time], **state.window)
        rows.code.append(f"night = yl.nights(table[{state.time!r}], {keywords(**state.window)})")
    return keys


def _remarks(state: State, source: Source, keys: dict[str, pd.Series]) -> list[str]:
    notes = []
    if source.table.attrs.get("units", {}).get(state.time) == "UTC" and not state.utc_offset:
        notes.append("The times are in UTC. Use “Add to clock” to cut the nights by local time.")
    lacking = {"by": state.group, "night": "time within the night"}
    for name, key in keys.items():
        if outside := int(key.isna().sum()):
            notes.append(f"{outside:,} rows have no {lacking[name]}; they count only in “{ALL}”.")
    return notes


def _members(
    state: State, keys: dict[str, pd.Series], key: object, rest: pd.DataFrame
) -> tuple[str, str, pd.Index, pd.Index]:
    """One night or group in words, the code for its rows, those rows, and its share of `rest`."""
    values = dict(zip(keys, key if isinstance(key, tuple) else [key], strict=True))
    called = {"by": state.group, "night": "the night of"}
    words = " on ".join(f"{called[k]} {name_of(value)}" for k, value in values.items())
    tests = " & ".join(
        f"{k}.isin([{value!r}])"
        if type(value) in (str, int, float, bool)
        else f"({k}.astype(str) == {name_of(value)!r})"
        for k, value in values.items()
    )
    mine = pd.concat([keys[k].isin([value]) for k, value in values.items()], axis=1).all(axis=1)
    if "night" in values:
        rest = rest[nights(rest[state.time], **state.window) == values["night"]]
    if "by" in values:
        rest = rest[in_group(rest[state.group], values["by"])]
    return words, f"table[{tests}]", mine.index[mine], rest.index


def compute(state: State, source: Source) -> Iterator[Measured | None]:
    for name, symbol in ("c_column", "c"), ("delta_column", "δ"):
        if not getattr(state, name):
            raise Mistake(name, f"Choose the column that holds {symbol}.")
    rows = Selection(state, source)
    eps, eta = (_sigma(state, rows, name) for name in ERRORS)
    columns = state.c_column, state.delta_column, eps, eta
    assumed = f"  # assumed: {', '.join(state.assumed)}" * bool(state.assumed)
    rows.code.append(f"columns = {', '.join(map(repr, columns))}{assumed}")
    options: dict[str, object] = {"form": state.form}
    options |= {"errors": "robust"} if state.robust else {"scale": True} if state.scale else {}
    calls: dict[Method, dict[str, Any]] = {
        m: {"method": m, **options_for(m, options, eps, eta)} for m in (*state.methods, "york")
    }

    def fits_of(part: pd.DataFrame) -> Fits:
        return attempt(
            (m, partial(keeling, *columns, data=part, **calls[m])) for m in state.methods
        )

    rest, fits = rows.others(), fits_of(rows.used)
    whole = Part(ALL, "all the points", "table", rows.used.index, rest.index, fits)
    keys = _keys(state, rows)
    notes, nightly = _remarks(state, source, keys), dict[Method, pd.DataFrame]()
    notes += unheeded(state.methods, options)
    each = partial(keeling_groups, *columns, data=rows.used, by=keys.get("by"), **state.grouping)
    try:
        for method in [m for m in calls if m in whole.good or m == "york"] if keys else []:
            nightly[method] = each(**calls[method])
            yield None
    except ValueError as error:
        nightly = {}
        notes.append(f"No {state.kind} could be fitted: {error}.")
    parts = {}  # those that get a plot: the chosen one, and each group for the pages of a PDF
    for key in next(iter(nightly.values())).index if nightly else ():
        if (name := name_of(key)) == state.chosen or not state.time:
            words, code, mine, masked = _members(state, keys, key, rest)
            try:
                parts[name] = Part(name, words, code, mine, masked, fits_of(rows.used.loc[mine]))
            except ValueError as error:
                if name == state.chosen:
                    notes.append(f"{name} cannot be fitted: {error}. This shows all points.")
    part, pages = parts.get(state.chosen, whole), [] if state.time else list(parts.values())
    yield Measured(state, rows, columns, calls, keys.get("by"), whole, part, pages, nightly, notes)
