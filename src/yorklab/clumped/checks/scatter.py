"""Outliers and unequal scatter, from the residuals of the pooled model.

The analysis that fits worst is set aside, and judged by the scatter of the rest. That is repeated
for a few steps beyond the last that was significant, so that outliers cannot hide one another
(Rosner's procedure). Setting one aside is an update of rank one, not a new fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtr

from yorklab._base import Array, Codes, listing
from yorklab.clumped.checks import Finding
from yorklab.clumped.diagnostics import MAD_TO_SD, medians
from yorklab.clumped.normal import Normal
from yorklab.clumped.reading import Analyses

OUTLIER_ALPHA, SESSION_ALPHA = 0.004, 0.01  # chances of a false alarm; the second is spent twice
BORROWED = 10  # the degrees of freedom that an analytical session's scale takes from the others
GROSS = 5.0  # robust SDs, beyond which an analysis is set aside whatever the others look like
PATIENCE, MOST_STEPS = 3, 40
UNEQUAL = 1.3  # a smaller ratio of repeatabilities does the limits little harm
TINY = 1e-6  # of a degree of freedom; and ‰, below which scatter is rounding


@dataclass(frozen=True)
class _Fit:
    """Residuals, and 1 - leverage, which is each one's variance and its degrees of freedom."""

    residual: Array
    room: Array
    session: Codes
    group: Codes

    def squares(self) -> Array:
        return np.where(self.room > TINY, self.residual**2 / np.maximum(self.room, TINY), 0)

    def against_median(self, gain: Array) -> Array:
        """`squares` over a robust variance, between the analytical session's and the run's."""
        squares, live = self.squares() / gain**2, self.room > TINY
        own = medians(squares[live, None], self.session[live], len(self.group))[self.session, 0]
        return squares / np.maximum(MAD_TO_SD**2 * np.sqrt(own * np.median(squares[live])), 1e-30)

    def without(self, row: int, unit: Array) -> "_Fit":
        """`unit` is the row's column of I - H, of length 1."""
        residual = self.residual - unit * self.residual[row] / unit[row]
        return _Fit(residual, np.maximum(self.room - unit**2, 0), self.session, self.group)

    def by_session(self) -> Array:
        """The sum of squares and its freedom: in each analytical session, and in its fellows."""
        squares, dof = (np.bincount(self.session, v) for v in (self.residual**2, self.room))
        rest = [np.bincount(self.group, v)[self.group] - v for v in (squares, dof)]
        return np.array([squares, dof, *rest], float)

    def scale(self) -> tuple[Array, Array]:
        """Each analytical session's variance, steadied by its fellows', and its freedom."""
        squares, dof, rest, rest_dof = self.by_session()
        share = BORROWED / np.maximum(rest_dof, BORROWED)
        weight = np.maximum(dof + share * rest_dof, TINY)
        freedom = weight**2 / np.maximum(dof + share**2 * rest_dof, TINY)
        return np.maximum((squares + share * rest) / weight, 1e-300), freedom


def check(analyses: Analyses, normal: Normal, residual: Array, group: Codes) -> list[Finding]:
    """`group` numbers the analytical sessions that were given one repeatability."""
    fit = _Fit(residual - normal.fitted(residual), 1 - normal.leverage(), analyses.session, group)
    if np.abs(fit.residual / normal.g).max() < TINY:
        return []
    rows, size, twins, fit = _outliers(normal, fit)
    findings = []
    if len(rows):
        label, most = ("Outliers", "up to ") if len(rows) > 1 else ("Outlier", "")
        by = "over 1,000" if size > 1000 else f"{most}{size:.0f}"
        note = (
            f"{label}: {analyses.name(rows)}, off by {by} times the usual scatter of one analysis."
        )
        if len(twins):
            note += f" With so few replicates, {analyses.name(twins)} may be at fault instead."
        rows = np.r_[rows, twins]
        note += " Nothing was left out."
        findings.append(Finding("outlier", note, analyses.labels(rows), rows))
    return findings + _unequal(analyses, fit)


def _outliers(normal: Normal, fit: _Fit) -> tuple[Codes, float, Codes, _Fit]:
    """Their rows, the largest's size, the rows that would explain as much, and the rest's fit."""
    session, n = fit.session, int((fit.room > TINY).sum())
    fits, rows, units, found, idle = [fit], list[int](), np.empty((0, len(session))), 0, 0
    while idle < PATIENCE and len(rows) < min(MOST_STEPS, (fits[0].room.sum() - 1.01) / 2):
        squares, gross = fit.squares(), fit.against_median(normal.g)
        ranking = gross if gross.max() > GROSS**2 else squares / fit.scale()[0][session]
        rows.append(row := int(ranking.argmax()))
        column = -normal.fitted(1.0 * (np.arange(len(session)) == row)) - units[:, row] @ units
        column[row] += 1
        units = np.vstack([units, column / np.sqrt(column[row])])
        fits.append(fit := fit.without(row, units[-1]))
        if n * _chance(squares[row], fit, session[row]) < OUTLIER_ALPHA / (len(rows) - found) ** 3:
            found = len(rows)
        idle = 0 if found == len(rows) or gross[row] > GROSS**2 else idle + 1
        if np.abs(fit.residual / normal.g).max() < TINY:
            break
    if not found:
        return np.arange(0), 0.0, np.arange(0), fits[0]

    # Each one against the rest alone: some were set aside only on the way to a worse one.
    aside, clean = np.array(rows[:found]), fits[found]
    inverse = np.linalg.inv(units[:found, aside].T @ units[:found, aside])
    squares = (inverse @ fits[0].residual[aside]) ** 2 / np.diag(inverse)
    guilty = np.flatnonzero(n * _chance(squares, clean, session[aside]) < OUTLIER_ALPHA)
    variance, twins = clean.scale()[0][session], np.zeros(len(session), bool)
    for k in guilty:
        before = fits[k].squares()
        twins |= (units[k] ** 2 > fits[k].room / 2) & (before > before[rows[k]] - 4 * variance)
    twins[aside] = False
    size = np.sqrt(squares / variance[aside])[guilty].max(initial=0)
    return np.sort(aside[guilty]), size, np.flatnonzero(twins), clean


def _chance(square: Array, rest: _Fit, session: Codes) -> Array:
    variance, dof = (values[session] for values in rest.scale())
    return np.where(dof > 0.5, 2 * stdtr(dof, -np.sqrt(square / variance)), 1)


def _unequal(analyses: Analyses, fit: _Fit) -> list[Finding]:
    """Each analytical session against its fellows (F), and all at once (Bartlett)."""
    squares, dof, rest, rest_dof = fit.by_session()
    tested = np.flatnonzero((dof > 1.5) & (rest_dof > 1.5) & (squares > 0) & (rest > 0))
    if len(tested) < 2 or squares.sum() < 1e-12 * dof.sum():
        return []
    squares, dof, rest, rest_dof = (v[tested] for v in (squares, dof, rest, rest_dof))
    group = np.unique(fit.group[tested], return_inverse=True)[1]
    F, group_dof = squares / dof / (rest / rest_dof), np.bincount(group, dof)
    p, k = fdtrc(dof, rest_dof, F), max(len(tested) - len(group_dof), 1)
    bartlett = dof @ np.log((np.bincount(group, squares) / group_dof)[group] * dof / squares)
    bartlett /= 1 + (np.sum(1 / dof) - np.sum(1 / group_dof)) / (3 * k)
    noisy = p < SESSION_ALPHA / len(tested)
    if chdtrc(k, bartlett) < SESSION_ALPHA:
        noisy |= p <= max(p.min(), 0.01)
    variance = squares / dof
    quiet = squares[~noisy].sum() / dof[~noisy].sum() if not noisy.all() else variance.min()
    if not (noisy := noisy & (variance > UNEQUAL**2 * quiet)).any():
        return []
    worst = tested[noisy][np.argsort(-variance[noisy])]
    rows = np.flatnonzero(np.isin(fit.session, worst))
    note = (
        f"The analytical sessions differ in scatter: {listing(analyses.sessions[worst])} "
        f"({analyses.name(rows, False)}) {'is' if len(worst) == 1 else 'are up to'} "
        f"{np.sqrt(variance[noisy].max() / quiet):.1f} times as noisy as the rest, so the errors "
        "of samples run there are too small. To judge each analytical session by its own scatter, "
        'pass repeatability="session".'
    )
    return [Finding("scatter", note, analyses.labels(rows), rows)]
