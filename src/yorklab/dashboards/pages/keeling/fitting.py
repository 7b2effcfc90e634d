"""From the Keeling dashboard's state to the signatures of a table, and to the code for them."""

from collections.abc import Generator, Iterator
from typing import Any

from yorklab._base import count
from yorklab.dashboards.frame import Remark
from yorklab.dashboards.frame.controls import Mistake
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.frame.table.options import ALLOWANCES
from yorklab.dashboards.frame.table.phrases import keywords
from yorklab.dashboards.frame.table.rows import Selection
from yorklab.dashboards.frame.table.source import Source
from yorklab.dashboards.pages.keeling import guessing
from yorklab.dashboards.pages.keeling.measured import Measured
from yorklab.dashboards.pages.keeling.pieces import Pieces
from yorklab.dashboards.pages.keeling.state import ERRORS, ROLES, State, grouped
from yorklab.dashboards.pages.keeling.wording import ALL
from yorklab.lines.stretches import Cut
from yorklab.mixing import MixingFit, keeling, keeling_groups

MAX_WINDOWS = 20_000  # a year of them, half an hour apart
DAYTIME = 9, 17  # hours that are day at any season, outside the polar regions


def _sigma(state: State, rows: Selection, name: str) -> str | float | None:
    role = ROLES[name]
    if state.unknown:  # one error is of no use without the other
        return None
    if not getattr(state, role.field):
        return getattr(state, f"{name}_value")
    measured = getattr(state, ROLES[role.of[0]].field)
    return rows.sigma(role.field, role.kind, measured, getattr(state, f"{name}_count"))


def _background(state: State, prefix: str, symbol: str) -> str | float:
    given = getattr(state, f"{prefix}_column") or getattr(state, f"{prefix}_value")
    if given is None:
        raise Mistake(f"{prefix}_column", f"Give the background's {symbol}: a column or a number.")
    return given


def _whole(state: State, source: Source) -> Part[MixingFit]:
    """The fits of all the rows together."""
    ROLES.check(state, source, "c", "delta")
    rows, time = Selection(state, source), state.time
    if state.has_hours and state.only_nights:
        code = f"table[yl.nights(table[{time!r}], {keywords(**state.clock)}).notna()]"
        rows.narrow(Cut(**state.stretches).in_hours(rows.used[time]), code, "outside the hours")
    if state.serial and time:
        rows.sort(time)
    columns: dict[str, Any] = {"c": state.c_column, "delta": state.delta_column}
    columns |= {name: _sigma(state, rows, name) for name in ERRORS}
    if state.subtract:
        columns["background"] = _background(state, "cb", "c"), _background(state, "db", "δ")
    rows.code.append(f"columns = dict({keywords(**columns)})")
    if state.assumed:
        rows.code[-1] += f"  # assumed: {', '.join(state.assumed)}"
    labels = guessing.labels(state, source)
    options: dict[str, Any] = {"form": "miller-tans" if state.subtract else state.form}
    options |= ALLOWANCES[state.allowance][1] | {"names": labels.names, "units": labels.units}
    points = rows, rows.used, rows.others()
    return Part(keeling, columns, state.methods, options, state, *points, bool(state.assumed))


def _fit_pieces(
    state: State, whole: Part[MixingFit], remarks: list[Remark | str]
) -> Generator[None, None, Pieces | None]:
    """Each method's fit of each group and stretch. It yields where it may be interrupted."""
    rows = whole.selection
    by, grouping = rows.groups() if state.group else None, state.grouping
    if state.cutting == "window":
        times = rows.used[state.time]
        if (windows := (times.max() - times.min()) / Cut(**state.stretches).stride) > MAX_WINDOWS:
            raise Mistake(
                "step",
                f"That makes {windows:,.0f} windows, and this page fits at most {MAX_WINDOWS:,}. "
                "Start them further apart, or use yl.keeling_groups in Python.",
            )
    # The other methods are set against York's, even if that is not ticked.
    methods = list(whole.good) if state.unknown or "york" in whole.fits else [*whole.good, "york"]
    tables = {}
    for method in methods:
        how = whole.how(method) | grouping
        try:
            tables[method] = keeling_groups(**whole.columns, data=rows.used, by=by, **how)
        except ValueError as error:
            if method == whole.method:
                remarks.append(f"No {state.kind} could be fitted: {state.spelt(str(error))}.")
                return None
        yield None
    for column in filter(None, (state.group, state.time if state.cutting else "")):
        if lacking := int(rows.used.loc[whole.fitted, column].isna().sum()):
            remarks.append(f"Only “{ALL}” includes the {count(lacking, 'row')} with no {column}.")
    return Pieces(state, tables, by)


def _on_clock(state: State, source: Source) -> list[Remark]:
    """Which clock cuts the nights. The remark stays, or its slider would vanish in mid-drag."""
    in_utc = source.table.attrs.get("units", {}).get(state.time) == "UTC"
    if not in_utc or state.cutting != "night":
        return []
    text = "The times are in UTC. For nights by local time, add the hours that it is ahead of UTC."
    if state.utc_offset:
        text = f"The times are in UTC, and the nights are cut by UTC{state.utc_offset:+} h."
    return [Remark(text, {}, ["utc_offset"])]


def _on_hours(state: State, whole: Part[MixingFit]) -> list[Remark]:
    """Where "nights" or the fit of all points hold readings that the user may not expect."""
    if state.cutting != "night":
        return []
    times = whole.used[state.time].dropna()
    if state.has_hours:
        if not (outside := int((~Cut(**state.stretches).in_hours(times)).sum())):
            return []
        text = f"“{ALL}” includes {count(outside, 'row')} from outside the nights' hours."
        return [Remark(text, {"Leave them out there too": {"only_nights": True}})]
    by_day = Cut("night", utc_offset=state.utc_offset, hours=DAYTIME).in_hours(times)
    if not by_day.any() or by_day.all():
        return []
    text = (
        "Each “night” lasts 24 hours, so it holds daytime readings too. By day the sources and the "
        "background may differ, which can spoil a Keeling plot."
    )
    hours = {"dusk": 20, "dawn": 6, "only_nights": True}
    return [Remark(text, {"Use only 20:00 to 06:00": hours})]


def compute(state: State, source: Source) -> Iterator[Measured | None]:
    whole = _whole(state, source)
    remarks: list[Remark | str] = [*_on_clock(state, source), *_on_hours(state, whole)]
    pieces = (yield from _fit_pieces(state, whole, remarks)) if grouped(state) else None
    result = Measured(state, whole, whole, pieces, remarks)
    if state.chosen in result.names:
        try:
            result = result.of(result.names.index(state.chosen))
        except ValueError as error:
            why = state.spelt(str(error))
            remarks.append(f"{state.chosen} cannot be fitted: {why}. This shows all points.")
    yield result
