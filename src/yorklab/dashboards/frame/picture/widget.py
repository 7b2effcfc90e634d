"""The picture on the page: a draft at once, and a sharp one with its read-out once all rests.

`static/picture.js` is the other half. It reports the screen, names points, and drags boxes and
handles.
"""

import math
import threading
import time
from collections.abc import Callable
from itertools import chain
from typing import Any

import anywidget
import numpy as np
import traitlets
from matplotlib.dates import num2date

from yorklab._base import Array
from yorklab.dashboards.frame.browser import static
from yorklab.dashboards.frame.controls import Changes
from yorklab.dashboards.frame.export import paper_figure
from yorklab.dashboards.frame.picture.kept_figure import CLICK, LOCK, Canvas, drawing
from yorklab.dashboards.frame.picture.readout import pack
from yorklab.dashboards.frame.picture.sizing import Screen
from yorklab.dashboards.frame.view import View
from yorklab.plots.dressing import dress, has_dates

REST = 0.2  # seconds without a change, after which the picture is worth making sharp


class Picture(anywidget.AnyWidget):
    """Tells `listener` of the browser's events, and calls `rested` after each sharp picture."""

    _esm = static("picture.js")
    value = traitlets.Bytes().tag(sync=True)  # a JPEG
    chart = traitlets.Dict().tag(sync=True)  # where its panels and handles lie

    def __init__(
        self, listener: Callable[[dict[str, Any]], None], rested: Callable[[], None]
    ) -> None:
        super().__init__()
        self.canvas: Canvas
        self.notes: list[str] = []
        self._rested, self._screen, self._watched = rested, Screen(), False
        self._shown: tuple[View, paper_figure.Settings] | None = None
        self._layout: object = None  # all that the canvas was made for
        self._labels: dict[tuple[str, str], str] = {}  # by panel and axis, as the page drew them
        self._zooms: dict[str, dict[str, Any]] = {}  # of the panels that the settings leave alone
        self._serial, self._scale, self._moved = 0, 0.0, -math.inf
        self._awaited = False  # the first picture after a change is a draft, however late
        self._timer: threading.Timer | None = None
        self._known: set[str] = set()  # the columns that the browser has
        self.on_msg(lambda _, event, buffers: listener(event))

    def moving(self) -> None:
        """A new picture is on its way, and perhaps many."""
        self._moved, self._awaited = time.monotonic(), True

    def forget(self) -> None:
        """Let the next picture find its own limits."""
        with LOCK:
            self._layout, self._zooms = None, {}

    def show(self, view: View, settings: paper_figure.Settings) -> str:
        """Returns those of the settings' axes, "x" and "y", that have changed their meaning."""
        with drawing():
            panel, look = paper_figure.panel_of(view, settings), paper_figure.look(view, settings)
            changed = self._draw(view, [panel, look.get("xlog"), look.get("ylog")])
            self._zooms = {k: v for k, v in self._zooms.items() if k in view.panels and k != panel}
            for name, limits in self._zooms.items():
                dress(self.canvas.axes[name], **limits)
            self.notes = dress(self.canvas.axes[panel], **look)
            if self._shown and paper_figure.panel_of(*self._shown) != panel:
                changed |= {(panel, "x"), (panel, "y")}
            self._shown, self._serial = (view, settings), self._serial + 1
            zoomed = bool(self._zooms or {"xlim", "ylim"} & set(look))
            wait = self._moved + REST - time.monotonic()
            with self.hold_sync():
                self.chart = self._chart(view) | {"zoomed": zoomed}
                self._paint(sharp=wait <= 0 and not self._awaited)
            self._awaited = False
            self._later(wait)
        return "".join(k for k in "xy" if (panel, k) in changed)

    def fit(self, screen: Screen) -> None:
        """A browser has this much room."""
        with LOCK:
            before, self._screen, self._watched = self._screen, screen, True
            if self._shown:
                panels = self._shown[0].panels
                if before.fit(panels) != screen.fit(panels):
                    self.show(*self._shown)
                self._later(0)

    def send_state(self, key: object = None) -> None:
        super().send_state(key)
        if key is None and getattr(self, "_watched", False):  # the browser may have missed anything
            self._known = set()
            self._later(0)

    def zoom(self, panel: str, start: Array, end: Array) -> Changes:
        """Zoom to a box. Returns the settings that do it, if the panel is theirs."""
        with LOCK:
            if not self._shown or panel not in self.canvas.axes:
                return {}
            corners, ax = self.canvas.data(panel, [start, end]), self.canvas.axes[panel]
            limits = {}
            for k, ends, side in zip("xy", corners.T, np.subtract(end, start), strict=True):
                if abs(side) >= CLICK and np.ptp(ends) > 1e-11 * abs(ends).max():
                    axis = getattr(ax, f"{k}axis")
                    rounded = _rounded(np.sort(ends), has_dates(axis))
                    limits[k] = rounded[::-1] if axis.get_inverted() else rounded
            if panel == paper_figure.panel_of(*self._shown):
                names = paper_figure.blank("".join(limits), ("min", "max"))
                return dict(zip(names, chain(*limits.values()), strict=True))
            self._zooms.setdefault(panel, {}).update({f"{k}lim": v for k, v in limits.items()})
            self.show(*self._shown)
            return {}

    def _draw(self, view: View, look: list[object]) -> set[tuple[str, str]]:
        """Kept axes hold on to scales and units, so a new meaning gets a new canvas."""
        panels = self._screen.fit(view.panels)
        layout = panels, look
        kept, self._layout = layout == self._layout, None  # a failed drawing is not kept
        if not kept:
            self.canvas = Canvas(panels)
        self.canvas.draw(view.draw)
        labels = {
            (name, k): getattr(ax, f"get_{k}label")()
            for name, ax in self.canvas.axes.items()
            for k in "xy"
        }
        changed = {key for key in labels if self._labels and self._labels.get(key) != labels[key]}
        if changed and kept:
            self.canvas = Canvas(panels)
            self.canvas.draw(view.draw)
        for name, _ in changed:
            self._zooms.pop(name, None)
        self._layout, self._labels = layout, labels
        return changed

    def _paint(self, sharp: bool) -> None:
        self._scale = self._screen.scale(self.canvas.panels, sharp)
        self.value = self.canvas.paint(self._scale)

    def _chart(self, view: View) -> dict[str, object]:
        canvas, panels, words = self.canvas, [], []
        for name, ax in canvas.axes.items():
            x, y, w, h, *_ = canvas.panels[name]
            limits = ax.transScale.transform(ax.viewLim.get_points()).T.tolist()
            action = view.points[name].action if name in view.points else ""
            place = {"area": [x, y, x + w, y + h], "box": canvas.boxes[name], "limits": limits}
            panels.append({"name": name, "action": action} | place)
            axes = " against ".join(filter(None, [ax.get_ylabel(), ax.get_xlabel()]))
            words.append(f"{ax.get_title() or 'Plot'}: {axes}.")
        handles = [
            {"name": h.name, "label": h.label, "shape": h.shape, "panel": h.panel, "at": at}
            for h in view.handles
            if np.isfinite(at := canvas.pixels(h.panel, [h.x], [h.y])[0].tolist()).all()
        ]
        return {
            "serial": self._serial,
            "size": canvas.size,
            "stacked": self._screen.stacked,
            "panels": panels,
            "handles": handles,
            "alt": " ".join([*words, view.sentence]),
        }

    def _later(self, wait: float) -> None:
        if self._timer:
            self._timer.cancel()
        if self._watched:
            self._timer = threading.Timer(max(wait, 0.02), self._rest)
            self._timer.daemon = True
            self._timer.start()

    def _rest(self) -> None:
        with drawing():
            if not self._shown or self._layout is None:
                return
            if (wait := self._moved + REST - time.monotonic()) > 0:
                return self._later(wait)
            columns: dict[str, bytes] = {}
            panels = {}
            for name, points in self._shown[0].points.items():
                x, y = (pack(columns, v) for v in self.canvas.scaled(name, points.x, points.y).T)
                about = [[label, pack(columns, v)] for label, v in points.about.items()]
                panels[name] = {"x": x, "y": y, "about": about}
            new, self._known = [key for key in columns if key not in self._known], set(columns)
            message = {"points": panels, "serial": self._serial, "new": new}
            self.send(message, [columns[key] for key in new])
            if self._scale != self._screen.scale(self.canvas.panels, True):
                self._paint(sharp=True)
        self._rested()


def still(
    view: View, settings: paper_figure.Settings, kind: str, density: float, legends: bool
) -> bytes:
    """The picture on a new figure, in the page's own layout."""
    with drawing():
        canvas = Canvas(view.panels)
        canvas.draw(view.draw, legends)
        dress(
            canvas.axes[paper_figure.panel_of(view, settings)], **paper_figure.look(view, settings)
        )
        return canvas.paint(density, kind)


def _rounded(ends: Array, dates: bool) -> list[float | str]:
    """Limits with no more digits than a pointer can mean."""
    if dates:
        return [f"{num2date(end):%Y-%m-%d %H:%M:%S}" for end in ends]
    places = 2 - math.floor(math.log10(np.ptp(ends)))
    return [round(end, places) or float(f"{end:.2g}") for end in ends.tolist()]
