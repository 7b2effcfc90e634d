"""`Study`: the outcomes of a scenario's trials, and their summary."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from concurrent.futures import Executor
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Generic, Protocol, TypeVar

import numpy as np
import pandas as pd

from yorklab._base import Array, quantile, warn
from yorklab._display import printable
from yorklab.lines import limits
from yorklab.lines.solution import Solution
from yorklab.studies import runner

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
        """What `trials` tabulates. Whether limits held serves only the summary."""
        return self.records[..., :-1] if isinstance(self.scenario, ByMethod) else self.records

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
        if not isinstance(self.scenario, ByMethod) or self.scenario.limits is not None:
            return {}
        n_trials = min(self.n_trials, max(1000, SAMPLE_POINTS // self.scenario.n_points), 20_000)
        again = copy(self.scenario)
        vars(again)["limits"] = True  # it may be frozen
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


class ByMethod(ABC):
    """A scenario in which several methods fit the same simulated points."""

    rows_are: ClassVar[str] = "method"
    columns: ClassVar[tuple[str, ...]]  # of a method's outcomes
    methods: tuple[str, ...]
    limits: bool | None

    @property
    @abstractmethod
    def target(self) -> tuple[float, float | None]:
        """The true value that limits should hold, and its x if it is a height and no slope."""

    @abstractmethod
    def describe(self, *trials: Array) -> dict[str, float]:
        """A method's row of the summary, from the records of its successful trials."""

    def record(self, methods: Iterable[tuple[Solution, list[Array]]]) -> Array:
        """By (trial, method): its `columns`, then whether its limits hold; NaN if not known."""
        records = []
        for fits, columns in methods:
            held = limits.covers(fits, *self.target) if self.limits else np.nan
            records.append([*columns, np.where(np.isfinite(fits.line.slope_se), held, np.nan)])
        return np.transpose(records, (2, 0, 1))

    def coverages(self, value: Array, se: Array, covered: Array) -> dict[str, float]:
        within = np.where(np.isnan(se), np.nan, abs(value - self.target[0]) <= quantile(0.95) * se)
        return {"coverage": mean(within), "score_coverage": mean(covered)}

    def table(self, outcomes: Array) -> pd.DataFrame:
        return per_trial(outcomes, self.methods, self.columns)

    def statistics(self, records: Array) -> Statistics:
        rows = {}
        for k, method in enumerate(self.methods):
            good = records[np.isfinite(records[:, k, 0]), k]
            rows[method] = self.describe(*good.T) | {"failed": len(records) - len(good)}
        return rows


def per_trial(outcomes: Array, methods: tuple[str, ...], columns: Iterable[str]) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([range(len(outcomes)), methods], names=["trial", "method"])
    return pd.DataFrame(outcomes.reshape(len(index), -1), index, list(columns))


def mean(values: Array) -> float:
    return float(values.mean()) if len(values) else np.nan


def sd(values: Array) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else np.nan
