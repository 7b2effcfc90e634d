"""The line workbench: its state and controls."""

from dataclasses import dataclass
from typing import Any

import ipywidgets as w
import numpy as np

from yorklab import examples, tables
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.data import DataDashboard, Source
from yorklab.dashboards.pages.line import fitting
from yorklab.lines.methods import METHODS
from yorklab.tables.line_roles import line_columns

MODELS = {
    "column": "A column",
    "linear": "Absolute + relative",
    "quadrature": "The same, in quadrature",
    "detection": "Detection limit",
    "none": "Not known",
}


def _when(axis: str, *models: str) -> dict[str, Any]:
    return {"when": lambda state: getattr(state, f"s{axis}_from") in models}


def _model(axis: str) -> Any:
    return c.choice("column", f"Errors in {axis}", MODELS, of_data=True)


def _size(label: str, axis: str, *models: str) -> Any:
    """A slider in the unit of the data; `Line._scale_sliders` gives it its range."""
    return c.slider(0.0, label, 0, 1e30, of_data=True, **_when(axis, *models))


def _relative(axis: str) -> Any:
    return c.slider(5.0, "Relative (%)", 0, 100, **_when(axis, "linear", "quadrature"))


def _alpha(axis: str) -> Any:
    return c.slider(1.0, "α", 0.05, 2, **_when(axis, "detection"))


def _modelled(state: Any) -> bool:
    return bool({state.sx_from, state.sy_from} - {"column", "none"})


@dataclass(frozen=True)
class State:
    x: str = c.column("EC", "x")
    y: str = c.column("OC", "y")
    sx_from: str = _model("x")
    sx: str = c.column("EC_err", "Column", **_when("x", "column"))
    sx_kind: str = c.sigma_kind(**_when("x", "column"))
    sx_absolute: float = _size("Absolute (unit of x)", "x", "linear", "quadrature")
    sx_relative: float = _relative("x")
    sx_lod: float = _size("LOD (unit of x)", "x", "detection")
    sx_alpha: float = _alpha("x")
    sy_from: str = _model("y")
    sy: str = c.column("OC_err", "Column", **_when("y", "column"))
    sy_kind: str = c.sigma_kind(**_when("y", "column"))
    sy_absolute: float = _size("Absolute (unit of y)", "y", "linear", "quadrature")
    sy_relative: float = _relative("y")
    sy_lod: float = _size("LOD (unit of y)", "y", "detection")
    sy_alpha: float = _alpha("y")
    r: str = c.column("", "Error correlation")
    model_sigma: str = c.choice(
        "1σ",
        "The sliders give",
        {"1σ": "1σ", "2σ": "2σ"},
        when=lambda s: bool({s.sx_from, s.sy_from} & {"linear", "quadrature"}),
    )
    weights_at: str = c.choice(
        "measured",
        "Model taken at",
        {"measured": "Measured values", "fitted": "Fitted values"},
        when=_modelled,
    )

    methods: tuple[str, ...] = c.several(
        ("york", "ols"), "Methods", {k: m.label for k, m in METHODS.items()}
    )
    excess: str = c.choice(
        "ignore",
        "Excess scatter",
        {"ignore": "Leave it out", "scale": "Scale by √MSWD", "fit": "Fit it, in y"},
    )
    origin: bool = c.flag(False, "Through the origin")
    one_to_one: bool = c.flag(False, "Show and test the 1:1 line")
    check: bool = c.flag(False, "Monte Carlo check")  # set by a button

    masked: str = c.text("", "Masked rows", "click points, or 3, 10-12", of_data=True)
    percentile: float = c.slider(100.0, "OC/EC percentile", 0.5, 100, of_data=True)
    filter: str = c.column("", "Keep rows where", "any")
    operator: str = c.choice(
        "=", "is", {op: op for op in tables.OPERATORS}, when=lambda s: s.filter, of_data=True
    )
    operand: str = c.text(
        "", "this value", "a number, date or text", when=lambda s: s.filter, of_data=True
    )
    group: str = c.column("", "Fit each group of", "any")
    colour: str = c.column("", "Colour by", "any", when=lambda s: not s.group)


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

    def implied(self, changes: Any) -> dict[str, Any]:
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

    def _scale_sliders(self, state: Any) -> None:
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
        shown = self.result.shown
        x, y = shown[self.result.state.x], shown[self.result.state.y]
        hit = self.canvas.hit("points", x, y, start, end)
        masked = fitting.parse_rows(self.state.masked, len(self.source.table))
        rows = shown.index[hit]
        masked[rows - 1] = not masked[rows - 1].all()
        self.update(masked=fitting.write_rows(masked))


def _uncertainties(source: Source, x: str, y: str) -> dict[str, str]:
    found = line_columns(source.table, {"x": x, "y": y})
    settings = {name: found.get(name, "") for name in ("sx", "sy", "r")}
    for sigma in "sx", "sy":
        settings[f"{sigma}_from"] = "column" if sigma in found else "none"
        settings[f"{sigma}_kind"] = found.get(f"{sigma}_kind", "1σ")
    return settings
