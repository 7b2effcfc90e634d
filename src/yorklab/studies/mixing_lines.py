"""Wehr & Saleska's (2017) experiment: fit simulated mixing lines whose source is known."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from yorklab._base import Array, number, one_of, whole
from yorklab.lines.batch import CHI2
from yorklab.lines.compiling import kernel
from yorklab.lines.inputs import MAX_POINTS
from yorklab.lines.methods import METHODS, Recipe
from yorklab.mixing import FORMS, signature, to_line
from yorklab.studies import study
from yorklab.studies.study import Study

SOURCE, BACKGROUND_C, BACKGROUND_DELTA = -25.0, 380.0, -9.0


def true_delta(c: Array) -> Array:
    """δ of background air once the source has raised its mixing ratio to c."""
    return SOURCE + (BACKGROUND_DELTA - SOURCE) * BACKGROUND_C / c


@kernel
def _measure(
    rng: Any, c: Array, delta: Array, eps: float, eta: float, miller_tans: bool, out: Array
) -> None:
    for k in range(out.shape[1]):
        for i in range(c.size):
            c_measured = c[i] + eps * rng.standard_normal()
            delta_measured = delta[i] + eta * rng.standard_normal()
            if c_measured <= 0:
                c_measured = np.nan
            point = to_line(c_measured, delta_measured, eps, eta, miller_tans)
            out[0, k, i], out[1, k, i], out[2, k, i], out[3, k, i], out[4, k, i] = point


@dataclass(frozen=True)
class Mixing:
    """Points spread evenly over `dc` ppm, measured with errors `eps` ppm and `eta` ‰."""

    rows_are: ClassVar[str] = "method"
    eps: float
    eta: float
    dc: float
    n_points: int = 5000
    form: str = "keeling"
    methods: tuple[str, ...] = ("york", "ols", "gmr")

    def __post_init__(self) -> None:
        one_of("form", self.form, FORMS)
        checked = {
            "eps": number("eps", self.eps, 0),
            "eta": number("eta", self.eta, 0),
            "dc": number("dc", self.dc, 0, strict=True),
            "n_points": whole("n_points", self.n_points, 2, MAX_POINTS),
            "methods": study.method_names(self.methods, METHODS),
        }
        vars(self).update(checked)
        if self.eps == self.eta == 0:
            raise ValueError("eps and eta are both zero, so there is no noise to study")

    def draw(self, rng: np.random.Generator, n_trials: int) -> Array:
        """x, y, sx, sy and r of the plots, each with a row per trial."""
        c: Any = BACKGROUND_C + np.arange(self.n_points) * (self.dc / (self.n_points - 1))
        out = np.empty((5, n_trials, self.n_points))
        _measure(rng, c, true_delta(c), self.eps, self.eta, self.form == "miller-tans", out)
        return out

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        points = self.draw(rng, n_trials)
        out = np.empty((n_trials, len(self.methods), 3))
        for k, method in enumerate(self.methods):
            lines, _ = Recipe(method).solve(*points)
            out[:, k, 0], out[:, k, 1] = signature(lines, self.form)
            out[:, k, 2] = lines[:, CHI2] / (self.n_points - 2 or np.nan)
        return out

    def table(self, outcomes: Array) -> pd.DataFrame:
        return study.per_trial(outcomes, self.methods, ("source", "source_se", "mswd"))

    def statistics(self, outcomes: Array) -> study.Statistics:
        def describe(source: Array, se: Array, mswd: Array) -> dict[str, float]:
            sd = study.sd(source)
            return {
                "bias": study.mean(source) - SOURCE,
                "bias_se": sd / max(len(source), 1) ** 0.5,
                "sd": sd,
                "mean_se": study.mean(se),
                "mswd": study.mean(mswd),
                "coverage": study.coverage(source - SOURCE, se),
            }

        return study.per_method(outcomes, self.methods, describe)


def mixing(
    eps: float,
    eta: float,
    dc: float,
    *,
    n_points: int = 5000,
    n_trials: int = 5000,
    form: str = "keeling",
    methods: Iterable[str] = ("york", "ols", "gmr"),
    seed: int = 0,
    executor: Executor | None = None,
) -> Study[Mixing]:
    """How far each method's source signature falls from the true −25 ‰."""
    scenario = Mixing(eps, eta, dc, n_points, form, study.method_names(methods, METHODS))
    return study.conduct(scenario, n_trials, seed, executor)
