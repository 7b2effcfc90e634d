"""The Δ47 dashboard's pictures: their panels, the points in them, and their figures for a paper."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab.clumped import Standardization
from yorklab.dashboards.frame import Plot, Points
from yorklab.dashboards.frame.picture.kept_figure import title
from yorklab.dashboards.frame.view import Panels
from yorklab.plots import clumped as plots

if TYPE_CHECKING:
    from yorklab.dashboards.pages.clumped.result import Standardized

PANELS: dict[str, Panels] = {
    "field": {"left": (0, 0, 520, 380), "right": (520, 0, 390, 380, 110, 46, 16, 26)},
    "residuals": {"wide": (0, 0, 910, 380)},
    "ellipses": {"left": (0, 0, 470, 380), "right": (470, 0, 440, 380, 96, 70, 16, 26)},
    "methods": {"wide": (0, 0, 910, 380, 74, 70, 16, 26)},
    "temperatures": {"wide": (0, 0, 910, 380)},
}


def figures(result: "Standardized") -> dict[str, Plot]:
    """By panel."""
    out = {"out": result.out}
    if result.picture == "field":
        fields = {
            k: Plot.of(f"Standardization error, session {k}", plots.error_field, out, k)
            for k in result.sessions
        }
        left = replace(fields.pop(result.session), pages=tuple(fields.values()))
        budget = Plot.of("Errors over all analytical sessions", plots.error_budget, out)
        return {"left": left, "right": budget}
    if result.picture == "ellipses":
        return {
            "left": Plot.of("Two unknowns together", plots.ellipses, out, *result.pair),
            "right": Plot.of("Differences", plots.sample_values, out, result.pair[1]),
        }
    label, name, value = {
        "residuals": ("Analyses about their sample's value", "out", result.out),
        "methods": ("The same data by both methods", "comparison", result.comparison),
        "temperatures": ("The unknowns on the calibration", "temps", result.temps),
    }[result.picture]
    return {"wide": Plot.of(label, getattr(plots, result.picture), {name: value})}


def for_paper(result: "Standardized", figures: dict[str, Plot]) -> dict[str, Plot]:
    """The first page has no title, so its analytical session is written in a corner."""
    if result.picture != "field" or len(result.sessions) == 1:
        return figures
    field, name = figures["left"], result.session
    look: dict[str, Any] = {"xycoords": "axes fraction", "ha": "right", "parse_math": False}

    def draw(ax: Axes) -> Axes:
        field.draw(ax).annotate(name, (0.98, 0.02), **look)
        return ax

    code = f"{field.code}\nax.annotate({name!r}, (0.98, 0.02), **{look})"
    return figures | {"left": replace(field, draw=draw, code=code)}


def draw(figures: dict[str, Plot], axes: dict[str, Axes], legend: bool) -> None:
    for panel, figure in figures.items():
        title(figure.draw(axes[panel]), figure.label)


def checked(out: Standardization) -> pd.DataFrame:
    """The analyses, with what the checks say of each."""
    checks = np.full(len(out.analyses), "", object)
    for finding in out.findings:
        checks[finding.rows] += f", {finding.check}"
    return out.analyses.assign(check=[words[2:] or "passed" for words in checks])


def analyses(result: "Standardized") -> pd.DataFrame:
    """Those in the main panel, in the order of its points."""
    out = result.out
    if result.picture == "field":
        return checked(out)[out.design.session == out.session_number(result.session)]
    return checked(out).iloc[out.design.run_order]


def points(result: "Standardized") -> dict[str, Points]:
    mass, picture = result.out.mass, result.picture
    if picture == "temperatures" and result.temps is not None:
        table = result.temps.samples.round({"D47": 4, "T": 1, "low": 1, "high": 1})
        limits = {"95% from": table["low"], "to": table["high"]}
        about = {"Sample": table.index, "Δ47 (‰)": table["D47"], "T (°C)": table["T"], **limits}
        return {"wide": Points(table["T"], table["D47"], about)}
    if picture == "methods" and (table := result.comparison) is not None:
        about = {"Sample": table.index, **table.iloc[:, 1:].to_dict("series")}
        return {"wide": Points(np.arange(len(table)) - 0.1, np.zeros(len(table)), about)}
    if picture == "ellipses":
        table = result.out.samples.loc[result.out.cov.index]
        gap = table[f"D{mass}"] - table[f"D{mass}"][result.pair[1]]
        about = {"Sample": table.index, f"Δ{mass} (‰)": table[f"D{mass}"], "Difference (‰)": gap}
        return {"right": Points(np.arange(len(table)), gap, about)}
    table = analyses(result)
    about = {
        "Row": table.index,
        **{name: table[name].astype(str) for name in ("UID", "Sample", "Session")},
        f"Δ{mass} (‰)": table[f"D{mass}"].round(4),
        "Residual (ppm)": (1000 * table["residual"]).round(1),
        **({"Checks": table["check"]} if result.out.findings else {}),
    }
    if picture == "field":
        action = "exclude" if result.out.findings else ""
        return {"left": Points(table[f"d{mass}"], table[f"D{mass}"], about, action)}
    return {"wide": Points(np.arange(len(table)) + 1, 1000 * table["residual"], about, "exclude")}
