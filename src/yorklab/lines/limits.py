"""Confidence limits and tests, for a batch of fits.

`at` chooses the quantity: None for the slope, or an x for the line's height there. Score limits
are where a statistic of `score` reaches its quantile. That statistic is also zero at the worst
line, so only the stretch around the fit counts; if it reaches the vertical, there are no limits.
"""

from collections.abc import Callable

import numpy as np

from yorklab._base import Array, Codes, Mask, one_of, quantile, warn
from yorklab._display import no_limits
from yorklab.lines.line import Line
from yorklab.lines.roots import FAR, first_crossing
from yorklab.lines.scatter import Widened
from yorklab.lines.score import Score
from yorklab.lines.solution import Solution
from yorklab.lines.types import Limits

# `check` settles most trials by the normal limits. Score limits differ from those by a share of
# their width that is, to first order, `blur` (σx² over the variance of x, which York's error leaves
# out) and `angle` (the half-width as a turn of the line, by which the limits are lopsided). Each
# counts about once. The factors leave room for higher orders, and tests check that they suffice.
LEAST_MARGIN, PER_BLUR, PER_ANGLE = 0.01, 2, 4
FIRST_ORDER = 0.5  # beyond this margin the first order is no guide, so every trial is scored
# In radians. With one error shape the statistic rises up to 45° from the fit (0.79) and then falls
# again. Well short of that, a trial value that passes lies in the stretch around the fit.
RISING_ANGLE = 0.3
# A trial whose statistic is at least 1/1.5 of its distance in standard errors has not passed a
# peak: with one error shape, that ratio is cos²θ for a turn θ, which is 1/2 at the peak.
BEFORE_PEAK = 1.5
WAY_STEPS, LADDER_STEPS = 16, 40  # where a peak is sought: evenly up to a trial, and out to FAR
ROUNDING = 1e-14  # a standard error below this share of its value is that of points on the line


def scoring(solution: Solution) -> Score:
    """The statistics of the method's kind of limits, unless an option has its own."""
    if solution.cov is not None:
        from yorklab.lines.correlated import Correlated

        return Correlated(solution)
    return (Widened if solution.recipe.scatter else solution.recipe.traits.limits)(solution)


def interval(
    solution: Solution,
    at: Array | float | None = None,
    level: float = 0.95,
    limits: Limits = "score",
) -> tuple[Array, Array]:
    """The lower and upper limits: one pair per set or, for a single set, per value of `at`."""
    sets, places = _trials(solution, at)
    if is_classical(solution, limits):
        value, se = estimate(solution.line[sets], places)
        half = quantile(level, solution.t_dof) * se
        return value - half, value + half
    return _score_limits(scoring(solution), sets, places, level)


def covers(solution: Solution, truth: float, at: float | None = None, level: float = 0.95) -> Mask:
    """Whether `interval` holds `truth`, as it does where there are no limits."""
    return check(solution, truth, at, level)[0]


def check(
    solution: Solution, truth: float, at: float | None = None, level: float = 0.95
) -> tuple[Mask, Mask]:
    """Whether `interval` holds `truth`, and whether it is −inf to inf; mostly without finding it.

    It can disagree with `interval` where χ² has several minima close together.
    """
    sets, places = _trials(solution, at)
    recipe, line = solution.recipe, solution.line
    value, se = estimate(line, places)
    q = quantile(level, solution.t_dof)
    with np.errstate(all="ignore"):
        away = abs(truth - value) / (q * se)
    inside, unlimited = away <= 1, np.zeros(len(sets), bool)
    if is_classical(solution, "score"):
        return inside, unlimited
    blur = line.x_noise * line.slope_variance * np.fmax(1, solution.mswd if recipe.uses else 1)
    angle = q * np.sqrt(blur / solution.x.shape[1])
    margin = LEAST_MARGIN + PER_BLUR * blur + PER_ANGLE * angle
    plain = (margin < FIRST_ORDER) & (not (recipe.kind.point_by_point or recipe.scatter))
    doubtful = np.flatnonzero(np.isfinite(value) & ~(plain & (abs(away - 1) > margin)))
    if not doubtful.size:
        return inside, unlimited

    # Copying the doubtful sets out pays only if they are few.
    few = 2 * doubtful.size < len(sets)
    score = scoring(solution.take(doubtful) if few else solution)
    sets = np.arange(doubtful.size) if few else doubtful
    places, q = None if places is None else places[doubtful], score.quantiles(level)[sets]
    z = score.of(sets, np.full(len(sets), truth), places)
    held, endless = z <= q, np.zeros(len(sets), bool)
    # There are limits on a strong line, and on any whose statistic rules out the vertical.
    weak = ~plain[doubtful]
    endless[weak] = ~(score.of_vertical(sets[weak]) > q[weak])
    if not score.monotone:  # the rest is settled by finding the limits
        unsure = endless | ~((z > q) | held & (away * angle < RISING_ANGLE)[doubtful])
        low, high = _score_limits(
            score, sets[unsure], None if places is None else places[unsure], level
        )
        held[unsure], endless[unsure] = (low <= truth) & (truth <= high), high == np.inf
    inside[doubtful], unlimited[doubtful] = held | endless, endless
    return inside, unlimited


def test(
    solution: Solution, slope: float, intercept: float, limits: Limits = "score"
) -> tuple[Array, Array]:
    """For one set, the statistics and p-values of a slope, an intercept and both at once."""
    from scipy.special import chdtrc, fdtrc

    line, classical = solution.line[0], is_classical(solution, limits)
    dof: Array | float | None = solution.t_dof
    if (exact := _of_exact_line(solution, slope, intercept)) is not None:
        z, both = exact, exact.max()
    elif classical:
        misses = line.slope - slope, line.intercept - intercept
        rise = line.height - (intercept + slope * line.pivot)
        with np.errstate(divide="ignore", invalid="ignore"):
            z = np.abs([misses[0] / line.slope_se, misses[1] / line.intercept_se])
            both = np.hypot(z[0], rise / np.sqrt(line.height_variance))
    else:
        score, one = scoring(solution), np.zeros(1, np.intp)
        dof = score.dof
        z = np.array([_outward(score, slope, None), _outward(score, intercept, 0.0)])
        both = score.of_line(one, np.array([intercept]), np.array([slope]))[0]
        if z[0] > 1.001 * score.of(one, np.array([slope]), None)[0]:  # raised, beyond rounding
            both = max(both, z[0])
    z, k = np.append(z, np.nan if solution.recipe.through else both), np.array([1, 1, 2])
    return z, chdtrc(k, z**2) if dof is None else fdtrc(k, dof, z**2 / k)


def _of_exact_line(solution: Solution, slope: float, intercept: float) -> Array | None:
    """If residuals size the errors and are all zero, a value is right (0) or impossible (inf)."""
    line, x, y = solution.line[0], solution.x[0], solution.y[0]
    rounding = ROUNDING * (abs(y).max() + abs(line.slope * x).max())
    if not (solution.recipe.scaled and solution.dof) or abs(line.residuals(x, y)).max() > rounding:
        return None
    misses = abs(line.slope - slope), abs(line.intercept - intercept) / abs(x).max()
    return np.where(np.array(misses) * (np.ptp(x) or abs(x[0])) > 10 * rounding, np.inf, 0.0)


def warn_if_open(high: Array, level: float, what: str) -> None:
    if np.isinf(high).any():
        warn([no_limits(what, level)])


def is_classical(solution: Solution, limits: Limits) -> bool:
    one_of("limits", limits, ("score", "normal"))
    recipe = solution.recipe
    return limits == "normal" or (
        recipe.traits.limits.closed_form and not recipe.kind.point_by_point
    )


def _trials(solution: Solution, at: Array | float | None) -> tuple[Codes, Array | None]:
    sets = np.arange(len(solution.x))
    if at is None:
        return sets, None
    sets, places = np.broadcast_arrays(sets, np.asarray(at, float))
    return sets.copy(), places.copy()


def estimate(line: Line, at: Array | float | None) -> tuple[Array, Array]:
    """The value and its standard error."""
    if at is None:
        return line.slope, line.slope_se
    return line.at(at), np.sqrt(line.variance_at(at))


def _score_limits(score: Score, sets: Codes, at: Array | None, level: float) -> tuple[Array, Array]:
    if score.through and at is not None:  # every height follows from the slope
        run, (own, back) = at - score.through[0], np.unique(sets, return_inverse=True)
        slopes = np.array(_score_limits(score, own, None, level))[:, back]
        low, high = np.sort(score.through[1] + np.where(run == 0, 0, slopes) * run, axis=0)
        return low, high

    def statistic(which: Codes, value: Array) -> Array:
        return score.of(sets[which], value, None if at is None else at[which])

    return walk(statistic, *estimate(score.line[sets], at), score.quantiles(level)[sets])


def walk(
    statistic: Callable[[Codes, Array], Array], value: Array, se: Array, q: Array
) -> tuple[Array, Array]:
    """From each value, down and up to where its statistic reaches q."""
    exact = se <= ROUNDING * abs(value)
    open_ = np.flatnonzero(np.isfinite(value + q * se) & ~exact)
    both, stride = np.tile(open_, 2), np.outer([-1, 1], (q * se)[open_]).ravel()
    q = np.broadcast_to(q, value.shape)[both]

    def rising(which: Codes, t: Array) -> Array:
        return statistic(both[which], value[both[which]] + t * stride[which]) / q[which]

    reach = np.where(exact, 0.0, np.inf) * np.array([[-1.0], [1.0]])
    reach[:, open_] = (first_crossing(rising, len(both)) * stride).reshape(2, -1)
    reach[:, np.isinf(reach).any(axis=0)] = [[-np.inf], [np.inf]]
    return value + reach[0], value + reach[1]


def _outward(score: Score, trial: float, at: float | None) -> float:
    """The statistic of a trial value, raised to the largest quantile whose limits exclude it."""

    def statistic(values: Array) -> Array:
        places = None if at is None else np.full(len(values), at)
        return score.of(np.zeros(len(values), np.intp), values, places)

    value, se = estimate(score.line[0], at)
    if not se > ROUNDING * abs(value):
        with np.errstate(all="ignore"):
            return float(abs(trial - value) / se)
    own = statistic(np.array([trial]))[0]
    if abs(trial - value) <= BEFORE_PEAK * own * se:
        return own
    way = np.nanmax(np.r_[own, statistic(np.linspace(value, trial, WAY_STEPS + 1)[1:-1])])
    ladder = np.copysign(se, trial - value) * np.geomspace(1, FAR, LADDER_STEPS)
    # Limits that exclude the trial must also stop short of the vertical on the other side.
    return own if way <= own else np.fmax(own, min(way, np.nanmax(statistic(value - ladder))))
