"""The Keeling dashboard's own data: one signature for the whole table, and one per night."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from yorklab import plots
from yorklab._display import plus_minus
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.board import View
from yorklab.dashboards.frame.canvas import title
from yorklab.dashboards.frame.controls import Mistake
from yorklab.dashboards.frame.rows import Rows, select
from yorklab.dashboards.frame.source import Source
from yorklab.dashboards.pages.keeling.state import State
from yorklab.lines.methods import LABELS
from yorklab.mixing import MixingFit, keeling, keeling_groups, nights

WHOLE = {"all": (0, 0, 500, 340, 80, 46, 24, 26), "residuals": (500, 0, 410, 340)}
NIGHTLY = {
    "all": (0, 0, 430, 400, 80, 46, 24, 26),
    "nights": (430, 0, 480, 190),
    "gaps": (430, 190, 480, 210),
}


@dataclass(frozen=True, eq=False)
class Measured:
    state: State
    setup: str  # the code that gives `table` and `columns`
    fits: dict[str, MixingFit]
    nightly: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def table(self) -> pd.DataFrame:
        rows = [
            {"night": "all", "method": m, **fit.to_dict(), "note": " ".join(fit.notes)}
            for m, fit in self.fits.items()
        ]
        for method, table in self.nightly.items():
            for night, row in table.to_dict("index").items():
                rows.append({"night": f"{night:%Y-%m-%d}", "method": method, **row})
        return pd.DataFrame(rows)

    def code(self) -> str:
        s = self.state
        lines = [
            self.setup,
            f"for method in {list(self.fits)}:",
            f"    print(yl.keeling(*columns, data=table, form={s.form!r}, method=method))",
        ]
        if self.nightly:
            lines += [
                "    print(yl.keeling_groups(",
                f"        *columns, data=table, form={s.form!r}, method=method,",
                f"        night={s.time!r}, utc_offset={s.utc_offset}, hours={s.dusk, s.dawn},",
                "    ))",
            ]
        return "\n".join(lines)

    def view(self) -> View:
        method, first = next(iter(self.fits.items()))
        sentence = (
            f"From all {first.line.n:,} points, {LABELS[method]} gives a source of "
            f"{plus_minus(first.source, first.source_se)} ‰. {first.line.verdict}"
        )
        rows = [
            [
                markup.method(m),
                plus_minus(f.source, f.source_se),
                f"{f.source - first.source:+z.3f}",
                f"{f.line.mswd:.3f}",
            ]
            for m, f in self.fits.items()
        ]
        header = ["All points", "Source (‰)", f"Less {LABELS[method]} (‰)", "MSWD"]
        html = markup.table(header, rows) + markup.notes(first.notes + self.notes, "warning")
        if self.nightly:
            html += self._nights_table()
        return View(sentence, NIGHTLY if self.nightly else WHOLE, self._draw, html)

    def _nights_table(self) -> str:
        tables = [table.head(markup.MAX_ROWS).to_dict("index") for table in self.nightly.values()]
        rows = [
            [
                f"{night:%Y-%m-%d}",
                york["n"],
                *(markup.number(york[k], ".3g") for k in ("dc", "mswd")),
                *(markup.estimate(t[night]["source"], t[night]["source_se"]) for t in tables),
                york["note"],
            ]
            for night, york in tables[0].items()
        ]
        header = [
            "Night of",
            "Points",
            "Δc (ppm)",
            "MSWD",
            *(f"{LABELS[m]} (‰)" for m in self.nightly),
            "Note",
        ]
        return markup.table(header, rows, len(self.nightly["york"]))

    def _draw(self, axes: dict[str, Axes], legend: bool) -> None:
        lines = [fit.line for fit in self.fits.values()]
        title(plots.lines(lines, axes["all"], legend=legend), "All points")
        if self.nightly:
            title(
                plots.signatures(self.nightly["york"], axes["nights"]), "Each night by York, ± 1σ"
            )
            gaps = plots.differences(self.nightly, axes["gaps"], legend=False)
            title(gaps, "Other methods, night by night; grey is ±0.1 ‰")
            gaps.set_ylabel("less York (‰)")
            axes["nights"].set_ylabel("source (‰)")
        else:
            title(
                plots.weighted_residuals(lines[0], axes["residuals"]),
                "Residuals; 95% should be in grey",
            )


def compute(state: State, source: Source) -> Iterator[Measured | None]:
    for name, symbol in ("c_column", "c"), ("delta_column", "δ"):
        if not getattr(state, name):
            raise Mistake(name, f"Choose the column that holds {symbol}.")
    rows = select(Rows(), source)
    columns = [(name, repr(name)) for name in (state.c_column, state.delta_column)]
    for name, of in ("eps", state.c_column), ("eta", state.delta_column):
        column, kind, value = (getattr(state, f"{name}_{k}") for k in ("column", "kind", "value"))
        columns.append(rows.sigma(column, kind, of) if column else (value, repr(value)))
    values, texts = zip(*columns, strict=True)
    setup = f"table = {source.code}\ncolumns = {', '.join(texts)}"
    options = {"data": source.table, "form": state.form}
    fits = {m: keeling(*values, method=m, **options) for m in state.methods}
    if not state.time:
        yield Measured(state, setup, fits)
        return
    night = nights(
        source.table[state.time], utc_offset=state.utc_offset, hours=(state.dusk, state.dawn)
    )
    each = partial(keeling_groups, *values, by=night, **options)
    nightly, notes = {}, []
    try:
        for method in dict.fromkeys(["york", *state.methods]):
            nightly[method] = each(method=method)
            yield None
    except ValueError as error:
        nightly, notes = {}, [f"No night could be fitted: {error}."]
    if source.table.attrs.get("units", {}).get(state.time) == "UTC" and not state.utc_offset:
        notes.append("The times are in UTC. Use “Add to clock” to cut the nights by local time.")
    if outside := int(night.isna().sum()):
        notes.append(
            f"{outside:,} rows have no time within the night; they count only in “All points”."
        )
    yield Measured(state, setup, fits, nightly, tuple(notes))
