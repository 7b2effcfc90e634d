"""What deserves a look in a fit, in words."""

import math

import numpy as np

from yorklab._base import Array
from yorklab.lines import batch
from yorklab.lines.residuals import lag_one, standardize
from yorklab.lines.solution import Solution


def weighted_residuals(solution: Solution, k: int = 0) -> tuple[Array, float]:
    """Those of one set, and their autocorrelation, which is 0 for points exactly on a line."""
    line, z = solution.line[k], np.empty(solution.x.shape[1])
    errors = (a[k % len(a)] for a in solution.scored or solution.assumed)
    place = float(line.pivot), float(line.height), float(line.slope)
    return z, lag_one(z) if standardize(solution.x[k], solution.y[k], *errors, *place, z) else 0.0


def notes(solution: Solution) -> list[tuple[str, ...]]:
    """The notes on each set."""
    return [_notes(solution, k) for k in range(len(solution.x))]


def _notes(solution: Solution, k: int) -> tuple[str, ...]:
    line, recipe, notes = solution.line[k], solution.recipe, []
    if math.isfinite(line.rival_chi2):
        notes.append(
            f"A second minimum, at slope {line.rival_slope:.4g} with χ² = {line.rival_chi2:.4g} "
            f"against {line.chi2:.4g}, is nearly as good. The standard errors do not cover it."
        )
    if recipe.method in ("neri", "reed"):
        rows = (a[None, k % len(a)] for a in (solution.x, solution.y, *solution.assumed))
        best = batch.lowest_chi2(*rows, recipe.through)[0]
        if best.chi2 < line.chi2 * (1 - 1e-7) - 1e-12:
            notes.append(
                f"The iteration stopped in a local minimum. York's method finds χ² = "
                f"{best.chi2:.4g} at slope {best.slope:.4g}."
            )
    # One-sided at p = 0.001, and only when large enough to matter.
    limit = max(0.2, 3.09 / math.sqrt(solution.x.shape[1]))
    if limit < 1 and solution.cov is None and (alike := weighted_residuals(solution, k)[1]) > limit:
        notes.append(
            f"Neighbouring rows have similar residuals (autocorrelation {alike:.2f}). If the "
            "relation is curved or the points are not independent, the standard errors are too "
            "small."
        )
    return tuple(notes)
