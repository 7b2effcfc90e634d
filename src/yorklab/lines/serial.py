"""Errors that follow one another, as in a time series: `errors="serial"`.

The line stays as it is. But if the weighted residuals z = e·√W have the covariance s²·K, then a sum
Σg·z has the variance s²·gᵀKg, where independent ones would give s²·gᵀg. The line's height is such a
sum with g = √W, and its slope one with g = u·√W.

K is taken as white noise plus a part that wanders: (1 − f)·I + f·exp(−|i − j|/τ). Few points do not
fix its share f and its memory τ, so the variances are averaged over a grid of both, each cell
weighted by its restricted likelihood. docs/how-limits.md says how the constants were chosen.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from yorklab._base import Array
from yorklab.lines.compiling import summing

if TYPE_CHECKING:
    from yorklab.lines.solution import Solution

FEWEST = 3  # points: a free line and its scatter are fitted, even if the user's line is pinned
SHARES = np.array([0, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.9999])  # f
MEMORIES = 14  # values of τ, from half a row to half the series, evenly in the logarithm
# Under white noise a slow wander is hard to see, and does the most harm. So where there is white
# noise, the longest memory starts as this many times likelier than the shortest.
SLOW_ODDS = 16
CAUTION = 18  # the variances of n points are raised by CAUTION/n, for all that they leave unknown
LONG, BIN = 512, 4  # a longer series is also averaged, so many rows at a time
UNEVEN = 1.5  # the ratio of weights beyond which the wander's size in each point matters
DEGREE = 5  # of the polynomial that stands for the slow changes of x
EXTRAS = np.array([0, 0.3, 1, 3, 10, 100])  # white variance beyond the stated, in typical ones
CHUNK = 256  # sets whose grids are in memory together


class Series(NamedTuple):
    """A row for each set."""

    W: Array  # the weights, which sum to 1
    u: Array  # the adjusted x, with a weighted mean of 0 and a weighted variance of 1
    e: Array  # the residuals, in units for which the mean of z² is 1


@np.errstate(all="ignore")
def inflation(solution: "Solution") -> Array:
    """For each set: the variance of the height, its covariance with the slope and the variance of
    the slope, in units of the errors that `scale=True` gives."""
    W = np.broadcast_to(solution.assumed.weights(solution.line.slope), solution.x.shape)
    W = W / W.sum(axis=1, keepdims=True)
    x, e = solution.adjusted[0], solution.line.residuals(solution.x, solution.y)
    mean = np.vecdot(W, x)
    u = x - mean[:, None]
    spread, size = np.sqrt(np.vecdot(W, u**2)), np.sqrt(np.vecdot(W, e**2) / solution.dof)
    series = W, u / spread[:, None], e / size[:, None]
    chunks = (Series(*(a[k : k + CHUNK] for a in series)) for k in range(0, len(x), CHUNK))
    height, across, slope = np.hstack([_covariance(chunk) for chunk in chunks])
    if through := solution.recipe.through:  # the line turns about that point, and cannot rise
        arm = (mean - through[0]) / spread
        slope = (slope + 2 * arm * across + arm**2 * height) / (1 + arm**2)
        height, across = np.ones(len(x)), np.zeros(len(x))
    found = np.column_stack([height, across, slope])
    found[np.isnan(found).any(axis=1)] = 1, 0, 1  # points exactly on a line, or a fit that failed
    return found


def _covariance(series: Series) -> Array:
    """Three rows, as in `inflation`.

    In a long series the likelihood heeds only the quickest noise, and would miss a slow wander
    beneath it. So the model of the rows answers only for what x does within each bin, and the rest
    is left to the bins' means, as a series of their own. The time is 4/3 of that for the rows.
    """
    W, u, e = series
    n = W.shape[1]
    if n <= LONG:
        return _averaged(series, np.stack([np.sqrt(W), u * np.sqrt(W)], axis=1))
    starts = np.arange(0, n, BIN)
    bin_W, bin_Wu, bin_We = (np.add.reduceat(a, starts, axis=1) for a in (W, W * u, W * e))
    bins = Series(bin_W, bin_Wu / bin_W, bin_We / bin_W)
    within = (u - bins.u.repeat(BIN, axis=1)[:, :n]) * np.sqrt(W)
    return _averaged(series, np.stack([0 * within, within], axis=1)) + _covariance(bins)


def _averaged(series: Series, g: Array) -> Array:
    """The covariance of the two sums Σg·z, averaged over the grid."""
    W = series.W
    columns = (
        np.stack([np.ones(W.shape), _slow_part(series.u), series.e], axis=1) * np.sqrt(W)[:, None]
    )
    # Where the weights are uneven, the wander may be sized as the white noise, or be the same in
    # y for all points. The likelihood weighs the two like any other cells.
    white = _white_sizes(series)
    odds, variances = _grid(columns, g, white, white)
    if (uneven := W.max(axis=1) > UNEVEN * W.min(axis=1)).any():
        more_odds, more = _grid(columns, g, white, np.sqrt(W * W.shape[1]))
        more_odds[~uneven] = -np.inf
        odds, variances = np.hstack([odds, more_odds]), np.dstack([variances, more])
    weights = np.exp(odds - odds.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    # The mean of the logarithms, since a few cells have variances far beyond all others.
    height, across, slope = variances
    height, slope = np.maximum([height, slope], np.finfo(float).tiny)
    correlation = np.vecdot(weights, across / np.sqrt(height) / np.sqrt(slope))
    height, slope = np.exp(np.vecdot(weights, np.log([height, slope])))
    across = correlation * np.sqrt(height) * np.sqrt(slope)
    return np.array([height, across, slope]) * (1 + CAUTION / W.shape[1])


def _white_sizes(series: Series) -> Array:
    """How large the white noise is in each z, with a mean square of 1.

    Its variance is taken as the stated one plus a constant, whichever best explains the steps from
    row to row. Otherwise the grid would spend its wander on what the stated errors leave out.
    """
    stated, steps = 1 / series.W, np.diff(series.e) ** 2
    pairs, typical = (stated[:, 1:] + stated[:, :-1]) / 2, 1 / series.W.mean(axis=1, keepdims=True)
    costs = []
    for extra in EXTRAS:
        expected = pairs + extra * typical
        costs.append(np.log(expected).mean(axis=1) + np.log((steps / expected).mean(axis=1)))
    variance = 1 + EXTRAS[np.argmin(costs, axis=0), None] * typical / stated
    return np.sqrt(variance / variance.mean(axis=1, keepdims=True))


def _slow_part(u: Array) -> Array:
    """A polynomial in time, less its mean. Through it the fitted slope absorbs some wander.

    The rest of u is largely the noise of x, which is part of z too. The likelihood would find
    that, and mistake the slope with which it best cancels for a huge wander.
    """
    times = np.linspace(-1, 1, u.shape[1])
    basis = np.linalg.qr(np.polynomial.legendre.legvander(times, DEGREE))[0][:, 1:]
    return np.vecdot(np.vecdot(u[:, None], basis.T)[:, None], basis)


def _grid(columns: Array, g: Array, white: Array, slow: Array) -> tuple[Array, Array]:
    """By (set, cell): the logarithm of each cell's weight, and its three s²·gᵀKg.

    The columns are 1, u and e, each times √W. `white` and `slow` are the sizes in each z
    of the two parts of the noise.
    """
    count, _, n = columns.shape
    f = SHARES.repeat(MEMORIES)
    decay = np.tile(np.exp(-1 / np.geomspace(0.5, min(n, LONG) / 2, MEMORIES)), len(SHARES))
    prior = np.tile(np.geomspace(1, SLOW_ODDS, MEMORIES), (len(SHARES), 1))
    prior[-1] = 1
    prior = (prior / prior.sum(axis=1, keepdims=True)).ravel()

    products, log_det = np.zeros((count, 3, 3, f.size)), np.zeros((count, f.size))
    lagged = np.zeros((count, 2, 2, f.size))
    for k in range(count):
        _whiten(columns[k], white[k], slow[k], f, decay, products[k], log_det[k])
        _lag(g[k] * slow[k], decay, lagged[k])
    # What is left of z once a line is fitted to it under K.
    (one_one, one_u, one_z), (_, u_u, u_z), (_, _, z_z) = products.transpose(1, 2, 0, 3)
    u_u, u_z = u_u - one_u**2 / one_one, u_z - one_u * one_z / one_one
    u_u = np.maximum(u_u, np.finfo(float).tiny)  # bins can all have the same mean x
    left = z_z - one_z**2 / one_one - u_z**2 / u_u
    odds = np.log(prior) - (log_det + np.log(one_one * u_u) + (n - 2) * np.log(left)) / 2

    def variance(p: int, q: int) -> Array:
        of_white, of_slow = (np.vecdot(g[:, p] * g[:, q], a**2)[:, None] for a in (white, slow))
        of_slow = of_slow + lagged[:, p, q] + lagged[:, q, p]
        return left / (n - 2) * ((1 - f) * of_white + f * of_slow)

    return odds, np.array([variance(0, 0), variance(0, 1), variance(1, 1)])


@summing
def _whiten(
    columns: Array,
    white: Array,
    slow: Array,
    f: Array,
    decay: Array,
    products: Array,
    log_det: Array,
) -> None:
    """For each cell, by Kalman's filter: aᵀK⁻¹b for the pairs of columns, and log |K|.

    The innermost loops run over the cells, and are kept short so that they vectorize.
    """
    cells, n = f.size, slow.size
    wander, news = np.zeros((3, cells)), np.empty((3, cells))  # as foreseen, and the surprise
    doubt, gain, weight, det = f.copy(), np.empty(cells), np.empty(cells), np.ones(cells)
    for i in range(n):
        h, own = slow[i], white[i] ** 2
        for j in range(cells):
            weight[j] = 1 / (h * h * doubt[j] + own * (1 - f[j]))
            gain[j] = h * doubt[j] * weight[j]
        for j in range(cells):
            doubt[j] = f[j] + decay[j] * decay[j] * (doubt[j] * (1 - h * gain[j]) - f[j])
            det[j] *= weight[j]
        for p in range(3):
            value = columns[p, i]
            for j in range(cells):
                news[p, j] = value - h * wander[p, j]
                wander[p, j] = decay[j] * (wander[p, j] + gain[j] * news[p, j])
            for q in range(p + 1):
                for j in range(cells):
                    products[q, p, j] += news[q, j] * news[p, j] * weight[j]
        if i % 8 == 7 or i == n - 1:  # before the product can overflow
            for j in range(cells):
                log_det[j] -= math.log(det[j])
                det[j] = 1.0


@summing
def _lag(g: Array, decay: Array, lagged: Array) -> None:
    """For each cell and pair of rows of g, the sum over i > k of g[p, i]·g[q, k]·decay^(i − k)."""
    before = np.zeros((2, decay.size))
    for i in range(g.shape[1]):
        first, second = g[0, i], g[1, i]
        for q in range(2):
            value = g[q, i]
            for j in range(decay.size):
                lagged[0, q, j] += first * before[q, j]
                lagged[1, q, j] += second * before[q, j]
                before[q, j] = decay[j] * (before[q, j] + value)
