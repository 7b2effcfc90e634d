"""The controls, and what dragging does."""

import ipywidgets as w
import numpy as np

from yorklab._base import one_of
from yorklab.dashboards.frame import Dashboard, markup
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.pages.explore import state
from yorklab.dashboards.pages.explore.result import ByHand, Repeated, compute
from yorklab.dashboards.pages.explore.state import ERRORS, PRESETS, STARTS, WINDOW


class Explore(Dashboard[state.State, ByHand | Repeated]):
    """Drag points, their errors and a line, and watch χ² answer."""

    name, State, compute = "explore", state.State, compute

    def __init__(self, link: str | None = None, *, preset: str = "", **settings: object) -> None:
        if preset:
            one_of("preset", preset, PRESETS)
            settings = PRESETS[preset] | STARTS[preset] | settings
        super().__init__(link, **settings)

    def arrange(self) -> list[w.Widget]:
        def offer(s: state.State) -> None:
            options = [(f"Point {k}" if k else "All points", k) for k in range(len(s.x) + 1)]
            self.offer("point", options, s.point if s.point <= len(s.x) else 0)

        self.sliders = {column: self._slider(column) for column in ERRORS}
        self.follow(offer)
        best = self.only(
            lambda s: s.view == "fit", self.button("Put my line on the best", self._snap)
        )
        noise = self.only(lambda s: s.view == "repeat", self.new_noise())
        simulated = w.HTML(
            markup.notes(["Pearson–York is a published set; the others are simulated."])
        )
        return [
            self.section("", "view", self.presets("Points", PRESETS, STARTS), simulated),
            self.section("", "point", *self.sliders.values()),
            self.section("", "reveal", "methods"),
            self.row(best, noise, self.figure_button("explore")),
        ]

    def grab(self, name: str) -> None:
        kind, k = name.split()
        if kind == "point" and self.state.point != int(k) + 1:
            self.adjust(point=int(k) + 1)

    def drag(self, name: str, x: float, y: float) -> None:
        s, kind, k = self.state, name.split()[0], int(name.split()[1])
        x, y = (round(float(np.clip(v, *ends)), 2) for v, ends in zip((x, y), WINDOW, strict=True))
        if kind == "line":
            self.update(line=(*s.line[:k], x, y, *s.line[k + 2 :]))
        elif kind == "point":
            self.update(**self._with("x", x, k) | self._with("y", y, k))
        else:
            sx, sy = (
                np.clip(d, *ERRORS[n][1:]) for n, d in (("sx", x - s.x[k]), ("sy", y - s.y[k]))
            )
            self.update(**self._with("sx", sx, k) | self._with("sy", sy, k))

    def _rows(self) -> int | slice:
        return self.state.point - 1 if 0 < self.state.point <= len(self.state.x) else slice(None)

    def _with(self, column: str, value: float, rows: int | slice) -> c.Changes:
        values = np.resize(getattr(self.state, column), len(self.state.x))
        values[rows] = value
        return {column: values}

    def _slider(self, column: str) -> w.Widget:
        """It shows the chosen point's value, or the mean of all, and sets the same."""
        label, low, high = ERRORS[column]
        slider = c.Slider(min=low, max=high, step=None, description=label, readout_format=".2f")

        def shown(s: state.State) -> float:
            return float(np.mean(np.resize(getattr(s, column), len(s.x))[self._rows()]))

        def show(s: state.State) -> None:
            if abs(slider.value - shown(s)) > 0.006:  # not its own value, rounded, in mid-drag
                slider.value = shown(s)

        def changes(value: float) -> c.Changes:
            echo = abs(value - shown(self.state)) < 1e-6
            return {} if echo else self._with(column, round(value, 2), self._rows())

        self.follow(show)
        return self.listen(slider, changes, "point")

    def _snap(self) -> None:
        """Onto York's line, with the handles as far apart as the window allows."""
        if result := self.wait():
            x = np.linspace(WINDOW[0][0] + 0.5, WINDOW[0][1] - 0.5, 901)
            y = result.fit.predict(x)
            inside = np.flatnonzero((WINDOW[1][0] + 0.4 < y) & (y < WINDOW[1][1] - 0.4))
            if len(inside) < 2:
                raise ValueError("The best line does not pass through the picture.")
            first, last = inside[[0, -1]]
            self.update(line=(x[first], y[first], x[last], y[last]))
