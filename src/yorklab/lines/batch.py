"""Compiled fits of many data sets at once. A single fit is a batch of one.

x and y have a row per data set; sx, sy and r have as many, or one row for all.
"""

import math
from collections.abc import Sequence

import numpy as np

from yorklab._base import Array
from yorklab.lines.compiling import kernel
from yorklab.lines.line import CHI2, RIVAL_CHI2, RIVAL_SLOPE, SLOPE, SLOPE_VAR, X0, Y0, Y0_VAR, Line
from yorklab.lines.search import MAX_INTERVALS, lowest
from yorklab.lines.types import Point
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


def intercept(lines: Array) -> Array:
    return Line(lines).intercept


def height_variance(lines: Array, x: Array | float) -> Array:
    return Line(lines).variance_at(x)


def lowest_chi2(
    x: Array, y: Array, sx: Array, sy: Array, r: Array, through: Point | None, margin: float = 0.0
) -> Line:
    """York's fit."""
    out, work, queue = Line.blank(len(x)), np.empty((6, x.shape[1])), np.empty((MAX_INTERVALS, 2))
    _lowest_chi2(x, y, sx, sy, r, through or (np.nan, np.nan), margin, work, queue, out.values)
    return out


def equal_weights(
    x: Array,
    y: Array,
    ratios: Sequence[Array | float],
    errors: tuple[Array, Array, Array] | None,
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


def at_observed(
    lines: Line, x: Array, y: Array, errors: tuple[Array, Array, Array], through: Point | None
) -> Line:
    """With the standard errors of York's Eqs. 5 and 11, the square in Eq. 11 completed."""
    P, moved = np.empty((6, x.shape[1])), np.zeros((3, len(x)))
    for k, b in enumerate(lines.slope):
        sx, sy, r = (a[k % len(a)] for a in errors)
        if not (sx.any() or sy.any()):  # an unweighted fit of points exactly on a line
            moved[1:, k] = lines.slope_variance[k], lines.height_variance[k]
            continue
        load_points(P, x[k], y[k], *through or (x[k, 0], y[k, 0]))
        load_errors(P, sx, sy, r)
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
