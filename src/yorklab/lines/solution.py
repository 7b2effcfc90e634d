"""`Solution`: a recipe applied to a batch of data sets. A single fit is a batch of one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from yorklab._base import Array, Codes
from yorklab.lines import batch
from yorklab.lines.error_kinds import scaled_by
from yorklab.lines.estimators import Stated
from yorklab.lines.line import Errors, Line, rows
from yorklab.lines.methods import Recipe, estimate_all
from yorklab.lines.residuals import Survey, survey
from yorklab.lines.types import Points


@dataclass(eq=False)
class Solution:
    """Lines, with the points and the errors that they came from. Arrays have a row per set."""

    recipe: Recipe
    x: Array
    y: Array
    given: tuple[Stated | None, Stated | None, Array]  # sx, sy and r, error models unevaluated
    line: Line
    scored: Errors | None  # the errors behind χ²
    cov: Array | None = None  # of all x and all y, for every set
    stated_dof: float | None = None  # behind the stated errors, if those are themselves estimates
    inflation: Array | None = None  # as in `score.Score`, where the errors follow one another

    @property
    def dof(self) -> int:
        return self.x.shape[1] - (1 if self.recipe.through else 2)

    @property
    def t_dof(self) -> float | None:
        """For Student's t, the degrees of freedom behind the errors' size; None if it is known."""
        return self.dof if self.recipe.scaled else self.stated_dof

    @property
    def mswd(self) -> Array:
        return self.line.chi2 / (self.dof or np.nan)

    @property
    def p_value(self) -> Array:
        from scipy.special import chdtrc, fdtrc

        chi2 = self.line.stated_chi2 if self.recipe.scatter else self.line.chi2
        dof = self.dof or np.nan
        return fdtrc(dof, self.stated_dof, chi2 / dof) if self.stated_dof else chdtrc(dof, chi2)

    @property
    def r_squared(self) -> Array:
        """The squared correlation of x and y, unweighted; NaN if either is constant."""
        u, v = (a - a.mean(axis=1, keepdims=True) for a in (self.x, self.y))
        uv, varied = np.vecdot(u, v), (np.ptp(self.x, axis=1) > 0) & (np.ptp(self.y, axis=1) > 0)
        with np.errstate(all="ignore"):
            square = uv / np.vecdot(u, u) * (uv / np.vecdot(v, v))
        return np.where(varied, np.minimum(square, 1), np.nan)

    @cached_property
    def survey(self) -> Survey:
        """Of the residuals, against the errors behind χ² if there are any."""
        errors = self.scored or self.assumed
        return survey(self.line, self.x, self.y, errors, bool(self.recipe.through))

    def take(self, sets: Codes) -> "Solution":
        """Some of the sets."""
        sx, sy = (s if s is None or callable(s) else rows(s, sets) for s in self.given[:2])
        given, scored = (sx, sy, rows(self.given[2], sets)), self.scored and self.scored.take(sets)
        x, y, line = self.x[sets], self.y[sets], self.line[sets]
        inflation = None if self.inflation is None else self.inflation[sets]
        return replace(self, x=x, y=y, given=given, line=line, scored=scored, inflation=inflation)

    def refit(self, x: Array, y: Array, sx: Stated | None, sy: Stated | None, r: Array) -> Line:
        """Other points by the same method, for a simulation that needs only the lines."""
        recipe = replace(self.recipe, margin=0.0, errors="adjusted")
        return solve(recipe, x, y, sx, sy, r, self.cov).line

    def resample(self, picks: Codes) -> Line:
        """`refit` the first set's points, with their own errors, once for each row of `picks`."""
        sx, sy = (s if s is None or callable(s) else s[0][picks] for s in self.given[:2])
        return self.refit(self.x[0][picks], self.y[0][picks], sx, sy, self.given[2][0][picks])

    def to_dict(self) -> dict[str, Array]:
        """The columns of a table with a row per set."""
        names = "slope", "slope_se", "intercept", "intercept_se", "chi2"
        return {name: getattr(self.line, name) for name in names} | self.quality()

    def quality(self) -> dict[str, Array]:
        """Those of the columns that tell how well each line fits."""
        n = np.full(len(self.x), self.x.shape[1])
        table = {"mswd": self.mswd, "p_value": self.p_value, "n": n}
        if self.recipe.scatter:
            table |= {"scatter": self.line.scatter, "scatter_se": self.line.scatter_se}
        return table | self.recipe.traits.judge.columns(self)

    @cached_property
    def assumed(self) -> Errors:
        """The errors for which each line is York's: an unweighted method implies one ellipse."""
        return self.recipe.traits.estimator.assumed(self)

    @property
    def points(self) -> Points:
        """With the errors assumed, as the kernels take them."""
        return self.x, self.y, *self.assumed

    @cached_property
    def adjusted(self) -> tuple[Array, Array]:
        """The points on each line that the measurements most likely came from."""
        if self.cov is None:
            return batch.adjusted_points(self.line, self.x, self.y, self.assumed)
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
    line, scored = recipe.estimate(x, y, sx, sy, r, cov)
    return _with_errors(Solution(recipe, x, y, (sx, sy, r), line, scored, cov))


def solve_all(
    recipes: Sequence[Recipe], x: Array, y: Array, sx: Stated, sy: Stated, r: Array
) -> list[Solution]:
    """`solve` by each recipe, sharing the work that they have in common."""
    solved = {
        recipe: _with_errors(Solution(recipe, x, y, (sx, sy, r), *estimated))
        for recipe, estimated in estimate_all(recipes, x, y, sx, sy, r).items()
    }
    return [solved[recipe] for recipe in recipes]


def _with_errors(solution: Solution) -> Solution:
    """With the standard errors that the recipe asks for."""
    recipe = solution.recipe
    solution = recipe.kind.revise(solution)
    if recipe.scale and recipe.uses:
        return replace(solution, line=scaled_by(solution.line, solution.mswd))
    return solution
