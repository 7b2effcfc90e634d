"""The unknowns' errors: their parts, their correlation and what they owe to the anchors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import fdtri

from yorklab._base import Name, quantile, text
from yorklab.clumped import Forecast, Standardization, forecast
from yorklab.clumped.calibrations import Choice, choose
from yorklab.clumped.planning import in_degrees
from yorklab.clumped.result import position
from yorklab.plots.clumped.shared import (
    COLOURS,
    CYCLE,
    UNKNOWN,
    Result,
    add_legend,
    error_bars,
    name_ticks,
    unknowns_of,
)
from yorklab.plots.marks import polygons
from yorklab.plots.style import GUIDE, axes
from yorklab.studies.clumped import SOURCES


def error_budget(
    result: Result,
    *,
    ax: Axes | None = None,
    legend: bool = True,
    calibration: "Choice | None" = None,
) -> Axes:
    """Each unknown's autogenic and standardization errors, and their total in quadrature.

    Parameters
    ----------
    result : Standardization or Forecast
        What to draw.
    ax : Axes, optional
        Where to draw; by default a new figure.
    legend : bool
        Whether to add a legend.
    calibration : str or LineFit, optional
        As for `yorklab.clumped.temperature`, to have the errors in °C. The total then includes
        the calibration's.

    Returns
    -------
    Axes
    """
    unknowns, label = unknowns_of(result), f"Δ{result.mass} (ppm)"
    if calibration is None:
        scale = 1000
    elif result.mass == 47:
        unknowns, label, scale = in_degrees(unknowns, choose(calibration)).fillna(0), "T (°C)", 1
    else:
        raise ValueError(f"the calibrations are for Δ47, but these values are Δ{result.mass}")
    ax = axes(ax, f"Standard error of {label}", "")
    row = np.arange(len(unknowns))
    errors = {source: scale * unknowns[column].to_numpy() for source, column in SOURCES.items()}
    for source, top in zip(errors, (-0.39, -0.13, 0.13), strict=True):
        bars = [
            [(0, y), (se, y), (se, y + 0.26), (0, y + 0.26)]
            for y, se in zip(row + top, errors[source], strict=True)
        ]
        label = "total" if source == "both" else source
        polygons(bars, ax, color=COLOURS[source], label=label)
    name_ticks(ax.yaxis, unknowns.index)
    ax.set(xlim=(0, 1.8 * errors["both"].max() or 1), ylim=(len(row) - 0.5, -0.5))
    add_legend(ax, legend, loc="upper right")
    return ax


def error_components(result: Result, *, ax: Axes | None = None) -> Axes:
    """Standardization against autogenic error (Fig. 2), by analytical session if independent.

    Parameters
    ----------
    result : Standardization or Forecast
        What to draw.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    ax, table = axes(ax, "Autogenic error (ppm)", "Standardization error (ppm)"), _averages(result)
    for style, name, part in _by_sample(table):
        errors = 1000 * part[["SE_autogenic", "SE_standardization"]].to_numpy()
        ax.plot(*errors.T, linestyle="", markersize=5, alpha=0.75, label=name, **style)
    top = 1100 * table[["SE_autogenic", "SE_standardization"]].to_numpy().max()
    ax.plot([0, top], [0, top], ":", color=GUIDE, label="equal")
    ax.set(xlim=(0, top), ylim=(0, top))
    add_legend(ax, loc="lower right")
    return ax


def error_ratios(result: Result, *, ax: Axes | None = None) -> Axes:
    """Histograms of the total error over the autogenic error (Fig. 2).

    Parameters
    ----------
    result : Standardization or Forecast
        What to draw.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    ax, table = axes(ax, "Total error / autogenic error", "Number of averages"), _averages(result)
    table = table.assign(ratio=table["SE"] / table["SE_autogenic"])
    edges = np.linspace(1, 1.05 * table["ratio"].max(), 25)
    for style, name, part in _by_sample(table):
        counts = np.histogram(part["ratio"], edges)[0]
        ax.stairs(counts, edges, color=style["color"], linewidth=1.5, label=name)
    add_legend(ax, loc="upper right")
    return ax


def ellipses(result: Result, first: Name, second: Name, *, ax: Axes | None = None) -> Axes:
    """Joint 95% confidence ellipses of two unknowns: in all, and by source of error (Fig. 3).

    Parameters
    ----------
    result : Standardization or Forecast
        What to draw.
    first, second : name
        Two unknowns.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    unknowns, mass = unknowns_of(result), result.mass
    pair = [position(unknowns.index, name, "unknown") for name in (first, second)]
    if pair[0] == pair[1]:
        raise ValueError("an ellipse needs two different unknowns")
    chosen, cov = unknowns.iloc[pair], result.cov.to_numpy()[np.ix_(pair, pair)]
    ax = axes(ax, *(f"Δ{mass} of {name} (‰)" for name in chosen.index))
    own, centre = np.diag(chosen["SE_autogenic"] ** 2), chosen[f"D{mass}"].to_numpy()
    # Squared radius: χ² if the repeatability is given, 2 F if it is estimated.
    reach = 2 * fdtri(2, chosen["dof"].min(), 0.95) if "dof" in chosen else -2 * np.log(0.05)
    if "dof" in chosen:  # as much wider as the samples' own limits are
        reach *= (chosen["CL95"] / chosen["SE"] / quantile(0.95, chosen["dof"])).max() ** 2
    angle = np.linspace(0, 2 * np.pi, 121)
    for source, part, line in zip(SOURCES, (own, cov - own, cov), ("--", "-", "-"), strict=True):
        variance, turn = np.linalg.eigh(part)
        outline = turn * np.sqrt(reach * variance.clip(0)) @ [np.cos(angle), np.sin(angle)]
        label, width = ("total (95%)", 2.5) if source == "both" else (source, 1.3)
        ax.plot(*(outline + centre[:, None]), line, color=COLOURS[source], lw=width, label=label)
    ax.plot(*centre, "+", color=UNKNOWN)
    ax.update_datalim([centre + [0, 1.4] * np.sqrt(reach * np.diag(cov))])  # room for the legend
    ax.locator_params(nbins=6)
    add_legend(ax, loc="upper center", ncols=3, columnspacing=1, title="Joint 95% limits")
    return ax


def sample_values(
    result: Result, relative_to: Name | None = None, *, ax: Axes | None = None
) -> Axes:
    """The unknowns, or their differences from one of them, with 95% limits (Fig. 6a and b).

    Parameters
    ----------
    result : Standardization or Forecast
        What to draw.
    relative_to : name, optional
        The unknown to subtract from the others.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    unknowns, mass = unknowns_of(result), result.mass
    names, y, gaussian = unknowns.index, unknowns[f"D{mass}"].to_numpy(), quantile(0.95)
    limits, label = unknowns.get("CL95", gaussian * unknowns["SE"]), f"Δ{mass}"
    if relative_to is not None:
        k = position(names, relative_to, "unknown")
        y, label = y - y[k], f"{label} minus that of {names[k]}"
        if isinstance(result, Standardization):
            limits = [result.difference(name, names[k]).cl95 for name in names]
        else:
            others = [result.difference_se(name, names[k]) for name in names.delete(k)]
            limits = gaussian * np.insert(others, k, 0.0)
    ax = axes(ax, "", f"{label} (‰)\nwith 95% limits")
    if relative_to is not None:
        ax.axhline(0, color=GUIDE, linewidth=0.8)
    error_bars(ax, np.arange(len(y)), y, np.asarray(limits), color=CYCLE[0], marker="o")
    name_ticks(ax.xaxis, names, rotation=30, ha="right")
    ax.set_xlim(-0.5, len(y) - 0.5)
    return ax


def anchor_effort(
    result: Forecast,
    first: Name,
    second: Name,
    replicates: Sequence[int] = (2, 4, 8, 16),
    *,
    ax: Axes | None = None,
) -> Axes:
    """Errors of two unknowns and of their difference, by replicates of each anchor (Fig. 6c).

    Parameters
    ----------
    result : Forecast
        The plan.
    first, second : name
        Two unknowns.
    replicates : sequence of int
        The numbers of analyses of each anchor to try.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    ax, plan = axes(ax, "Replicates of each anchor", "Standard error of Δ47 (ppm)"), result.plan
    tables = (plan.table.assign(N=np.where(plan.anchor, n, plan.N)) for n in replicates)
    cases = [forecast(table, result.repeatability) for table in tables]
    difference = [1000 * case.difference_se(first, second) for case in cases]
    for name, colour, line in zip((first, second), CYCLE, ("o-", "s--"), strict=False):
        errors = [1000 * case.samples["SE"][text(name)] for case in cases]
        ax.plot(replicates, errors, line, color=colour, label=text(name))
    ax.plot(replicates, difference, "^-", color=UNKNOWN, label="their difference")
    ax.set(ylim=(0, None), xticks=replicates)
    add_legend(ax, loc="lower left")
    return ax


def _averages(result: Result) -> pd.DataFrame:
    unknowns = unknowns_of(result)
    if isinstance(result, Standardization) and result.method == "independent":
        return result.averages
    return unknowns


def _by_sample(table: pd.DataFrame) -> list[tuple[dict[str, Any], str, pd.DataFrame]]:
    """A style, a name and the rows of each sample; all as one if there are too many to tell."""
    parts = table.groupby(level="Sample", sort=False)
    named = parts if parts.ngroups <= len(CYCLE) else [("unknowns", table)]
    return [
        ({"color": CYCLE[k], "marker": "os^Dv<>"[k]}, str(name), part)
        for k, (name, part) in enumerate(named)
    ]
