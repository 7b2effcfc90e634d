"""The equations of York et al. (2004), compiled, in the paper's symbols.

Kernels share one work array `P`, with a column per point and the rows X, Y, σx², σy², cov(x, y)
and W. Weights are written with variances, so that a σ may be zero. With `swap` = 1 a kernel
exchanges x and y, which is how steep lines are reached. With `pinned`, the line goes through the
origin of `P` rather than through the weighted centroid.
"""

import math

from yorklab._base import Array
from yorklab.lines.compiling import kernel, summing
from yorklab.lines.types import Points

VARIANCE, COV, WEIGHT = 2, 4, 5  # rows of P; σy² is row VARIANCE + 1


@summing
def variance(b: float, vx: float, vy: float, cov: float) -> float:
    """1/W: the variance of y − bx (Table I)."""
    return vy + b * b * vx - 2 * b * cov


@summing
def beta(b: float, W: float, U: float, V: float, vx: float, vy: float, cov: float) -> float:
    """β: the adjusted x, counted from the centroid (Table I)."""
    return W * (U * vy + b * V * vx - (b * U + V) * cov)


@kernel
def load_points(P: Array, x: Array, y: Array, x0: float, y0: float) -> None:
    """Count from (x0, y0), so that a large offset costs no digits later."""
    for i in range(P.shape[1]):
        P[0, i] = x[i] - x0
        P[1, i] = y[i] - y0


@summing
def load_errors(P: Array, sx: Array, sy: Array, r: Array) -> None:
    """A zero σ and r = ±1 are moved just enough that no slope gives an infinite weight."""
    zeros = width = height = 0.0
    for i in range(P.shape[1]):
        vx, vy, cov = sx[i] * sx[i], sy[i] * sy[i], r[i] * sx[i] * sy[i] * (1 - 2e-15)
        P[VARIANCE, i], P[VARIANCE + 1, i], P[COV, i] = vx, vy, cov
        zeros += 1.0 if vx * vy == 0 else 0.0
    if zeros:
        for i in range(P.shape[1]):
            width += abs(P[0, i])
            height += abs(P[1, i])
        aspect = (height / width) ** 2 if height > 0 and width > 0 else 1.0
        to_x, to_y = 1e-20 / aspect, 1e-20 * aspect
        for i in range(P.shape[1]):
            vx, vy = P[VARIANCE, i], P[VARIANCE + 1, i]
            P[VARIANCE, i] = vx if vx != 0 else to_x * vy
            P[VARIANCE + 1, i] = vy if vy != 0 else to_y * vx


@kernel
def load(P: Array, points: Points, k: int, x0: float, y0: float) -> None:
    """Set k of a batch, whose sx, sy and r have a row per set or one for all."""
    x, y, sx, sy, r = points
    load_points(P, x[k], y[k], x0, y0)
    load_errors(P, sx[k % sx.shape[0]], sy[k % sy.shape[0]], r[k % r.shape[0]])


@summing
def weigh(P: Array, swap: int, b: float) -> None:
    for i in range(P.shape[1]):
        vx, vy = P[VARIANCE + swap, i], P[VARIANCE + 1 - swap, i]
        P[WEIGHT, i] = 1 / variance(b, vx, vy, P[COV, i])


@summing
def centroid(P: Array, swap: int, pinned: bool) -> tuple[float, float, float]:
    """ΣW, X̄ and Ȳ."""
    sum_W = sum_WX = sum_WY = 0.0
    for i in range(P.shape[1]):
        W = P[WEIGHT, i]
        sum_W += W
        sum_WX += W * P[swap, i]
        sum_WY += W * P[1 - swap, i]
    if pinned:
        return math.inf, 0.0, 0.0  # a fixed point is a point of infinite weight
    return sum_W, sum_WX / sum_W, sum_WY / sum_W


@summing
def moments(P: Array, swap: int, b: float, X_bar: float, Y_bar: float) -> tuple[float, ...]:
    """ΣWU², ΣWUe and ΣWe² for the residuals e = V − bU. With b = 0: Sxx, Sxy and Syy."""
    uu = ue = ee = 0.0
    for i in range(P.shape[1]):
        W, U = P[WEIGHT, i], P[swap, i] - X_bar
        e = (P[1 - swap, i] - Y_bar) - b * U
        uu += W * U * U
        ue += W * U * e
        ee += W * e * e
    return uu, ue, ee


@summing
def profile(P: Array, swap: int, b: float, pinned: bool) -> tuple[float, ...]:
    """S at slope b with the best intercept, −S′/2, S″/2, ΣWu², β̄, ΣW, X̄ and Ȳ.

    −S′/2 = ΣWβ(V − bU) is zero where Eq. 13b holds. S″/2 is then the D of Eq. 6, here in a form
    that does not divide by b.
    """
    weigh(P, swap, b)
    sum_W, X_bar, Y_bar = centroid(P, swap, pinned)
    S = descent = D = sum_WB = sum_WBB = 0.0
    for i in range(P.shape[1]):
        W, U, V = P[WEIGHT, i], P[swap, i] - X_bar, P[1 - swap, i] - Y_bar
        vx = P[VARIANCE + swap, i]
        B = beta(b, W, U, V, vx, P[VARIANCE + 1 - swap, i], P[COV, i])
        e = V - b * U
        S += W * e * e
        descent += W * B * e
        D += W * ((2 * B - U) * (2 * B - U) - W * e * e * vx)
        sum_WB += W * B
        sum_WBB += W * B * B
    B_bar = sum_WB / sum_W
    shift = B_bar * sum_WB
    return S, descent, D - 4 * shift, sum_WBB - shift, B_bar, sum_W, X_bar, Y_bar


@kernel
def refine(
    P: Array, swap: int, b: float, low: float, high: float, pinned: bool
) -> tuple[float, float]:
    """Solve Eq. 13b by Newton's method, bisecting [low, high] when a step would leave it.

    Gives the slope and its S; NaN and infinity if that happens while the interval is still open
    on one side.
    """
    for _ in range(200):
        sums = profile(P, swap, b, pinned)
        S, descent, D = sums[0], sums[1], sums[2]
        step = descent / D
        if D > 0 and (step * step * D <= 1e-15 * S or abs(step) <= 1e-14 * abs(b)):
            return b + step, S
        if descent > 0:
            low = b
        else:
            high = b
        b = b + step if D > 0 and low < b + step < high else 0.5 * (low + high)
        if not math.isfinite(b):
            break
        if b <= low or b >= high:
            return b, S
    return math.nan, math.inf


@kernel
def one_shape_slope(Sxx: float, Sxy: float, Syy: float, vx: float, vy: float, cov: float) -> float:
    """The exact slope when all error ellipses share one shape: a root of Eq. B2."""
    A, B, C = vx * Sxy - cov * Sxx, vy * Sxx - vx * Syy, vy * Sxy - cov * Syy
    square = B * B + 4 * A * C
    root = 0.0 if square < 0 else math.sqrt(square)
    return 2 * C / (B + root) if B > 0 else (root - B) / (2 * A)


@kernel
def adjust(e: Array, b: Array, sx: Array, sy: Array, r: Array, dx: Array) -> None:
    """Write into dx how far each x moves to its adjusted value, given residuals e (Eq. C11)."""
    for k in range(e.shape[0]):
        kx, ky, kr = k % sx.shape[0], k % sy.shape[0], k % r.shape[0]
        for i in range(e.shape[1]):
            vx, cov = sx[kx, i] * sx[kx, i], r[kr, i] * sx[kx, i] * sy[ky, i]
            v = variance(b[k], vx, sy[ky, i] * sy[ky, i], cov)
            dx[k, i] = 0.0 if v <= 0 else e[k, i] * (b[k] * vx - cov) / v
