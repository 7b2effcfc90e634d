"""How the workbench shows its fits."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from yorklab import plots
from yorklab._display import plus_minus
from yorklab.dashboards.frame import Plot, Remark, View, markup
from yorklab.dashboards.frame.picture.kept_figure import title
from yorklab.dashboards.frame.table import phrases
from yorklab.dashboards.frame.table.group_fits import Part
from yorklab.dashboards.frame.table.phrases import keywords
from yorklab.dashboards.pages.line import wording
from yorklab.dashboards.pages.line.state import ROLES, State
from yorklab.lines.methods import LABELS
from yorklab.lines.result import LineFit
from yorklab.lines.tabulate import tabulate
from yorklab.lines.types import Method
from yorklab.plots import style
from yorklab.plots.fits import colours, overview
from yorklab.studies.study import Study
from yorklab.tracer import TracerFit

Fits = dict[Method, LineFit | ValueError]
HEADER = ["Slope ± 1σ", "95% limits", "Intercept ± 1σ", "95% limits", "MSWD", "p", "R²", "Points"]


def _cells(fit: LineFit | ValueError, limits: Callable[[LineFit], list[str]]) -> list[str]:
    if isinstance(fit, ValueError):
        return ["–"] * len(HEADER)
    of_slope, of_intercept = limits(fit)
    cells = [plus_minus(fit.slope, fit.slope_se), of_slope]
    cells += [plus_minus(fit.intercept, fit.intercept_se), of_intercept]
    cells += [markup.number(fit.mswd, ".3g"), markup.chance(fit.p_value)]
    return [*cells, markup.number(fit.r_squared, ".4f"), f"{fit.n:,}"]


@dataclass(frozen=True, eq=False)
class Fitted:
    state: State
    part: Part[LineFit]
    by: pd.Series | None  # the group of each used row
    groups: dict[object, Fits]
    notes: list[str]
    tracer: TracerFit | None = None  # if only the lowest ratios are fitted
    check: Study | None = None
    progress: float = 1.0
    draft: bool = False  # shown before its limits are found
    _found: dict[int, list[str]] = field(default_factory=dict)  # limits, by the fit's id

    @property
    def fits(self) -> Fits:
        return self.part.fits

    @property
    def first(self) -> LineFit:
        return self.part.line

    @property
    def tracing(self) -> dict[str, Any]:
        """The keywords of `yl.ec_tracer`."""
        how = self.part.how(self.first.method)
        return {"percentile": self.state.percentile, "r": self.part.columns["r"], **how}

    def table(self, judged: bool = False) -> pd.DataFrame:
        """A row for each method's fit of all points, as the group "(all)", and of each group.

        If `judged`, a note also has any doubtful verdict on the scatter.
        """
        everything = [("(all)", self.fits), *self.groups.items()]
        rows = {(str(label), m): fit for label, fits in everything for m, fit in fits.items()}
        return tabulate(rows, ["group", "method"], judged).reset_index()

    def spreadsheet(self) -> pd.DataFrame:
        """What Fits (CSV) saves: `table`, with the groups' own values and the columns used."""
        labels = [None] * len(self.fits) + [k for k, fits in self.groups.items() for _ in fits]
        table = self.table(judged=not self.state.assumed)
        table = table.assign(group=pd.Series(labels, dtype=object))
        table.insert(0, "fit_of", ["all points" if k is None else "group" for k in labels])
        table["columns"] = ROLES.described(self.state)
        if self.state.assumed:
            table["assumed"] = wording.assumed(self.state)
        return table

    def points(self) -> pd.DataFrame:
        """The table with what the first method made of each row."""
        table, fit, rows = self.part.selection.source.table, self.first, self.part.fitted
        names = "x_adjusted", "y_adjusted", "residuals", "weighted_residuals"
        added = pd.DataFrame({name: getattr(fit, name) for name in names}, rows)
        added = added.reindex(table.index).assign(fitted=table.index.isin(rows).astype(int))
        return table.join(added.add_prefix(f"{fit.method}_"), rsuffix="_new")

    def code(self) -> str:
        s, part = self.state, self.part
        listed = ", ".join(
            f"{role}=yl.errors.{value}" if callable(value) else f"{role}={value!r}"
            for role, value in part.columns.items()
        )
        how = keywords(methods=part.methods, **part.options)
        code = [*part.selection.code, f"columns = dict({listed})"]
        if s.assumed:
            code[-1] += f"  # assumed: {wording.assumed(s)}"
        code += part.code()
        code.append(f"result = yl.compare(**columns, data=table, {how})\nprint(result.to_string())")
        if wording.against_one_to_one(s, self.first):
            code.append("print(fits[0].test_verdict(slope=1, intercept=0))")
        if s.group:
            code += [
                "for label, part in table.groupby(by, observed=True):",
                "    try:",
                f"        print(label, yl.compare(**columns, data=part, {how}).to_string())",
                "    except ValueError as error:\n        print(label, error)",
            ]
        if self.tracer:
            pairs = ", ".join(f"columns[{role!r}]" for role in ("x", "y", "sx", "sy"))
            code.append(f"print(yl.ec_tracer({pairs}, data=samples, {keywords(**self.tracing)}))")
        if self.check:
            code.append(f"check = yl.studies.monte_carlo(fits[0], {self.check.n_trials})")
            code.append("print(check.summary().to_string())")
        return "\n".join(code)

    def methods(self) -> str:
        return wording.methods(self.state, self.part, self.check)

    def view(self) -> View:
        s, part, table = self.state, self.part, self.part.shown
        about = s.group or s.colour, s.x, s.y
        points = {"points": part.points(table[s.x], table[s.y], about)}
        figure = self._overview()
        if self.check:
            side, sentence = "check", wording.checked(part, self.check)
            label = "Slopes of the simulated repeats"
            second = Plot.of(label, plots.distributions, {"check": self.check}, "slope")
        else:
            side = "residuals"
            sentence = wording.sentence(s, self.first, self._limits(self.first)[0])
            points[side], second = part.residuals(self._labels[0], about)

        def draw(axes: dict[str, Axes], legend: bool) -> None:
            band = "No 95% limits" if phrases.NO_LIMITS in self._limits(self.first) else "95% band"
            lines = "Each group's line" if figure.pages else band
            ax = figure.draw(axes["points"], legend=legend, band=not self.draft)
            title(ax, f"{lines} by {LABELS[part.method]}")
            if self.check:
                title(second.draw(axes[side], legend=False), second.label)
            else:
                title(second.draw(axes[side]), part.residuals_title)

        panels = {"points": (0, 0, 580, 400), side: (580, 0, 330, 400)}
        figures = {"points": figure, side: second}
        sentence = f"{part.instead()} {sentence}".lstrip()
        html, remarks = self._html(), self._remarks()
        return View(sentence, panels, figures, points, draw, html, self.progress, remarks=remarks)

    def _html(self) -> str:
        s, part, by = self.state, self.part, self._colour_by
        key = {} if by is None else {k: v[0] for k, v in colours(by, bool(s.group)).items()}
        html = markup.key(key, s.colour) if key and not s.group else ""
        rows = [
            [markup.method(method), *_cells(fit, self._limits)] for method, fit in self.fits.items()
        ]
        html += markup.notes(wording.against_one_to_one(s, self.first), "text")
        html += markup.table(["Method", *HEADER], rows)
        groups = [(k, m, fit) for k, fits in self.groups.items() for m, fit in fits.items()]
        rows = [
            [markup.Swatch(label, key[str(label)]), LABELS[method], *_cells(fit, self._limits)]
            + [
                part.note_cell(
                    str(fit) if isinstance(fit, ValueError) else " ".join(part.notes(fit))
                )
            ]
            for label, method, fit in groups[: markup.MAX_ROWS]
        ]
        if rows:
            html += markup.table([s.group, "Method", *HEADER, "Note"], rows, len(groups))
        facts = [f"{part.selection.account(self.first.n)} Columns: {ROLES.described(s)}."]
        if s.assumed:
            facts.append("MSWD and p are measured against the assumed errors.")
        facts += part.spine_facts()
        if self.tracer and not wording.mostly_selection(self.tracer):
            facts.append(wording.selection(self.tracer))
        return html + markup.notes(facts)

    def _remarks(self) -> list[Remark | str]:
        part = self.part
        said = [*self.notes, *part.remarks()]
        # The sentence tells of the first method.
        if labels := ", ".join(LABELS[m] for m in part.skipped if m != part.ticked[0]):
            said.insert(0, f"For {labels}, say under Data what the errors in x and y are.")
        if self.check:
            said += map(self.state.spelt, self.check.notes)
        if self.tracer and wording.mostly_selection(self.tracer):
            said.append(wording.selection(self.tracer))
        return said

    @property
    def _colour_by(self) -> pd.Series | None:
        s = self.state
        return self.part.used[s.colour] if s.colour and not s.group else self.by

    def _limits(self, fit: LineFit) -> list[str]:
        """Of its slope and its intercept."""
        if id(fit) not in self._found and not self.draft:
            self._found[id(fit)] = [phrases.limits(fit, at) for at in (None, 0.0)]
        return self._found.get(id(fit), ["…", "…"])

    @cached_property
    def _labels(self) -> tuple[str, str]:
        unit = self.part.selection.source.unit
        return unit(self.state.x), unit(self.state.y)

    def _overview(self) -> Plot:
        """With groups it has each one's line by the first method, and a page for each."""
        s, part, method = self.state, self.part, self.part.method
        lines = {k: v for k, fits in self.groups.items() if isinstance(v := fits[method], LineFit)}
        named = {str(label): line for label, line in lines.items()}
        code, options = [], dict[str, tuple[Any, str]]()
        if s.group:
            failed = [str(label) for label in self.groups if label not in lines]
            code += ["groups = {", f"    label: {part.call(method, 'part')}"]
            code += ["    for label, part in table.groupby(by, observed=True)"]
            if failed:
                code.append(f"    if str(label) not in {failed}")
            code.append("}")
            options = {"by": (self.by, "by"), "groups": (named, "groups")}
        elif s.colour:
            options["by"] = self._colour_by, f"table[{s.colour!r}]"
        if len(rest := part.others):
            code.append("rest = shown.drop(table.index)")
            options["others"] = (rest[s.x], rest[s.y]), f"(rest[{s.x!r}], rest[{s.y!r}])"
        if s.one_to_one:
            options["one_to_one"] = True, "True"
        figure = replace(part.overview("Points and lines", self._labels, code, **options), log="xy")
        pages = [
            replace(figure, label=f"{s.group}: {k}", draw=partial(self._draw_group, k), fit=fit)
            for k, fit in lines.items()
        ]
        # One equation would be taken for that of a group's line.
        return replace(figure, fit=None if pages else self.first, pages=pages)

    def _draw_group(self, label: object, ax: Axes) -> Axes:
        fits = (fit for fit in self.groups[label].values() if isinstance(fit, LineFit))
        return style.axes(overview(fits, ax, one_to_one=self.state.one_to_one), *self._labels)
