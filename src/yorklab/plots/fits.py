"""Plots of fitted lines."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from yorklab._base import Mask
from yorklab._display import plus_minus
from yorklab.lines.result import LineFit
from yorklab.plots import style
from yorklab.plots.marks import ellipses, has_ellipses, points, trace

if TYPE_CHECKING:
    from yorklab.tracer import TracerFit

Parts = dict[str, tuple[str, Mask]]  # key entry → (colour, which rows)


def colours(column: pd.Series, every: bool = False) -> Parts:
    """Six steps of a scale, or the commonest values; with `every`, each value in turn."""
    few = len(style.CATEGORIES)
    if not every and column.dtype.kind in "fiuM" and column.nunique() > few:
        step = pd.qcut(column, 6, labels=False, duplicates="drop").fillna(-1).to_numpy()
        spec = "%Y-%m-%d %H:%M" if column.dtype.kind == "M" else ".4g"
        parts = {
            f"{column[step == k].min():{spec}} to {column[step == k].max():{spec}}": (
                to_hex(colormaps["viridis"](k / 5.5)),
                step == k,
            )
            for k in np.unique(step[step >= 0])
        }
    else:
        codes, values = pd.factorize(column, sort=True)
        counts = np.bincount(codes[codes >= 0])
        common = np.sort(np.argsort(-counts, kind="stable")[: None if every else few])
        pairs = zip(common, cycle(style.CATEGORIES))
        names = [str(value) for value in values]  # as groupby gives them
        parts = {names[k]: (colour, codes == k) for k, colour in pairs}
    rest = ~np.any([np.zeros(len(column), bool), *(rows for _, rows in parts.values())], axis=0)
    return parts | ({"(other or missing)": (style.POINTS, rest)} if rest.any() else {})


def overview(
    fits: Iterable[LineFit],
    ax: Axes | None = None,
    *,
    by: pd.Series | None = None,
    groups: Mapping[Any, LineFit] | None = None,
    others: tuple[ArrayLike, ArrayLike] | None = None,
    one_to_one: bool = False,
    to_zero: str = "",
    band: bool = True,
    legend: bool = True,
) -> Axes:
    """Draw a table's points with several methods' lines, or with a line for each group.

    Parameters
    ----------
    fits : iterable of LineFit
        Fits of the same rows. The first gives the points, the ellipses and the 95% band.
    ax : Axes, optional
        Where to draw; by default a new figure.
    by : Series, optional
        What to colour the points by: a value for each row that the fits were given.
    groups : dict, optional
        The fit of each value of `by`. If there are any, their lines replace those of `fits`.
    others : (x, y), optional
        Points that were left out, drawn as grey crosses.
    one_to_one : bool
        Draw the line y = x, and give both axes the same range.
    to_zero : str
        Carry the lines on to x = 0, and mark the first one's height there under this name, such
        as "intercept" or "source".
    band : bool
        Draw the band, which for many points takes longer than all the rest.
    legend : bool
        Add a legend.

    Returns
    -------
    Axes
    """
    first, *rest = fits
    own_figure = ax is None
    ax = style.axes(ax, *first.names)
    x, y = np.array(others or np.empty((2, 0)), float)
    among = first.n + len(x)
    if len(x):
        points(
            x, y, ax, "#AAAAAA", marker="x", markeredgewidth=0.7, among=among, label="not fitted"
        )
    ellipses(first, ax)
    parts = {} if by is None else colours(by, every=groups is not None)
    for label, (colour, rows) in parts.items():
        mine = rows[first.rows]
        named = label if len(parts) <= len(style.CATEGORIES) + 1 else ""
        points(first.x[mine], first.y[mine], ax, colour, among=among, label=named)
    if not parts:
        points(first.x, first.y, ax, among=among)
    ends = min(ax.dataLim.extents), max(ax.dataLim.extents)  # of the points, on either axis
    for key, fit in (groups or {}).items():
        trace(fit, ax, to_zero=bool(to_zero), color=parts[str(key)][0], label="")
    for fit in () if groups else (first, *rest):
        trace(fit, ax, band=band and fit is first, to_zero=bool(to_zero))
    if to_zero and not groups:
        height = plus_minus(first.intercept, first.intercept_se).replace("-", "−")
        colour, label = style.COLOURS[first.method], f"{to_zero}: {height}"
        ax.plot(0, first.intercept, "D", color=colour, markersize=6, label=label)
    if one_to_one:
        ax.plot(ends, ends, color="black", linewidth=0.8, label=style.ONE_TO_ONE)
        ax.dataLim.intervalx = ax.dataLim.intervaly = ends
        if own_figure:
            ax.set_box_aspect(1)
    if legend and has_ellipses(first):
        ax.plot([], [], "o", color=style.MUTED, fillstyle="none", ms=8, label="1σ errors")
    return style.legend(ax, legend)


def line(fit: LineFit, ax: Axes | None = None, *, residuals: bool = False) -> Axes:
    """Points, their 1σ ellipses, the line and its 95% band.

    The band is that of `LineFit.band`; if the line is too uncertain to have one, the legend says
    so. The points that a spine fit weighs down are ringed.

    Parameters
    ----------
    fit : LineFit
        A result of `yorklab.fit`, or the `line` of another result.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    residuals : bool
        Add a strip of weighted residuals below.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    ax = overview([fit], ax)
    ax.locator_params(axis="x", nbins=6)
    if residuals:
        weighted_residuals(fit, ax.inset_axes((0, -0.36, 1, 0.3), sharex=ax))
        ax.set_xlabel("")
        ax.tick_params(labelbottom=False)
    return ax


def lines(fits: Iterable[LineFit], ax: Axes | None = None, *, legend: bool = True) -> Axes:
    """Several methods' lines over the points of the first.

    Parameters
    ----------
    fits : iterable of LineFit
        Fits of the same points.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    legend : bool
        Whether to add one.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    return overview(fits, ax, band=False, legend=legend)


def weighted_residuals(fit: LineFit, ax: Axes | None = None) -> Axes:
    """Residuals in units of their σ; 95% should lie in the shaded band.

    Parameters
    ----------
    fit : LineFit
        A result of `yorklab.fit`, or the `line` of another result.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    ax = style.axes(ax, fit.names[0], "residual / σ")
    across = ax.get_yaxis_transform()  # axhspan and axhline would rescale the axes, slowly
    ax.add_artist(Rectangle((0, -1.96), 1, 3.92, color=style.SHADE, lw=0, transform=across))
    ax.update_datalim([(fit.x[0], -2.6), (fit.x[0], 2.6)])
    ax.add_artist(Line2D([0, 1], [0, 0], color=style.COLOURS[fit.method], lw=1, transform=across))
    return points(fit.x, fit.weighted_residuals, ax)


def tracer(result: "TracerFit", ax: Axes | None = None) -> Axes:
    """All samples, with the line through those of lowest OC/EC.

    Parameters
    ----------
    result : TracerFit
        From `yorklab.ec_tracer`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    ax = style.axes(ax, "EC", "OC")
    rest = result.samples[~result.samples["primary"]]
    among, colour = len(result.samples), style.COLOURS[result.line.method]
    points(rest["ec"], rest["oc"], ax, style.MUTED, among=among, label="other samples")
    lowest = f"lowest {result.percentile:g}% of OC/EC"
    points(result.line.x, result.line.y, ax, colour, among=among, label=lowest)
    return style.legend(trace(result.line, ax, band=True))
