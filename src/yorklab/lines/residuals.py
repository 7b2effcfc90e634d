"""One pass over the residuals, for all that the notes need to know of every fit."""

import math
from typing import NamedTuple

import numpy as np

from yorklab._base import Array
from yorklab.lines.compiling import kernel, summing
from yorklab.lines.line import SLOPE, X0, Y0, Errors, Line
from yorklab.lines.types import Points
from yorklab.lines.york import variance


class Survey(NamedTuple):
    """A row or a value for each set."""

    z: Array  # each residual over its own σ
    autocorrelation: Array  # of z, from row to row; 0 for points exactly on a line
    weakness: Array  # the share of the adjusted x's variance that their errors account for
    n_far: Array  # how many z are beyond `far`
    bend: Array  # the share of z's variance that a parabola would explain
    relative: Array  # two rows: σx/abs(x) and σy/abs(y) if the same for all points, or else 0


class _Moments(NamedTuple):
    """Sums over the points, where β is the adjusted x counted from the line's pivot."""

    real: float  # how many residuals are more than rounding
    z: float  # Σz
    noise: float  # ΣW times the variance of the adjusted x
    W: tuple[float, float, float, float, float]  # ΣW times 1, β, β², β³ and β⁴
    We: tuple[float, float, float]  # ΣWe times 1, β and β²
    chi2: float


def far(n: int) -> float:
    """A size of z that fewer than one in 500 sound sets of n points reach."""
    return math.sqrt(2 * math.log(200 * n))


def survey(lines: Line, x: Array, y: Array, errors: Errors, pinned: bool) -> Survey:
    z, out = np.empty(x.shape), np.empty((6, len(x)))
    _survey((x, y, *errors), np.ascontiguousarray(lines.values), pinned, far(x.shape[1]), z, out)
    return Survey(z, out[0], out[1], out[2], out[3], out[4:])


@kernel
def _survey(points: Points, lines: Array, pinned: bool, limit: float, z: Array, out: Array) -> None:
    x, y, sx, sy, r = points
    for k in range(x.shape[0]):
        errors = sx[k % sx.shape[0]], sy[k % sy.shape[0]], r[k % r.shape[0]]
        line = lines[k, X0], lines[k, Y0], lines[k, SLOPE]
        sums = _standardize(x[k], y[k], *errors, *line, z[k])
        alike, out[2, k] = _lag_one(z[k], sums.z / x.shape[1], limit)
        out[0, k], out[3, k] = (alike, _bend(sums)) if sums.real else (0.0, 0.0)
        W, WB, WBB = sums.W[:3]
        out[1, k] = sums.noise / (WBB if pinned else WBB - WB * (WB / W))
        out[4, k], out[5, k] = _proportion(x[k], errors[0]), _proportion(y[k], errors[1])


@kernel
def _bend(sums: _Moments) -> float:
    """The squared correlation of e and β², once the best straight line is taken out of both."""
    (W, WB, WB2, WB3, WB4), (We, WBe, WB2e) = sums.W, sums.We
    # About their weighted means: u is β, and q is β².
    uu, uq, qq = WB2 - WB * (WB / W), WB3 - WB2 * (WB / W), WB4 - WB2 * (WB2 / W)
    ue, qe, ee = WBe - WB * (We / W), WB2e - WB2 * (We / W), sums.chi2 - We * (We / W)
    qe, qq, ee = qe - uq * (ue / uu), qq - uq * (uq / uu), ee - ue * (ue / uu)
    return (qe / qq) * (qe / ee)


@kernel
def _proportion(values: Array, sigma: Array) -> float:
    """σ/abs(value), if it follows each measured value much more closely than the true value can,
    over at least a twofold range. Otherwise 0, which usually shows within a few points."""
    rate, least, most = sigma[0] / abs(values[0]), sigma[0], sigma[0]
    total = size = 0.0
    for i in range(values.size):
        if not abs(sigma[i] - rate * abs(values[i])) < 0.25 * rate * sigma[i]:
            return 0.0
        least = sigma[i] if sigma[i] < least else least
        most = sigma[i] if sigma[i] > most else most
        total, size = total + sigma[i], size + abs(values[i])
    return total / size if most > 2 * least else 0.0


@summing
def _standardize(
    x: Array, y: Array, sx: Array, sy: Array, r: Array, x0: float, y0: float, b: float, z: Array
) -> _Moments:
    """Write z, and take the sums."""
    real = total = noise = sum_W = WB = WB2 = WB3 = WB4 = We = WBe = WB2e = chi2 = 0.0
    for i in range(z.size):
        U = _less(x[i], x0)
        e, vx, cov = _less(y[i], y0) - b * U, sx[i] * sx[i], r[i] * sx[i] * sy[i]
        v = variance(b, vx, sy[i] * sy[i], cov)
        root = 1 / math.sqrt(v) if v > 0 else 0.0
        W, shift = root * root, root * root * (b * vx - cov)
        z[i], B = e * root, U + shift * e
        real += (
            1.0 if abs(e) > 1e-14 * (abs(y[i]) + abs(y0) + abs(b) * (abs(x[i]) + abs(x0))) else 0.0
        )
        total += e * root
        noise += W * vx - shift * shift
        sum_W += W
        WB += W * B
        WB2 += W * B * B
        WB3 += W * B * B * B
        WB4 += W * B * B * B * B
        We += W * e
        WBe += W * e * B
        WB2e += W * e * B * B
        chi2 += W * e * e
    return _Moments(real, total, noise, (sum_W, WB, WB2, WB3, WB4), (We, WBe, WB2e), chi2)


@kernel
def _less(value: float, origin: float) -> float:
    """A difference that is not reordered with what follows, since both may be huge."""
    return value - origin


@summing
def _lag_one(z: Array, mean: float, limit: float) -> tuple[float, float]:
    across, square, beyond = 0.0, (z[-1] - mean) ** 2, 1.0 if abs(z[-1]) > limit else 0.0
    for i in range(z.size - 1):
        across += (z[i] - mean) * (z[i + 1] - mean)
        square += (z[i] - mean) ** 2
        beyond += 1.0 if abs(z[i]) > limit else 0.0
    return across / square if square > 0 else 0.0, beyond
