"""`fit`: check the arguments, run the method, and say what deserves a look."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from yorklab._base import Array, number, one_of, warn
from yorklab.lines import batch, inputs, york
from yorklab.lines.batch import CHI2, RIVAL_CHI2, RIVAL_SLOPE, SLOPE, SLOPE_VAR, X0, Y0, Y0_VAR
from yorklab.lines.methods import MAX_REFITS, METHODS, Errors, Recipe, Sigma, evaluate
from yorklab.lines.result import LineFit

RIVAL_MARGIN = 4.0  # a second minimum this close in χ² is within the 95% confidence region


def fit(
    x: Any,
    y: Any,
    sx: Any = None,
    sy: Any = None,
    r: Any = 0,
    *,
    method: str = "york",
    data: Any = None,
    errors: str = "adjusted",
    scale: bool = False,
    through: tuple[float, float] | None = None,
    scatter: bool = False,
    weights_at: str = "measured",
    lam: float | None = None,
    cov: Any = None,
) -> LineFit:
    """Fit y = intercept + slope·x.

    x, y, sx, sy, r
        Arrays, scalars or column names of `data`. sx and sy are 1σ and may be error models
        (`yl.errors`); r is the correlation between a point's x and y errors.
    method
        A key of `yl.METHODS`.
    errors
        "adjusted" or "observed": the points at which standard errors are evaluated.
    scale
        Multiply the standard errors by √MSWD.
    through
        A point (x0, y0) that the line must pass through.
    scatter
        Also fit an excess scatter in y.
    weights_at
        "measured" or "fitted": where error models are evaluated.
    lam
        Deming's λ = σy²/σx², if it is not to be taken from sx and sy.
    cov
        In place of sx, sy and r: the covariance matrix of all x followed by all y.
    """
    one_of("method", method, METHODS)
    one_of("errors", errors, ("adjusted", "observed"))
    one_of("weights_at", weights_at, ("measured", "fitted"))
    if lam is not None:
        lam = number("lam", lam, 0, strict=True)
    recipe = Recipe(method, _point(through), lam, scatter, weights_at == "fitted", RIVAL_MARGIN)
    columns = inputs.read(data, ("sx", "sy"), x=x, y=y, sx=sx, sy=sy, r=0 if r is None else r)
    names = (_name(x, "x"), _name(y, "y"))
    result = fit_columns(columns, recipe, sx, sy, names, errors == "observed", scale, cov)
    warn(result.notes)
    return result


def fit_columns(
    columns: inputs.Columns,
    recipe: Recipe,
    sx: Any,
    sy: Any,
    names: tuple[str, str],
    observed: bool = False,
    scale: bool = False,
    cov: Any = None,
) -> LineFit:
    """The fit of checked columns. `sx` and `sy` matter only if they are error models."""
    x, y, r = (columns.values[name] for name in "xyr")
    sigmas = _sigma("sx", sx, x, columns), _sigma("sy", sy, y, columns)
    dof = _check_points(columns, recipe, scale)
    columns.refuse(abs(r) > 1, "r is outside −1 to 1", r)
    if cov is None:
        _check_recipe(columns, recipe, *sigmas, scale)
        lines, used = recipe.solve(x[None], y[None], *sigmas, r[None])
        line = lines[0]
    else:
        from yorklab.lines import correlated

        plain = Recipe("york", recipe.through, margin=recipe.margin)
        if recipe != plain or observed or sx is not None or sy is not None or r.any():
            raise ValueError("cov replaces sx, sy and r, and combines only with through and scale")
        kept = np.r_[columns.rows, columns.rows + columns.n_given]
        cov = correlated.check(cov, columns.n_given)[np.ix_(kept, kept)]
        line, used = correlated.solve(x, y, cov, recipe.through), correlated.marginal_errors(cov)
    if not math.isfinite(line[SLOPE]):
        raise ValueError(_failure(recipe))

    method = METHODS[recipe.method]
    if method.uses and used is not None:
        assumed = used
    else:
        assumed = _implied_errors(line, x, y, recipe, sigmas, dof)
    if observed and recipe.method not in ("gmr", "effective-variance") and np.any(assumed[:2]):
        _move_errors_to_observed(line, x, y, assumed, recipe.through)
    if scale and method.uses:
        line[SLOPE_VAR : Y0_VAR + 1] *= line[CHI2] / dof
    result = LineFit(
        x=x,
        y=y,
        rows=columns.rows,
        n_dropped=columns.n_given - len(x),
        names=names,
        notes=columns.notes,
        _line=line,
        _recipe=recipe,
        _given=(*sigmas, r[None]),
        _scored=used,
        _assumed=assumed,
        _scaled=scale or not method.uses,
        _observed=observed,
        _cov=cov,
    )
    remarks = _remarks(result)
    return replace(result, notes=columns.notes + remarks) if remarks else result


def _name(value: Any, default: str) -> str:
    name = value if isinstance(value, str) else getattr(value, "name", None)
    return name if isinstance(name, str) else default


def _point(through: Any) -> batch.Point | None:
    if through is None:
        return None
    if np.shape(through) != (2,):
        raise ValueError(f"through must be a point (x0, y0), not {through!r}")
    x0, y0 = through
    return number("through's x0", x0), number("through's y0", y0)


def _sigma(name: str, given: Any, values: Array, columns: inputs.Columns) -> Sigma | None:
    if not callable(given):
        return columns.values[name][None] if name in columns.values else None

    def model(at: Array) -> Array:
        return np.array(np.broadcast_to(given(at), at.shape), float, order="C")

    sigma = model(values)
    columns.refuse(~np.isfinite(sigma) | (sigma < 0), f"{name}'s model gives no valid σ", sigma)
    return given if type(given).__module__ == "yorklab.lines.errors" else model


def _check_points(columns: inputs.Columns, recipe: Recipe, scale: bool) -> int:
    """The degrees of freedom, if the points can carry the fit."""
    x = columns.values["x"]
    free = 1 if recipe.through else 2
    least = free + (scale or recipe.scatter)
    if len(x) < least:
        why = f" with {'scale' if scale else 'scatter'}=True" if least > free else ""
        raise ValueError(
            f"too few points: a fit{why} needs at least {least}, but x and y have {len(x)} "
            "complete rows"
        )
    if not np.count_nonzero(x != (recipe.through[0] if recipe.through else x[0])):
        raise ValueError(f"x is constant ({x[0]:g} in every row), so there is no slope to fit")
    return len(x) - free


def _check_recipe(
    columns: inputs.Columns, recipe: Recipe, sx: Sigma | None, sy: Sigma | None, scale: bool
) -> None:
    name, uses = recipe.method, METHODS[recipe.method].uses
    from_errors = name == "deming" and recipe.lam is None
    given: dict[str, Any] = {"sx": sx, "sy": sy}
    needed = {k: v for k, v in given.items() if k in uses or from_errors}
    if absent := [k for k, v in needed.items() if v is None]:
        instead = "lam" if from_errors else 'method="ols", which needs none'
        raise ValueError(
            f"method {name!r} needs the uncertainties {' and '.join(absent)}: give 1σ values "
            f"(0 for an exact variable), or use {instead}"
        )
    if needed:
        zeros = [evaluate(s, columns.values[k[1]]).ravel() == 0 for k, s in needed.items()]
        exact = zeros[0] & zeros[-1]
        if not from_errors or exact.all():
            verb = "are both" if len(needed) == 2 else "is"
            columns.refuse(exact, f"{' and '.join(needed)} {verb} zero, an infinite weight,")
    if recipe.lam is not None and name != "deming":
        raise ValueError(f'lam belongs to method="deming", not {name!r}')
    if recipe.scatter and ("sy" not in uses or scale):
        raise ValueError("scatter=True needs a method that weighs by sy, and replaces scale=True")
    if recipe.fitted and not any(callable(given[k]) for k in given if k in uses):
        raise ValueError(
            'weights_at="fitted" needs a method that weighs the points, and an error model '
            "(yl.errors) as sx or sy"
        )


def _failure(recipe: Recipe) -> str:
    label = METHODS[recipe.method].label
    if recipe.fitted:
        return f'the line did not settle in {MAX_REFITS} refits; use weights_at="measured"'
    if METHODS[recipe.method].step:
        return f'the {label} iteration does not converge on these data; use method="york"'
    return (
        f"{label} finds no slope: the best line is vertical, or x and y are so unrelated that all "
        "directions fit alike"
    )


def _implied_errors(
    line: Array, x: Array, y: Array, recipe: Recipe, sigmas: tuple[Any, Any], dof: int
) -> Errors:
    """The one error ellipse for which York's fit would be this unweighted one."""
    b, lam = line[SLOPE], np.ravel(recipe.ratio(x[None], y[None], *sigmas))[0]
    if recipe.method == "gmr":
        lam = b * b or np.inf
    vx, vy = (0.0, 1.0) if lam == np.inf else (1.0, lam)
    e = batch.residuals(line, x, y)
    size = e @ e / max(dof, 1) / (vy + b * b * vx)
    return Errors(*(np.full((1, len(x)), math.sqrt(v * size)) for v in (vx, vy, 0.0)))


def _move_errors_to_observed(
    line: Array, x: Array, y: Array, errors: Errors, through: batch.Point | None
) -> None:
    """York's Eqs. 5 and 11, with the square in Eq. 11 completed."""
    P, b = np.empty((6, len(x))), line[SLOPE]
    x0, y0 = through or (x[0], y[0])
    york.load_points(P, x, y, x0, y0)
    york.load_errors(P, *(a[0] for a in errors))
    _, _, D, _, B_bar, sum_W, X_bar, Y_bar = york.profile(P, 0, b, through is not None)
    X, Y, vx, vy, cov, W = P
    U, V = X - X_bar, Y - Y_bar
    line[SLOPE_VAR] = W**2 @ (U**2 * vy + V**2 * vx - 2 * cov * U * V) / D**2
    extra = B_bar / (D * line[SLOPE_VAR])
    line[Y0_VAR] = 1 / sum_W - extra**2 * line[SLOPE_VAR]
    line[X0] += B_bar + extra
    line[Y0] += b * (B_bar + extra)


def _remarks(result: LineFit) -> tuple[str, ...]:
    line, recipe, notes = result._line, result._recipe, []
    if math.isfinite(line[RIVAL_CHI2]):
        notes.append(
            f"A second minimum, at slope {line[RIVAL_SLOPE]:.4g} with χ² = {line[RIVAL_CHI2]:.4g} "
            f"against {result.chi2:.4g}, is nearly as good. The standard errors do not cover it."
        )
    if recipe.method in ("neri", "reed"):
        best = batch.lowest_chi2(result.x[None], result.y[None], *result._assumed, recipe.through)
        if best[0, CHI2] < result.chi2 * (1 - 1e-7) - 1e-12:
            notes.append(
                f"The iteration stopped in a local minimum. York's method finds χ² = "
                f"{best[0, CHI2]:.4g} at slope {best[0, SLOPE]:.4g}."
            )
    # One-sided at p = 0.001, and only when large enough to matter.
    limit = max(0.2, 3.09 / math.sqrt(result.n))
    if limit < 1 and result._cov is None and result.autocorrelation > limit:
        notes.append(
            f"Neighbouring rows have similar residuals (autocorrelation "
            f"{result.autocorrelation:.2f}). If the relation is curved or the points are not "
            "independent, the standard errors are too small."
        )
    return tuple(notes)
