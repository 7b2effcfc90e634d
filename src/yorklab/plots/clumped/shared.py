"""What the Δ47 plots have in common."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from yorklab._base import Array
from yorklab.clumped import Forecast, Standardization

Result = Standardization | Forecast

ANCHOR, UNKNOWN, GUIDE = "#D55E00", "#000000", "#777777"
COLOURS = {"autogenic": "#56B4E9", "standardization": "#D55E00", "both": "#000000"}
CYCLE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
MOST_NAMES = 25  # beyond this, names would hide what they label


def new_axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def mass_of(result: Result) -> int:
    return result.mass if isinstance(result, Standardization) else 47


def unknowns_of(result: Result) -> pd.DataFrame:
    if result.cov.empty:
        raise ValueError("there are no unknowns to plot")
    return result.samples.loc[result.cov.index]


def add_legend(ax: Axes, **options: Any) -> None:
    for label in ax.legend(fontsize=9, framealpha=0.85, **options).get_texts():
        label.set_parse_math(False)


def name_ticks(axis: Any, names: pd.Index, **style: Any) -> None:
    every = -(-len(names) // MOST_NAMES)
    axis.set_ticks(range(0, len(names), every), names[::every], parse_math=False, **style)


def error_bars(ax: Axes, x: Any, y: Array, half: Array, **style: Any) -> None:
    ax.vlines(x, y - half, y + half, color=style["color"])
    ax.plot(x, y, linestyle="", **style)
