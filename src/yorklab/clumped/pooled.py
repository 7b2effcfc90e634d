"""Pooled standardization: every analysis in one regression (Daëron 2021, Section 3.6)."""

import numpy as np

from yorklab._base import Array, Codes, listing
from yorklab.clumped.geometry import require_constrained, require_replicates
from yorklab.clumped.model import LEAST_SIGMA, Design, Solution, dot, terms
from yorklab.clumped.normal import Normal

TOLERANCE = 1e-10  # ‰
MOST_STEPS = 200


def solve(design: Design, group: Codes) -> Solution:
    """Each group of analytical sessions is weighted by the repeatability it shows on its own."""
    sigma, group_dof = np.ones(1), np.array([float(_dof(design))])
    if group.max() > 0:
        require_constrained(design, _start(design)[1])
        parts = (design.subset(group[design.session] == k) for k in range(group.max() + 1))
        sigma, group_dof = np.array([_alone(part) for part in parts]).T
    row_sigma = sigma[group][design.session]
    params, values, residual, normal = _minimize(design, row_sigma)
    dof = _dof(design)
    scale = _scatter(residual, dof)
    params_cov, cross, cov = normal.inverse
    return Solution(
        params=params,
        params_cov=scale**2 * params_cov * design.fitted[:, None],
        sigma_raw=scale * sigma[group],
        values=values,
        cov=scale**2 * cov,
        autogenic=scale**2 / normal.D,  # Eq. 12: the variance were a, b and c known
        repeatability=_scatter(residual / normal.g, dof),
        dof=dof,
        group_dof=group_dof,
        sources=normal.jacobian(),
        basis=scale * np.vstack([cross, cov]),
        source_group=group[design.session],
        linear=(normal, residual),
    )


def linearize(design: Design, solution: Solution | None) -> tuple[Normal, Array]:
    """The model about another method's solution, or about a first guess, and its residuals."""
    params, values = (solution.params, solution.values) if solution else _start(design)
    sigma = (solution.sigma_raw if solution else np.ones(len(params)))[design.session]
    F, residual = _evaluate(design, sigma, params, values)
    return Normal(design, F, dot(design.scrambling_terms, params[design.session]) / sigma), residual


def _evaluate(design: Design, sigma: Array, params: Array, values: Array) -> tuple[Array, Array]:
    """The weighted terms and residuals."""
    F = design.terms(design.with_unknowns(values)[design.sample], design.delta) / sigma[:, None]
    return F, design.raw / sigma - dot(F, params[design.session])


def _dof(design: Design) -> int:
    return len(design.raw) - design.n_unknowns - int(design.fitted.sum())


def _scatter(residual: Array, dof: int) -> float:
    return max(float(np.sqrt(residual @ residual / dof)), LEAST_SIGMA)


def _alone(design: Design) -> tuple[float, int]:
    try:
        residual = _minimize(design, np.ones(len(design.raw)))[2]
    except ValueError as error:
        raise ValueError(
            f"a separate repeatability needs a group that can be standardized alone, but {error}"
        ) from None
    return _scatter(residual, _dof(design)), _dof(design)


def _start(design: Design) -> tuple[Array, Array]:
    """The best fit with a = 1 and no drift, which is linear."""
    normal = Normal(design, terms(0.0, design.delta)[:, 1:], np.ones(len(design.raw)), ridge=1e-4)
    b_and_c, values = normal.step(design.raw - np.nan_to_num(design.nominal)[design.sample])
    params = np.zeros((len(design.sessions), design.n_terms))
    params[:, 0], params[:, 1:3] = 1.0, b_and_c
    return params, values


def _minimize(design: Design, sigma: Array) -> tuple[Array, Array, Array, Normal]:
    """Gauss-Newton on Eq. 18: parameters, unknowns, weighted residuals and normal equations."""
    params, values = _start(design)
    require_constrained(design, values)
    require_replicates(design.sessions, np.full(len(params), _dof(design)))
    slope_terms = design.scrambling_terms / sigma[:, None]
    F, residual = _evaluate(design, sigma, params, values)
    for _ in range(MOST_STEPS):
        normal = Normal(design, F, dot(slope_terms, params[design.session]))
        try:
            move, shift = normal.step(residual)
        except np.linalg.LinAlgError:
            break
        change = np.concatenate([dot(F, move[design.session]) * sigma, shift])
        if np.abs(change).max() < TOLERANCE:
            require_constrained(design, values)
            return params, values, residual, normal
        chi2 = residual @ residual
        for length in 0.5 ** np.arange(30):
            trial = params + length * move, values + length * shift
            F, residual = _evaluate(design, sigma, *trial)
            if residual @ residual <= chi2 * (1 + 1e-9):
                break
        params, values = trial
    weakest = design.sessions[np.abs(params[:, 0]).argmin()]
    raise ValueError(
        f"the pooled fit does not settle: the raw values of analytical session {listing([weakest])}"
        " do not follow the anchors' nominal values; check the anchors and look for outliers"
    )
