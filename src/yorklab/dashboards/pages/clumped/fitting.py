"""From the Δ47 dashboard's state to a standardization, and to the code that gives the same."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from yorklab import tables
from yorklab._base import listing
from yorklab.clumped import compare_methods, crunch, reading, standardize
from yorklab.dashboards.frame import sentences
from yorklab.dashboards.frame.controls import Mistake, blaming
from yorklab.dashboards.frame.source import Source
from yorklab.dashboards.pages.clumped.result import Standardized
from yorklab.dashboards.pages.clumped.state import State, parse_anchors, parse_names
from yorklab.tables.checked import names

RESULTS = {"D47", "D48", "D49", "d18O_VPDB"}  # columns that a file may have, but are no input


def roles(table: pd.DataFrame) -> dict[str, str]:
    return tables.find_columns(table, sorted(reading.ROLES - RESULTS))


def labs(table: pd.DataFrame) -> list[str]:
    column = roles(table).get("Lab")
    return sorted(table[column].dropna().astype(str).unique()) if column else []


def _present(text: str, field: str, everywhere: set[str], here: set[str]) -> list[str]:
    """The names that concern this laboratory. Those of other laboratories wait for their turn."""
    names = parse_names(text)
    if absent := [name for name in names if name not in everywhere]:
        raise Mistake(field, f"The table has nothing named {listing(absent)}.")
    return [name for name in names if name in here]


def _names(table: pd.DataFrame) -> set[str]:
    return {*names(table["UID"]), *names(table["Sample"])}


def _keywords(options: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def compute(state: State, source: Source) -> Iterator[Standardized | None]:
    found, code = roles(source.table), [f"table = {source.code}"]
    renamed = {column: role for role, column in found.items() if column != role}
    table = source.table.rename(columns=renamed)
    code += [f"table = table.rename(columns={renamed})"] * bool(renamed)
    if "UID" not in table:
        table = reading.ensure_uids(table)
        code.append('table["UID"] = range(1, len(table) + 1)')
    everywhere, options = _names(table), dict[str, Any]()
    if state.lab:
        if state.lab not in labs(table):
            raise Mistake("lab", f"The table has no laboratory {state.lab!r}.")
        table = table[table["Lab"].astype(str) == state.lab]
        code.append(f'table = table[table["Lab"].astype(str) == {state.lab!r}]')
    elif len(labs(table)) > 1:
        options["session"] = ["Lab", "Session"]
    here, n_given = _names(table), len(table)
    for field in "exclude", "split":
        if names := _present(getattr(state, field), field, everywhere, here):
            options[field] = names

    notes: list[str] = []
    if state.raw == "deltas":
        how: dict[str, Any] = {"acid_temperature": state.acid}
        if "exclude" in options:  # an excluded standard must not set the working gas either
            how["exclude"] = options.pop("exclude")
        how |= {"bulk": state.bulk} if state.bulk != "none" else {}
        how |= {"working_gas": (state.gas_d13C, state.gas_d18O)} if state.own_gas else {}
        with blaming("raw", sentences.capital):
            table = crunch(table, **how)
        notes += table.attrs["notes"]
        code.append(f"table = yl.clumped.crunch(table, {_keywords(how)})")

    anchors = parse_anchors(state.anchors)
    drift = "".join(letter for letter in "abc" if getattr(state, f"drift_{letter}"))
    options |= {"drift": drift, "repeatability": state.repeatability, "mass": int(state.mass)}
    code += [
        f"anchors = {anchors}",
        f"options = dict({_keywords(options)})",
        f"out = yl.clumped.standardize(table, anchors, method={state.method!r}, **options)",
        "result = out.samples\nprint(result)",
    ]
    with blaming("anchors", sentences.capital):
        out = standardize(table, anchors, method=state.method, **options)
    notes += out.notes
    comparison = None
    if state.picture == "methods" and not out.cov.empty:
        yield None
        try:
            comparison = compare_methods(table, anchors, **options)
            code.append("print(yl.clumped.compare_methods(table, anchors, **options))")
        except ValueError as error:
            notes.append(f"Only the {state.method} method works here: {error}")
    used = [role if column == role else f"{column} as {role}" for role, column in found.items()]
    facts = [f"Used {len(out.analyses):,} of {n_given:,} analyses. Columns: {', '.join(used)}."]
    yield Standardized(state, out, comparison, facts, notes, "\n".join(code))
