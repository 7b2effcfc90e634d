"""The methods that give every point the same error ellipse, and size it by the residuals.

They differ only in the ellipse's shape, λ = σy²/σx², so one pass over the points serves them all.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from yorklab._base import Array, Codes
from yorklab.lines import batch
from yorklab.lines.estimators import Estimator, Stated, evaluate
from yorklab.lines.line import Errors, Line
from yorklab.lines.score import ROBUST, Score
from yorklab.lines.types import Point

if TYPE_CHECKING:
    from yorklab.lines.methods import Recipe
    from yorklab.lines.solution import Solution

UNDEFINED = -1  # a λ that gives no line


class Unweighted(Estimator):
    """A subclass only has to give the `ratio`."""

    @abstractmethod
    def ratio(
        self, lam: float | None, x: Array, y: Array, sx: Stated | None, sy: Stated | None
    ) -> Array | float:
        """λ, for each set or for all, as `batch.equal_weights` takes it."""

    def estimate(
        self, recipe: "Recipe", x: Array, y: Array, sx: Stated | None, sy: Stated | None, r: Array
    ) -> tuple[Line, Errors | None]:
        known = None if sx is None or sy is None else Errors(evaluate(sx, x), evaluate(sy, y), r)
        ratio = self.ratio(recipe.lam, x, y, sx, sy)
        return lines_for([ratio], x, y, known, recipe.through)[0], known

    def assumed(self, solution: "Solution") -> Errors:
        b, lam = solution.line.slope, self._fitted_ratio(solution)
        vx, vy = np.where(lam == np.inf, 0.0, 1.0), np.where(lam == np.inf, 1.0, lam)
        e = solution.line.residuals(solution.x, solution.y)
        size = np.vecdot(e, e) / max(solution.dof, 1) / (vy + b * b * vx)
        return Errors(*(np.sqrt(v * size)[:, None].repeat(e.shape[1], 1) for v in (vx, vy, 0.0)))

    def _fitted_ratio(self, solution: "Solution") -> Array | float:
        return self.ratio(solution.recipe.lam, solution.x, solution.y, *solution.given[:2])


def lines_for(
    ratios: Sequence[Array | float], x: Array, y: Array, known: Errors | None, through: Point | None
) -> list[Line]:
    """The lines for each λ, with their χ² against the `known` errors if there are any."""
    lines = batch.equal_weights(x, y, ratios, known, through)
    lines.chi2[np.isinf(lines.chi2)] = np.nan  # a point is said to have no error at all
    return [lines[:, m] for m in range(len(ratios))]


class FixedRatio(Unweighted):
    """λ is infinite for y on x, zero for x on y, and 1 for the major axis."""

    def __init__(self, lam: float) -> None:
        self.lam = lam

    def ratio(self, *_: object) -> float:
        return self.lam


class Deming(Unweighted):
    """λ is the user's `lam`, or else comes from the stated errors."""

    def needs(self, lam: float | None) -> tuple[str, ...]:
        return ("sx", "sy") if lam is None else ()

    def ratio(
        self, lam: float | None, x: Array, y: Array, sx: Stated | None, sy: Stated | None
    ) -> Array | float:
        """Error models count at the mean of the data, per-point errors as mean variances."""
        if lam or sx is None or sy is None:
            return lam or UNDEFINED
        vx, vy = (
            np.mean(evaluate(s, v.mean(axis=1, keepdims=True)) ** 2, axis=1)
            for s, v in ((sx, x), (sy, y))
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = vy / vx
        for sigma, values, at_mean in (sx, x, vx), (sy, y, vy):
            if callable(sigma):
                vanishes = at_mean < 0.01 * np.mean(sigma(values), axis=1) ** 2
                ratio = np.where(vanishes, UNDEFINED, ratio)
        return np.where(np.isnan(ratio), UNDEFINED, ratio)

    def failure(self, solution: "Solution") -> str:
        if self._fitted_ratio(solution) != UNDEFINED:
            return super().failure(solution)
        return (
            "Deming's λ is undefined: it is taken at the mean of the data, where an error model is "
            'about zero. Give lam, or use method="york"'
        )


class GeometricMean(Unweighted):
    """σy/σx is the size of the slope itself."""

    minimizes_chi2 = False

    def ratio(self, *_: object) -> float:
        return np.nan

    def _fitted_ratio(self, solution: "Solution") -> Array:
        b = solution.line.slope
        return np.where(b == 0, np.inf, b * b)


class Classical(Score):
    """With x exact and one error for all y, the score limits are the textbook's ± t × error."""

    closed_form = True


class Pitman(Score):
    """The limits of the geometric mean, whose σy/σx follows each trial slope."""

    geometric = True

    def prepare(self) -> None:
        # The kernel shapes the errors and the residuals size them, so any will do.
        x, y, one = self.solution.x, self.solution.y, np.ones((1, self.solution.x.shape[1]))
        self.points = x, y, one, one, 0 * one
        # Nothing is surer than the correlation, which gives the slope its sign.
        ols = batch.equal_weights(x, y, [np.inf], None, self.through)[:, 0]
        self.ceiling = abs(ols.slope) / np.sqrt(ols.slope_variance * self.inflation[:, 2])
        self.monotone = self.sizing != ROBUST

    def of_vertical(self, sets: Codes) -> Array:
        return self.ceiling[sets] if self.monotone else super().of_vertical(sets)

    def best_slope(self, sets: Codes, at: Array, height: Array) -> Array:
        return self.line.slope[sets]  # only its sign counts: the kernel finds its size

    def of_lines(self, sets: Codes, x0: Array, y0: Array, slope: Array, kind: int) -> Array:
        z = super().of_lines(sets, x0, y0, slope, kind)
        z[slope * self.line.slope[sets] <= 0] = np.inf
        return np.minimum(z, self.ceiling[sets])
