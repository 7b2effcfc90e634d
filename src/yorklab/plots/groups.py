"""Plots of the source signatures of many nights or groups."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from yorklab._base import Array, Codes, text
from yorklab.lines.methods import LABELS
from yorklab.lines.types import Method
from yorklab.plots import style
from yorklab.plots.marks import points

MOST_NAMES = 12  # on the axis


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
        return np.zeros(len(table), np.intp), ["source"]
    codes, keys = pd.factorize(table.index.droplevel(-1))
    return codes, [text(key) for key in keys]


def places(table: pd.DataFrame) -> Array:
    """The x at which `signatures` draws each row. Series stand side by side, around their date."""
    if (days := _dates(table)) is None:
        return np.arange(1.0, len(table) + 1)
    x, (codes, names) = dates.date2num(days), _series(table)
    step = np.diff(np.unique(x)).min(initial=1.0)
    return x + 0.6 * step * (codes - (len(names) - 1) / 2) / len(names)


def _axes(table: pd.DataFrame, x: Array, ax: Axes | None) -> Axes:
    """With an axis of dates, or of the groups' names."""
    ax, levels = style.axes(ax, "", "source signature (‰)"), table.index.names
    if (days := _dates(table)) is None:
        every = -(-len(table) // MOST_NAMES)
        names = [text(key) for key in table.index[::every]]
        ax.set_xticks(x[::every], names, parse_math=False)
        label = text([level or "group" for level in levels])
        crowded = len(names) * max(map(len, names)) > 40
    else:
        locator = dates.AutoDateLocator(minticks=2, maxticks=7)
        formatter = dates.AutoDateFormatter(locator, defaultfmt="%H:%M")
        formatter.scaled = {1 / 24: "%d %b %H:%M", 1: "%d %b", 30: "%b %Y", 365: "%Y"}
        ax.xaxis.set(major_locator=locator, major_formatter=formatter)
        years = dict.fromkeys([days.min().year, days.max().year])
        label, crowded = f"{levels[-1] or 'date'} ({'–'.join(map(str, years))})", False
    for tick in ax.xaxis.majorTicks:
        tick.label1.set(rotation=30 * crowded, horizontalalignment="right" if crowded else "center")
    ax.set_xlabel(label, parse_math=False)
    ax.update_datalim([(x.min() - 1, 0), (x.max() + 1, 0)], updatey=False)
    return ax


def signatures(
    table: pd.DataFrame, ax: Axes | None = None, *, method: Method = "york", legend: bool = True
) -> Axes:
    """The source signature of each night or group, with thick 1σ bars and thin 95% limits.

    Nights lie on an axis of dates, in a colour for each group. Rows marked `poor` are grey, and
    may lie off the plot. A row without 95% limits has an open marker.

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
    series = [("poor", style.MUTED, poor)]
    series += [(name, next(colours), ~poor & (codes == k)) for k, name in enumerate(names)]
    for name, colour, rows in series:
        if not (rows := rows & np.isfinite(y)).any():
            continue
        for ends, width in ((y - se, y + se), 1.8), ((low, high), 0.6):
            bars = np.array([(x, end) for end in ends]).transpose(2, 0, 1)[rows]
            bars = bars[np.isfinite(bars).all(axis=(1, 2))]
            ax.add_collection(LineCollection(list(bars), colors=colour, lw=width), autolim=False)
        points(x[rows], y[rows], ax, colour, among=len(x), label=name)
    if unlimited.any():
        look = {"markerfacecolor": "white", "markeredgewidth": 0.8, "label": "no 95% limits"}
        points(x[unlimited], y[unlimited], ax, style.POINTS, among=len(x), **look)
    if (good := ~poor & np.isfinite(y + se)).any():  # a wild poor row must not flatten the rest
        bottom, top = (y - 2.1 * se)[good].min(), (y + 2.1 * se)[good].max()
        ax.update_datalim([(x[0], bottom), (x[0], top)])
        ax.dataLim.intervaly = ax.dataLim.intervaly.clip(2 * bottom - top, 2 * top - bottom)
    return style.legend(
        ax, legend, frameon=True, title="±1σ, and 95% limits", title_fontsize="small"
    )


def differences(
    tables: dict[str, pd.DataFrame], ax: Axes | None = None, *, legend: bool = True
) -> Axes:
    """Wehr & Saleska's Figure 3: each method's signatures less York's, against the range of c.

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
    ax = style.axes(ax, "range of c (ppm)", "difference from York (‰)")
    ax.axhspan(-0.1, 0.1, color=style.SHADE, linewidth=0, label="±0.1 ‰")
    york = tables["york"]
    for method, table in tables.items():
        if method != "york":
            gap = table["source"] - york["source"]
            points(york["dc"], gap, ax, style.COLOURS[method], label=LABELS[method])
    style.bias_scales(ax)
    return style.legend(ax, legend)
