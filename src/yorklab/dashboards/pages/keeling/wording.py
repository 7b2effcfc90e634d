"""The signatures of a user's table in sentences and tables."""

import pandas as pd

from yorklab._display import between, plus_minus
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.pages.keeling.state import CONTROLS, ERRORS, State
from yorklab.lines.methods import LABELS
from yorklab.lines.types import Method
from yorklab.mixing import SOURCE_AT, MixingFit

ALL = "All points"


def name_of(key: object) -> str:
    """What to call a row of `yl.keeling_groups`."""
    if isinstance(key, tuple):
        return ", ".join(map(name_of, key))
    return f"{key:%Y-%m-%d}" if isinstance(key, pd.Timestamp) else str(key)


def sentence(state: State, fit: MixingFit, which: str) -> str:
    """`which` is the night or group in words, or "" for all points."""
    n, source = fit.line.n, plus_minus(fit.source, fit.source_se)
    points = f"the {n:,} points of {which}" if which else f"all {n:,} points"
    verdict = f"This rests on an assumed {' and '.join(state.assumed.values())}."
    return (
        f"From {points}, {LABELS[fit.line.method]} gives a source of {source} ‰. "
        f"{phrases.limits_sentence('source', phrases.limits(fit.line, SOURCE_AT[fit.form]))} "
        f"{verdict if state.assumed else fit.line.verdict}"
    )


def methods_table(part: Part[MixingFit], name: str) -> str:
    first = part.first
    rows = [
        [
            markup.method(method),
            plus_minus(fit.source, fit.source_se),
            phrases.limits(fit.line, SOURCE_AT[fit.form]),
            f"{fit.source - first.source:+z.3f}",
            markup.number(fit.line.mswd, ".3f"),
        ]
        for method, fit in part.good.items()
    ]
    less = f"Less {LABELS[first.line.method]} (‰)"
    return markup.table([name, "Source (‰)", "95% limits", less, "MSWD"], rows)


def groups_table(state: State, nightly: dict[Method, pd.DataFrame]) -> str:
    first, *others = (table.head(markup.MAX_ROWS).to_dict("index") for table in nightly.values())
    rows = [
        [
            name_of(key) + " (poor)" * bool(row.get("poor") and row["n"]),
            row["n"],
            *(markup.number(row[k], ".3g") for k in ("dc", "mswd")),
            markup.estimate(row["source"], row["source_se"]),
            between(row["source_low"], row["source_high"], row["source_se"]) if row["n"] else "–",
            *(markup.estimate(t[key]["source"], t[key]["source_se"]) for t in others),
            phrases.note_cell(row["note"], CONTROLS),
        ]
        for key, row in first.items()
    ]
    which = f"{state.group}, night" if state.group and state.time else state.group or "Night of"
    main, *rest = (f"{LABELS[method]} (‰)" for method in nightly)
    header = [which, "Points", "Δc (ppm)", "MSWD", main, "95% limits", *rest, "Note"]
    return markup.table(header, rows, len(next(iter(nightly.values()))))


def _error(state: State, name: str) -> str:
    column, kind, value = (getattr(state, f"{name}_{k}") for k in ("column", "kind", "value"))
    if column:
        return phrases.from_column(column, kind)
    how = "assumed, without evidence from the data, to be" if name in state.assumed else "taken as"
    return f"{how} {value:g} {ERRORS[name][2]} (1σ)"


def methods(state: State, whole: Part[MixingFit], grouped: bool) -> str:
    """What was done, for a paper's methods section."""
    c, delta, first = state.c_column, state.delta_column, whole.line
    plot = {
        "keeling": f"intercept of a Keeling plot of {delta} against 1/{c}",
        "miller-tans": f"slope of a plot of {delta}·{c} against {c}",
    }[state.form]
    papers = "Miller & Tans (2003) and " * (state.form != "keeling") + "Wehr & Saleska (2017)"
    said = [
        f"The source signature was taken as the {plot} ({first.n:,} points), following {papers}.",
        f"The line was fitted {phrases.by_methods(whole.good)}",
        f"The errors in {c} were {_error(state, 'eps')}; those in {delta} were "
        f"{_error(state, 'eta')}.",
        *whole.selection.described(first.n),
    ]
    if grouped:
        night = f"night ({state.dusk}:00 to {state.dawn}:00 by the table's clock"
        night += f" {state.utc_offset:+} h)" if state.utc_offset else ")"
        each = [whole.selection.each] * bool(state.group) + [night] * bool(state.time)
        said.append(f"Each {' and '.join(each)} was also fitted on its own.")
        poor = {
            "min_dc": "a range of c below {:g} ppm",
            "min_n": "fewer than {:g} points",
            "max_se": "a standard error above {:g} ‰",
        }
        if tests := [poor[name].format(limit) for name, limit in state.thresholds.items()]:
            said.append(f"Those with {' or '.join(tests)} were marked as poor.")
    return " ".join([*said, phrases.errors_described(first.method, whole.how(first.method))])
