"""Fitting a picture's panels to the space that a browser has for it."""

import math
from dataclasses import dataclass

from yorklab.dashboards.frame.view import Panels

WIDTH, STACKED_WIDTH = 910, 430  # at which type has its own size
DENSEST = 2  # pixels of an image to each of the picture's. More would only slow a crowd of points
PINNED = 0.42  # the share of a narrow window's height that the main panel may take
AROUND = 170  # pixels of a wide window's height that go to the header and the sentences


@dataclass(frozen=True)
class Screen:
    """The picture's width and the window's height in CSS pixels, and device pixels to each."""

    width: float = WIDTH
    height: float = math.inf
    density: float = 1
    stacked: bool = False  # the controls lie below the picture, not beside it

    @property
    def zoom(self) -> float:
        """Of type and lines. They take half of any change in width, and the axes the rest."""
        return math.sqrt(self.width / (STACKED_WIDTH if self.stacked else WIDTH))

    def fit(self, panels: Panels) -> Panels:
        """The same panels, to be shown at `zoom`."""
        width, height = size(panels)
        across = round(self.width / self.zoom)
        fitted = {}
        if self.stacked:
            top, most = 0, max(190, PINNED * self.height / self.zoom)
            for name, (_, _, _, h, *margins) in panels.items():
                fitted[name] = (0, top, across, round(min(h, 300 if top else most)), *margins)
                top += fitted[name][3]
            return fitted
        room = (self.height - AROUND) / self.zoom / height
        stretch = across / width, max(0.7, min(room, max(1, math.sqrt(across / width))))
        for name, (x, y, w, h, *margins) in panels.items():
            left, top, right, bottom = (
                round(edge * k) for edge, k in zip((x, y, x + w, y + h), 2 * stretch, strict=True)
            )
            fitted[name] = (left, top, right - left, bottom - top, *margins)
        return fitted

    @property
    def scale(self) -> float:
        """For the few marks that travel as images: their pixels to each of the panels' own."""
        return min(self.zoom * self.density, DENSEST)


def size(panels: Panels) -> tuple[int, int]:
    return max(p[0] + p[2] for p in panels.values()), max(p[1] + p[3] for p in panels.values())
