"""Limits for a new sample, which strays from the line by its own errors as well.

All of this is for a single fit. The line and the new sample share the miss between them, each by
its variance, and the line's share is judged by the score. For OLS that gives the textbook's
prediction band and Fieller's limits.
"""

import numpy as np

from yorklab._base import Array, Codes, quantile, warn
from yorklab._display import Note
from yorklab.lines.limits import is_classical, scoring, walk
from yorklab.lines.line import Errors
from yorklab.lines.score import Score
from yorklab.lines.solution import Solution
from yorklab.lines.types import Limits

LEFT_OUT = 0.2  # limits that leave out this much of the variance that they include hold under 93%


@np.errstate(all="ignore")
def band(solution: Solution, x: Array, level: float, limits: Limits) -> tuple[Array, Array]:
    """Where a new point at each x will fall, if it is measured as its fitted neighbours were."""
    score = scoring(solution)
    line, variance = score.line[0], _new_variance(score, x, np.zeros(x.size), level)
    warn(_doubts_on_new(solution))

    def statistic(which: Codes, y: Array) -> Array:
        return _statistic(score, x[which], y, variance[which])

    se = np.sqrt(line.variance_at(x) + variance)
    if is_classical(solution, limits):
        half = quantile(level, score.dof) * se
        return solution.line[0].at(x) - half, solution.line[0].at(x) + half
    return walk(statistic, line.at(x), se, quantile(level, score.dof))


@np.errstate(all="ignore")
def invert(
    solution: Solution, y: Array, sy: Array, level: float, new: bool
) -> tuple[Array, Array, Array]:
    """The x at which the line has the heights y ± sy, and its limits."""
    score = scoring(solution)
    q, line = quantile(level, score.dof), score.line[0]
    x = line.reaches(y)
    variance = _new_variance(score, x, sy, level) if new else sy**2
    warn(_doubts_on_new(solution) if new else _scatter_left_out(solution, x, sy))

    def statistic(which: Codes, x: Array) -> Array:
        return _statistic(score, x, y[which], variance[which])

    low, high = walk(statistic, x, np.sqrt(line.variance_at(x) + variance) / abs(line.slope), q)
    could_be_level = not score.of(np.zeros(1, np.intp), np.zeros(1), None)[0] > q
    flat = could_be_level & ~np.isnan(y)
    low[flat], high[flat] = -np.inf, np.inf
    low[np.isnan(sy)] = high[np.isnan(sy)] = np.nan
    return solution.line[0].reaches(y), low, high


def _statistic(score: Score, x: Array, y: Array, variance: Array) -> Array:
    """How far new points, whose y have this variance, are from fitting the line."""
    line = score.line[0]
    miss, own = y - line.at(x), line.variance_at(x)
    total = own + variance
    of_line = score.of(np.zeros(x.size, np.intp), line.at(x) + miss * own / total, x)
    return np.hypot(np.where(own > 1e-12 * total, of_line, 0), miss * np.sqrt(variance) / total)


def _new_variance(score: Score, x: Array, sy: Array, level: float) -> Array:
    """About the line, of new samples with the errors sy; or their neighbours', if sy is 0."""
    solution, recipe = score.solution, score.solution.recipe
    if not recipe.uses:
        return _allowance(solution, level) * _variance_near(solution, solution.assumed, x) + sy**2
    errors = Errors(*score.points[2:])  # with the scatter that the limits allow for
    alike = _variance_near(solution, errors, x)
    if recipe.scaled:  # the excess may be a factor on every error, or a scatter of the samples
        size = _allowance(solution, level) * solution.mswd[0]
        return np.where(sy == 0, size * alike, np.maximum(size * sy**2, sy**2 + (size - 1) * alike))
    scatter = np.nan_to_num(solution.line.scatter)
    added = scatter**2 + np.mean(errors.sy**2 - solution.assumed.sy**2)
    return np.where(sy == 0, alike, sy**2 + added)


def _allowance(solution: Solution, level: float) -> float:
    """The factor by which a variance that was found from the residuals must be raised."""
    if solution.inflation is not None:
        # The line follows part of a slow wander, and its residuals lack that part. Each fitted
        # parameter takes up as many points' variance as its own variance was inflated by.
        height, _, slope = solution.inflation[0]
        taken_up = slope if solution.recipe.through else height + slope
        return (solution.dof + taken_up) / solution.x.shape[1]
    if solution.recipe.kind.point_by_point:  # its limits lie at a normal quantile, not Student's
        return float(quantile(level, solution.dof) / quantile(level)) ** 2
    return 1.0


def _variance_near(solution: Solution, errors: Errors, x: Array) -> Array:
    """That of the residual of a point with these errors, between the fitted points next to x."""
    order = np.argsort(solution.x[0])
    return np.interp(x, solution.x[0, order], 1 / errors.weights(solution.line.slope)[0, order])


def _unexplained(solution: Solution) -> list[Note]:
    """The doubt on a fit whose errors leave out some of its scatter."""
    judge = solution.recipe.traits.judge
    doubts = [judge.doubt(solution)] if judge.doubtful(solution)[0] else []
    return [doubt for doubt in doubts if doubt.topic == "excess scatter"]


def _doubts_on_new(solution: Solution) -> list[str]:
    if solution.recipe.kind.point_by_point:
        return [
            "new=True gives a new sample the average scatter of the points. If the scatter grows "
            "with the value, the limits are too narrow at the high end and too wide at the low."
        ]
    return list(_unexplained(solution))


def _scatter_left_out(solution: Solution, x: Array, sy: Array) -> list[str]:
    """A warning if the points scatter by more than their stated errors, and than sy."""
    recipe = solution.recipe
    found = _variance_near(solution, solution.assumed, x)
    stated = found - np.nan_to_num(solution.line.scatter) ** 2 if recipe.uses else 0
    advice = "pass new=True"
    if recipe.uses and recipe.scaled:
        found = found * solution.mswd
    elif doubts := _unexplained(solution):
        found = found * solution.mswd
        option = next(iter(doubts[0].remedy), None)
        advice = f"fit with {option}=True and {advice}" if option else "include that scatter in sy"
    included = sy**2 + solution.line.variance_at(x)
    if not (found - np.maximum(stated, sy**2) > LEFT_OUT * included).any():
        return []
    return [
        f"The fitted points scatter about the line by about {np.sqrt(np.nanmean(found)):.2g} in y, "
        f"and these limits leave some of that out. For a new sample that shares it, {advice}."
    ]
