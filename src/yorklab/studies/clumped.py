"""Monte Carlo checks of Δ47 errors: of a plan, and of their normality (Daëron 2021, Appendix C)."""

from concurrent.futures import Executor
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr

from yorklab._base import Array, number, one_of, quantile
from yorklab._display import Report
from yorklab.clumped import Standardization, forecast
from yorklab.clumped.independent import Session, separate
from yorklab.clumped.model import Design, dot, propagate
from yorklab.clumped.planning import Plan
from yorklab.studies import runner
from yorklab.studies.study import Statistics, Study, mean, per_trial, sd
from yorklab.tables.checked import Table

Source = Literal["autogenic", "standardization", "both"]

SOURCES: dict[Source, str] = {
    "autogenic": "SE_autogenic",
    "standardization": "SE_standardization",
    "both": "SE",
}


def _succeeded(a: Array) -> Array:
    """1 for each trial, or NaN where `standardize` would refuse the sign of a."""
    return np.where((a > 0).all(axis=0), 1.0, np.nan)


def _failures(failed: int, n_trials: int) -> tuple[str, ...]:
    note = f"{failed} of {n_trials} trials gave a scrambling factor below zero and are left out."
    return (note,) if failed else ()


class PlanScenario:
    """A plan run as one analytical session. Outcomes are (trial, Δ47 or its SE, unknown).

    The instrument is ideal, a = 1 and b = c = 0: standardized values do not depend on it.
    """

    rows_are: ClassVar[str] = "Sample"

    def __init__(self, plan: Table | Plan, repeatability: float = 0.01) -> None:
        self.forecast = forecast(plan, repeatability)
        checked = self.forecast.plan
        self.unknowns = checked.unknowns()
        order = np.argsort(checked.anchor, kind="stable")
        order = order[checked.N[order] > 0]
        sample = np.repeat(np.arange(len(order)), checked.N[order])
        design = Design(
            raw=checked.D47[order][sample],
            delta=checked.d47[order][sample],
            t=np.zeros(len(sample)),
            session=np.zeros_like(sample),
            sample=sample,
            nominal=np.where(checked.anchor, checked.D47, np.nan)[order],
            sessions=pd.Index(["plan"]),
            samples=checked.names[order],
        )
        self.session = Session(design)

    @property
    def n_points(self) -> int:
        return len(self.session.design.raw)

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        session = self.session
        noise = rng.standard_normal((n_trials, self.n_points)).T
        raw = np.add(session.design.raw[:, None], self.forecast.repeatability * noise, order="C")
        _, a, D = session.standardize(raw)
        scatter = (a * session.deviations(D)).T
        raw_variance = dot(scatter, scatter) / (session.dof or np.nan)  # Eq. 6
        own, gradient = session.sensitivity(a, D)
        se = np.sqrt(raw_variance * (own + propagate(gradient, session.V0)))  # Eq. 11
        return (np.stack([session.average_unknowns @ D, se]) * _succeeded(a)).transpose(2, 0, 1)

    def table(self, outcomes: Array) -> pd.DataFrame:
        unknowns = tuple(self.unknowns)
        return per_trial(outcomes.mT, unknowns, ["D47", "SE"]).rename_axis(["trial", "Sample"])

    def statistics(self, outcomes: Array) -> Statistics:
        good, dof, rows = outcomes[~np.isnan(outcomes[:, 0, 0])], self.session.dof, {}
        for row, (D, se) in zip(self.forecast.samples.itertuples(), good.T, strict=True):
            rows[row.Index] = {
                "bias": mean(D - row.D47),
                "bias_se": sd(D) / np.sqrt(max(len(D), 1)),
                "sd": sd(D),
                "predicted_se": row.SE,
                "mean_se": mean(se),
                "coverage": mean(abs(D - row.D47) <= quantile(0.95, dof) * se) if dof else np.nan,
                "failed": len(outcomes) - len(good),
            }
        return rows


class PlanStudy(Report, Study[PlanScenario]):
    """Simulated analytical sessions beside what `predict` says of them.

    ``summary()`` gives, by unknown and in ‰: bias, bias_se, sd, predicted_se, mean_se, coverage
    (how often a trial's own 95% limits held the truth) and failed. mean_se and coverage are NaN
    for a plan with no replicates from which to estimate a repeatability.

    Attributes
    ----------
    values : DataFrame
        Each unknown's Δ47, one row for each trial that succeeded.
    failed : int
        The trials that `standardize` would have refused.
    """

    @property
    def values(self) -> pd.DataFrame:
        D = self.outcomes[:, 0]
        return pd.DataFrame(D[~np.isnan(D[:, 0])], columns=self.scenario.unknowns)

    @property
    def failed(self) -> int:
        return self.n_trials - len(self.values)

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [
            (name, f"SD {row['sd']:.4f} ‰, predicted {row['predicted_se']:.4f} ‰")
            for name, row in self.statistics().items()
        ]
        title = f"Δ47 in {self.n_trials:,} simulated analytical sessions"
        return title, rows, _failures(self.failed, self.n_trials)


def clumped_plan(
    plan: Table,
    repeatability: float = 0.01,
    *,
    n_trials: int = 5000,
    seed: int = 0,
    executor: Executor | None = None,
) -> PlanStudy:
    """Simulate a plan as an analytical session, and standardize it, many times.

    Parameters
    ----------
    plan, repeatability
        As for `yorklab.clumped.predict`.
    n_trials, seed, executor
        How many trials, the seed of their noise, and where they run; by default on threads.

    Returns
    -------
    PlanStudy
    """
    scenario = PlanScenario(plan, repeatability)
    return PlanStudy(scenario, runner.run(scenario, n_trials, seed, executor), seed)


class NormalityScenario:
    """Noise added to measured raw values. Outcomes are (trial, source of error, average).

    The averages are the rows of `result.averages`. Noise goes on the unknowns' analyses only, on
    the anchors' only, and on both.
    """

    rows_are: ClassVar[str] = "source"

    def __init__(self, result: Standardization, repeatability: float | None = None) -> None:
        if result.method != "independent" or result.averages.empty:
            raise ValueError(
                'the normality test needs unknowns standardized with method="independent"'
            )
        design, measured = result.design, result.sessions["repeatability"].to_numpy()
        scale = np.ones(len(measured))
        if repeatability is not None:
            scale = number("repeatability", repeatability, 0, strict=True) / measured
        pairs = zip(separate(design), result.solution.sigma_raw * scale, strict=True)
        self.sessions = [(session, s) for session, s in pairs if session.design.n_unknowns]
        self.mass = design.mass
        self.gaussian = result.averages.copy()
        home = design.cells.session[design.cells.sample < design.n_unknowns]
        self.gaussian[list(SOURCES.values())] *= scale[home, None]

    @property
    def n_points(self) -> int:
        """Analytical sessions are simulated one at a time, so the largest sets the memory used."""
        return max(len(self.gaussian), *(len(session.design.raw) for session, _ in self.sessions))

    def simulate(self, rng: np.random.Generator, n_trials: int) -> Array:
        means = []
        for session, sigma in self.sessions:
            raw, anchor = session.design.raw, session.design.anchor
            reach = np.column_stack([~anchor, anchor, np.ones(len(raw))])
            noise = rng.normal(0, sigma, (len(raw), n_trials, 1)) * reach[:, None, :]
            _, a, D = session.standardize(raw[:, None] + noise.reshape(len(raw), -1))
            means.append(session.average_unknowns @ D * _succeeded(a))
        return np.concatenate(means).T.reshape(n_trials, len(SOURCES), -1)

    def table(self, outcomes: Array, source: Source = "both") -> pd.DataFrame:
        one_of("source", source, SOURCES)
        return pd.DataFrame(outcomes[:, list(SOURCES).index(source)], columns=self.gaussian.index)

    def test(self, outcomes: Array, source: Source) -> pd.DataFrame:
        from scipy.stats import kstwo

        trials, D = self.table(outcomes, source), f"D{self.mass}"
        centre, se = self.gaussian[D].to_numpy(), self.gaussian[SOURCES[source]].to_numpy()
        n = trials.count().to_numpy()
        cdf = ndtr((np.sort(trials.to_numpy(), axis=0) - centre) / se)  # failures sort last
        above = np.arange(1, len(trials) + 1)[:, None] / np.maximum(n, 1) - cdf
        distance = np.fmax.reduce(np.maximum(above, 1 / np.maximum(n, 1) - above))
        columns = {
            D: centre,
            "SE": se,
            "mean": trials.mean().to_numpy(),
            "sd": trials.std().to_numpy(),
            "KS": distance,
            "p": kstwo.sf(distance, n),
            "failed": len(trials) - n,
        }
        return pd.DataFrame(columns, self.gaussian.index)

    def statistics(self, outcomes: Array) -> Statistics:
        return {source: {"p": _uniform(self.test(outcomes, source))} for source in SOURCES}


def _uniform(tests: pd.DataFrame) -> float:
    from scipy.stats import kstest

    return float(kstest(tests["p"].dropna(), "uniform").pvalue)


class NormalityStudy(Report, Study[NormalityScenario]):
    """How far each average's simulated errors are from the Gaussian of Eqs. 11 to 13.

    Each method takes the source of error: "autogenic", "standardization" or "both".
    """

    def trials(self, source: Source = "both") -> pd.DataFrame:
        """One column per average; NaN where a trial failed."""
        return self.scenario.table(self.outcomes, source)

    def summary(self, source: Source = "both") -> pd.DataFrame:
        """By average: the Gaussian, the trials' mean and SD, and the Kolmogorov-Smirnov test."""
        return self.scenario.test(self.outcomes, source)

    def p_value(self, source: Source = "both") -> float:
        """The test that the averages' p-values are uniform, as they are if errors are Gaussian.

        Averages from one analytical session share their standardization errors, so for those the
        test is approximate.
        """
        return _uniform(self.summary(source))

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows: list[tuple[str, str]] = [(s, f"p = {self.p_value(s):.2g}") for s in SOURCES]
        failed = int(np.isnan(self.outcomes).any(axis=(1, 2)).sum())
        title = f"Normality of {self.outcomes.shape[2]} averages in {self.n_trials:,} trials"
        return title, rows, _failures(failed, self.n_trials)


def clumped_normality(
    result: Standardization,
    repeatability: float | None = None,
    *,
    n_trials: int = 10_000,
    seed: int = 0,
    executor: Executor | None = None,
) -> NormalityStudy:
    """Test whether the errors of each average are Gaussian (Daëron 2021, Appendix C).

    Parameters
    ----------
    result : Standardization
        By the independent method.
    repeatability : float, optional
        The SD of the noise added, ‰; by default the measured repeatabilities.
    n_trials, seed, executor
        How many trials, the seed of their noise, and where they run; by default on threads.

    Returns
    -------
    NormalityStudy
    """
    scenario = NormalityScenario(result, repeatability)
    return NormalityStudy(scenario, runner.run(scenario, n_trials, seed, executor), seed)
