"""`LineFit`: a fitted line and all that follows from it."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yorklab._base import Array, number
from yorklab._display import Report, plus_minus
from yorklab.lines.line import Line
from yorklab.lines.methods import METHODS
from yorklab.lines.notes import weighted_residuals
from yorklab.lines.solution import Solution

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class LineFit(Report):
    """What `yl.fit` returns. Arrays have one entry per row used; uncertainties are 1σ.

    Attributes
    ----------
    x, y : ndarray
        The points used.
    rows : ndarray
        Their positions in the input.
    n_dropped : int
        The rows left out for a missing value.
    names : (str, str)
        Of x and y, for titles and axes.
    notes : tuple of str
        What deserves a look.
    solution : Solution
        The fit as the library keeps it, for the library's own use.
    """

    x: Array
    y: Array
    rows: NDArray[np.intp]
    n_dropped: int
    names: tuple[str, str]
    notes: tuple[str, ...]
    solution: Solution

    _line = property(lambda self: self.line.values)
    _recipe = property(lambda self: self.solution.recipe)
    _given = property(lambda self: self.solution.given)
    _assumed = property(lambda self: self.solution.assumed)
    _scaled = property(lambda self: self.solution.recipe.scaled)
    _cov = property(lambda self: self.solution.cov)

    @property
    def line(self) -> Line:
        """The line as the library keeps it: a slope, and a height at the weighted mean of x."""
        return self.solution.line[0]

    @property
    def method(self) -> str:
        """A key of `yl.METHODS`."""
        return self.solution.recipe.method

    @property
    def slope(self) -> float:
        """The b of y = a + b·x."""
        return float(self.solution.line.slope[0])

    @property
    def intercept(self) -> float:
        """The a of y = a + b·x."""
        return float(self.line.intercept)

    @property
    def slope_se(self) -> float:
        """The standard error of the slope."""
        return math.sqrt(self.solution.line.slope_variance[0])

    @property
    def intercept_se(self) -> float:
        """The standard error of the intercept."""
        return float(self.line.intercept_se)

    @property
    def cov(self) -> Array:
        """The covariance matrix of (intercept, slope)."""
        across = -self.line.pivot * self.line.slope_variance
        return np.array([[self.intercept_se**2, across], [across, self.line.slope_variance]])

    @property
    def x_intercept(self) -> float:
        """Where the line crosses y = 0; NaN if it is level."""
        return float(self.line.pivot - self.line.height / self.slope) if self.slope else math.nan

    @property
    def x_intercept_se(self) -> float:
        """The standard error of `x_intercept`."""
        return float(self.predict_se(self.x_intercept)) / abs(self.slope or math.nan)

    @property
    def scatter(self) -> float:
        """The excess scatter in y, as a standard deviation; NaN unless `scatter=True`."""
        return float(self.line.scatter)

    @property
    def scatter_se(self) -> float:
        """The standard error of `scatter`."""
        return float(self.line.scatter_se)

    @property
    def n(self) -> int:
        """The number of points used."""
        return len(self.x)

    @property
    def dof(self) -> int:
        """Degrees of freedom: n − 2, or n − 1 with `through`."""
        return self.solution.dof

    @property
    def chi2(self) -> float:
        """York's S. An unweighted fit is scored against sx, sy and r, and has NaN without them."""
        return float(self.line.chi2)

    @property
    def mswd(self) -> float:
        """χ² per degree of freedom; near 1 if the line and the errors are right."""
        return float(self.solution.mswd[0])

    @property
    def mswd_se(self) -> float:
        """How far MSWD strays from 1 by chance (Wehr & Saleska's Eq. 8)."""
        return math.sqrt(2 / (self.dof or math.nan))

    @property
    def p_value(self) -> float:
        """The chance of a χ² this large or larger, if the line and the errors are right."""
        return float(self.solution.p_value[0])

    @property
    def verdict(self) -> str:
        """What the MSWD means, in a sentence."""
        if self.solution.recipe.scatter:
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

    def predict(self, x: ArrayLike) -> Array:
        """The line's height at x, a number or an array."""
        return self.line.at(np.asarray(x, float))

    def predict_se(self, x: ArrayLike) -> Array:
        """The standard error of the line itself at x, not of a new measurement."""
        return np.sqrt(self.line.variance_at(np.asarray(x, float)))

    def band(self, x: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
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
        rise = self.line.height - (intercept + slope * self.line.pivot)
        with np.errstate(divide="ignore", invalid="ignore"):
            z = np.array([turn, shift, rise]) / np.sqrt(
                [self.line.slope_variance, self.intercept_se**2, self.line.height_variance]
            )
        both = np.nan if self.solution.recipe.through else z[0] ** 2 + z[2] ** 2
        square, k = np.array([z[0] ** 2, z[1] ** 2, both]), np.array([1, 1, 2])
        p = fdtrc(k, self.dof, square / k) if self.solution.recipe.scaled else chdtrc(k, square)
        columns = {"difference": [turn, shift, np.nan], "z": [z[0], z[1], np.nan], "p_value": p}
        return pd.DataFrame(columns, ["slope", "intercept", "both"])

    def _quantile(self, level: float) -> float:
        """Student's t where the errors were sized by the residuals, otherwise the normal."""
        from scipy.special import ndtri, stdtrit

        if not 0 < number("level", level) < 1:
            raise ValueError(f"level must be between 0 and 1, such as 0.95, not {level:g}")
        p = (1 + level) / 2
        return float(stdtrit(self.dof, p) if self.solution.recipe.scaled else ndtri(p))

    @property
    def errors(self) -> tuple[Array, ...] | None:
        """The σx, σy and r that χ² is measured against; None if there are none."""
        return self.solution.scored and tuple(a[0] for a in self.solution.scored)

    @property
    def residuals(self) -> Array:
        """y minus the line."""
        return self.line.residuals(self.x, self.y)

    @property
    def weighted_residuals(self) -> Array:
        """Each residual over its own σ."""
        return weighted_residuals(self.solution)[0]

    @property
    def autocorrelation(self) -> float:
        """Of the weighted residuals, from one row to the next; 0 for points exactly on a line."""
        return weighted_residuals(self.solution)[1]

    @property
    def x_adjusted(self) -> Array:
        """Where on the line each point most likely lies."""
        return self.solution.adjusted[0][0]

    @property
    def y_adjusted(self) -> Array:
        """The line's height at `x_adjusted`."""
        return self.predict(self.x_adjusted)

    def to_dict(self) -> dict[str, float]:
        """The numbers for one row of a table."""
        names = ["slope", "slope_se", "intercept", "intercept_se", "chi2", "mswd", "p_value", "n"]
        names += ["scatter", "scatter_se"] if self.solution.recipe.scatter else []
        return {name: getattr(self, name) for name in names}

    def plot(self, ax: "Axes | None" = None, *, residuals: bool | None = None) -> "Axes":
        """Draw the points, their 1σ ellipses, the line and its 95% band; return the Axes.

        The residuals go in a strip below: by default only on a new figure.
        """
        from yorklab import plots

        return plots.line(self, ax, residuals=ax is None if residuals is None else residuals)

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        method, recipe = METHODS[self.method], self.solution.recipe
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
        size = (
            "from the residuals"
            if not method.uses
            else "× √MSWD"
            if self.solution.recipe.scaled
            else ""
        )
        where = "at the observed points" if recipe.errors == "observed" else ""
        rows.append(("errors", ", ".join(filter(None, ["1σ", size, where]))))
        title = f"{method.label} fit of {self.names[1]} against {self.names[0]}, {self.n} points"
        if recipe.through:
            title += ", through ({:g}, {:g})".format(*recipe.through)
        return title, rows, self.notes
