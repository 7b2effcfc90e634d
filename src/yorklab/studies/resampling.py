"""Two checks of a fit's standard errors: York's Monte Carlo model, and the bootstrap."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from yorklab._base import Array
from yorklab.lines.estimators import evaluate
from yorklab.lines.line import Line
from yorklab.lines.notes import weak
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

    def _lines(self, rng: np.random.Generator, n_trials: int) -> Line:
        raise NotImplementedError

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        lines = self._lines(rng, n_trials)
        return np.column_stack([lines.intercept, lines.slope])

    def table(self, outcomes: Array) -> pd.DataFrame:
        return pd.DataFrame(outcomes, columns=PARAMETERS).rename_axis("trial")

    def _spread(self, good: Array) -> Array:
        return good.std(axis=0, ddof=1)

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


class Remeasure(_Refit):
    """York et al. (2004), Appendix E: measure the adjusted points again, and refit."""

    @property
    def notes(self) -> tuple[str, ...]:
        found = []
        if weak(self.fit.solution)[0]:
            found.append(
                "The line is weak, and this check shares the fault of its standard errors: the "
                "adjusted points are spread wider than the true ones, so the simulated errors are "
                "too small as well. Use the limits of fit.interval()."
            )
        if self.fit.solution.inflation is not None:
            found.append(
                "This check draws independent errors, so it cannot test a fit that allows for "
                "errors that follow one another. Expect the simulated errors to be smaller."
            )
        return tuple(found)

    def _lines(self, rng: np.random.Generator, n_trials: int) -> Line:
        fit, first = self.fit, self.fit.solution
        recipe, told = first.recipe, first.given
        x, y = (np.tile(values, (n_trials, 1)) for values in (fit.x_adjusted, fit.y_adjusted))
        size = fit.mswd**0.5 if recipe.scale and recipe.uses else 1.0
        if first.cov is not None:
            from yorklab.lines.correlated import square_root

            noise = size * rng.standard_normal((n_trials, 2 * fit.n)) @ square_root(first.cov)
            return first.refit(x + noise[:, : fit.n], y + noise[:, fit.n :], *told)
        sx, sy, r = first.assumed
        # Step 2 keeps each point's errors, so an error model is not evaluated anew.
        if not recipe.uses:
            told = first.assumed
        elif not recipe.fitted:
            pairs = zip(told, (first.x, first.y), strict=False)
            kept = [s if s is None else evaluate(s, at) for s, at in pairs]
            told = kept[0], kept[1], told[2]
        x, y = add_noise(rng, x, y, size * sx, size * sy, r, "normal")
        return first.refit(x, y, *told)

    def _spread(self, good: Array) -> Array:
        """Step 5: about the fitted line, not about the mean of the trials."""
        return np.sqrt(np.mean((good - [self.fit.intercept, self.fit.slope]) ** 2, axis=0))


class Resample(_Refit):
    """Draw the points with replacement, each with its own errors, and refit."""

    def _lines(self, rng: np.random.Generator, n_trials: int) -> Line:
        return self.fit.solution.resample(rng.integers(self.fit.n, size=(n_trials, self.fit.n)))


def monte_carlo(
    fit: LineFit, n_trials: int = 100_000, seed: int = 0, *, executor: Executor | None = None
) -> Study[Remeasure]:
    """Check a fit's standard errors by York's simulation: measure its adjusted points again.

    The errors that the fit's method assumes are taken as right. On a weak line the check
    understates the errors as the fit does, and a note says so.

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
        A result of `yorklab.fit` without `cov` or serial errors. Its points are drawn with
        replacement and refitted.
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
    if fit.solution.cov is not None:
        raise ValueError(
            "the bootstrap needs independent points; use monte_carlo for a fit with cov"
        )
    if fit.solution.inflation is not None:
        raise ValueError("the bootstrap needs independent points, not a time series")
    return study.conduct(scenario, n_trials, seed, executor)
