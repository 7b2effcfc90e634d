"""How the Δ47 dashboard shows a standardization."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from yorklab._base import listing, text
from yorklab._display import plus_minus
from yorklab.clumped import Standardization, Temperatures
from yorklab.dashboards.frame import View, markup
from yorklab.dashboards.frame.controls import pair
from yorklab.dashboards.pages.clumped import methods, pictures
from yorklab.dashboards.pages.clumped.rows import Rows
from yorklab.dashboards.pages.clumped.state import State

MAX_COLUMNS = 30
DEGREES = {
    "D47": "Δ47 (‰)",
    "T": "T (°C)",
    "SE": "SE",
    "SE_measurement": "measurement",
    "SE_calibration": "calibration",
    "low": "95% from",
    "high": "to",
}


def _cell(value: object, spec: str) -> object:
    return markup.number(value, "z" + spec) if isinstance(value, float) else value


def _html(table: pd.DataFrame, spec: str, specs: dict[str, str]) -> str:
    shown = table.iloc[: markup.MAX_ROWS, :MAX_COLUMNS]
    formats = [specs.get(name, spec) for name in shown]
    rows = [[text(label), *map(_cell, row, formats)] for label, *row in shown.itertuples()]
    cut = f"The first {MAX_COLUMNS} of {table.shape[1]:,} columns; the download has all."
    html = markup.table([text(table.index.names), *shown], rows, len(table))
    return html + markup.notes([cut] * (table.shape[1] > MAX_COLUMNS))


@dataclass(frozen=True, eq=False)
class Standardized:
    state: State
    rows: Rows
    out: Standardization
    temps: Temperatures | None
    comparison: pd.DataFrame | None
    facts: list[str]
    notes: list[str]
    script: str

    @property
    def sessions(self) -> list[str]:
        return [text(name) for name in self.out.sessions.index]

    @property
    def session(self) -> str:
        """The one asked for, or else the first in which a check found something."""
        found = [self.out.design.session[finding.rows[0]] for finding in self.out.findings]
        usual = self.sessions[min(found, default=0)]
        return self.state.session if self.state.session in self.sessions else usual

    @property
    def pair(self) -> list[str]:
        return pair(list(self.out.cov.index), self.state.first, self.state.second)

    @property
    def picture(self) -> str:
        """The one asked for, or the residuals where there is nothing to draw it from."""
        possible = {
            "field": bool(self.pair),
            "ellipses": len(self.pair) == 2,
            "methods": self.comparison is not None,
            "temperatures": self.temps is not None and self.temps.samples["T"].notna().any(),
        }
        return self.state.picture if possible.get(self.state.picture) else "residuals"

    def code(self) -> str:
        return self.script

    def methods(self) -> str:
        return methods.describe(self)

    def view(self) -> View:
        notes, picture = list(self.notes), self.picture
        if not self.pair:
            notes.append("Every sample is an anchor. Take one off the list to get its value.")
        elif self.state.picture == "ellipses" and picture != "ellipses":
            notes.append("Confidence ellipses need two unknowns.")
        elif self.temps is None and "temperatures" in (self.state.picture, self.state.table):
            notes.append("Temperatures need Δ47, and a calibration under Method.")
        html = markup.notes(notes, "warning") + self._table() + markup.notes(self.facts)
        plots, panels = pictures.figures(self), pictures.PANELS[picture]
        draw = partial(pictures.draw, plots)
        sentence = self._sentence()
        if self.out.findings:
            sentence += " See the note on what a check found."
        points, paper = pictures.points(self), pictures.for_paper(self, plots)
        return View(sentence, panels, paper, points, draw, html)

    def _sentence(self) -> str:
        out, D = self.out, f"D{self.out.mass}"
        anchors = listing(out.samples.index[out.samples["anchor"]], 7)
        words = f"Against {anchors}, one analysis repeats to ±{1000 * out.repeatability:.1f} ppm."
        if self.picture == "ellipses":
            gap = out.difference(*self.pair)
            verdict = "differ" if abs(gap.value) > gap.cl95 else "cannot be told apart"
            return (
                f"{words} {gap.label} is {plus_minus(gap.value, gap.se)} ‰, so at 95% confidence "
                f"the two {verdict}."
            )
        if self.comparison is not None:
            table = self.comparison
            ratio = (table["SE_pooled"] / table["SE_independent"]).median()
            return (
                f"The methods' values differ by at most {1000 * table['shift'].abs().max():.1f} "
                f"ppm. Pooled errors are typically {ratio:.2f} times the independent ones."
            )
        if self.picture == "temperatures" and self.temps is not None:
            return self._in_degrees(self.temps.samples)
        if self.pair:
            row = out.samples.loc[self.pair[0]]
            words += (
                f" {self.pair[0]} has Δ{out.mass} = {plus_minus(row[D], row['SE'])} ‰; "
                f"{(row['SE_standardization'] / row['SE']) ** 2:.0%} of that variance comes from "
                "the standardization."
            )
        return words

    def _in_degrees(self, table: pd.DataFrame) -> str:
        name = self.pair[0] if table["T"].notna()[self.pair[0]] else table["T"].idxmin()
        row = table.loc[name]
        shared = f" The calibration's part, ±{row['SE_calibration']:.1f} °C, does not average away."
        limits = f"with 95% limits of {row['low']:z.1f} to {row['high']:z.1f} °C."
        said = f"{name} gives {plus_minus(row['T'], row['SE'])} °C, {limits}"
        return said + shared * pd.notna(row["SE_calibration"])

    def _table(self) -> str:
        out, which, mass = self.out, self.state.table, self.out.mass
        if which == "cov":
            return _html(out.cov, ".3e", {})
        if which == "temperatures" and self.temps is not None:
            table = self.temps.samples[list(DEGREES)].rename(columns=DEGREES)
            return _html(table, ".1f", {"Δ47 (‰)": ".4f"})
        if which == "sessions":
            return _html(out.sessions, ".4g", {})
        if which == "analyses":
            names = ["Session", "Sample", f"d{mass}", f"D{mass}raw", f"D{mass}", "residual"]
            return _html(out.analyses.set_index("UID")[names], ".4f", {})
        if self.comparison is not None:
            return _html(self.comparison, ".4f", {})
        labels = {
            "N": "N",
            f"D{mass}": f"Δ{mass} (‰)",
            "SE": "SE",
            "SE_autogenic": "autogenic",
            "SE_standardization": "standardization",
            "CL95": "95% limits",
            "SD": "SD",
            "p_Levene": "Levene's p",
        }
        table = out.samples.sort_values("anchor", kind="stable")
        cells = table[list(labels)].astype(object)
        cells.loc[table["anchor"], "SE":"CL95"] = ["anchor", "", "", ""]
        if self.temps is not None:
            T = self.temps.samples
            degrees = pd.Series(map(markup.estimate, T["T"], T["SE"]), T.index)
            cells["T (°C)"] = degrees.reindex(cells.index, fill_value="")
        return _html(cells.rename(columns=labels), ".4f", {"Levene's p": ".3f"})
