"""Sharing a budget of analyses between anchors and unknowns.

The variance to minimize is Σ w/N over the unknowns (Eq. 12) plus tr(Lᵀ V0 L) for the anchors
(Eq. 13). The first is separable and convex, so taking the best next analysis each time is exact.
The second is not; for each possible total of anchor analyses it is searched by branch and bound.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yorklab._base import Array, Codes, Mask, Name, warn, whole
from yorklab.clumped.geometry import SPAN_CLUMPED, SPAN_DELTA, spans_plane
from yorklab.clumped.model import terms
from yorklab.clumped.planning import Plan
from yorklab.clumped.result import position
from yorklab.tables.checked import Table

MOST_ANALYSES = 10_000
TIE = 1e-10  # variances closer than this, relatively, are equal
BATCH, EFFORT = 256, 12_000  # boxes bounded at a time, and in all


def allocate(
    plan: Table,
    budget: int,
    *,
    minimum: int | Mapping[str, int] = 0,
    difference: Sequence[Name] | None = None,
) -> pd.DataFrame:
    """Share a budget of analyses so as to minimize the unknowns' mean variance.

    The search is exact, by branch and bound, unless there are too many near-ties to go through.

    Parameters
    ----------
    plan : DataFrame or file
        Sample, d47, D47 and anchor, as for `predict`; N is ignored.
    budget : int
        The number of analyses, up to 10,000.
    minimum : int or dict
        The least N of every sample, or ``{name: least N}``. An unknown always gets one analysis;
        an anchor may get none.
    difference : pair of names, optional
        Two unknowns; the variance of their difference is minimized instead.

    Returns
    -------
    DataFrame
        The plan with N chosen. ``attrs["gap"]`` bounds the fraction of variance that another
        allocation could save: 0, unless the search stopped early.

    Examples
    --------
    >>> import yorklab as yl
    >>> yl.clumped.allocate(yl.clumped.example_plan(), 60)["N"].tolist()
    [13, 14, 9, 6, 6, 6, 6]
    """
    checked = Plan.read(plan, counted=False)
    anchor = checked.anchor
    budget = whole("budget", budget, 1, MOST_ANALYSES)
    checked.require_anchors(anchor)
    least = least_counts(checked, minimum)
    weights = _objective(checked, difference)
    spare = budget - int(least.sum())
    found = None
    if spare >= 0:
        queue, cost = _queue((weights**2).sum(axis=1), least[~anchor], spare)
        D, d = checked.D47, checked.d47
        F = terms((D - D[anchor].mean()) / SPAN_CLUMPED, (d - d[anchor].mean()) / SPAN_DELTA)
        L = np.linalg.qr(weights.T @ F[~anchor]).R.T  # the same L Lᵀ in three columns at most
        problem = _Anchors(F[anchor], L, D[anchor], d[anchor])
        found = problem.search(least[anchor], cost[::-1])
    if found is None:
        raise ValueError(
            f"a budget of {budget} is too small: it must cover the minimum counts "
            f"({least.sum()} analyses) and three anchors that form a triangle"
        )
    N = least.copy()
    N[anchor], gap = found
    N[~anchor] += np.bincount(queue[: budget - N.sum()], minlength=len(weights))
    table = checked.table.assign(N=N)
    early = f"The search stopped early, so another split might have up to {gap:.1%} less variance."
    notes = (early,) if gap > 5e-3 else ()
    table.attrs.update(gap=gap, notes=notes)
    warn(notes)
    return table


def even_split(plan: Table, budget: int) -> pd.DataFrame:
    """Share a budget of analyses equally; what is left over goes to the first rows.

    Parameters
    ----------
    plan : DataFrame or file
        As for `allocate`.
    budget : int
        The number of analyses, at least one for each row.

    Returns
    -------
    DataFrame
        The plan with that N.
    """
    table = Plan.read(plan, counted=False).table
    return table.assign(N=_evenly(budget, len(table)))


def _evenly(budget: int, rows: int) -> Codes:
    each, extra = divmod(whole("budget", budget, rows), rows)
    return each + (np.arange(rows) < extra)


def gain(plan: Table | Plan, *, difference: Sequence[Name] | None = None) -> float:
    """The fraction by which a plan's error is below that of an even split of as many analyses.

    Parameters
    ----------
    plan : DataFrame or file
        As for `predict`, with at least as many analyses as rows.
    difference : pair of names, optional
        Judge by the error of this difference, not by the root of the unknowns' mean variance.

    Returns
    -------
    float
        Negative if the even split is better.
    """
    ours = Plan.read(plan)
    weights = _objective(ours, difference)

    def summed(plan: Plan) -> float:
        _, shared, own = plan.errors(1.0)
        return np.sum(weights * ((shared + np.diag(own)) @ weights))

    variance = summed(ours)
    baseline = summed(replace(ours, N=_evenly(ours.N.sum(), len(ours.N))))
    return float(1 - np.sqrt(variance / baseline))


def _objective(plan: Plan, difference: Sequence[Name] | None) -> Array:
    """Combinations of the unknowns, one per column, whose variances are to be summed."""
    n = len(plan.unknowns())
    return np.eye(n) / np.sqrt(n) if difference is None else plan.contrast(difference)[:, None]


def least_counts(plan: Plan, minimum: int | Mapping[str, int]) -> Codes:
    least = np.zeros(len(plan.names), np.intp)
    if isinstance(minimum, Mapping | pd.Series):
        for name, count in minimum.items():
            row = position(plan.names, name, "sample")
            least[row] = whole(f"minimum[{name!r}]", count, 0, MOST_ANALYSES)
    else:
        least[:] = whole("minimum", minimum, 0, MOST_ANALYSES)
    return np.maximum(least, ~plan.anchor)


def _queue(w: Array, least: Codes, spare: int) -> tuple[Codes, Array]:
    """The unknown that each further analysis goes to, and Σ w/N after 0, 1, … of them."""
    N = least[:, None] + np.arange(spare)
    savings = (w[:, None] / (N * (N + 1.0))).ravel()
    best = np.argsort(-savings, kind="stable")[:spare]
    return best // spare, np.sum(w / least) - np.concatenate([[0], savings[best].cumsum()])


@dataclass(frozen=True)
class _Anchors:
    """The anchors' part of the problem. Methods take many allocations, one per row."""

    F: Array
    L: Array
    D47: Array
    d47: Array

    def usable(self, N: Array) -> Mask:
        return spans_plane(self.D47, self.d47, N > 0)

    def tangent(self, N: Array, ridge: float = 1e-9) -> tuple[Array, Array]:
        """The variance, and how fast it falls with each anchor's N."""
        information = (N[:, None, :] * self.F.T) @ self.F + ridge * np.eye(3)
        X = np.linalg.solve(information, self.L[None])
        return (X * self.L).sum(axis=(1, 2)), ((self.F @ X) ** 2).sum(axis=2)

    def relax(self, low: Array, high: Array, total: Array, N: Array) -> tuple[Array, Array]:
        """Fractional N near the best within each box, and a variance that none in it goes below."""
        N, bound = _share(N + 0.02, low, high, total), np.zeros(len(N))
        for _ in range(4):
            for _ in range(3):  # the multiplicative algorithm of optimal design
                variance, slope = self.tangent(N)
                N = _share(N * np.sqrt(slope + 1e-30), low, high, total)
            # By Cauchy-Schwarz any N' has at least variance² / (N' · slope).
            order = np.argsort(-slope, axis=1)
            room = np.take_along_axis(high - low, order, axis=1)
            left = (total - low.sum(axis=1))[:, None] - (room.cumsum(axis=1) - room)
            extra = np.clip(left, 0, room) * np.take_along_axis(slope, order, axis=1)
            steepest = (low * slope).sum(axis=1) + extra.sum(axis=1)
            bound = np.maximum(bound, variance**2 / (steepest + 1e-100))
        return N, bound

    def search(self, least: Codes, cost: Array) -> tuple[Array, float] | None:
        """The best N and its gap, where cost[k] comes with k analyses beyond the least."""
        extra = np.arange(len(cost))
        lows = np.tile(least.astype(float), (len(cost), 1))
        boxes = np.stack([lows, lows + extra[:, None], lows + 1], axis=1)  # low, high, a guess
        floors, best, winner, effort = np.zeros(len(cost)), np.inf, None, -len(cost)
        while len(boxes) and (effort < EFFORT or winner is None):
            now, later = np.split(np.argsort(floors), [len(cost) if effort < 0 else BATCH])
            effort += max(len(now), BATCH // 8)
            low, high, guess = boxes[now].swapaxes(0, 1)
            total, rest = extra[now] + least.sum(), cost[extra[now]]
            low = np.maximum(low, high - (high.sum(axis=1) - total)[:, None])
            high = np.minimum(high, low + (total - low.sum(axis=1))[:, None])
            N, bound = self.relax(low, high, total, guess)
            bound = np.maximum(bound + rest, floors[now])

            rounded = np.diff(np.floor(N.cumsum(axis=1) + 0.5 + 1e-7), axis=1, prepend=0)
            valid = self.usable(rounded) & (rounded >= least).all(axis=1)
            variance = self.tangent(rounded[valid], 0.0)[0] + rest[valid]
            if len(variance) and variance.min() < best:
                best, winner = variance.min(), rounded[valid][variance.argmin()]

            alive = np.flatnonzero((high > low).any(axis=1) & self.usable(high) & (total > 2))
            halves = _halve(low[alive], high[alive], N[alive])
            boxes = np.concatenate([boxes[later], *halves])
            floors = np.concatenate([floors[later], bound[alive], bound[alive]])
            extra = np.concatenate([extra[later], extra[now][alive], extra[now][alive]])
            hopeful = floors < best * (1 - TIE)
            boxes, floors, extra = boxes[hopeful], floors[hopeful], extra[hopeful]
        return None if winner is None else (winner, float(1 - floors.min(initial=best) / best))


def _share(claims: Array, low: Array, high: Array, total: Array) -> Array:
    """clip(s × claims, low, high), with the s that makes each row add up to its total."""
    claims = np.maximum(claims, 1e-7 * claims.max(axis=1, keepdims=True) + 1e-100)
    knots = np.sort(np.concatenate([low / claims, high / claims], axis=1), axis=1)
    shares = np.minimum(
        np.maximum(knots[:, :, None] * claims[:, None], low[:, None]), high[:, None]
    )
    sums, rows = shares @ np.ones(claims.shape[1]), np.arange(len(claims))
    k = np.clip((sums < total[:, None]).sum(axis=1), 1, knots.shape[1] - 1)
    part = (total - sums[rows, k - 1]) / np.maximum(sums[rows, k] - sums[rows, k - 1], 1e-12)
    below, above = shares[rows, k - 1], shares[rows, k]
    return below + np.clip(part, 0, 1)[:, None] * (above - below)


def _halve(low: Array, high: Array, N: Array) -> tuple[Array, Array]:
    """Cut each box in two, across the count that is furthest from whole."""
    rows = np.arange(len(N))
    k = np.where(high > low, np.abs(N - np.round(N)), -1).argmax(axis=1)
    cut = np.clip(np.floor(N[rows, k]), low[rows, k], high[rows, k] - 1)
    lower = np.stack([low, high, N], axis=1)
    upper = lower.copy()
    lower[rows, 1, k], upper[rows, 0, k] = cut, cut + 1
    return lower, upper
