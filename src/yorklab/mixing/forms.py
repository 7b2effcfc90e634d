"""From c and δ, with their errors, to the x and y of a Keeling or a Miller/Tans plot.

The equations are numbered as in Wehr & Saleska (2017).
"""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from yorklab._base import Array
from yorklab._display import Note
from yorklab.lines import inputs
from yorklab.lines.batch import lowest_chi2
from yorklab.lines.compiling import kernel
from yorklab.lines.methods import METHODS
from yorklab.lines.solution import Solution
from yorklab.lines.types import Column, Table
from yorklab.mixing.labels import Labels

Form = Literal["keeling", "miller-tans"]
FORMS = {"keeling": "Keeling", "miller-tans": "Miller/Tans"}
SOURCE_AT = {"keeling": 0.0, "miller-tans": None}  # the height at x = 0, or the slope
BACKGROUND = "the background's c", "the background's delta"  # as messages call them
BIASED = 0.38  # standard errors: just short of the bias at which 95% limits hold only 93%


@kernel
def to_line(
    c: float, delta: float, eps: float, eta: float, miller_tans: bool
) -> tuple[float, float, float, float, float]:
    """One measurement as x, y, σx, σy and r."""
    if miller_tans:
        phi = math.sqrt((eps * delta) ** 2 + (eta * c) ** 2)  # Eq. 1
        r = delta * eps / phi if phi > 0 else 0.0  # Eq. 6
        return c, delta * c, eps, phi, max(-1.0, min(1.0, r))
    x = 1 / c
    return x, delta, eps * x * x, eta, 0.0  # Eq. 2


@kernel
def _to_lines(
    c: Array, delta: Array, eps: Array, eta: Array, miller_tans: bool, out: Array
) -> None:
    for i in range(c.size):
        point = to_line(c[i], delta[i], eps[i], eta[i], miller_tans)
        out[0, i], out[1, i], out[2, i], out[3, i], out[4, i] = point


def _points(c: Array, delta: Array, eps: Array, eta: Array, form: Form) -> Array:
    """`to_line` of arrays of one shape: x, y, σx, σy and r, each of that shape."""
    out = np.empty((5, *c.shape))
    flat = (np.array(column, float).ravel() for column in (c, delta, eps, eta))
    _to_lines(*flat, form == "miller-tans", out.reshape(5, -1))
    return out


def _less_background(points: Array, c: Array, delta: Array) -> None:
    """The background is taken as exact, so it moves the points and leaves their errors."""
    points[0] -= c
    points[1] -= delta * c


def coordinates(
    c: Any, delta: Any, form: Form, background: tuple[Any, Any] | None = None
) -> tuple[Array, Array]:
    """Where measurements lie on the plot, whether or not they were fitted; NaN if c ≤ 0."""
    c, delta = inputs.floats("c", c), inputs.floats("delta", delta)
    exact = np.zeros_like(c)
    form = "miller-tans" if background else form
    points = _points(np.where(c > 0, c, np.nan), delta, exact, exact, form)
    if background:
        _less_background(points, *map(inputs.floats, BACKGROUND, background))
    return points[0], points[1]


def plot_columns(
    form: Form, method: str, data: Table | None = None, **arguments: Column | None
) -> inputs.Columns:
    """Check c, delta, eps, eta and any background, and give the plot's x, y, sx, sy and r.

    Beside them stand c, delta, and `excess`: c less the background's, if there is one.
    """
    columns = inputs.read(data, ("eps", "eta"), **arguments)
    given, uses = columns.values, METHODS[method].uses
    stated = "eps" in given and "eta" in given
    if not stated and METHODS[method].needs():
        raise ValueError(
            f"method {method!r} needs eps and eta, the 1σ errors of c and of δ, as numbers or "
            "columns (0 for one that is exact)"
        )
    c, delta = given["c"], given["delta"]
    background = [given[name] for name in BACKGROUND if name in given]
    columns.refuse(c <= 0, "c is not positive", c)
    excess, called = c, "c"
    if background:
        columns.refuse(background[0] < 0, f"{BACKGROUND[0]} is negative", background[0])
        excess, called = c - background[0], "c less the background's"
    if c.size > 1 and np.ptp(excess) <= 1e-14 * c[0]:
        raise ValueError(
            f"{called} is constant ({excess[0]:g} in every row): there is no mixing line"
        )
    eps, eta = (given["eps"], given["eta"]) if stated else np.zeros((2, c.size))
    if uses:
        columns.refuse_exact((eps == 0) & (eta == 0), "eps and eta")
    points = _points(c, delta, eps, eta, form)
    if background:
        _less_background(points, *background)
    values = dict(zip(("x", "y", "sx", "sy", "r"), points, strict=True))
    if not stated:
        del values["sx"], values["sy"]
    return replace(columns, values=values | {"c": c, "delta": delta, "excess": excess})


def form_notes(fits: Solution, form: Form, labels: Labels | None = None) -> list[tuple[str, ...]]:
    """A note on each Keeling plot that is biased because 1/c skews a large error in c.

    The Miller/Tans plot has no such step, so the gap between York's fits of the two is that bias.
    """
    found: list[tuple[str, ...]] = [()] * len(fits.x)
    if form != "keeling" or not {"sx", "sy"} <= set(fits.recipe.uses):
        return found
    relative = fits.assumed.sx / fits.x  # ε/c; the bias is about its norm, in standard errors
    sets = np.flatnonzero(np.vecdot(relative, relative) > 0.05)
    if sets.size:
        part = fits.take(sets)
        x, y, sx, sy, _ = part.points
        other = _points(1 / x, y, sx / x**2, sy, "miller-tans")
        gaps = np.subtract(lowest_chi2(part.points).intercept, lowest_chi2(tuple(other)).slope)
        for k, gap, se in zip(sets, gaps, part.line.intercept_se, strict=True):
            if abs(gap) > BIASED * se:
                shift = (labels or Labels()).delta_amount(f"{gap:+.2g}")
                finding = (
                    f"The error of c is so large that plotting 1/c shifts the source by about "
                    f"{shift}, which its error and limits leave out."
                )
                found[k] = (Note(finding, "form", "Use {}.", {"form": "miller-tans"}),)
    return found
