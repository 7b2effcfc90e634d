"""The fewest analyses that give every unknown's temperature to a wanted error.

In units of one analysis's variance, an unknown that may have the variance τ needs 1/(τ - s)
analyses, where s is its standardization variance (Eqs. 11 to 13). So only the anchors' counts
have to be searched. With fractional counts the total is convex; whole ones are tried along the
best proportions, and then improved by moving one or two at a time.
"""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from yorklab._base import Array, Codes, listing, number, quantile, warn
from yorklab.clumped import calibrations
from yorklab.clumped.allocation import MOST_ANALYSES, least_counts
from yorklab.clumped.geometry import spans_plane
from yorklab.clumped.model import dot, terms
from yorklab.clumped.planning import Plan
from yorklab.tables.checked import Table

STARTS = 12  # of the whole counts along the best proportions, how many are improved


def analyses_for(
    plan: Table,
    error: float,
    repeatability: float = 0.01,
    *,
    calibration: calibrations.Choice = "OGLS23",
    level: float | None = None,
    minimum: int | Mapping[str, int] = 0,
) -> pd.DataFrame:
    """Find how many analyses it takes to know every unknown's temperature to ± `error`.

    Parameters
    ----------
    plan : DataFrame or file
        Sample, d47, D47 and anchor, as for `predict`; N is ignored.
    error : float
        The largest standard error wanted, in °C, with the calibration's part.
    repeatability : float
        The SD of one analysis, ‰.
    calibration : str or LineFit
        As for `temperature`.
    level : float, optional
        Such as 0.95, to make `error` the half-width of those limits instead.
    minimum : int or dict
        As for `allocate`.

    Returns
    -------
    DataFrame
        The plan with N chosen. The sum of N is the answer.

    Examples
    --------
    >>> import yorklab as yl
    >>> plan = yl.clumped.example_plan().iloc[[0, 1, 2, 5]]
    >>> yl.clumped.analyses_for(plan, 2.0)["N"].tolist()
    [5, 5, 8, 6]
    """
    checked, curve = Plan.read(plan, counted=False), calibrations.choose(calibration)
    checked.require_anchors(checked.anchor)
    names = checked.unknowns()
    factor = 1.0 if level is None else quantile(level)
    wanted = number("error", error, 0, strict=True) / factor
    x = curve.solve(checked.D47[~checked.anchor])
    if np.isnan(x).any():
        raise ValueError(f"{curve.name} gives no temperature for {listing(names[np.isnan(x)])}")
    floor = np.sqrt(curve.variance(x)) / -curve.slope(x)
    if (floor >= wanted).any():
        raise ValueError(
            f"no number of analyses gives ±{error:g} °C for {listing(names[floor >= wanted])}: "
            f"the calibration alone is uncertain by up to ±{factor * floor.max():.2g} °C there"
        )
    sigma = number("repeatability", repeatability, 0, strict=True)
    allowed = (wanted**2 - floor**2) * (curve.slope(x) / sigma) ** 2
    N = _Search(checked, allowed, least_counts(checked, minimum)).best()
    if not N.sum() <= MOST_ANALYSES:
        raise ValueError(f"±{error:g} °C would take more than {MOST_ANALYSES:,} analyses")
    table = checked.table.assign(N=N.astype(np.intp))
    table.attrs["notes"] = tuple(curve.remarks(names, x))
    warn(table.attrs["notes"])
    return table


class _Search:
    """Methods take many counts of the anchors, one set per row."""

    def __init__(self, plan: Plan, allowed: Array, least: Codes) -> None:
        self.plan, self.allowed, self.least = plan, allowed, least
        F = terms(plan.D47, plan.d47)
        self.anchors, self.unknowns = F[plan.anchor], F[~plan.anchor]

    def sensitivity(self, N: Array) -> Array:
        """V0 times each unknown's terms."""
        information = (N[..., None, :] * self.anchors.T) @ self.anchors
        return self.unknowns @ np.linalg.inv(information + 1e-12 * np.eye(3))

    def needed(self, s: Array) -> Array:
        with np.errstate(divide="ignore"):
            return 1 / np.maximum(self.allowed - s, 0)

    def proportions(self) -> tuple[Array, float]:
        """The anchors' best shares and their best total, in fractions of analyses."""
        shares = np.full(len(self.anchors), 1 / len(self.anchors))
        for _ in range(40):
            pull = self.sensitivity(shares)
            s = dot(pull, self.unknowns)
            totals = (s / self.allowed).max() * (1 + np.geomspace(1e-2, 1e2, 80))
            needed = self.needed(s / totals[:, None])
            k = (totals + needed.sum(axis=1)).argmin()
            shares = shares * (needed[k] ** 2 @ (pull @ self.anchors.T) ** 2) ** 0.3 + 1e-9
            shares /= shares.sum()
        return shares, totals[k]

    def complete(self, N: Array) -> tuple[Array, Array]:
        """Every sample's count, and their total, with ties going to the smaller errors."""
        plan, anchor = self.plan, self.plan.anchor
        needed = self.needed(dot(self.sensitivity(N), self.unknowns))
        counts = np.empty((len(N), len(anchor)))
        counts[:, anchor], counts[:, ~anchor] = N, np.ceil(needed)
        counts = np.maximum(counts, self.least)
        usable = spans_plane(plan.D47[anchor], plan.d47[anchor], N > 0)
        return counts, np.where(usable, counts.sum(axis=1) + 1e-6 * needed.sum(axis=1), np.inf)

    def best(self) -> Array:
        shares, total = self.proportions()
        least, unit = self.least[self.plan.anchor], np.eye(len(shares))
        steps = [0 * unit[0], *unit, *-unit]
        moves = np.unique([first + second for first, second in product(steps, steps)], axis=0)
        along = np.geomspace(total / 2, 3 * total + 9, 150)[:, None] * shares
        N = np.unique(np.maximum(np.vstack([np.round(along), np.ceil(along)]), least), axis=0)
        cost = np.inf
        while True:  # each round keeps the best few, and looks at their neighbours
            counts, costs = self.complete(N)
            kept = np.argsort(costs)[:STARTS]
            if not costs[kept[0]] < cost:
                return counts[kept[0]]
            cost, near = costs[kept[0]], (N[kept, None] + moves).reshape(-1, len(shares))
            N = np.unique(np.maximum(near, least), axis=0)
