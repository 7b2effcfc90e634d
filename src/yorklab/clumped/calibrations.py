"""Δ47 as a polynomial in x = 1/T: the published calibrations, and those that a user brings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, cast

import numpy as np
import pandas as pd
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from yorklab._base import Array, Mask, listing, number, one_of, several
from yorklab.clumped.given import covariance
from yorklab.clumped.model import propagate

if TYPE_CHECKING:
    from yorklab.lines.result import LineFit

Published = Literal["OGLS23", "devils-laghetto", "anderson-2021", "fiebig-2021"]
Choice: TypeAlias = "Published | LineFit | Sequence[float] | Array"

ZERO = 273.15  # 0 °C in kelvin
ROOM, COLDEST = 1 / 300, 1 / 10  # values of x


class Origin(NamedTuple):
    """The standardization from which a calibration was fitted."""

    values: Array  # of its unknowns
    pulls: Array  # how each coefficient (a row) moves with each of those


@dataclass(frozen=True, eq=False)
class Calibration:
    """Δ47 = Σ aₖ xᵏ, in ‰ on I-CDES if it has a `source`. `cov` is None where it is unknown."""

    name: str
    source: str
    coefficients: Array
    cov: Array | None
    span: tuple[float, float]  # °C
    dof: float = np.inf
    scatter: float = 0.0  # of single samples about the curve, ‰
    origin: Origin | None = None

    def D47(self, x: Array) -> Array:
        return np.asarray(polynomial.polyval(x, self.coefficients), float)

    def slope(self, x: Array) -> Array:
        """dΔ47/dT."""
        return -(x**2) * polynomial.polyval(x, polynomial.polyder(self.coefficients))

    def variance(self, x: Array) -> Array:
        """Of the Δ47 that the calibration gives to a sample; 0 if that is unknown."""
        return 0 * x if self.cov is None else propagate(self.powers(x), self.cov) + self.scatter**2

    def covariance(self, x: Array) -> Array:
        """The same between samples."""
        if self.cov is None:
            return np.zeros((len(x), len(x)))
        return self.powers(x) @ self.cov @ self.powers(x).T + self.scatter**2 * np.eye(len(x))

    def powers(self, x: Array) -> Array:
        return x[..., None] ** np.arange(len(self.coefficients))

    @property
    def offset(self) -> float:
        """How far it lies above OGLS23 at 25 °C, in ‰."""
        x = np.array(1 / (25 + ZERO))
        return float(self.D47(x) - CALIBRATIONS["OGLS23"].D47(x))

    @cached_property
    def branch(self) -> tuple[float, float]:
        """The hot and the cold end of the range of x over which Δ47 rises."""
        turns = polynomial.polyroots(polynomial.polyder(self.coefficients))
        turns = turns[turns.imag == 0].real
        return turns[turns < ROOM].max(initial=0), turns[turns > ROOM].min(initial=COLDEST)

    def solve(self, D47: Array) -> Array:
        """The x of each value; NaN beyond the turns of the curve."""
        hot, cold = np.array(self.branch)
        x = bisect(lambda x: self.D47(x) < D47, hot, cold)
        return np.where((self.D47(hot) < D47) & (self.D47(cold) > D47), x, np.nan)

    def covers(self, x: Array) -> Mask:
        return (self.span[0] <= celsius(x)) & (celsius(x) <= self.span[1])

    def cited(self) -> str:
        error = "is not known, and is left out" if self.cov is None else "is included"
        return f"the calibration of {self.source} ({self.name}), whose own error {error}"

    def remarks(self, names: pd.Index, x: Array) -> list[str]:
        """Notes on converting these samples."""
        none, outside = np.isnan(x), ~self.covers(x) & ~np.isnan(x)
        notes = []
        if none.any():
            notes.append(
                f"The Δ47 of {listing(names[none])} is out of range: the calibration ({self.name}) "
                "gives no temperature for it."
            )
        if outside.any():
            notes.append(
                f"The temperature of {listing(names[outside])} is out of range, and so "
                f"extrapolated: the calibration ({self.name}) covers {self.span[0]:.1f} to "
                f"{self.span[1]:.1f} °C."
            )
        if self.cov is None:
            notes.append(
                f"The error of the calibration ({self.name}) is unknown, so the errors and limits "
                "leave it out."
            )
        return notes


def celsius(x: Array) -> Array:
    with np.errstate(divide="ignore"):
        return 1 / x - ZERO


def bisect(holds: Callable[[Array], Mask], inside: Array, outside: Array) -> Array:
    """Where a condition that holds at `inside` ends, on the way to `outside`."""
    for _ in range(52):
        middle = (inside + outside) / 2
        good = holds(middle)
        inside, outside = np.where(good, middle, inside), np.where(good, outside, middle)
    return (inside + outside) / 2


# As the packages D47calib 1.3.2 (the first two) and isogeochem have them.
_PUBLISHED = (
    Calibration(
        "OGLS23",
        "Daëron & Vermeesch (2024)",
        np.array([0.17437752893745767, -18.14213439955087, 42657.2258363669]),
        np.array(
            [
                [2.4118988127e-5, -2.5945178921e-2, 5.5607151698],
                [-2.5945178921e-2, 31.723145116, -7120.8627832],
                [5.5607151698, -7120.8627832, 1631056.6888],
            ]
        ),
        (-1.8, 1100),
    ),
    Calibration(
        "devils-laghetto",
        "Daëron & Vermeesch (2024)",
        np.array([0.15412430727176255, 0, 39041.63556416746]),
        np.array([[1.9354947158e-4, 0, -17.080882385], [0, 0, 0], [-17.080882385, 0, 1526738.974]]),
        (7.9, 33.7),
    ),
    Calibration(
        "anderson-2021", "Anderson et al. (2021)", np.array([0.154, 0, 0.0391e6]), None, (0.5, 1100)
    ),
    Calibration(
        "fiebig-2021",
        "Fiebig et al. (2021)",
        np.array([0.1856, *(1.038 * np.array([-5.897, -3.521e3, 2.391e7, -3.541e9]))]),
        None,
        (7.9, 1100),
    ),
)
CALIBRATIONS = {calibration.name: calibration for calibration in _PUBLISHED}


def choose(calibration: Choice, cov: ArrayLike | None = None) -> Calibration:
    """The calibration that a name, a fitted line or a list of coefficients stands for."""
    if isinstance(calibration, list | tuple | np.ndarray):
        return _of_coefficients(calibration, cov)
    if cov is not None:
        raise ValueError("calibration_cov is for a calibration given as a list of coefficients")
    if hasattr(calibration, "slope"):
        return _of_line(cast("LineFit", calibration))
    one_of("calibration, unless a LineFit or a list of coefficients,", calibration, CALIBRATIONS)
    return CALIBRATIONS[str(calibration)]


def _as_powers(unit: float) -> Array:
    """From the intercept and slope against unit/T², to the coefficients of 1, 1/T and 1/T²."""
    return np.array([[1, 0], [0, 0], [0, unit]])


def _of_coefficients(given: object, cov: ArrayLike | None) -> Calibration:
    values = np.array([number("a coefficient of calibration", k) for k in several(given)])
    if len(values) < 2:
        raise ValueError("calibration needs at least two coefficients: an intercept and a slope")
    spread = np.eye(len(values)) if len(values) > 2 else _as_powers(1e6 if values[1] < 1 else 1)
    names = pd.Index([f"coefficient {k + 1}" for k in range(len(values))])
    matrix = None if cov is None else spread @ covariance("calibration_cov", cov, names) @ spread.T
    curve = Calibration("as given", "", spread @ values, matrix, (-ZERO, np.inf))
    if not (abs(curve.offset) < 0.3 and -0.01 < curve.slope(np.array(ROOM)) < -0.001):
        raise ValueError(
            f"these coefficients make Δ47 {curve.D47(np.array(ROOM)):.3g} ‰ at 300 K, changing by "
            f"{curve.slope(np.array(ROOM)):.2g} ‰ per degree, where about 0.59 and −0.003 are "
            "expected. Give the intercept first and then the slope, as in (0.154, 0.0391); or "
            "a₀, a₁, a₂… of a₀ + a₁/T + a₂/T² + …, with T in kelvin"
        )
    return curve


def _of_line(fit: "LineFit") -> Calibration:
    unit = 1e6 if np.median(fit.x) > 1e-3 else 1.0
    low, high = fit.x.min() / unit, fit.x.max() / unit
    if not (low > 2500.0**-2 and high < 200.0**-2 and 1e4 < fit.slope * unit < 1e5):
        raise ValueError(
            "calibration must be a fit of Δ47 in ‰ against 1/T² or 1e6/T², with T in kelvin, and "
            f"so with a slope near 39,000 or 0.039; this one has x from {fit.x.min():.3g} to "
            f"{fit.x.max():.3g} and a slope of {fit.slope:.3g}"
        )
    spread, origin = _as_powers(unit), getattr(fit, "origin", None)
    return Calibration(
        "your own",
        "",
        spread @ [fit.intercept, fit.slope],
        spread @ fit.cov @ spread.T if np.isfinite(fit.cov).all() else None,
        (high**-0.5 - ZERO, low**-0.5 - ZERO),
        fit.dof if fit.solution.recipe.scaled else fit.solution.stated_dof or np.inf,
        float(np.nan_to_num(fit.scatter)),
        origin and origin._replace(pulls=spread @ origin.pulls),
    )
