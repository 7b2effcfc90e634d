"""Score statistics: how far a trial line is from fitting the points.

With Gaussian errors, the residuals e from the true line are independent of the adjusted x. With
u for those less their weighted mean, ΣWe and ΣWue are then exactly normal, with the variances ΣW
and ΣWu², however few the points and however weak the line. A trial slope or height is tested on
the best line that has it.
"""

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from yorklab._base import Array, Codes, quantile
from yorklab.lines import batch
from yorklab.lines.compiling import kernel, summing
from yorklab.lines.roots import FAR
from yorklab.lines.types import Points
from yorklab.lines.york import COV, VARIANCE, WEIGHT, beta, centroid, load, moments, weigh

if TYPE_CHECKING:
    from yorklab.lines.solution import Solution

# What sizes the errors: their stated values, those with a fitted scatter, all residuals
# together, or each residual for itself.
STATED, WIDENED, SCALED, ROBUST = range(4)
OF_SLOPE, OF_HEIGHT, OF_LINE = range(3)
STRONG = 0.05  # σx² over the variance of x: below this, a pinned line has one minimum nearby


class Sums(NamedTuple):
    """Over the points, about a trial line. β is the adjusted x, counted from the centroid, and a
    point's pull is its W·e."""

    W_beta: float  # ΣWβ
    W_beta2: float  # ΣWβ²
    pull: float  # ΣWe, which is zero if the line is at the right height
    pull_beta: float  # ΣWeβ
    chi2: float  # ΣWe²
    # For ROBUST, which takes the variance of each pull from the pull itself:
    pull2: float = 0.0  # Σ(We)²
    pull2_beta: float = 0.0  # Σ(We)²β
    pull2_beta2: float = 0.0  # Σ(We)²β²
    # For WIDENED: the variance that the error of the fitted scatter adds to ΣWue.
    from_scatter: float = 0.0


class Rules(NamedTuple):
    """How the kernel treats every trial of a call."""

    kind: int  # OF_SLOPE, OF_HEIGHT or OF_LINE
    slide: bool  # each line first moves to its best height
    pinned: bool  # the fit went through a fixed point
    geometric: bool  # σy/σx is the size of the trial's slope
    clip: float  # residuals count up to this many σ
    sizing: int
    dof: int


@summing
def _sums(P: Array, a: float, b: float, X_bar: float, clip: float, lean: float) -> Sums:
    """About the line a + bX. A point's leverage h is `lean` × W × its adjusted X²."""
    W_beta = W_beta2 = pulls = pull_beta = chi2 = pull2 = pull2_beta = pull2_beta2 = 0.0
    drift = sum_W2 = 0.0
    for i in range(P.shape[1]):
        W, U, e = P[WEIGHT, i], P[0, i] - X_bar, (P[1, i] - a) - b * P[0, i]
        B = beta(b, W, U, e + b * U, P[VARIANCE, i], P[VARIANCE + 1, i], P[COV, i])
        pull = W * e
        if clip < math.inf and pull * e > clip * clip:
            pull = math.copysign(clip * math.sqrt(W), e)
        W_beta += W * B
        W_beta2 += W * B * B
        pulls += pull
        pull_beta += pull * B
        chi2 += pull * e
        own = pull * pull
        if lean:
            # The jackknife divides by (1 − h)². Where a few points dominate, they also hide each
            # other's errors, so the power grows to 4 for them, as in Cribari-Neto's HC4.
            h = lean * W * (X_bar + B) ** 2
            own /= (1 - h) ** min(max(2.0, P.shape[1] * h / 2), 4.0)
        pull2 += own
        pull2_beta += own * B
        pull2_beta2 += own * B * B
        drift += W * W * (b * P[VARIANCE, i] - P[COV, i])
        sum_W2 += W * W
    # A fitted variance errs by √(2/ΣW²), and each unit of that error moves ΣWue by `drift`.
    from_scatter = 2 * drift * (drift / sum_W2)
    return Sums(
        W_beta, W_beta2, pulls, pull_beta, chi2, pull2, pull2_beta, pull2_beta2, from_scatter
    )


@kernel
def statistics(
    sum_W: float, X_bar: float, sums: Sums, sizing: int, dof: int, inflation: Array
) -> tuple[float, float, float]:
    """The squared statistics of the slope, of the height at X = 0, and of the whole line."""
    B_bar = sums.W_beta / sum_W
    Wuu = sums.W_beta2 - B_bar * sums.W_beta
    lift, turn = sums.pull, sums.pull_beta - B_bar * sums.pull  # ΣWe and ΣWue
    if sizing == ROBUST:
        lift_variance, across = sums.pull2, sums.pull2_beta - B_bar * sums.pull2
        turn_variance = sums.pull2_beta2 - B_bar * (2 * sums.pull2_beta - B_bar * sums.pull2)
    else:
        size = 1.0
        if sizing == SCALED:
            left = sums.chi2 - lift * (lift / sum_W) - turn * (turn / Wuu)
            size = max(left, 1e-16 * sums.chi2) / dof
        lift_variance, turn_variance = size * sum_W * inflation[0], size * Wuu * inflation[2]
        across = size * math.sqrt(sum_W) * math.sqrt(Wuu) * inflation[1] if inflation[1] else 0.0
        if sizing == WIDENED:
            turn_variance += sums.from_scatter
    of_slope = turn * (turn / turn_variance)
    lever = -(X_bar + B_bar) * (sum_W / Wuu)
    of_height = (lift + lever * turn) ** 2 / (
        lift_variance + lever * (2 * across + lever * turn_variance)
    )
    shared = across / turn_variance
    of_rest = (lift - turn * shared) ** 2 / (lift_variance - across * shared)
    return of_slope, of_height, of_slope + of_rest


@kernel
def _score(
    points: Points, sets: Codes, trials: Array, rules: Rules, inflation: Array, P: Array, out: Array
) -> None:
    upright = np.intp(0)
    for j in range(sets.size):
        k, b = sets[j], trials[2, j]
        load(P, points, k, trials[0, j], trials[1, j])
        if rules.geometric:
            if rules.kind == OF_HEIGHT:
                weigh(P, upright, 0.0)
                Sxx, _, Syy = moments(P, upright, 0.0, 0.0, 0.0)
                b = math.copysign(math.sqrt(Syy / Sxx), b)
            for i in range(P.shape[1]):
                P[VARIANCE + 1, i] = b * b * P[VARIANCE, i]
        weigh(P, upright, b)
        sum_W, X_bar, Y_bar = centroid(P, upright, rules.pinned)
        sums = _sums(P, Y_bar - b * X_bar if rules.slide else 0.0, b, X_bar, rules.clip, 0.0)
        if rules.sizing == ROBUST and rules.kind == OF_HEIGHT:
            # The slope was fitted, which shrinks the residuals of the points that set it.
            lean = 1 / (sums.W_beta2 + X_bar * (2 * sums.W_beta + X_bar * sum_W))
            sums = _sums(P, 0.0, b, X_bar, rules.clip, lean)
        out[j] = statistics(sum_W, X_bar, sums, rules.sizing, rules.dof, inflation[k])[rules.kind]


class Score:
    """York's statistics of a batch, in units of σ. `sets` says which set each trial belongs to.

    A method with another kind of limits has a subclass, which changes the settings below or
    overrides `prepare`, `best_slope`, `best_height` or `of_lines`.

    Attributes
    ----------
    line : Line
        Where each set's statistics vanish: the fit itself, or York's for the same errors.
    dof : float, ndarray or None
        For all sets or for each, those of Student's t; None if the statistics are normal.
    inflation : ndarray
        For each set, the variance of ΣWe, its covariance with ΣWue and the variance of that, in
        units of the standard deviations that independent normal errors would give them.
    """

    closed_form = False  # the limits are the value ± a quantile × its standard error
    monotone = False  # the statistics rise all the way from the fit to the vertical
    geometric, clip, slides = False, math.inf, True  # as in `Rules`

    @np.errstate(all="ignore")
    def __init__(self, solution: "Solution") -> None:
        recipe, count = solution.recipe, len(solution.x)
        self.solution, self.through = solution, recipe.through
        self.line = solution.line
        self.sizing = SCALED if recipe.scaled else STATED
        self.dof: Array | float | None = solution.t_dof
        if recipe.kind.point_by_point:
            self.sizing, self.dof = ROBUST, None
        independent = np.tile([1.0, 0.0, 1.0], (count, 1))
        self.inflation = independent if solution.inflation is None else solution.inflation
        self.prepare()

    @cached_property
    def points(self) -> Points:
        """With the errors that trials are scored against."""
        return self.solution.points

    def prepare(self) -> None:
        """Whatever a subclass works out once, before the first trial."""

    def quantiles(self, level: float) -> Array:
        """For each set, the statistic at which its limits lie."""
        return quantile(level, self.dof) * np.ones(len(self.solution.x))

    @np.errstate(all="ignore")
    def of(self, sets: Codes, value: Array, at: Array | None) -> Array:
        """Of a slope or, with `at`, of the height at that x."""
        if at is not None:
            if not self.through:
                return self.of_lines(sets, at, value, self.best_slope(sets, at, value), OF_HEIGHT)
            value = (value - self.through[1]) / (at - self.through[0])
        height = self.line.height[sets] if self.through else self.best_height(sets, value)
        return self.of_lines(sets, self.line.pivot[sets], height, value, OF_SLOPE)

    def of_line(self, sets: Codes, intercept: Array, slope: Array) -> Array:
        """Of both at once: √Q, on two degrees of freedom."""
        pivot = self.line.pivot[sets]
        return self.of_lines(sets, pivot, intercept + slope * pivot, slope, OF_LINE)

    def of_vertical(self, sets: Codes) -> Array:
        return self.of(sets, self.line.slope[sets] + FAR * self.line.slope_se[sets], None)

    def best_height(self, sets: Codes, slope: Array) -> Array:
        """At the pivot, of the lines with these slopes. Any will do if the kernel `slides` them."""
        return self.line.height[sets]

    def nearest_slope(self, sets: Codes, at: Array, height: Array) -> Array:
        """The turn that brings each line through (at, height) at least cost, to first order."""
        line = self.line[sets]
        miss = height - line.at(at)
        return line.slope + (at - line.pivot) * line.slope_variance / line.variance_at(at) * miss

    def best_slope(self, sets: Codes, at: Array, height: Array) -> Array:
        """Of the lines through (at, height)."""
        line, solution, starts = self.line[sets], self.solution, np.full(len(sets), np.nan)
        # On a strong line, a trial within the margin that the fit found free of second minima
        # needs no search. That margin is in the fit's own errors, and about its own line.
        if self.line is solution.line and not solution.recipe.kind.from_residuals:
            clear = np.isnan(line.rival_slope) & (line.x_noise * line.slope_variance < STRONG)
            near = (height - line.at(at)) ** 2 < solution.recipe.margin * line.variance_at(at)
            starts = np.where(clear & near, self.nearest_slope(sets, at, height), np.nan)
        return batch.pinned_slopes(self.points, sets, np.column_stack([at, height]), starts)

    def of_lines(self, sets: Codes, x0: Array, y0: Array, slope: Array, kind: int) -> Array:
        """Of the lines through (x0, y0)."""
        trials, out = np.array([x0, y0, slope]), np.empty(len(sets))
        work = np.empty((6, self.points[0].shape[1]))
        _score(self.points, sets, trials, self.rules(kind), self.inflation, work, out)
        return np.sqrt(abs(out))

    def rules(self, kind: int) -> Rules:
        pinned = bool(self.through)
        slide = kind == OF_SLOPE and self.slides and not pinned
        return Rules(kind, slide, pinned, self.geometric, self.clip, self.sizing, self.solution.dof)
