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
from yorklab.lines import batch
from yorklab.lines.line import Line

if TYPE_CHECKING:
    from yorklab.lines.solution import Solution

JACKKNIFE_POINTS = 2e7  # in all refits together


@dataclass(frozen=True)
class Kind:
    """All that sets a kind of errors apart."""

    revise: Callable[["Solution"], "Solution"]  # to the same lines, with these errors
    shown: str  # in a printed fit, after "1σ"
    from_residuals: bool = False  # so it replaces `scale` and `scatter`
    point_by_point: bool = False  # in the limits, each residual stands for its own point's error
    needs_minimum: bool = False  # it has a meaning only for a slope that is a minimum of χ²


def scaled_by(line: Line, factor: Array) -> Line:
    """With its variances multiplied by a factor for each set."""
    return line.replace(
        slope_variance=line.slope_variance * factor, height_variance=line.height_variance * factor
    )


def _at_observed(solution: "Solution") -> "Solution":
    x, y, through = solution.x, solution.y, solution.recipe.through
    return replace(solution, line=batch.at_observed(solution.line, x, y, solution.assumed, through))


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
    move = -across / slope if across and not one.recipe.through else 0.0
    return line.replace(
        pivot=line.pivot + move,
        height=line.height + line.slope * move,
        slope_variance=slope,
        height_variance=0.0 if one.recipe.through else max(height + move * across, 0.0),
    )


KINDS = {
    "adjusted": Kind(lambda solution: solution, ""),
    "observed": Kind(_at_observed, "at the observed points", needs_minimum=True),
    "robust": Kind(_jackknifed, "by the jackknife", from_residuals=True, point_by_point=True),
}
