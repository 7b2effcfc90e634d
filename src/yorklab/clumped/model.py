"""The standardization model, raw = a Δ + b δ + c (Daëron 2021, Eq. 3), and what it is fitted to.

Parameters are ordered a, b, c, then the drifts that are in use (Eq. 25).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from yorklab._base import Array, Codes, Mask

if TYPE_CHECKING:
    from yorklab.clumped.normal import Normal

LEAST_SIGMA = 1e-15  # keeps the weights of noise-free data finite


def terms(D: ArrayLike, d: ArrayLike, t: ArrayLike = 0.0, drift: str = "") -> Array:
    """What each parameter multiplies (Eqs. 23 and 26), along a new last axis."""
    columns: dict[str, ArrayLike] = {"a": D, "b": d, "c": 1.0}
    drifting = [np.multiply(t, columns[letter]) for letter in drift]
    return np.stack(np.broadcast_arrays(*columns.values(), *drifting), axis=-1)


def dot(left: Array, right: Array) -> Array:
    return np.einsum("...i,...i->...", left, right)


def propagate(gradient: Array, cov: Array) -> Array:
    """The variance J C Jᵀ (Eq. 8), for gradients along the last axis."""
    return np.maximum(dot(gradient @ cov, gradient), 0.0)


def adder(codes: Codes, size: int) -> sparse.csr_array:
    """The matrix that sums rows with the same code."""
    ends = np.concatenate([[0], np.cumsum(np.bincount(codes, minlength=size))])
    members = np.argsort(codes, kind="stable")
    return sparse.csr_array((np.ones(len(codes)), members, ends), shape=(size, len(codes)))


@dataclass(frozen=True, eq=False)
class Cells:
    """The (analytical session, sample) pairs that occur, in that order."""

    of_row: Codes
    session: Codes
    sample: Codes
    count: Codes
    add: sparse.csr_array

    def mean(self, values: Array) -> Array:
        return self.add @ values / self.count


@dataclass(frozen=True, eq=False)
class Design:
    """Analyses as arrays. Unknowns are numbered before anchors."""

    raw: Array
    delta: Array
    t: Array
    session: Codes
    sample: Codes
    nominal: Array  # by sample; NaN for unknowns
    sessions: pd.Index
    samples: pd.Index
    drifts: tuple[str, ...] = ()  # by analytical session, if any has one
    mass: int = 47

    @cached_property
    def drift(self) -> str:
        """The parameters that drift anywhere."""
        return "".join(sorted(set("".join(self.drifts))))

    @property
    def n_terms(self) -> int:
        return 3 + len(self.drift)

    @cached_property
    def fitted(self) -> Mask:
        """By analytical session, the parameters that are fitted there. The others stay at 0."""
        fitted = np.ones((len(self.sessions), self.n_terms), bool)
        for k, letter in enumerate(self.drift, 3):
            fitted[:, k] = [letter in letters for letters in self.drifts]
        return fitted

    def terms(self, D: ArrayLike, d: ArrayLike, t: Array | None = None) -> Array:
        """`terms` for each analysis."""
        F = terms(D, d, self.t if t is None else t, self.drift)
        return F if self.fitted.all() else F * self.fitted[self.session]

    @cached_property
    def scrambling_terms(self) -> Array:
        """The derivative of `terms` by Δ: times the parameters, it gives each analysis's a."""
        return self.terms(1.0, 0.0 * self.t) - self.terms(0.0, 0.0 * self.t)

    @cached_property
    def n_unknowns(self) -> int:
        return int(np.isnan(self.nominal).sum())

    @cached_property
    def anchor(self) -> Mask:
        return self.sample >= self.n_unknowns

    @cached_property
    def by_session(self) -> sparse.csr_array:
        return adder(self.session, len(self.sessions))

    @cached_property
    def cells(self) -> Cells:
        pairs, of_row, count = np.unique(
            self.session * len(self.samples) + self.sample, return_inverse=True, return_counts=True
        )
        session, sample = np.divmod(pairs, len(self.samples))
        return Cells(of_row, session, sample, count, adder(of_row, len(pairs)))

    @property
    def run_order(self) -> Codes:
        return np.lexsort((self.t, self.session))

    def session_rows(self) -> list[Codes]:
        return np.split(self.by_session.indices, self.by_session.indptr[1:-1])

    def with_unknowns(self, values: Array) -> Array:
        """Every sample's Δ, given those of the unknowns."""
        return np.concatenate([values, self.nominal[self.n_unknowns :]])

    def subset(self, rows: Codes | Mask) -> "Design":
        sessions, session = np.unique(self.session[rows], return_inverse=True)
        samples, sample = np.unique(self.sample[rows], return_inverse=True)
        return replace(
            self,
            raw=self.raw[rows],
            delta=self.delta[rows],
            t=self.t[rows],
            session=session,
            sample=sample,
            nominal=self.nominal[samples],
            sessions=self.sessions[sessions],
            samples=self.samples[samples],
            drifts=tuple(self.drifts[k] for k in sessions) if self.drifts else (),
        )


@dataclass(frozen=True, eq=False)
class Solution:
    """What either method finds."""

    params: Array  # by analytical session
    params_cov: Array
    sigma_raw: Array
    values: Array  # by unknown
    cov: Array
    autogenic: Array  # variances
    repeatability: float
    dof: int
    group_dof: Array  # by group of analytical sessions that share a repeatability
    # The unknowns' errors are (sources @ basis)ᵀ times independent unit errors, and each of
    # those is scaled by the repeatability of one group.
    sources: sparse.csr_array
    basis: "Array | sparse.csr_array"
    source_group: Codes
    cell_variances: tuple[Array, Array] | None = None  # autogenic, standardization
    bias: Array | None = None  # of the unknowns, where the method has one
    linear: "tuple[Normal, Array] | None" = None  # the pooled model here, and its residuals

    def limits(self, weights: Array) -> tuple[Array, Array]:
        """Degrees of freedom, and a factor that widens 95% limits, for each column's combination.

        Estimated repeatabilities make an error uncertain (Welch and Satterthwaite). As weights
        they also make it too small, since a group that looks quiet by chance counts for more: the
        factor is Meier's (1953). That is of first order in 1/ν, so ν is reduced in it, the more
        where there are many groups, by amounts that were set by simulation.
        """
        dof, excess = np.full(weights.shape[1], float(self.dof)), np.zeros(weights.shape[1])
        if len(self.group_dof) > 1:
            by_group, nu = adder(self.source_group, len(self.group_dof)), self.group_dof[:, None]
            for start in range(0, len(dof), 64):
                part = slice(start, start + 64)
                shares = by_group @ (self.sources @ (self.basis @ weights[:, part])) ** 2
                shares /= np.maximum(shares.sum(axis=0), 1e-300)
                dof[part] = 1 / np.maximum((shares**2 / nu).sum(axis=0), 1 / self.dof)
                others = np.maximum(1 - 2 * (shares**2).sum(axis=0), 0)  # (k - 2)/k of k equals
                steady = nu * np.exp(-(2 + 4 * others) / nu)
                excess[part] = (4 * shares * (1 - shares) / steady).sum(axis=0)
        return dof, np.sqrt(1 + excess)
