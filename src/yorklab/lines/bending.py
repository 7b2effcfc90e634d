"""Is the relation curved? A parabola is fitted to the residuals, whatever the order of the rows."""

from typing import NamedTuple

import numpy as np

from yorklab._base import Array, Codes
from yorklab.lines.solution import Solution

CHANCE = 0.001  # of a false alarm on a straight line
LEAST_SHARE = 0.1  # of the residuals' variance: a smaller bend is not worth a note
LEAST_T2 = 10.8  # the squared normal quantile for CHANCE, which Student's always exceeds


class Bends(NamedTuple):
    """The sets that are curved, and a value for each."""

    sets: Codes
    upward: Array  # positive where the ends lie above the line
    autocorrelation: Array  # of the residuals from the parabola, from row to row


STRAIGHT = Bends(np.empty(0, np.intp), np.empty(0), np.empty(0))


def curved(solution: Solution) -> Bends:
    """The survey has the parabola's share of the variance, so only few sets need a closer look."""
    share, dof = solution.survey.bend, solution.x.shape[1] - 3
    sets = (share > max(LEAST_SHARE, LEAST_T2 / (LEAST_T2 + dof))).nonzero()[0]
    if not sets.size or dof < 1 or solution.cov is not None:
        return STRAIGHT
    return _confirmed(solution, sets, dof)


@np.errstate(all="ignore")
def _confirmed(solution: Solution, sets: Codes, dof: int) -> Bends:
    from scipy.special import stdtrit

    part = solution.take(sets)
    root = np.sqrt((part.scored or part.assumed).weights(part.line.slope))
    x, z = part.adjusted[0], solution.survey.z[sets]
    u = (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True)
    basis, sizes = np.linalg.qr(np.nan_to_num(np.stack([root * u**k for k in range(3)], axis=-1)))
    terms = np.sum(basis * z[..., None], axis=1)
    left = z - np.vecdot(basis, terms[:, None])
    # The bend must stand out even if the scatter is unequal, as with an outlier at one end,
    # and even if the errors follow one another.
    pooled = np.vecdot(left, left) / dof
    own = np.sum((basis[..., 2] * left / (1 - np.vecdot(basis, basis))) ** 2, axis=1)
    alike = np.nan_to_num(np.vecdot(left[:, 1:], left[:, :-1]) / np.vecdot(left, left))
    variance = np.maximum(pooled, own) * np.maximum(1, (1 + alike) / (1 - alike))
    if part.inflation is not None:  # which is relative to the residuals from the straight line
        variance = np.maximum(variance, pooled * part.inflation[:, 2])
    clear = terms[:, 2] ** 2 > stdtrit(dof, CHANCE / 2) ** 2 * variance
    return Bends(sets[clear], (terms[:, 2] * sizes[:, 2, 2])[clear], alike[clear])
