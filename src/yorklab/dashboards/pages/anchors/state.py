"""The anchor planner's settings."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from yorklab._base import whole
from yorklab.clumped import example_plan
from yorklab.clumped.calibrations import CALIBRATIONS, Published
from yorklab.clumped.planning import Plan
from yorklab.dashboards.frame import Settings
from yorklab.dashboards.frame import controls as c

COLUMNS = ["Sample", "d47", "D47", "N", "anchor"]
MAX_SAMPLES, MAX_BUDGET = 25, 300
RANGES = {"d47": (-80, 80), "D47": (-0.2, 1.2)}
UNITS = {"none": "ppm of Δ47"} | {name: f"°C, by {name}" for name in CALIBRATIONS}
LIMITS = {"se": "standard error", "95": "95% limits"}
GOALS = {"mean": "All unknowns' errors", "difference": "The difference's error"}


class Sample(NamedTuple):
    name: str
    d47: float
    D47: float
    N: int
    anchor: bool


def _sample(row: object) -> Sample:
    if not isinstance(row, list | tuple) or len(row) != 5 or not isinstance(row[4], bool):
        raise ValueError("each sample is a name, δ47, Δ47, N and whether it is an anchor")
    name, d47, D47, N, anchor = row
    if not isinstance(name, str) or not 0 < len(name.strip()) <= 30:
        raise ValueError("a sample's name must have 1 to 30 characters")
    for (key, (low, high)), value in zip(RANGES.items(), (d47, D47), strict=True):
        c.bounded(f"{key} of {name}", low, high, False)(value)
    return Sample(name.strip(), float(d47), float(D47), whole("N", N, 0, MAX_BUDGET), anchor)


def _samples(rows: object) -> tuple[Sample, ...]:
    if not isinstance(rows, list | tuple) or not 1 <= len(rows) <= MAX_SAMPLES:
        raise ValueError(f"a plan has 1 to {MAX_SAMPLES} samples")
    samples = tuple(map(_sample, rows))
    if len({sample.name for sample in samples}) < len(samples):
        raise ValueError("two samples cannot have the same name")
    return samples


@lru_cache(maxsize=1)
def _read(uncounted: tuple[Sample, ...]) -> Plan:
    return Plan.read(pd.DataFrame(uncounted, columns=COLUMNS).drop(columns="N"), counted=False)


def _in_degrees(state: "State") -> bool:
    return state.calibration != "none"


@dataclass(frozen=True)
class State(Settings):
    samples: tuple[Sample, ...] = c.setting(
        _samples(example_plan().to_numpy().tolist()), "Samples", _samples
    )
    repeatability: float = c.slider(10.0, "Repeatability (ppm)", 2, 40)
    first: str = c.name("Histogram of")
    second: str = c.name("Its difference from")
    goal: str = c.choice("mean", "Minimize", GOALS)
    budget: int = c.slider(40, "Budget (analyses)", 5, MAX_BUDGET)
    minimum: int = c.slider(0, "Least per sample", 0, 10)
    calibration: Published | Literal["none"] = c.choice("none", "Errors in", UNITS)
    target: float = c.slider(2.0, "Wanted (± °C)", 0.5, 10, when=_in_degrees)
    limits: str = c.choice("se", "as", LIMITS, when=_in_degrees)
    aim: str = c.name("for", when=_in_degrees)
    selected: str = c.name("Sample")
    n_trials: int = c.count(5000, "Trials", [500, 1000, 2000, 5000, 10000, 20000, 50000])
    seed: int = c.seed()

    @property
    def planned(self) -> list[Sample]:
        """Without the unknowns that get no analysis."""
        return [s for s in self.samples if s.N or s.anchor]

    @property
    def plan(self) -> pd.DataFrame:
        return pd.DataFrame(self.planned, columns=COLUMNS)

    @property
    def checked(self) -> Plan:
        """The same as arrays. While only the replicates change, its table is not read again."""
        rows = self.planned
        counts = np.array([s.N for s in rows], np.intp)
        return replace(_read(tuple(s._replace(N=0) for s in rows)), N=counts)

    @property
    def unknowns(self) -> list[str]:
        return [s.name for s in self.samples if s.N and not s.anchor]

    @property
    def pair(self) -> list[str]:
        return c.pair(self.unknowns, self.first, self.second)

    @property
    def difference(self) -> list[str] | None:
        """The pair, if their difference is the goal."""
        return self.pair if self.goal == "difference" and len(self.pair) == 2 else None
