"""An excess scatter in y, beyond the stated errors."""

from collections.abc import Callable

import numpy as np

from yorklab._base import Array, Codes
from yorklab.lines import batch
from yorklab.lines.line import Errors, Line
from yorklab.lines.roots import first_crossing
from yorklab.lines.score import WIDENED, Score
from yorklab.lines.types import Point

Solver = Callable[[Array, Array, Errors], Line]


def widen(errors: Errors, extra: Array) -> Errors:
    """With a variance added to each set's σy², which leaves cov(x, y) as it was."""
    total = np.sqrt(errors.sy**2 + extra[:, None])
    return Errors(errors.sx, total, errors.r * errors.sy / np.where(total > 0, total, 1))


@np.errstate(all="ignore")
def fit_scatter(solve: Solver, x: Array, y: Array, errors: Errors) -> Line:
    """The lines for errors widened by s, where s is the likeliest given each line's residuals.

    The residuals e have variance 1/W, so the likelihood peaks where ΣW²e² = ΣW. The slope is
    left to `solve`: maximizing over it as well would flatten the line, as OLS does.
    """

    def at(sets: Codes, s: Array) -> tuple[Line, Array, Array]:
        wide = widen(errors.take(sets), s**2)
        lines = solve(x[sets], y[sets], wide)
        return lines, wide.weights(lines.slope), lines.residuals(x[sets], y[sets])

    def shortfall(sets: Codes, s: Array) -> Array:
        _, W, e = at(sets, s)
        return W.sum(axis=1) / np.vecdot(W**2, e**2)

    # Unequal errors can give the likelihood several peaks, so look at every scale.
    every = np.arange(len(x))
    stated, _, e = at(every, np.zeros(len(x)))
    largest = 2 * np.maximum(np.ptp(y, axis=1), np.abs(np.nan_to_num(e)).max(axis=1))
    grid = np.outer(np.append(0.0, np.geomspace(1e-8, 1, 25)), largest)
    ratios = np.array([shortfall(every, s) for s in grid])
    cell, sets = np.nonzero((ratios[:-1] < 1) & (ratios[1:] >= 1))
    low, span = grid[cell, sets], np.diff(grid, axis=0)[cell, sets]
    t = first_crossing(lambda i, t: shortfall(sets[i], low[i] + t * span[i]), len(sets), 1e-11)
    none = np.flatnonzero(ratios[0] >= 1)
    sets, s = np.r_[none, sets], np.r_[0.0 * none, low + t * span]
    if not sets.size:
        return Line.blank(len(x))

    lines, W, e = at(sets, s)
    variance_se = np.sqrt(2 / np.vecdot(W, W))
    # To first order the error of s is that of s² over 2s, which near zero would grow without end.
    se = variance_se / np.maximum(2 * s, np.sqrt(variance_se))
    lines = lines.replace(scatter=s, scatter_se=se, stated_chi2=stated.chi2[sets])
    order = np.argsort(np.vecdot(W, e**2) - np.log(W).sum(axis=1), kind="stable")
    found, likeliest = np.unique(sets[order], return_index=True)
    return Line.blank(len(x)).put(found, lines[order[likeliest]])


class Widened(Score):
    """The limits of a fit with an excess scatter: York's, for errors that are widened further."""

    def prepare(self) -> None:
        solution, x, y = self.solution, self.solution.x, self.solution.y
        self.line, wider, worth = restricted(x, y, solution.assumed, self.line, self.through)
        self.points, self.sizing, self.dof = (x, y, *wider), WIDENED, solution.dof * worth


@np.errstate(all="ignore")
def restricted(
    x: Array, y: Array, errors: Errors, lines: Line, through: Point | None
) -> tuple[Line, Errors, Array]:
    """Widen the errors further, since the line itself absorbs some of the scatter.

    The restricted likelihood peaks where ΣW²e² = ΣW(1 − h), with h the points' leverage. Gives
    its lines and errors, and what a degree of freedom is worth to Student's t: less where a few
    weights dominate, more where the stated errors make up most of the variance.
    """
    stride = 2 / errors.weights(lines.slope).sum(axis=1)

    def at(sets: Codes, extra: Array) -> tuple[Line, Errors]:
        wide = widen(errors.take(sets), extra)
        return batch.lowest_chi2((x[sets], y[sets], *wide), through), wide

    def shortfall(sets: Codes, t: Array) -> Array:
        lines, wide = at(sets, t * stride[sets])
        W, e = wide.weights(lines.slope), lines.residuals(x[sets], y[sets])
        h = W * lines[:, None].variance_at(batch.adjusted_points(lines, x[sets], y[sets], wide)[0])
        return np.vecdot(W, 1 - h) / np.vecdot(W**2, e**2)

    every, t = np.arange(len(x)), np.zeros(len(x))
    short = np.flatnonzero(shortfall(every, t) < 1)
    t[short] = first_crossing(lambda i, t: shortfall(short[i], t), len(short))
    extra = np.where(t < np.inf, t, 0) * stride
    wider, errors = at(every, extra)
    W = errors.weights(wider.slope)
    mean_W = np.vecdot(W, W) / W.sum(axis=1)
    share = (lines.scatter**2 + extra) * mean_W
    return wider, errors, W.mean(axis=1) / mean_W / np.clip(2 * share, 1 / 3, 1)
