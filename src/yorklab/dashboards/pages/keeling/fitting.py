"""From the Keeling dashboard's state to the signatures of a table, and to the code for them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from yorklab.dashboards.frame.controls import Mistake
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.frame.table.phrases import keywords
from yorklab.dashboards.frame.table.rows import Selection
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.keeling.measured import Measured
from yorklab.dashboards.pages.keeling.state import ERRORS, State
from yorklab.dashboards.pages.keeling.wording import ALL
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
    whole = Part(keeling, columns, state.methods, options, rows, rows.used, rows.others())
    keys = _keys(state, rows)
    notes, nightly = _remarks(state, source, keys), dict[Method, pd.DataFrame]()
    each = partial(keeling_groups, *columns, data=rows.used, by=keys.get("by"), **state.grouping)
    methods = dict[Method, Any].fromkeys([*whole.good, "york"])
    try:
        for method in methods if keys else ():
            nightly[method] = each(**whole.how(method))
            yield None
    except ValueError as error:
        nightly = {}
        notes.append(f"No {state.kind} could be fitted: {error}.")
    result = Measured(state, whole, whole, keys, nightly, notes)
    if state.chosen in result.names:
        try:
            result = result.of(result.names.index(state.chosen))
        except ValueError as error:
            notes.append(f"{state.chosen} cannot be fitted: {error}. This shows all points.")
    yield result
