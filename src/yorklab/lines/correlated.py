"""York's fit when the errors of different points are correlated.

The covariance matrix is that of (x₁ … xₙ, y₁ … yₙ). W becomes the inverse of the covariance of
y − bx, and York's equations hold with matrix products in place of sums.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.optimize import brentq

from yorklab._base import Array, Codes
from yorklab.lines.batch import lowest_chi2
from yorklab.lines.inputs import numbers
from yorklab.lines.line import Errors, Line
from yorklab.lines.score import Rules, Score, Sums, statistics
from yorklab.lines.search import near_enough
from yorklab.lines.types import Point

MAX_POINTS = 1000


def check(cov: ArrayLike, n: int) -> Array:
    if n > MAX_POINTS:
        raise ValueError(f"cov can be used with at most {MAX_POINTS:,} points, not {n:,}")
    matrix = numbers("cov", cov)
    if matrix.shape != (2 * n, 2 * n):
        raise ValueError(
            f"cov must be {2 * n} × {2 * n}, for all x and then all y, but its shape is "
            f"{matrix.shape}"
        )
    unit = _correlations(matrix)
    for problem, bad in ("finite", ~np.isfinite(matrix)), ("symmetric", abs(unit - unit.T) > 1e-9):
        if bad.any():
            row, column = np.argwhere(bad)[0]
            raise ValueError(f"cov is not {problem} at row {row}, column {column}")
    if np.linalg.eigvalsh(unit)[0] < -1e-9:
        raise ValueError("cov is not a covariance matrix: it has a negative eigenvalue")
    return matrix


def _correlations(cov: Array) -> Array:
    """Each row and column in units of its own σ, unless that is zero."""
    scale = np.sqrt(np.abs(np.diag(cov)))
    scale[scale == 0] = 1
    return cov / np.outer(scale, scale)


def estimate(
    x: Array, y: Array, cov: Array, through: Point | None, margin: float
) -> tuple[Line, Errors]:
    """The line of each set, and the points' own errors."""
    lines = [lowest(*one, cov, through, margin) for one in zip(x, y, strict=True)]
    return Line.stack(lines), marginal_errors(cov)


def marginal_errors(cov: Array) -> Errors:
    """Each point's own σx, σy and r."""
    sx, sy = np.sqrt(np.diag(cov)).reshape(2, -1)
    r = np.diag(cov, len(sx)) / np.where(sx * sy > 0, sx * sy, 1)
    return Errors(sx[None], sy[None], np.clip(r, -1, 1)[None])


def _whitener(b: float, cov: Array) -> tuple[Callable[..., Array], Array]:
    """What turns y − bx into independent residuals of unit variance, and cov(x, bx − y)."""
    n = len(cov) // 2
    Vxx, Vxy, Vyy = cov[:n, :n], cov[:n, n:], cov[n:, n:]
    root = cholesky(Vyy - b * (Vxy + Vxy.T) + b * b * Vxx, lower=True, check_finite=False)
    return partial(solve_triangular, root, lower=True, check_finite=False), b * Vxx - Vxy


def line_at(
    b: float, x: Array, y: Array, cov: Array, through: Point | None
) -> tuple[Line, float, Array]:
    """The best line of slope b, −S′/2 there, and the adjusted x."""
    whiten, link = _whitener(b, cov)
    x0, y0 = through or (x[0], y[0])
    one, e = whiten(np.ones(len(x))), whiten((y - y0) - b * (x - x0))
    sum_W = np.inf if through else one @ one
    height = one @ e / sum_W
    e -= height * one
    adjusted = (x - x0) + link @ whiten(e, 1)
    u = whiten(adjusted)
    x_bar = one @ u / sum_W
    u -= x_bar * one
    line = Line.blank().replace(
        slope=b,
        pivot=x0 + x_bar,
        height=y0 + height + b * x_bar,
        slope_variance=1 / (u @ u),
        height_variance=1 / sum_W,
        chi2=e @ e,
    )
    return line, float(u @ e), x0 + adjusted


def lowest(x: Array, y: Array, cov: Array, through: Point | None, margin: float = 0.0) -> Line:
    """The lowest minimum among 64 directions and the neighbourhood of the uncorrelated fit."""
    near = lowest_chi2((x[None], y[None], *marginal_errors(cov)), through)[0]
    aspect = np.ptp(y) / np.ptp(x) if np.ptp(x) and np.ptp(y) else 1.0
    steps = near.slope_se * np.geomspace(0.1, 1000, 9)
    slopes = np.r_[aspect * np.tan(np.linspace(-1.57, 1.57, 64)), near.slope + np.r_[steps, -steps]]
    slopes = np.unique(slopes[np.isfinite(slopes)])

    def descent(b: float) -> float:
        return line_at(b, x, y, cov, through)[1]

    try:
        signs = [descent(b) for b in slopes]
        minima = [
            brentq(descent, slopes[i], slopes[i + 1], xtol=1e-15 * aspect)
            for i in range(len(slopes) - 1)
            if signs[i] > 0 >= signs[i + 1]
        ]
    except LinAlgError:
        raise ValueError("cov is singular: it leaves some combination of points exact") from None
    lines = sorted((line_at(b, x, y, cov, through)[0] for b in minima), key=lambda k: float(k.chi2))
    best, rival, *_ = *lines, Line.blank(), Line.blank()
    if rival.chi2 <= near_enough.py_func(best.chi2, len(x) - (1 if through else 2), margin):
        return best.replace(rival_slope=rival.slope, rival_chi2=rival.chi2)
    return best


def descend(b: float, x: Array, y: Array, cov: Array, through: Point) -> float:
    """From slope b to the nearest minimum of a pinned line, by Gauss and Newton's steps."""
    for _ in range(50):
        try:
            line, descent, _ = line_at(b, x, y, cov, through)
        except LinAlgError:
            return np.nan
        b += descent * float(line.slope_variance)
        if not abs(descent * line.slope_se) > 1e-5:
            break
    return b


class Correlated(Score):
    """York's statistics, with a matrix for W."""

    def prepare(self) -> None:
        assert self.solution.cov is not None
        self.cov = self.solution.cov

    def best_slope(self, sets: Codes, at: Array, height: Array) -> Array:
        x, y, pins = self.solution.x, self.solution.y, zip(at, height, strict=True)
        trials = zip(self.nearest_slope(sets, at, height), sets, pins, strict=True)
        return np.array([descend(b, x[k], y[k], self.cov, pin) for b, k, pin in trials])

    def of_lines(self, sets: Codes, x0: Array, y0: Array, slope: Array, kind: int) -> Array:
        rules, out = self.rules(kind), np.empty(len(sets))
        for j, k in enumerate(sets):
            x, y = self.solution.x[k] - x0[j], self.solution.y[k] - y0[j]
            try:
                sums = _score_sums(slope[j], x, y, self.cov, rules)
                out[j] = statistics(*sums, rules.sizing, rules.dof, self.inflation[k])[kind]
            except LinAlgError:
                out[j] = np.nan
        return np.sqrt(abs(out))


def _score_sums(
    b: float, x: Array, y: Array, cov: Array, rules: Rules
) -> tuple[float, float, Sums]:
    """ΣW, X̄ and the sums about the line y = bx or, if it is to slide, its best parallel."""
    whiten, link = _whitener(b, cov)
    one, e = whiten(np.ones(len(x))), whiten(y - b * x)
    sum_W = np.inf if rules.pinned else one @ one
    if rules.slide:
        e -= (one @ e) / sum_W * one
    X_bar = one @ whiten(x) / sum_W
    B = whiten((x - X_bar) + link @ whiten(e, 1))
    sums = Sums(
        W_beta=float(one @ B),
        W_beta2=float(B @ B),
        pull=float(one @ e),
        pull_beta=float(B @ e),
        chi2=float(e @ e),
    )
    return float(sum_W), float(X_bar), sums


def weakness(b: float, x: Array, y: Array, cov: Array, through: Point | None) -> float:
    """The share of the adjusted x's variance that their errors account for."""
    whiten, link = _whitener(b, cov)
    shared, one = whiten(link.T), whiten(np.ones(len(x)))
    noise = whiten(whiten(cov[: len(x), : len(x)] - shared.T @ shared).T)
    common = 0 if through else one @ noise @ one / (one @ one)
    return float((np.trace(noise) - common) * line_at(b, x, y, cov, through)[0].slope_variance)


def square_root(cov: Array) -> Array:
    """R with RᵀR = cov, also where cov is singular or x and y differ greatly in scale."""
    values, vectors = np.linalg.eigh(_correlations(cov))
    return (vectors * np.sqrt(np.maximum(values, 0))).T * np.sqrt(np.diag(cov))
