"""How the workbench shows its fits."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab import plots
from yorklab._display import plus_minus
from yorklab.dashboards.frame import Plot, Points, View, fitted, markup
from yorklab.dashboards.frame.canvas import title
from yorklab.dashboards.frame.rows import Selection
from yorklab.dashboards.pages.line import wording
from yorklab.dashboards.pages.line.state import CONTROLS, State
from yorklab.lines.methods import LABELS
from yorklab.lines.result import LineFit
from yorklab.lines.tabulate import tabulate
from yorklab.plots import style
from yorklab.plots.overview import colours, overview
from yorklab.studies.study import Study
from yorklab.tracer import TracerFit

Fits = dict[str, LineFit | ValueError]  # by method
HEADER = ["Slope ± 1σ", "95% limits", "Intercept ± 1σ", "95% limits", "MSWD", "p", "Points"]


def _good(fits: Fits) -> list[LineFit]:
    return [fit for fit in fits.values() if isinstance(fit, LineFit)]


def _cells(fit: LineFit | ValueError, interval: pd.DataFrame | None = None) -> list[str]:
    if isinstance(fit, ValueError):
        return ["–"] * len(HEADER)
    interval, cells = fit.interval() if interval is None else interval, []
    for name in "slope", "intercept":
        value, se = getattr(fit, name), getattr(fit, f"{name}_se")
        cells += [plus_minus(value, se), fitted.limits(interval, name, se)]
    return [*cells, markup.number(fit.mswd, ".3g"), markup.chance(fit.p_value), f"{fit.n:,}"]


@dataclass(frozen=True, eq=False)
class Fitted:
    state: State
    rows: Selection
    fits: Fits
    calls: fitted.Calls
    by: pd.Series | None  # the group of each used row
    groups: dict[str, Fits]
    notes: list[str]
    script: str
    tracer: TracerFit | None = None  # if only the lowest ratios are fitted
    check: Study | None = None
    progress: float = 1.0

    @property
    def first(self) -> LineFit:
        return _good(self.fits)[0]

    def table(self) -> pd.DataFrame:
        everything = [("(all)", self.fits), *self.groups.items()]
        rows = {(label, m): fit for label, fits in everything for m, fit in fits.items()}
        return tabulate(rows, ["group", "method"]).reset_index()

    def points(self) -> pd.DataFrame:
        """The table with what the first method made of each row."""
        table, (_, fit, rows) = self.rows.source.table, self.on_view()
        names = "x_adjusted", "y_adjusted", "residuals", "weighted_residuals"
        added = pd.DataFrame({name: getattr(fit, name) for name in names}, rows)
        added = added.reindex(table.index).assign(fitted=table.index.isin(rows).astype(int))
        return table.join(added.add_prefix(f"{fit.method}_"), rsuffix="_new")

    def on_view(self) -> tuple[pd.Index, LineFit, pd.Index]:
        return self.rows.shown.index, self.first, self.rows.used.index[self.first.rows]

    def status(self) -> pd.Series:
        return self.rows.status(self.on_view()[2], _good(self.fits))

    def code(self) -> str:
        return self.script

    def call(self, method: str, data: str = "table") -> str:
        """The code of one method's fit."""
        return f"yl.fit(*columns, data={data}, {fitted.keywords(**self.calls[method])})"

    def methods(self) -> str:
        return wording.methods(self.state, self.rows, _good(self.fits), self.calls, self.check)

    def view(self) -> View:
        s, (shown, first, used) = self.state, self.on_view()
        table, about = self.rows.shown, (s.group or s.colour, s.x, s.y)
        read = fitted.read_out(self.rows, shown, *about)
        points = {"points": Points(table[s.x], table[s.y], read, "mask")}
        figures = {"points": self._figure()}
        if self.check:
            draw = partial(plots.distributions, self.check, "slope")
            code = 'yl.plots.distributions(check, "slope", ax)'
            figures["check"] = Plot("Slopes of the simulated repeats", draw, code)
        else:
            points["residuals"], figures["residuals"] = fitted.residual_panel(
                first,
                self.call(first.method),
                self._labels[0],
                fitted.read_out(self.rows, used, *about),
            )
        panels = dict(zip(figures, [(0, 0, 580, 400), (580, 0, 330, 400)], strict=True))
        sentence = (
            wording.checked(first, self.check, "errors" in self.calls[first.method])
            if self.check
            else wording.sentence(first, self._limits)
        )
        html = self._html()
        return View(sentence, panels, self._draw, html, self.progress, points=points, plots=figures)

    def _html(self) -> str:
        s, by = self.state, self._colour_by
        key = {} if by is None else {k: v[0] for k, v in colours(by, bool(s.group)).items()}
        html = markup.key(key, s.colour) if key and not s.group else ""
        rows = [
            [markup.method(method), *_cells(fit, self._limits if fit is self.first else None)]
            for method, fit in self.fits.items()
        ]
        html += markup.table(["Method", *HEADER], rows)
        groups = [(k, m, fit) for k, fits in self.groups.items() for m, fit in fits.items()]
        rows = [
            [markup.Swatch(label, key[label]), LABELS[method], *_cells(fit)]
            + [fitted.note_cell(" ".join(getattr(fit, "notes", [str(fit)])), CONTROLS)]
            for label, method, fit in groups[: markup.MAX_ROWS]
        ]
        if rows:
            html += markup.table([s.group, "Method", *HEADER, "Note"], rows, len(groups))
        facts = [self.rows.account(self.first.n), *wording.against_one_to_one(s, self.first)]
        facts += fitted.spine_facts(_good(self.fits), self.rows.used.index, [self.first])
        warnings = self.notes + fitted.warnings(self.fits, CONTROLS)
        warnings += self.check.notes if self.check else ()
        if self.tracer:
            excess, doubtful = wording.selection(self.tracer)
            (warnings if doubtful else facts).append(excess)
        return html + markup.notes(facts) + markup.notes(warnings, "warning")

    @property
    def _colour_by(self) -> pd.Series | None:
        s = self.state
        return self.rows.used[s.colour] if s.colour and not s.group else self.by

    @cached_property
    def _limits(self) -> pd.DataFrame:
        return self.first.interval()

    @cached_property
    def _labels(self) -> tuple[str, str]:
        return self.rows.source.unit(self.state.x), self.rows.source.unit(self.state.y)

    @cached_property
    def _lines(self) -> dict[str, LineFit]:
        """Each group's line by the first method, where it has one."""
        fits = {label: fits[self.first.method] for label, fits in self.groups.items()}
        return {label: fit for label, fit in fits.items() if isinstance(fit, LineFit)}

    def _overview(self, ax: Axes, legend: bool = True) -> Axes:
        s, rest = self.state, self.rows.others()
        overview(
            _good(self.fits),
            ax,
            by=self._colour_by,
            groups=self._lines if s.group else None,
            others=(rest[s.x], rest[s.y]),
            one_to_one=s.one_to_one,
            legend=legend,
        )
        return style.axes(ax, *self._labels)

    def _figure(self) -> Plot:
        """`_overview` with its code, and a page for each group."""
        s, method = self.state, self.first.method
        code = ["fits = [", *(f"    {self.call(fit.method)}," for fit in _good(self.fits)), "]"]
        options = [f"by=table[{s.colour!r}]"] * bool(s.colour and not s.group)
        if s.group:
            failed = [label for label in self.groups if label not in self._lines]
            code += ["groups = {", f"    label: {self.call(method, 'part')}"]
            code += ["    for label, part in table.groupby(by, observed=True)"]
            code += [f"    if str(label) not in {failed}"] * bool(failed) + ["}"]
            options.append("by=by, groups=groups")
        if len(self.rows.others()):
            code.append(self.rows.OTHERS)
            options.append(f"others=(rest[{s.x!r}], rest[{s.y!r}])")
        options += ["one_to_one=True"] * s.one_to_one
        code += [f"yl.plots.overview({', '.join(['fits', 'ax', *options])})"]
        code += fitted.labelling(self._labels, self.first)
        figure = Plot("Points and lines", self._overview, "\n".join(code), log="xy")
        pages = [
            replace(
                figure, label=f"{s.group}: {label}", draw=partial(self._draw_group, label), fit=fit
            )
            for label, fit in self._lines.items()
        ]
        # One equation would be taken for that of a group's line.
        return replace(figure, fit=None if pages else self.first, fit_code="fits[0]", pages=pages)

    def _draw_group(self, label: str, ax: Axes) -> None:
        overview(_good(self.groups[label]), ax, one_to_one=self.state.one_to_one)
        style.axes(ax, *self._labels)

    def _draw(self, axes: dict[str, Axes], legend: bool) -> None:
        first = self.first
        band = "95% band" if np.isfinite(self._limits).all(axis=None) else "No 95% limits"
        lines = "Each group's line" if self._lines else band
        title(self._overview(axes["points"], legend), f"{lines} by {LABELS[first.method]}")
        if self.check:
            slopes = plots.distributions(self.check, "slope", axes["check"], legend=False)
            title(slopes, "Slopes of the simulated repeats")
        else:
            title(fitted.residuals(first, self._labels[0], axes["residuals"]), fitted.RESIDUALS)
