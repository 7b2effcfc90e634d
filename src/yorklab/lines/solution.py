"""`Solution`: a recipe applied to a batch of data sets. A single fit is a batch of one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from yorklab._base import Array
from yorklab.lines import batch
from yorklab.lines.line import Line
from yorklab.lines.methods import Errors, Recipe, Stated, adjusted_points, evaluate


@dataclass(frozen=True, eq=False)
class Solution:
    """Lines, with the points and the errors that they came from. Arrays have a row per set."""

    recipe: Recipe
    x: Array
    y: Array
    given: tuple[Stated | None, Stated | None, Array]  # sx, sy and r, error models unevaluated
    line: Line
    scored: Errors | None  # the errors behind χ²
    cov: Array | None = None  # of all x and all y, for every set

    @property
    def dof(self) -> int:
        return self.x.shape[1] - (1 if self.recipe.through else 2)

    @property
    def mswd(self) -> Array:
        return self.line.chi2 / (self.dof or np.nan)

    @property
    def p_value(self) -> Array:
        from scipy.special import chdtrc

        return chdtrc(self.dof or np.nan, self.line.chi2)

    @cached_property
    def assumed(self) -> Errors:
        """The errors for which each line is York's: an unweighted method implies one ellipse."""
        if self.recipe.uses and self.scored:
            return self.scored
        b, lam = self.line.slope, self.recipe.ratio(self.x, self.y, *self.given[:2])
        if self.recipe.method == "gmr":
            lam = np.where(b == 0, np.inf, b * b)
        vx, vy = np.where(lam == np.inf, 0.0, 1.0), np.where(lam == np.inf, 1.0, lam)
        e = self.line.residuals(self.x, self.y)
        size = np.vecdot(e, e) / max(self.dof, 1) / (vy + b * b * vx)
        return Errors(*(np.sqrt(v * size)[:, None].repeat(e.shape[1], 1) for v in (vx, vy, 0.0)))

    @cached_property
    def adjusted(self) -> tuple[Array, Array]:
        """The points on each line that the measurements most likely came from."""
        if self.cov is None:
            return adjusted_points(self.line, self.x, self.y, self.assumed)
        from yorklab.lines.correlated import line_at

        sets = zip(self.line.slope, self.x, self.y, strict=True)
        x = np.array([line_at(*one, self.cov, self.recipe.through)[2] for one in sets])
        return x, self.line[:, None].at(x)


def solve(
    recipe: Recipe,
    x: Array,
    y: Array,
    sx: Stated | None,
    sy: Stated | None,
    r: Array,
    cov: Array | None = None,
) -> Solution:
    """Fit each row of x and y. Nothing is checked: a set that fails has a line of NaN."""
    if cov is None:
        line, scored = recipe.estimate(x, y, sx, sy, r)
    else:
        from yorklab.lines import correlated

        sets = zip(x, y, strict=True)
        line = Line.stack([correlated.lowest(*one, cov, recipe.through) for one in sets])
        scored = correlated.marginal_errors(cov)
    return _with_errors(Solution(recipe, x, y, (sx, sy, r), line, scored, cov))


def solve_all(
    recipes: Sequence[Recipe], x: Array, y: Array, sx: Stated, sy: Stated, r: Array
) -> list[Solution]:
    """`solve` by each recipe. Unweighted free lines share their sums."""
    stated, solved = Errors(evaluate(sx, x), evaluate(sy, y), r), {}
    if alike := [k for k in dict.fromkeys(recipes) if not (k.uses or k.through)]:
        lines = batch.equal_weights(x, y, [k.ratio(x, y, sx, sy) for k in alike], stated, None)
        for m, k in enumerate(alike):
            solved[k] = _with_errors(Solution(k, x, y, (sx, sy, r), lines[:, m], stated))
    for k in set(recipes) - set(alike):
        solved[k] = solve(k, x, y, sx, sy, r)
    return [solved[k] for k in recipes]


def _with_errors(solution: Solution) -> Solution:
    """With the standard errors that the recipe asks for."""
    recipe, line = solution.recipe, solution.line
    if recipe.errors == "observed" and recipe.method not in ("gmr", "effective-variance"):
        line = batch.at_observed(line, solution.x, solution.y, solution.assumed, recipe.through)
    if recipe.scale and recipe.uses:
        line = line.replace(
            slope_variance=line.slope_variance * solution.mswd,
            height_variance=line.height_variance * solution.mswd,
        )
    return solution if line is solution.line else replace(solution, line=line)
