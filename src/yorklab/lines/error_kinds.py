"""The kinds of standard errors, by the names that `errors=` takes.

A method gives its line York's errors at the adjusted points. Each kind starts from those. All other
code asks a kind's row, and never looks at its name.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from yorklab._base import Array
from yorklab.lines import batch, serial
from yorklab.lines.line import Line

if TYPE_CHECKING:
    from yorklab.lines.solution import Solution

JACKKNIFE_POINTS = 2e7  # in all refits together


@dataclass(frozen=True)
class Kind:
    """All that sets a kind of errors apart."""

    revise: Callable[["Solution"], "Solution"]  # to the same lines, with these errors
    shown: str  # in a printed fit, after "1σ"
    described: str  # in a methods section: all that is said of the errors, if `from_residuals`
    from_residuals: bool = False  # so it replaces `scale` and `scatter`
    point_by_point: bool = False  # in the limits, each residual stands for its own point's error
    needs_minimum: bool = False  # it has a meaning only for a slope that is a minimum of χ²
    fewest: int = 0  # points, if that is more than the line and its scatter need


def scaled_by(line: Line, factor: Array) -> Line:
    """With its variances multiplied by a factor for each set."""
    return line.replace(
        slope_variance=line.slope_variance * factor, height_variance=line.height_variance * factor
    )


def _at_observed(solution: "Solution") -> "Solution":
    x, y, through = solution.x, solution.y, solution.recipe.through
    return replace(solution, line=batch.at_observed(solution.line, x, y, solution.assumed, through))


def _serial(solution: "Solution") -> "Solution":
    line, inflation = solution.line, serial.inflation(solution)
    if solution.recipe.uses:
        line = scaled_by(line, solution.mswd)
    height = inflation[:, 0] * line.height_variance
    across = inflation[:, 1] * np.sqrt(line.height_variance) * line.slope_se
    slope = inflation[:, 2] * line.slope_variance
    return replace(
        solution, line=_with_covariance(line, height, across, slope), inflation=inflation
    )


def _with_covariance(line: Line, height: Array, across: Array, slope: Array) -> Line:
    """With these variances of its height and its slope, and the covariance `across` them."""
    move = -across / np.where(across == 0, 1, slope)  # to where the two are uncorrelated again
    return line.replace(
        pivot=line.pivot + move,
        height=line.height + line.slope * move,
        slope_variance=slope,
        height_variance=np.maximum(height + move * across, 0),
    )


def _jackknifed(solution: "Solution") -> "Solution":
    lines = [_jackknife(solution.take(np.array([k]))) for k in range(len(solution.x))]
    return replace(solution, line=Line.stack(lines))


def _jackknife(one: "Solution") -> Line:
    """With the covariance of the lines that leave out each point in turn.

    Beyond about 4,500 points, groups of points are left out instead, and at least 100 of them.
    """
    line, n = one.line[0], one.x.shape[1]
    size = math.ceil(n / max(100, JACKKNIFE_POINTS // n))
    order = np.random.default_rng(0).permutation(n) if size > 1 else np.arange(n)
    firsts, refits = np.arange(n // size) * size, []
    for part in np.array_split(firsts, min(len(firsts), 1 + len(firsts) * n // 2**17)):
        lines = one.resample(order[(part[:, None] + np.arange(size, n)) % n])
        refits.append([lines.slope, lines.at(line.pivot)])
    (slope, across), (_, height) = np.cov(np.hstack(refits), bias=True) * (n - size) / size
    if not slope > 0:  # all alike, or some point is needed for there to be a slope at all
        slope, across, height = (0.0, 0.0, height) if slope == 0 else (np.inf, 0.0, np.inf)
    if one.recipe.through:
        height = across = 0.0
    return _with_covariance(line, height, across, slope)


KINDS = {
    "adjusted": Kind(lambda solution: solution, "", ""),
    "observed": Kind(
        _at_observed,
        "at the observed points",
        "They were evaluated at the observed points, not the adjusted ones.",
        needs_minimum=True,
    ),
    "robust": Kind(
        _jackknifed,
        "by the jackknife",
        "Standard errors are 1σ and come from the jackknife. The 95% confidence limits were found "
        "by inverting a score test in which each residual stands for its own point's error.",
        from_residuals=True,
        point_by_point=True,
    ),
    "serial": Kind(
        _serial,
        "allowing for errors that follow one another",
        "Standard errors are 1σ, come from the residuals, and allow for serial correlation: in "
        "time order, the weighted residuals were taken as white noise plus a first-order "
        "autoregressive process, and the variances were averaged over that model's parameters, "
        "weighted by restricted likelihood. The 95% confidence limits come from a score test "
        "with those variances and Student's t.",
        from_residuals=True,
        fewest=serial.FEWEST,
    ),
}
