"""Temperatures, on the curve of their calibration."""

import numpy as np
from matplotlib.axes import Axes

from yorklab._base import text
from yorklab.clumped import Temperatures
from yorklab.clumped.calibrations import ZERO
from yorklab.plots.clumped.shared import CYCLE, UNKNOWN, add_legend, name_points
from yorklab.plots.style import GUIDE, SHADE, axes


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
    reach = np.r_[T, low, high][np.isfinite(np.r_[T, low, high])]
    margin = max(0.12 * np.ptp(reach), 3)
    across = np.linspace(max(reach.min() - margin, -250), reach.max() + margin, 200)
    x = 1 / (across + ZERO)
    if curve.cov is not None:
        band = curve.D47(x) + np.outer([-1.96, 1.96], np.sqrt(curve.variance(x)))
        ax.fill_between(across, band[0], band[1], color=SHADE, label="calibration's 95% band")
    ax.plot(across, curve.D47(x), ":", color=GUIDE)
    inside = np.where(curve.covers(x), curve.D47(x), np.nan)
    ax.plot(across, inside, color=GUIDE, label=f"calibration: {curve.name}")
    ends = np.clip([low, high], across[0], across[-1])
    ax.hlines(D47, ends[0], ends[1], color=CYCLE[0], linewidth=2, label="95% limits")
    ax.plot(T, D47, "o", color=UNKNOWN, markersize=4.5)
    ax.set_xlim(across[0], across[-1])
    spans = np.ptp(across) / 3, np.ptp(curve.D47(x)) / 3
    name_points(ax, ends[1].clip(max=T + spans[0] / 2), D47, map(text, samples.index), spans)
    add_legend(ax, legend, loc="upper right")
    return ax
