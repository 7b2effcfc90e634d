"""An excess scatter in y, beyond the stated errors, by maximum likelihood."""

from collections.abc import Callable

import numpy as np

from yorklab._base import Array
from yorklab.lines.line import Line
from yorklab.lines.york import variance


def widen(sy: Array, r: Array, scatter: Array | float) -> tuple[Array, Array]:
    """σy and r with the scatter added, which leaves cov(x, y) as it was."""
    total = np.hypot(sy, scatter)
    return total, r * sy / np.where(total > 0, total, 1)


def fit_scatter(
    solve: Callable[..., Line], x: Array, y: Array, sx: Array, sy: Array, r: Array
) -> Line:
    """The line for errors widened by s, where s is the likeliest given that line's residuals.

    The residuals e have variance 1/W, so the likelihood peaks where ΣW²e² = ΣW. The slope is
    left to `solve`: maximizing over it as well would flatten the line, as OLS does.
    """
    from scipy.optimize import brentq

    def at(s: float) -> tuple[Line, Array, Array]:
        line = solve(x, y, sx, *widen(sy, r, s))
        with np.errstate(divide="ignore"):
            W = 1 / (variance.py_func(line.slope, sx**2, sy**2, r * sx * sy) + s**2)
        return line, W, line.residuals(x, y)

    def score(s: float) -> float:
        _, W, e = at(s)
        return float(W**2 @ e**2 / W.sum() - 1)

    def deviance(s: float) -> float:
        _, W, e = at(s)
        return float(W @ e**2 - np.log(W).sum())

    # Unequal errors can give the likelihood several peaks, so look at every scale.
    largest = 2 * max(np.ptp(y), np.abs(np.nan_to_num(at(0.0)[2])).max())
    grid = np.append(0.0, largest * np.geomspace(1e-8, 1, 25))
    scores = [score(s) for s in grid]
    peaks = [0.0] if scores[0] <= 0 else []
    peaks += [
        brentq(score, grid[i], grid[i + 1], xtol=1e-12 * grid[i + 1])
        for i in range(len(grid) - 1)
        if scores[i] > 0 >= scores[i + 1]
    ]
    if not peaks:
        return Line.blank()
    s = min(peaks, key=deviance)
    line, W, _ = at(s)
    variance_se = np.sqrt(2 / np.sum(W**2))
    # To first order the error of s is that of s² over 2s, which near zero would grow without end.
    return line.replace(scatter=s, scatter_se=variance_se / max(2 * s, np.sqrt(variance_se)))
