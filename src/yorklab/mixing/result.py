"""`MixingFit`: a source signature, with the line that it came from."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from yorklab._base import Array
from yorklab._display import Report
from yorklab.lines import report
from yorklab.lines.limits import estimate, interval, warn_if_open
from yorklab.lines.methods import METHODS
from yorklab.lines.result import LineFit
from yorklab.lines.solution import Solution
from yorklab.lines.types import Limits
from yorklab.mixing.forms import FORMS, SOURCE_AT, Form
from yorklab.mixing.labels import Labels

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class MixingFit(Report):
    """What `yorklab.keeling` returns.

    Attributes
    ----------
    source, source_se : float
        The source signature and its standard error, in the unit of δ.
    line : LineFit
        The fitted line, with its MSWD, R², residuals and points.
    form : {"keeling", "miller-tans"}
        The plot that was fitted.
    dc : float
        The range of c; with a background, the range of c less the background's.
    labels : Labels
        The tracer's names and units, as far as the table or the user gave them.
    background : bool
        Whether a background was taken off.
    least_mixed : (float, float)
        The c of the sample with the least of the source in it, and the line's δ there.
    """

    source: float
    source_se: float
    line: LineFit
    form: Form
    dc: float
    labels: Labels = field(default_factory=Labels)
    background: bool = False
    least_mixed: tuple[float, float] = (np.nan, np.nan)

    @property
    def notes(self) -> tuple[str, ...]:
        """What deserves a look."""
        return self.line.notes

    @property
    def n_dropped(self) -> int:
        """How many rows were left out for a missing value."""
        return self.line.n_dropped

    @property
    def solution(self) -> Solution:
        """The line's fit as the library keeps it, for the library's own use."""
        return self.line.solution

    def plot(self, ax: "Axes | None" = None, *, to_source: bool = False) -> "Axes":
        """Draw the points, their 1σ ellipses, the line and its 95% band.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default on a new figure.
        to_source : bool
            Carry a Keeling plot's line on to 1/c = 0, where its height is the source signature.

        Returns
        -------
        Axes
        """
        from yorklab import plots

        if not to_source:
            return self.line.plot(ax)
        if self.form != "keeling":
            raise ValueError(
                "to_source needs a Keeling plot: in a Miller/Tans plot the source is the slope"
            )
        return plots.overview([self.line], ax, to_zero="source")

    def interval(self, level: float = 0.95, limits: Limits = "score") -> "pd.DataFrame":
        """Confidence limits of the source signature.

        Parameters
        ----------
        level : float
            How often they should hold the truth.
        limits : {"score", "normal"}
            Score limits hold on a weak line too; "normal" gives source ± quantile × error.

        Returns
        -------
        pandas.DataFrame
            The row `source`, with `low` and `high`. They are −inf and inf if the points fix the
            line too loosely to have limits.
        """
        import pandas as pd

        low, high = interval(self.solution, SOURCE_AT[self.form], level, limits)
        warn_if_open(high, level, "the source signature")
        return pd.DataFrame({"low": low, "high": high}, ["source"])

    def conditions(self) -> dict[str, Any]:
        """The keywords of `yorklab.studies.mixing` that simulate plots like this one.

        Give it the errors as well: ``yl.studies.mixing(eps, eta, **mix.conditions())``.
        """
        return {
            "dc": self.dc,
            "n_points": self.line.n,
            "form": self.form,
            "source": self.source,
            "background": self.least_mixed,
            "names": self.labels.names,
            "units": self.labels.units,
        }

    def to_dict(self) -> dict[str, float]:
        """The numbers for one row of a table."""
        columns = source_columns(self.solution, self.form, np.array([self.dc]))
        return {name: column[0].item() for name, column in columns.items()}

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        labels, less = self.labels, " less background" if self.background else ""
        method = METHODS[self.line.method].label
        title = f"{FORMS[self.form]} plot{less} by {method}, {self.line.n} points"
        if labels.tracer != Labels().tracer:
            title += f": {labels.tracer}"
        rows = [
            (labels.of_delta("source"), report.estimate(self.solution, SOURCE_AT[self.form])),
            (labels.of_c(f"range of c{less}"), f"{self.dc:.4g}"),
        ]
        rows += report.quality(self.solution) + report.columns(self.line.columns)
        return title, rows, self.notes


def source_columns(fits: Solution, form: Form, dc: Array) -> dict[str, Array]:
    """The columns of a table with a row for each mixing line."""
    source, source_se = estimate(fits.line, SOURCE_AT[form])
    low, high = interval(fits, SOURCE_AT[form])
    return {
        "source": source,
        "source_se": source_se,
        "dc": dc,
        **fits.quality(),
        "source_low": low,
        "source_high": high,
        "r_squared": fits.r_squared,
    }
