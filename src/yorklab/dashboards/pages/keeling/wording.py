"""The signatures of a user's table in sentences and tables."""

from yorklab._display import between, plus_minus
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.pages.keeling.pieces import Pieces
from yorklab.dashboards.pages.keeling.state import ERRORS, ROLES, State
from yorklab.lines.methods import LABELS, METHODS
from yorklab.lines.stretches import Cut
from yorklab.mixing import SOURCE_AT, Labels, MixingFit

ALL = "All points"


def _amount(state: State, name: str, labels: Labels) -> str:
    """The number in the box of eps or eta, with its unit."""
    value = getattr(state, f"{name}_value")
    return labels.c_amount(value) if name == "eps" else labels.delta_amount(value)


def assumed(state: State, labels: Labels) -> str:
    """Such as "ε = 0.1 ppm and η = 0.1 ‰"."""
    return " and ".join(f"{ROLES[k].symbol} = {_amount(state, k, labels)}" for k in state.assumed)


def _hours(state: State) -> str:
    return f"{state.dusk:02d}:00 to {state.dawn:02d}:00"


def columns(state: State, labels: Labels) -> str:
    """Which column, or which number, took which role."""
    parts = [ROLES.described(state)]
    for name in () if state.unknown else ERRORS:
        if not getattr(state, f"{name}_column"):
            mark = " (assumed)" if name in state.assumed else ""
            parts.append(f"{ROLES[name].symbol} = {_amount(state, name, labels)}{mark}")
    if state.subtract and not state.cb_column:
        parts.append(f"background c = {labels.c_amount(state.cb_value or 0)}")
    if state.subtract and not state.db_column:
        parts.append(f"background δ = {labels.delta_amount(state.db_value or 0)}")
    return ", ".join(parts)


def sentence(state: State, part: Part[MixingFit], which: str) -> str:
    """`which` is the night or group in words, or "" for all points."""
    fit, labels = part.first, part.first.labels
    n, source = fit.line.n, labels.delta_amount(plus_minus(fit.source, fit.source_se))
    points = f"the {n:,} points of {which}" if which else f"all {n:,} points"
    if labels.tracer != Labels().tracer:
        source += f" for {labels.tracer}"
    said = [part.instead(), f"From {points}, {LABELS[part.method]} gives a source of {source}."]
    if state.has_hours and not which:
        pooled = "only" if state.only_nights else "every hour, not only"
        said.append(f"This pools {pooled} {_hours(state)}.")
    said.append(phrases.limits_sentence("source", phrases.limits(fit.line, SOURCE_AT[fit.form])))
    if state.assumed:
        said.append(f"This rests on an assumed {assumed(state, labels)}.")
    elif not part.instead() or not state.unknown:  # that would say the same twice
        said.append(fit.line.verdict)
    return " ".join(filter(None, said))


def methods_table(part: Part[MixingFit], name: str) -> str:
    first, labels = part.first, part.first.labels
    rows = [
        [
            markup.method(method),
            plus_minus(fit.source, fit.source_se),
            phrases.limits(fit.line, SOURCE_AT[fit.form]),
            "–" if fit is first else f"{fit.source - first.source:+z.3g}",
            markup.number(fit.line.mswd, ".3f"),
            markup.number(fit.line.r_squared, ".4f"),
        ]
        for method, fit in part.good.items()
    ]
    less = labels.of_delta(f"Less {LABELS[part.method]}")
    return markup.table([name, labels.of_delta("Source"), "95% limits", less, "MSWD", "R²"], rows)


def pieces_table(pieces: Pieces, whole: Part[MixingFit]) -> str:
    state, labels = pieces.state, whole.first.labels
    first, *others = (t.head(markup.MAX_ROWS).to_dict("records") for t in pieces.tables.values())
    rows = [
        [
            f"{name} (poor)" if row.get("poor") and row["n"] else name,
            row["n"],
            *(markup.number(row[k], ".3g") for k in ("dc", "mswd")),
            markup.number(row["r_squared"], ".3f"),
            markup.estimate(row["source"], row["source_se"]),
            between(row["source_low"], row["source_high"], row["source_se"]) if row["n"] else "–",
            whole.note_cell(row["note"]),
            *(markup.estimate(other["source"], other["source_se"]) for other in rest),
        ]
        for name, row, *rest in zip(pieces.names, first, *others, strict=False)
    ]
    starts = {"night": "Night of", "month": "Month", "window": "Window from", "run": "Run from"}
    which = ", ".join(filter(None, [state.group, starts.get(state.cutting)]))
    main, *more = (labels.of_delta(LABELS[method]) for method in pieces.tables)
    header = [which, "Points", labels.of_c("Δc"), "MSWD", "R²", main, "95% limits", "Note", *more]
    return markup.table(header, rows, len(pieces.names))


def _error(state: State, name: str, labels: Labels) -> str:
    column, kind, count = (getattr(state, f"{name}_{k}") for k in ("column", "kind", "count"))
    if column and count:
        return (
            f"{phrases.from_column(column, kind)} of single readings, whose standard deviation "
            f"was divided by the square root of their number, in {count}"
        )
    if column:
        return phrases.from_column(column, kind)
    how = "assumed, without evidence from the data, to be" if name in state.assumed else "taken as"
    return f"{how} {_amount(state, name, labels)} (1σ)"


def _plot(state: State, fit: MixingFit) -> str:
    """What was plotted, and after whom."""
    c, delta, labels = state.c_column, state.delta_column, fit.labels
    start = f"The source signature ({labels.tracer}) was taken as the"
    if labels.tracer == Labels().tracer:
        start = "The source signature was taken as the"
    points = f"({fit.line.n:,} points)"
    if fit.form == "keeling":
        plot = f"intercept of a Keeling plot of {delta} against 1/{c}"
        return f"{start} {plot} {points}, following Wehr & Saleska (2017)."
    papers = "following Miller & Tans (2003) and Wehr & Saleska (2017)."
    if not fit.background:
        return f"{start} slope of a plot of {delta}·{c} against {c} {points}, {papers}"
    cb = state.cb_column or labels.c_amount(state.cb_value or 0)
    db = state.db_column or labels.delta_amount(state.db_value or 0)
    return (
        f"{start} slope of a plot of δ·c − δb·cb against c − cb {points}, {papers} Here c is {c} "
        f"and δ is {delta}; the background's cb ({cb}) and δb ({db}) were taken as exact."
    )


def _on_pieces(state: State, whole: Part[MixingFit]) -> list[str]:
    labels, said = whole.first.labels, []
    if state.cutting:
        cut = Cut(**state.stretches)
        within = f", within each {whole.selection.each}" if state.group else ""
        said.append(f"The source was also fitted separately in {cut.words}{within}.")
        if cut.overlaps:
            said.append("Neighbouring windows share points, so their results are not independent.")
    else:
        said.append(f"Each {whole.selection.each} was also fitted on its own.")
    poor = {
        "min_dc": f"a range of c below {labels.c_amount(state.min_dc)}",
        "min_n": f"fewer than {state.min_n:g} points",
        "max_se": f"a standard error above {labels.delta_amount(state.max_se)}",
    }
    if tests := [poor[name] for name in state.thresholds]:
        said.append(f"Fits with {' or '.join(tests)} were marked as poor.")
    return said


def methods(state: State, whole: Part[MixingFit], in_pieces: bool) -> str:
    """What was done, for a paper's methods section."""
    labels = whole.first.labels
    said = [_plot(state, whole.first), *whole.selection.described(whole.line.n)]
    if state.has_hours and state.only_nights:
        offset = f" {state.utc_offset:+} h" if state.utc_offset else ""
        said.append(f"Only readings from {_hours(state)} by the table's clock{offset} were used.")
    elif state.cutting == "night":
        said.append("That plot pools the readings of all hours.")
    said.append(phrases.how_fitted(whole.lines))
    if state.unknown:
        said.append("No measurement errors were used.")
    else:
        said.append(
            f"The errors in {state.c_column} were {_error(state, 'eps', labels)}; those in "
            f"{state.delta_column} were {_error(state, 'eta', labels)}."
        )
        if not any(METHODS[method].uses for method in whole.good):
            said.append("They did not weigh the points, and served only to compute the MSWD.")
    if any(whole.how(method).get("errors") == "serial" for method in whole.good):
        order = f"the column {state.time}" if state.time else "the table's rows"
        said.append(f"The order in time was that of {order}.")
    return " ".join(said + _on_pieces(state, whole) if in_pieces else said)
