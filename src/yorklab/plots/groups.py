"""Plots of the source signatures of many nights or groups."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from yorklab._base import Array, Codes, text
from yorklab.lines.methods import LABELS
from yorklab.lines.types import Method
from yorklab.mixing import Labels
from yorklab.plots import style
from yorklab.plots.marks import points

MOST_NAMES = 12  # on the axis
CROWD = 200  # of so many bars, none can be told from its neighbours
THICK, THIN = 2.2, 0.6  # the widths of the two bars


def _dates(table: pd.DataFrame) -> pd.DatetimeIndex | None:
    """The rows' dates, if the last level of the index holds any."""
    last = table.index.get_level_values(-1)
    if isinstance(last, pd.PeriodIndex):
        return last.to_timestamp()
    dated = last.inferred_type in ("date", "datetime", "datetime64")
    return pd.DatetimeIndex(last).tz_localize(None) if dated else None


def _series(table: pd.DataFrame) -> tuple[Codes, list[str]]:
    """Which series each row is in, and their names. Groups that share dates are a series each."""
    if table.index.nlevels == 1 or _dates(table) is None:
        return np.zeros(len(table), np.intp), [table.attrs.get("each", "each group")]
    codes, keys = pd.factorize(table.index.droplevel(-1))
    return codes, [text(key) for key in keys]


def _spacing(x: Array) -> float:
    """Between the closest of the places."""
    steps = np.diff(np.unique(x))
    return float(steps.min()) if steps.size else 1.0


def places(table: pd.DataFrame) -> Array:
    """The x at which `signatures` draws each row. Series stand side by side, around their date."""
    if (days := _dates(table)) is None:
        return np.arange(1.0, len(table) + 1)
    x, (codes, names) = dates.date2num(days), _series(table)
    return x + 0.6 * _spacing(x) * (codes - (len(names) - 1) / 2) / len(names)


def _axes(table: pd.DataFrame, x: Array, ax: Axes | None) -> Axes:
    """With an axis of dates, or of the groups' names."""
    labels, levels = Labels.of_table(table.attrs), table.index.names
    ax = style.axes(ax, "", labels.of_delta(f"source {labels.tracer}"))
    if (days := _dates(table)) is None:
        every = -(-len(table) // MOST_NAMES)
        names = [text(key) for key in table.index[::every]]
        ax.set_xticks(x[::every], names, parse_math=False)
        label = text([level or "group" for level in levels])
        crowded, margin = len(names) * max(map(len, names)) > 40, 1.0
    else:
        locator = dates.AutoDateLocator(minticks=3, maxticks=7)
        formatter = dates.AutoDateFormatter(locator, defaultfmt="%H:%M")
        one_day = days.min().date() == days.max().date() and len(days.unique()) > 1
        clock = "%H:%M" if one_day else "%H:%M\n%d %b"
        formatter.scaled = {1 / 86400: "%H:%M:%S", 1 / 24: clock, 1: "%d %b", 30: "%b", 365: "%Y"}
        when = f"{days.min():%d %b %Y}" if one_day else str(days.min().year)
        if days.min().year != days.max().year:
            when, formatter.scaled[30] = f"{when}–{days.max().year}", "%b\n%Y"
        ax.xaxis.set(major_locator=locator, major_formatter=formatter)
        what = f"start of {levels[-1]}" if "cut" in table.attrs else levels[-1] or "date"
        label, crowded, margin = f"{what} ({when})", False, _spacing(dates.date2num(days))
    for tick in ax.xaxis.majorTicks:
        tick.label1.set(rotation=30 if crowded else 0, ha="right" if crowded else "center")
    ax.set_xlabel(label, parse_math=False)
    ax.update_datalim([(x.min() - margin, 0), (x.max() + margin, 0)], updatey=False)
    return ax


def signatures(
    table: pd.DataFrame, ax: Axes | None = None, *, method: Method = "york", legend: bool = True
) -> Axes:
    """The source signature of each group or stretch of time, with its error and its 95% limits.

    The thick bar is ± one standard error, and the thin bar spans the limits. Stretches of time
    stand at their start, on an axis of dates, in a colour for each group. Rows marked `poor` are
    grey, and may lie off the plot. A row that is too uncertain for limits has an open marker.

    Parameters
    ----------
    table : pandas.DataFrame
        From `yorklab.keeling_groups`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    method : str
        The method whose colour is used.
    legend : bool
        Whether to add one.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    x, (codes, names) = places(table), _series(table)
    ax = _axes(table, x, ax)
    columns = table.reindex(columns=["source", "source_se", "source_low", "source_high", "poor"])
    y, se, low, high, marks = columns.to_numpy(float).T
    poor, unlimited = marks == 1, np.isinf(high - low)
    colours = cycle(style.CATEGORIES if len(names) > 1 else [style.COLOURS[method]])
    series = [(name, next(colours), ~poor & (codes == k)) for k, name in enumerate(names)]
    rule = table.attrs.get("poor")
    series.append((f"poor: {rule}" if rule else "poor", style.MUTED, poor))
    crowded = len(x) > CROWD
    for name, colour, rows in series:
        if not (rows := rows & np.isfinite(y)).any():
            continue
        layer = 1 if colour == style.MUTED else 2
        for ends, width in ((y - se, y + se), THICK), ((low, high), THIN):
            bars = np.array([(x, end) for end in ends]).transpose(2, 0, 1)[rows]
            bars = bars[np.isfinite(bars).all(axis=(1, 2))]
            look: dict[str, Any] = {"lw": width, "zorder": layer - 0.5}
            if crowded:  # faint, or they would hide the points
                look |= {"lw": width / 2, "alpha": 0.2, "rasterized": len(x) > 10 * CROWD}
            ax.add_collection(LineCollection(list(bars), colors=colour, **look), autolim=False)
        points(x[rows], y[rows], ax, colour, among=len(x), label=name, zorder=layer)
    if unlimited.any():
        look = {"markerfacecolor": "white", "markeredgewidth": 0.8}
        label = "too uncertain for 95% limits"
        points(x[unlimited], y[unlimited], ax, style.POINTS, among=len(x), label=label, **look)
    for label, width, size in ("± 1 standard error", THICK, 6), ("95% limits", THIN, 9):
        ax.plot([], [], "|", color=style.POINTS, mew=width, markersize=size, label=label)
    if (good := ~poor & np.isfinite(y + se)).any():  # a wild poor row must not flatten the rest
        bottom, top = (y - 2.1 * se)[good].min(), (y + 2.1 * se)[good].max()
        ax.update_datalim([(x[0], bottom), (x[0], top)])
        ax.dataLim.intervaly = ax.dataLim.intervaly.clip(2 * bottom - top, 2 * top - bottom)
    return style.legend(ax, legend, frameon=True)


def differences(
    tables: dict[str, pd.DataFrame], ax: Axes | None = None, *, legend: bool = True
) -> Axes:
    """Wehr & Saleska's Figure 3: each method's signatures less York's, against the range of c.

    If δ is in ‰, the negligible ±0.1 ‰ is shaded.

    Parameters
    ----------
    tables : dict of str to pandas.DataFrame
        Each method's `yorklab.keeling_groups`, with "york" among them.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default on a new figure.
    legend : bool
        Whether to add one.

    Returns
    -------
    matplotlib.axes.Axes
        The Axes drawn on.
    """
    york = tables["york"]
    labels = Labels.of_table(york.attrs)
    ax = style.axes(
        ax, labels.of_c(f"range of {labels.c}"), labels.of_delta("difference from York")
    )
    for method, table in tables.items():
        if method != "york":
            gap = table["source"] - york["source"]
            points(york["dc"], gap, ax, style.COLOURS[method], label=LABELS[method])
    style.bias_scales(ax, labels.delta_unit)
    return style.legend(ax, legend)
