"""From the Δ47 dashboard's state to a standardization, and to the code that gives the same."""

from collections.abc import Iterator
from typing import Any

from yorklab import tables
from yorklab._base import listing
from yorklab.clumped import STANDARDS, compare_methods, crunch, standardize, temperature
from yorklab.dashboards.frame import sentences
from yorklab.dashboards.frame.controls import Mistake, blaming
from yorklab.dashboards.frame.table import loading
from yorklab.dashboards.frame.table.phrases import keywords
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.clumped.result import Standardized
from yorklab.dashboards.pages.clumped.rows import Rows
from yorklab.dashboards.pages.clumped.state import (
    State,
    parse_anchors,
    parse_names,
    parse_standards,
)

# The library's options, as this page offers them.
CONTROLS = {
    "rename": "“Merge the spellings”",
    "repeatability": "“One per session” under Method",
    "method": "“Pooled” under Method",
    "bulk": "“Shift to the standards”",
    "working_gas": "“Type in the working gas”",
}


def _spelt(message: str) -> str:
    def spell(name: str, value: object) -> str | None:
        return None if value == "2pt" else CONTROLS.get(name)

    message = message.replace("pass working_gas or standards", "pass working_gas=")
    return loading.spelt(tables.respell(message, spell, "choose"))


def _refusal(error: Exception) -> str:
    return _spelt(sentences.capital(error))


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
    how |= {"acid_alpha": state.alpha} if state.alpha else {}
    how |= {"mineral": state.mineral} if state.mineral != "calcite" else {}
    how |= {"standards": own} if (own := parse_standards(state.standards)) != STANDARDS else {}
    how |= {"bulk": state.bulk} if state.bulk != "none" else {}
    return how | ({"working_gas": (state.gas_d13C, state.gas_d18O)} if state.own_gas else {})


def compute(state: State, source: Source) -> Iterator[Standardized | None]:
    rows = everything = Rows.of(source)
    code = [f"table = {source.code}"]
    renamed = {column: role for role, column in rows.roles.items() if column != role}
    if rows.blank:
        code.append(f"table = table.drop(columns={rows.blank})")
    if renamed:
        code.append(f"table = table.rename(columns={renamed})")
    if "UID" not in rows.roles:
        code.append('table["UID"] = range(1, len(table) + 1)')
    options: dict[str, Any] = {}
    if state.lab:
        if state.lab not in everything.labs:
            raise Mistake("lab", f"The table has no laboratory {state.lab!r}.")
        rows = everything.of_lab(state.lab)
        code.append(f'table = table[table["Lab"].astype(str) == {state.lab!r}]')
    elif len(everything.labs) > 1:
        options["session"] = ["Lab", "Session"]
    options |= _choices(state, everything, rows)

    table, notes = rows.table, list[str]()
    if state.raw == "deltas":  # an excluded standard must not set the working gas either
        how = _crunching(state) | {k: options.pop(k) for k in ("rename", "exclude") if k in options}
        with blaming("raw", _refusal):
            table = crunch(table, **how)
        notes += table.attrs["notes"]
        code.append(f"table = yl.clumped.crunch(table, {keywords(**how)})")
    elif (own := parse_standards(state.standards)) != STANDARDS:
        table = table.copy()
        table.attrs["standards"] = own
        code.append(f'table.attrs["standards"] = {own}')

    anchors = parse_anchors(state.anchors)
    options |= {"repeatability": state.repeatability, "mass": int(state.mass)}
    code += [
        f"anchors = {anchors}",
        f"options = dict({keywords(**options)})",
        f"out = yl.clumped.standardize(table, anchors, method={state.method!r}, **options)",
        "result = out.samples\nprint(result)",
    ]
    with blaming("anchors", _refusal):
        out = standardize(table, anchors, method=state.method, **options)
    notes += out.notes
    temps, comparison = None, None
    if out.mass == 47 and state.calibration != "none" and not out.cov.empty:
        temps = temperature(out, state.calibration)
        notes += temps.notes
        code.append(f"temps = yl.clumped.temperature(out, {state.calibration!r})\nprint(temps)")
    if state.picture == "methods" and not out.cov.empty:
        yield None
        try:
            comparison = compare_methods(table, anchors, **options)
            code.append("comparison = yl.clumped.compare_methods(table, anchors, **options)")
            code.append("print(comparison)")
        except ValueError as error:
            notes.append(f"Only the {state.method} method works here: {error}")
    used = [
        role if column == role else f"{column} as {role}" for role, column in rows.roles.items()
    ]
    fact = (
        f"Used {len(out.analyses):,} of {len(rows.table):,} analyses. Columns: {', '.join(used)}."
    )
    notes = [*map(_spelt, notes)]
    yield Standardized(state, rows, out, temps, comparison, [fact], notes, "\n".join(code))
