"""One colour per method everywhere, and the few helpers that all plots use."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from yorklab.lines.methods import LABELS

# Okabe and Ito's colour-blind-safe set, then Paul Tol's. A dash pattern tells apart the methods
# that often draw the same line.
_STYLES: dict[str, tuple[str, Any]] = {
    "york": ("#0072B2", "-"),
    "ols": ("#D55E00", (0, (5, 2))),
    "gmr": ("#009E73", (0, (5, 1.5, 1, 1.5))),
    "odr": ("#CC79A7", (0, (1.5, 1.5))),
    "deming": ("#E69F00", (0, (8, 2))),
    "york-fitted": ("#000000", (0, (3, 2))),
    "spine": ("#997700", (0, (7, 1.5))),
    "wls": ("#882255", (0, (3, 1))),
    "fitexy": ("#56B4E9", (0, (2, 3))),
    "wodr": ("#44AA99", (0, (1, 3))),
    "deming-1": ("#999933", (0, (4, 4))),
    "x-on-y": ("#332288", (0, (5, 2))),
    "weighted-x-on-y": ("#AA4499", (0, (3, 1))),
    "effective-variance": ("#117733", (0, (8, 2, 1, 2))),
    "neri": ("#CC6677", (2, (2, 6))),
    "reed": ("#661100", (6, (2, 6))),
}
COLOURS = {method: colour for method, (colour, _) in _STYLES.items()}
CATEGORIES = [
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#332288",
    "#999933",
]
POINTS, GUIDE, MUTED, SHADE = "#444444", "#777777", "#AAAAAA", "#E4E4E4"
ONE_TO_ONE = "1:1"  # the label of that line
NEGLIGIBLE = 0.1  # ‰: a bias in a source signature that Wehr & Saleska would not mind


def pen(method: str) -> dict[str, Any]:
    colour, dashes = _STYLES[method]
    return {"color": colour, "linestyle": dashes, "linewidth": 1.8, "label": LABELS[method]}


def axes(ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    """`ax`, or a new one, labelled. Labels may be users' names, so `$` means nothing in them."""
    if ax is None:
        from matplotlib import pyplot as plt

        ax = plt.subplots(figsize=(6.4, 4), layout="constrained")[1]
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set_ylabel(ylabel, parse_math=False)
    return ax


def legend(ax: Axes, wanted: bool = True, **options: Any) -> Axes:
    if wanted:
        for text in ax.legend(**{"frameon": False, "fontsize": "small"} | options).get_texts():
            text.set_parse_math(False)
    return ax


def bias_scales(ax: Axes, unit: str) -> None:
    """Logarithmic in the range of c. So is a bias in ‰, beyond a shaded negligible band."""
    if unit == "‰":
        ax.axhspan(-NEGLIGIBLE, NEGLIGIBLE, color=SHADE, lw=0, zorder=0, label=f"±{NEGLIGIBLE} ‰")
    scale = "symlog" if unit == "‰" else "linear"
    if (ax.get_xscale(), ax.get_yscale()) != ("log", scale):  # setting a scale is slow
        ax.set_xscale("log")
        ax.set_yscale(scale, **({"linthresh": NEGLIGIBLE, "linscale": 1} if unit == "‰" else {}))
        for axis in ax.xaxis, ax.yaxis:
            axis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        ax.minorticks_off()
