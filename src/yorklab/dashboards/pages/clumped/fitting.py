"""From the Δ47 dashboard's state to a standardization, and to the code that gives the same."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from yorklab._base import listing
from yorklab.clumped import STANDARDS, compare_methods, crunch, standardize, temperature, water
from yorklab.clumped.columns import Settled, describe
from yorklab.dashboards.frame.controls import Mistake, blaming
from yorklab.dashboards.frame.table.phrases import keywords
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.clumped.result import Standardized
from yorklab.dashboards.pages.clumped.rows import MENUS, Rows, needed
from yorklab.dashboards.pages.clumped.state import (
    State,
    parse_anchors,
    parse_names,
    parse_standards,
)
from yorklab.dashboards.pages.clumped.wording import refusal, spelt


def _present(names: list[str], field: str, everywhere: set[str], here: set[str]) -> list[str]:
    """The names that concern this laboratory. Those of other laboratories wait for their turn."""
    if absent := [name for name in names if name not in everywhere]:
        raise Mistake(field, f"The table has nothing named {listing(absent)}.")
    return [name for name in names if name in here]


def _choices(state: State, everything: Rows, rows: Rows) -> dict[str, Any]:
    """The options that name samples, analyses and analytical sessions."""
    options: dict[str, Any] = {}
    merged = set(state.renaming.values())
    for field in "rename", "exclude", "split":
        given = list(state.renaming) if field == "rename" else parse_names(getattr(state, field))
        if given:
            here = rows.names | {new for old, new in state.renaming.items() if old in rows.names}
            if names := _present(given, field, everything.names | merged, here):
                options[field] = (
                    {k: state.renaming[k] for k in names} if field == "rename" else names
                )
    drift = state.drift
    if isinstance(drift, dict):
        names = _present(list(drift), "drift_in", everything.sessions, rows.sessions)
        drift = {name: drift[name] for name in names}
    return options | {"drift": drift}


def _crunching(state: State) -> dict[str, Any]:
    how: dict[str, Any] = {"acid_temperature": state.acid}
    if state.alpha:
        how["acid_alpha"] = state.alpha
    if state.mineral != "calcite":
        how["mineral"] = state.mineral
    if (standards := parse_standards(state.standards)) != STANDARDS:
        how["standards"] = standards
    if state.bulk != "none":
        how["bulk"] = state.bulk
    if state.own_gas:
        how["working_gas"] = state.gas_d13C, state.gas_d18O
    return how


def _table(state: State, source: Source, rows: Rows) -> tuple[pd.DataFrame, Settled, list[str]]:
    """The laboratory's rows under their own headings, the columns' roles, and the code for both."""
    table, columns, code = source.table, rows.columns, [f"table = {source.code}"]
    if "UID" not in rows.roles.headings:
        columns["UID"] = name = "row number" if "UID" in table else "UID"
        table = table.assign(**{name: np.arange(1, len(table) + 1)})
        code.append(f"table[{name!r}] = range(1, len(table) + 1)")
    if state.lab:
        table = table.loc[rows.table.index]
        code.append(f"table = table[table[{columns['Lab']!r}].astype(str) == {state.lab!r}]")
    code += ["columns = {", *(f"    {k!r}: {name!r}," for k, name in columns.items()), "}"]
    marks = {k: name for k, name in rows.roles.headings.items() if k not in columns}
    if marks:
        code.append(f"# Found by their headings: {describe(marks)}")
    return table, columns, code


def _rows(state: State, source: Source) -> tuple[Rows, Rows]:
    """Those of the whole table, and those of the laboratory on view."""
    everything = Rows.of(source, state)
    if everything.trouble:
        raise Mistake("columns", refusal(ValueError(everything.trouble)))
    if absent := [MENUS[role] for role in needed(state) if role not in everything.roles.headings]:
        raise Mistake("columns", f"Choose the column for {listing(absent)} to get a result.")
    if state.lab and state.lab not in everything.labs:
        raise Mistake("lab", f"The table has no laboratory {state.lab!r}.")
    return everything, everything.of_lab(state.lab)


def compute(state: State, source: Source) -> Iterator[Standardized | None]:
    everything, rows = _rows(state, source)
    table, columns, code = _table(state, source, rows)
    options = _choices(state, everything, rows)
    if len(rows.labs) > 1:
        options["session"] = ["Lab", "Session"]
    notes, applied = list[str](), dict(options)
    if state.raw == "deltas":  # an excluded standard must not set the working gas either
        how = _crunching(state) | {k: options.pop(k) for k in ("rename", "exclude") if k in options}
        with blaming("raw", refusal):
            table = crunch(table, **how, columns=columns)
        notes += table.attrs["notes"]
        code.append(f"table = yl.clumped.crunch(table, {keywords(**how)}, columns=columns)")
    elif (own := parse_standards(state.standards)) != STANDARDS:
        table = table.copy()
        table.attrs["standards"] = own
        code.append(f'table.attrs["standards"] = {own}')

    anchors = parse_anchors(state.anchors)
    options |= {"repeatability": state.repeatability, "mass": int(state.mass)}
    code += [
        f"anchors = {anchors}",
        f"options = dict({keywords(**options)}, columns=columns)",
        f"out = yl.clumped.standardize(table, anchors, method={state.method!r}, **options)",
        "result = out.samples",
    ]
    with blaming("anchors", refusal):
        out = standardize(table, anchors, method=state.method, **options, columns=columns)
    notes += out.notes
    temps, waters, comparison = None, None, None
    if out.mass == 47 and state.calibration != "none" and not out.cov.empty:
        temps = temperature(out, state.calibration)
        notes += temps.notes
        code.append(f"temps = yl.clumped.temperature(out, {state.calibration!r})")
        if state.water != "none" and "d18O_VPDB" in out.samples:
            waters = water(temps, state.water)
            notes += waters.attrs["notes"]
            code.append(f"water = yl.clumped.water(temps, {state.water!r})")
    if state.picture == "methods" and not out.cov.empty:
        yield None
        try:
            comparison = compare_methods(table, anchors, **options, columns=columns)
            code.append("comparison = yl.clumped.compare_methods(table, anchors, **options)")
        except ValueError as error:
            notes.append(f"Only the {state.method} method works here: {error}")
    notes = [*map(spelt, notes)]
    yield Standardized(state, rows, applied, out, temps, waters, comparison, notes, "\n".join(code))
