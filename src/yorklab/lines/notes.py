"""What deserves a look in a fit, in words.

Each check yields (set, note) for the sets that fail it, and costs next to nothing for the rest.
Notes end up in tables that are printed anywhere, so they keep to Western European characters.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from yorklab._base import Mask, listing
from yorklab.lines import outliers
from yorklab.lines.error_kinds import KINDS
from yorklab.lines.errors import Linear
from yorklab.lines.estimators import Found
from yorklab.lines.limits import estimate
from yorklab.lines.residuals import survey
from yorklab.lines.solution import Solution

Label = Callable[[int, int], object]  # how the user knows point i of set k

WEAK = 0.1  # beyond this weakness, ±1.96 standard errors hold under 92%
NOISY = 0.08  # beyond this relative error in σ, the limits of fitted weights hold under 93%


def notes(solution: Solution, label: Label = lambda k, i: i) -> list[tuple[str, ...]]:
    """The notes on each set."""
    recipe = solution.recipe
    found: list[tuple[str, ...]] = [()] * len(solution.x)
    checks = [_second_minimum(solution), _weak_line(solution), _alike_neighbours(solution)]
    checks.append(recipe.traits.estimator.notes(solution))
    if recipe.uses:
        weights = _fitted_weights if recipe.fitted else _measured_weights
        checks += weights(solution), _outliers(solution, label)
    elif not recipe.kind.point_by_point:
        checks.append(_unequal_scatter(solution))
    if recipe.kind is not KINDS[recipe.errors]:
        asked, name = f'errors="{recipe.errors}"', recipe.traits.label
        note = f"{asked} does not apply to {name}; these are its usual standard errors."
        checks.append((k, note) for k in range(len(found)))
    for check in checks:
        for k, note in check:
            found[k] += (note,)
    return found


def weak(solution: Solution) -> Mask:
    """Whether the errors of x are so large a part of its spread that standard errors mislead."""
    recipe, line, x, y = solution.recipe, solution.line, solution.x, solution.y
    if solution.cov is not None:
        from yorklab.lines.correlated import weakness

        sets = zip(line.slope, x, y, strict=True)
        share = np.array([weakness(*one, solution.cov, recipe.through) for one in sets])
    elif recipe.uses:
        share = solution.survey.weakness
    else:
        share = survey(line, x, y, solution.assumed, bool(recipe.through)).weakness
    if recipe.scaled:  # errors that are sized by few residuals often come out too large
        size = solution.mswd if recipe.uses else 1.0
        share = share * size / (1 + math.sqrt(2 / max(solution.dof, 1)))
    return share > WEAK


def _weak_line(solution: Solution) -> Found:
    for k in weak(solution).nonzero()[0]:
        note = (
            "This is a weak line: the errors are a large part of the points' spread, so the ± "
            "understates the uncertainty. Quote the confidence limits instead."
        )
        yield k, note


def _second_minimum(solution: Solution) -> Found:
    for k in np.isfinite(solution.line.rival_chi2).nonzero()[0]:
        line = solution.line[k]
        note = (
            f"A second minimum, at slope {line.rival_slope:.4g} with chi² = {line.rival_chi2:.4g} "
            f"against {line.chi2:.4g}, is nearly as good. The standard errors do not cover it."
        )
        yield k, note


def _alike_neighbours(solution: Solution) -> Found:
    # One-sided at p = 0.001, and only when large enough to matter.
    limit, alike = max(0.2, 3.09 / math.sqrt(solution.x.shape[1])), solution.survey.autocorrelation
    for k in (alike > limit).nonzero()[0] if solution.cov is None else ():
        note = (
            f"Neighbouring rows have similar residuals (autocorrelation {alike[k]:.2f}). If the "
            "relation is curved or the points are not independent, the standard errors are too "
            "small."
        )
        yield k, note


def _unequal_scatter(solution: Solution) -> Found:
    """Glejser's test, of the residuals' size against the value's, at about p = 0.01."""
    n = solution.x.shape[1]
    size, value = abs(solution.line.residuals(solution.x, solution.y)), abs(solution.adjusted[0])
    mean = size.mean(axis=1)
    size, value = size - mean[:, None], value - value.mean(axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        trend = np.vecdot(size, value) / np.sqrt(np.vecdot(value, value))
        clear = trend**2 > 7 / (n + 2) * np.vecdot(size, size)
    real = mean > 1e-12 * abs(solution.y).max(axis=1)
    for k in (clear & real & (abs(trend) > 0.15 * mean * math.sqrt(n))).nonzero()[0]:
        note = (
            f"The scatter {'grows' if trend[k] > 0 else 'shrinks'} with the value, which this "
            'method does not allow for, so its ± may mislead. Use errors="robust".'
        )
        yield k, note


def _measured_weights(solution: Solution) -> Found:
    """Refit with fitted weights where σ is a model, or a column in proportion to the values."""
    recipe, (sx, sy, _), relative = solution.recipe, solution.given, solution.survey.relative
    modelled = (callable(sx) and "sx" in recipe.uses) or (callable(sy) and "sy" in recipe.uses)
    if solution.cov is not None or not (modelled or np.count_nonzero(relative)):
        return
    # Sets are refitted together when they share their models, as those of a study or a table do.
    rates = [[float(f"{rate:.3g}") for rate in pair] for pair in relative.T.tolist()]
    shares, kind = np.unique(rates, axis=0, return_inverse=True)
    for j, share in enumerate(shares):
        if not (modelled or share.any()):
            continue
        sets = np.flatnonzero(kind == j)
        part = solution.take(sets)
        sx, sy = (
            Linear(relative=float(rate)) if rate and not callable(given) else given
            for rate, given in zip(share, part.given, strict=False)
        )
        refit = replace(recipe, fitted=True, margin=0.0)
        old, new = part.line, refit.estimate(part.x, part.y, sx, sy, part.given[2])[0]
        moved = np.zeros(len(sets))
        for at in [None] if recipe.through else [None, 0.0, old.pivot]:
            value, se = estimate(old, at)
            with np.errstate(all="ignore"):
                moved = np.fmax(moved, abs(estimate(new, at)[0] - value) / se)
        how = "Use" if modelled else "Give the uncertainties as yl.errors.Linear(relative=…), with"
        for k in (moved > 0.5).nonzero()[0]:  # limits that are off by that hold 92%
            far = "more than" if moved[k] > 1 else "over half"
            note = (
                "Weights from measured values favour points that came out low. Fitted weights "
                f"would move the line by {far} its error, to slope {new.slope[k]:.4g} and "
                f'intercept {new.intercept[k]:.4g}. {how} weights_at="fitted".'
            )
            yield sets[k], note


def _fitted_weights(solution: Solution) -> Found:
    """How much the weights change as the adjusted points move by their own errors."""
    line, (sx, sy, r), (x, y) = solution.line[:, None], solution.assumed, solution.adjusted
    with np.errstate(all="ignore"):
        W = solution.assumed.weights(solution.line.slope)
        doubt = sx * sy * np.sqrt(W * (1 - r**2))  # the σ of the adjusted x
        # With few points the line's own error moves them more, though to less effect.
        rise = np.maximum(abs(line.slope) * doubt, 0.65 * np.sqrt(line.variance_at(x)))
        spread = np.zeros_like(W)  # the relative change in the σ of a residual, as x rises
        for model, at, step, factor in (
            (solution.given[0], x, doubt, line.slope**2),
            (solution.given[1], y, rise, np.copysign(1, line.slope)),
        ):
            if callable(model):
                moved = model(at + np.copysign(step, at))
                spread += W * np.copysign(1, at) * factor * (moved**2 - model(at) ** 2) / 2
        noisy = np.sum(W * abs(spread), axis=1) > NOISY * W.sum(axis=1)
        # The intercept is ΣW·pull·y. Its variance is understated by the errors of W, and more so
        # where these go with the errors of the pull: as at the low end of a line far from x = 0.
        tilt = -line.pivot * line.slope_variance
        pull = line.height_variance + tilt * (x - line.pivot)
        excess = np.vecdot(W * spread * pull, spread * pull - doubt * tilt / 2)
        noisy |= excess > NOISY**2 * np.vecdot(W, pull**2)
    for k in noisy.nonzero()[0]:
        note = (
            "The errors are so large a part of the values that the fitted weights are themselves "
            "uncertain. The ± and the limits are too narrow, above all the intercept's."
        )
        yield k, note
    for k in (solution.line.unsettled == 1).nonzero()[0]:
        yield k, "The fitted weights did not settle, so they were taken once, from Deming's line."


def _outliers(solution: Solution, label: Label) -> Found:
    sets = outliers.suspects(solution)
    if not sets.size:
        return
    advice = 'Check the data, or use method="spine"'
    if solution.recipe.traits.resistant:
        advice = "The spine fit weighs outliers down"
    for k, flags in zip(sets, outliers.gross(solution.take(sets)), strict=True):
        if total := int(flags.sum()):
            named = listing((str(label(k, i)) for i in flags.nonzero()[0][:5]), 5, total)
            what = "Row {} is a gross outlier" if total == 1 else "Rows {} are gross outliers"
            yield k, f"{what.format(named)}, far beyond the scatter of the rest. {advice}."
