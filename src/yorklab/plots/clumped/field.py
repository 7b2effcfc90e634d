"""The standardization error over the plane of (δ47, Δ47)."""

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from yorklab._base import Array, Name, text
from yorklab.clumped import Forecast, Standardization
from yorklab.clumped.geometry import SPAN_CLUMPED, SPAN_DELTA
from yorklab.plots.clumped.shared import (
    ANCHOR,
    CYCLE,
    LETTER,
    LINE,
    MOST_NAMES,
    UNKNOWN,
    Result,
    add_legend,
    name_points,
    ring_suspects,
)
from yorklab.plots.marks import polygons
from yorklab.plots.style import axes


def error_field(
    result: Result, session: Name | None = None, *, ax: Axes | None = None, legend: bool = True
) -> Axes:
    """Contours of the standardization error, with the anchors' polygon (Figs. 1 and 5).

    Parameters
    ----------
    result : Standardization or Forecast
        What to draw.
    session : name, optional
        The analytical session, where the result has several.
    ax : Axes, optional
        Where to draw; by default a new figure.
    legend : bool
        Whether to add a legend.

    Returns
    -------
    Axes
    """
    mass = result.mass
    ax = axes(ax, f"δ{mass} (‰)", f"Δ{mass} (‰)")
    if isinstance(result, Forecast):
        plan = result.plan
        x, y, N, anchor, names = plan.d47, plan.D47, plan.N, plan.anchor, plan.names
        points, where = (x, y, anchor), {}
        corners = np.column_stack([x, y])[anchor & (N > 0)]
    else:
        design, k = result.design, result.session_number(session)
        cells, D = design.cells, result.analyses[f"D{mass}"].to_numpy()
        rows, here = design.session == k, cells.session == k
        x, N, sample = cells.mean(design.delta)[here], cells.count[here], cells.sample[here]
        names, anchor = design.samples[sample], sample >= design.n_unknowns
        y = np.where(anchor, design.nominal[sample], cells.mean(D)[here])
        points, where = (design.delta[rows], D[rows], design.anchor[rows]), {"session": session}
        # Each analysis is a corner, for gases spread along δ47.
        corners = np.column_stack([design.delta, design.nominal[design.sample]])[rows][points[2]]
        ax.set_title(f"Analytical session: {text(design.sessions[k])}", parse_math=False)
    across, up = _around(points[0], 0.12, 0.25), _around(points[1], 0.35, 0.15)
    field = 1000 * result.error_field(across, up[:, None], **where)
    _contours(ax, across, up, field, np.column_stack([x, y]))
    drawn = np.array(points[:2])
    if (used := anchor & (N > 0)).any():
        polygons([_hull(corners)], ax, color=ANCHOR, alpha=0.1)
        centre = np.average([x[used], y[used]], axis=1, weights=N[used])
        ax.plot(*centre, "*", color=CYCLE[0], markersize=11, label="barycentre")
        drawn = np.column_stack([drawn, centre])
    for chosen, mark, colour, label in [
        (points[2], "s", ANCHOR, "anchors"),
        (~points[2], "o", UNKNOWN, "unknowns"),
    ]:
        ax.plot(points[0][chosen], points[1][chosen], mark, color=colour, ms=4.5, label=label)
    if isinstance(result, Standardization):
        ring_suspects(ax, result, np.flatnonzero(rows), *points[:2])
        last = dict(zip(design.sample[rows], points[0], strict=True))  # where its name goes
        x = np.array([last[number] for number in sample])
    ax.set(xlim=across[[0, -1]], ylim=up[[0, -1]])
    name_points(ax, x, y, names, drawn)
    add_legend(
        ax,
        legend,
        loc="lower center",
        ncols=3,
        columnspacing=0.8,
        handlelength=1.2,
        handletextpad=0.4,
    )
    return ax


def _around(values: Array, before: float, after: float) -> Array:
    span = np.ptp(values)
    return np.linspace(values.min() - before * span, values.max() + after * span, 80)


def _contours(ax: Axes, across: Array, up: Array, field: Array, named: Array) -> None:
    """All as one broken line, with a gap in each for its level. `named` are the samples' places."""
    contours = contour_generator(across, up, field, line_type="Separate")
    start, span = (across[0], up[0]), (across[-1] - across[0], up[-1] - up[0])
    paths, gap, named = [], np.full((1, 2), np.nan), (named[:MOST_NAMES] - start) / span
    for level in MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(field.min(), field.max()):
        lines = map(np.asarray, contours.lines(level))
        path = np.vstack([gap, *(part for line in lines for part in (line, gap))])
        u, v = ((path - start) / span).T  # in fractions of the plot
        if (k := _place_for_level(u, v, named)) is not None:
            label = f"{level:g}"
            ax.text(path[k, 0], path[k, 1], label, color=ANCHOR, size=9, ha="center", va="center")
            hidden = (abs(u - u[k]) < LETTER * (len(label) + 0.5) / 2) & (abs(v - v[k]) < LINE / 3)
            path[hidden] = np.nan
        paths.append(path)
    label = "standardization error (ppm)"
    ax.plot(*np.vstack(paths).T, color=ANCHOR, linewidth=0.8, alpha=0.6, zorder=1.5, label=label)


def _place_for_level(u: Array, v: Array, named: Array) -> int | None:
    """On a contour's left, near mid-height, and clear of the frame, the legend and the names."""
    inside = (abs(u - 0.5) < 0.47) & (v > 0.2) & (v < 0.97)
    if not inside.any():
        return None
    across, up = abs(u - named[:, :1]), abs(v - named[:, 1:])
    crowded = ((across < 7 * LETTER) & (up < 1.3 * LINE)).any(axis=0)
    return int(np.where(inside, abs(v - 0.62) + u / 3 + crowded, np.inf).argmin())


def _hull(points: Array) -> Array:
    """The convex hull, as the outermost point in each of many directions."""
    angle = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    outermost = (points / (SPAN_DELTA, SPAN_CLUMPED) @ [np.cos(angle), np.sin(angle)]).argmax(0)
    return points[list(dict.fromkeys(outermost))]
