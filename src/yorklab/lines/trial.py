"""χ² of lines that are not the fit, for pictures of how the fit is found."""

import numpy as np
from numpy.typing import ArrayLike

from yorklab._base import Array
from yorklab.lines import batch, york
from yorklab.lines.line import Errors, Line
from yorklab.lines.methods import Recipe
from yorklab.lines.residuals import survey
from yorklab.lines.result import LineFit


def york_points(fit: LineFit) -> tuple[Array, ...]:
    """The x, y, sx, sy and r of a plain York fit."""
    if isinstance(fit, LineFit) and fit.errors and fit.solution.cov is None:
        recipe = fit.solution.recipe
        if recipe == Recipe(margin=recipe.margin):
            return fit.x, fit.y, *fit.errors
    raise ValueError("fit must be York's, with stated errors and no further options")


def chi2_by_slope(
    slopes: ArrayLike, x: ArrayLike, y: ArrayLike, sx: ArrayLike, sy: ArrayLike, r: ArrayLike = 0
) -> tuple[Array, Array]:
    """York's χ² at each slope with its best intercept, and that intercept."""
    points = np.array(np.broadcast_arrays(x, y, sx, sy, r), float)
    P, (x0, y0) = np.empty((6, points.shape[1])), points[:2, 0]
    york.load(P, tuple(points[:, None]), 0, x0, y0)
    b = np.asarray(slopes, float).ravel()
    S, *_, X_bar, Y_bar = np.array([york.profile(P, 0, slope, False) for slope in b]).T
    return S, y0 + Y_bar - b * (x0 + X_bar)


def against_line(
    intercept: float,
    slope: float,
    x: ArrayLike,
    y: ArrayLike,
    sx: ArrayLike,
    sy: ArrayLike,
    r: ArrayLike = 0,
) -> tuple[Array, Array, Array]:
    """For any line: the weighted residuals, whose squares sum to χ², and the adjusted x and y."""
    xs, ys, *errors = np.array(np.broadcast_arrays(x, y, sx, sy, r), float)[:, None]
    line = Line.blank(1).replace(slope=slope, pivot=0.0, height=intercept)
    adjusted = batch.adjusted_points(line, xs, ys, Errors(*errors))
    return survey(line, xs, ys, Errors(*errors), False).z[0], adjusted[0][0], adjusted[1][0]
