"""Residuals in units of their own σ, and their likeness from one row to the next."""

import math

from yorklab._base import Array
from yorklab.lines.compiling import kernel, summing
from yorklab.lines.york import variance


@kernel
def standardize(
    x: Array, y: Array, sx: Array, sy: Array, r: Array, x0: float, y0: float, b: float, z: Array
) -> bool:
    """Write them into z, and tell whether any is more than rounding."""
    real = 0
    for i in range(z.size):
        e = (y[i] - y0) - b * (x[i] - x0)
        v = variance(b, sx[i] * sx[i], sy[i] * sy[i], r[i] * sx[i] * sy[i])
        z[i] = e / math.sqrt(v) if v > 0 else 0.0
        real += abs(e) > 1e-14 * (abs(y[i]) + abs(y0) + abs(b) * (abs(x[i]) + abs(x0)))
    return real > 0


@summing
def lag_one(z: Array) -> float:
    total = across = square = 0.0
    for i in range(z.size):
        total += z[i]
    mean = total / z.size
    for i in range(z.size - 1):
        across += (z[i] - mean) * (z[i + 1] - mean)
        square += (z[i] - mean) ** 2
    square += (z[-1] - mean) ** 2
    return across / square if square > 0 else 0.0
