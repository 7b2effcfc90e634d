"""Finding the lowest minimum of York's S, which can have several.

With one ellipse shape for all points there is one minimum, in closed form. When the shapes are
close enough for that to stay true, Newton's method from the closed form is all it takes.
Otherwise every direction is searched: an interval of slopes is dropped when a lower bound on S
rules it out, and split until no weight changes much across it.
"""

import math

import numpy as np

from yorklab._base import Array
from yorklab.lines.compiling import kernel, summing
from yorklab.lines.york import (
    COV,
    VARIANCE,
    WEIGHT,
    centroid,
    moments,
    one_shape_slope,
    profile,
    refine,
    variance,
)

MAX_INTERVALS = 4096
STEADY = 0.7  # across an interval, a steady weight stays above this share of its largest value
NARROWEST = 1e-6  # of the whole range; beside a zero σ no interval is ever steady


@summing
def _unlikeness(xx: float, xy: float, yy: float, vx: float, vy: float, cov: float) -> float:
    """((λ₁ − λ₂)/(λ₁ + λ₂))² of one ellipse, in the frame where the other is a circle."""
    trace = xx * vy + yy * vx - 2 * xy * cov
    return 1 - 4 * (xx * yy - xy * xy) * (vx * vy - cov * cov) / (trace * trace)


@summing
def _start(P: Array, pinned: bool) -> tuple[float, float, bool]:
    """The slope for the mean ellipse, that ellipse's σy/σx, and whether S has one minimum."""
    n = P.shape[1]
    vx = vy = cov = 0.0
    for i in range(n):
        vx += P[VARIANCE, i]
        vy += P[VARIANCE + 1, i]
        cov += P[COV, i]
    for i in range(n):
        P[WEIGHT, i] = (
            vx * vy / (P[VARIANCE, i] * vy + P[VARIANCE + 1, i] * vx - 2 * P[COV, i] * cov)
        )
    _, X_bar, Y_bar = centroid(P, np.intp(0), pinned)
    Sxx, Sxy, Syy = moments(P, np.intp(0), 0.0, X_bar, Y_bar)
    # In the angle θ of the line, S is A − B cos 2θ for one shape. Shapes that differ by a
    # fraction e add at most eA of 2θ and eA/2 of 4θ, which to first order cannot make a second
    # minimum while e < B/3A. B/8A leaves room for the higher orders.
    limit = _unlikeness(Sxx, Sxy, Syy, vx, vy, cov) / 64
    alike = 0.0
    for i in range(n):
        e2 = _unlikeness(P[VARIANCE, i], P[COV, i], P[VARIANCE + 1, i], vx, vy, cov)
        alike += 1.0 if e2 < limit else 0.0
    return one_shape_slope(Sxx, Sxy, Syy, vx, vy, cov), math.sqrt(vy / vx), alike == n


@summing
def _bound(P: Array, swap: int, low: float, high: float, pinned: bool) -> tuple[float, bool]:
    """A value that S cannot go below between two slopes, and whether all weights are steady.

    1/W is convex in b, so W is least at an end, and least squares with those weights is a bound.
    """
    unsteady = 0.0
    for i in range(P.shape[1]):
        vx, vy, cov = P[VARIANCE + swap, i], P[VARIANCE + 1 - swap, i], P[COV, i]
        v1, v2 = variance(low, vx, vy, cov), variance(high, vx, vy, cov)
        most, least = (v1, v2) if v1 > v2 else (v2, v1)
        dip = vy + low * high * vx - (low + high) * cov  # 1/W stays above min(least, dip)
        unsteady += 1.0 if (dip if dip < least else least) < STEADY * most else 0.0
        P[WEIGHT, i] = 1 / most
    _, X_bar, Y_bar = centroid(P, swap, pinned)
    half = 0.5 * (high - low)
    uu, ue, ee = moments(P, swap, low + half, X_bar, Y_bar)
    step = ue / uu
    step = half if step > half else -half if step < -half else step
    return ee * (1 - 1e-12) - 2 * step * ue + step * step * uu, unsteady == 0


@kernel
def lowest(P: Array, queue: Array, pinned: bool, margin: float) -> tuple[float, float, float]:
    """The slope of the lowest S; then the slope and S of a second minimum, or NaN and infinity.

    The second must lie within `margin` × max(1, MSWD) of the first. `queue` is work space.
    """
    upright = np.intp(0)
    start, reach, single = _start(P, pinned)
    best = refine(P, upright, start, -math.inf, math.inf, pinned)
    if abs(best) > 1e3 * abs(start) + 1e3 * reach:  # it ran off towards the vertical
        best = math.nan
    if single and math.isfinite(best):
        return best, math.nan, math.inf
    best_S = profile(P, upright, best, pinned)[0] if math.isfinite(best) else math.inf
    rival, rival_S = math.nan, math.inf
    dof = P.shape[1] - (1 if pinned else 2)

    # Slopes up to ±reach, then steeper ones with x and y swapped. The two ranges overlap, and
    # are lopsided so that no interval ends at zero, where a zero σ has its pole.
    for swap in range(2):
        span = 1 / reach if swap else reach
        queue[0, 0], queue[0, 1] = -1.01 * span, 1.03 * span
        head, tail = 0, 1
        while head < tail:
            low, high = queue[head, 0], queue[head, 1]
            head += 1
            floor, steady = _bound(P, swap, low, high, pinned)
            if floor > best_S + margin * (best_S / dof if best_S > dof > 0 else 1.0):
                continue
            can_split = tail + 2 <= MAX_INTERVALS and high - low > NARROWEST * span
            if steady or not can_split:
                left, right = profile(P, swap, low, pinned), profile(P, swap, high, pinned)
                if left[1] > 0 >= right[1]:
                    if low <= (1 / best if swap else best) <= high:
                        continue
                    b = refine(P, swap, 0.5 * (low + high), low, high, pinned)
                    S = profile(P, swap, b, pinned)[0]
                    b = 1 / b if swap else b
                    if abs(b - best) <= 1e-7 * abs(best):
                        continue
                    if best_S > S:
                        best, best_S, b, S = b, S, best, best_S
                    if rival_S > S:
                        rival, rival_S = b, S
                    continue
                # A cubic through both ends tells whether S may turn twice in between.
                drop = 1.5 * (left[0] - right[0]) / (high - low)
                monotone = 0 <= left[1] / drop <= 1 and 0 <= right[1] / drop <= 1
                if monotone or left[1] <= 0 < right[1] or not can_split:
                    continue
            middle = 0.5 * (low + high)
            queue[tail, 0], queue[tail, 1] = low, middle
            queue[tail + 1, 0], queue[tail + 1, 1] = middle, high
            tail += 2
    if rival_S > best_S + margin * (best_S / dof if best_S > dof > 0 else 1.0):
        return best, math.nan, math.inf
    return best, rival, rival_S
