"""The methods by name, and the `Recipe` that applies one to a batch of data sets."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yorklab._base import Array, one_of
from yorklab.lines import batch, iterations
from yorklab.lines.line import Line
from yorklab.lines.scatter import fit_scatter, widen
from yorklab.lines.types import ErrorKind, Point
from yorklab.lines.york import adjust

Stated = Array | Callable[[Array], Array]  # a row of σ per set, one row for all, or an error model
Sigma = Stated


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
}
# Variants that the weighting study tabulates beside the methods.
LABELS = {name: method.label for name, method in METHODS.items()} | {
    "deming-1": "Deming (λ = 1)",
    "york-fitted": "York (fitted weights)",
}
MAX_REFITS = 200


class Errors(NamedTuple):
    """The uncertainties of a batch: one row per data set, or one for all."""

    sx: Array
    sy: Array
    r: Array


def evaluate(sigma: Stated, values: Array) -> Array:
    return sigma(values) if callable(sigma) else sigma


def adjusted_points(lines: Line, x: Array, y: Array, errors: Errors) -> tuple[Array, Array]:
    """The points on each line that the measurements most likely came from."""
    e, dx = lines.residuals(x, y), np.empty_like(x)
    adjust(e, lines.slope.copy(), *errors, dx)
    return x + dx, y - e + lines.slope[:, None] * dx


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
    def scaled(self) -> bool:
        """Whether the size of the standard errors comes from the residuals."""
        return self.scale or not self.uses

    def solve(self, *points):  # type: ignore[no-untyped-def]
        lines, errors = self.estimate(*points)
        return lines.values, errors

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
        """
        if self.method != "deming" or self.lam or sx is None or sy is None:
            return self.lam or METHODS[self.method].ratio
        vx, vy = (
            np.mean(evaluate(s, v.mean(axis=1, keepdims=True)) ** 2, axis=1)
            for s, v in ((sx, x), (sy, y))
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            return vy / vx

    def _with_scatter(self, lines: Line, errors: Errors) -> Errors:
        if not self.scatter:
            return errors
        return Errors(errors.sx, *widen(errors.sy, errors.r, lines.scatter[:, None]))

    def _weighted(self, x: Array, y: Array, errors: Errors) -> Line:
        step = METHODS[self.method].step
        if step is None and not self.scatter:
            return batch.lowest_chi2(x, y, *errors, self.through, self.margin)

        def one(x: Array, y: Array, sx: Array, sy: Array, r: Array) -> Line:
            if step:
                return iterations.iterate(step, x, y, sx, sy, self.through)
            rows = x[None], y[None], sx[None], sy[None], r[None]
            return batch.lowest_chi2(*rows, self.through, self.margin)[0]

        sets = ((x[k], y[k], *(a[k % len(a)] for a in errors)) for k in range(len(x)))
        return Line.stack([fit_scatter(one, *s) if self.scatter else one(*s) for s in sets])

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
            now = Errors(*(a[moving] for a in errors))
            adjusted = adjusted_points(old, xs, ys, self._with_scatter(old, now))
            for model, sigma, kept, at in zip((sx, sy), now, errors, adjusted, strict=False):
                if callable(model):
                    # A value within its own σ of zero counts as that σ: otherwise an error that
                    # vanishes at zero would hand one point all the weight.
                    kept[moving] = sigma[:] = model(np.copysign(np.maximum(abs(at), sigma), at))
            new = self._weighted(xs, ys, now)
            lines = lines.put(moving, new)
            turn = (new.slope - old.slope) ** 2 / new.slope_variance
            rise = new.height - old.at(new.pivot)
            moving = moving[
                (turn > 1e-8) | (rise**2 > 1e-8 * new.height_variance) & (not self.through)
            ]
        return lines.put(moving, Line.blank()), errors


def solve_all(
    recipes: Sequence[Recipe], x: Array, y: Array, sx: Sigma, sy: Sigma, r: Array
) -> Array:
    from yorklab.lines import solution

    return Line.stack([s.line for s in solution.solve_all(recipes, x, y, sx, sy, r)], 1).values


def method_names(methods: Iterable[str], known: Collection[str]) -> tuple[str, ...]:
    names = (methods,) if isinstance(methods, str) else tuple(methods)
    if not names:
        raise ValueError("methods is empty: name at least one")
    for name in names:
        one_of("methods", name, known)
    return tuple(dict.fromkeys(names))
