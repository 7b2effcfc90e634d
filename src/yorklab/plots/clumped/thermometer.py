"""Temperatures, on the curve of their calibration."""

import numpy as np
from matplotlib.axes import Axes

from yorklab._base import Array, text
from yorklab.clumped import Temperatures
from yorklab.clumped.calibrations import ZERO
from yorklab.plots.clumped.shared import CYCLE, LINE, UNKNOWN, add_legend
from yorklab.plots.style import GUIDE, SHADE, axes

MOST_NAMES = 16
LEADER = {"arrowstyle": "-", "color": GUIDE, "lw": 0.5, "shrinkA": 1, "patchA": None}


def temperatures(result: Temperatures, *, ax: Axes | None = None, legend: bool = True) -> Axes:
    """The samples on the calibration's curve, with the 95% limits of their temperatures.

    Parameters
    ----------
    result : Temperatures
        From `yorklab.clumped.temperature`.
    ax : Axes, optional
        Where to draw; by default a new figure.
    legend : bool
        Whether to add a legend.

    Returns
    -------
    Axes
    """
    curve, samples = result.calibration, result.samples.dropna(subset="T")
    if samples.empty:
        raise ValueError("no sample has a temperature to plot")
    ax = axes(ax, "Temperature (°C)", "Δ47 (‰)")
    T, D47, low, high = samples[["T", "D47", "low", "high"]].to_numpy().T
    # The points set the range. A limit that runs far beyond them is cut off at the frame.
    leeway = max(np.ptp(T) / 2, 3 * np.median(samples["SE"]), 3)
    ends = np.clip([low, high], max(T.min() - leeway, -250), T.max() + leeway)
    margin = max(0.03 * np.ptp(ends), 0.5)
    across = np.linspace(ends.min() - margin, ends.max() + margin, 200)
    x = 1 / (across + ZERO)
    inside = np.where(curve.covers(x), curve.D47(x), np.nan)
    ax.plot(across, inside, color=GUIDE, label=f"calibration: {curve.name}")
    if curve.cov is not None:
        band = curve.D47(x) + np.outer([-1.96, 1.96], np.sqrt(curve.variance(x)))
        ax.fill_between(across, band[0], band[1], color=SHADE, label="its 95% band")
    if not curve.covers(x).all():
        ax.plot(across, curve.D47(x), ":", color=GUIDE, label="extrapolated")
    left, right = np.clip([low, high], across[0], across[-1])
    ax.hlines(D47, left, right, color=CYCLE[0], linewidth=2, label="samples' 95% limits")
    ax.plot(T, D47, "o", color=UNKNOWN, markersize=4.5)
    bottom, top = curve.D47(x).min(), curve.D47(x).max()
    room = 0.08 * (top - bottom)
    ax.set(xlim=across[[0, -1]], ylim=(bottom - room, top + room))
    if len(T) <= MOST_NAMES:
        _name_points(ax, T, D47, (right - left) / 2, [text(name) for name in samples.index])
    add_legend(ax, legend, loc="upper right")
    return ax


def _name_points(ax: Axes, x: Array, y: Array, reach: Array, names: list[str]) -> None:
    """Write each name beside the falling curve, with a thin line to its point.

    Names go above the curve in the left half and below it in the right half, where there is room.
    They stand clear of one another, and in a crowd also of the bars, which `reach` to either side.
    """
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    across, up = (x - left) / (right - left), (y - bottom) / (top - bottom)
    for side, chosen in (1, across < 0.5), (-1, across >= 0.5):
        rows = np.flatnonzero(chosen)[np.argsort(side * up[chosen])]  # away from the curve
        heights = up[rows] + side * LINE
        for k in range(1, len(rows)):
            heights[k] = heights[k - 1] + side * max(side * (heights[k] - heights[k - 1]), LINE)
        excess = max(heights.max(initial=0) - 0.97, 0.03 - heights.min(initial=1), 0)
        for row, height in zip(rows, heights - side * excess, strict=True):
            clear = min(reach[row] / (right - left), 0.24) if len(rows) > 3 else 0
            aside = side * (clear + 0.04) * (right - left)
            ax.annotate(
                names[row],
                (x[row], y[row]),
                (x[row] + aside, bottom + height * (top - bottom)),
                ha="left" if side > 0 else "right",
                va="center",
                size=9,
                parse_math=False,
                arrowprops=LEADER | {"relpos": (0.5 - side / 2, 0.5)},
            )
