"""How the workbench shows its fits."""

from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from yorklab import plots
from yorklab._display import plus_minus
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.board import View
from yorklab.dashboards.frame.canvas import title
from yorklab.dashboards.frame.rows import Mask, Selection
from yorklab.dashboards.pages.line.state import State
from yorklab.lines.methods import LABELS
from yorklab.lines.result import LineFit
from yorklab.lines.tabulate import tabulate
from yorklab.plots import fits as draw
from yorklab.plots import style
from yorklab.studies.study import Study

Fits = dict[str, LineFit | ValueError]  # by method
Parts = dict[str, tuple[str, Mask]]  # key entry → (colour, which rows)


def _good(fits: Fits) -> list[LineFit]:
    return [fit for fit in fits.values() if isinstance(fit, LineFit)]


def _colours(column: pd.Series) -> Parts:
    """Six steps of a scale, or the commonest values."""
    if column.dtype.kind in "fiuM" and column.nunique() > len(style.CATEGORIES):
        step = pd.qcut(column, 6, labels=False, duplicates="drop").fillna(-1).to_numpy()
        spec = "%Y-%m-%d %H:%M" if column.dtype.kind == "M" else ".4g"
        parts = {
            f"{column[step == k].min():{spec}} to {column[step == k].max():{spec}}": (
                to_hex(colormaps["viridis"](k / 5.5)),
                step == k,
            )
            for k in np.unique(step[step >= 0])
        }
    else:
        common = sorted(column.value_counts().index[: len(style.CATEGORIES)], key=str)
        parts = {
            str(value): (colour, column.isin([value]).to_numpy())
            for value, colour in zip(common, style.CATEGORIES, strict=False)
        }
    rest = ~np.any([np.zeros(len(column), bool), *(rows for _, rows in parts.values())], axis=0)
    return parts | ({"(other or missing)": (style.POINTS, rest)} if rest.any() else {})


@dataclass(frozen=True, eq=False)
class Fitted:
    state: State
    rows: Selection
    fits: Fits
    groups: dict[str, tuple[pd.Index, Fits]]
    notes: list[str]
    script: str
    check: Study | None = None
    progress: float = 1.0

    @property
    def first(self) -> LineFit:
        return _good(self.fits)[0]

    def table(self) -> pd.DataFrame:
        everything = {"(all)": self.fits} | {
            label: fits for label, (_, fits) in self.groups.items()
        }
        rows = {(label, m): fit for label, fits in everything.items() for m, fit in fits.items()}
        return tabulate(rows, ["group", "method"]).reset_index()

    def points(self) -> pd.DataFrame:
        """The table with what the first method made of each row."""
        fit, table = self.first, self.rows.source.table
        rows = self.rows.shown.index[self.rows.keep][fit.rows]
        names = "x_adjusted", "y_adjusted", "residuals", "weighted_residuals"
        added = pd.DataFrame({name: getattr(fit, name) for name in names}, rows)
        added = added.reindex(table.index).assign(fitted=table.index.isin(rows).astype(int))
        return table.join(added.add_prefix(f"{fit.method}_"), rsuffix="_new")

    def code(self) -> str:
        return self.script

    def view(self) -> View:
        s, parts = self.state, self._parts()
        colours = {label: colour for label, (colour, _) in parts.items()}
        html = markup.key(colours, s.colour) if s.colour and not s.group else ""
        html += self._table(parts) + markup.notes(self._facts())
        html += markup.notes(self._warnings(), "warning")
        beside = "check" if self.check else "residuals"
        panels = {"points": (0, 0, 580, 400), beside: (580, 0, 330, 400)}
        pages = [
            partial(self._draw_group, k) for k, (_, fits) in self.groups.items() if _good(fits)
        ]
        picture = partial(self._draw, parts)
        return View(self._sentence(), panels, picture, html, self.progress, True, pages)

    def _sentence(self) -> str:
        fit, label = self.first, LABELS[self.first.method]
        if not self.check:
            return (
                f"{label} gives a slope of {plus_minus(fit.slope, fit.slope_se)} and an intercept "
                f"of {plus_minus(fit.intercept, fit.intercept_se)}. {fit.verdict}"
            )
        rows = self.check.statistics()
        errors = "; ".join(
            f"{k} ±{rows[k]['simulated_se']:.3g}, against ±{rows[k]['analytic_se']:.3g} by formula"
            for k in ("slope", "intercept")
        )
        return (
            f"In {self.check.n_trials:,} simulated repeats ({rows['slope']['failed']:,} failed) "
            f"with the errors that {label} assumes: {errors}."
        )

    def _facts(self) -> list[str]:
        fit = self.first
        causes = [*self.rows.left_out] + [f"{fit.n_dropped:,} with a missing value"] * bool(
            fit.n_dropped
        )
        left_out = f"; left out: {', '.join(causes)}" if causes else ""
        facts = [f"Fitted {fit.n:,} of {len(self.rows.source.table):,} rows{left_out}."]
        if self.state.one_to_one and fit.dof:
            p = fit.test()["p_value"]
            names = {"slope": "slope = 1", "intercept": "intercept = 0", "both": "both"}
            tested = ["slope"] if self.state.origin else names
            chances = "; ".join(f"{names[k]}, {markup.chance(p[k])}" for k in tested)
            facts.append(f"p-values against the 1:1 line: {chances}.")
        return facts

    def _warnings(self) -> list[str]:
        warnings = [*self.notes, *self.first.notes]
        for method, fit in self.fits.items():
            if isinstance(fit, ValueError):
                warnings.append(f"{LABELS[method]}: {fit}.")
            elif fit is not self.first:
                warnings += [f"{LABELS[method]}: {n}" for n in fit.notes if "minimum" in n]
        return warnings

    def _parts(self) -> Parts:
        """The fitted rows by colour."""
        used = self.rows.used
        if self.groups:
            pairs = zip(self.groups.items(), cycle(style.CATEGORIES))
            return {label: (colour, used.index.isin(rows)) for (label, (rows, _)), colour in pairs}
        if self.state.colour:
            return _colours(used[self.state.colour])
        return {"": (style.POINTS, np.ones(len(used), bool))}

    def _table(self, parts: Parts) -> str:
        def cells(fit: LineFit | ValueError) -> list[str]:
            if not isinstance(fit, LineFit):
                return ["–"] * 5 + [str(fit)]
            estimates = (
                plus_minus(fit.slope, fit.slope_se),
                plus_minus(fit.intercept, fit.intercept_se),
            )
            return [
                *estimates,
                markup.number(fit.mswd, ".3g"),
                markup.chance(fit.p_value),
                f"{fit.n:,}",
            ]

        header = ["Slope ± 1σ", "Intercept ± 1σ", "MSWD", "p", "Points"]
        html = markup.table(
            ["Method", *header], [[markup.method(m), *cells(f)[:5]] for m, f in self.fits.items()]
        )
        rows = [
            [markup.Swatch(label, parts[label][0]), LABELS[m], *cells(fit)]
            for label, (_, fits) in self.groups.items()
            for m, fit in fits.items()
        ]
        return html + markup.table([self.state.group, "Method", *header], rows) if rows else html

    def _frame(self, ax: Axes) -> Axes:
        return style.axes(
            ax, self.rows.source.unit(self.state.x), self.rows.source.unit(self.state.y)
        )

    def _draw(self, parts: Parts, axes: dict[str, Axes], legend: bool) -> None:
        s, first, ax = self.state, self.first, self._frame(axes["points"])
        x, y = (self.rows.shown[name].to_numpy(float, na_value=np.nan) for name in (s.x, s.y))
        if not self.rows.keep.all():
            look = {"marker": "x", "markeredgewidth": 0.7, "label": "not fitted", "among": len(x)}
            draw.points(x[~self.rows.keep], y[~self.rows.keep], ax, "#AAAAAA", **look)
        draw.ellipses(first, ax)
        x, y = x[self.rows.keep], y[self.rows.keep]
        for label, (colour, rows) in parts.items():
            draw.points(
                x[rows], y[rows], ax, colour, among=len(x), label=label if len(parts) <= 8 else ""
            )
        for label, (_, fits) in self.groups.items():
            for fit in _good(fits)[:1]:
                draw.trace(fit, ax, color=parts[label][0], label="")
        for fit in [] if self.groups else _good(self.fits):
            draw.trace(fit, ax, band=fit is first)
        if s.one_to_one:
            ends = [first.x.min(), first.x.max()]
            ax.plot(ends, ends, color="black", linewidth=0.8, label="1:1")
        lines = "Each group's line" if self.groups else "95% band"
        title(
            style.legend(ax, legend),
            f"{lines} by {LABELS[first.method]}" + ("" if legend else "; click a point to mask it"),
        )
        if self.check:
            title(
                plots.distributions(self.check, "slope", axes["check"], legend=False),
                "Slopes of the simulated repeats",
            )
        else:
            self._residuals(first, axes["residuals"])

    def _residuals(self, fit: LineFit, ax: Axes) -> None:
        title(plots.weighted_residuals(fit, ax), "Residuals; 95% should be in grey")
        ax.set_xlabel(self.rows.source.unit(self.state.x), parse_math=False)

    def _draw_group(self, label: str, axes: dict[str, Axes], legend: bool) -> None:
        fits = _good(self.groups[label][1])
        title(self._frame(plots.lines(fits, axes["points"])), f"{self.state.group}: {label}")
        self._residuals(fits[0], axes.get("residuals") or axes["check"])
