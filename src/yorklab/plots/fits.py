"""Plots of fitted lines."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from yorklab._base import Array
from yorklab.lines.methods import LABELS
from yorklab.lines.result import LineFit
from yorklab.plots import style

if TYPE_CHECKING:
    from yorklab.tracer import TracerFit

MAX_ELLIPSES = 300  # more would only blur the points


def points(x: Array, y: Array, ax: Axes, colour: str = style.POINTS, **options: Any) -> Axes:
    """Dots that shrink and fade as they get many, and stay cheap to draw and to save."""
    n = options.pop("among", len(x))
    size, alpha = (4.5, 1.0) if n <= 200 else (3, 0.6) if n <= 2000 else (1.8, 0.4)
    look: dict[str, Any] = {
        "markersize": size,
        "alpha": alpha,
        "markeredgewidth": 0,
        "color": colour,
    }
    look |= {"marker": "o" if n <= 20000 else "s", "linestyle": "", "rasterized": n > 5000}
    ax.plot(x, y, **look | options)
    return ax


def ellipses(fit: LineFit, ax: Axes) -> Axes:
    """Each point's 1σ error ellipse, if errors were stated. A zero σ leaves an error bar."""
    errors = fit.errors
    if errors is not None and fit.n <= MAX_ELLIPSES:
        sx, sy, r = (a[:, None] for a in errors)
        turn = np.linspace(0, 2 * np.pi, 25)
        dx, dy = sx * np.cos(turn), sy * (r * np.cos(turn) + np.sqrt(1 - r**2) * np.sin(turn))
        outlines: Any = np.stack([fit.x[:, None] + dx, fit.y[:, None] + dy], axis=-1)
        fill, edge = ("#00000010", "#00000050") if fit.n <= 40 else ("none", "#00000028")
        ax.add_collection(PolyCollection(outlines, facecolors=fill, edgecolors=edge, lw=0.6))
    return ax


def trace(fit: LineFit, ax: Axes, *, band: bool = False, **options: Any) -> Axes:
    """The line over the range of its points, with its 95% confidence band if wanted."""
    margin = 0.03 * np.ptp(fit.x)
    x = np.linspace(fit.x.min() - margin, fit.x.max() + margin, 40)
    look: dict[str, Any] = style.pen(fit.method) | {"label": LABELS[fit.method]} | options
    if band and np.isfinite(fit.slope_se):
        ax.fill_between(x, *fit.band(x), color=look["color"], alpha=0.18, linewidth=0)
    ax.plot(x[[0, -1]], fit.predict(x[[0, -1]]), **look)
    return ax


def line(fit: LineFit, ax: Axes | None = None, *, residuals: bool = False) -> Axes:
    """Points, their 1σ ellipses, the line and its 95% band.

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
    ax = style.axes(ax, *fit.names)
    ellipses(fit, ax)
    points(fit.x, fit.y, ax)
    trace(fit, ax, band=True, label=f"{LABELS[fit.method]}, with 95% band")
    ax.locator_params(axis="x", nbins=6)
    if residuals:
        weighted_residuals(fit, ax.inset_axes((0, -0.36, 1, 0.3), sharex=ax))
        ax.set_xlabel("")
        ax.tick_params(labelbottom=False)
    return style.legend(ax)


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
    first, *others = fits
    ax = style.axes(ax, *first.names)
    ellipses(first, ax)
    points(first.x, first.y, ax)
    for fit in (first, *others):
        trace(fit, ax)
    return style.legend(ax, legend)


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
    ax.axhspan(-1.96, 1.96, color=style.SHADE, linewidth=0)
    ax.update_datalim([(fit.x[0], -2.6), (fit.x[0], 2.6)])
    ax.axhline(0, color=style.COLOURS[fit.method], linewidth=1)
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
