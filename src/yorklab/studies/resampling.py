"""Two checks of a fit's standard errors: York's Monte Carlo model, and the bootstrap."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from yorklab._base import Array
from yorklab.lines import batch
from yorklab.lines.methods import METHODS, Recipe, evaluate
from yorklab.lines.result import LineFit
from yorklab.studies import study
from yorklab.studies.designs import add_noise
from yorklab.studies.study import Study

PARAMETERS = ["intercept", "slope"]


@dataclass(frozen=True, eq=False)
class _Refit:
    rows_are: ClassVar[str] = "parameter"
    fit: LineFit

    def __post_init__(self) -> None:
        if not isinstance(self.fit, LineFit):
            raise ValueError("fit must be a result of yl.fit, or the .line of another result")
        if not np.isfinite(self.fit.slope_se):
            raise ValueError("fit has no standard errors to check: it needs more points")

    @property
    def n_points(self) -> int:
        return self.fit.n

    @property
    def recipe(self) -> Recipe:
        return replace(self.fit._recipe, margin=0.0)

    def table(self, outcomes: Array) -> pd.DataFrame:
        return pd.DataFrame(outcomes, columns=PARAMETERS).rename_axis("trial")

    def _spread(self, good: Array) -> Array:
        raise NotImplementedError

    def statistics(self, outcomes: Array) -> study.Statistics:
        fit, good = self.fit, outcomes[np.isfinite(outcomes[:, 1])]
        failed = len(outcomes) - len(good)
        if len(good) < 2:
            good = np.full((2, 2), np.nan)
        value, analytic = np.array([fit.intercept, fit.slope]), [fit.intercept_se, fit.slope_se]
        table = pd.DataFrame({"value": value, "analytic_se": analytic}, PARAMETERS)
        table["simulated_se"] = self._spread(good)
        table["difference_percent"] = 100 * (table["analytic_se"] / table["simulated_se"] - 1)
        table["bias"] = good.mean(axis=0) - value
        table["low"], table["high"] = np.percentile(good, [2.5, 97.5], axis=0)
        return table.assign(failed=failed).to_dict("index")


def _parameters(lines: Array) -> Array:
    return np.column_stack([batch.intercept(lines), lines[:, batch.SLOPE]])


class Remeasure(_Refit):
    """York et al. (2004), Appendix E: measure the adjusted points again, and refit."""

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        fit, recipe = self.fit, self.recipe
        x, y = (np.tile(values, (n_trials, 1)) for values in (fit.x_adjusted, fit.y_adjusted))
        weighted = bool(METHODS[fit.method].uses)
        size = fit.mswd**0.5 if fit._scaled and weighted else 1.0
        if fit._cov is not None:
            from yorklab.lines import correlated

            noise = rng.standard_normal((n_trials, 2 * fit.n)) @ correlated.square_root(fit._cov)
            pairs = zip(x + size * noise[:, : fit.n], y + size * noise[:, fit.n :], strict=True)
            lines = [correlated.solve(*pair, fit._cov, recipe.through) for pair in pairs]
            return _parameters(np.array(lines))
        sx, sy, r = fit._assumed
        measured = add_noise(rng, x, y, size * sx, size * sy, r, "normal")
        told: Any = fit._given
        if not recipe.fitted and (weighted or fit.method == "deming"):
            # Step 2 keeps each point's errors, so an error model is not evaluated anew.
            sigmas = evaluate(told[0], fit.x[None]), evaluate(told[1], fit.y[None])
            told = (*sigmas, told[2]) if weighted else fit._assumed
        return _parameters(recipe.solve(*measured, *told)[0])

    def _spread(self, good: Array) -> Array:
        """Step 5: about the fitted line, not about the mean of the trials."""
        return np.sqrt(np.mean((good - [self.fit.intercept, self.fit.slope]) ** 2, axis=0))


class Resample(_Refit):
    """Draw the points with replacement, each with its own errors, and refit."""

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        fit = self.fit
        picks = rng.integers(fit.n, size=(n_trials, fit.n))
        sx, sy, r = (s[0][picks] if isinstance(s, np.ndarray) else s for s in fit._given)
        return _parameters(self.recipe.solve(fit.x[picks], fit.y[picks], sx, sy, r)[0])

    def _spread(self, good: Array) -> Array:
        return good.std(axis=0, ddof=1)


def monte_carlo(
    fit: LineFit, n_trials: int = 100_000, seed: int = 0, *, executor: Executor | None = None
) -> Study[Remeasure]:
    """Check a fit's standard errors by York's simulation: measure its adjusted points again.

    The errors that the fit's method assumes are taken as right.

    Parameters
    ----------
    fit : LineFit
        A result of `yorklab.fit`, or the `line` of another result.
    n_trials : int
        How many times the experiment is repeated.
    seed : int
        The same seed gives the same trials, whoever runs them.
    executor : concurrent.futures.Executor, optional
        Runs the trials, for example on a Dask cluster. By default, threads on all cores do.

    Returns
    -------
    Study
        Its summary has the rows `intercept` and `slope`: the fit's `value` and `analytic_se`, the
        `simulated_se` and their `difference_percent`, the trials' `bias`, the `low` and `high`
        ends of their central 95%, and `failed`.

    Examples
    --------
    >>> import yorklab as yl
    >>> fit = yl.fit("x", "y", "sx", "sy", data=yl.examples.pearson_york())
    >>> print(yl.studies.monte_carlo(fit).summary().loc["slope", "simulated_se"].round(3))
    0.058
    """
    return study.conduct(Remeasure(fit), n_trials, seed, executor)


def bootstrap(
    fit: LineFit, n_trials: int = 5000, seed: int = 0, *, executor: Executor | None = None
) -> Study[Resample]:
    """Standard errors and 95% limits that rest on the scatter of the points, not on their σ.

    Parameters
    ----------
    fit : LineFit
        A result of `yorklab.fit` without `cov`. Its points are drawn with replacement and refitted.
    n_trials : int
        How many times the experiment is repeated.
    seed : int
        The same seed gives the same trials, whoever runs them.
    executor : concurrent.futures.Executor, optional
        Runs the trials, for example on a Dask cluster. By default, threads on all cores do.

    Returns
    -------
    Study
        With the same summary as `monte_carlo`.
    """
    scenario = Resample(fit)
    if fit._cov is not None:
        raise ValueError(
            "the bootstrap needs independent points; use monte_carlo for a fit with cov"
        )
    return study.conduct(scenario, n_trials, seed, executor)
