"""`Study`: the outcomes of a scenario's trials, and their summary."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np
import pandas as pd

from yorklab._base import Array, warn
from yorklab._display import printable
from yorklab.lines import limits
from yorklab.lines.solution import Solution
from yorklab.studies import runner

Z95 = 1.959963984540054
SAMPLE_POINTS = 4_000_000


Statistics = dict[str, dict[str, float]]  # row → column → value


class Summarized(runner.Scenario, Protocol):
    rows_are: ClassVar[str]  # the name of the summary's index

    def table(self, outcomes: Array) -> pd.DataFrame:
        """One row per trial and method."""

    def statistics(self, records: Array, /) -> Statistics: ...


S = TypeVar("S", bound=Summarized)


@dataclass(frozen=True, eq=False, repr=False)
class Study(Generic[S]):
    """The trials of a simulated experiment. It prints as its `summary`.

    Attributes
    ----------
    scenario : object
        The experiment, with its settings as attributes.
    records : numpy.ndarray
        All that the trials gave, with trials along the first axis.
    seed : int
        The seed that was used.
    generator : {"sfc64", "mersenne"}
        The source of random numbers.
    """

    scenario: S
    records: Array
    seed: int
    generator: str = "sfc64"

    @property
    def outcomes(self) -> Array:
        """What `trials` tabulates. The records' further columns serve only the summary."""
        return self.records[..., : getattr(self.scenario, "n_columns", None)]

    @property
    def n_trials(self) -> int:
        """How many trials were run."""
        return len(self.outcomes)

    @property
    def trials(self) -> pd.DataFrame:
        """Every trial's results; NaN where a fit failed."""
        return self.scenario.table(self.outcomes)

    @property
    def notes(self) -> tuple[str, ...]:
        """What deserves a look."""
        return getattr(self.scenario, "notes", ())

    def summary(self) -> pd.DataFrame:
        """Statistics of the trials that gave a result; `failed` counts the others.

        Returns
        -------
        pandas.DataFrame
            The function that ran the study lists the columns. `coverage` is the share of trials in
            which ±1.96 reported errors held the truth, and `score_coverage` the share in which
            the 95% limits of `LineFit.interval` did.
        """
        return pd.DataFrame.from_dict(self.statistics(), "index").rename_axis(
            self.scenario.rows_are
        )

    def statistics(self) -> Statistics:
        """The summary as plain dicts."""
        rows = self.scenario.statistics(self.records)
        for method, row in self._sample.items():
            rows[method]["score_coverage"] = row["score_coverage"]
        return rows

    @cached_property
    def _sample(self) -> Statistics:
        """Of the first trials, run again to check their limits, if that was put off until now."""
        scenario: Any = self.scenario
        if getattr(scenario, "limits", False) is not None:
            return {}
        n_trials = min(self.n_trials, max(1000, SAMPLE_POINTS // scenario.n_points), 20_000)
        again = replace(scenario, limits=True)
        return again.statistics(runner.run(again, n_trials, self.seed, None, self.generator))

    def __repr__(self) -> str:
        table = self.summary().to_string(float_format="{:.4g}".format)
        notes = "".join(f"\nNote: {note}" for note in self.notes)
        return printable(f"{self.n_trials:,} simulated trials\n{table}{notes}")

    def _repr_html_(self) -> str:
        table = self.summary().to_html(float_format="{:.4g}".format)
        notes = "".join(f"<p>Note: {note}</p>" for note in self.notes)
        return f"<p>{self.n_trials:,} simulated trials</p>{table}{notes}"


def conduct(
    scenario: S, n_trials: int, seed: int, executor: Executor | None, generator: str = "sfc64"
) -> Study[S]:
    records = runner.run(scenario, n_trials, seed, executor, generator)
    result = Study(scenario, records, seed, generator)
    warn(result.notes)
    return result


def by_trial(methods: Iterable[Sequence[Array]]) -> Array:
    """Each method's columns, as outcomes by (trial, method, column)."""
    return np.array(list(methods)).transpose(2, 0, 1)


def per_trial(outcomes: Array, methods: tuple[str, ...], columns: Iterable[str]) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([range(len(outcomes)), methods], names=["trial", "method"])
    return pd.DataFrame(outcomes.reshape(len(index), -1), index, list(columns))


def per_method(
    outcomes: Array, methods: tuple[str, ...], describe: Callable[..., dict[str, float]]
) -> Statistics:
    """Apply `describe` to the columns of each method's successful trials."""
    rows = {}
    for k, method in enumerate(methods):
        good = outcomes[np.isfinite(outcomes[:, k, 0]), k]
        rows[method] = describe(*good.T) | {"failed": len(outcomes) - len(good)}
    return rows


def mean(values: Array) -> float:
    return float(values.mean()) if len(values) else np.nan


def sd(values: Array) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else np.nan


def coverage(miss: Array, se: Array) -> float:
    """The share of trials in which ±1.96 standard errors reach the truth."""
    return mean(np.where(np.isnan(se), np.nan, abs(miss) <= Z95 * se))


def covered(fits: Solution, truth: float, at: float | None, wanted: bool | None) -> Array:
    """1 where a fit's own 95% limits hold the true slope, or height `at` an x. NaN if not known."""
    if not wanted:
        return np.full(len(fits.x), np.nan)
    return np.where(np.isfinite(fits.line.slope_variance), limits.covers(fits, truth, at), np.nan)
