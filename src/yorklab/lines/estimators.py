"""What a method must be able to do, and all that the methods which weigh the points share.

The methods that give every point the same weight are in `unweighted`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from yorklab._base import Array, Codes
from yorklab.lines import batch
from yorklab.lines.line import Errors, Line, rows
from yorklab.lines.scatter import fit_scatter, widen
from yorklab.lines.types import Points

if TYPE_CHECKING:
    from yorklab.lines.methods import Recipe
    from yorklab.lines.solution import Solution

Stated = Array | Callable[[Array], Array]  # a row of σ per set, one row for all, or an error model
Found = Iterator[tuple[int | np.integer, str]]  # notes, each with the set that it is about
MAX_REFITS = 200


def evaluate(sigma: Stated, values: Array) -> Array:
    return sigma(values) if callable(sigma) else sigma


class Estimator(ABC):
    """How a method finds its lines. Arrays have a row for each data set of a batch."""

    uses: tuple[str, ...] = ()  # which of sx, sy and r weigh the points
    resistant = False  # whether it weighs outliers down, as `kept_weights` then tells
    minimizes_chi2 = True  # whether its slope is a minimum of χ² for fixed errors

    @abstractmethod
    def estimate(
        self, recipe: "Recipe", x: Array, y: Array, sx: Stated | None, sy: Stated | None, r: Array
    ) -> tuple[Line, Errors | None]:
        """The lines, NaN where there is none, and the errors that their χ² is measured against."""

    @abstractmethod
    def assumed(self, solution: "Solution") -> Errors:
        """The errors that the method takes the points to have."""

    def needs(self, lam: float | None) -> tuple[str, ...]:
        """Which of sx and sy it cannot do without."""
        return self.uses[:2]

    def kept_weights(self, z: Array) -> Array:
        """The share of its weight that a point keeps if it is z standard deviations out."""
        return np.ones_like(z)

    def notes(self, solution: "Solution") -> Found:
        """On what can go wrong with this method alone."""
        yield from ()

    def failure(self, solution: "Solution") -> str:
        """Why a single fit gave no line."""
        return (
            f"{solution.recipe.traits.label} finds no slope: the best line is vertical, or x and y "
            "are so unrelated that all directions fit alike"
        )


class Weighted(Estimator):
    """A method that weighs each point by some of its stated errors, and takes the others as zero.

    A subclass only has to `find` the lines for fixed errors. An excess scatter and fitted weights
    are built on that.
    """

    def __init__(self, *uses: str) -> None:
        self.uses = uses

    @abstractmethod
    def find(self, points: Points, recipe: "Recipe") -> Line:
        """The lines for exactly these errors, through the recipe's point if it has one."""

    def estimate(
        self, recipe: "Recipe", x: Array, y: Array, sx: Stated | None, sy: Stated | None, r: Array
    ) -> tuple[Line, Errors]:
        uses, zero = self.uses, np.zeros((1, x.shape[1]))
        sx = sx if sx is not None and "sx" in uses else zero
        sy = sy if sy is not None and "sy" in uses else zero
        errors = Errors(evaluate(sx, x), evaluate(sy, y), r if "r" in uses else zero)
        lines = self._lines(recipe, x, y, errors)
        if recipe.fitted:
            lines, errors = self._settle(recipe, x, y, (sx, sy), lines, errors)
        return lines, _with_scatter(recipe, lines, errors)

    def assumed(self, solution: "Solution") -> Errors:
        assert solution.scored is not None
        return solution.scored

    def _lines(self, recipe: "Recipe", x: Array, y: Array, errors: Errors) -> Line:
        if recipe.scatter:
            return fit_scatter(lambda x, y, wide: self.find((x, y, *wide), recipe), x, y, errors)
        return self.find((x, y, *errors), recipe)

    def _settle(
        self,
        recipe: "Recipe",
        x: Array,
        y: Array,
        stated: tuple[Stated, Stated],
        lines: Line,
        errors: Errors,
    ) -> tuple[Line, Errors]:
        """Recompute the error models at the adjusted points and refit, until each line rests."""
        errors = Errors(*(np.array(np.broadcast_to(a, x.shape), order="C") for a in errors))
        moving = np.flatnonzero(np.isfinite(lines.slope))
        for _ in range(MAX_REFITS):
            if not moving.size:
                break
            old, xs, ys = lines[moving], x[moving], y[moving]
            now = errors.take(moving)
            adjusted = batch.adjusted_points(old, xs, ys, _with_scatter(recipe, old, now))
            for model, sigma, kept, at in zip(stated, now, errors, adjusted, strict=False):
                if callable(model):
                    kept[moving] = sigma[:] = model(_off_zero(at, sigma))
            new = self._lines(recipe, xs, ys, now)
            lines = lines.put(moving, new)
            moved = (new.slope - old.slope) ** 2 / new.slope_variance > 1e-8
            if not recipe.through:
                moved |= (new.height - old.at(new.pivot)) ** 2 > 1e-8 * new.height_variance
            moving = moving[moved]
        lost = np.union1d(moving, np.flatnonzero(np.isnan(lines.slope)))
        if lost.size:
            for kept, sigma in zip(errors, _steady(recipe, x, y, stated, lost), strict=False):
                kept[lost] = sigma
            steady = self._lines(recipe, x[lost], y[lost], errors.take(lost))
            lines = lines.put(lost, steady.replace(unsettled=1))
        return lines, errors


class LowestChi2(Weighted):
    """York's fit, and the methods that are York's with some of the errors set to zero."""

    def find(self, points: Points, recipe: "Recipe") -> Line:
        return batch.lowest_chi2(points, recipe.through, recipe.margin)


def _with_scatter(recipe: "Recipe", lines: Line, errors: Errors) -> Errors:
    return widen(errors, lines.scatter**2) if recipe.scatter else errors


def _steady(
    recipe: "Recipe", x: Array, y: Array, stated: tuple[Stated, Stated], sets: Codes
) -> list[Array]:
    """σx and σy without feedback: the models on Deming's line, which has no weights.

    Refits go round in circles when a point lands near zero, gains weight, and swings the line.
    """
    values, models = (x[sets], y[sets]), [s if callable(s) else rows(s, sets) for s in stated]
    zero = np.zeros(values[0].shape)
    at_mean = [
        evaluate(s, abs(v).mean(axis=1, keepdims=True)) + zero
        for s, v in zip(models, values, strict=True)
    ]
    shape = Errors(at_mean[0], at_mean[1], zero)
    line = type(recipe)("deming", recipe.through).estimate(*values, *shape)[0]
    places = map(_off_zero, batch.adjusted_points(line, *values, shape), at_mean)
    return list(map(evaluate, models, places))


def _off_zero(values: Array, sigma: Array) -> Array:
    """A value within σ of zero counts as σ: otherwise an error that vanishes at zero would hand
    one point all the weight."""
    return np.copysign(np.maximum(abs(values), sigma), values)
