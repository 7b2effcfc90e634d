"""Three iterations that Cantrell (2008) reviews, written out for one data set.

All take the errors in x and y as uncorrelated and start from ordinary least squares. Neri's and
Reed's reach a minimum of York's χ², though not always the lowest; effective variance does not.
"""

from collections.abc import Callable

import numpy as np

from yorklab._base import Array
from yorklab.lines.line import Line
from yorklab.lines.types import Point
from yorklab.lines.york import beta, variance

# From a slope m, with W, U, V, σx² and σy², to a better slope.
Step = Callable[[float, Array, Array, Array, Array, Array], float]


def neri(m: float, W: Array, U: Array, V: Array, vx: Array, vy: Array) -> float:
    """Eq. 7: adjust m towards a zero of the left side, holding the intercept's formula."""
    miss = m * U - V
    left = np.sum(W * U * miss) - np.sum(W**2 * m * miss**2 * vx)
    adjusted = U - W * m * miss * vx
    return m - left / np.sum(W * adjusted**2)


def reed(m: float, W: Array, U: Array, V: Array, vx: Array, vy: Array) -> float:
    """Eq. 8: the root of Am² + Bm + C at which χ² turns upward."""
    A = np.sum(W**2 * U * V * vx)
    B = np.sum(W**2 * (U**2 * vy - V**2 * vx))
    C = -np.sum(W**2 * U * V * vy)
    root = np.sqrt(B**2 - 4 * A * C)
    return -2 * C / (B + root) if B > 0 else (root - B) / (2 * A)


def effective_variance(m: float, W: Array, U: Array, V: Array, vx: Array, vy: Array) -> float:
    """Eq. 4 with the weights of Eq. 9."""
    return np.sum(W * U * V) / np.sum(W * U**2)


def iterate(step: Step, *points: Array, through: Point | None) -> Line:
    """Repeat `step` on x, y, σx and σy until the slope settles; a line of NaN if it does not."""
    x, y, sx, sy = points
    x0, y0 = through or (x.mean(), y.mean())
    x, y, vx, vy = x - x0, y - y0, sx**2, sy**2
    with np.errstate(all="ignore"):
        m, pace, last = np.sum(x * y) / np.sum(x * x), 1.0, 0.0
        for _ in range(2000):
            W = 1 / variance.py_func(m, vx, vy, 0.0)
            sum_W = np.inf if through else W.sum()
            x_bar, y_bar = W @ x / sum_W, W @ y / sum_W
            U, V = x - x_bar, y - y_bar
            change = step(m, W, U, V, vx, vy) - m
            if not np.isfinite(change):
                return Line.blank()
            if change**2 * (W @ U**2) <= 1e-26 * (W @ V**2):
                break
            if change * last < -0.8 * last**2:  # swinging to and fro: take shorter steps
                pace /= 2
            m, last = m + pace * change, change
        else:
            return Line.blank()
    # Eq. 6. Effective variance takes x as measured, so its errors are those of Eq. 4.
    B = U if step is effective_variance else beta.py_func(m, W, U, V, vx, vy, 0.0)
    B_bar = W @ B / sum_W
    return Line.blank().replace(
        slope=m,
        pivot=x0 + x_bar + B_bar,
        height=y0 + y_bar + m * B_bar,
        slope_variance=1 / (W @ (B - B_bar) ** 2),
        height_variance=1 / sum_W,
        chi2=W @ (V - m * U) ** 2,
    )
