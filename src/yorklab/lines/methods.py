"""The methods by name, and the `Recipe` that applies one to a batch of data sets."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from yorklab._base import Array, one_of
from yorklab.lines import batch, iterations
from yorklab.lines.batch import SCATTER, SLOPE, SLOPE_VAR, Point
from yorklab.lines.scatter import fit_scatter, widen
from yorklab.lines.york import adjust

Model = Callable[[Array], Array]
Sigma = Array | Model


class Method(NamedTuple):
    label: str
    uses: tuple[str, ...] = ()  # which of sx, sy and r weigh the points
    ratio: float = np.nan  # σy²/σx² of a method that weighs all points alike
    step: iterations.Step | None = None


_XY = ("sx", "sy")
METHODS = {
    "york": Method("York", ("sx", "sy", "r")),
    "ols": Method("OLS", ratio=np.inf),
    "wls": Method("WLS", ("sy",)),
    "x-on-y": Method("x on y", ratio=0.0),
    "weighted-x-on-y": Method("Weighted x on y", ("sx",)),
    "gmr": Method("GMR"),
    "odr": Method("ODR", ratio=1.0),
    "deming": Method("Deming"),
    "wodr": Method("WODR", _XY),
    "fitexy": Method("fitexy", _XY),
    "effective-variance": Method("Effective variance", _XY, step=iterations.effective_variance),
    "neri": Method("Neri", _XY, step=iterations.neri),
    "reed": Method("Reed", _XY, step=iterations.reed),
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


def evaluate(sigma: Any, values: Array) -> Array:
    return sigma(values) if callable(sigma) else sigma


def adjusted_points(lines: Array, x: Array, y: Array, errors: Errors) -> tuple[Array, Array]:
    """The points on each line that the measurements most likely came from."""
    e, dx = batch.residuals(lines, x, y), np.empty_like(x)
    adjust(e, lines[:, SLOPE].copy(), *errors, dx)
    return x + dx, y - e + lines[:, SLOPE, None] * dx


@dataclass(frozen=True)
class Recipe:
    """A method with its options. Single fits and studies both go through `solve`."""

    method: str = "york"
    through: Point | None = None
    lam: float | None = None
    scatter: bool = False
    fitted: bool = False
    margin: float = 0.0  # how far above the lowest χ² to look for a second minimum

    def solve(
        self, x: Array, y: Array, sx: Sigma | None, sy: Sigma | None, r: Array
    ) -> tuple[Array, Errors | None]:
        """The lines, and the errors that their χ² is measured against."""
        method = METHODS[self.method]
        if not method.uses:
            known = sx is not None and sy is not None
            stated = Errors(evaluate(sx, x), evaluate(sy, y), r) if known else None
            ratio = self.ratio(x, y, sx, sy)
            return batch.equal_weights(x, y, [ratio], stated, self.through)[:, 0], stated
        zero = np.zeros((1, x.shape[1]))
        sx = sx if sx is not None and "sx" in method.uses else zero
        sy = sy if sy is not None and "sy" in method.uses else zero
        errors = Errors(evaluate(sx, x), evaluate(sy, y), r if "r" in method.uses else zero)
        lines = self._weighted(x, y, errors)
        if self.fitted:
            lines, errors = self._settle(x, y, sx, sy, lines, errors)
        return lines, self._with_scatter(lines, errors)

    def ratio(self, x: Array, y: Array, sx: Any, sy: Any) -> Any:
        """λ = σy²/σx² of a method that weighs all points alike.

        Deming's takes error models at the mean of the data, per-point errors as mean variances.
        """
        if self.method != "deming" or self.lam:
            return self.lam or METHODS[self.method].ratio
        vx, vy = (
            np.mean(evaluate(s, v.mean(axis=1, keepdims=True)) ** 2, axis=1)
            for s, v in ((sx, x), (sy, y))
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            return vy / vx

    def _with_scatter(self, lines: Array, errors: Errors) -> Errors:
        if not self.scatter:
            return errors
        return Errors(errors.sx, *widen(errors.sy, errors.r, lines[:, SCATTER, None]))

    def _weighted(self, x: Array, y: Array, errors: Errors) -> Array:
        step = METHODS[self.method].step
        if step is None and not self.scatter:
            return batch.lowest_chi2(x, y, *errors, self.through, self.margin)

        def one(x: Array, y: Array, sx: Array, sy: Array, r: Array) -> Array:
            if step:
                return iterations.iterate(step, x, y, sx, sy, self.through)
            rows = x[None], y[None], sx[None], sy[None], r[None]
            return batch.lowest_chi2(*rows, self.through, self.margin)[0]

        sets = ((x[k], y[k], *(a[k % len(a)] for a in errors)) for k in range(len(x)))
        return np.array([fit_scatter(one, *s) if self.scatter else one(*s) for s in sets])

    def _settle(
        self, x: Array, y: Array, sx: Sigma, sy: Sigma, lines: Array, errors: Errors
    ) -> tuple[Array, Errors]:
        """Recompute the error models at the adjusted points and refit, until each line rests."""
        errors = Errors(*(np.array(np.broadcast_to(a, x.shape), order="C") for a in errors))
        moving = np.flatnonzero(np.isfinite(lines[:, SLOPE]))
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
            new = lines[moving] = self._weighted(xs, ys, now)
            turn = (new[:, SLOPE] - old[:, SLOPE]) ** 2 / new[:, SLOPE_VAR]
            rise = batch.residuals(old, new[:, batch.X0, None], new[:, batch.Y0, None])[:, 0]
            moving = moving[
                (turn > 1e-8) | (rise**2 > 1e-8 * new[:, batch.Y0_VAR]) & (not self.through)
            ]
        lines[moving] = np.nan
        return lines, errors


def solve_all(
    recipes: Sequence[Recipe], x: Array, y: Array, sx: Sigma, sy: Sigma, r: Array
) -> Array:
    """Free lines by (data set, recipe). The unweighted methods share their sums."""
    stated = Errors(evaluate(sx, x), evaluate(sy, y), r)
    alike = [recipe for recipe in dict.fromkeys(recipes) if not METHODS[recipe.method].uses]
    lines = {}
    if alike:
        found = batch.equal_weights(x, y, [k.ratio(x, y, sx, sy) for k in alike], stated, None)
        lines = dict(zip(alike, found.swapaxes(0, 1), strict=True))
    for recipe in set(recipes) - set(alike):
        lines[recipe] = recipe.solve(x, y, *((sx, sy, r) if recipe.fitted else stated))[0]
    return np.stack([lines[recipe] for recipe in recipes], axis=1)


def method_names(methods: Iterable[str], known: Collection[str]) -> tuple[str, ...]:
    names = (methods,) if isinstance(methods, str) else tuple(methods)
    if not names:
        raise ValueError("methods is empty: name at least one")
    for name in names:
        one_of("methods", name, known)
    return tuple(dict.fromkeys(names))
