"""The methods by name, and the `Recipe` that applies one to a batch of data sets."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yorklab._base import Array, Codes, one_of
from yorklab.lines import batch, iterations, spine
from yorklab.lines.line import Errors, Line, rows
from yorklab.lines.scatter import fit_scatter, widen
from yorklab.lines.types import ErrorKind, Point

Stated = Array | Callable[[Array], Array]  # a row of σ per set, one row for all, or an error model


class Traits(NamedTuple):
    """A method's name in print, and what sets it apart."""

    label: str
    uses: tuple[str, ...] = ()  # which of sx, sy and r weigh the points
    ratio: float = np.nan  # σy²/σx² of a method that weighs all points alike
    step: iterations.Step | None = None


_XY = ("sx", "sy")
METHODS = {
    "york": Traits("York", ("sx", "sy", "r")),
    "ols": Traits("OLS", ratio=np.inf),
    "wls": Traits("WLS", ("sy",)),
    "x-on-y": Traits("x on y", ratio=0.0),
    "weighted-x-on-y": Traits("Weighted x on y", ("sx",)),
    "gmr": Traits("GMR"),
    "odr": Traits("ODR", ratio=1.0),
    "deming": Traits("Deming"),
    "wodr": Traits("WODR", _XY),
    "fitexy": Traits("fitexy", _XY),
    "effective-variance": Traits("Effective variance", _XY, step=iterations.effective_variance),
    "neri": Traits("Neri", _XY, step=iterations.neri),
    "reed": Traits("Reed", _XY, step=iterations.reed),
    "spine": Traits("Spine", ("sx", "sy", "r")),
}
# Variants that the weighting study tabulates beside the methods.
LABELS = {name: method.label for name, method in METHODS.items()} | {
    "deming-1": "Deming (λ = 1)",
    "york-fitted": "York (fitted weights)",
}
MAX_REFITS = 200


def evaluate(sigma: Stated, values: Array) -> Array:
    return sigma(values) if callable(sigma) else sigma


@dataclass(frozen=True)
class Recipe:
    """A method with its options. Single fits and studies both go through `solution.solve`."""

    method: str = "york"
    through: Point | None = None
    lam: float | None = None
    scatter: bool = False
    fitted: bool = False
    margin: float = 0.0  # how far above the lowest χ² to look for a second minimum
    scale: bool = False
    errors: ErrorKind = "adjusted"

    @property
    def uses(self) -> tuple[str, ...]:
        return METHODS[self.method].uses

    @property
    def iterates(self) -> bool:
        """Whether the method runs an iteration of its own, which need not end at York's line."""
        return METHODS[self.method].step is not None

    @property
    def scaled(self) -> bool:
        """Whether the size of the standard errors comes from the residuals."""
        return self.scale or not self.uses or self.errors == "robust"

    def estimate(
        self, x: Array, y: Array, sx: Stated | None, sy: Stated | None, r: Array
    ) -> tuple[Line, Errors | None]:
        """The lines, and the errors that their χ² is measured against."""
        uses = self.uses
        if not uses:
            known = (
                None if sx is None or sy is None else Errors(evaluate(sx, x), evaluate(sy, y), r)
            )
            ratio = self.ratio(x, y, sx, sy)
            return batch.equal_weights(x, y, [ratio], known, self.through)[:, 0], known
        zero = np.zeros((1, x.shape[1]))
        sx = sx if sx is not None and "sx" in uses else zero
        sy = sy if sy is not None and "sy" in uses else zero
        errors = Errors(evaluate(sx, x), evaluate(sy, y), r if "r" in uses else zero)
        lines = self._weighted(x, y, errors)
        if self.fitted:
            lines, errors = self._settle(x, y, sx, sy, lines, errors)
        return lines, self._with_scatter(lines, errors)

    def ratio(self, x: Array, y: Array, sx: Stated | None, sy: Stated | None) -> Array | float:
        """λ = σy²/σx² of a method that weighs all points alike.

        Deming's takes error models at the mean of the data, per-point errors as mean variances.
        It is −1, which gives no line, where a model all but vanishes at the mean of the data.
        """
        if self.method != "deming" or self.lam or sx is None or sy is None:
            return self.lam or METHODS[self.method].ratio
        vx, vy = (
            np.mean(evaluate(s, v.mean(axis=1, keepdims=True)) ** 2, axis=1)
            for s, v in ((sx, x), (sy, y))
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = vy / vx
        for sigma, values, at_mean in (sx, x, vx), (sy, y, vy):
            if callable(sigma):
                ratio = np.where(at_mean < 0.01 * np.mean(sigma(values), axis=1) ** 2, -1, ratio)
        return np.where(np.isnan(ratio), -1, ratio)

    def _with_scatter(self, lines: Line, errors: Errors) -> Errors:
        return widen(errors, lines.scatter**2) if self.scatter else errors

    def _weighted(self, x: Array, y: Array, errors: Errors) -> Line:
        if self.scatter:
            return fit_scatter(self._as_stated, x, y, errors)
        return self._as_stated(x, y, errors)

    def _as_stated(self, x: Array, y: Array, errors: Errors) -> Line:
        if self.method == "spine":
            return spine.fit((x, y, *errors), self.through)
        if step := METHODS[self.method].step:
            sets = zip(*np.broadcast_arrays(x, y, errors.sx, errors.sy), strict=True)
            return Line.stack(
                [iterations.iterate(step, *one, through=self.through) for one in sets]
            )
        return batch.lowest_chi2((x, y, *errors), self.through, self.margin)

    def _settle(
        self, x: Array, y: Array, sx: Stated, sy: Stated, lines: Line, errors: Errors
    ) -> tuple[Line, Errors]:
        """Recompute the error models at the adjusted points and refit, until each line rests."""
        errors = Errors(*(np.array(np.broadcast_to(a, x.shape), order="C") for a in errors))
        moving = np.flatnonzero(np.isfinite(lines.slope))
        for _ in range(MAX_REFITS):
            if not moving.size:
                break
            old, xs, ys = lines[moving], x[moving], y[moving]
            now = errors.take(moving)
            adjusted = batch.adjusted_points(old, xs, ys, self._with_scatter(old, now))
            for model, sigma, kept, at in zip((sx, sy), now, errors, adjusted, strict=False):
                if callable(model):
                    kept[moving] = sigma[:] = model(_off_zero(at, sigma))
            new = self._weighted(xs, ys, now)
            lines = lines.put(moving, new)
            turn = (new.slope - old.slope) ** 2 / new.slope_variance
            rise = new.height - old.at(new.pivot)
            moving = moving[
                (turn > 1e-8) | (rise**2 > 1e-8 * new.height_variance) & (not self.through)
            ]
        lost = np.union1d(moving, np.flatnonzero(np.isnan(lines.slope)))
        if lost.size:
            for kept, sigma in zip(errors, self._steady(x, y, sx, sy, lost), strict=False):
                kept[lost] = sigma
            steady = self._weighted(x[lost], y[lost], errors.take(lost))
            lines = lines.put(lost, steady.replace(unsettled=1))
        return lines, errors

    def _steady(self, x: Array, y: Array, sx: Stated, sy: Stated, sets: Codes) -> list[Array]:
        """σx and σy without feedback: the models on Deming's line, which has no weights.

        Refits go round in circles when a point lands near zero, gains weight, and swings the line.
        """
        values, models = (x[sets], y[sets]), [s if callable(s) else rows(s, sets) for s in (sx, sy)]
        zero = np.zeros(values[0].shape)
        at_mean = [
            evaluate(s, abs(v).mean(axis=1, keepdims=True)) + zero
            for s, v in zip(models, values, strict=True)
        ]
        shape = Errors(at_mean[0], at_mean[1], zero)
        line = Recipe("deming", self.through).estimate(*values, *shape)[0]
        places = map(_off_zero, batch.adjusted_points(line, *values, shape), at_mean)
        return list(map(evaluate, models, places))


def _off_zero(values: Array, sigma: Array) -> Array:
    """A value within σ of zero counts as σ: otherwise an error that vanishes at zero would hand
    one point all the weight."""
    return np.copysign(np.maximum(abs(values), sigma), values)


def method_names(methods: Iterable[str], known: Collection[str]) -> tuple[str, ...]:
    names = (methods,) if isinstance(methods, str) else tuple(methods)
    if not names:
        raise ValueError("methods is empty: name at least one")
    for name in names:
        one_of("methods", name, known)
    return tuple(dict.fromkeys(names))
