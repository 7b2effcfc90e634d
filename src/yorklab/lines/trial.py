"""χ² of lines that are not the fit, for pictures of how the fit is found."""

from dataclasses import replace

import numpy as np

from yorklab._base import Array
from yorklab.lines import york
from yorklab.lines.line import Line
from yorklab.lines.methods import Recipe
from yorklab.lines.result import LineFit
from yorklab.lines.solution import Solution


def plain(fit: LineFit) -> Solution:
    """The solution of a plain York fit."""
    if isinstance(fit, LineFit) and fit.solution.cov is None:
        recipe = fit.solution.recipe
        if recipe == Recipe(margin=recipe.margin):
            return fit.solution
    raise ValueError("fit must be York's, with stated errors and no further options")


def chi2_by_slope(fit: LineFit, slopes: Array) -> tuple[Array, Array]:
    """York's χ² at each slope with its best intercept, and that intercept."""
    P, x0, y0 = np.empty((6, fit.n)), fit.x[0], fit.y[0]
    york.load(P, plain(fit).points, 0, x0, y0)
    S, *_, X_bar, Y_bar = np.array([york.profile(P, 0, b, False) for b in slopes]).T
    return S, y0 + Y_bar - slopes * (x0 + X_bar)


def against_line(fit: LineFit, intercept: float, slope: float) -> tuple[Array, Array, Array]:
    """For any line: the weighted residuals, whose squares sum to χ², and the adjusted x and y."""
    trial = replace(plain(fit), line=Line.blank(1).replace(slope=slope, pivot=0, height=intercept))
    return trial.survey.z[0], trial.adjusted[0][0], trial.adjusted[1][0]
