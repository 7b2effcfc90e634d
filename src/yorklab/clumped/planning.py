"""The errors that a planned analytical session will have, with no simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yorklab._base import Array, Codes, Mask, Name, listing, number, several, warn
from yorklab._display import Report
from yorklab.clumped import calibrations, reading
from yorklab.clumped.geometry import spans_plane
from yorklab.clumped.model import propagate, terms
from yorklab.clumped.result import position
from yorklab.clumped.tabulate import error_columns
from yorklab.tables.checked import Table, floats, names

TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


@dataclass(frozen=True, eq=False)
class Plan:
    """A checked plan, as arrays."""

    table: pd.DataFrame
    names: pd.Index
    d47: Array
    D47: Array
    N: Codes
    anchor: Mask

    @classmethod
    def read(cls, plan: "Table | Plan", *, counted: bool = True) -> "Plan":
        """With `counted` false, the plan's N is neither needed nor looked at."""
        if isinstance(plan, Plan):
            return plan
        numeric = ["d47", "D47", *(["N"] if counted else [])]
        table = reading.load_list(plan, ["Sample", *numeric, "anchor"], (), "the plan")
        columns: dict[str, Any] = {name: floats(table, name) for name in numeric}
        columns |= {name: names(table[name]) for name in ("Sample", "anchor")}
        for name, values in columns.items():
            if (blank := pd.isna(values)).any():
                raise ValueError(f"the plan has no {name} in row {table.index[blank][0]}")
        index = pd.Index(columns["Sample"], name="Sample")
        if not index.is_unique:
            raise ValueError(f"the plan lists {listing(index[index.duplicated()])} more than once")
        N = columns.get("N", np.zeros(len(index)))
        if (bad := (N < 0) | (N % 1 != 0) | (N > 1e9)).any():
            raise ValueError(f"N of {listing(index[bad])} must be a whole number from 0 to 1e9")
        flags = [TRUTH.get(flag.lower()) for flag in columns["anchor"]]
        if None in flags:
            raise ValueError(f"anchor of {index[flags.index(None)]} must be True or False")
        return cls(table, index, columns["d47"], columns["D47"], N.astype(np.intp), np.array(flags))

    def require_anchors(self, used: Mask) -> None:
        if not spans_plane(self.D47, self.d47, used):
            lack = "its anchors in a line" if used.sum() > 2 else "too few anchors"
            raise ValueError(
                f"the plan has {lack} ({listing(self.names[used]) or 'none'}): it needs "
                "analyses of three anchors that form a triangle in (δ47, Δ47)"
            )

    def errors(self, sigma: float) -> tuple[Array, Array, Array]:
        """The covariance of a, b and c, the unknowns' share of it, and their own variances."""
        unknown = ~self.anchor
        self.require_anchors(self.anchor & (self.N > 0))
        if (idle := unknown & (self.N == 0)).any():
            raise ValueError(f"N of the unknown {listing(self.names[idle])} must be at least 1")
        F = terms(self.D47, self.d47)
        information = F.T @ (F * (self.N * self.anchor)[:, None])
        params_cov = sigma**2 * np.linalg.inv(information).astype(float)  # Eqs. 7 and 21
        shared = F[unknown] @ params_cov @ F[unknown].T  # Eq. 29
        return params_cov, shared, sigma**2 / self.N[unknown]  # Eq. 12

    def unknowns(self) -> pd.Index:
        """Their names, for a calculation that needs at least one."""
        if self.anchor.all():
            raise ValueError("the plan has no unknowns")
        return self.names[~self.anchor]

    def contrast(self, pair: Sequence[Name]) -> Array:
        """The weights, over the unknowns, of the difference between two of them."""
        unknowns = self.names[~self.anchor]
        rows = [position(unknowns, name, "unknown") for name in several(pair)]
        if len(rows) != 2 or rows[0] == rows[1]:
            raise ValueError(f"a difference needs two different unknowns, not {pair!r}")
        weights = np.zeros(len(unknowns))
        weights[rows] = 1.0, -1.0
        return weights


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Report):
    """The 1σ errors of a plan, in ‰. The scrambling factor cancels out of all of them.

    Attributes
    ----------
    samples : DataFrame
        By unknown: N, d47, D47, SE, SE_autogenic and SE_standardization.
    cov : DataFrame
        The covariance between the unknowns.
    repeatability : float
        The SD of one analysis.
    barycentre : (float, float)
        The mean (δ47, Δ47) of the anchor analyses, where the standardization error is least.
    """

    plan: Plan
    repeatability: float
    samples: pd.DataFrame
    cov: pd.DataFrame
    barycentre: tuple[float, float]
    params_cov: Array  # of (a, b, c), over a²
    mass: ClassVar[int] = 47

    def error_field(self, d47: ArrayLike, D47: ArrayLike) -> Array:
        """The standardization error at any (δ47, Δ47) (Eq. 13)."""
        return np.sqrt(propagate(terms(D47, d47), self.params_cov))

    def difference_se(self, first: Name, second: Name) -> float:
        """The standard error of the difference between two unknowns (Eq. 36)."""
        return float(np.sqrt(propagate(self.plan.contrast([first, second]), self.cov.to_numpy())))

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [
            ("analyses", f"{self.plan.N.sum()}, {self.plan.N[self.plan.anchor].sum()} of anchors"),
            ("repeatability", f"{self.repeatability:g} ‰"),
        ]
        for row in self.samples.itertuples():
            parts = (
                f"autogenic {row.SE_autogenic:.4f}, standardization {row.SE_standardization:.4f}"
            )
            rows.append((str(row.Index), f"± {row.SE:.4f} ‰ ({parts})"))
        return "Predicted Δ47 errors (1σ)", rows, ()


def forecast(plan: Table | Plan, repeatability: float = 0.01) -> Forecast:
    """All that follows from a plan: errors, covariances and the error field.

    Parameters
    ----------
    plan : DataFrame or file
        One analytical session: a row for each sample, with Sample, d47, D47, N and anchor (bool).
    repeatability : float
        The SD of one analysis, ‰.

    Returns
    -------
    Forecast
    """
    sigma = number("repeatability", repeatability, 0, strict=True)
    checked = Plan.read(plan)
    params_cov, shared, own = checked.errors(sigma)
    unknown, N = ~checked.anchor, checked.N
    index = checked.names[unknown]
    given = {"N": N[unknown], "d47": checked.d47[unknown], "D47": checked.D47[unknown]}
    d47, D47 = np.average([checked.d47, checked.D47], axis=1, weights=N * checked.anchor).tolist()
    return Forecast(
        plan=checked,
        repeatability=sigma,
        samples=pd.DataFrame(given | error_columns(own, np.diag(shared)), index),
        cov=pd.DataFrame((shared + shared.T) / 2 + np.diag(own), index, index),
        barycentre=(d47, D47),
        params_cov=params_cov,
    )


def predict(
    plan: Table, repeatability: float = 0.01, *, calibration: "calibrations.Choice | None" = None
) -> pd.DataFrame:
    """The errors that each unknown of a plan will have.

    Parameters
    ----------
    plan : DataFrame or file
        One analytical session: a row for each sample, with Sample, d47, D47, N and anchor (bool).
    repeatability : float
        The SD of one analysis, ‰.
    calibration : str or LineFit, optional
        As for `temperature`, to have the errors in °C.

    Returns
    -------
    DataFrame
        By unknown: SE, SE_autogenic and SE_standardization, in ‰. With a calibration they are in
        °C, beside T and SE_calibration, which SE then includes.

    Examples
    --------
    >>> import yorklab as yl
    >>> errors = yl.clumped.predict(yl.clumped.example_plan(), repeatability=0.01)
    >>> print(errors["SE"].round(4).to_dict())
    {'ETH-4': 0.0068, 'IAEA-C1': 0.0058, 'IAEA-C2': 0.007, 'MERCK': 0.0108}
    """
    samples = forecast(plan, repeatability).samples
    if calibration is None:
        return samples.loc[:, "SE":]
    curve = calibrations.choose(calibration)
    warn(curve.remarks(samples.index, curve.solve(samples["D47"].to_numpy())))
    return in_degrees(samples, curve)


def in_degrees(samples: pd.DataFrame, curve: calibrations.Calibration) -> pd.DataFrame:
    x = curve.solve(samples["D47"].to_numpy())
    shared = np.sqrt(curve.variance(x))
    errors = samples.loc[:, "SE":"SE_standardization"].assign(
        SE=np.hypot(samples["SE"], shared), SE_calibration=np.nan if curve.cov is None else shared
    )
    errors = errors.div(-curve.slope(x), axis=0)
    errors.insert(0, "T", calibrations.celsius(x))
    return errors
