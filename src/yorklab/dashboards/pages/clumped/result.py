"""How the Δ47 dashboard shows a standardization."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from yorklab._base import listing, text
from yorklab._display import plus_minus
from yorklab.clumped import Standardization, Temperatures
from yorklab.clumped.columns import describe
from yorklab.dashboards.frame import View, markup
from yorklab.dashboards.frame.controls import pair
from yorklab.dashboards.pages.clumped import methods, pictures
from yorklab.dashboards.pages.clumped.rows import Rows
from yorklab.dashboards.pages.clumped.state import State
from yorklab.dashboards.pages.clumped.wording import spelt

MAX_COLUMNS = 30
DEGREES = {
    "D47": "Δ47 (‰)",
    "T": "T (°C)",
    "SE": "SE",
    "SE_measurement": "SE from Δ47",
    "SE_calibration": "SE from calibration",
    "low": "95% from",
    "high": "to",
}
WATER = "Water δ18O (‰ VSMOW)"


def _cell(value: object, spec: str) -> object:
    return markup.number(value, "z" + spec) if isinstance(value, float) else value


def _html(table: pd.DataFrame, spec: str, specs: dict[str, str]) -> str:
    shown = table.iloc[: markup.MAX_ROWS, :MAX_COLUMNS]
    formats = [specs.get(name, spec) for name in shown]
    rows = [[text(label), *map(_cell, row, formats)] for label, *row in shown.itertuples()]
    cut = f"The first {MAX_COLUMNS} of {table.shape[1]:,} columns; the download has all."
    html = markup.table([text(table.index.names), *shown], rows, len(table))
    return html + markup.notes([cut]) if table.shape[1] > MAX_COLUMNS else html


def _estimates(values: pd.Series, errors: pd.Series) -> pd.Series:
    return pd.Series(map(markup.estimate, values, errors), values.index)


@dataclass(frozen=True, eq=False)
class Standardized:
    state: State
    rows: Rows
    options: dict[str, Any]  # the exclusions, new names and so on that concern these rows
    out: Standardization
    temps: Temperatures | None
    water: pd.DataFrame | None
    comparison: pd.DataFrame | None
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
        """It prints the sentence's numbers, and then the table on view."""
        results, tables = ["out"], ["result"]
        if self.state.table in ("cov", "sessions", "analyses"):
            tables.append(f"out.{self.state.table}")
        if self.temps is not None:
            results.append("temps")
            tables.append("temps.samples")
        if self.water is not None:
            tables.append("water")
        if self.picture == "ellipses":
            results.append("out.difference({!r}, {!r})".format(*self.pair))
        if self.comparison is not None:
            tables.append("comparison")
            results += [
                '"largest shift, ppm:", 1000 * comparison["shift"].abs().max()',
                '"ratio of errors:", (comparison.SE_pooled / comparison.SE_independent).median()',
            ]
        lines = [f"print({name})" for name in results]
        lines.append(f"for shown in [{', '.join(tables)}]:")
        lines.append('    print(shown.to_string(float_format="{:#.7g}".format))')
        return "\n".join([self.script, *lines])

    def methods(self) -> str:
        return methods.describe(self)

    def view(self) -> View:
        asked = [spelt(finding.note) for finding in self.out.findings if finding.check == "marks"]
        notes, picture = [note for note in self.notes if note not in asked], self.picture
        if not self.pair:
            notes.append("Every sample is an anchor. Take one off the list to get its value.")
        elif self.state.picture == "ellipses" and picture != "ellipses":
            notes.append("Confidence ellipses need two unknowns.")
        elif self.temps is None and "temperatures" in (self.state.picture, self.state.table):
            notes.append("Temperatures need Δ47, and a calibration under Method.")
        html = self._table() + markup.notes(self._facts())
        plots, panels = pictures.figures(self), pictures.PANELS[picture]
        draw = partial(pictures.draw, plots)
        sentence = self._sentence()
        if len(self.out.findings) > len(asked):
            sentence += " A check found something: see the remarks under the picture."
        points, paper = pictures.points(self), pictures.for_paper(self, plots)
        return View(sentence, panels, paper, points, draw, html, remarks=notes)

    def _facts(self) -> list[str]:
        used = f"Used {len(self.out.analyses):,} of {len(self.rows.table):,} analyses."
        facts = [f"{used} Columns: {describe(self.rows.roles.headings)}."]
        if self.temps is None or self.state.water == "none":
            return facts
        if self.water is None:
            return [
                *facts,
                "To get the water's δ18O, the page needs the mineral's δ18O. Choose it as "
                "“δ18O (VPDB)” under Columns, or choose “From δ45, δ46, δ47” under Data.",
            ]
        equation = f"The water's δ18O is by the equation {self.state.water}"
        return [*facts, f"{equation}. Its ± leaves out that equation's unknown error."]

    def _sentence(self) -> str:
        out, D = self.out, f"D{self.out.mass}"
        anchors = listing(out.samples.index[out.samples["anchor"]], 7)
        scatter = f"±{out.repeatability:.4f} ‰"
        words = f"With the anchors {anchors}, repeated analyses scatter by {scatter}."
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
                f"the standardization's part is ±{row['SE_standardization']:.4f}."
            )
        return words

    def _in_degrees(self, table: pd.DataFrame) -> str:
        name = self.pair[0] if table["T"].notna()[self.pair[0]] else table["T"].idxmin()
        row = table.loc[name]
        shared = (
            f" Of that error, ±{row['SE_calibration']:.1f} °C comes from the calibration, and more "
            "analyses would not reduce it."
        )
        limits = f"with 95% limits of {row['low']:z.1f} to {row['high']:z.1f} °C."
        said = f"{name} gives {plus_minus(row['T'], row['SE'])} °C, {limits}"
        return said + shared if pd.notna(row["SE_calibration"]) else said

    def _table(self) -> str:
        out, which, mass = self.out, self.state.table, self.out.mass
        if which == "cov":
            return _html(out.cov, ".3e", {})
        if which == "temperatures" and self.temps is not None:
            table = self.temps.samples[list(DEGREES)].rename(columns=DEGREES)
            if self.water is not None:
                table[WATER] = _estimates(self.water["d18O_VSMOW"], self.water["SE"])
            return _html(table, ".1f", {"Δ47 (‰)": ".4f"})
        if which == "sessions":
            return _html(out.sessions, ".4g", {})
        if which == "analyses":
            names = ["Session", "Sample", f"d{mass}", f"D{mass}raw", f"D{mass}", "residual"]
            return _html(out.analyses.set_index("UID")[names], ".4f", {})
        if self.comparison is not None:
            return _html(self.comparison, ".4f", {})
        return self._samples()

    def _samples(self) -> str:
        """What most users came for stands first, so that a narrow window still shows it."""
        mass = self.out.mass
        labels = {
            "N": "N",
            f"D{mass}": f"Δ{mass} (‰)",
            "SE": "SE",
            "CL95": "95% limits",
            "SE_autogenic": "SE, autogenic",
            "SE_standardization": "SE, standardization",
            "SD": "SD",
            "p_Levene": "Levene's p",
        }
        table = self.out.samples.sort_values("anchor", kind="stable")
        cells = table[list(labels)].astype(object)
        cells.loc[table["anchor"], "SE":"SE_standardization"] = ["anchor", "", "", ""]
        derived = {}
        if self.temps is not None:
            derived["T (°C)"] = _estimates(self.temps.samples["T"], self.temps.samples["SE"])
        if self.water is not None:
            derived[WATER] = _estimates(self.water["d18O_VSMOW"], self.water["SE"])
        for place, (label, column) in enumerate(derived.items(), 4):
            cells.insert(place, label, column.reindex(cells.index, fill_value=""))
        return _html(cells.rename(columns=labels), ".4f", {"Levene's p": ".3f"})
