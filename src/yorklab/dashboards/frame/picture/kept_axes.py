"""Matplotlib's Axes, less the work that one picture of a drag would repeat after another.

Making an artist takes far longer than moving one. So a line or a text that is asked for in the same
style as in the picture before is that same artist, in its new place. If it has not even moved it is
not `stale`, and the canvas keeps its marks. For this a style must be given when the artist is asked
for: one that is set afterwards would stay on in the next picture.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox, Transform

A = TypeVar("A", bound=Artist)


class _Background(Rectangle):
    """Every new artist asks for its transform, to be clipped by it."""

    def get_transform(self) -> Transform:
        return self.get_data_transform()  # the unit square needs none of its own


def _numbers(values: object) -> bool:
    """Whether this is a number or a row of them. Dates, names and masks need Matplotlib's care."""
    array = np.asanyarray(values)
    return array.dtype.kind in "fiu" and array.ndim <= 1 and not np.ma.isMaskedArray(array)


class KeptAxes(Axes):
    """Axes whose limits the canvas chooses, so they need only know the extent of their data."""

    _children: list[Artist]  # Matplotlib's own list of all that is drawn on the Axes

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._used: dict[str, list[Any]] = defaultdict(list)  # by style
        self._spare: dict[str, list[Any]] = {}

    @property
    def data(self) -> list[Artist]:
        """What is drawn on them, from the lowest."""
        drawn = [*self._children, self.legend_] if self.legend_ else self._children
        return sorted(drawn, key=lambda artist: artist.zorder)

    def wipe(self) -> None:
        """Begin another picture."""
        self._spare, self._used = self._used, defaultdict(list)
        self._children.clear()
        self.containers.clear()
        self.legend_ = None
        for label in self.title, self.xaxis.label, self.yaxis.label:
            label.set_text("")
        self.dataLim = Bbox.null()
        self.set_autoscale_on(True)

    @contextmanager
    def x_label_kept(self, kept: bool) -> Iterator[None]:
        """Meanwhile it stays in its place, which spares a third of the time to draw its axis."""
        axis = vars(self.xaxis)
        free = axis.get("_autolabelpos")
        axis["_autolabelpos"] = free and not kept
        try:
            yield
        finally:
            axis["_autolabelpos"] = free

    def plot(self, *args: Any, **style: Any) -> list[Line2D]:
        make = partial(super().plot, *args, **style)
        place = args[:-1] if args and isinstance(args[-1], str) else args  # less a format, as "o"
        if len(place) != 2 or not all(map(_numbers, place)):
            return make()
        line = self._keep(("plot", args[2:], style), lambda: make()[0])
        x, y = np.atleast_1d(*place)
        if not all(map(np.array_equal, line.get_data(), (x, y))):
            line.set_data(x, y)
        self._update_line_limits(line)
        return [line]

    def text(self, x: Any, y: Any, *args: Any, **style: Any) -> Text:
        text = self._keep(("text", args, style), partial(super().text, x, y, *args, **style))
        if text.get_position() != (x, y):
            text.set_position((x, y))
        return text

    def annotate(self, text: str, xy: Any, *args: Any, **style: Any) -> Annotation:
        make = partial(super().annotate, text, xy, *args, **style)
        return self._keep(("annotate", text, tuple(xy), args, style), make)

    def autoscale_view(self, *_: object, **__: object) -> None:
        pass

    def _keep(self, style: object, make: Callable[[], A]) -> A:
        """The first artist of this style that is left from the picture before, or a new one."""
        if spare := self._spare.get(key := repr(style)):
            self._children.append(artist := spare.pop(0))
        else:
            artist = make()
        self._used[key].append(artist)
        return artist

    # Matplotlib's own allow for any transform and for curves. Should it rename these, they merely
    # fall out of use.

    def _gen_axes_patch(self) -> Patch:
        return _Background((0, 0), 1, 1)

    def _update_line_limits(self, line: Line2D) -> None:
        if not self._reach(line.get_xydata(), line.get_transform()):
            super()._update_line_limits(line)  # type: ignore[misc]

    def _update_patch_limits(self, patch: Patch) -> None:
        corners = patch.get_patch_transform().transform(patch.get_path().vertices)
        if not self._reach(corners, patch.get_data_transform()):
            super()._update_patch_limits(patch)  # type: ignore[misc]

    def _reach(self, corners: Any, transform: Transform) -> bool:
        """Widen the data's extent to these corners, if their transform is one of the usual."""
        x = transform is self.transData or transform is self.get_xaxis_transform()
        y = transform is self.transData or transform is self.get_yaxis_transform()
        self.update_datalim(corners, x, y)
        return x or y
