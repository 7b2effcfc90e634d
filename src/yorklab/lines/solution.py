"""`Solution`: a recipe applied to a batch of data sets. A single fit is a batch of one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from yorklab._base import Array, Codes
from yorklab.lines import batch, spine
from yorklab.lines.line import Errors, Line, rows
from yorklab.lines.methods import Recipe, Stated, evaluate
from yorklab.lines.residuals import Survey, survey
from yorklab.lines.types import Points

NO_OBSERVED = "gmr", "effective-variance"  # their slopes are no minimum of χ² with fixed errors
JACKKNIFE_POINTS = 2e7  # in all refits together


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

    @property
    def dof(self) -> int:
        return self.x.shape[1] - (1 if self.recipe.through else 2)

    @property
    def mswd(self) -> Array:
        return self.line.chi2 / (self.dof or np.nan)

    @property
    def p_value(self) -> Array:
        from scipy.special import chdtrc

        chi2 = self.line.stated_chi2 if self.recipe.scatter else self.line.chi2
        return chdtrc(self.dof or np.nan, chi2)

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
        return Solution(self.recipe, x, y, given, line, scored, self.cov)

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
        table = {name: getattr(self.line, name) for name in names}
        n = np.full(len(self.x), self.x.shape[1])
        table |= {"mswd": self.mswd, "p_value": self.p_value, "n": n}
        if self.recipe.scatter:
            table |= {"scatter": self.line.scatter, "scatter_se": self.line.scatter_se}
        if self.recipe.method == "spine":
            table["spine_width"] = spine.width(self.survey.z)
        return table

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
    if cov is None:
        line, scored = recipe.estimate(x, y, sx, sy, r)
    else:
        from yorklab.lines import correlated

        sets = zip(x, y, strict=True)
        line = Line.stack(
            [correlated.lowest(*one, cov, recipe.through, recipe.margin) for one in sets]
        )
        scored = correlated.marginal_errors(cov)
    return _with_errors(Solution(recipe, x, y, (sx, sy, r), line, scored, cov))


def solve_all(
    recipes: Sequence[Recipe], x: Array, y: Array, sx: Stated, sy: Stated, r: Array
) -> list[Solution]:
    """`solve` by each recipe. They share the error models' values, and unweighted free lines
    their sums."""
    stated, solved = Errors(evaluate(sx, x), evaluate(sy, y), r), {}
    if alike := [k for k in dict.fromkeys(recipes) if not (k.uses or k.through)]:
        lines = batch.equal_weights(x, y, [k.ratio(x, y, sx, sy) for k in alike], stated, None)
        for m, k in enumerate(alike):
            solved[k] = _with_errors(Solution(k, x, y, (sx, sy, r), lines[:, m], stated))
    for k in set(recipes) - set(alike):
        once = solve(k, x, y, *(stated if k.uses and not k.fitted else (sx, sy, r)))
        solved[k] = replace(once, given=(sx, sy, r))
    return [solved[k] for k in recipes]


def _with_errors(solution: Solution) -> Solution:
    """With the standard errors that the recipe asks for."""
    recipe, line = solution.recipe, solution.line
    if recipe.errors == "robust":
        line = Line.stack(
            [_jackknife(solution.take(np.array([k]))) for k in range(len(solution.x))]
        )
    elif recipe.errors == "observed" and recipe.method not in NO_OBSERVED:
        line = batch.at_observed(line, solution.x, solution.y, solution.assumed, recipe.through)
    if recipe.scale and recipe.uses:
        line = line.replace(
            slope_variance=line.slope_variance * solution.mswd,
            height_variance=line.height_variance * solution.mswd,
        )
    return solution if line is solution.line else replace(solution, line=line)


def _jackknife(one: Solution) -> Line:
    """With the covariance of the lines that leave out each point in turn.

    Beyond about 4,500 points, groups of points are left out instead, and at least 100 of them.
    """
    line, n = one.line[0], one.x.shape[1]
    size = math.ceil(n / max(100, JACKKNIFE_POINTS // n))
    order = np.random.default_rng(0).permutation(n) if size > 1 else np.arange(n)
    firsts, refits = np.arange(n // size) * size, []
    for part in np.array_split(firsts, min(len(firsts), 1 + len(firsts) * n // 2**17)):
        lines = one.resample(order[(part[:, None] + np.arange(size, n)) % n])
        refits.append([lines.slope, lines.at(line.pivot)])
    (slope, across), (_, height) = np.cov(np.hstack(refits), bias=True) * (n - size) / size
    if not slope > 0:  # all alike, or some point is needed for there to be a slope at all
        slope, across, height = (0.0, 0.0, height) if slope == 0 else (np.inf, 0.0, np.inf)
    move = -across / slope if across and not one.recipe.through else 0.0
    return line.replace(
        pivot=line.pivot + move,
        height=line.height + line.slope * move,
        slope_variance=slope,
        height_variance=0.0 if one.recipe.through else max(height + move * across, 0.0),
    )
