"""Analytical sessions standardized by their own anchors (Daëron 2021, Sections 2.4 to 2.7)."""

import numpy as np
from scipy import sparse

from yorklab._base import Array, Codes, listing
from yorklab.clumped.geometry import require_constrained, require_replicates
from yorklab.clumped.model import LEAST_SIGMA, Design, Solution, adder, propagate


class Session:
    """One analytical session, ready for any number of sets of raw values, one set per column."""

    def __init__(self, design: Design) -> None:
        self.design = design
        count = np.bincount(design.sample)
        self.count = count[: design.n_unknowns]
        self.average = adder(design.sample, len(count))
        self.average.data /= np.repeat(count, count)
        self.average_unknowns = self.average[: design.n_unknowns]
        self.slope_terms = design.scrambling_terms
        self.offset_terms = design.terms(0.0, design.delta)
        A = design.terms(design.nominal[design.sample], design.delta)
        Q, R = np.linalg.qr(A[design.anchor])
        self.root = np.linalg.inv(R)
        self.V0 = self.root @ self.root.T  # Eq. 21
        self.estimator = self.root @ Q.T
        # Eq. 5, less any parameters that the anchors' means do not account for.
        n_anchors = max(len(count) - design.n_unknowns, 3)
        self.dof = len(design.raw) - design.n_unknowns - n_anchors - len(design.drift)

    def standardize(self, raw: Array) -> tuple[Array, Array, Array]:
        """The parameters, and each analysis's a and Δ."""
        params = self.estimator @ raw[self.design.anchor]
        a = self.slope_terms @ params
        return params, a, (raw - self.offset_terms @ params) / a  # Eq. 8

    def deviations(self, D: Array) -> Array:
        """Each analysis less its sample's mean (Eq. 5)."""
        return D - (self.average @ D)[self.design.sample]

    def sensitivity(self, a: Array, D: Array) -> tuple[Array, Array]:
        """For each unknown's mean: Eq. 12 per unit raw variance, and minus Eq. 9's gradient."""
        mean, gain = self.average_unknowns, 1 / a
        scaled = D * gain
        gradient = [
            mean @ (slope[:, None] * scaled if slope.any() else offset[:, None] * gain)
            for slope, offset in zip(self.slope_terms.T, self.offset_terms.T, strict=True)
        ]
        return mean @ gain**2 / self.count[:, None], np.stack(gradient, axis=-1)


def separate(design: Design) -> list[Session]:
    require_constrained(design)
    return [Session(design.subset(rows)) for rows in design.session_rows()]


def require_positive(design: Design, a: Array) -> None:
    """Refuse a fit in which raw values fall, or stay level, as Δ rises."""
    if (bad := ~(a > 1e-6)).any():
        raise ValueError(
            f"analytical session {listing(design.sessions[np.unique(design.session[bad])])} has a "
            f"scrambling factor a of {a[bad].min():.2g}, where about 1 is expected: its raw values "
            "do not follow the anchors' nominal values; check the anchors' names and values"
        )


def solve(design: Design, group: Codes) -> Solution:
    sessions = separate(design)
    with np.errstate(divide="ignore", invalid="ignore"):
        fits = [session.standardize(session.design.raw[:, None]) for session in sessions]
    order = design.by_session.indices
    a, deviation = np.empty((2, len(order)))
    a[order] = np.concatenate([fit[1][:, 0] for fit in fits])
    require_positive(design, a)
    pairs = list(zip(sessions, fits, strict=True))
    deviation[order] = np.concatenate([s.deviations(D)[:, 0] for s, (_, _, D) in pairs])

    # Eqs. 6 and 17. Means and numbers of samples are taken within each analytical session.
    group_dof = np.bincount(group, [session.dof for session in sessions]).astype(float)
    require_replicates(design.sessions, group_dof[group])
    squares = np.bincount(group[design.session], (a * deviation) ** 2)
    sigma = np.maximum(np.sqrt(squares / group_dof), LEAST_SIGMA)[group]

    cells, n, p = design.cells, design.n_unknowns, design.n_terms
    params, params_cov, parts = np.zeros((len(sessions), p)), np.zeros((len(sessions), p, p)), []
    for k, (session, (found, slope, D)) in enumerate(pairs):
        own, gradient = session.sensitivity(slope, D)
        place = np.eye(p)[design.fitted[k]]  # from its own parameters to those of all
        V = sigma[k] ** 2 * session.V0
        params[k], params_cov[k] = found[:, 0] @ place, place.T @ V @ place
        parts.append(
            (
                session.average_unknowns @ D[:, 0],
                sigma[k] ** 2 * own[:, 0],
                propagate(gradient[:, 0], V),  # Eq. 13
                sigma[k] * gradient[:, 0] @ session.root @ place,
                -gradient[:, 0] @ V[0] / found[0, 0],  # the mean's covariance with ln a
            )
        )
    mean, var_u, var_s, loading, with_a = map(np.concatenate, zip(*parts, strict=True))

    home, unknown = cells.session[cells.sample < n], cells.sample[cells.sample < n]
    omega = 1 / (var_u + var_s)
    omega /= np.bincount(unknown, omega)[unknown]  # Eq. 15
    # One source of error per parameter of each analytical session, then one per mean.
    first = len(sessions) * p
    rows = np.column_stack([home[:, None] * p + np.arange(p), first + np.arange(len(home))])
    entries = omega[:, None] * np.column_stack([loading, np.sqrt(var_u)])
    sources = sparse.csr_array(
        (entries.ravel(), (rows.ravel(), np.repeat(unknown, p + 1))), shape=(first + len(home), n)
    )
    dof = int(group_dof.sum())
    return Solution(
        params=params,
        params_cov=params_cov,
        sigma_raw=sigma,
        values=np.bincount(unknown, omega * mean).astype(float),  # Eq. 14
        cov=(sources.T @ sources).toarray(),  # Eqs. 16, 29 and 33
        autogenic=np.bincount(unknown, omega**2 * var_u).astype(float),
        repeatability=float(np.sqrt(deviation @ deviation / dof)),
        dof=dof,
        group_dof=group_dof,
        sources=sources,
        basis=sparse.eye_array(n, format="csr"),
        source_group=np.concatenate([np.repeat(group, p), group[home]]),
        cell_variances=(var_u, var_s),
        # To second order: -1 from dividing by a, and 4 (1 - ω) from weights that depend on it.
        bias=np.bincount(unknown, omega * with_a * (3 - 4 * omega)).astype(float),
    )
