"""Any design: true x values, a true line, the errors there are and the errors one assumes."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from yorklab._base import Array, number, one_of, warn, whole
from yorklab.lines import inputs
from yorklab.lines.estimators import evaluate
from yorklab.lines.methods import LABELS, METHODS, Recipe, method_names
from yorklab.lines.solution import Solution, solve_all
from yorklab.lines.types import Model
from yorklab.studies.study import ByMethod, Study, conduct, mean, sd

Noise = Literal["normal", "uniform"]
_estimates = attrgetter("slope", "intercept", "slope_se", "intercept_se")


@dataclass(frozen=True)
class Lognormal:
    """True x values for `design`, drawn afresh in each trial.

    Parameters
    ----------
    mean : float
        Their mean.
    rsd : float
        Their standard deviation over their mean.
    n : int
        How many a trial has.
    """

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
    rng: np.random.Generator, x: Array, y: Array, sx: Array, sy: Array, r: Array, noise: Noise
) -> tuple[Array, Array]:
    """Measurements of the true points. Uniform errors reach ±√3 σ."""
    size = (2, *x.shape)
    u, v = rng.standard_normal(size) if noise == "normal" else rng.uniform(-(3**0.5), 3**0.5, size)
    if r.any():
        v = r * u + np.sqrt(1 - r**2) * v
    return x + sx * u, y + sy * v


class Design(ByMethod):
    """The checked arguments of `design`. A σ is an error model, or one row of per-point values."""

    columns = "slope", "intercept", "slope_se", "intercept_se", "mswd", "r"

    def __init__(
        self,
        x: ArrayLike | Lognormal,
        slope: float,
        intercept: float,
        sx: ArrayLike | Model,
        sy: ArrayLike | Model,
        r: ArrayLike = 0,
        assumed_sx: ArrayLike | Model | None = None,
        assumed_sy: ArrayLike | Model | None = None,
        noise: Noise = "normal",
        methods: Iterable[str] = ("york",),
        lam: float | None = None,
        outliers: ArrayLike = (),
        limits: bool | None = True,
    ) -> None:
        one_of("noise", noise, ("normal", "uniform"))
        self.noise, self.limits = noise, limits
        self.slope, self.intercept = number("slope", slope), number("intercept", intercept)
        given = {"sx": sx, "sy": sy}
        for name in "sx", "sy":
            if given[name] is None:
                raise ValueError(f"{name} is needed: a 1σ value, one per point, or an error model")
        given["assumed_sx"] = sx if assumed_sx is None else assumed_sx
        given["assumed_sy"] = sy if assumed_sy is None else assumed_sy
        places = np.arange(len(x)) if isinstance(x, Lognormal) else x
        columns = inputs.read(None, list(given), x=places, r=r, **given)
        if len(columns.rows) < columns.n_given:
            raise ValueError(f"a design cannot have missing values: {columns.notes[-1]}")
        warn(columns.notes)
        values = columns.values
        if len(np.unique(values["x"])) < 2:
            raise ValueError("x needs at least two different true values")
        sigma: dict[str, Any] = {k: v if callable(v) else values[k][None] for k, v in given.items()}
        self.x = x if isinstance(x, Lognormal) else values["x"]
        self.actual = sigma["sx"], sigma["sy"]
        self.assumed = sigma["assumed_sx"], sigma["assumed_sy"]
        self.outliers = np.array(outliers, float).reshape(-1, 2)
        self.n_points = len(self.x) + len(self.outliers)
        self.r = np.append(values["r"], np.zeros(len(self.outliers)))[None]
        if len(self.outliers) and not all(map(callable, self.assumed)):
            raise ValueError(
                "outliers get their uncertainties from error models: assume two of them"
            )

        if lam is not None:
            lam = number("lam", lam, 0, strict=True)
        recipes = {name: Recipe(name, lam=lam) for name in METHODS} | {
            "deming-1": Recipe("odr"),  # the same line by definition
            "york-fitted": Recipe("york", fitted=True),
        }
        if not values["r"].any():
            recipes["wodr"] = recipes["fitexy"] = recipes["york"]
        self.methods = method_names(methods, LABELS)
        self.recipes = [recipes[name] for name in self.methods]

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

    def solve(self, x: Array, y: Array) -> list[Solution]:
        """Each method's fits of the trials."""
        return solve_all(self.recipes, x, y, *self.assumed, self.r)

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        x, y = self.draw(rng, n_trials)
        u, v = x - x.mean(axis=1, keepdims=True), y - y.mean(axis=1, keepdims=True)
        uv, uu, vv = (np.einsum("ij,ij->i", a, b) for a, b in ((u, v), (u, u), (v, v)))
        with np.errstate(invalid="ignore"):
            r = uv / np.sqrt(uu * vv)
        return self.record(
            (fits, [*_estimates(fits.line), fits.mswd, r]) for fits in self.solve(x, y)
        )

    @property
    def target(self) -> tuple[float, None]:
        return self.slope, None

    def describe(self, *trials: Array) -> dict[str, float]:
        b, a, b_se, a_se, mswd, r, covered = trials
        return {
            "slope": mean(b),
            "slope_sd": sd(b),
            "slope_median": float(np.median(b)) if len(b) else np.nan,
            "intercept": mean(a),
            "intercept_sd": sd(a),
            "mean_slope_se": mean(b_se),
            "mean_intercept_se": mean(a_se),
            **self.coverages(b, b_se, covered),
            "mswd": mean(mswd),
            "r": mean(r),
        }


def design(
    x: ArrayLike | Lognormal,
    slope: float,
    intercept: float,
    sx: ArrayLike | Model,
    sy: ArrayLike | Model,
    r: ArrayLike = 0,
    *,
    assumed_sx: ArrayLike | Model | None = None,
    assumed_sy: ArrayLike | Model | None = None,
    noise: Noise = "normal",
    methods: Iterable[str] = ("york", "ols", "gmr"),
    lam: float | None = None,
    outliers: ArrayLike = (),
    limits: bool | None = None,
    n_trials: int = 5000,
    seed: int = 0,
    executor: Executor | None = None,
    generator: Literal["sfc64", "mersenne"] = "sfc64",
) -> Study[Design]:
    """Measure a known line again and again, and fit it by several methods.

    Parameters
    ----------
    x : array_like or Lognormal
        The true values, or the distribution to draw them from.
    slope, intercept : float
        The true line.
    sx, sy : float, array_like or error model
        The errors that the measurements really have. Models are evaluated at the true values.
    r : float or array_like
        The correlation between a point's two errors.
    assumed_sx, assumed_sy : float, array_like or error model, optional
        What the fits are told, by default the same. Models are evaluated at the measured values.
    noise : {"normal", "uniform"}
        The errors' distribution. Uniform errors reach ±√3 σ.
    methods : iterable of str
        Those of `yorklab.fit`, and also "deming-1" (λ = 1) and "york-fitted" (fitted weights).
    lam : float, optional
        Deming's λ, if it is not to come from the assumed errors.
    outliers : array_like
        Points (x, y) that join every trial as they are.
    limits : bool, optional
        Whether to check every trial's confidence limits, as in `mixing`.
    n_trials : int
        How many times the experiment is repeated.
    seed : int
        The same seed gives the same trials, whoever runs them.
    executor : concurrent.futures.Executor, optional
        Runs the trials, for example on a Dask cluster. By default, threads on all cores do.
    generator : {"sfc64", "mersenne"}
        The source of random numbers: SFC64 or the Mersenne Twister.

    Returns
    -------
    Study
        Its summary has a row per method: the mean `slope` and `intercept` with their scatter
        (`…_sd`) and mean reported errors (`mean_…_se`), `slope_median`, the slope's `coverage`,
        `score_coverage` and `no_limits`, the mean `mswd`, the mean correlation `r` of x and y,
        and `failed`.

    Examples
    --------
    >>> import yorklab as yl
    >>> study = yl.studies.design(range(20), 2, 1, sx=2, sy=1, n_trials=2000)
    >>> study.summary()["slope"].round(1).to_dict()
    {'york': 2.0, 'ols': 1.8, 'gmr': 1.9}
    """
    fitting = assumed_sx, assumed_sy, noise, methods, lam, outliers, limits
    scenario = Design(x, slope, intercept, sx, sy, r, *fitting)
    return conduct(scenario, n_trials, seed, executor, generator)
