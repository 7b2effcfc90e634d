"""How the Δ47 dashboard shows a standardization."""

from dataclasses import dataclass
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from yorklab._base import listing, text
from yorklab._display import plus_minus
from yorklab.clumped import Standardization
from yorklab.dashboards.frame import markup
from yorklab.dashboards.frame.board import View
from yorklab.dashboards.frame.canvas import Panels, title
from yorklab.dashboards.frame.controls import pair
from yorklab.dashboards.pages.clumped.state import State
from yorklab.plots import clumped as plots

_PANELS: dict[str, Panels] = {
    "field": {"left": (0, 0, 520, 380), "right": (520, 0, 390, 380, 110, 46, 16, 26)},
    "residuals": {"wide": (0, 0, 910, 380)},
    "ellipses": {"left": (0, 0, 470, 380), "right": (470, 0, 440, 380, 80, 70, 16, 26)},
    "methods": {"wide": (0, 0, 910, 380, 74, 70, 16, 26)},
}
MAX_COLUMNS = 30


def _cell(value: object, spec: str) -> object:
    return markup.number(value, "z" + spec) if isinstance(value, float) else value


def _html(table: pd.DataFrame, spec: str, specs: dict[str, str]) -> str:
    shown = table.iloc[: markup.MAX_ROWS, :MAX_COLUMNS]
    formats = [specs.get(name, spec) for name in shown]
    rows = [[text(label), *map(_cell, row, formats)] for label, *row in shown.itertuples()]
    return markup.table([text(table.index.names), *shown], rows, len(table))


@dataclass(frozen=True, eq=False)
class Standardized:
    state: State
    out: Standardization
    comparison: pd.DataFrame | None
    facts: list[str]
    notes: list[str]
    script: str

    @property
    def sessions(self) -> list[str]:
        return [text(name) for name in self.out.sessions.index]

    @property
    def session(self) -> str:
        return self.state.session if self.state.session in self.sessions else self.sessions[0]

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
        }
        return self.state.picture if possible.get(self.state.picture) else "residuals"

    def code(self) -> str:
        return self.script

    def view(self) -> View:
        notes, picture = list(self.notes), self.picture
        if not self.pair:
            notes.append("Every sample is an anchor. Take one off the list to get its value.")
        elif self.state.picture == "ellipses" and picture != "ellipses":
            notes.append("Confidence ellipses need two unknowns.")
        html = markup.notes(notes, "warning") + self._table() + markup.notes(self.facts)
        pages = [partial(self._draw, name) for name in self.sessions] if picture == "field" else []
        draw, pointable = partial(self._draw, self.session), picture == "residuals"
        return View(self._sentence(), _PANELS[picture], draw, html, 1.0, pointable, pages[1:])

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
        if self.pair:
            row = out.samples.loc[self.pair[0]]
            words += (
                f" {self.pair[0]} has Δ{out.mass} = {plus_minus(row[D], row['SE'])} ‰; "
                f"{(row['SE_standardization'] / row['SE']) ** 2:.0%} of that variance comes from "
                "the standardization."
            )
        return words

    def _table(self) -> str:
        out, which, mass = self.out, self.state.table, self.out.mass
        if which == "cov":
            return _html(out.cov, ".3e", {})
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
        return _html(cells.rename(columns=labels), ".4f", {"Levene's p": ".3f"})

    def _draw(self, session: str, axes: dict[str, Axes], legend: bool) -> None:
        out, picture = self.out, self.picture
        if picture == "field":
            plots.error_field(out, session, ax=axes["left"])
            title(axes["left"], f"Standardization error, session {session}")
            title(plots.error_budget(out, ax=axes["right"]), "Errors over all analytical sessions")
        elif picture == "ellipses":
            title(plots.ellipses(out, *self.pair, ax=axes["left"]), "Two unknowns together")
            title(plots.sample_values(out, self.pair[1], ax=axes["right"]), "Differences")
        elif picture == "methods":
            title(plots.methods(self.comparison, ax=axes["wide"]), "The same data by both methods")
        else:
            hint = "" if legend else "; click one to exclude it"
            title(
                plots.residuals(out, ax=axes["wide"]), f"Analyses about their sample's value{hint}"
            )
