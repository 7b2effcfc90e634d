"""What deserves a look in a fit, in words.

Each check yields (set, note) for the sets that fail it, and costs next to nothing for the rest.
Notes end up in tables that are printed anywhere, so they keep to Western European characters.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from yorklab._base import Array, Mask
from yorklab._display import Note
from yorklab.lines import batch, bending, outliers
from yorklab.lines.error_kinds import KINDS
from yorklab.lines.errors import Linear
from yorklab.lines.estimators import Found
from yorklab.lines.inputs import in_rows
from yorklab.lines.limits import estimate
from yorklab.lines.residuals import survey
from yorklab.lines.solution import Solution

Label = Callable[[int, int], object]  # how the user knows point i of set k

WEAK = 0.1  # beyond this weakness, ±1.96 standard errors hold under 92%
NOISY = 0.08  # beyond this relative error in σ, the limits of fitted weights hold under 93%
# One point's share of all that the points tell of the slope. Three evenly spaced ones reach 0.75.
# A resistant fit has the stated errors to go on, so its limits hold until the point stands alone.
DOMINANT, ALONE = 0.8, 0.96
# Where the slope rests on fewer points than this, and they scatter the most, ±1.96 standard errors
# by the jackknife hold under 90%.
FEW_LARGE = 10
# The least gain in 2·log likelihood, in all and for each point, that shows such scatter. The first
# keeps out chance, and the second a mild growth among many points.
CLEAR_GAIN, STRONG_GAIN = 20, 0.75
FEW_INDEPENDENT = 2  # points: most series whose serial limits hold under 93% are worth fewer


def notes(solution: Solution, label: Label = lambda k, i: i) -> list[tuple[str, ...]]:
    """The notes on each set."""
    recipe = solution.recipe
    estimator, kind = recipe.traits.estimator, recipe.kind
    found: list[tuple[str, ...]] = [()] * len(solution.x)
    bends = bending.curved(solution)
    checks = [_second_minimum(solution), _weak_line(solution)]
    if bends.sets.size:
        checks.append(_curved(bends))
    if estimator.resistant or kind.point_by_point:
        checks.append(_few_points(solution, label))
    if solution.inflation is not None:
        checks.append(_short_series(solution))
    elif solution.cov is None:
        checks.append(_alike_neighbours(solution, bends))
    checks.append(estimator.notes(solution))
    if estimator.uses:
        weights = _fitted_weights if recipe.fitted else _measured_weights
        checks += weights(solution), _outliers(solution, label)
    else:
        checks.append(_zero_errors(solution, label))
        if not kind.from_residuals:
            checks.append(_unequal_scatter(solution))
    if kind is not KINDS[recipe.errors]:
        asked, name = f'errors="{recipe.errors}"', recipe.traits.label
        note = f"{asked} does not apply to {name}; these are its usual standard errors."
        note = Note(note, "kind of errors")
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
            "understates the uncertainty. Quote the 95% limits instead."
        )
        yield k, Note(note, "weak")


def _second_minimum(solution: Solution) -> Found:
    for k in np.isfinite(solution.line.rival_chi2).nonzero()[0]:
        line = solution.line[k]
        note = (
            f"Another line, of slope {line.rival_slope:.4g}, fits nearly as well: chi² has a "
            f"second minimum there, of {line.rival_chi2:.4g} against {line.chi2:.4g}. The ± does "
            "not allow for that line."
        )
        yield k, Note(note, "second minimum")


def _curved(bends: bending.Bends) -> Found:
    for k, upward in zip(bends.sets, bends.upward, strict=True):
        side = "above" if upward > 0 else "below"
        note = (
            f"The points follow a curve: at both ends they lie {side} the line. The slope then "
            "depends on the range of x, and the ± and the limits do not allow for that."
        )
        yield k, Note(note, "curved", "Look at the residuals, or fit a narrower range.")


def _few_points(solution: Solution, label: Label) -> Found:
    """For fits that judge each point by its own residual, which is small if the line follows it."""
    recipe, x = solution.recipe, solution.adjusted[0]
    with np.errstate(all="ignore"):
        W = solution.assumed.weights(solution.line.slope)
        W = W / W.sum(axis=1, keepdims=True)
        Wuu = W * (x - (recipe.through[0] if recipe.through else np.vecdot(W, x)[:, None])) ** 2
        # The share of ΣWu² that is lost without the point, as the centroid then moves away too.
        lost = Wuu / Wuu.sum(axis=1, keepdims=True) / (1 if recipe.through else 1 - W)
    most, why = DOMINANT, "the ± cannot show how much it scatters"
    if recipe.traits.resistant:
        most, why = ALONE, "this method cannot tell whether it is an outlier"
    if not solution.dof:
        return
    alone = lost.max(axis=1) > most
    for k in alone.nonzero()[0]:
        row, share = label(k, lost[k].argmax()), min(lost[k].max(), 0.99)
        note = (
            f"One point, in row {row}, sets the slope: it holds {share:.0%} of the information. "
            f"The line follows that point wherever it lies, so {why}. Quote the 95% limits, and "
            "compare with a fit without it."
        )
        yield k, Note(note, "leverage", rows=[row])
    if recipe.kind.point_by_point:
        few = Wuu.sum(axis=1) ** 2 < FEW_LARGE * np.vecdot(Wuu, Wuu)
        for k in (few & ~alone & _scatter_in_proportion(solution, W)).nonzero()[0]:
            note = (
                "A few large values set the slope, and they also scatter the most. The ± rests on "
                "their few residuals, so it is often too small. Quote the 95% limits instead."
            )
            yield k, Note(note, "few large values")


@np.errstate(all="ignore")
def _scatter_in_proportion(solution: Solution, W: Array) -> Mask:
    """Whether errors in proportion to x explain the residuals far better than the weights W."""
    x, e = solution.adjusted[0], solution.line.residuals(solution.x, solution.y)
    n, zero, through = x.shape[1], np.zeros(x.shape), solution.recipe.through
    refit = batch.lowest_chi2((x, e, zero, abs(x), zero), through and (through[0], 0.0))
    gain = n * np.log(np.vecdot(W, e**2) / refit.chi2) - np.log(W * x**2).sum(axis=1)
    return gain > max(CLEAR_GAIN, STRONG_GAIN * n)


def _alike_neighbours(solution: Solution, bends: bending.Bends) -> Found:
    # One-sided at p = 0.001, and only when large enough to matter.
    limit, alike = max(0.2, 3.09 / math.sqrt(solution.x.shape[1])), solution.survey.autocorrelation
    for k in (alike > limit).nonzero()[0]:
        if (bends.autocorrelation[bends.sets == k] <= limit).any():
            continue  # the curve accounts for it
        note = (
            f"Neighbouring rows have similar residuals (autocorrelation {alike[k]:.2f}), as when "
            "the errors of a time series follow one another, or the relation is curved. Either "
            "way, the ± and the limits are too narrow."
        )
        advice = "If the rows are in time order, use {}."
        if not solution.recipe.traits.takes("errors"):
            advice = "If the rows are in time order, fit by York's method and use {}."
        yield k, Note(note, "serial", advice, {"errors": "serial"})


def _short_series(solution: Solution) -> Found:
    assert solution.inflation is not None
    n = solution.x.shape[1]
    for k in (n / solution.inflation.max(axis=1) < FEW_INDEPENDENT).nonzero()[0]:
        note = (
            f"The series is too short for its correlation: its {n:,} points are worth less than "
            "two independent ones. That is too little to tell how slowly the errors wander, "
            "so the ± and the limits may still be too narrow."
        )
        yield k, Note(note, "short series", "Fit a longer stretch of time.")


def _zero_errors(solution: Solution, label: Label) -> Found:
    """An unweighted method can fit such points, but its χ² is lost."""
    if solution.scored is None:
        return
    exact = np.broadcast_to((solution.scored.sx == 0) & (solution.scored.sy == 0), solution.x.shape)
    for k in np.flatnonzero(exact.any(axis=1) & ~exact.all(axis=1)).tolist():
        rows = [label(k, i) for i in np.flatnonzero(exact[k]).tolist()]
        note = (
            f"Both errors are zero in {in_rows(rows)}, so the scatter cannot be checked against "
            "the errors. Give every row an error, or leave out those that have none."
        )
        yield k, Note(note, "zero errors", rows=rows)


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
            "method does not allow for, so its ± may mislead."
        )
        yield k, Note(note, "unequal scatter", "Use {}.", {"errors": "robust"})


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
        topic = "measured weights" if modelled else "proportional errors"
        for k in (moved > 0.5).nonzero()[0]:  # limits that are off by that hold 92%
            far = "more than" if moved[k] > 1 else "over half"
            note = (
                "Each error follows the measured value, so a point that came out low gets too "
                "much weight. With errors taken from the fitted values, the line would move by "
                f"{far} its ±, to slope {new.slope[k]:.4g} and intercept {new.intercept[k]:.4g}."
            )
            yield sets[k], Note(note, topic, how + " {}.", {"weights_at": "fitted"})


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
        yield k, Note(note, "uncertain weights")
    for k in (solution.line.unsettled == 1).nonzero()[0]:
        note = "The fitted weights did not settle, so they were taken once, from Deming's line."
        yield k, Note(note, "unsettled weights")


def _outliers(solution: Solution, label: Label) -> Found:
    sets = outliers.suspects(solution)
    if not sets.size:
        return
    advice, remedy = "Check the data, or use {}.", {"method": "spine"}
    if solution.recipe.traits.resistant:
        advice, remedy = "This method weighs outliers down.", {}
    for k, flags in zip(sets, outliers.gross(solution.take(sets)), strict=True):
        if rows := [label(k, i) for i in flags.nonzero()[0]]:
            what = "is a gross outlier" if len(rows) == 1 else "are gross outliers"
            named = in_rows(rows).replace("r", "R", 1)
            note = f"{named} {what}, far beyond the scatter of the rest."
            yield k, Note(note, "outliers", advice, remedy, rows)
