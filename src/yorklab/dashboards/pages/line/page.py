"""The line workbench: its controls."""

from typing import Any

import ipywidgets as w
import numpy as np

from yorklab import examples, tables
from yorklab.dashboards.frame.data import DataDashboard
from yorklab.dashboards.frame.rows import parse_rows, write_rows
from yorklab.dashboards.frame.source import Source
from yorklab.dashboards.pages.line import fitting
from yorklab.dashboards.pages.line.state import State


class Line(DataDashboard):
    name, State, compute = "line", State, fitting.compute
    blame = {"method": "sx", "too": "masked"}

    @staticmethod
    def example() -> Source:
        return Source.of(examples.aerosol(), "Simulated aerosol carbon", "yl.examples.aerosol()")

    def guess(self, source: Source) -> dict[str, Any]:
        numbers = source.names("numbers")
        if len(numbers) < 2:
            raise ValueError("it has fewer than two columns of numbers, for x and y")
        found = tables.find_columns(source.table, ["x", "y"])
        x = found.get("x", numbers[0])
        y = found.get("y") or next(name for name in numbers if name != x)
        return {"x": x, "y": y} | _uncertainties(source, x, y)

    def implied(self, changes: dict[str, Any]) -> dict[str, Any]:
        """A new x or y must not keep the old one's uncertainties, nor a new column its kind."""
        implied: dict[str, Any] = {"check": False}
        new = vars(self.state) | changes
        for axis in "xy":
            sigma = f"s{axis}"
            if sigma in changes:
                implied[f"{sigma}_kind"] = tables.sigma_kind(new[sigma], new[axis])
            elif new[axis] != getattr(self.state, axis) and new["x"] and new["y"]:
                found = _uncertainties(self.source, new["x"], new["y"])
                implied |= {key: found[key] for key in (sigma, f"{sigma}_kind", "r")}
                if new[f"{sigma}_from"] in ("column", "none"):
                    implied[f"{sigma}_from"] = found[f"{sigma}_from"]
        return implied

    def arrange(self) -> list[w.Widget]:
        def errors(axis: str) -> w.Widget:
            return self.section(
                "", *(name for name in self.controls if name.startswith(f"s{axis}"))
            )

        self.follow(self._scale_sliders)
        check = self.button("Monte Carlo check of the errors", lambda: self.update(check=True))
        unmask = self.button("Unmask all", lambda: self.update(masked=""))
        pages = {
            "Data": [
                self.data_section("x", "y"),
                errors("x"),
                errors("y"),
                self.section("", "r", "model_sigma", "weights_at"),
            ],
            "Methods": [
                self.section("", "methods"),
                self.section("", "excess", "origin", "one_to_one", check),
            ],
            "Select": [
                self.section("Mask: click a point or drag a box", "masked", unmask),
                self.section("Filter", "filter", "operator", "operand"),
                self.section("Keep the lowest y/x ratios (%)", "percentile"),
                self.section("Groups", "group", "colour"),
            ],
        }
        downloads = [
            self.download("Fits (CSV)", "fits.csv", lambda result: tables.to_csv(result.table())),
            self.download(
                "Points (CSV)", "points.csv", lambda result: tables.to_csv(result.points())
            ),
            self.save_button(),
            *(self.figure_download(kind.upper(), f"fit.{kind}") for kind in ("png", "svg", "pdf")),
        ]
        return [
            w.Tab([w.VBox(page) for page in pages.values()], titles=list(pages)),
            self.row(*downloads),
        ]

    def _scale_sliders(self, state: State) -> None:
        for axis in "xy":
            name = getattr(state, axis)
            size = self.source.table[name].abs().median() if name else np.nan
            for field in f"s{axis}_absolute", f"s{axis}_lod":
                largest = max(size if 0 < size < np.inf else 1, getattr(state, field))
                self.controls[field].max = 10.0 ** np.ceil(np.log10(largest))

    def point(self, start: Any, end: Any) -> None:
        """Switch the mask of the nearest point. A box masks all in it, or unmasks if all were."""
        if self.result is None:
            return
        shown = self.result.rows.shown
        x, y = shown[self.result.state.x], shown[self.result.state.y]
        hit = self.canvas.hit("points", x, y, start, end)
        masked = parse_rows(self.state.masked, len(self.source.table))
        rows = shown.index[hit]
        masked[rows - 1] = not masked[rows - 1].all()
        self.update(masked=write_rows(masked))


def _uncertainties(source: Source, x: str, y: str) -> dict[str, str]:
    found = tables.line_columns(source.table, {"x": x, "y": y})
    settings = {name: found.get(name, "") for name in ("sx", "sy", "r")}
    for sigma in "sx", "sy":
        settings[f"{sigma}_from"] = "column" if sigma in found else "none"
        settings[f"{sigma}_kind"] = found.get(f"{sigma}_kind", "1σ")
    return settings
