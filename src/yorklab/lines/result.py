"""`LineFit`: a fitted line and all that follows from it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yorklab._base import Array, number
from yorklab._display import Report, plus_minus
from yorklab.lines import batch
from yorklab.lines.batch import CHI2, SCATTER, SCATTER_SE, SLOPE, SLOPE_VAR, X0, Y0, Y0_VAR
from yorklab.lines.methods import METHODS, Errors, Recipe, adjusted_points
from yorklab.lines.residuals import lag_one, standardize

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class LineFit(Report):
    """What `yl.fit` returns. Arrays have one entry per row used; uncertainties are 1σ."""

    x: Array
    y: Array
    rows: NDArray[np.intp]  # the positions of those rows in the input
    n_dropped: int
    names: tuple[str, str]
    notes: tuple[str, ...]
    _line: Array
    _recipe: Recipe
    _given: tuple[Any, Any, Array]  # sx, sy and r, error models unevaluated
    _scored: Errors | None  # the errors behind χ²
    _assumed: Errors  # the errors for which this line is York's
    _scaled: bool  # whether the size of the standard errors comes from the residuals
    _observed: bool
    _cov: Array | None

    @property
    def method(self) -> str:
        return self._recipe.method

    @property
    def slope(self) -> float:
        return float(self._line[SLOPE])

    @property
    def intercept(self) -> float:
        return float(batch.intercept(self._line))

    @property
    def slope_se(self) -> float:
        return math.sqrt(self._line[SLOPE_VAR])

    @property
    def intercept_se(self) -> float:
        return float(self.predict_se(0.0))

    @property
    def cov(self) -> Array:
        """The covariance matrix of (intercept, slope)."""
        across = -self._line[X0] * self._line[SLOPE_VAR]
        return np.array([[self.intercept_se**2, across], [across, self._line[SLOPE_VAR]]])

    @property
    def x_intercept(self) -> float:
        """Where the line crosses y = 0; NaN if it is level."""
        return float(self._line[X0] - self._line[Y0] / self.slope) if self.slope else math.nan

    @property
    def x_intercept_se(self) -> float:
        return float(self.predict_se(self.x_intercept)) / abs(self.slope or math.nan)

    @property
    def scatter(self) -> float:
        """The excess scatter in y, as a standard deviation; NaN unless `scatter=True`."""
        return float(self._line[SCATTER])

    @property
    def scatter_se(self) -> float:
        return float(self._line[SCATTER_SE])

    @property
    def n(self) -> int:
        return len(self.x)

    @property
    def dof(self) -> int:
        return self.n - (1 if self._recipe.through else 2)

    @property
    def chi2(self) -> float:
        """York's S. An unweighted fit is scored against sx, sy and r, and has NaN without them."""
        return float(self._line[CHI2])

    @property
    def mswd(self) -> float:
        return self.chi2 / (self.dof or math.nan)

    @property
    def mswd_se(self) -> float:
        """How far MSWD strays from 1 by chance (Wehr & Saleska's Eq. 8)."""
        return math.sqrt(2 / (self.dof or math.nan))

    @property
    def p_value(self) -> float:
        """The chance of a χ² this large or larger, if the line and the errors are right."""
        from scipy.special import chdtrc

        return float(chdtrc(self.dof, self.chi2)) if self.dof else math.nan

    @property
    def verdict(self) -> str:
        """What the MSWD means, in a sentence."""
        if self._recipe.scatter:
            excess = plus_minus(self.scatter, self.scatter_se)
            return f"Beyond the stated errors, y scatters by {excess}; the errors include that."
        if math.isnan(self.mswd):
            lacking = "stated errors" if self.dof else "spare points"
            return f"With no {lacking}, the scatter cannot be checked."
        start = f"MSWD is {self.mswd:.3g}: the points scatter"
        if self.p_value < 0.025:
            return (
                f"{start} {math.sqrt(self.mswd):.2g} times as much as their errors allow, so the "
                "errors are too small or the relation is not one straight line."
            )
        if self.p_value > 0.975:
            return f"{start} less than their errors imply, so the errors are probably overstated."
        return f"{start} about as much as their errors predict."

    def predict(self, x: ArrayLike) -> Any:
        return self._line[Y0] + self.slope * (np.asarray(x, float) - self._line[X0])

    def predict_se(self, x: ArrayLike) -> Any:
        """The standard error of the line itself at x, not of a new measurement."""
        return np.sqrt(batch.height_variance(self._line, np.asarray(x, float)))

    def band(self, x: ArrayLike, level: float = 0.95) -> tuple[Any, Any]:
        """The lower and upper confidence limits of the line at x."""
        half = self._quantile(level) * self.predict_se(x)
        return self.predict(x) - half, self.predict(x) + half

    def interval(self, level: float = 0.95) -> "pd.DataFrame":
        """Confidence limits of the intercept and the slope."""
        import pandas as pd

        value = np.array([self.intercept, self.slope])
        half = self._quantile(level) * np.array([self.intercept_se, self.slope_se])
        return pd.DataFrame({"low": value - half, "high": value + half}, ["intercept", "slope"])

    def test(self, slope: float = 1.0, intercept: float = 0.0) -> "pd.DataFrame":
        """Two-sided tests of a slope, of an intercept, and of both at once."""
        import pandas as pd
        from scipy.special import chdtrc, fdtrc

        turn = self.slope - number("slope", slope)
        shift = self.intercept - number("intercept", intercept)
        rise = self._line[Y0] - (intercept + slope * self._line[X0])
        with np.errstate(divide="ignore", invalid="ignore"):
            z = np.array([turn, shift, rise]) / np.sqrt(
                [self._line[SLOPE_VAR], self.intercept_se**2, self._line[Y0_VAR]]
            )
        both = np.nan if self._recipe.through else z[0] ** 2 + z[2] ** 2
        square, k = np.array([z[0] ** 2, z[1] ** 2, both]), np.array([1, 1, 2])
        p = fdtrc(k, self.dof, square / k) if self._scaled else chdtrc(k, square)
        columns = {"difference": [turn, shift, np.nan], "z": [z[0], z[1], np.nan], "p_value": p}
        return pd.DataFrame(columns, ["slope", "intercept", "both"])

    def _quantile(self, level: float) -> float:
        """Student's t where the errors were sized by the residuals, otherwise the normal."""
        from scipy.special import ndtri, stdtrit

        if not 0 < number("level", level) < 1:
            raise ValueError(f"level must be between 0 and 1, such as 0.95, not {level:g}")
        p = (1 + level) / 2
        return float(stdtrit(self.dof, p) if self._scaled else ndtri(p))

    @property
    def errors(self) -> tuple[Array, ...] | None:
        """The σx, σy and r that χ² is measured against; None if there are none."""
        return self._scored and tuple(a[0] for a in self._scored)

    @property
    def residuals(self) -> Array:
        """y minus the line."""
        return batch.residuals(self._line, self.x, self.y)

    @property
    def weighted_residuals(self) -> Array:
        """Each residual over its own σ."""
        return self._standardized()[0]

    def _standardized(self) -> tuple[Array, bool]:
        (sx, sy, r), z = self._scored or self._assumed, np.empty(self.n)
        line = self._line[X0], self._line[Y0], self._line[SLOPE]
        return z, standardize(self.x, self.y, sx[0], sy[0], r[0], *line, z)

    @property
    def autocorrelation(self) -> float:
        """Of the weighted residuals, from one row to the next; 0 for points exactly on a line."""
        z, scattered = self._standardized()
        return lag_one(z) if scattered else 0.0

    @cached_property
    def x_adjusted(self) -> Array:
        """Where on the line each point most likely lies."""
        if self._cov is not None:
            from yorklab.lines.correlated import line_at

            return line_at(self.slope, self.x, self.y, self._cov, self._recipe.through)[2]
        return adjusted_points(self._line[None], self.x[None], self.y[None], self._assumed)[0][0]

    @property
    def y_adjusted(self) -> Array:
        return self.predict(self.x_adjusted)

    def to_dict(self) -> dict[str, Any]:
        """The numbers for one row of a table."""
        names = ["slope", "slope_se", "intercept", "intercept_se", "chi2", "mswd", "p_value", "n"]
        names += ["scatter", "scatter_se"] if self._recipe.scatter else []
        return {name: getattr(self, name) for name in names}

    def plot(self, ax: Any = None, *, residuals: bool | None = None) -> Any:
        """Draw the points, their 1σ ellipses, the line and its 95% band; return the Axes.

        The residuals go in a strip below: by default only on a new figure.
        """
        from yorklab import plots

        return plots.line(self, ax, residuals=ax is None if residuals is None else residuals)

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        method, recipe = METHODS[self.method], self._recipe
        rows = [
            ("slope", plus_minus(self.slope, self.slope_se)),
            ("intercept", plus_minus(self.intercept, self.intercept_se)),
        ]
        if recipe.scatter:
            rows.append(("excess scatter", plus_minus(self.scatter, self.scatter_se)))
        if not math.isnan(self.mswd):
            rows.append(("MSWD", f"{self.mswd:.3f} (expected 1 ± {self.mswd_se:.2g})"))
            p = f"= {self.p_value:.2g}" if self.p_value >= 1e-10 else "< 1e-10"
            rows.append(("χ²", f"{self.chi2:.5g} on {self.dof} degrees of freedom, p {p}"))
        size = "from the residuals" if not method.uses else "× √MSWD" if self._scaled else ""
        where = "at the observed points" if self._observed else ""
        rows.append(("errors", ", ".join(filter(None, ["1σ", size, where]))))
        title = f"{method.label} fit of {self.names[1]} against {self.names[0]}, {self.n} points"
        if recipe.through:
            title += ", through ({:g}, {:g})".format(*recipe.through)
        return title, rows, self.notes
