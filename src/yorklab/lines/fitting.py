"""`fit`: check the arguments, run the method, and say what deserves a look."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from yorklab._base import Array, number, one_of, warn
from yorklab.lines import inputs
from yorklab.lines.error_kinds import KINDS
from yorklab.lines.errors import DetectionLimit, Linear, Quadrature
from yorklab.lines.estimators import Stated, evaluate
from yorklab.lines.methods import METHODS, Recipe
from yorklab.lines.notes import notes
from yorklab.lines.result import LineFit
from yorklab.lines.solution import solve
from yorklab.lines.types import Column, ErrorKind, Method, Point, Sigma, Table, WeightsAt

RIVAL_MARGIN = 4.0  # a second minimum this close in χ² is within the 95% confidence region
_REFUSALS = {  # of an option that a method does not take
    "scale": "scale=True needs a method that can take the size of its errors from the residuals",
    "errors": 'errors="{}" needs a method that offers several kinds of standard errors',
    "scatter": "scatter=True needs a method that weighs by sy and can add to it",
    "weights_at": 'weights_at="fitted" needs a method that weighs the points by an error model',
    "lam": "lam belongs to Deming's method",
    "cov": "cov replaces sx, sy and r in York's method",
}


def fit(
    x: Column,
    y: Column,
    sx: Sigma | None = None,
    sy: Sigma | None = None,
    r: Column | None = 0,
    *,
    method: Method = "york",
    data: Table | None = None,
    errors: ErrorKind = "adjusted",
    scale: bool = False,
    through: Point | None = None,
    scatter: bool = False,
    weights_at: WeightsAt = "measured",
    lam: float | None = None,
    cov: ArrayLike | None = None,
) -> LineFit:
    """Fit y = intercept + slope·x.

    Parameters
    ----------
    x, y : array, number or column name
        The measurements, paired by position. Rows with a missing value are left out and counted.
    sx, sy : array, number, column name or error model, optional
        Their 1σ uncertainties; 0 for an exact variable. An error model is one of `yl.errors`, or
        any function of an array of values.
    r : array, number or column name
        The correlation between a point's x and y errors.
    method : str
        A key of `yl.METHODS`. The manual's "Choosing a method" says when each is right.
    data : DataFrame or mapping, optional
        The table in which column names are looked up.
    errors : {"adjusted", "observed", "robust", "serial"}
        How the standard errors and limits are found; the line stays the same. The first two rest
        on the stated errors, taken at the points' most likely places on the line or where they
        were measured. "robust" is for scatter of unknown and unequal size. "serial" is for a time
        series, with its rows in time order, in which each error resembles the one before.
    scale : bool
        Multiply the standard errors by √MSWD.
    through : (float, float), optional
        An exact point (x0, y0) that the line must pass through.
    scatter : bool
        Also fit an excess scatter in y, beyond the stated errors.
    weights_at : {"measured", "fitted"}
        Whether error models are evaluated at the measured values or on the line.
    lam : float, optional
        Deming's λ = σy²/σx², if it is not to be taken from `sx` and `sy`.
    cov : array of shape (2n, 2n), optional
        In place of `sx`, `sy` and `r`: the covariance matrix of all x followed by all y.

    Returns
    -------
    LineFit
        The line, its uncertainties and its quality. Each of its `notes` is also issued as a
        `yl.DataWarning`.

    Raises
    ------
    ValueError
        For bad input, naming the argument and the row, and for points that give no slope.
        Where some rows are at fault, the error's attribute `rows` lists them all.

    Examples
    --------
    >>> import yorklab as yl
    >>> fit = yl.fit("x", "y", "sx", "sy", data=yl.examples.pearson_york())
    >>> print(f"{fit.slope:.3f} ± {fit.slope_se:.3f}, MSWD {fit.mswd:.2f}")
    -0.481 ± 0.058, MSWD 1.48
    """
    recipe = make_recipe(method, errors, scale, through, scatter, weights_at, lam)
    columns = inputs.read(data, ("sx", "sy"), x=x, y=y, sx=sx, sy=sy, r=0 if r is None else r)
    names = columns.names.get("x", "x"), columns.names.get("y", "y")
    result = fit_columns(columns, recipe, sx, sy, names, cov)
    warn(result.notes)
    return result


def make_recipe(
    method: str = "york",
    errors: ErrorKind = "adjusted",
    scale: bool = False,
    through: Point | None = None,
    scatter: bool = False,
    weights_at: WeightsAt = "measured",
    lam: float | None = None,
) -> Recipe:
    """Check the options of `fit`."""
    one_of("method", method, METHODS)
    one_of("errors", errors, KINDS)
    one_of("weights_at", weights_at, ("measured", "fitted"))
    if lam is not None:
        lam = number("lam", lam, 0, strict=True)
    scale = _flag("scale", scale, "multiplies the standard errors by the root of the MSWD")
    scatter = _flag("scatter", scatter, "fits the size of an excess scatter")
    return _recipe(method, errors, scale, _point(through), scatter, weights_at, lam)


@lru_cache(maxsize=64)  # a loop of small fits would spend a tenth of its time here
def _recipe(
    method: str,
    errors: ErrorKind,
    scale: bool,
    through: Point | None,
    scatter: bool,
    weights_at: WeightsAt,
    lam: float | None,
) -> Recipe:
    """From options that are each valid, if they also go together."""
    if KINDS[errors].from_residuals and (scale or scatter):
        raise ValueError(f'errors="{errors}" replaces scale=True and scatter=True: give only one')
    _check_options(
        method, scale=scale, scatter=scatter, errors=errors, weights_at=weights_at, lam=lam
    )
    if scale and scatter:
        raise ValueError("scatter=True replaces scale=True: give only one")
    fitted = weights_at == "fitted"
    return Recipe(method, through, lam, scatter, fitted, RIVAL_MARGIN, scale, errors)


def _check_options(method: str, **options: object) -> None:
    traits = METHODS[method]
    for option, value in options.items():
        if not traits.takes(option, value):
            others = ", ".join(name for name in _REFUSALS if name not in traits.options)
            raise ValueError(
                f"{_REFUSALS[option].format(value)}. {traits.label} combines with none of {others}"
            )


def fit_columns(
    columns: inputs.Columns,
    recipe: Recipe,
    sx: Sigma | None,
    sy: Sigma | None,
    names: tuple[str, str],
    cov: ArrayLike | None = None,
) -> LineFit:
    """The fit of checked columns. `sx` and `sy` matter only if they are error models."""
    x, y, r = columns.values["x"], columns.values["y"], columns.values["r"]
    if cov is None:
        sigmas, matrix = check_columns(columns, recipe, sx, sy), None
    else:
        from yorklab.lines import correlated

        _check_options(recipe.method, cov=cov)
        plain = Recipe(recipe.method, recipe.through, margin=recipe.margin, scale=recipe.scale)
        if recipe != plain or sx is not None or sy is not None or r.any():
            raise ValueError("cov replaces sx, sy and r, and combines only with through and scale")
        _check_points(x, recipe)
        sigmas, kept = (None, None), np.r_[columns.rows, columns.rows + columns.n_given]
        matrix = correlated.check(cov, columns.n_given)[np.ix_(kept, kept)]
    solution = solve(recipe, x[None], y[None], *sigmas, r[None], matrix)
    if not math.isfinite(solution.line.slope[0]):
        raise ValueError(recipe.traits.estimator.failure(solution))
    remarks = columns.notes + notes(solution, lambda _, i: columns.label(i))[0]
    dropped = columns.n_given - len(x)
    return LineFit(x, y, columns.rows, dropped, names, remarks, solution, columns.names)


def check_columns(
    columns: inputs.Columns, recipe: Recipe, sx: Sigma | None, sy: Sigma | None
) -> tuple[Stated | None, Stated | None]:
    """Refuse what the recipe cannot fit, and give sx and sy as `solve` takes them."""
    sigmas = _sigma("sx", sx, columns), _sigma("sy", sy, columns)
    _check_points(columns.values["x"], recipe)
    _check_recipe(columns, recipe, *sigmas)
    return sigmas


def _flag(name: str, value: object, meaning: str) -> bool:
    if not (value is None or (isinstance(value, (int, np.integer, np.bool_)) and value in (0, 1))):
        raise ValueError(f"{name} must be True or False, not {value!r}: True {meaning}")
    return bool(value)


def _point(through: Point | None) -> Point | None:
    if through is None:
        return None
    if np.shape(through) != (2,):
        raise ValueError(f"through must be a point (x0, y0), not {through!r}")
    x0, y0 = through
    return number("through's x0", x0), number("through's y0", y0)


def _sigma(name: str, given: Sigma | None, columns: inputs.Columns) -> Stated | None:
    if not callable(given):
        return columns.values[name][None] if name in columns.values else None

    def model(at: Array) -> Array:
        return np.array(np.broadcast_to(given(at), at.shape), float, order="C")

    sigma = model(columns.values[name[1]])
    columns.refuse(~np.isfinite(sigma) | (sigma < 0), f"{name}'s model gives no valid σ", sigma)
    return given if isinstance(given, Linear | Quadrature | DetectionLimit) else model


def _check_points(x: Array, recipe: Recipe) -> None:
    free = 1 if recipe.through else 2
    least, why = free, ""
    if (kind := recipe.kind).from_residuals:
        least, why = max(free + 1, kind.fewest), f' with errors="{recipe.errors}"'
    elif recipe.scale or recipe.scatter:
        least, why = free + 1, " with scale=True" if recipe.scale else " with scatter=True"
    if len(x) < least:
        raise ValueError(
            f"too few points: a fit{why} needs at least {least}, but x and y have {len(x)} "
            "complete rows"
        )
    x0 = recipe.through[0] if recipe.through else x[0]
    if x[-1] == x0 and not np.count_nonzero(x != x0):
        raise ValueError(f"x is constant ({x[0]:g} in every row), so there is no slope to fit")


def _check_recipe(
    columns: inputs.Columns, recipe: Recipe, sx: Stated | None, sy: Stated | None
) -> None:
    name, uses = recipe.method, recipe.uses
    given = {"sx": sx, "sy": sy}
    needed = {k: given[k] for k in recipe.traits.needs(recipe.lam)}
    if absent := [k for k, v in needed.items() if v is None]:
        instead = "lam" if recipe.traits.takes("lam") else 'method="ols", which needs none'
        raise ValueError(
            f"method {name!r} needs the uncertainties {' and '.join(absent)}: give 1σ values "
            f"(0 for an exact variable), or use {instead}"
        )
    stated = [evaluate(s, columns.values[k[1]]) for k, s in needed.items() if s is not None]
    if stated and np.count_nonzero(stated[-1] == 0):
        exact = ((stated[0] == 0) & (stated[-1] == 0)).ravel()
        if uses or exact.all():
            columns.refuse_exact(exact, " and ".join(needed))
    if recipe.fitted and not any(callable(given[k]) for k in given if k in uses):
        raise ValueError(
            'weights_at="fitted" needs a method that weighs the points, and an error model '
            "(yl.errors) as sx or sy"
        )
