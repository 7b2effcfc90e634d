"""Finishing a plot for a paper: labels, limits, size, legend, the fit's numbers, and the file."""

import math
import os
import re
import textwrap
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import IO, Any, Literal, get_args

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from yorklab._base import number, one_of, warn
from yorklab._display import plus_minus
from yorklab.lines.methods import LABELS
from yorklab.lines.result import LineFit
from yorklab.mixing import MixingFit
from yorklab.plots import style
from yorklab.plots.dressing import Limits, dress

SIZES = {"one column": (85.0, 70.0), "two columns": (175.0, 110.0)}  # mm
Format = Literal["png", "svg", "pdf"]
FORMATS: tuple[Format, ...] = get_args(Format)
TYPE = 8  # points, as printed
_RAISED = str.maketrans("−0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def paper_axes() -> Axes:
    """Start a figure, to be drawn on and then finished by `paper`.

    Returns
    -------
    Axes
    """
    return style.axes(None, "", "")


def paper(
    ax: Axes,
    file: str | os.PathLike[str] | None = None,
    *,
    size: str | tuple[float, float] = "one column",
    title: str = "",
    xlabel: str = "",
    ylabel: str = "",
    xlim: Limits = (None, None),
    ylim: Limits = (None, None),
    xlog: bool = False,
    ylog: bool = False,
    legend: bool = True,
    equation: LineFit | MixingFit | None = None,
) -> Axes:
    """Finish a plot for publication, at its printed size and in 8-point type.

    Labels are taken as they are: ``$`` starts no formula. Text stays text in SVG and PDF.

    Parameters
    ----------
    ax : Axes
        The plot, alone in its figure.
    file : str or path, optional
        Where to save it, as .pdf, .svg or .png (600 dots per inch).
    size : {"one column", "two columns"} or (float, float)
        Width and height in millimetres. The presets are 85 × 70 and 175 × 110.
    title : str
        By default there is none.
    xlabel, ylabel : str
        By default the plot's own.
    xlim, ylim : (low, high)
        Each a number, a date as text, or None to leave it.
    xlog, ylog : bool
        Make the axis logarithmic. A straight line then curves, and points at or below zero are
        left out with a warning.
    legend : bool
        List what has a label.
    equation : LineFit or MixingFit, optional
        Write this fit's equation with its 1σ errors, MSWD, R² and n.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import yorklab as yl
    >>> fit = yl.fit("x", "y", "sx", "sy", data=yl.examples.pearson_york())
    >>> ax = yl.plots.paper(fit.plot(), xlabel="Age (ka)", equation=fit)
    >>> print(ax.get_legend().get_title().get_text())
    y = (−0.481 ± 0.058) x + (5.48 ± 0.29)
    York, ±1σ; MSWD = 1.48; R² = 0.954; n = 10
    """
    if isinstance(size, str):
        one_of("size", size, SIZES)
        size = SIZES[size]
    width, height = (number("size", side, 0, strict=True) / 25.4 for side in size)
    figure = ax.figure
    if not isinstance(figure, Figure):
        raise ValueError("ax must have a figure to itself")
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained")
    ax.set_title("")
    ax.autoscale_view()
    warn(dress(ax, title, xlabel, ylabel, xlim, ylim, xlog, ylog))
    if style.ONE_TO_ONE in ax.get_legend_handles_labels()[1] and xlim == ylim and xlog == ylog:
        _make_square(ax)
    for part in ax, *ax.child_axes:
        part.spines[["top", "right"]].set_visible(False)
        part.tick_params(labelsize=TYPE)
        for axis in part.xaxis, part.yaxis:
            axis.label.set_fontsize(TYPE)
            axis.get_offset_text().set_fontsize(TYPE)
        for text in part.texts:
            text.set_fontsize(TYPE - 1)
        for line in part.lines:
            line.set_linewidth(min(line.get_linewidth(), 1.2))
    # Matplotlib's own wrapping would take a $ for the start of a formula.
    letters = max(10, int(15 * width) - 10)
    ax.title.set(text=textwrap.fill(ax.get_title(), letters), fontsize=TYPE + 1)
    if old := ax.get_legend():
        old.remove()
    for bins in 5, 4, 3, 2:
        figure.draw_without_rendering()
        if not (_crowded(ax) and isinstance(locator := ax.xaxis.get_major_locator(), MaxNLocator)):
            break
        locator.set_params(nbins=bins)
    _key(ax, legend, equation)
    figure.draw_without_rendering()
    _wrap_labels(ax)
    if file is not None:
        save([figure], file, Path(file).suffix[1:].lower())
    return ax


def save(figures: Iterable[Figure], file: str | os.PathLike[str] | IO[bytes], kind: str) -> None:
    """At their exact size, with text as text. Only a PDF holds more than the first."""
    from matplotlib.backends.backend_pdf import PdfPages

    one_of("the file's format", kind, FORMATS)
    with matplotlib.rc_context({"svg.fonttype": "none", "pdf.fonttype": 42, "savefig.bbox": None}):
        if kind == "pdf":
            with PdfPages(file) as pages:
                for figure in figures:
                    pages.savefig(figure, dpi=600)
        else:
            next(iter(figures)).savefig(file, format=kind, dpi=600)


def _wrap_labels(ax: Axes) -> None:
    """Break an axis's label that is longer than the axis, and so might run off the page."""
    for k, label in enumerate([ax.xaxis.label, ax.yaxis.label]):
        excess, words = label.get_window_extent().size[k] / ax.bbox.size[k], label.get_text()
        if excess > 1.05:
            letters = max(10, int(len(words) / excess))
            parts = re.split(r" (?=\([^()]*\)$)", words)  # a unit at the end gets its own line
            lines = (textwrap.fill(part, letters, break_long_words=False) for part in parts)
            label.set_text("\n".join(lines))


def _make_square(ax: Axes) -> None:
    """The same range, length and ticks for both axes, so that the 1:1 line is the diagonal."""
    ends = *ax.get_xlim(), *ax.get_ylim()
    ax.set(xlim=(min(ends), max(ends)), ylim=(min(ends), max(ends)), box_aspect=1)
    if ax.get_xscale() == "linear":
        for axis in ax.xaxis, ax.yaxis:
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def _key(ax: Axes, legend: bool, fit: LineFit | MixingFit | None) -> None:
    """The legend under the fit's numbers: on the plot if there is room, otherwise above it."""
    handles, labels = ax.get_legend_handles_labels() if legend else ([], [])
    if not (handles or fit):
        return

    def key(**place: Any) -> Bbox:
        place |= {"fontsize": TYPE - 1, "labelspacing": 0.3, "columnspacing": 1, "frameon": False}
        box = ax.legend(handles, labels, alignment="left", **place)
        box.set_title(_numbers(fit) if fit else "")
        box.get_title().set_fontsize(TYPE - 1)
        for text in box.get_texts():
            text.set_parse_math(False)
        return box.get_window_extent()

    if _is_free(ax, key(loc="best")):
        return
    for ncols in range(min(len(labels), 6) or 1, 0, -1):
        above = key(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0, ncols=ncols)
        if above.width <= ax.bbox.width:
            break
    pad = 72 * above.height / ax.figure.dpi + 3
    ax.set_title(ax.get_title(), pad=pad, fontsize=TYPE + 1)


def _is_free(ax: Axes, box: Bbox) -> bool:
    """Whether a box lies within the axes, clear of their points, lines and names."""
    drawn = [(line.get_transform(), line.get_path(), line.get_linestyle()) for line in ax.lines]
    drawn += [(c.get_transform(), path, "-") for c in ax.collections for path in c.get_paths()]
    for transform, path, dashes in drawn:
        path = transform.transform_path(path)
        crosses = dashes != "None" and path.intersects_bbox(box, filled=False)
        if crosses or box.count_contains(path.vertices):
            return False
    others = [part.get_window_extent() for part in (*ax.texts, *ax.patches)]
    return ax.bbox.count_contains(box.corners()) == 4 and not box.count_overlaps(others)


def _numbers(fit: LineFit | MixingFit) -> str:
    def term(value: float, error: float) -> str:
        text = plus_minus(value, error).replace("-", "−")
        digits, _, power = text.partition(")e")
        return f"{digits}) × 10{power.translate(_RAISED)}" if power else f"({text})"

    line = fit.line if isinstance(fit, MixingFit) else fit
    rows = [f"y = {term(line.slope, line.slope_se)} x"]
    if line.intercept or line.intercept_se:
        sign = "−" if line.intercept < 0 else "+"
        rows[0] += f" {sign} {term(abs(line.intercept), line.intercept_se)}"
    if isinstance(fit, MixingFit):
        rows.insert(0, f"source = {fit.labels.delta_amount(term(fit.source, fit.source_se))}")
    facts = [f"{LABELS[line.method]}, ±1σ"]
    if math.isfinite(line.mswd):
        facts.append(f"MSWD = {line.mswd:.{2 if line.mswd < 10 else 1}f}")
    if math.isfinite(line.r_squared):
        facts.append(f"R² = {line.r_squared:.3f}")
    return "\n".join([*rows, "; ".join([*facts, f"n = {line.n:,}"])])


def _crowded(ax: Axes) -> bool:
    """Whether the numbers along x touch."""
    boxes = [label.get_window_extent().padded(2) for label in ax.get_xticklabels()]
    return any(a.overlaps(b) for a, b in pairwise(boxes))
