"""Wu & Yu's (2018) experiments on weighting: the 18 cases, Tests A and B, and a wrong λ."""

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from yorklab._base import Array, one_of, whole
from yorklab.lines.errors import DetectionLimit, Linear
from yorklab.lines.inputs import MAX_POINTS
from yorklab.studies.designs import Design, Lognormal, design
from yorklab.studies.grids import sweep
from yorklab.studies.published import read
from yorklab.studies.study import Study

WU_METHODS = ("ols", "deming-1", "deming", "odr", "wodr", "york")


def sine(n: int = 120, tau: float = 40, phi: float = 0.5) -> Array:
    """Wu & Yu's true EC over 120 hours (Eq. 29), as x for `design`.

    Parameters
    ----------
    n : int
        How many even steps it is sampled at.
    tau, phi : float
        The equation's τ and φ. The paper prints neither; the defaults reproduce its Table 1.

    Returns
    -------
    numpy.ndarray
        The concentrations.
    """
    hours = np.linspace(1, 120, whole("n", n, 2, MAX_POINTS))
    return 3.5 + 3 * (np.sin(hours / tau) + np.sin(hours - phi))


def uniform_within(gamma: float) -> Linear:
    """The σ of errors spread evenly within ±gamma × the value (Wu & Yu's Eqs. 23 to 26).

    Parameters
    ----------
    gamma : float
        The half-width, as a fraction: 0.3 for ±30%.

    Returns
    -------
    yorklab.errors.Linear
        An error model, for `sx` or `sy`.
    """
    return Linear(relative=gamma / 3**0.5)


@cache
def cases() -> dict[int, dict[str, Any]]:
    """The settings of each row of Table 1, as the paper words them."""
    return read("wu-table1").drop_duplicates("case").set_index("case").to_dict("index")


def case_settings(case: int) -> dict[str, Any]:
    """A case of Table 1, as arguments of `design`."""
    row = cases()[whole("case", case, 1, 18)]
    sx, sy = (
        uniform_within(row["gamma"])
        if row["errors"] == "linear"
        else DetectionLimit(row[f"lod_{axis}"], row[f"alpha_{axis}"])
        for axis in "xy"
    )
    x = sine() if row["scheme"] == "sine" else Lognormal()
    line = {"slope": row["true_slope"], "intercept": row["true_intercept"]}
    return {"x": x, **line, "sx": sx, "sy": sy, "noise": "uniform"}


def weighting(
    case: int = 7,
    n_trials: int = 5000,
    seed: int = 0,
    *,
    methods: Iterable[str] = (*WU_METHODS, "york-fitted"),
    executor: Executor | None = None,
    **changes: Any,
) -> Study[Design]:
    """One of the 18 cases of Wu & Yu's (2018) Table 1.

    Parameters
    ----------
    case : int
        From 1 to 18.
    methods : iterable of str
        As in `design`. By default the paper's six, and York's with fitted weights.
    n_trials : int
        How many times the experiment is repeated.
    seed : int
        The same seed gives the same trials, whoever runs them.
    executor : concurrent.futures.Executor, optional
        Runs the trials, for example on a Dask cluster. By default, threads on all cores do.
    **changes
        Arguments of `design`, which replace the case's own.

    Returns
    -------
    Study
        As from `design`.
    """
    settings = case_settings(case) | changes
    return design(**settings, methods=methods, n_trials=n_trials, seed=seed, executor=executor)


def wrong_errors(
    test: Literal["A", "B"] = "A",
    gammas: Iterable[float] = (0.01, 0.1, 0.2, 0.3, 0.4, 0.5),
    **options: Any,
) -> pd.DataFrame:
    """Wu & Yu's Section 4.4: the fits assume errors of ±10%, and the real ones differ.

    The true line is y = 4x + 3, as in case 14.

    Parameters
    ----------
    test : {"A", "B"}
        Whether the error of y (A) or of x (B) is varied. The other's is ±30%.
    gammas : iterable of float
        The half-widths of the varied error, as fractions.
    **options
        Passed to `weighting`, such as `n_trials` and `seed`.

    Returns
    -------
    pandas.DataFrame
        A row per `gamma` and method, with the summary of `design`.
    """
    one_of("test", test, ("A", "B"))
    told = uniform_within(0.1)

    def at(gamma: float, **options: Any) -> Study[Design]:
        actual: Any = {"sy" if test == "A" else "sx": uniform_within(gamma)}
        return weighting(14, assumed_sx=told, assumed_sy=told, **actual, **options)

    return sweep(at, {"gamma": gammas}, **{"methods": WU_METHODS} | options)


def wrong_lambda(**options: Any) -> pd.DataFrame:
    """Wu & Yu's Section 4.3: Deming on case 13, with λ from the right and a wrong form of error.

    Parameters
    ----------
    **options
        Passed to `weighting`, such as `n_trials` and `seed`.

    Returns
    -------
    pandas.DataFrame
        A row for each `assumed` form, "linear" (right) and "nonlinear".
    """

    def at(assumed: str, **options: Any) -> Study[Design]:
        told = None if assumed == "linear" else DetectionLimit(1, 1)
        return weighting(13, methods=["deming"], assumed_sx=told, assumed_sy=told, **options)

    return sweep(at, {"assumed": ["linear", "nonlinear"]}, **options)
