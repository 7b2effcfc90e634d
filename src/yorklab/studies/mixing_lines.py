"""Wehr & Saleska's (2017) experiment: fit simulated mixing lines whose source is known."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from yorklab._base import Array, number, one_of, whole
from yorklab.lines.compiling import kernel
from yorklab.lines.fitting import fit
from yorklab.lines.inputs import MAX_POINTS
from yorklab.lines.limits import estimate
from yorklab.lines.methods import METHODS, Recipe, method_names
from yorklab.lines.result import LineFit
from yorklab.lines.solution import solve_all
from yorklab.lines.tabulate import attempt
from yorklab.lines.types import Method
from yorklab.mixing import FORMS, SOURCE_AT, Form, Labels, to_line
from yorklab.mixing.labels import Pair
from yorklab.studies.normals import draw_bits, fill_normal
from yorklab.studies.runner import block_rng
from yorklab.studies.study import ByMethod, Study, conduct, mean, sd

SOURCE, BACKGROUND = -25.0, (380.0, -9.0)  # the paper's: CO₂ in ppm, and its δ¹³C in ‰
PAPER = Labels("CO₂", "δ¹³C", "ppm", "‰")
#: Keywords of `mixing`: round figures for a night's air and a laser analyser.
PRESETS: dict[str, dict[str, Any]] = {
    "CO₂": {
        "eps": 0.15,
        "eta": 0.01,
        "dc": 3.0,
        "source": SOURCE,
        "background": BACKGROUND,
        "names": PAPER.names,
        "units": PAPER.units,
    },
    "Methane": {
        "eps": 2.0,
        "eta": 0.2,
        "dc": 100.0,
        "source": -60.0,
        "background": (1950.0, -47.5),
        "names": ("CH₄", "δ¹³C"),
        "units": ("ppb", "‰"),
    },
    "Water vapour": {
        "eps": 50.0,
        "eta": 0.2,
        "dc": 2000.0,
        "source": -8.0,
        "background": (10000.0, -20.0),
        "names": ("H₂O", "δ¹⁸O"),
        "units": ("ppm", "‰"),
    },
}


def true_delta(c: Array, source: float = SOURCE, background: tuple[Any, Any] = BACKGROUND) -> Array:
    """δ of the background once the source has raised its concentration to c."""
    background_c, background_delta = background
    return source + (background_delta - source) * background_c / c


@kernel
def _measure(
    rng: np.random.Generator,
    bits: NDArray[np.uint32],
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
class Mixing(ByMethod):
    """Points spread evenly over a range `dc` of c, measured with the errors `eps` and `eta`."""

    columns = "source", "source_se", "mswd"
    block_points = 2**17
    eps: float
    eta: float
    dc: float
    n_points: int = 5000
    form: Form = "keeling"
    methods: tuple[str, ...] = ("york", "ols", "gmr")
    limits: bool | None = True  # as in `mixing`
    source: float = SOURCE
    background: tuple[float, float] = BACKGROUND
    labels: Labels = PAPER

    def __post_init__(self) -> None:
        one_of("form", self.form, FORMS)
        checked = {
            "eps": number("eps", self.eps, 0),
            "eta": number("eta", self.eta, 0),
            "dc": number("dc", self.dc, 0, strict=True),
            "n_points": whole("n_points", self.n_points, 2, MAX_POINTS),
            "source": number("source", self.source),
            "background": _background(self.background),
        }
        vars(self).update(checked)
        if self.eps == self.eta == 0:
            raise ValueError("eps and eta are both zero, so there is no noise to study")

    @cached_property
    def truth(self) -> Array:
        lowest = self.background[0]
        c = np.linspace(lowest, lowest + self.dc, self.n_points, dtype=np.float64)
        return np.array([c, true_delta(c, self.source, self.background)])

    def draw(self, rng: np.random.Generator, n_trials: int) -> Array:
        """x, y, sx, sy and r of the plots, each with a row per trial."""
        n, miller_tans = self.n_points, self.form == "miller-tans"
        bits, out = draw_bits(rng, n_trials * n), np.empty((5, n_trials, n))
        _measure(*bits, self.truth, self.eps, self.eta, miller_tans, out, np.empty(2 * n))
        return out

    def fits(self, seed: int = 0) -> list[LineFit]:
        """The first trial's plot by each method that can fit it."""
        points = self.draw(block_rng(seed), 1)[:, 0]
        methods = cast(tuple[Method, ...], self.methods)
        found = attempt((m, partial(fit, *points, method=m)) for m in methods).values()
        names = self.labels.axes(self.form)
        return [replace(f, names=names) for f in found if isinstance(f, LineFit)]

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        solved = solve_all([Recipe(method) for method in self.methods], *self.draw(rng, n_trials))
        at = SOURCE_AT[self.form]
        return self.record((fits, [*estimate(fits.line, at), fits.mswd]) for fits in solved)

    @property
    def target(self) -> tuple[float, float | None]:
        return self.source, SOURCE_AT[self.form]

    def describe(self, *trials: Array) -> dict[str, float]:
        source, se, mswd, covered = trials
        return {
            "bias": mean(source) - self.source,
            "bias_se": sd(source) / max(len(source), 1) ** 0.5,
            "sd": sd(source),
            "mean_se": mean(se),
            "mswd": mean(mswd),
            **self.coverages(source, se, covered),
        }


def _background(pair: tuple[float, float]) -> tuple[float, float]:
    if np.shape(pair) != (2,):
        raise ValueError(f"background must be a pair (c, delta), such as (380, -9), not {pair!r}")
    c, delta = pair
    return number("the background's c", c, 0, strict=True), number("the background's delta", delta)


def mixing(
    eps: float,
    eta: float,
    dc: float,
    *,
    n_points: int = 5000,
    n_trials: int = 5000,
    form: Form = "keeling",
    methods: Iterable[Method] = ("york", "ols", "gmr"),
    seed: int = 0,
    executor: Executor | None = None,
    limits: bool | None = None,
    source: float = SOURCE,
    background: tuple[float, float] = BACKGROUND,
    names: Pair | None = None,
    units: Pair | None = None,
) -> Study[Mixing]:
    """How far each method's source signature falls from the truth (Wehr & Saleska 2017).

    A source is mixed into a background. By default these are the paper's: CO₂ with a δ¹³C of
    −25 ‰, into air of 380 ppm and −9 ‰.

    Parameters
    ----------
    eps, eta : float
        The 1σ errors of the concentration c and of δ.
    dc : float
        The range of c. The points are spread evenly over it, upwards from the background's c.
    n_points : int
        Points in one plot.
    form : {"keeling", "miller-tans"}
        The plot that is fitted.
    methods : iterable of str
        Keys of `yorklab.METHODS`.
    n_trials : int
        How many times the experiment is repeated.
    seed : int
        The same seed gives the same trials, whoever runs them.
    executor : concurrent.futures.Executor, optional
        Runs the trials, for example on a Dask cluster. By default, threads on all cores do.
    limits : bool, optional
        Whether to check every trial's confidence limits, for `score_coverage`. That can take
        several times as long as the fits. By default it is done on the first trials: as many as
        hold 4 million points, from 1,000 to about 5,000.
    source : float
        The source's true δ.
    background : (float, float)
        The background's c and δ, in the units of `eps` and `eta`.
    names, units : (str, str), optional
        What plots call c and δ, and their units, such as ("CH₄", "δ¹³C") and ("ppb", "‰"). Only
        the paper's background has any by default.

    Returns
    -------
    Study
        Its summary has a row per method: the source's `bias` with `bias_se`, its scatter `sd`, the
        mean reported error `mean_se`, the mean `mswd`, `coverage`, `score_coverage`, `no_limits`
        (the share of fits too uncertain to have 95% limits) and `failed`.

    Examples
    --------
    >>> import yorklab as yl
    >>> study = yl.studies.mixing(0.15, 0.01, dc=5, n_points=500, n_trials=1000)
    >>> study.summary()["bias"].abs().round(1).to_dict()
    {'york': 0.0, 'ols': 0.2, 'gmr': 0.1}
    """
    known = PAPER if _background(background) == BACKGROUND else Labels()
    chosen, labels = method_names(methods, METHODS), known.but(names, units)
    scenario = Mixing(eps, eta, dc, n_points, form, chosen, limits, source, background, labels)
    return conduct(scenario, n_trials, seed, executor)
