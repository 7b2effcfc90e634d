"""Compiled fits of many data sets at once. A single fit is a batch of one.

x and y have a row per data set; sx, sy and r have as many, or one row for all.
"""

import math
from collections.abc import Sequence

import numpy as np

from yorklab._base import Array, Codes
from yorklab.lines.compiling import kernel, summing
from yorklab.lines.line import (
    CHI2,
    RIVAL_CHI2,
    RIVAL_SLOPE,
    SLOPE,
    SLOPE_VAR,
    X0,
    X_NOISE,
    Y0,
    Y0_VAR,
    Errors,
    Line,
)
from yorklab.lines.search import MAX_INTERVALS, lowest
from yorklab.lines.types import Point, Points
from yorklab.lines.york import (
    VARIANCE,
    WEIGHT,
    adjust,
    centroid,
    load,
    load_errors,
    load_points,
    moments,
    one_shape_slope,
    profile,
    refine,
    weigh,
)


def lowest_chi2(points: Points, through: Point | None = None, margin: float = 0.0) -> Line:
    """York's fit."""
    pin = np.array([through or (np.nan, np.nan)])
    return through_each(points, np.arange(len(points[0])), pin, margin)


def through_each(points: Points, sets: Codes, pins: Array, margin: float = 0.0) -> Line:
    """York's fits of the chosen sets, each through its own row of `pins`; NaN leaves it free."""
    out, work = Line.blank(len(sets)), np.empty((6, points[0].shape[1]))
    _lowest_chi2(points, sets, pins, margin, work, np.empty((MAX_INTERVALS, 2)), out.values)
    return out


def pinned_slopes(points: Points, sets: Codes, pins: Array, starts: Array) -> Array:
    """The slopes of `through_each`, downhill from `starts` where those are not NaN."""
    slopes = starts.copy()
    _downhill(points, sets, pins, np.empty((6, points[0].shape[1])), slopes)
    if (rest := np.isnan(slopes)).any():
        slopes[rest] = through_each(points, sets[rest], pins[rest]).slope
    return slopes


def equal_weights(
    x: Array,
    y: Array,
    ratios: Sequence[Array | float],
    errors: Errors | None,
    through: Point | None,
) -> Line:
    """Fits that give all points one error ellipse and take its size from the residuals.

    Each set gets a line for each of `ratios`, which are σy²/σx²: infinity for y on x, zero for
    x on y and NaN for the geometric mean. χ² is against `errors`, if there are any.
    """
    out, work = Line.blank(len(x), len(ratios)), np.empty((6, x.shape[1]))
    ratio = np.empty((len(x), len(ratios)))
    for m, values in enumerate(ratios):
        ratio[:, m] = values
    stated = errors or (np.empty((0, 0)),) * 3
    _equal_weights(x, y, ratio, *stated, through or (np.nan, np.nan), work, out.values)
    return out


def adjusted_points(lines: Line, x: Array, y: Array, errors: Errors) -> tuple[Array, Array]:
    """The points on each line that the measurements most likely came from."""
    e, dx = lines.residuals(x, y), np.empty_like(x)
    adjust(e, lines.slope.copy(), *errors, dx)
    return x + dx, y - e + lines.slope[:, None] * dx


def at_observed(lines: Line, x: Array, y: Array, errors: Errors, through: Point | None) -> Line:
    """With the standard errors of York's Eqs. 5 and 11, the square in Eq. 11 completed."""
    P, moved = np.empty((6, x.shape[1])), np.zeros((3, len(x)))
    for k, b in enumerate(lines.slope):
        if not any(
            a[k % len(a)].any() for a in errors
        ):  # an unweighted fit of points exactly on a line
            moved[1:, k] = lines.slope_variance[k], lines.height_variance[k]
            continue
        load(P, (x, y, *errors), k, *through or (x[k, 0], y[k, 0]))
        _, _, D, _, B_bar, sum_W, X_bar, Y_bar = profile(P, 0, b, through is not None)
        X, Y, vx, vy, cov, W = P
        U, V = X - X_bar, Y - Y_bar
        slope_variance = W**2 @ (U**2 * vy + V**2 * vx - 2 * cov * U * V) / D**2
        extra = B_bar / (D * slope_variance)
        moved[:, k] = B_bar + extra, slope_variance, 1 / sum_W - extra**2 * slope_variance
    return lines.replace(
        pivot=lines.pivot + moved[0],
        height=lines.height + lines.slope * moved[0],
        slope_variance=moved[1],
        height_variance=moved[2],
    )


@summing
def _spread(P: Array, X_bar: float) -> tuple[float, float]:
    """ΣWU² and ΣWσx²."""
    spread = noise = 0.0
    for i in range(P.shape[1]):
        spread += P[WEIGHT, i] * (P[0, i] - X_bar) ** 2
        noise += P[WEIGHT, i] * P[VARIANCE, i]
    return spread, noise


@kernel
def _lowest_chi2(
    points: Points, sets: Codes, pins: Array, margin: float, P: Array, queue: Array, out: Array
) -> None:
    x, y = points[:2]
    for j in range(sets.size):
        k, pin = sets[j], j % pins.shape[0]
        pinned = math.isfinite(pins[pin, 0])
        x0, y0 = (pins[pin, 0], pins[pin, 1]) if pinned else (x[k, 0], y[k, 0])
        load(P, points, k, x0, y0)
        b, rival, rival_S = lowest(P, queue, pinned, margin)
        S, _, D, sum_Wuu, B_bar, sum_W, X_bar, Y_bar = profile(P, np.intp(0), b, pinned)
        # On a vertical line the adjusted x have no spread; with no best direction S is flat.
        sum_WUU, noise = _spread(P, X_bar)
        if math.isfinite(S) and sum_Wuu > 1e-24 * sum_WUU and 1e-12 * sum_Wuu < D:
            out[j, SLOPE], out[j, CHI2], out[j, X_NOISE] = b, S, noise
            out[j, X0], out[j, Y0] = x0 + (X_bar + B_bar), y0 + (Y_bar + b * B_bar)
            out[j, SLOPE_VAR], out[j, Y0_VAR] = 1 / sum_Wuu, 1 / sum_W  # Eqs. 13d and 13c
            out[j, RIVAL_SLOPE], out[j, RIVAL_CHI2] = rival, rival_S


@kernel
def _downhill(points: Points, sets: Codes, pins: Array, P: Array, slopes: Array) -> None:
    for j in range(sets.size):
        if math.isfinite(slopes[j]):
            load(P, points, sets[j], pins[j, 0], pins[j, 1])
            slopes[j] = refine(P, np.intp(0), slopes[j], -math.inf, math.inf, np.bool_(True))[0]


@kernel
def _equal_weights(
    x: Array,
    y: Array,
    ratio: Array,
    sx: Array,
    sy: Array,
    r: Array,
    through: Point,
    P: Array,
    out: Array,
) -> None:
    pinned, upright = math.isfinite(through[0]), np.intp(0)
    dof = x.shape[1] - (1 if pinned else 2)
    for k in range(x.shape[0]):
        x0, y0 = through if pinned else (x[k, 0], y[k, 0])
        load_points(P, x[k], y[k], x0, y0)
        for i in range(x.shape[1]):
            P[WEIGHT, i] = 1.0
        n, X_bar, Y_bar = centroid(P, upright, pinned)
        Sxx, Sxy, Syy = moments(P, upright, 0.0, X_bar, Y_bar)
        for m in range(ratio.shape[1]):
            line, lam = out[k, m], ratio[k, m]
            geometric = math.isnan(lam)
            vx, vy = (0.0, 1.0) if lam == math.inf else (1.0, lam)
            if geometric:
                b = math.sqrt(Syy / Sxx) * (Sxy / abs(Sxy) if Syy > 0 else 1.0)
            else:
                b = one_shape_slope(Sxx, Sxy, Syy, vx, vy, 0.0)
            if not math.isfinite(b) or lam < 0:
                continue
            ue, ee = Sxy - b * Sxx, Syy - 2 * b * Sxy + b * b * Sxx
            if not ee > 1e-4 * Syy:  # too many digits cancelled
                _, ue, ee = moments(P, upright, b, X_bar, Y_bar)
            scatter = ee / dof if dof > 0 else math.nan
            if geometric:  # b²(1 − r²)/dof, since this ellipse is itself estimated
                slope_var = scatter * (1 - ue * ue / (Sxx * ee) if ee > 0 else 1.0) / Sxx
            else:  # Eq. 13d, with β = U + qe
                q = b * vx / (vy + b * b * vx)
                slope_var = scatter / (Sxx + 2 * q * ue + q * q * ee)
            line[SLOPE], line[X0], line[Y0] = b, x0 + X_bar, y0 + Y_bar
            line[SLOPE_VAR], line[Y0_VAR] = abs(slope_var), scatter / n
            line[X_NOISE] = x.shape[1] * vx / ((b * b if geometric else vy) + b * b * vx)
        if sx.shape[0]:
            load_errors(P, sx[k % sx.shape[0]], sy[k % sy.shape[0]], r[k % r.shape[0]])
            for m in range(ratio.shape[1]):
                weigh(P, upright, out[k, m, SLOPE])
                out[k, m, CHI2] = moments(P, upright, out[k, m, SLOPE], X_bar, Y_bar)[2]
