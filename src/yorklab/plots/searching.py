"""How York's fit finds its line, and what its limits promise."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from yorklab._base import one_of
from yorklab.lines import trial
from yorklab.lines.limits import interval
from yorklab.lines.result import LineFit
from yorklab.lines.types import Limits
from yorklab.plots import marks, style

if TYPE_CHECKING:
    import pandas as pd

YOURS, HOLD, MISS = "#6A3D9A", "#9DB8CC", "#D55E00"
LIMITS: dict[Limits, str] = {"normal": "±1.96 standard errors", "score": "Score limits"}


def adjustment(
    fit: LineFit,
    intercept: float,
    slope: float,
    ax: Axes | None = None,
    *,
    others: Iterable[LineFit] = (),
) -> Axes:
    """A line of your own, with each point joined to its most likely place on it.

    Parameters
    ----------
    fit : LineFit
        York's fit with stated errors, and no further options. It gives the points.
    intercept, slope : float
        The line.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    others : iterable of LineFit
        Fits whose lines are drawn too.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    z, x, y = trial.against_line(fit, intercept, slope)
    ax = marks.ellipses(fit, style.axes(ax, *fit.names))
    joins = np.stack([np.column_stack([fit.x, fit.y]), np.column_stack([x, y])], axis=1)
    ax.add_collection(LineCollection(list(joins), colors=YOURS, linewidths=1))
    label = f"Your line, χ² = {z @ z:,.1f}"
    ax.axline((x.mean(), y.mean()), slope=slope, color=YOURS, linewidth=2.2, label=label)
    for other in others:
        marks.trace(other, ax)
    marks.points(x, y, ax, YOURS, markersize=3.5)
    return marks.points(fit.x, fit.y, ax)


def chi2_curve(
    fit: LineFit, ax: Axes | None = None, *, line: tuple[float, float] | None = None
) -> Axes:
    """χ² against the slope, at each slope's best intercept, with the minimum and the 95% limits.

    Parameters
    ----------
    fit : LineFit
        York's fit with stated errors, and no further options.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    line : (float, float), optional
        The intercept and slope of a line of your own, to be marked.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    (low,), (high,) = interval(trial.plain(fit))
    ax = style.axes(ax, "slope", "χ²")
    slope, chi2, colour = fit.slope, fit.chi2, style.COLOURS["york"]
    if line:
        slope, chi2 = line[1], np.sum(trial.against_line(fit, *line)[0] ** 2)
        ax.plot(slope, chi2, "D", color=YOURS, markersize=8, zorder=3, label="Your line")
    # A wide look finds where the curve is low enough to matter, second minima included.
    top, reach = max(1.2 * chi2, fit.chi2 + 25), 3 * np.std(fit.y) / np.std(fit.x)
    wide = fit.slope + np.linspace(-1, 1, 61) * reach
    near = [slope, *wide[trial.chi2_by_slope(fit, wide)[0] < top]]
    near += [fit.slope + side * min(5 * fit.slope_se, reach or np.inf) for side in (-1, 1)]
    slopes = np.linspace(min(near), max(near), 150)
    curve = trial.chi2_by_slope(fit, slopes)[0]
    ax.plot(
        slopes, np.where(curve <= top, curve, np.nan), color=style.POINTS, label="Best intercept"
    )
    ax.update_datalim([(slope, 0)])
    if np.isfinite(high - low):
        ends = np.clip([low, high], slopes[0], slopes[-1])
        ax.axvspan(*ends, color=colour, alpha=0.18, linewidth=0, label="95% limits")
    ax.plot(fit.slope, fit.chi2, "o", color=colour, label="Lowest χ²: York's line")
    return ax


def intervals(table: "pd.DataFrame", ax: Axes | None = None, *, limits: Limits = "score") -> Axes:
    """Each repeat's 95% limits of the slope; those that miss the truth stand out.

    Parameters
    ----------
    table : pandas.DataFrame
        From `yorklab.studies.repeats`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    limits : {"score", "normal"}
        Which limits. The axis is the same for both, and cuts off the longest.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    one_of("limits", limits, LIMITS)
    ax, truth = style.axes(ax, "slope", "repeat"), table["truth"].iloc[0]
    reach = 1.6 * (table[["normal_low", "normal_high"]] - truth).abs().max(axis=1).quantile(0.7)
    low, high, slope = (
        table[name].clip(truth - reach, truth + reach).to_numpy()
        for name in (f"{limits}_low", f"{limits}_high", "slope")
    )
    holds, repeat = table[f"{limits}_holds"].to_numpy(), np.arange(1.0, len(table) + 1)
    for rows, colour, width, verb in (holds, HOLD, 1.2, "hold"), (~holds, MISS, 2.2, "miss"):
        label = f"{rows.sum()} {verb} the truth"
        ax.hlines(repeat[rows], low[rows], high[rows], color=colour, linewidth=width, label=label)
    marks.upright(truth, ax, color="black", linewidth=1)
    ax.set_xlim(truth - reach, truth + reach)
    return marks.points(
        np.where(abs(slope - truth) < 0.999 * reach, slope, np.nan), repeat, ax, markersize=2.5
    )
