"""Wehr & Saleska's (2017) experiment: fit simulated mixing lines whose source is known."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from yorklab._base import Array, number, one_of, whole
from yorklab.lines.batch import CHI2
from yorklab.lines.compiling import kernel
from yorklab.lines.inputs import MAX_POINTS
from yorklab.lines.methods import METHODS, Recipe, method_names, solve_all
from yorklab.mixing import FORMS, signature, to_line
from yorklab.studies import study
from yorklab.studies.normals import draw_bits, fill_normal
from yorklab.studies.study import Study

SOURCE, BACKGROUND_C, BACKGROUND_DELTA = -25.0, 380.0, -9.0


def true_delta(c: Array) -> Array:
    """δ of background air once the source has raised its mixing ratio to c."""
    return SOURCE + (BACKGROUND_DELTA - SOURCE) * BACKGROUND_C / c


@kernel
def _measure(
    rng: Any,
    bits: Any,
    truth: Array,
    eps: float,
    eta: float,
    miller_tans: bool,
    out: Array,
    z: Array,
) -> None:
    n = truth.shape[1]
    for k in range(out.shape[1]):
        fill_normal(rng, bits[2 * n * k :], z)
        x, y, sx, sy, r = out[0, k], out[1, k], out[2, k], out[3, k], out[4, k]
        for i in range(n):
            c, delta = truth[0, i] + eps * z[i], truth[1, i] + eta * z[n + i]
            point = to_line(c if c > 0 else np.nan, delta, eps, eta, miller_tans)
            x[i], y[i], sx[i], sy[i], r[i] = point


@dataclass(frozen=True)
class Mixing:
    """Points spread evenly over `dc` ppm, measured with errors `eps` ppm and `eta` ‰."""

    rows_are: ClassVar[str] = "method"
    block_points: ClassVar[int] = 2**17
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
        }
        vars(self).update(checked)
        if self.eps == self.eta == 0:
            raise ValueError("eps and eta are both zero, so there is no noise to study")

    @cached_property
    def truth(self) -> Array:
        c: Any = np.linspace(BACKGROUND_C, BACKGROUND_C + self.dc, self.n_points)
        return np.array([c, true_delta(c)])

    def draw(self, rng: np.random.Generator, n_trials: int) -> Array:
        """x, y, sx, sy and r of the plots, each with a row per trial."""
        n, miller_tans = self.n_points, self.form == "miller-tans"
        bits, out = draw_bits(rng, n_trials * n), np.empty((5, n_trials, n))
        _measure(*bits, self.truth, self.eps, self.eta, miller_tans, out, np.empty(2 * n))
        return out

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        lines = solve_all([Recipe(method) for method in self.methods], *self.draw(rng, n_trials))
        mswd = lines[..., CHI2] / (self.n_points - 2 or np.nan)
        return np.stack([*signature(lines, self.form), mswd], axis=-1)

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
    scenario = Mixing(eps, eta, dc, n_points, form, method_names(methods, METHODS))
    return study.conduct(scenario, n_trials, seed, executor)
