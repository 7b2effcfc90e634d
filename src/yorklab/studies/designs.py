"""Any design: true x values, a true line, the errors there are and the errors one assumes."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from yorklab._base import Array, number, one_of, whole
from yorklab.lines import batch, inputs
from yorklab.lines.methods import LABELS, METHODS, Recipe, Sigma, evaluate, method_names, solve_all
from yorklab.studies import study
from yorklab.studies.study import Study

COLUMNS = ("slope", "intercept", "slope_se", "intercept_se", "mswd", "r")


@dataclass(frozen=True)
class Lognormal:
    """True x values drawn afresh in each trial; `rsd` is their SD over their mean."""

    mean: float = 5.5
    rsd: float = 0.5
    n: int = 7000

    def __post_init__(self) -> None:
        number("mean", self.mean, 0, strict=True)
        number("rsd", self.rsd, 0, strict=True)
        vars(self)["n"] = whole("n", self.n, 2, inputs.MAX_POINTS)

    def __len__(self) -> int:
        return self.n

    def draw(self, rng: np.random.Generator, n_trials: int) -> Array:
        log_variance = np.log1p(self.rsd**2)
        z = rng.standard_normal((n_trials, self.n))
        return np.exp(np.log(self.mean) - log_variance / 2 + np.sqrt(log_variance) * z)


def add_noise(
    rng: np.random.Generator, x: Array, y: Array, sx: Array, sy: Array, r: Array, noise: str
) -> tuple[Array, Array]:
    """Measurements of the true points. Uniform errors reach ±√3 σ."""
    size = (2, *x.shape)
    u, v = rng.standard_normal(size) if noise == "normal" else rng.uniform(-(3**0.5), 3**0.5, size)
    if r.any():
        v = r * u + np.sqrt(1 - r**2) * v
    return x + sx * u, y + sy * v


@dataclass(frozen=True, eq=False)
class Design:
    """Built by `make_design`. Uncertainties are error models or one row of per-point values."""

    rows_are: ClassVar[str] = "method"
    x: Array | Lognormal
    slope: float
    intercept: float
    actual: tuple[Sigma, Sigma]
    assumed: tuple[Sigma, Sigma]
    r: Array
    noise: str
    outliers: Array  # rows of (x, y) that join every trial as they are
    recipes: dict[str, Recipe]

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(self.recipes)

    @property
    def n_points(self) -> int:
        return len(self.x) + len(self.outliers)

    def draw(self, rng: np.random.Generator, n_trials: int) -> tuple[Array, Array]:
        """The measured x and y, with a row per trial."""
        if isinstance(self.x, Lognormal):
            x = self.x.draw(rng, n_trials)
        else:
            x = np.tile(self.x, (n_trials, 1))
        y = self.intercept + self.slope * x
        sx, sy = evaluate(self.actual[0], x), evaluate(self.actual[1], y)
        x, y = add_noise(rng, x, y, sx, sy, self.r[:, : len(self.x)], self.noise)
        if len(self.outliers):
            x = np.hstack([x, np.tile(self.outliers[:, 0], (n_trials, 1))])
            y = np.hstack([y, np.tile(self.outliers[:, 1], (n_trials, 1))])
        return x, y

    def fit(self, x: Array, y: Array) -> Array:
        """The lines, by trial and method."""
        return solve_all(list(self.recipes.values()), x, y, *self.assumed, self.r)

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        x, y = self.draw(rng, n_trials)
        lines = self.fit(x, y)
        u, v = x - x.mean(axis=1, keepdims=True), y - y.mean(axis=1, keepdims=True)
        uv, uu, vv = (np.einsum("ij,ij->i", a, b)[:, None] for a, b in ((u, v), (u, u), (v, v)))
        with np.errstate(invalid="ignore"):
            columns = (
                lines[..., batch.SLOPE],
                batch.intercept(lines),
                np.sqrt(lines[..., batch.SLOPE_VAR]),
                np.sqrt(batch.height_variance(lines, 0.0)),
                lines[..., batch.CHI2] / (self.n_points - 2 or np.nan),
                uv / np.sqrt(uu * vv),
            )
        return np.stack(np.broadcast_arrays(*columns), axis=-1)

    def table(self, outcomes: Array) -> pd.DataFrame:
        return study.per_trial(outcomes, self.methods, COLUMNS)

    def statistics(self, outcomes: Array) -> study.Statistics:
        def describe(b: Array, a: Array, b_se: Array, a_se: Array, mswd: Array, r: Array) -> Any:
            return {
                "slope": study.mean(b),
                "slope_sd": study.sd(b),
                "intercept": study.mean(a),
                "intercept_sd": study.sd(a),
                "mean_slope_se": study.mean(b_se),
                "mean_intercept_se": study.mean(a_se),
                "coverage": study.coverage(b - self.slope, b_se),
                "mswd": study.mean(mswd),
                "r": study.mean(r),
            }

        return study.per_method(outcomes, self.methods, describe)


def make_design(
    x: Any,
    slope: float,
    intercept: float,
    sx: Any,
    sy: Any,
    r: Any = 0,
    *,
    assumed_sx: Any = None,
    assumed_sy: Any = None,
    noise: str = "normal",
    methods: Iterable[str] = ("york", "ols", "gmr"),
    lam: float | None = None,
    outliers: Any = (),
) -> Design:
    """Check the arguments of `design`."""
    one_of("noise", noise, ("normal", "uniform"))
    slope, intercept = number("slope", slope), number("intercept", intercept)
    given = {"sx": sx, "sy": sy}
    for name in "sx", "sy":
        if given[name] is None:
            raise ValueError(f"{name} is needed: a 1σ value, one per point, or an error model")
    given["assumed_sx"] = sx if assumed_sx is None else assumed_sx
    given["assumed_sy"] = sy if assumed_sy is None else assumed_sy
    places = np.arange(len(x)) if isinstance(x, Lognormal) else x
    columns = inputs.read(None, list(given), x=places, r=r, **given)
    if columns.notes:
        raise ValueError(f"a design cannot have missing values: {columns.notes[0]}")
    values = columns.values
    columns.refuse(abs(values["r"]) > 1, "r is outside −1 to 1", values["r"])
    if len(np.unique(values["x"])) < 2:
        raise ValueError("x needs at least two different true values")
    sigma: dict[str, Any] = {k: v if callable(v) else values[k][None] for k, v in given.items()}
    assumed = sigma["assumed_sx"], sigma["assumed_sy"]
    extra = np.array(outliers, float).reshape(-1, 2)
    if len(extra) and not all(map(callable, assumed)):
        raise ValueError("outliers get their uncertainties from error models: assume two of them")

    if lam is not None:
        lam = number("lam", lam, 0, strict=True)
    recipes = {name: Recipe(name) for name in METHODS} | {
        "deming": Recipe("deming", lam=lam),
        "deming-1": Recipe("odr"),  # the same line by definition
        "york-fitted": Recipe("york", fitted=True),
    }
    if not values["r"].any():
        recipes["wodr"] = recipes["fitexy"] = recipes["york"]
    return Design(
        x if isinstance(x, Lognormal) else values["x"],
        slope,
        intercept,
        (sigma["sx"], sigma["sy"]),
        assumed,
        np.append(values["r"], np.zeros(len(extra)))[None],
        noise,
        extra,
        {name: recipes[name] for name in method_names(methods, LABELS)},
    )


def design(
    x: Any,
    slope: float,
    intercept: float,
    sx: Any,
    sy: Any,
    r: Any = 0,
    *,
    n_trials: int = 5000,
    seed: int = 0,
    executor: Executor | None = None,
    generator: str = "sfc64",
    **options: Any,
) -> Study[Design]:
    """Measure a known line again and again, and fit it by several methods.

    x
        The true values, or a `Lognormal` to draw them from.
    sx, sy, r
        The actual errors: scalars, per-point values, or error models of the true values.
    assumed_sx, assumed_sy
        What the fits are told, by default the same. Models are evaluated at the measured values.
    noise
        "normal" or "uniform".
    methods, lam
        Those of `yl.fit`, and also "deming-1" (λ = 1) and "york-fitted" (weights_at="fitted").
    outliers
        Points (x, y) added to every trial.
    generator
        "sfc64", or "mersenne" for the Mersenne Twister.
    """
    scenario = make_design(x, slope, intercept, sx, sy, r, **options)
    return study.conduct(scenario, n_trials, seed, executor, generator)
