"""Three iterations that Cantrell (2008) reviews, written out for one data set.

All take the errors in x and y as uncorrelated and start from ordinary least squares. Neri's and
Reed's reach a minimum of York's χ², though not always the lowest; effective variance does not.
"""

from abc import abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from yorklab._base import Array, Mask
from yorklab._display import Note
from yorklab.lines import batch
from yorklab.lines.estimators import Found, Weighted
from yorklab.lines.line import Line
from yorklab.lines.score import Score
from yorklab.lines.types import Point, Points
from yorklab.lines.york import beta, variance

if TYPE_CHECKING:
    from yorklab.lines.methods import Recipe
    from yorklab.lines.solution import Solution


class Iteration(Weighted):
    """A subclass only has to give the `step`."""

    shortfall = "The iteration stopped in a local minimum"

    def __init__(self) -> None:
        super().__init__("sx", "sy")

    @abstractmethod
    def step(self, m: float, W: Array, U: Array, V: Array, vx: Array, vy: Array) -> float:
        """From a slope m, with W, U, V, σx² and σy², to a better slope."""

    def find(self, points: Points, recipe: "Recipe") -> Line:
        sets = zip(*np.broadcast_arrays(*points[:4]), strict=True)
        return Line.stack([self._iterate(*one, through=recipe.through) for one in sets])

    def falls_short(self, line: Line, york: Line) -> Mask:
        return york.chi2 < line.chi2 * (1 - 1e-7) - 1e-12

    def notes(self, solution: "Solution") -> Found:
        york = batch.lowest_chi2(solution.points, solution.recipe.through)
        for k in self.falls_short(solution.line, york).nonzero()[0]:
            better = f"York's method finds chi² = {york.chi2[k]:.4g} at slope {york.slope[k]:.4g}."
            yield k, Note(f"{self.shortfall}. {better}", "short of York")

    def failure(self, solution: "Solution") -> str:
        label = solution.recipe.traits.label
        return f'the {label} iteration does not converge on these data; use method="york"'

    def _iterate(self, *points: Array, through: Point | None) -> Line:
        """Repeat `step` on x, y, σx and σy until the slope settles; NaN if it does not."""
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
                change = self.step(m, W, U, V, vx, vy) - m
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
        B = beta.py_func(m, W, U, V, vx, vy, 0.0) if self.minimizes_chi2 else U
        B_bar = W @ B / sum_W
        return Line.blank().replace(
            slope=m,
            pivot=x0 + x_bar + B_bar,
            height=y0 + y_bar + m * B_bar,
            slope_variance=1 / (W @ (B - B_bar) ** 2),
            height_variance=1 / sum_W,
            chi2=W @ (V - m * U) ** 2,
        )


class Neri(Iteration):
    def step(self, m: float, W: Array, U: Array, V: Array, vx: Array, vy: Array) -> float:
        """Eq. 7: adjust m towards a zero of the left side, holding the intercept's formula."""
        miss = m * U - V
        left = np.sum(W * U * miss) - np.sum(W**2 * m * miss**2 * vx)
        adjusted = U - W * m * miss * vx
        return m - left / np.sum(W * adjusted**2)


class Reed(Iteration):
    def step(self, m: float, W: Array, U: Array, V: Array, vx: Array, vy: Array) -> float:
        """Eq. 8: the root of Am² + Bm + C at which χ² turns upward."""
        A = np.sum(W**2 * U * V * vx)
        B = np.sum(W**2 * (U**2 * vy - V**2 * vx))
        C = -np.sum(W**2 * U * V * vy)
        root = np.sqrt(B**2 - 4 * A * C)
        return -2 * C / (B + root) if B > 0 else (root - B) / (2 * A)


class EffectiveVariance(Iteration):
    minimizes_chi2 = False
    shortfall = "Effective variance flattens this line by more than its error"

    def step(self, m: float, W: Array, U: Array, V: Array, vx: Array, vy: Array) -> float:
        """Eq. 4 with the weights of Eq. 9."""
        return np.sum(W * U * V) / np.sum(W * U**2)

    def falls_short(self, line: Line, york: Line) -> Mask:
        return abs(york.slope - line.slope) > line.slope_se


class AsYork(Score):
    """York's limits for the same errors, since an iteration need not end at York's line."""

    def prepare(self) -> None:
        york = batch.lowest_chi2(self.points, self.through)
        self.line = self.line.replace(slope=york.slope, pivot=york.pivot, height=york.height)
