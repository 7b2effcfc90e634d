"""Comparing two instruments, or a model with measurements (Cantrell 2008; Wehr & Saleska 2017)."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from yorklab._base import number, one_of, whole
from yorklab.lines.errors import Linear
from yorklab.studies.designs import Design, Lognormal, design
from yorklab.studies.grids import sweep
from yorklab.studies.study import Study

# A simulated likeness of Cantrell's formaldehyde comparison, in pptv: his count and errors, with
# a true slope of 1. x is the model and y the measurement.
FORMALDEHYDE: dict[str, Any] = {
    "x": Lognormal(mean=400, rsd=1.0, n=4466),
    "slope": 1,
    "intercept": 0,
    "sx": Linear(0, 0.20),
    "sy": Linear(50, 0.15),
    "methods": ("york", "effective-variance", "wls", "ols"),
    "n_trials": 50,
}


def two_instruments(
    precision_ratio: float = 5, span: float = 20, n_points: int = 1000, **options: Any
) -> Study[Design]:
    """Wehr & Saleska's Section 4.4: a new instrument (y) against an old one (x), both unbiased.

    Parameters
    ----------
    precision_ratio : float
        How many times as precise the new instrument is.
    span : float
        The range over which the quantity runs evenly, in units of the old instrument's σ.
    n_points : int
        Pairs of readings in a trial.
    **options
        Passed to `design`, such as `n_trials` and `seed`.

    Returns
    -------
    Study
        As from `design`. The true slope is 1.
    """
    x = np.linspace(0, number("span", span, 0, strict=True), whole("n_points", n_points, 2))
    return design(
        x, 1, 0, 1, 1 / number("precision_ratio", precision_ratio, 0, strict=True), **options
    )


def slope_ratio(
    absolute: Iterable[float] = (2, 10, 20, 30, 50),
    relative: Iterable[float] = (0, 0.15, 0.3, 0.5),
    noisy: Iterable[str] = ("x", "y", "both"),
    **options: Any,
) -> pd.DataFrame:
    """Cantrell's Figure 3: `slope` against `r` for the numbers 1 to 100 with noise added.

    Parameters
    ----------
    absolute, relative : iterable of float
        The noise has σ = absolute + relative × the true value. Every pair is tried.
    noisy : iterable of {"x", "y", "both"}
        The variables that get the noise.
    **options
        Passed to `design`, such as `n_trials` and `seed`.

    Returns
    -------
    pandas.DataFrame
        A row per setting and method. The true slope is 1, so `slope` is the ratio of fitted to
        expected. `slope_median` is beside it, since a few near-vertical lines sway the mean of the
        noisiest settings.
    """
    true, medians = np.arange(1.0, 101), []

    def at(noisy: str, absolute: float, relative: float, **options: Any) -> Study[Design]:
        one_of("noisy", noisy, ("x", "y", "both"))
        sigma = Linear(absolute, relative)(true)
        study = design(true, 1, 0, sigma * (noisy != "y"), sigma * (noisy != "x"), **options)
        medians.extend(study.trials["slope"].groupby("method", sort=False).median())
        return study

    grid = {"noisy": noisy, "absolute": absolute, "relative": relative}
    table = sweep(at, grid, **{"methods": ("york", "ols"), "n_trials": 200} | options)
    return table.assign(slope_median=medians)


def outliers(counts: Iterable[int] = (0, 1, 10, 100, 1000), **options: Any) -> pd.DataFrame:
    """Cantrell's Figure 5: points added above the line at (50, 5000), or below it at (5000, 50).

    The other 4,466 points are a simulated likeness of his formaldehyde data, with a slope of 1.
    By default the spine fit stands beside his methods.

    Parameters
    ----------
    counts : iterable of int
        How many outliers are added.
    **options
        Passed to `design`, such as `n_trials` and `seed`.

    Returns
    -------
    pandas.DataFrame
        A row per `side`, `count` and method, with the summary of `design`.
    """

    def at(side: str, count: int, **options: Any) -> Study[Design]:
        point = (50, 5000) if side == "above" else (5000, 50)
        return design(**FORMALDEHYDE | options, outliers=[point] * whole("counts", count, 0))

    methods = *FORMALDEHYDE["methods"], "spine"
    return sweep(
        at, {"side": ("above", "below"), "count": counts}, **{"methods": methods} | options
    )


def weight_sensitivity(
    absolute: Iterable[float] = (50, 100, 200),
    relative: Iterable[float] = (0.10, 0.15, 0.30),
    **options: Any,
) -> pd.DataFrame:
    """Cantrell's Section 5: York's slope when the measurements' σ (50 + 15%) is misjudged.

    Parameters
    ----------
    absolute, relative : iterable of float
        The fit is told σy = absolute + relative × the value. Every pair is tried.
    **options
        Passed to `design`, such as `n_trials` and `seed`.

    Returns
    -------
    pandas.DataFrame
        A row per setting and method, with the summary of `design`. The true slope is 1.
    """

    def at(absolute: float, relative: float, **options: Any) -> Study[Design]:
        settings: dict[str, Any] = FORMALDEHYDE | {"methods": ["york"]} | options
        return design(**settings, assumed_sy=Linear(absolute, relative))

    return sweep(at, {"absolute": absolute, "relative": relative}, **options)
