"""A user's own labels, limits and scales on a plot that is already drawn."""

import math
import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import Collection, PathCollection, PolyCollection
from matplotlib.dates import DateLocator, date2num
from matplotlib.path import Path
from matplotlib.ticker import LogLocator, NullFormatter

from yorklab._base import Array, number

Limits = tuple[float | str | None, float | str | None]  # a number, a date, or None for automatic


def dress(
    ax: Axes,
    title: str = "",
    xlabel: str = "",
    ylabel: str = "",
    xlim: Limits = (None, None),
    ylim: Limits = (None, None),
    xlog: bool = False,
    ylog: bool = False,
) -> list[str]:
    """The part of `paper` that a dashboard's picture shows too. Returns notes for the user."""
    for label, text in (ax.title, title), (ax.xaxis.label, xlabel), (ax.yaxis.label, ylabel):
        if text:
            label.set(text=text, parse_math=False)
    notes, dots = [], np.empty((0, 2))
    if xlog or ylog:
        for line in ax.lines:  # the points, but not the rings round them
            if line.get_marker() != "None" and line.get_fillstyle() != "none":
                dots = np.concatenate([dots, line.get_xydata()])
        hidden = (dots[:, [xlog, ylog]] <= 0).any(axis=1)
        if count := hidden.sum():
            notes.append(f"Points at or below zero, which a logarithmic axis hides: {count:,}.")
        dots = dots[~hidden] if len(dots) else ax.viewLim.get_points()
    for k, limits, log, values in zip("xy", (xlim, ylim), (xlog, ylog), dots.T, strict=True):
        if log or any(limit is not None for limit in limits):
            notes += _scale(ax, k, limits, values[values > 0] if log else None)
    if xlog or ylog:
        for line in ax.lines:
            if line.get_marker() == "None" and line.get_transform() == ax.transData:
                line.set_data(*_bend(ax, np.asarray(line.get_xydata())).T)
        for shapes in ax.collections:
            outlines = isinstance(shapes, PathCollection | PolyCollection)
            if outlines and shapes.get_transform() == ax.transData:
                bent = [Path(_bend(ax, _corners(path))) for path in shapes.get_paths()]
                Collection.set_paths(shapes, bent)
    return notes


def position(limit: float | str) -> float:
    """A limit as Matplotlib's number."""
    if not isinstance(limit, str):
        return number("a limit", limit)
    if not re.match(r"\d{4}-\d\d-\d\d", limit):
        raise ValueError(f"a limit must be a number, or a date such as 2019-05-31, not {limit!r}")
    return float(date2num(np.datetime64(limit)))


def has_dates(axis: Axis) -> bool:
    return isinstance(axis.get_major_locator(), DateLocator)


def _scale(ax: Axes, k: str, limits: Limits, positive: Array | None) -> list[str]:
    """Set an axis's limits; and make it logarithmic, if given the values that it has to show."""
    axis: Axis = getattr(ax, f"{k}axis")
    ends = np.array(getattr(ax, f"get_{k}lim")())
    low, high = (math.nan if limit is None else position(limit) for limit in limits)
    if any(isinstance(limit, str) != has_dates(axis) for limit in limits if limit is not None):
        return [f"The limits of {k} must be {'dates' if has_dates(axis) else 'numbers'}."]
    if low == high:
        return [f"The limits of {k} must differ."]
    if positive is not None:
        if not positive.size:
            return [f"No point is above zero, so {k} cannot be logarithmic."]
        room = max((positive.max() / positive.min()) ** 0.06, 1.001)
        ends = np.array([positive.min() / room, positive.max() * room])
        low, high = (limit if limit > 0 else math.nan for limit in (low, high))
        if axis.get_scale() != "log":
            ax.set(**{f"{k}lim": ends, f"{k}scale": "log"})
    scale = axis.get_transform()
    (start, end), wanted = scale.transform(ends), np.array([low, high])
    given = scale.transform(np.nan_to_num(wanted, nan=1))
    if np.isnan(high) and np.isfinite(low) and given[0] >= end:  # one limit, beyond the other end
        ends = scale.inverted().transform(given[0] + np.array([0, end - start]))
    elif np.isnan(low) and np.isfinite(high) and given[1] <= start:
        ends = scale.inverted().transform(given[1] - np.array([end - start, 0]))
    ends = np.where(np.isnan(wanted), ends, wanted)
    getattr(ax, f"set_{k}lim")(ends)
    if positive is not None:
        few = abs(np.log10(ends[1] / ends[0])) < 2.5
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if few else (1,)))
        axis.set_major_formatter(lambda value, _: f"{value:g}")
        axis.set_minor_formatter(NullFormatter())
    return []


def _corners(path: Path) -> Array:
    """Points along a path. A logarithmic axis would move a curve's control points wrongly."""
    if path.codes is None or Path.CURVE4 not in np.asarray(path.codes):
        return np.asarray(path.vertices)
    curves: Any = path.iter_bezier()
    return np.vstack([curve(np.linspace(0, 1, 17)) for curve, _ in curves])


def _bend(ax: Axes, corners: Array) -> Array:
    """A path with enough corners for its straight pieces to curve rightly on logarithmic axes."""
    if len(corners) < 2:
        return corners
    steps = np.arange(len(corners))
    places = [steps.astype(float)]
    for values, axis in zip(corners.T, (ax.xaxis, ax.yaxis), strict=True):
        if axis.get_scale() == "log":
            marks = np.geomspace(*axis.get_view_interval(), 100)
            with np.errstate(all="ignore"):
                share = (marks - values[:-1, None]) / np.diff(values)[:, None]
            places.append((steps[:-1, None] + share)[(share > 0) & (share < 1)])
    along = np.sort(np.concatenate(places))
    return np.column_stack([np.interp(along, steps, values) for values in corners.T])
