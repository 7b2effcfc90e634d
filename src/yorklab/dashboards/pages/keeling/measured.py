"""How the Keeling dashboard shows a table: one plot, and the signature of each night or group."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab import plots
from yorklab.dashboards.frame import Plot, Points, View, fitted, markup
from yorklab.dashboards.frame.canvas import title
from yorklab.dashboards.frame.fitted import keywords
from yorklab.dashboards.frame.rows import Selection
from yorklab.dashboards.pages.keeling import wording
from yorklab.dashboards.pages.keeling.parts import Part, name_of
from yorklab.dashboards.pages.keeling.state import CONTROLS, State
from yorklab.lines.methods import LABELS
from yorklab.lines.result import LineFit
from yorklab.lines.types import Method
from yorklab.mixing import MixingFit
from yorklab.plots.groups import places
from yorklab.plots.overview import colours

WHOLE = {"all": (0, 0, 500, 340, 80, 46, 24, 26), "residuals": (500, 0, 410, 340)}
NIGHTLY = {"all": (0, 0, 430, 420, 80, 46, 24, 26), "nights": (430, 0, 480, 230, 74, 56, 16, 26)}
BELOW = 430, 230, 480, 190  # the residuals, or the methods' gaps


@dataclass(frozen=True, eq=False)
class Measured:
    state: State
    rows: Selection
    columns: tuple[str, str, str | float, str | float]  # c, δ, ε and η
    calls: fitted.Calls
    by: pd.Series | None  # the group of each used row
    whole: Part
    part: Part  # the one on view
    pages: list[Part]  # of a PDF of all the points
    nightly: dict[Method, pd.DataFrame]  # each method's `keeling_groups`, with York's among them
    notes: list[str]

    @property
    def fits(self) -> dict[Method, MixingFit]:
        """Of all the points, by method."""
        return self.whole.good

    @cached_property
    def names(self) -> list[str]:
        """Of the nights or groups."""
        return [name_of(key) for key in self._groups.index] if self.nightly else []

    def conditions(self) -> dict[str, float]:
        """ε, η, Δc and n of the points on view, as the simulation names them."""
        fit, table = self.part.first, self.rows.used.loc[self.part.fitted]
        eps, eta = (table[v].median() if isinstance(v, str) else v for v in self.columns[2:])
        return {"eps": eps, "eta": eta, "dc": fit.dc, "n_points": fit.line.n}

    def table(self) -> pd.DataFrame:
        s = self.state
        keys = ["group"] * bool(s.group) + ["night"] * bool(s.time)
        rows = [
            dict.fromkeys([*keys, "night"], "all")
            | {"method": method, **fit.to_dict(), "note": " ".join(fit.notes)}
            for method, fit in self.fits.items()
        ]
        for method, table in self.nightly.items():
            for key, row in table.to_dict("index").items():
                names = map(name_of, key if isinstance(key, tuple) else [key])
                named = dict(zip(keys, names, strict=True))
                rows.append({"night": "all", **named, "method": method, **row})
        assumed = {"assumed": ", ".join(s.assumed.values())} if s.assumed else {}
        return pd.DataFrame(rows).assign(**assumed)

    def code(self) -> str:
        lines = [*self.rows.code, *(f"print({self._call(m, self.whole)})" for m in self.fits)]
        if self.nightly:
            by = "by=by, " * bool(self.state.group)
            lines.append(f"grouping = dict({by}{keywords(**self.state.grouping)})")
            lines.append("tables = {")
            for m in self.nightly:
                how = keywords(**self.calls[m])
                lines.append(
                    f"    {m!r}: yl.keeling_groups(*columns, data=table, {how}, **grouping),"
                )
            lines.append("}\nfor method in tables:\n    print(method, tables[method].to_string())")
        if self.part is not self.whole:
            lines.append(f"part = {self.part.code}")
            lines += [f"print({self._call(method, self.part)})" for method in self.part.good]
        return "\n".join(lines)

    def methods(self) -> str:
        return wording.methods(self.state, self.rows, self.whole, self.calls, bool(self.nightly))

    def on_view(self) -> tuple[pd.Index, LineFit, pd.Index]:
        return self.part.rows.union(self.part.masked), self.part.first.line, self.part.fitted

    def status(self) -> pd.Series:
        status = self.rows.status(self.part.fitted, self._lines)
        status[self.whole.fitted.difference(self.part.rows)] = f"other {self.state.kind}"
        return status

    def view(self) -> View:
        s, (shown, line, used) = self.state, self.on_view()
        about = s.time, s.group, s.c_column, s.delta_column
        read = fitted.read_out(self.rows, shown, *about)
        points = {"all": Points(*self._xy(self.rows.shown.loc[shown]), read, "mask")}
        figures = {"all": self._figure()}
        if self.nightly:
            points["nights"], figures["nights"] = self._nights_panel()
        if len(self.nightly) > 1 and self.part is self.whole:
            draw = self._gaps
            figures["gaps"] = Plot("Methods less York", draw, "yl.plots.differences(tables, ax)")
        else:
            code = f"{self._call(line.method, self.part)}.line"
            read = fitted.read_out(self.rows, used, *about)
            points["residuals"], figures["residuals"] = fitted.residual_panel(
                line, code, line.names[0], read
            )
        panels = NIGHTLY | {list(figures)[-1]: BELOW} if self.nightly else WHOLE
        sentence = wording.sentence(s, self.part)
        return View(sentence, panels, self._draw, self._html(), points=points, plots=figures)

    @property
    def _groups(self) -> pd.DataFrame:
        """The nights or groups by the first method."""
        return next(iter(self.nightly.values()))

    @property
    def _lines(self) -> list[LineFit]:
        return [fit.line for fit in self.part.good.values()]

    @property
    def _colour_by(self) -> pd.Series | None:
        return self.by if self.part is self.whole else None

    @cached_property
    def _others(self) -> pd.DataFrame:
        """The masked rows that belong in this plot."""
        return self.rows.shown.loc[self.part.masked]

    def _call(self, method: str, part: Part) -> str:
        data = "table" if part is self.whole else "part"
        return f"yl.keeling(*columns, data={data}, {keywords(**self.calls[method])})"

    def _xy(self, table: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        c, delta = table[self.state.c_column], table[self.state.delta_column]
        return (1 / c.where(c > 0), delta) if self.state.form == "keeling" else (c, delta * c)

    def _html(self) -> str:
        s, part, by = self.state, self.part, self._colour_by
        key = {} if by is None else {k: v[0] for k, v in colours(by, True).items()}
        html = markup.key(key, s.group) if 0 < len(key) <= 9 else ""
        facts = [self.rows.account(self.whole.first.line.n)] * bool(self.rows.left_out)
        facts += fitted.spine_facts(
            self._lines, part.rows, self._lines if s.assumed else self._lines[:1]
        )
        if self.nightly and s.thresholds:
            poor = self._groups["poor"][self._groups["n"] > 0]
            facts.append(
                f"Poor, and grey: {poor.sum():,} of the {len(poor):,} {s.kind}s with a fit."
            )
        facts += ["MSWD is measured against the assumed errors."] * bool(s.assumed)
        lines = {m: fit.line if isinstance(fit, MixingFit) else fit for m, fit in part.fits.items()}
        html += wording.methods_table(part) + markup.notes(facts)
        html += markup.notes(fitted.warnings(lines, CONTROLS) + self.notes, "warning")
        return html + (wording.groups_table(s, self.nightly) if self.nightly else "")

    def _overview(self, ax: Axes, legend: bool = True) -> Axes:
        by, others = self._colour_by, self._xy(self._others)
        groups: dict[str, LineFit] | None = None if by is None else {}
        return plots.overview(self._lines, ax, by=by, groups=groups, others=others, legend=legend)

    def _figure(self) -> Plot:
        """`_overview` with its code."""
        s, part = self.state, self.part
        code = ["fits = [", *(f"    {self._call(method, part)}," for method in part.good), "]"]
        options = ", by=by, groups={}" * (self._colour_by is not None)
        if len(self._others):
            rows = (
                "shown.drop(table.index)"
                if part is self.whole
                else f"shown.loc[{part.masked.tolist()}]"
            )
            code += [f"rest = {rows}", f"c, delta = rest[{s.c_column!r}], rest[{s.delta_column!r}]"]
            xy = "1 / c.where(c > 0), delta" if s.form == "keeling" else "c, delta * c"
            options += f", others=({xy})"
        code.append(f"yl.plots.overview([fit.line for fit in fits], ax{options})")
        pages = [replace(self, part=p)._figure() for p in self.pages if part is self.whole]
        label = part.name if part is self.whole else part.words.removeprefix("the ")
        return Plot(label, self._overview, "\n".join(code), part.first, "fits[0]", pages=pages)

    def _gaps(self, ax: Axes, legend: bool = True) -> Axes:
        return plots.differences({str(k): v for k, v in self.nightly.items()}, ax, legend=legend)

    def _nights_panel(self) -> tuple[Points, Plot]:
        method, table = next(iter(self.nightly.items()))
        named = {"source": "Source (‰)", "source_se": "± 1σ", "dc": "Δc (ppm)", "n": "Points"}
        read = {self.state.kind.title(): self.names} | {v: table[k] for k, v in named.items()}
        draw = partial(plots.signatures, table, method=method)
        code = f"yl.plots.signatures(tables[{method!r}], ax, method={method!r})"
        points = Points(places(table), table["source"], read, "choose")
        return points, Plot(f"Each {self.state.kind}", draw, code)

    def _draw(self, axes: dict[str, Axes], legend: bool) -> None:
        line, kind = self.part.first.line, self.state.kind
        title(fitted.long_ticks(self._overview(axes["all"], legend)), self.part.name[:40])
        if "residuals" in axes:
            residuals = fitted.residuals(line, line.names[0], axes["residuals"])
            expected = "Residuals, by assumed errors" if self.state.assumed else fitted.RESIDUALS
            title(fitted.long_ticks(residuals), expected)
        else:
            gaps = self._gaps(axes["gaps"], legend=False)
            title(gaps, f"Other methods, {kind} by {kind}; grey is ±0.1 ‰")
            gaps.set_ylabel("less York (‰)")
        if self.nightly:
            method, table = next(iter(self.nightly.items()))
            ax = plots.signatures(table, axes["nights"], method=method, legend=False)
            title(ax, f"Each {kind} by {LABELS[method]}, ± 1σ and 95%")
            ax.set_ylabel("source (‰)")
            chosen = np.array(self.names) == self.part.name
            ax.plot(
                places(table)[chosen],
                table["source"][chosen],
                "ko",
                markersize=11,
                fillstyle="none",
            )
