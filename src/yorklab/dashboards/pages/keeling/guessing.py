"""The settings that a table suggests for the Keeling page, and the questions that remain."""

from typing import Any

from yorklab import tables
from yorklab.dashboards.frame import Question, Remark
from yorklab.dashboards.frame.controls import Changes
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.keeling import wording
from yorklab.dashboards.pages.keeling.state import ERRORS, NO_UNIT, ROLES, State
from yorklab.mixing import Labels, nights
from yorklab.mixing.fitting import ASSUMED

BOXES = [f"{name}_value" for name in ERRORS]
# What was typed for c or δ, and so is wrong for another tracer: its error's box, then the rest.
TYPED: dict[str, tuple[str, Changes]] = {
    "c_column": ("eps", {"c_name": "", "c_unit": "", "cb_value": None}),
    "delta_column": ("eta", {"delta_name": "", "delta_unit": "", "db_value": None}),
}


def labels(state: State, source: Source) -> Labels:
    """The tracer's names and units: the user's own, or else the table's."""
    return Labels.find(state.c_column, state.delta_column, source.table, state.names, state.units)


def _tracer(settings: dict[str, Any], source: Source) -> tables.Tracer:
    """What the headings say. Only a unit that the user typed for c can overrule them."""
    unit = settings["c_unit"].strip() or None
    columns = settings["c_column"], settings["delta_column"]
    return tables.tracer_of(source.table, *columns, c_unit=None if unit == NO_UNIT else unit)


def _starting(value: float | None, before: tables.Tracer, after: tables.Tracer) -> float | None:
    """What the box of an error holds until the user fills it. `value` is what it held."""
    if not after.co2_in_ppm:
        return None
    return value if before.co2_in_ppm and value is not None else ASSUMED


def for_table(source: Source, state: State, previous: Source) -> Changes:
    """The settings for a new table, which follows the `previous` one and its `state`."""
    source.need_two_numbers()
    guess = ROLES.settings(source)
    if guess["time"] not in source.names("dates"):
        guess["time"] = ""
    elif not (nights(source.table[guess["time"]]).value_counts() > 2).any():
        guess["cut"] = "none"  # flasks, say: no night has enough of them for a line
    before, after = _tracer(vars(state), previous), _tracer(guess | {"c_unit": ""}, source)
    guess |= {box: _starting(getattr(state, box), before, after) for box in BOXES}
    return guess | {"mode": "data", "guessed": (*(role.field for role in ROLES.values()), *BOXES)}


def implied(state: State, changes: Changes, source: Source) -> Changes:
    """Columns follow those that they belong with, and numbers never pass to another tracer."""
    old = vars(state)
    found = ROLES.following(old, changes, source)
    new = old | found | changes
    if any(changes.get(name) for name in ("cb_column", "db_column")):
        found["subtract"] = True
    if any(new[name] != old[name] for name in ("time", "cut", "group")):
        found["chosen"] = ""
    columns = *TYPED, "c_unit", "eps_column", "eta_column"
    if not source.uploaded or all(new[name] == old[name] for name in columns):
        return found
    untyped = (_tracer(settings | {"c_unit": ""}, source) for settings in (old, new))
    same = len(tracers := set(untyped)) == 1 and bool(tracers.pop().gas)
    foreign = [name for name in TYPED if new[name] != old[name] and old[name] and not same]
    for name in foreign:
        found |= TYPED[name][1]
    before, after = _tracer(old, source), _tracer(old | found | changes, source)
    for name, (error, _) in TYPED.items():
        box = f"{error}_value"
        taking_over = old[f"{error}_column"] and not new[f"{error}_column"]
        if name in foreign or taking_over or box in state.guessed:
            found[box] = _starting(old[box], before, after)
            found["guessed"] = *found.get("guessed", state.guessed), box
    return found


def questions(state: State, source: Source) -> list[Question]:
    """What only the user can say of the two columns in use."""
    if not (state.c_column and state.delta_column):
        return []
    return _on_gases(state) + _on_errors(state, source)


def _on_gases(state: State) -> list[Question]:
    """The user may pair any two columns, but a slip would give a number that means nothing."""
    of_c = tables.tracer_of(None, state.c_column, None).gas
    of_delta = tables.tracer_of(None, None, state.delta_column).gas
    if not (of_c and of_delta) or of_c == of_delta:
        return []
    text = f"c is of {of_c} but δ is of {of_delta}. A mixing line needs both of one gas."
    return [Question(text, {}, ["c_column", "delta_column"])]


def _on_errors(state: State, source: Source) -> list[Question]:
    as_they_are = {box: getattr(state, box) for box in BOXES}
    if state.assumed:
        text = (
            f"Assumed, not read from your table: {wording.assumed(state, labels(state, source))}. "
            "What are your instrument's 1σ errors, ε of c and η of δ?"
        )
        buttons = {"These are right": as_they_are}
        if not _tracer(vars(state), source).co2_in_ppm:  # as an older saved analysis may have it
            text += " These suit only CO₂ in ppm, and here they may move the source far."
            buttons["Not known"] = {f"{name}_value": None for name in state.assumed}
        return [Question(text, buttons, BOXES)]
    if any(f"{name}_value" in state.guessed for name in state.unknown):
        lacking = (getattr(state, ROLES[ROLES[name].of[0]].field) for name in state.unknown)
        text = (
            f"What are your instrument's 1σ errors for {' and '.join(lacking)}? Type them in the "
            "table's units, or choose their columns under Data. Until then c is taken as exact, "
            "which biases the source if c varies little."
        )
        return [Question(text, {"Not known": as_they_are}, BOXES)]
    return []


def remarks(state: State, source: Source) -> list[Remark]:
    """That the table lacks the unit of c, beside the box that takes it."""
    if state.c_column and not labels(state, source).c_unit and not state.c_unit:
        text = f"The table gives no unit for {state.c_column}. Type it, to label plots and text."
        return [Remark(text, {}, ["c_unit"])]
    return []
