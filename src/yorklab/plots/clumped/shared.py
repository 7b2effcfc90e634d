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


def unknowns_of(result: Result) -> pd.DataFrame:
    if result.cov.empty:
        raise ValueError("there are no unknowns to plot")
    return result.samples.loc[result.cov.index]


def add_legend(ax: Axes, wanted: bool = True, **options: Any) -> None:
    style.legend(ax, wanted, frameon=True, framealpha=0.85, **options)


def name_ticks(axis: Axis, names: pd.Index, **look: Any) -> None:
    every = -(-len(names) // MOST_NAMES)
    axis.set_ticks(range(0, len(names), every), names[::every], parse_math=False, **look)


def error_bars(ax: Axes, x: ArrayLike, y: Array, half: Array, **look: Any) -> None:
    ax.vlines(x, y - half, y + half, color=look["color"])
    ax.plot(x, y, linestyle="", **look)


def name_points(
    ax: Axes, x: Array, y: Array, names: Iterable[str], spans: tuple[float, float]
) -> None:
    if len(x) <= MOST_NAMES:
        # A name goes below its point if another point is close above.
        dx, dy = (x[:, None] - x) / spans[0], (y[:, None] - y) / spans[1]
        crowded = np.count_nonzero((np.abs(dx) < 0.3) & (dy < 0) & (dy > -0.12), axis=1)
        for name, point, below in zip(names, np.column_stack([x, y]), crowded, strict=True):
            offset = (5, -12 if below else 4)
            ax.annotate(name, point, offset, textcoords="offset points", size=9, parse_math=False)


def ring_suspects(ax: Axes, result: Standardization, rows: Codes, x: Array, y: Array) -> None:
    """Among these rows, drawn at (x, y), the analyses that a check has named one by one."""
    named = [finding.rows for finding in result.findings if finding.check != "scatter"]
    if named and (hit := np.isin(rows, np.concatenate(named))).any():
        look: dict[str, Any] = {"color": SUSPECT, "fillstyle": "none", "markeredgewidth": 2}
        ax.plot(x[hit], y[hit], "o", markersize=13, label="failed a check", **look)
