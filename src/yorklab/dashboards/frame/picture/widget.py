"""The picture on the page: its layers travel when they change, at the pace that the browser sets.

`static/picture.js` is the other half. It reports the screen, paints, names points, and drags boxes
and handles.
"""

import math
import zlib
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
from yorklab.dashboards.frame.picture import readout
from yorklab.dashboards.frame.picture.kept_figure import CLICK, LOCK, Canvas, drawing
from yorklab.dashboards.frame.picture.pace import Pace
from yorklab.dashboards.frame.picture.sizing import Screen
from yorklab.dashboards.frame.view import View
from yorklab.plots.dressing import dress, has_dates

UNASKED = 5000  # points whose read-out is sent before the pointer comes near them


class Picture(anywidget.AnyWidget):
    """Tells `listener` of the browser's events."""

    _esm = static("painter.js") + static("picture.js")
    # Where the panels and handles lie, and those layers that the browser does not have yet.
    scene = traitlets.Dict().tag(sync=True)

    def __init__(self, listener: Callable[[dict[str, Any]], None], pace: Pace) -> None:
        self.canvas: Canvas
        self.notes: list[str] = []
        self._pace, self._screen = pace, Screen()
        self._shown: tuple[View, paper_figure.Settings] | None = None
        self._layout: object = None  # all that the canvas was made for
        self._labels: dict[tuple[str, str], str] = {}  # by panel and axis, as the page drew them
        self._zooms: dict[str, dict[str, Any]] = {}  # of the panels that the settings leave alone
        self._owed = False  # the canvas holds a picture that the browser was not ready for
        self._layers: dict[str, bytes] = {}  # those that the browser has
        self._columns: set[str] = set()  # likewise, of the read-out
        super().__init__()
        self.on_msg(lambda _, event, buffers: listener(event))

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
            self._shown, self._owed = (view, settings), True
            self._publish()
        return "".join(k for k in "xy" if (panel, k) in changed)

    def fit(self, screen: Screen, first: bool) -> None:
        """A browser has this much room. If it has only just come, it has no layer yet."""
        with LOCK:
            before, self._screen, self._pace.watched = self._screen, screen, True
            if first:
                self._start_afresh()
            if self._shown and before.fit(self._shown[0].panels) != screen.fit(
                self._shown[0].panels
            ):
                self.show(*self._shown)
            else:
                self._publish()

    def drawn(self, serial: int) -> None:
        """The browser has drawn this picture, so there is room for the newest."""
        self._pace.acknowledge(serial)
        if self._owed:
            self._publish()

    def send_state(self, key: object = None) -> None:
        if key is None and self._layers:  # the browser may have missed anything
            with LOCK:
                self._start_afresh()
                self._publish()
        else:
            super().send_state(key)

    def name_points(self, pointing: bool) -> None:
        """Send what the read-out lacks. That of a large table waits for the pointer to come."""
        with drawing():
            if not self._shown or self._owed or self._layout is None:
                return
            points = self._shown[0].points
            if pointing or sum(np.size(own.x) for own in points.values()) <= UNASKED:
                panels, columns = readout.describe(points, self.canvas)
                new = [key for key in columns if key not in self._columns]
                self._columns = set(columns)
                message = {"points": panels, "serial": self._pace.sent, "new": new}
                self.send(message, [zlib.compress(columns[key], 1) for key in new])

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
        self._owed = False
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

    def _start_afresh(self) -> None:
        self._layers, self._columns, self._owed = {}, set(), self._layout is not None
        self._pace.acknowledge(self._pace.sent)

    def _publish(self) -> None:
        with drawing():
            if not (self._owed and self._shown and self._pace.clear):
                return
            self._owed, layers = False, self.canvas.record(self._screen.scale)
            new = {name: layer for name, layer in layers.items() if self._layers.get(name) != layer}
            self._layers = layers if self._pace.watched else {}
            drawn = {"serial": self._pace.count(), "order": list(layers), "layers": new}
            self.scene = self._chart(*self._shown) | drawn

    def _chart(self, view: View, settings: paper_figure.Settings) -> dict[str, object]:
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
            if np.isfinite(at := canvas.pixels(h.panel, [h.x], [h.y])[0].round(2).tolist()).all()
        ]
        return {
            "size": canvas.size,
            "stacked": self._screen.stacked,
            "zoomed": bool(
                self._zooms or {"xlim", "ylim"} & set(paper_figure.look(view, settings))
            ),
            "progress": float(view.progress),
            "panels": panels,
            "handles": handles,
            "alt": " ".join([*words, view.sentence]),
        }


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
