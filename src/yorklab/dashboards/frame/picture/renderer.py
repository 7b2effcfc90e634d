"""Matplotlib, less the work that a kept figure would repeat or throw away."""

from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from numpy.typing import NDArray


@lru_cache(maxsize=1024)
def _stamp(
    text: str, font: FontProperties, angle: float, colour: tuple, dpi: float
) -> tuple[NDArray[np.uint8], int, int]:
    """The text's pixels, bottom row first, and their corner as seen from the text's origin."""
    reach = int(sum(RendererAgg(1, 1, dpi).get_text_width_height_descent(text, font, False))) + 8
    rise = reach if angle else int(2 * font.get_size_in_points() * dpi / 72)
    sheet = RendererAgg(2 * reach, 2 * rise, dpi)
    pen = sheet.new_gc()
    pen.set_foreground(colour, isRGBA=True)
    sheet.draw_text(pen, reach, rise, text, font, angle)
    pixels = np.asarray(sheet.buffer_rgba())[::-1]
    rows, columns = (np.flatnonzero(pixels[..., 3].any(axis=k)) for k in (1, 0))
    if not rows.size:
        return np.zeros((1, 1, 4), np.uint8), 0, 0
    inked = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return inked.copy(), columns[0] - reach, rows[0] - rise


class KeptAxes(Axes):
    """Axes whose limits the canvas chooses, so they need only know the extent of their data."""

    def autoscale_view(self, *_: object, **__: object) -> None:
        pass

    # Matplotlib's own two allow for any transform and for curves. Should it rename them, they
    # merely fall out of use.

    def _update_line_limits(self, line: Line2D) -> None:
        if line.get_transform() is self.transData:
            self.update_datalim(line.get_xydata())
        else:
            super()._update_line_limits(line)  # type: ignore[misc]

    def _update_patch_limits(self, patch: Patch) -> None:
        if isinstance(patch, PathPatch) and patch.get_data_transform() is self.transData:
            self.update_datalim(patch.get_path().vertices)
        else:
            super()._update_patch_limits(patch)  # type: ignore[misc]


class Renderer(RendererAgg):
    """Agg, remembering the pixels of each piece of text. Setting type is its slowest work."""

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: bool | str = False,
        mtext: object = None,
    ) -> None:
        if ismath or len(s) > 80:
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        pixels, dx, dy = _stamp(s, prop.copy(), angle, tuple(gc.get_rgb()), self.dpi)
        self.draw_image(gc, round(x) + dx, round(self.height - y) + dy, pixels)
