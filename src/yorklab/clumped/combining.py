"""Samples averaged in groups, such as the shells of one layer (Daëron 2021, Appendix B.3)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from yorklab._base import Array, Name, listing, number, one_of, quantile, several, text, warn
from yorklab._display import Report
from yorklab.clumped.model import Solution
from yorklab.clumped.result import Estimate, Standardization, position, sample_rows

Members = Name | Iterable[Name] | Mapping[Name, float]
Weights = Literal["analyses", "equal"] | Mapping[Name, float]

FALSE_ALARM = 0.01  # the chance of a note where the members of every group are truly alike


@dataclass(frozen=True, eq=False, repr=False)
class Groups(Report):
    """The means of groups of samples, in ‰ with 1σ errors. `temperature` takes them as they are.

    Attributes
    ----------
    samples : DataFrame
        By group: its number of analyses N, D47, SE, the half-width CL95 of the 95% limits and its
        dof. p_alike is the chance that members which are truly alike would differ this much.
    cov : DataFrame
        The covariance between the groups.
    weights : DataFrame
        The weight of each unknown (a column) in each group (a row). Each row adds up to 1.
    notes : tuple of str
        What deserves a look; each was also issued as a `DataWarning`.
    source : Standardization
        The result whose samples were combined.
    """

    samples: pd.DataFrame
    cov: pd.DataFrame
    weights: pd.DataFrame
    notes: tuple[str, ...]
    source: Standardization = field(repr=False)

    @property
    def mass(self) -> int:
        return self.source.mass

    def difference(self, first: Name, second: Name) -> Estimate:
        """`first` less `second`. Errors that the two groups share cancel."""
        rows = [position(self.samples.index, name, "group") for name in (first, second)]
        one, other = self.weights.to_numpy()[rows]
        label = f"{text(first)} − {text(second)}"
        return self.source._estimate(label, list(self.weights.columns), one - other)

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        title = f"Δ{self.mass} of groups of samples (± 1σ)"
        return title, sample_rows(self.samples, self.mass), self.notes


def combine(out: Standardization, groups: Mapping[Name, Members], weights: Weights) -> Groups:
    """See `Standardization.combine`."""
    if not isinstance(groups, Mapping) or not groups:
        raise ValueError(f"groups must be a dict like {{'Layer 1': ['A', 'B']}}, not {groups!r}")
    names = pd.Index([text(name) for name in groups], name="Sample")
    if not names.is_unique:
        raise ValueError(f"two groups are named {listing(names[names.duplicated()])}")
    solution, unknowns = out.solution, out.cov.index
    N = out.samples.loc[unknowns, "N"].to_numpy()
    usual = _usual_weights(out, weights)
    W = np.array([_shares(out, text(name), members, usual) for name, members in groups.items()])
    cov = W @ solution.cov @ W.T
    se, (dof, widening) = np.sqrt(np.diag(cov)), solution.limits(W.T)
    p = np.array([_chance_if_alike(solution, shares) for shares in W])
    columns = {
        "N": (W > 0) @ N,
        f"D{out.mass}": W @ solution.values,
        "SE": se,
        "CL95": quantile(0.95, dof) * widening * se,
        "dof": dof,
        "p_alike": p,
    }
    notes = [
        f"The members of {names[k]} ({listing(sorted(unknowns[W[k] > 0]))}) differ by more than "
        f"their errors: their Δ{out.mass} values span {np.ptp(solution.values[W[k] > 0]):.3f} ‰. "
        "The group's error is that of the mean of these very samples, and leaves out how much "
        "another sample from the same place might differ."
        for k in np.flatnonzero(p * np.isfinite(p).sum() < FALSE_ALARM)
    ]
    warn(notes)
    table, shares = pd.DataFrame(columns, names), pd.DataFrame(W, names, unknowns)
    return Groups(table, pd.DataFrame(cov, names, names), shares, tuple(notes), out)


def _usual_weights(out: Standardization, weights: Weights) -> dict[str, object]:
    """By sample, its weight in a group that gives none of its own."""
    if isinstance(weights, Mapping | pd.Series):
        return {text(name): weight for name, weight in weights.items()}
    one_of("weights, unless a dict,", weights, ("analyses", "equal"))
    return {str(name): N if weights == "analyses" else 1 for name, N in out.samples["N"].items()}


def _shares(out: Standardization, group: str, members: Members, usual: dict[str, object]) -> Array:
    """One group's weights over all the unknowns."""
    shares = np.zeros(len(out.cov))
    for member in several(members):
        row = out._unknown(member)
        if shares[row]:
            raise ValueError(f"the group {group} lists {text(member)} twice")
        weight = members[member] if isinstance(members, Mapping) else usual.get(text(member))
        shares[row] = number(f"the weight of {text(member)}", weight, 0)
    if not shares.any():
        raise ValueError(f"the group {group} needs at least one sample with a weight above zero")
    return shares / shares.sum()


def _chance_if_alike(solution: Solution, shares: Array) -> float:
    """An F test of the members' differences from the first, with their whole covariance.

    Members often share most of their standardization error, so that they should agree far better
    than their own standard errors suggest.
    """
    first, *others = np.flatnonzero(shares)
    if not others:
        return np.nan
    contrasts = np.zeros((len(shares), len(others)))
    contrasts[first], contrasts[others, range(len(others))] = -1, 1
    gaps = solution.values @ contrasts
    chi2 = gaps @ np.linalg.solve(contrasts.T @ solution.cov @ contrasts, gaps)
    dof, widening = solution.limits(contrasts)
    return float(fdtrc(len(others), dof.min(), chi2 / len(others) / widening.max() ** 2))
