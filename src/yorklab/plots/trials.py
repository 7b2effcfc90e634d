"""Plots of Monte Carlo studies."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yorklab._base import Array, one_of
from yorklab.mixing.labels import Labels, Pair
from yorklab.plots import fits, marks, style
from yorklab.studies import designs, mixing_lines
from yorklab.studies.runner import block_rng
from yorklab.studies.study import Study


def _retrieved(study: Study, quantity: str | None) -> tuple[dict[str, Array], float, str]:
    """Each method's values, the truth, and an axis label."""
    scenario: Any = study.scenario
    if isinstance(scenario, mixing_lines.Mixing):
        column, truth = 0, scenario.source
        label = scenario.labels.of_delta("retrieved source signature")
    else:
        label = quantity or "slope"
        one_of("quantity", label, ("slope", "intercept"))
        if not isinstance(scenario, designs.Design):  # a check of one fit
            values = study.trials[label].to_numpy()
            return {scenario.fit.method: values}, getattr(scenario.fit, label), label
        column, truth = scenario.columns.index(label), getattr(scenario, label)
    return dict(zip(scenario.methods, study.outcomes[:, :, column].T, strict=True)), truth, label


def _outline(ordered: Array, low: float, high: float) -> tuple[Array, Array]:
    """A histogram of sorted values, as a curve that rises from zero to one and falls again."""
    edges = np.linspace(low, high, min(max(int(len(ordered) ** 0.4), 4), 60) + 1)
    below = ordered.searchsorted(edges)
    below[-1] = ordered.searchsorted(high, "right")  # the last bin holds both its edges
    counts, middles = below[1:] - below[:-1], (edges[1:] + edges[:-1]) / 2
    return np.array([low, *middles, high]), np.array([0, *counts / counts.max(), 0])


def distributions(
    study: Study,
    quantity: Literal["slope", "intercept"] | None = None,
    ax: Axes | None = None,
    *,
    legend: bool = True,
) -> Axes:
    """What each method retrieved, beside the truth. Each curve is scaled to its own peak.

    Parameters
    ----------
    study : Study
        Any study of lines.
    quantity : {"slope", "intercept"}, optional
        By default the slope. A mixing study always shows the source signature.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    legend : bool
        Whether to add one.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    samples, truth, label = _retrieved(study, quantity)
    ax = style.axes(ax, label, "")
    for method, values in samples.items():
        values = np.sort(values[np.isfinite(values)])
        if len(values) < 2:
            continue
        # Each curve has its own bins, and leaves out the far tails that steep lines produce.
        low, middle, high = values[(np.array([0.1, 0.5, 0.9]) * len(values)).astype(int)]
        span = max(values[0], 2.8 * low - 1.8 * middle), min(values[-1], 2.8 * high - 1.8 * middle)
        if not span[1] - span[0] > 1e-12 * abs(middle):
            ax.plot([middle, middle], [0, 1], **style.pen(method))
            continue
        ax.plot(*_outline(values, *span), **style.pen(method))
    marks.upright(truth, ax, color="black", linewidth=1, label="truth")
    ax.set_ylim(0, 1.12)
    ax.set_yticks([])
    return style.legend(ax, legend)


def trial(study: Study, ax: Axes | None = None, *, legend: bool = True) -> Axes:
    """One data set simulated from the study's seed, with each method's line.

    Parameters
    ----------
    study : Study
        From `yorklab.studies.mixing`, `design`, `weighting` or `two_instruments`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    legend : bool
        Whether to add one.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    scenario = study.scenario
    if isinstance(scenario, mixing_lines.Mixing):
        return fits.lines(scenario.fits(study.seed), ax, legend=legend)
    if not isinstance(scenario, designs.Design):
        raise ValueError("study must simulate whole data sets, as mixing and design do")
    x, y = scenario.draw(block_rng(study.seed, 0, study.generator), 1)
    ax = marks.points(x[0], y[0], style.axes(ax, "x", "y"), style.MUTED)
    near_zero = 0 < x.min() < np.ptp(x)  # then the intercepts are worth showing
    ends = np.array([0 if near_zero else x.min(), x.max()])
    for method, solved in zip(scenario.methods, scenario.solve(x, y), strict=True):
        ax.plot(ends, solved.line.at(ends), **style.pen(method))
    return style.legend(ax, legend)


def bias_against_range(
    table: pd.DataFrame, ax: Axes | None = None, *, legend: bool = True, units: Pair | None = None
) -> Axes:
    """Bias ± 2 standard errors against Δc. If δ is in ‰, the negligible ±0.1 ‰ is shaded.

    Parameters
    ----------
    table : pandas.DataFrame
        A `yorklab.studies.sweep` of `mixing` over `dc`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    legend : bool
        Whether to add one.
    units : (str, str), optional
        Of c and of δ, such as ("ppb", "‰"); by default those of the studies.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    labels = Labels.of_table(table.attrs).but(None, units)
    ax = style.axes(ax, labels.of_c("Δc"), labels.of_delta("bias"))
    methods, dc, bias, se = (table[k].to_numpy() for k in ("method", "dc", "bias", "bias_se"))
    for method in dict.fromkeys(methods):
        rows = methods == method
        x, y, half = dc[rows], bias[rows], 2 * se[rows]
        bars = np.repeat(x, 3), np.column_stack([y - half, y + half, y * np.nan]).ravel()
        ax.plot(*bars, color=style.COLOURS[method], linewidth=1)
        ax.plot(x, y, marker="o", markersize=3, **style.pen(method))
    style.bias_scales(ax, labels.delta_unit)
    return style.legend(ax, legend)


def sweep(table: pd.DataFrame, x: str, y: str, ax: Axes | None = None) -> Axes:
    """One column of a tidy table against another, with a curve for each method.

    Parameters
    ----------
    table : pandas.DataFrame
        From `yorklab.studies.sweep`.
    x, y : str
        The names of the two columns.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    ax = style.axes(ax, x, y)
    for method, rows in table.groupby("method", sort=False):
        rows = rows.sort_values(x)
        ax.plot(rows[x], rows[y], marker="o", markersize=3, **style.pen(method))
    return style.legend(ax)
