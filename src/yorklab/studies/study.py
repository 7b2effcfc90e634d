"""`Study`: the outcomes of a scenario's trials, and their summary."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from concurrent.futures import Executor
from copy import copy
from dataclasses import dataclass
from typing import ClassVar, Generic, Protocol, Self, TypeVar

import numpy as np
import pandas as pd

from yorklab._base import Array, quantile, warn
from yorklab._display import Note, printable
from yorklab.lines import limits
from yorklab.lines.methods import LABELS
from yorklab.lines.solution import Solution
from yorklab.studies import runner

# Unless told otherwise, a study checks the limits of its first trials: as many as hold so many
# points, within these bounds. That gives `score_coverage` to ±0.7 and ±0.3 percentage points.
CHECKED_POINTS, CHECKED_TRIALS = 4_000_000, (1000, 5000)
MISSED, HELD, UNLIMITED = range(3)  # what a trial's limits did
OFTEN = 0.05  # a share of fits without limits that deserves a note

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
        own = getattr(self.scenario, "notes", ())
        if isinstance(self.scenario, ByMethod):
            return (*own, *self.scenario.unlimited_notes(self.records))
        return own

    def summary(self) -> pd.DataFrame:
        """Statistics of the trials that gave a result; `failed` counts the others.

        Returns
        -------
        pandas.DataFrame
            The function that ran the study lists the columns. `coverage` is the share of trials in
            which ±1.96 reported errors held the truth, and `score_coverage` the share in which
            the 95% limits of `LineFit.interval` did. `no_limits` is the share in which those were
            −inf and inf, which counts as holding. Unless the study ran with ``limits=True``, those
            two come from its first 1,000 to about 5,000 trials.
        """
        return pd.DataFrame.from_dict(self.statistics(), "index").rename_axis(
            self.scenario.rows_are
        )

    def statistics(self) -> Statistics:
        """The summary as plain dicts."""
        return self.scenario.statistics(self.records)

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
    warn(getattr(scenario, "notes", ()))
    return Study(scenario, records, seed, generator)


class ByMethod(ABC):
    """A scenario in which several methods fit the same simulated points."""

    rows_are: ClassVar[str] = "method"
    columns: ClassVar[tuple[str, ...]]  # of a method's outcomes
    methods: tuple[str, ...]
    limits: bool | None  # whether to check the limits of every trial; None for the first trials
    n_points: int

    @property
    @abstractmethod
    def target(self) -> tuple[float, float | None]:
        """The true value that limits should hold, and its x if it is a height and no slope."""

    @abstractmethod
    def describe(self, *trials: Array) -> dict[str, float]:
        """A method's row of the summary, from the records of its successful trials."""

    def from_trial(self, first: int) -> Self:
        """The scenario for the block of trials that starts with this one."""
        if self.limits is not None:
            return self
        settled = copy(self)
        checked = np.clip(CHECKED_POINTS // self.n_points, *CHECKED_TRIALS)
        vars(settled)["limits"] = bool(first < checked)  # it may be frozen
        return settled

    def record(self, methods: Iterable[tuple[Solution, list[Array]]]) -> Array:
        """By (trial, method): its `columns`, then what its limits did; NaN if not known."""
        records = []
        for fits, columns in methods:
            did = np.full(len(fits.x), np.nan)
            if self.limits:
                held, unlimited = limits.check(fits, *self.target)
                did = np.where(unlimited, UNLIMITED, np.where(held, HELD, MISSED))
                did = np.where(np.isfinite(fits.line.slope_variance), did, np.nan)
            records.append([*columns, did])
        return np.transpose(records, (2, 0, 1))

    def coverages(self, value: Array, se: Array, covered: Array) -> dict[str, float]:
        within = np.where(np.isnan(se), np.nan, abs(value - self.target[0]) <= quantile(0.95) * se)
        checked = covered[~np.isnan(covered)]
        return {
            "coverage": mean(within),
            "score_coverage": mean(checked != MISSED),
            "no_limits": mean(checked == UNLIMITED),
        }

    def unlimited_notes(self, records: Array) -> list[Note]:
        did = records[..., -1]
        often = []
        for k, method in enumerate(self.methods):
            unlimited = np.count_nonzero(did[:, k] == UNLIMITED)
            if unlimited > OFTEN * (checked := np.count_nonzero(did[:, k] >= MISSED)):
                often.append(f"{unlimited / checked:.0%} by {LABELS[method]}")
        if not often:
            return []
        note = (
            f"Some fits have no 95% limits ({', '.join(often)}), because the points fix the line "
            "too loosely. score_coverage counts those as holding the truth. Such fits can also be "
            "very far off, which makes the mean of the trials unsteady: look at their median."
        )
        return [Note(note, "no limits")]

    def table(self, outcomes: Array) -> pd.DataFrame:
        return per_trial(outcomes, self.methods, self.columns)

    def statistics(self, records: Array) -> Statistics:
        rows = {}
        for k, method in enumerate(self.methods):
            columns = np.ascontiguousarray(records[:, k].T)
            fitted = np.isfinite(columns[0])
            good = columns if fitted.all() else columns[:, fitted]
            rows[method] = self.describe(*good) | {"failed": len(records) - good.shape[1]}
        return rows


def per_trial(outcomes: Array, methods: tuple[str, ...], columns: Iterable[str]) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([range(len(outcomes)), methods], names=["trial", "method"])
    return pd.DataFrame(outcomes.reshape(len(index), -1), index, list(columns))


def mean(values: Array) -> float:
    """As NumPy's own, to the last bit, in a third of its time for a few hundred values."""
    return float(values.sum()) / len(values) if len(values) else np.nan


def sd(values: Array) -> float:
    if len(values) < 2:
        return np.nan
    return math.sqrt(np.square(values - mean(values)).sum() / (len(values) - 1))
