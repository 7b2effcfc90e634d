"""Checks of a standardization: simulated errors, residuals, and one method against the other."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import ndtr

from yorklab._base import Name, text
from yorklab.clumped import Standardization
from yorklab.clumped.result import position
from yorklab.plots.clumped.shared import (
    ANCHOR,
    COLOURS,
    CYCLE,
    SUSPECT,
    UNKNOWN,
    add_legend,
    error_bars,
    name_ticks,
    ring_suspects,
)
from yorklab.plots.style import GUIDE, axes
from yorklab.studies.clumped import NormalityStudy, PlanStudy


def distribution(
    study: PlanStudy | NormalityStudy,
    sample: Name,
    *,
    cumulative: bool = False,
    ax: Axes | None = None,
    legend: bool = True,
) -> Axes:
    """Monte Carlo values over the predicted Gaussian (Fig. 4).

    Parameters
    ----------
    study : PlanStudy or NormalityStudy
        From `yorklab.studies.clumped_plan` or `clumped_normality`.
    sample : name
        An unknown of the plan, or a row label of the normality study's summary.
    cumulative : bool
        Draw the cumulative distribution, not the density.
    ax : Axes, optional
        Where to draw; by default a new figure.
    legend : bool
        Whether to add a legend.

    Returns
    -------
    Axes
    """
    if isinstance(study, PlanStudy):
        table, trials, mass = study.scenario.forecast.samples, study.values, 47
    else:
        table, trials, mass = study.scenario.gaussian, study.trials(), study.scenario.mass
    k = position(table.index, sample, "unknown")
    ylabel = "Cumulative probability" if cumulative else "Probability density (1/‰)"
    ax = axes(ax, f"Δ{mass} of {text(table.index[k])} (‰)", ylabel)
    centre, se = table[f"D{mass}"].iloc[k], table["SE"].iloc[k]
    values = trials.to_numpy()[:, k]
    values = np.sort(values[~np.isnan(values)])
    z = np.linspace(-4.5, 4.5, 181)
    x = centre + se * z
    below = np.searchsorted(values, x) / max(len(values), 1)
    label = f"{len(values):,} simulated"
    if cumulative:
        ax.plot(x, below, color=CYCLE[1], linewidth=4, label=label)
        gaussian = ndtr(z)
    else:
        density = np.diff(below[::4]) / np.diff(x[::4])
        ax.stairs(density, x[::4], fill=True, color=CYCLE[1], label=label)
        gaussian = np.exp(-(z**2) / 2) / (se * np.sqrt(2 * np.pi))
    ax.plot(x, gaussian, color=UNKNOWN, linewidth=1.3, label="predicted")
    ax.set(xlim=x[[0, -1]], ylim=(0, 1.2 * gaussian.max()))
    add_legend(ax, legend, loc="upper left")
    return ax


def normality(study: NormalityStudy, *, ax: Axes | None = None) -> Axes:
    """The averages' p-values, which follow the diagonal if errors are Gaussian (Fig. 7).

    Parameters
    ----------
    study : NormalityStudy
        From `yorklab.studies.clumped_normality`.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    ax = axes(ax, "Kolmogorov–Smirnov p-value", "Cumulative share of averages")
    for source, colour in COLOURS.items():
        p = np.sort(study.summary(source)["p"].dropna())
        label = f"{source} (p = {study.p_value(source):.2g})"
        share = np.r_[np.linspace(0, 1, len(p) + 1), 1]
        ax.step(np.r_[0, p, 1], share, where="post", color=colour, label=label)
    ax.plot([0, 1], [0, 1], ":", color=GUIDE, label="Gaussian errors")
    add_legend(ax, loc="lower right")
    return ax


def residuals(
    result: Standardization, session: Name | None = None, *, ax: Axes | None = None
) -> Axes:
    """Each analysis less its sample's value, in run order; by default all analytical sessions.

    Parameters
    ----------
    result : Standardization
        What to draw.
    session : name, optional
        One analytical session to keep to.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    ax = axes(ax, "Analysis, in run order", f"Δ{result.mass} residual (ppm)")
    design, order = result.design, result.design.run_order
    if session is not None:
        order = order[design.session[order] == result.session_number(session)]
    x, y = np.arange(1.0, len(order) + 1), 1000 * result.analyses["residual"].to_numpy()[order]
    home, anchor = design.session[order], design.anchor[order]
    band = 2000 * result.sessions["repeatability"].to_numpy()[home]
    starts = np.flatnonzero(np.diff(home, prepend=-1))
    edges = np.r_[starts, len(x)] + 0.5
    style: dict[str, Any] = {"fill": True, "color": "#E8E8E8", "label": "± 2 × repeatability"}
    ax.stairs(band[starts], edges, baseline=-band[starts], **style)
    top = 1.45 * max(np.abs(y).max(), band.max())
    ax.vlines(edges[1:-1], -top, top, color="#BBBBBB", linewidth=0.6)
    size = 4 if len(x) < 500 else 1.5
    ax.plot(x[anchor], y[anchor], "s", color=ANCHOR, markersize=size, label="anchors")
    ax.plot(x[~anchor], y[~anchor], "o", color=UNKNOWN, markersize=size, label="unknowns")
    ring_suspects(ax, result, order, x, y)
    for finding in result.findings:
        if finding.check == "scatter":
            noisy = top * np.isin(order[starts], finding.rows)
            style |= {"color": SUSPECT, "alpha": 0.12, "label": "noisier than the rest"}
            ax.stairs(noisy, edges, baseline=-noisy, **style)
    if len(starts) <= 6:
        for middle, k in zip((edges[1:] + edges[:-1]) / 2, home[starts], strict=True):
            name = text(design.sessions[k])
            ax.text(middle, 0.95 * top, name, ha="center", va="top", size=9, parse_math=False)
    ax.set(xlim=edges[[0, -1]], ylim=(-top, top))
    add_legend(ax, loc="lower center", ncols=5)
    return ax


def methods(comparison: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """The table of `compare_methods`: both methods' values, about the pooled one, ± 1σ.

    Parameters
    ----------
    comparison : DataFrame
        From `yorklab.clumped.compare_methods`.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
    """
    ax, x = axes(ax, "", "Difference from pooled (ppm), ± 1σ"), np.arange(len(comparison))
    for k, (method, y) in enumerate([("pooled", 0.0 * x), ("independent", -comparison["shift"])]):
        se = 1000 * comparison[f"SE_{method}"].to_numpy()
        style = {"color": CYCLE[k], "marker": "os"[k], "label": method}
        error_bars(ax, x + 0.2 * k - 0.1, 1000 * np.asarray(y), se, **style)
    name_ticks(ax.xaxis, comparison.index, rotation=30, ha="right")
    ax.margins(y=0.2)
    ax.set_xlim(-0.5, len(x) - 0.5)
    add_legend(ax, loc="upper left", ncols=2)
    return ax
