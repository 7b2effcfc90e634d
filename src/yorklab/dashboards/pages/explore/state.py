"""The settings, and the sets of points to start from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yorklab import examples
from yorklab.dashboards.frame import Settings
from yorklab.dashboards.frame import controls as c
from yorklab.lines.methods import LABELS
from yorklab.lines.types import Method

WINDOW = (-1.0, 9.0), (-0.5, 7.5)  # of x and of y
ERRORS = {"sx": ("σx", 0.0, 2.5), "sy": ("σy", 0.02, 2.5), "r": ("Correlation", -0.95, 0.95)}
COLUMNS = "x", "y", *ERRORS
METHODS: tuple[Method, ...] = "york", "ols", "gmr", "odr", "wls", "spine"


def _points(
    x: ArrayLike, y: ArrayLike, sx: ArrayLike, sy: ArrayLike
) -> dict[str, tuple[float, ...]]:
    columns = np.array(np.broadcast_arrays(x, y, sx, sy, 0)).tolist()
    return {
        k: tuple(float(f"{v:.6g}") for v in values)
        for k, values in zip(COLUMNS, columns, strict=True)
    }


_X = 0.2, 1.0, 2.4, 2.6, 3.6, 3.9, 4.6, 5.0, 5.9, 5.7, 7.5, 6.8
_Y = 1.6, 1.9, 2.1, 2.8, 2.3, 3.1, 3.8, 4.4, 4.9, 4.7, 5.0, 5.7
_START = _points(_X, _Y, 0.6, 0.35)
# All but Pearson–York are simulated.
PRESETS = {
    "A dozen points": _START,
    "Pearson–York": _points(**examples.pearson_york().to_dict("list")),
    "Exact x": _points(
        (0.5, 1.1, 1.8, 2.4, 3.0, 3.7, 4.3, 5.0, 5.6, 6.2, 6.9, 7.5),
        (1.3, 1.5, 2.2, 2.8, 3.4, 3.4, 3.6, 3.9, 4.8, 5.4, 5.4, 5.3),
        0,
        0.3,
    ),
    "An outlier": _points(_X, (*_Y[:10], 1.2, _Y[11]), 0.6, 0.35),
    "A weak line": _points(
        (0.4, 3.5, 1.8, 3.8, 1.5, 1.6, 4.2, 4.1, 5.4, 6.6, 6.8, 6.3),
        (2.7, 2.6, 3.5, 4.4, 3.4, 2.8, 3.4, 4.1, 3.7, 2.9, 3.7, 4.1),
        1.5,
        0.6,
    ),
    "Two minima": _points(
        (2.8, 3.3, 4.5, 4.0, 4.4, 4.5, 6.6, 1.1, 5.7, 6.2, 5.5, 3.4),
        (4.7, 4.4, 2.8, 5.7, 4.0, 2.5, 3.7, 2.6, 4.1, 2.0, 4.2, 1.5),
        (1.8, 0.3) * 6,
        (0.3, 1.5) * 6,
    ),
}
LINE = -0.4, 3.1, 8.4, 4.3  # where the student's line starts: x and y of its two handles
# A rising line would start in the valley of a false minimum of the Pearson–York points.
STARTS = {name: {"line": LINE} for name in PRESETS} | {
    "Pearson–York": {"line": (-0.4, 4.6, 8.4, 2.4)}
}


def _column(name: str, low: float, high: float) -> tuple[float, ...]:
    return c.numbers(_START[name], name, low, high, 3, 30)


def _by_hand(state: "State") -> bool:
    return state.view == "fit"


@dataclass(frozen=True)
class State(Settings):
    view: str = c.choice(
        "fit", "View", {"fit": "Find the line", "repeat": "Repeat 100 times"}, buttons=True
    )
    x: tuple[float, ...] = _column("x", *WINDOW[0])
    y: tuple[float, ...] = _column("y", *WINDOW[1])
    sx: tuple[float, ...] = _column("sx", *ERRORS["sx"][1:])
    sy: tuple[float, ...] = _column("sy", *ERRORS["sy"][1:])
    r: tuple[float, ...] = _column("r", *ERRORS["r"][1:])
    line: tuple[float, ...] = c.numbers(LINE, "Your line (x, y, x, y)", -1, 9, 4, 4)
    point: int = c.setting(  # 0 is all
        0, "Chosen point", c.bounded("point", 0, 30, True), lambda: c.Menu(description="Errors of")
    )
    reveal: bool = c.flag(False, "Reveal the methods' lines", when=_by_hand)
    methods: tuple[Method, ...] = c.several(
        ("york", "ols", "gmr"),
        "Methods",
        {k: LABELS[k] for k in METHODS},
        when=lambda s: _by_hand(s) and s.reveal,
    )
    seed: int = c.seed()
