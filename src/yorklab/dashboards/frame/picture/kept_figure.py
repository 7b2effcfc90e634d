"""A kept Figure that lays out only what changed.

Most of Matplotlib's time goes into ticks and labels. So each panel keeps its limits while the
data still fit them, and keeps the layer of each axis until its limits or labels change. While the
limits stay, it also keeps the marks of each artist that has not changed.
Places in a picture are counted from its top left corner, in the pixels of its `Panels`.
"""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator
from numpy.typing import ArrayLike
from PIL import Image

from yorklab._base import Array, Mask, quiet
from yorklab.dashboards.frame.picture.kept_axes import KeptAxes
from yorklab.dashboards.frame.picture.recorder import DPI, Recorder, layer
from yorklab.dashboards.frame.picture.sizing import size
from yorklab.dashboards.frame.view import Draw, Panels

CLICK = 10  # pixels within which a click takes a point
MARGINS = (74, 46, 16, 26)  # pixels left, below, right and above each Axes
TITLE = 10.5  # points
LOCK = threading.RLock()  # Matplotlib is not thread-safe, even across figures


@contextmanager
def drawing() -> Iterator[None]:
    """With the LOCK, and without warnings: a page shows notes instead."""
    with LOCK, quiet(), np.errstate(all="ignore"):
        yield


def title(ax: Axes, text: str) -> None:
    ax.title.set(text=text, parse_math=False)


def round_up(value: float) -> float:
    """To 1, 1.5, 2, 3, 5 or 7 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(value))
    return next(k * power for k in (1, 1.5, 2, 3, 5, 7, 10) if k * power >= value)


def _steady(axis: Axis, old: tuple[float, float] | None) -> tuple[float, float]:
    """The old limits if the data fill enough of them, otherwise new ones with room to grow."""
    scale, (low, high) = axis.get_transform(), axis.get_data_interval()
    if axis.get_scale() == "log" and low <= 0:
        low = axis.get_minpos()
    low, high = scale.transform(np.array([low, high]))
    if not high - low > 1e-13 * abs(high):
        low, high = (
            (low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10) if high >= low else (0, 1)
        )
    span = high - low
    below = above = 0.1 * span
    if old:
        start, end = scale.transform(np.array(old))
        edge = 0.015 * (end - start)
        under, over = start + edge - low, high - (end - edge)
        if under < 0 and over < 0 and span > 0.5 * (end - start):
            return old
        # Data that creep over one edge are following a drag, and will go on that way.
        if over < 0 <= under < 0.25 * span:
            below *= 4
        elif under < 0 <= over < 0.25 * span:
            above *= 4
    return tuple(scale.inverted().transform(np.array([low - below, high + above])))


def _look_of(axis: Axis) -> list[object]:
    """All that decides how an axis looks, from its limits on."""
    look: list[object] = [tuple(axis.get_view_interval()), axis.get_label_text(), axis.get_scale()]
    if isinstance(locator := axis.get_major_locator(), FixedLocator):
        look += [list(locator()), axis.get_major_formatter().format_ticks(list(locator()))]
    return look


class Canvas:
    """`draw` puts data on the axes, and `record` or `paint` shows them. All need the LOCK."""

    def __init__(self, panels: Panels, kind: type[KeptAxes] = KeptAxes) -> None:
        self.panels, self.size = panels, size(panels)
        width, height = self.size
        self.figure = Figure((width / DPI, height / DPI), DPI, facecolor="white")
        FigureCanvasAgg(self.figure)
        self.axes: dict[str, KeptAxes] = {}
        self.boxes: dict[str, tuple[int, int, int, int]] = {}  # left, top, right, bottom
        for name, (x, y, w, h, *margins) in panels.items():
            left, below, right, above = margins or MARGINS
            self.boxes[name] = x + left, y + above, x + w - right, y + h - below
            box = x + left, height - y - h + below, w - left - right, h - below - above
            ax = self.axes[name] = kind(self.figure, tuple(np.divide(box, self.size * 2)))
            self.figure.add_axes(ax)
            ax.spines[["top", "right"]].set_visible(False)
            ax.locator_params(nbins=5 if box[2] > 300 else 4, min_n_ticks=3)
            ax.set_title("", y=1.0)  # a fixed height spares Matplotlib the search for one
        self._limits: dict[tuple[str, str], tuple[float, float]] = {}
        self._recorder = Recorder(width, height)
        self._kept: dict[str, tuple[list[object], bytes]] = {}  # by name: a look, and its layer
        self._marks: dict[str, tuple[object, dict[Artist, str]]] = {}  # likewise, by panel

    def draw(self, draw: Draw, legends: bool = False) -> None:
        """Replace the data on the axes with what `draw` puts there."""
        for ax in self.axes.values():
            ax.wipe()
        draw(dict(self.axes), legends)
        for name, ax in self.axes.items():
            free = {"x": ax.get_autoscalex_on(), "y": ax.get_autoscaley_on()}
            ax.set_autoscale_on(False)
            for k in filter(free.get, free):
                limits = _steady(getattr(ax, f"{k}axis"), self._limits.get((name, k)))
                if limits != getattr(ax, f"get_{k}lim")():
                    getattr(ax, f"set_{k}lim")(limits)
                self._limits[name, k] = limits

    def record(self, density: float = 1) -> dict[str, bytes]:
        """The layers, from the lowest: each panel's data, x axis, y axis, and frame with title.

        See `Recorder.density`.
        """
        self._recorder.density = density
        layers = {}
        for name, ax in self.axes.items():
            x, y = _look_of(ax.xaxis), _look_of(ax.yaxis)
            layers[f"{name} data"] = self._data_layer(name, (x, y, density))
            parts: dict[str, tuple[list[object], list[Artist]]] = {
                f"{name} x": (x, [ax.xaxis]),
                f"{name} y": (y, [ax.yaxis]),
                f"{name} frame": ([ax.get_title()], [*ax.spines.values(), ax.title]),
            }
            for part, (look, artists) in parts.items():
                before = self._kept[part][0] if part in self._kept else []
                if look != before:
                    if ax.title in artists:
                        self._fit_title(name)
                    # If only the limits have moved, the numbers are as high as they were.
                    with ax.x_label_kept(look[1:] == before[1:]):
                        self._kept[part] = look, layer(map(self._recorder.marks, artists))
                layers[part] = self._kept[part][1]
        return layers

    def paint(self, scale: float = 1, kind: str = "png") -> bytes:
        """The picture as a file, by Agg, with `scale` pixels to each of the panels' own."""
        for name in self.axes:
            self._fit_title(name)
        self._marks.clear()  # Agg will leave no artist stale, changed or not
        drawn, file = io.BytesIO(), io.BytesIO()
        self.figure.savefig(drawn, format="tiff", dpi=DPI * scale)
        Image.open(drawn).convert("RGB").save(file, kind, quality=95, subsampling=0)
        return file.getvalue()

    def _data_layer(self, name: str, look: object) -> bytes:
        before, old = self._marks.pop(name, (None, {}))
        marks = {}
        for artist in self.axes[name].data:
            same = look == before and artist in old and not artist.stale
            marks[artist] = old[artist] if same else self._recorder.marks(artist)
        self._marks[name] = look, marks
        return layer(marks.values())

    def _fit_title(self, name: str) -> None:
        """A title too wide for its axes moves over the left margin, and then shrinks."""
        title = self.axes[name].title
        (x, _, w, *_), (left, _, right, _) = self.panels[name], self.boxes[name]
        title.set_fontsize(TITLE)
        needed = title.get_window_extent(self._recorder).width
        taken = min(needed, w - 12)
        middle = min((left + right) / 2, x + w - 6 - taken / 2)
        title.set_fontsize(TITLE * taken / needed if needed else TITLE)
        title.set_x((middle - left) / (right - left))

    def scaled(self, name: str, x: Any, y: Any) -> Array:
        """Points of a panel after its axes' scales, so that the rest of their way is linear."""
        ax = self.axes[name]
        with LOCK:
            columns = [
                np.asarray(axis.convert_units(values), float)
                for axis, values in ((ax.xaxis, x), (ax.yaxis, y))
            ]
            return ax.transScale.transform(np.column_stack(columns))

    def pixels(self, name: str, x: ArrayLike, y: ArrayLike) -> Array:
        """Where points of a panel lie in the picture."""
        left, top, right, bottom = self.boxes[name]
        with LOCK:
            share = self.axes[name].transLimits.transform(self.scaled(name, x, y))
        return share * [right - left, top - bottom] + [left, bottom]

    def data(self, name: str, pixels: ArrayLike) -> Array:
        """The reverse of `pixels`, for places that are first brought within the panel's axes."""
        ax, (left, top, right, bottom) = self.axes[name], self.boxes[name]
        share = np.subtract(pixels, [left, bottom]) / [right - left, top - bottom]
        with LOCK:
            return (ax.transScale + ax.transLimits).inverted().transform(share.clip(0, 1))

    def hit(self, name: str, x: ArrayLike, y: ArrayLike, start: Array, end: Array) -> Mask:
        """Which points in view a click takes (the nearest, if near) or a dragged box holds."""

        def within(low: ArrayLike, high: ArrayLike) -> Mask:
            return np.logical_and(*((at >= np.array(low)) & (at <= np.array(high))).T)

        at = self.pixels(name, x, y)
        in_view = within(self.boxes[name][:2], self.boxes[name][2:])
        if np.hypot(*np.subtract(end, start)) < CLICK / 2:
            distance = np.where(in_view, np.hypot(*(at - start).T), np.inf)
            return distance <= distance.min(initial=CLICK)
        return in_view & within(np.minimum(start, end), np.maximum(start, end))
