"""Gross outliers, found with a line that they cannot drag and a scale that they cannot inflate."""

import numpy as np

from yorklab._base import Codes, Mask
from yorklab.lines import spine
from yorklab.lines.estimators import evaluate
from yorklab.lines.line import Errors, Line
from yorklab.lines.residuals import far, survey
from yorklab.lines.scatter import widen
from yorklab.lines.solution import Solution


def suspects(solution: Solution) -> Codes:
    """The sets that are worth a closer look: few, if the errors are right."""
    if solution.recipe.scatter:  # an outlier hides in the scatter that it causes
        return np.flatnonzero(solution.line.scatter > 0)
    return solution.survey.n_far.nonzero()[0]


@np.errstate(all="ignore")
def gross(solution: Solution) -> Mask:
    """For each point, whether it lies much further out than the scatter of the others explains."""
    from scipy.special import chdtrc, stdtrit

    recipe, x, y = solution.recipe, solution.x, solution.y
    n, through = x.shape[1], recipe.through
    start = spine.siegel(x, y, through)
    e, errors = start.residuals(x, y), _untouched(solution, start)
    # Siegel's line is the less precise, but a point far out in x drags even the spine.
    lines = spine.fit((x, y, *errors), through), start
    z, rough = (abs(survey(line, x, y, errors, bool(through)).z) for line in lines)
    dragged = ~(spine.median(z) < 3 * spine.median(rough) + 1)  # or NaN, where the spine failed
    z[dragged] = rough[dragged]

    stated = not (recipe.scaled or recipe.scatter)
    apart = z > far(n) * np.maximum(1.4826 * spine.median(z)[:, None], stated)
    # A median of few points is too rough a scale to convict by. The others' χ² is a better one.
    dof, chi2 = solution.dof - apart.sum(axis=1), np.sum(z**2, axis=1, where=~apart)
    limit = stdtrit(dof, 1 - 0.001 / n) * np.sqrt(chi2 / dof)
    limit[stated & (chdtrc(dof, chi2) > 0.01) & (dof > 0)] = 0
    return apart & (z > limit[:, None]) & (abs(e) > 1e-12 * abs(y).max(axis=1, keepdims=True))


def _untouched(solution: Solution, start: Line) -> Errors:
    """Errors that owe nothing to a point's own residual from the resistant line `start`."""
    recipe, x, y, errors = solution.recipe, solution.x, solution.y, solution.assumed
    _, sy, r = solution.given
    if recipe.scatter or not recipe.uses:  # in place of a size fitted to all, that of the bulk
        zero = np.zeros(x.shape)
        errors = Errors(zero, zero, zero)
        if recipe.scatter and sy is not None:
            errors = Errors(solution.assumed.sx, evaluate(sy, y), r * ("r" in recipe.uses))
        return widen(errors, (spine.width(start.residuals(x, y)) + 1e-12 * np.ptp(y, axis=1)) ** 2)
    # A y that came out low is no outlier for having been given a small σ.
    on_line = start[:, None].at(x)
    least = (
        sy(on_line)
        if callable(sy) and "sy" in recipe.uses
        else solution.survey.relative[1, :, None] * abs(on_line)
    )
    return errors._replace(sy=np.maximum(errors.sy, least))
