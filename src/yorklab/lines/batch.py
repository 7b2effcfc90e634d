"""Compiled fits of many data sets at once. A single fit is a batch of one.

x and y have a row per data set; sx, sy and r have as many, or one row for all. Each fit gives
one row of the columns named below, all NaN if it failed.
"""

import math
from collections.abc import Sequence

import numpy as np

from yorklab._base import Array
from yorklab.lines.compiling import kernel
from yorklab.lines.search import MAX_INTERVALS, lowest
from yorklab.lines.york import (
    WEIGHT,
    centroid,
    load_errors,
    load_points,
    moments,
    one_shape_slope,
    profile,
    weigh,
)

# A line is kept as its slope and the point (X0, Y0) at which its height and slope are
# uncorrelated. Unlike the intercept and its covariance, that loses nothing far from x = 0.
SLOPE, X0, Y0, SLOPE_VAR, Y0_VAR, CHI2, RIVAL_SLOPE, RIVAL_CHI2, SCATTER, SCATTER_SE = range(10)
Point = tuple[float, float]


def blank(*shape: int) -> Array:
    return np.full((*shape, SCATTER_SE + 1), np.nan)


def intercept(lines: Array) -> Array:
    """Eq. 13a."""
    return lines[..., Y0] - lines[..., SLOPE] * lines[..., X0]


def height_variance(lines: Array, x: Array | float) -> Array:
    """The variance of the line at x; Eq. 13c at x = 0."""
    return lines[..., Y0_VAR] + (x - lines[..., X0]) ** 2 * lines[..., SLOPE_VAR]


def residuals(lines: Array, x: Array, y: Array) -> Array:
    return (y - lines[..., Y0, None]) - lines[..., SLOPE, None] * (x - lines[..., X0, None])


def lowest_chi2(
    x: Array, y: Array, sx: Array, sy: Array, r: Array, through: Point | None, margin: float = 0.0
) -> Array:
    """York's fit."""
    out, work, queue = blank(len(x)), np.empty((6, x.shape[1])), np.empty((MAX_INTERVALS, 2))
    _lowest_chi2(x, y, sx, sy, r, through or (np.nan, np.nan), margin, work, queue, out)
    return out


def equal_weights(
    x: Array,
    y: Array,
    ratios: Sequence[Array | float],
    errors: tuple[Array, Array, Array] | None,
    through: Point | None,
) -> Array:
    """Fits that give all points one error ellipse and take its size from the residuals.

    Each set gets a line for each of `ratios`, which are σy²/σx²: infinity for y on x, zero for
    x on y and NaN for the geometric mean. χ² is against `errors`, if there are any.
    """
    out, work = blank(len(x), len(ratios)), np.empty((6, x.shape[1]))
    ratio = np.empty(out.shape[:2])
    for m, values in enumerate(ratios):
        ratio[:, m] = values
    stated = errors or (np.empty((0, 0)),) * 3
    _equal_weights(x, y, ratio, *stated, through or (np.nan, np.nan), work, out)
    return out


@kernel
def _lowest_chi2(
    x: Array,
    y: Array,
    sx: Array,
    sy: Array,
    r: Array,
    through: Point,
    margin: float,
    P: Array,
    queue: Array,
    out: Array,
) -> None:
    pinned = math.isfinite(through[0])
    for k in range(x.shape[0]):
        x0, y0 = through if pinned else (x[k, 0], y[k, 0])
        load_points(P, x[k], y[k], x0, y0)
        load_errors(P, sx[k % sx.shape[0]], sy[k % sy.shape[0]], r[k % r.shape[0]])
        b, rival, rival_S = lowest(P, queue, pinned, margin)
        S, _, D, sum_Wuu, B_bar, sum_W, X_bar, Y_bar = profile(P, np.intp(0), b, pinned)
        # On a vertical line the adjusted x have no spread; with no best direction S is flat.
        vertical = sum_Wuu <= 1e-24 * moments(P, np.intp(0), b, X_bar, Y_bar)[0]
        if math.isfinite(S) and not vertical and 1e-12 * sum_Wuu < D:
            out[k, SLOPE], out[k, CHI2] = b, S
            out[k, X0], out[k, Y0] = x0 + (X_bar + B_bar), y0 + (Y_bar + b * B_bar)
            out[k, SLOPE_VAR], out[k, Y0_VAR] = 1 / sum_Wuu, 1 / sum_W  # Eqs. 13d and 13c
            out[k, RIVAL_SLOPE], out[k, RIVAL_CHI2] = rival, rival_S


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
            if not math.isfinite(b):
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
        if sx.shape[0]:
            load_errors(P, sx[k % sx.shape[0]], sy[k % sy.shape[0]], r[k % r.shape[0]])
            for m in range(ratio.shape[1]):
                weigh(P, upright, out[k, m, SLOPE])
                out[k, m, CHI2] = moments(P, upright, out[k, m, SLOPE], X_bar, Y_bar)[2]
