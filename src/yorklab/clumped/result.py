"""The outcome of a standardization, and what can be asked of it."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yorklab._base import Array, Name, listing, number, quantile, several, text, whole
from yorklab._display import Report, plus_minus
from yorklab.clumped import diagnostics
from yorklab.clumped.checks import Finding
from yorklab.clumped.columns import describe
from yorklab.clumped.model import Design, Solution, propagate, terms

if TYPE_CHECKING:
    from yorklab.clumped.combining import Groups, Members, Weights

SHOWN = 20  # unknowns in a printed report


def position(index: pd.Index, name: Name, kind: str) -> int:
    """Where a sample or analytical session is in `index`, named by text or by number."""
    parts = tuple(map(text, name)) if isinstance(name, tuple | list) else (text(name),)
    key = parts if len(parts) > 1 else text(name)
    if len(parts) == index.nlevels and key in index:
        return int(index.get_loc(key))
    if text(name) in (joined := [text(label) for label in index]):
        return joined.index(text(name))
    raise ValueError(f"there is no {kind} {name!r}; there are {listing(index, 12)}")


def sample_rows(samples: pd.DataFrame, mass: int) -> list[tuple[str, str]]:
    """The first few samples, for a printed report."""
    rows = []
    for name, row in samples.head(SHOWN).iterrows():
        value = plus_minus(row[f"D{mass}"], row["SE"])
        rows.append((str(name), f"{value} ‰ (95%: ± {row['CL95']:.4f}; N = {row['N']:.0f})"))
    if len(samples) > SHOWN:
        rows.append(("…", f"{len(samples) - SHOWN} more in .samples"))
    return rows


@dataclass(frozen=True, repr=False)
class Estimate(Report):
    """A combination of samples, in ‰ or °C.

    Attributes
    ----------
    value, se : float
        Its value and standard error.
    cl95 : float
        The half-width of its 95% limits.
    dof : float
        The degrees of freedom behind them.
    widening : float
        By how much they exceed Student's, because the weights were estimated.
    """

    label: str
    value: float
    se: float
    dof: float
    widening: float = 1.0
    unit: str = "‰"

    @property
    def cl95(self) -> float:
        return float(quantile(0.95, self.dof) * self.widening * self.se)

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        freedom = f" ({self.dof:.0f} degrees of freedom)" if self.dof < 1e5 else ""
        limit = plus_minus(0, self.cl95).partition("± ")[2]
        rows = [
            ("value ± 1σ", f"{plus_minus(self.value, self.se)} {self.unit}"),
            ("95% limits", f"± {limit} {self.unit}{freedom}"),
        ]
        return self.label, rows, ()


@dataclass(frozen=True, eq=False, repr=False)
class Standardization(Report):
    """Standardized values in ‰ with 1σ errors. Anchors have their nominal value and no error.

    Attributes
    ----------
    samples : DataFrame
        N, D47, SE, its parts SE_autogenic and SE_standardization, the half-width CL95 of the 95%
        limits and its dof, SD, p_Levene (against ETH-3, or else the anchor analysed most), the
        mean composition, and anchor.
    sessions : DataFrame
        a, b, c, any drifts a2, b2, c2, their errors, the repeatability used with its dof, and the
        RMS residual. A drift that was not fitted is 0. r_d13C, r_d18O (both of the anchors) and
        r_D47 are the analytical session's own repeatabilities.
    analyses : DataFrame
        The rows used, with D47, residual, t and anchor.
    averages : DataFrame
        Each unknown within each analytical session; with errors if the method is independent.
    cov : DataFrame
        The covariance between the unknowns.
    dof : int
        The overall degrees of freedom.
    repeatability : float
        The overall SD of one analysis.
    notes : tuple of str
        What deserves a look; each was also issued as a `DataWarning`.
    findings : tuple of Finding
        Those notes that are about particular analyses, with their UIDs.
    columns : dict
        Which column of your table took which role, as ``{role: heading}``.
    minerals : dict
        The mineral for which `crunch` computed each unknown's δ18O, where that is known.
    """

    method: str
    samples: pd.DataFrame
    sessions: pd.DataFrame
    analyses: pd.DataFrame
    averages: pd.DataFrame
    cov: pd.DataFrame
    dof: int
    repeatability: float
    notes: tuple[str, ...]
    design: Design = field(repr=False)
    solution: Solution = field(repr=False)
    findings: tuple[Finding, ...] = ()
    columns: dict[str, str | tuple[str, ...]] = field(default_factory=dict)
    minerals: dict[str, str] = field(default_factory=dict)

    @property
    def mass(self) -> int:
        return self.design.mass

    def difference(self, first: Name, second: Name) -> Estimate:
        """`first` less `second` (Appendix B.2)."""
        return self._estimate(f"{text(first)} − {text(second)}", [first, second], [1.0, -1.0])

    def mean(self, samples: Iterable[Name], weights: Iterable[float] | None = None) -> Estimate:
        """The mean of samples (Appendix B.3): equally weighted, unless given weights."""
        if isinstance(samples, Mapping) and weights is None:
            weights = samples.values()
        chosen = several(samples)
        given = [1.0] * len(chosen) if weights is None else several(weights)
        shares = np.array([number("weights", weight, 0) for weight in given])
        if len(shares) != len(chosen) or not shares.any():
            raise ValueError("mean needs at least one sample, and one weight each, not all zero")
        return self._estimate(f"Mean of {listing(chosen)}", chosen, shares / shares.sum())

    def combine(
        self, groups: "Mapping[Name, Members]", weights: "Weights" = "analyses"
    ) -> "Groups":
        """Average samples in groups, and keep the errors that the groups share.

        A note says when the members of a group differ by more than their errors.

        Parameters
        ----------
        groups : dict
            ``{"Layer 1": ["A", "B"]}``, or with weights of its own, ``{"Layer 1": {"A": 2, "B":
            1}}``. The members are unknowns; one may belong to several groups.
        weights : {"analyses", "equal"} or dict
            Weigh each sample by its number of analyses, all alike, or by ``{sample: weight}``.

        Returns
        -------
        Groups
            `temperature` and `calibrate` take it as they take a standardization.

        Examples
        --------
        >>> import yorklab as yl
        >>> out = yl.clumped.standardize(yl.clumped.example_analyses(), split={"Coral": "session"})
        >>> reef = out.combine({"Reef": ["Coral @ Session01", "Coral @ Session02"]})
        >>> print(reef.samples.loc["Reef", ["N", "D47", "SE"]].round(4).tolist())
        [10.0, 0.5909, 0.0049]
        """
        from yorklab.clumped.combining import combine

        return combine(self, groups, weights)

    def _unknown(self, name: Name) -> int:
        """The row of `cov` with this name."""
        row = position(self.design.samples, name, "sample")
        if row >= self.design.n_unknowns:
            raise ValueError(
                f"{text(name)} is an anchor, so its Δ{self.mass} was assigned and not measured; "
                "leave it out here, or take it off the anchors"
            )
        return row

    def _estimate(self, label: str, samples: list[Name], weights: ArrayLike) -> Estimate:
        design, solution = self.design, self.solution
        x = np.zeros(len(design.samples))
        np.add.at(x, [position(design.samples, name, "sample") for name in samples], weights)
        free = x[: design.n_unknowns]
        value, variance = x @ design.with_unknowns(solution.values), propagate(free, solution.cov)
        dof, widening = solution.limits(free[:, None])
        return Estimate(label, float(value), float(np.sqrt(variance)), dof.item(), widening.item())

    def to_d47calib(self, path: str | os.PathLike[str] | None = None) -> str:
        """The unknowns with their errors and correlations, as the CSV that D47calib reads.

        That program splits at every comma, so one in a name becomes a semicolon.

        Parameters
        ----------
        path : path, optional
            A file to write it to.

        Returns
        -------
        str
            The table.
        """
        D, se = f"D{self.mass}", np.sqrt(np.diag(self.solution.cov))
        correlation = self.solution.cov / np.outer(se, se)
        lines = [f"Sample,{D},{D}_SE,{D}_correl"]
        rows = np.column_stack([self.solution.values, se, correlation]).tolist()
        for name, row in zip(self.cov.index, rows, strict=True):
            safe = re.sub(r'^(?=[-+=@"])', "'", " ".join(name.split())).replace(",", ";")
            lines.append(",".join([safe, *map(repr, row)]))
        table = "\n".join(lines) + "\n"
        if path is not None:
            Path(path).write_text(table, "utf-8")
        return table

    def session_number(self, session: Name | None = None) -> int:
        """The row of `sessions` with this name, which may be left out if there is only one."""
        if session is None and len(self.design.sessions) > 1:
            raise ValueError(f"session must be one of {listing(self.design.sessions, 12)}")
        return (
            0 if session is None else position(self.design.sessions, session, "analytical session")
        )

    def error_field(self, d47: ArrayLike, D47: ArrayLike, session: Name | None = None) -> Array:
        """The standardization error at any (δ47, Δ47) (Eq. 13), at the run's mean time."""
        k = self.session_number(session)
        variance = propagate(terms(D47, d47), self.solution.params_cov[k, :3, :3])
        return np.sqrt(variance) / self.solution.params[k, 0]

    def levene(self, reference: Name) -> pd.Series:
        """For each sample, the p-value of its scatter being the same as `reference`'s."""
        k = position(self.design.samples, reference, "sample")
        if (self.design.sample == k).sum() < 3:
            raise ValueError(f"Levene's test needs three analyses of {text(reference)} or more")
        p = diagnostics.levene(self._values, self.design.sample, k)
        return pd.Series(p, self.design.samples, name="p_Levene").loc[self.samples.index]

    def slow_drift(self, window: int = 20) -> pd.DataFrame:
        """Repeatability over each whole run and within stretches of about `window` analyses.

        A small p (F test) says that the stretches differ: shorten the analytical session or fit
        a drift (Section 5). p is NaN where there is no room for two stretches.
        """
        return diagnostics.slow_drift(self.design, self._values, whole("window", window, 2))

    def in_run_order(self) -> pd.DataFrame:
        """`analyses`, by analytical session and then by time."""
        return self.analyses.iloc[self.design.run_order]

    @property
    def _values(self) -> Array:
        return self.analyses[f"D{self.mass}"].to_numpy()

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        unknowns = self.samples[~self.samples["anchor"]]
        rows = [
            ("analyses", f"{len(self.analyses)}"),
            ("analytical sessions", f"{len(self.sessions)}"),
            ("anchors", listing(self.samples.index[self.samples["anchor"]], 8)),
            ("repeatability", f"{self.repeatability:.4f} ‰ ({self.dof} degrees of freedom)"),
        ]
        rows += sample_rows(unknowns, self.mass)
        if self.columns:
            rows.append(("columns", describe(self.columns)))
        return f"Δ{self.mass}, {self.method} standardization (± 1σ)", rows, self.notes
