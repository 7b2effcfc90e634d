"""What the Δ47 plots have in common."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from numpy.typing import ArrayLike

from yorklab._base import Array, Codes
from yorklab.clumped import Forecast, Standardization
from yorklab.plots import style
from yorklab.studies.clumped import Source

Result = Standardization | Forecast

ANCHOR, UNKNOWN, SUSPECT = "#D55E00", "#000000", "#AA4499"
COLOURS: dict[Source, str] = {
    "autogenic": "#56B4E9",
    "standardization": "#D55E00",
    "both": "#000000",
}
CYCLE = (*style.CATEGORIES[:6], UNKNOWN)
MOST_NAMES = 25  # beyond this, names would hide what they label
LETTER, LINE = 0.02, 0.06  # of the plot's width and height, at the smallest printed size


def unknowns_of(result: Result) -> pd.DataFrame:
    if result.cov.empty:
        raise ValueError("there are no unknowns to plot")
    samples, names = result.samples, result.cov.index
    return samples if samples.index.equals(names) else samples.loc[names]


def add_legend(ax: Axes, wanted: bool = True, **options: Any) -> None:
    style.legend(ax, wanted, frameon=True, framealpha=0.85, **options)


def name_ticks(axis: Axis, names: pd.Index, **look: Any) -> None:
    every = -(-len(names) // MOST_NAMES)
    axis.set_ticks(range(0, len(names), every), names[::every], parse_math=False, **look)


def error_bars(ax: Axes, x: ArrayLike, y: Array, half: Array, **look: Any) -> None:
    ax.vlines(x, y - half, y + half, color=look["color"])
    ax.plot(x, y, linestyle="", **look)


def name_points(ax: Axes, x: Array, y: Array, names: Iterable[str], others: Array) -> None:
    """Write each name at that corner of its point where it covers least. The limits must be set.

    `others` has the x and y of further points to keep clear of, as its two rows.
    """
    if len(x) > MOST_NAMES:
        return
    limits = np.array([ax.get_xlim(), ax.get_ylim()])
    start, span = limits[:, 0], limits[:, 1] - limits[:, 0]
    taken = (others.T - start) / span  # in fractions of the plot
    corners = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    for name, point in zip(names, np.column_stack([x, y]), strict=True):
        half = np.array([LETTER * len(name), LINE]) / 2
        centres = (point - start) / span + corners * (half + 0.02)
        covered = (np.abs(taken - centres[:, None]) < half + 0.015).all(axis=2).sum(axis=1)
        outside = (np.abs(centres - 0.5) + half > 0.5).any(axis=1)
        right, up = corners[best := (covered + 100 * outside).argmin()]
        place: dict[str, Any] = {
            "ha": "left" if right > 0 else "right",
            "va": "bottom" if up > 0 else "top",
            "textcoords": "offset points",
        }
        ax.annotate(name, point, (4 * right, 2 * up), size=9, parse_math=False, **place)
        along = np.linspace(-1, 1, len(name) + 1)[:, None, None] * (half[0], 0)
        outline = centres[best] + along + [(0, -half[1] / 2), (0, half[1] / 2)]
        taken = np.vstack([taken, outline.reshape(-1, 2)])


def ring_suspects(ax: Axes, result: Standardization, rows: Codes, x: Array, y: Array) -> None:
    """Among these rows, drawn at (x, y), the analyses that a check has named one by one."""
    named = [finding.rows for finding in result.findings if finding.check != "scatter"]
    if named and (hit := np.isin(rows, np.concatenate(named))).any():
        look: dict[str, Any] = {"color": SUSPECT, "fillstyle": "none", "markeredgewidth": 2}
        ax.plot(x[hit], y[hit], "o", markersize=13, label="failed a check", **look)
