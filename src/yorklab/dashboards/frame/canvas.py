"""A kept Figure that redraws only what changed.

Most of Matplotlib's time goes into ticks and labels. So each panel keeps its limits while the
data still fit them, and keeps the pixels of its empty axes until its limits or labels change.
"""

import io
import threading

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from yorklab._base import Array
from yorklab.dashboards.frame.renderer import Renderer
from yorklab.dashboards.frame.view import Draw as Draw
from yorklab.dashboards.frame.view import Panels as Panels

DPI = 100
CLICK = 10  # pixels within which a click takes a point
MARGINS = (74, 46, 16, 26)  # pixels left, below, right and above each Axes
LOCK = threading.RLock()  # Matplotlib is not thread-safe, even across figures


def _figure(panels: Panels) -> tuple[Figure, dict[str, Axes]]:
    width = max(panel[0] + panel[2] for panel in panels.values())
    height = max(panel[1] + panel[3] for panel in panels.values())
    figure, axes = Figure((width / DPI, height / DPI), DPI, facecolor="white"), {}
    for name, (x, y, w, h, *margins) in panels.items():
        left, below, right, above = margins or MARGINS
        box = x + left, height - y - h + below, w - left - right, h - below - above
        ax = axes[name] = figure.add_axes(tuple(np.divide(box, (width, height) * 2)))
        ax.spines[["top", "right"]].set_visible(False)
        ax.locator_params(nbins=5, min_n_ticks=3)
        ax.set_title("", y=1.0)  # a fixed height spares Matplotlib the search for one
    return figure, axes


def title(ax: Axes, text: str) -> None:
    ax.set_title(text, y=1.0, fontsize=10.5, parse_math=False)


def round_up(value: float) -> float:
    """To 1, 1.5, 2, 3, 5 or 7 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(value))
    return next(k * power for k in (1, 1.5, 2, 3, 5, 7, 10) if k * power >= value)


def export(panels: Panels, draws: list[Draw], suffix: str) -> bytes:
    """Fresh figures as a file for publication. Only a PDF holds more than the first."""
    from matplotlib.backends.backend_pdf import PdfPages

    def figure_of(draw: Draw) -> Figure:
        figure, axes = _figure(panels)
        draw(axes, True)
        return figure

    file = io.BytesIO()
    with LOCK:
        if suffix == "pdf":
            with PdfPages(file) as pages:
                for draw in draws:
                    pages.savefig(figure_of(draw), dpi=300, bbox_inches="tight")
        else:
            figure_of(draws[0]).savefig(file, format=suffix, dpi=300, bbox_inches="tight")
    return file.getvalue()


def still(panels: Panels, draw: Draw, kind: str, density: float, legends: bool) -> bytes:
    file = io.BytesIO()
    with LOCK:
        figure, axes = _figure(panels)
        draw(axes, legends)
        options = {"pil_kwargs": {"quality": 92}} if kind == "jpeg" else {}
        figure.savefig(file, format=kind, dpi=DPI * density, **options)
    return file.getvalue()


def _data_artists(ax: Axes) -> list[Artist]:
    legend = ax.get_legend()
    drawn = [*ax.collections, *ax.patches, *ax.lines, *ax.images, *ax.texts]
    return [*drawn, legend] if legend else drawn


def _steady(axis: Axis, data: Array, old: tuple[float, float] | None) -> tuple[float, float]:
    """The old limits if the data fill enough of them, otherwise new ones with room to grow."""
    scale = axis.get_transform()
    low, high = scale.transform(data)
    if not high - low > 1e-13 * abs(high):
        low, high = (
            (low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10) if high >= low else (0, 1)
        )
    if old:
        start, end = scale.transform(np.array(old))
        edge = 0.015 * (end - start)
        if start + edge < low and high < end - edge and high - low > 0.5 * (end - start):
            return old
    room = 0.1 * (high - low)
    return tuple(scale.inverted().transform(np.array([low - room, high + room])))


def _frame_of(ax: Axes) -> list[object]:
    """All that decides how the empty axes look."""
    look: list[object] = [ax.viewLim.bounds, ax.get_title(), ax.axison]
    for axis in ax.xaxis, ax.yaxis:
        look += [axis.get_label_text(), axis.get_scale()]
        if isinstance(locator := axis.get_major_locator(), FixedLocator):
            look += [list(locator()), axis.get_major_formatter().format_ticks(list(locator()))]
    return look


class Canvas:
    def __init__(self, panels: Panels) -> None:
        self.panels = panels
        with LOCK:
            self.figure, self.axes = _figure(panels)
            self._renderer = Renderer(*FigureCanvasAgg(self.figure).get_width_height(), DPI)
        self._limits: dict[tuple[str, str], tuple[float, float]] = {}
        self._empty: dict[str, tuple[list[object], NDArray[np.uint8]]] = {}

    def paint(self, draw: Draw) -> bytes:
        """Replace the data on the axes with what `draw` puts there, and return a JPEG."""
        with LOCK:
            for ax in self.axes.values():
                for artist in _data_artists(ax):
                    artist.remove()
                ax.containers.clear()
                ax.dataLim.set_points(Bbox.null().get_points())
                ax.ignore_existing_data_limits = True
                ax.set_autoscale_on(True)
            draw(self.axes, False)
            pixels = np.asarray(self._renderer.buffer_rgba())
            areas = {k: pixels[y : y + h, x : x + w] for k, (x, y, w, h, *_) in self.panels.items()}
            for name, ax in self.axes.items():
                self._set_limits(name, ax)
                look = _frame_of(ax)
                if name not in self._empty or self._empty[name][0] != look:
                    for artist in _data_artists(ax):
                        artist.set_animated(True)  # which Axes.draw leaves out
                    areas[name][:] = 255
                    ax.draw(self._renderer)
                    self._empty[name] = look, areas[name].copy()
            for name, area in areas.items():
                area[:] = self._empty[name][1]
            for ax in self.axes.values():
                for artist in sorted(_data_artists(ax), key=lambda artist: artist.zorder):
                    artist.draw(self._renderer)
            file = io.BytesIO()
            # A PNG takes four times as long to pack. At this quality the eye sees no loss.
            Image.fromarray(pixels).convert("RGB").save(file, "jpeg", quality=96, subsampling=0)
        return file.getvalue()

    def _set_limits(self, name: str, ax: Axes) -> None:
        free = {"x": ax.get_autoscalex_on(), "y": ax.get_autoscaley_on()}
        ax.set_autoscale_on(False)
        for k in filter(free.get, free):
            axis, data = getattr(ax, f"{k}axis"), getattr(ax.dataLim, f"interval{k}")
            limits = self._limits[name, k] = _steady(axis, data, self._limits.get((name, k)))
            getattr(ax, f"set_{k}lim")(limits)

    def pixels(self, name: str, x: ArrayLike, y: ArrayLike) -> Array:
        """Where points of a panel lie in the picture, counted from its top left corner."""
        with LOCK:
            at = self.axes[name].transData.transform(np.column_stack([x, y]))
        return at * [1, -1] + [0, self.figure.bbox.height]

    def hit(
        self, name: str, x: ArrayLike, y: ArrayLike, start: Array, end: Array
    ) -> NDArray[np.bool_]:
        """Which points a click takes (the nearest, if near) or a dragged box holds."""
        at = self.pixels(name, x, y)
        if np.hypot(*np.subtract(end, start)) < CLICK / 2:
            distance = np.hypot(*(at - start).T)
            return distance <= min(CLICK, np.nanmin(distance))
        return ((at >= np.minimum(start, end)) & (at <= np.maximum(start, end))).all(axis=1)
