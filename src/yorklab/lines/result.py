"""`LineFit`: a fitted line and all that follows from it."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from yorklab._base import Array, Codes, Mask, number, warn
from yorklab._display import Report
from yorklab.lines import inputs, outliers, prediction, report
from yorklab.lines import limits as inference
from yorklab.lines.line import Line
from yorklab.lines.solution import Solution
from yorklab.lines.types import Limits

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
    columns : dict
        For each argument that was a named column, that name, as in ``{"x": "CH4"}``.
    """

    x: Array
    y: Array
    rows: Codes
    n_dropped: int
    names: tuple[str, str]
    notes: tuple[str, ...]
    solution: Solution
    columns: dict[str, str] = field(default_factory=dict)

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
        return float(self.line.reaches(0.0))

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
        """χ² per degree of freedom; near 1 if the line and the errors are right.

        With `scatter=True` the errors include that scatter, so it is near 1 by construction.
        """
        return float(self.solution.mswd[0])

    @property
    def mswd_se(self) -> float:
        """How far MSWD strays from 1 by chance (Wehr & Saleska's Eq. 8)."""
        return math.sqrt(2 / (self.dof or math.nan))

    @property
    def p_value(self) -> float:
        """The chance of a χ² this large or larger, if the line and the errors are right.

        With `scatter=True` it is that of the fit without the scatter: small if that is needed.
        """
        return float(self.solution.p_value[0])

    @property
    def r_squared(self) -> float:
        """The squared correlation of x and y, unweighted; NaN if either is constant."""
        return float(self.solution.r_squared[0])

    @property
    def spine_width(self) -> float:
        """The spread of a spine fit's weighted residuals, outliers aside; NaN for other methods.

        It is near 1 if the errors account for the bulk of the points, as `verdict` tells.
        """
        return self.to_dict().get("spine_width", math.nan)

    @property
    def weights(self) -> Array:
        """The share of its weight that each point keeps; below 1 only in a spine fit."""
        return self.solution.recipe.traits.estimator.kept_weights(self.weighted_residuals)

    @property
    def outliers(self) -> Mask:
        """For each point, whether a spine fit weighs it down, or another finds it a gross outlier.

        The spine fit weighs down all beyond 1.4σ, which includes a sixth of sound points.
        """
        if self.solution.recipe.traits.resistant:
            return self.weights < 1
        if self.solution.recipe.uses and not outliers.suspects(self.solution).size:
            return np.zeros(self.n, bool)
        return outliers.gross(self.solution)[0]

    @property
    def verdict(self) -> str:
        """What the MSWD, or a spine fit's width, means, in a sentence."""
        return report.verdict(self.solution)

    def predict(self, x: ArrayLike) -> Array:
        """The line's height at x, a number or an array. Masked values stay masked."""
        return inputs.like(x, self.line.at(inputs.numbers("x", x)))

    def predict_se(self, x: ArrayLike) -> Array:
        """The standard error of the line itself at x, not of a new measurement."""
        return inputs.like(x, np.sqrt(self.line.variance_at(inputs.numbers("x", x))))

    def band(
        self, x: ArrayLike, level: float = 0.95, limits: Limits = "score", *, new: bool = False
    ) -> tuple[Array, Array]:
        """Confidence limits of the line itself at x or, with `new`, of a new point there.

        Parameters
        ----------
        x : number or array
            Where to find them.
        level, limits
            As in `interval`.
        new : bool
            Give the wider band in which a new point will fall, if it is measured as the fitted
            points next to it were, and shares the scatter or the scale that the fit found.

        Returns
        -------
        low, high : number or ndarray
            Shaped like `x`.
        """
        at = inputs.numbers("x", x)
        if new:
            low, high = prediction.band(self.solution, at.ravel(), level, limits)
        else:
            low, high = inference.interval(self.solution, at.ravel(), level, limits)
        inference.warn_if_open(high, level, "the line's height")
        return inputs.like(x, low.reshape(at.shape)), inputs.like(x, high.reshape(at.shape))

    def interval(self, level: float = 0.95, limits: Limits = "score") -> "pd.DataFrame":
        """Confidence limits of the intercept and the slope.

        Parameters
        ----------
        level : float
            The share of such limits that should hold the true value.
        limits : {"score", "normal"}
            Score limits hold on weak lines too. Normal ones are the value ± a quantile × its
            standard error, which is also what OLS gives for either.

        Returns
        -------
        DataFrame
            `low` and `high`, indexed by "intercept" and "slope". If the points fix the line too
            loosely to rule out any value, they are −inf and inf, with a `yl.DataWarning`.

        Examples
        --------
        >>> import yorklab as yl
        >>> fit = yl.fit("x", "y", "sx", "sy", data=yl.examples.pearson_york())
        >>> fit.interval().round(3)
                     low   high
        intercept  4.943  6.078
        slope     -0.602 -0.378
        """
        import pandas as pd

        low, high = np.hstack(
            [inference.interval(self.solution, at, level, limits) for at in (0.0, None)]
        )
        names = np.array(["intercept", "slope"])
        inference.warn_if_open(high, level, "the " + " or the ".join(names[np.isinf(high)]))
        return pd.DataFrame({"low": low, "high": high}, names.tolist())

    def test(
        self, slope: float = 1.0, intercept: float = 0.0, limits: Limits = "score"
    ) -> "pd.DataFrame":
        """Two-sided tests of a slope, of an intercept, and of both at once.

        Parameters
        ----------
        slope, intercept : float
            The values to test; by default the 1:1 line.
        limits : {"score", "normal"}
            As in `interval`, whose 95% limits have p = 0.05.

        Returns
        -------
        DataFrame
            `difference` (the fit less the tested value), `z` (that in standard deviations) and
            `p_value`, indexed by "slope", "intercept" and "both".
        """
        import pandas as pd

        slope, intercept = number("slope", slope), number("intercept", intercept)
        z, p = inference.test(self.solution, slope, intercept, limits)
        difference = np.array([self.slope - slope, self.intercept - intercept, np.nan])
        columns = {"difference": difference, "z": np.sign(difference) * z, "p_value": p}
        return pd.DataFrame(columns, ["slope", "intercept", "both"])

    def test_verdict(self, slope: float = 1.0, intercept: float = 0.0) -> str:
        """What `test` finds, in words. A p-value below 0.05 counts as a difference.

        Parameters
        ----------
        slope, intercept : float
            The values to test; by default the 1:1 line.

        Returns
        -------
        str
            A verdict on the line as a whole, then one each on its slope and its intercept.
        """
        p_values = self.test(slope, intercept)["p_value"].to_numpy()
        return report.test_verdict(p_values, slope, intercept)

    def invert(
        self, y: ArrayLike, sy: ArrayLike = 0, level: float = 0.95, *, new: bool = False
    ) -> "pd.DataFrame":
        """The x at which a new y was measured, as when reading a calibration line backwards.

        Parameters
        ----------
        y : number or array
            The new measurements, which took no part in the fit.
        sy : number or array
            Their 1σ uncertainty. With 0, the limits are where y meets the `band`.
        level : float
            The share of such limits that should hold the true x.
        new : bool
            Also allow for the scatter that the fit found, which a new sample will share: `sy` is
            widened by that of `scatter=True` or of an unweighted method's residuals, or scaled as
            the fit's errors were. An `sy` of 0 then stands for errors like the fitted points'.
            Without `new`, a `yl.DataWarning` says when the limits leave such scatter out.

        Returns
        -------
        DataFrame
            `x`, `low` and `high`, with a row for each y. If the line could be level there are no
            limits: −inf and inf, with a `yl.DataWarning`.

        Examples
        --------
        >>> import yorklab as yl
        >>> fit = yl.fit("x", "y", "sx", "sy", data=yl.examples.pearson_york())
        >>> fit.invert(3.0, sy=0.1).round(2)
              x   low  high
        0  5.16  4.64  5.71
        """
        import pandas as pd

        warn(inputs.argument_notes({"y": y, "sy": sy}))
        heights, sigma = np.atleast_1d(inputs.floats("y", y)), inputs.floats("sy", sy)
        if sigma.ndim and sigma.size != heights.size:
            raise ValueError(f"sy has {sigma.size} values but y has {heights.size}")
        if (sigma < 0).any():
            raise ValueError(f"sy is negative ({np.nanmin(sigma):g})")
        x, low, high = prediction.invert(
            self.solution, heights, sigma + np.zeros(heights.size), level, new
        )
        inference.warn_if_open(high, level, "x")
        index = y.index if isinstance(y, pd.Series) else None
        return pd.DataFrame({"x": x, "low": low, "high": high}, index)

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
        return self.solution.survey.z[0].copy()

    @property
    def autocorrelation(self) -> float:
        """Of the weighted residuals, from one row to the next; 0 for points exactly on a line."""
        return float(self.solution.survey.autocorrelation[0])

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
        return {name: column[0].item() for name, column in self.solution.to_dict().items()}

    def plot(self, ax: "Axes | None" = None, *, residuals: bool | None = None) -> "Axes":
        """Draw the points, their 1σ ellipses, the line and its 95% band.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default on a new figure.
        residuals : bool, optional
            Add a strip of residuals below; by default only on a new figure.

        Returns
        -------
        Axes
        """
        from yorklab import plots

        return plots.line(self, ax, residuals=ax is None if residuals is None else residuals)

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [
            ("slope", report.estimate(self.solution)),
            ("intercept", report.estimate(self.solution, 0.0)),
            *report.quality(self.solution),
            *report.columns(self.columns),
        ]
        label, (x, y) = self.solution.recipe.traits.label, self.names
        title = f"{label} fit of {y} against {x}, {self.n} points"
        if through := self.solution.recipe.through:
            title += ", through ({:g}, {:g})".format(*through)
        return title, rows, self.notes
