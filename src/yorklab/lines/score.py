"""Score statistics: how far a trial line is from fitting the points.

With Gaussian errors, the residuals e from the true line are independent of the adjusted x. With
u for those less their weighted mean, ΣWe and ΣWue are then exactly normal, with the variances ΣW
and ΣWu², however few the points and however weak the line. A trial slope or height is tested on
the best line that has it.
"""

import math

import numpy as np

from yorklab._base import Array, Codes
from yorklab.lines import batch, scatter, spine
from yorklab.lines.compiling import kernel, summing
from yorklab.lines.solution import Solution
from yorklab.lines.types import Points
from yorklab.lines.york import COV, VARIANCE, WEIGHT, beta, centroid, load, moments, weigh

# What sizes the errors: their stated values, those with a fitted scatter, all residuals
# together, or each residual for itself.
STATED, WIDENED, SCALED, ROBUST = range(4)
OF_SLOPE, OF_HEIGHT, OF_LINE = range(3)
STRONG = 0.05  # σx² over the variance of x


@summing
def _sums(
    P: Array, a: float, b: float, X_bar: float, clip: float, lean: float
) -> tuple[float, ...]:
    """ΣWβ, ΣWβ², ΣWe, ΣWβe and ΣWe² about the line a + bX; then what `_statistics` adds for
    ROBUST (ΣW²e² times 1, β and β²) and for WIDENED. Residuals count up to `clip` σ, and
    a point's leverage is `lean` × W × its adjusted X²."""
    B1 = B2 = e1 = Be = e2 = m0 = m1 = m2 = drift = W2 = 0.0
    for i in range(P.shape[1]):
        W, U, e = P[WEIGHT, i], P[0, i] - X_bar, (P[1, i] - a) - b * P[0, i]
        B = beta(b, W, U, e + b * U, P[VARIANCE, i], P[VARIANCE + 1, i], P[COV, i])
        pull = W * e
        if clip < math.inf and pull * e > clip * clip:
            pull = math.copysign(clip * math.sqrt(W), e)
        B1 += W * B
        B2 += W * B * B
        e1 += pull
        Be += pull * B
        e2 += pull * e
        own = (pull / (1 - lean * W * (X_bar + B) ** 2) if lean else pull) ** 2
        m0 += own
        m1 += own * B
        m2 += own * B * B
        drift += W * W * (b * P[VARIANCE, i] - P[COV, i])
        W2 += W * W
    # A fitted variance errs by √(2/ΣW²), and each unit of that error moves ΣWue by `drift`.
    return B1, B2, e1, Be, e2, m0, m1, m2, 2 * drift * (drift / W2)


@kernel
def _statistics(
    sum_W: float, X_bar: float, sums: tuple[float, ...], sizing: int, dof: int
) -> tuple[float, float, float]:
    """The squared statistics of the slope, of the height at X = 0, and of the whole line."""
    B1, B2, g0, Be, S, m0, m1, m2, wander = sums
    B_bar = B1 / sum_W
    g1, Wuu = Be - B_bar * g0, B2 - B_bar * B1
    v00, v01, v11 = sum_W, 0.0, Wuu  # the covariance of g0 = ΣWe and g1 = ΣWue
    if sizing == WIDENED:
        v11 += wander
    elif sizing == SCALED:
        size = max(S - g0 * (g0 / sum_W) - g1 * (g1 / Wuu), 1e-16 * S) / dof
        v00, v11 = size * v00, size * v11
    elif sizing == ROBUST:
        v00, v01, v11 = m0, m1 - B_bar * m0, m2 - B_bar * (2 * m1 - B_bar * m0)
    lever = -(X_bar + B_bar) * (sum_W / Wuu)
    of_slope = g1 * (g1 / v11)
    of_height = (g0 + lever * g1) ** 2 / (v00 + lever * (2 * v01 + lever * v11))
    return of_slope, of_height, of_slope + (g0 - g1 * (v01 / v11)) ** 2 / (v00 - v01 * (v01 / v11))


@kernel
def _score(
    points: Points,
    sets: Codes,
    trials: Array,
    rules: tuple[int, bool, bool, bool, float, int, int],
    P: Array,
    out: Array,
) -> None:
    kind, slide, pinned, geometric, clip, sizing, dof = rules
    upright = np.intp(0)
    for j in range(sets.size):
        k, b = sets[j], trials[2, j]
        load(P, points, k, trials[0, j], trials[1, j])
        if geometric:  # GMR takes σy/σx to be the size of the slope, so of the trial's slope
            if kind == OF_HEIGHT:
                weigh(P, upright, 0.0)
                Sxx, _, Syy = moments(P, upright, 0.0, 0.0, 0.0)
                b = math.copysign(math.sqrt(Syy / Sxx), b)
            for i in range(P.shape[1]):
                P[VARIANCE + 1, i] = b * b * P[VARIANCE, i]
        weigh(P, upright, b)
        sum_W, X_bar, Y_bar = centroid(P, upright, pinned)
        sums = _sums(P, Y_bar - b * X_bar if slide else 0.0, b, X_bar, clip, 0.0)
        if sizing == ROBUST and kind == OF_HEIGHT:  # the slope was fitted, which shrinks residuals
            lean = 1 / (sums[1] + X_bar * (2 * sums[0] + X_bar * sum_W))
            sums = _sums(P, 0.0, b, X_bar, clip, lean)
        out[j] = _statistics(sum_W, X_bar, sums, sizing, dof)[kind]


class Score:
    """The statistics of a batch, in units of σ. `sets` says which set each trial belongs to.

    Attributes
    ----------
    line : Line
        Where each set's statistics vanish: the fit itself, or York's for the same errors.
    dof : ndarray or None
        For each set, those of Student's t; None if the statistics are normal.
    """

    @np.errstate(all="ignore")
    def __init__(self, solution: Solution) -> None:
        recipe, x, y = solution.recipe, solution.x, solution.y
        self.solution, self.through = solution, recipe.through
        self.line, self.points = solution.line, solution.points
        self.sizing = ROBUST if recipe.errors == "robust" else SCALED if recipe.scaled else STATED
        self.geometric, self.spine = recipe.method == "gmr", recipe.method == "spine"
        self.size, self.ceiling = np.ones(len(x)), np.full(len(x), np.inf)
        self.dof = np.full(len(x), float(solution.dof)) if self.sizing == SCALED else None
        if recipe.scatter:
            self.sizing = WIDENED
            self.line, wider, worth = scatter.restricted(
                x, y, solution.assumed, self.line, self.through
            )
            self.points = x, y, *wider
            self.dof = solution.dof * worth
        elif recipe.iterates:
            york = batch.lowest_chi2(self.points, self.through)
            self.line = self.line.replace(slope=york.slope, pivot=york.pivot, height=york.height)
        elif self.spine:
            u = solution.adjusted[0] - self.line.pivot[:, None]
            leverage = solution.assumed.weights(self.line.slope) * u**2
            self.size = spine.pull_variance(solution.survey.z, leverage)
        elif self.geometric:  # nothing is surer than the correlation, which gives GMR its sign
            ols = batch.equal_weights(x, y, [np.inf], None, self.through)[:, 0]
            self.ceiling = abs(ols.slope) / ols.slope_se

    @np.errstate(all="ignore")
    def of(self, sets: Codes, value: Array, at: Array | None) -> Array:
        """Of a slope or, with `at`, of the height at that x."""
        line = self.line[sets]
        if at is not None:
            if not self.through:
                return self._of_lines(sets, at, value, self._best_slope(sets, at, value), OF_HEIGHT)
            value = (value - self.through[1]) / (at - self.through[0])
        height = line.height
        if self.spine and not self.through:
            start = line.replace(slope=value)
            height = spine.descend(self.points, sets, start, turn=False).at(line.pivot)
        return self._of_lines(sets, line.pivot, height, value, OF_SLOPE)

    def of_line(self, sets: Codes, intercept: Array, slope: Array) -> Array:
        """Of both at once: √Q, on two degrees of freedom."""
        pivot = self.line.pivot[sets]
        return self._of_lines(sets, pivot, intercept + slope * pivot, slope, OF_LINE)

    def _best_slope(self, sets: Codes, at: Array, height: Array) -> Array:
        """Of the lines through (at, height). The kernel finds GMR's, given its sign."""
        line, solution = self.line[sets], self.solution
        if self.geometric:
            return line.slope.copy()
        # The turn that brings the line there at least cost, to first order.
        miss, variance = height - line.at(at), line.variance_at(at)
        slope = line.slope + (at - line.pivot) * line.slope_variance / variance * miss
        if self.spine:
            start = line.replace(pivot=at, height=height, slope=slope)
            return spine.descend(self.points, sets, start, slide=False).slope
        if solution.cov is None:
            # On a strong line, a trial within the margin that the fit found free of second minima
            # needs no search. A scatter or an iteration gives a line that had no such search.
            searched = self.line is solution.line and self.sizing != ROBUST
            clear = np.isnan(line.rival_slope) & (line.x_noise * line.slope_variance < STRONG)
            near = clear & (miss**2 < searched * solution.recipe.margin * variance)
            pins = np.column_stack([at, height])
            return batch.pinned_slopes(self.points, sets, pins, np.where(near, slope, np.nan))
        from yorklab.lines.correlated import descend

        trials = zip(slope, sets, zip(at, height, strict=True), strict=True)
        return np.array(
            [descend(b, solution.x[k], solution.y[k], solution.cov, p) for b, k, p in trials]
        )

    def _of_lines(self, sets: Codes, x0: Array, y0: Array, slope: Array, kind: int) -> Array:
        """Of the lines through (x0, y0). For a slope alone, they slide to their best height."""
        solution, pinned = self.solution, bool(self.through)
        slide = kind == OF_SLOPE and not (pinned or self.spine)
        trials, out = np.array([x0, y0, slope]), np.empty(len(sets))
        if solution.cov is None:
            clip = spine.HUBER if self.spine else np.inf
            rules = kind, slide, pinned, self.geometric, clip, self.sizing, solution.dof
            _score(self.points, sets, trials, rules, np.empty((6, solution.x.shape[1])), out)
        else:
            from yorklab.lines.correlated import score_sums

            for j, k in enumerate(sets):
                x, y = solution.x[k] - x0[j], solution.y[k] - y0[j]
                sums = score_sums(slope[j], x, y, solution.cov, slide, pinned)
                out[j] = _statistics(*sums, self.sizing, solution.dof)[kind]
        z = np.sqrt(abs(out) / self.size[sets])
        if self.geometric:
            z[slope * self.line.slope[sets] <= 0] = np.inf
        return np.minimum(z, self.ceiling[sets])
