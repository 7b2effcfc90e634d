"""What the plots of fits are made of: points, error ellipses, and a line with its band."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from yorklab._base import Array
from yorklab.lines import limits
from yorklab.lines.result import LineFit
from yorklab.plots import style

MAX_ELLIPSES = 300  # more would only blur the points
BAND_POINTS = 25
# The unit circle as four Bézier curves, each within 0.03% of its quarter. A linear map of the
# control points maps the curves, so an ellipse stays smooth at any size.
_QUARTER = np.array([1 + 0.5523j, 0.5523 + 1j, 1j])
_CIRCLE = np.r_[1, _QUARTER, 1j * _QUARTER, -_QUARTER, -1j * _QUARTER]
_CURVES = [Path.MOVETO, *[Path.CURVE4] * 12]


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


def upright(x: float, ax: Axes, **look: Any) -> None:
    """As `axvline`, which a dashboard would have to make anew for each picture."""
    ax.plot([x, x], [0, 1], transform=ax.get_xaxis_transform(), **look)


def polygons(shapes: Iterable[Any], ax: Axes, **look: Any) -> None:
    """Filled shapes of one colour, each a list of corners, in half a `PolyCollection`'s time."""
    closed = [Path([*corners, corners[0]], closed=True) for corners in shapes]
    ax.add_patch(PathPatch(Path.make_compound_path(*closed), linewidth=0, **look))


def has_ellipses(fit: LineFit) -> bool:
    return fit.errors is not None and fit.n <= MAX_ELLIPSES


def ellipses(fit: LineFit, ax: Axes) -> Axes:
    """Each point's 1σ error ellipse, if errors were stated. A zero σ leaves an error bar."""
    if has_ellipses(fit):
        sx, sy, r = (a[:, None] for a in fit.errors or ())
        dx, dy = sx * _CIRCLE.real, sy * (r * _CIRCLE.real + np.sqrt(1 - r**2) * _CIRCLE.imag)
        outlines = np.stack([fit.x[:, None] + dx, fit.y[:, None] + dy], axis=-1)
        paths = [Path(outline, _CURVES) for outline in outlines]
        fill, edge = ("#00000010", "#00000050") if fit.n <= 40 else ("none", "#00000028")
        shapes = PathCollection(paths, facecolors=fill, edgecolors=edge, lw=0.6)
        ax.add_collection(shapes, autolim=False)
        centres, reach = np.column_stack([fit.x, fit.y]), np.hstack(np.broadcast_arrays(sx, sy))
        ax.update_datalim(np.vstack([centres - reach, centres + reach]))
    return ax


def trace(
    fit: LineFit, ax: Axes, *, band: bool = False, to_zero: bool = False, **options: Any
) -> Axes:
    """The line over the range of its points, or on to x = 0, with its 95% band if wanted.

    The points that a spine fit weighs down are ringed. An empty `label` keeps all off the legend.
    """
    margin = 0.03 * np.ptp(fit.x)
    x = np.linspace(fit.x.min() - margin, fit.x.max() + margin, BAND_POINTS)
    if to_zero:  # the band is all but straight so far from the points
        x = np.union1d(x, np.linspace(0, np.clip(0, x[0], x[-1]), 6))
    look: dict[str, Any] = style.pen(fit.method) | options
    named = bool(look["label"])
    if band and np.isfinite(fit.slope_se):
        remark = _band(fit, x, ax, look["color"])
        if named:
            look["label"] += remark
    ax.plot(x[[0, -1]], fit.predict(x[[0, -1]]), **look)
    if fit.solution.recipe.traits.resistant and (down := fit.outliers).any():
        ring = {"fillstyle": "none", "markeredgewidth": 0.9, "markersize": 9 if fit.n <= 200 else 5}
        label = "weighed down" if named else ""
        points(fit.x[down], fit.y[down], ax, look["color"], among=fit.n, label=label, **ring)
    return ax


def _band_limits(fit: LineFit, x: Array) -> tuple[Array, Array]:
    """Each x costs several fits. Where those are slow, find five and interpolate in units of σ."""
    line = fit.line
    if (fit.n <= 1000 and fit.solution.cov is None) or not line.height_variance > 0:
        return limits.interval(fit.solution, x)
    bend = np.sqrt(line.height_variance) / line.slope_se
    knots = np.sort(np.r_[x[[0, -1]], line.pivot + bend * np.array([-1, 0, 1])])

    def lean(at: Array) -> Array:
        """On each side of a hyperbolic band, (width/σ)² is linear in this."""
        return (at - line.pivot) * abs(at - line.pivot) / line.variance_at(at)

    squares = (limits.interval(fit.solution, knots) - line.at(knots)) ** 2 / line.variance_at(knots)
    below, above = (
        np.sqrt(line.variance_at(x) * np.interp(lean(x), lean(knots), side)) for side in squares
    )
    return line.at(x) - below, line.at(x) + above


def _band(fit: LineFit, x: Array, ax: Axes, colour: str) -> str:
    """Shade the band where it has limits, and say for the legend how it went."""
    low, high = _band_limits(fit, x)
    limited = np.isfinite(low) & np.isfinite(high)
    runs = np.split(np.arange(len(x)), np.flatnonzero(np.diff(limited)) + 1)
    shapes = [
        np.column_stack([np.r_[x[k], x[k[::-1]]], np.r_[low[k], high[k[::-1]]]])
        for k in runs
        if limited[k[0]]
    ]
    ax.add_collection(PolyCollection(shapes, color=colour, alpha=0.18, lw=0), autolim=False)
    shown = np.r_[fit.y, fit.predict(x[[0, -1]])]
    room = np.ptp(shown) / 2  # a wider band runs off the plot rather than squeeze the points
    for shape in shapes:
        ax.update_datalim(shape.clip([-np.inf, shown.min() - room], [np.inf, shown.max() + room]))
    if limited.all():
        return ", with 95% band"
    return ", with 95% band where there are limits" if shapes else "; too uncertain for a 95% band"
