"""Finding the lowest minimum of York's S, which can have several.

With one ellipse shape for all points there is one minimum, in closed form. When the shapes are
close enough for that to stay true, Newton's method from the closed form is all it takes.
Otherwise all directions are searched: an interval of slopes is dropped when a lower bound on S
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


@kernel
def _axes(xx: float, xy: float, yy: float, mean: tuple[float, ...]) -> tuple[float, float]:
    """λ₁ + λ₂ and (λ₁ − λ₂)² of an ellipse, in the frame where the mean ellipse is a circle.

    `mean` holds that one's 1/σx, 1/σy and r. Each λ comes multiplied by 1 − r². The units are
    divided out first, since their eighth power can overflow.
    """
    per_x, per_y, r = mean
    xx, xy, yy = xx * (per_x * per_x), xy * (per_x * per_y), yy * (per_y * per_y)
    trace = xx + yy - 2 * r * xy
    return trace, trace * trace - 4 * (xx * yy - xy * xy) * (1 - r * r)


@summing
def _one_shape(P: Array, pinned: bool) -> tuple[tuple[float, ...], bool]:
    """Sxx, Sxy, Syy, σx², σy² and cov of a problem with one shape; and whether S has one minimum.

    Each ellipse is replaced by one of the mean shape and the size λ₁ + λ₂, which holds it. That
    lowers every weight, so this problem's S is nowhere above the real one.
    """
    n = P.shape[1]
    vx = vy = cov = 0.0
    for i in range(n):
        vx += P[VARIANCE, i]
        vy += P[VARIANCE + 1, i]
        cov += P[COV, i]
    per_x, per_y = 1 / math.sqrt(vx), 1 / math.sqrt(vy)
    r = cov * per_x * per_y
    mean = per_x, per_y, r
    for i in range(n):
        trace, _ = _axes(P[VARIANCE, i], P[COV, i], P[VARIANCE + 1, i], mean)
        P[WEIGHT, i] = (1 - r * r) / trace
    _, X_bar, Y_bar = centroid(P, np.intp(0), pinned)
    Sxx, Sxy, Syy = moments(P, np.intp(0), 0.0, X_bar, Y_bar)
    # In the angle θ of the line, S is A − B cos 2θ for one shape. Shapes that differ by a
    # fraction e add at most eA of 2θ and eA/2 of 4θ, which to first order cannot make a second
    # minimum while e < B/3A. B/8A leaves room for the higher orders.
    A, B2 = _axes(Sxx, Sxy, Syy, mean)
    limit, alike = B2 / (64 * A * A), 0.0
    for i in range(n):
        trace, gap2 = _axes(P[VARIANCE, i], P[COV, i], P[VARIANCE + 1, i], mean)
        alike += 1.0 if gap2 < limit * trace * trace else 0.0
    return (Sxx, Sxy, Syy, vx, vy, cov), alike == n


@kernel
def _below(shape: tuple[float, ...], ceiling: float) -> tuple[float, float]:
    """The slopes between which the one-shape S is below `ceiling`; NaN if they are not bounded."""
    Sxx, Sxy, Syy, vx, vy, cov = shape
    ceiling += 1e-6 * ceiling + 1e-12 * (Sxx / vx + Syy / vy)  # for rounding
    A, B, C = Sxx - ceiling * vx, Sxy - ceiling * cov, Syy - ceiling * vy
    if 0.5 * Sxx < A and B * B > A * C and cov * cov < 0.9999 * vx * vy:
        half = math.sqrt(B * B - A * C) / A
        return B / A - 1.01 * half, B / A + 1.03 * half
    return math.nan, math.nan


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
def near_enough(S: float, dof: int, margin: float) -> float:
    """The S below which a second minimum counts."""
    return S + margin * (S / dof if S > dof > 0 else 1.0)


@kernel
def lowest(P: Array, queue: Array, pinned: bool, margin: float) -> tuple[float, float, float]:
    """The slope of the lowest S; then the slope and S of a second minimum, or NaN and infinity.

    The second must lie within `margin` × max(1, MSWD) of the first. `queue` is work space.
    """
    upright = np.intp(0)
    shape, single = _one_shape(P, pinned)
    Sxx, Sxy, Syy, vx, vy, cov = shape
    start, reach = one_shape_slope(Sxx, Sxy, Syy, vx, vy, cov), math.sqrt(vy / vx)
    best, best_S = refine(P, upright, start, -math.inf, math.inf, pinned)
    if abs(best) > 1e3 * abs(start) + 1e3 * reach:  # it ran off towards the vertical
        best, best_S = math.nan, math.inf
    if single and math.isfinite(best):
        return best, math.nan, math.inf
    rival, rival_S = math.nan, math.inf
    dof = P.shape[1] - (1 if pinned else 2)

    # A clear line leaves one range of slopes open. Otherwise take slopes up to ±reach, then
    # steeper ones with x and y swapped. Ranges are lopsided so that no interval ends at zero,
    # where a zero σ has its pole.
    least, most = _below(shape, near_enough(best_S, dof, margin))
    clear = least < most
    for swap in range(1 if clear else 2):
        span = 1 / reach if swap else reach
        queue[0, 0], queue[0, 1] = (least, most) if clear else (-1.01 * span, 1.03 * span)
        head, tail = 0, 1
        while head < tail:
            low, high = queue[head, 0], queue[head, 1]
            head += 1
            floor, steady = _bound(P, swap, low, high, pinned)
            if floor > near_enough(best_S, dof, margin):
                continue
            if steady and clear and head == 1:  # S is higher at both ends, and turns once between
                break
            can_split = tail + 2 <= MAX_INTERVALS and high - low > NARROWEST * span
            if steady or not can_split:
                left, right = profile(P, swap, low, pinned), profile(P, swap, high, pinned)
                if left[1] > 0 >= right[1]:
                    if low <= (1 / best if swap else best) <= high:
                        continue
                    b, S = refine(P, swap, 0.5 * (low + high), low, high, pinned)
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
    if rival_S > near_enough(best_S, dof, margin):
        return best, math.nan, math.inf
    return best, rival, rival_S
