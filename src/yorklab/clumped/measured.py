"""Values of Δ47 with their whole covariance, from a result or from plain numbers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yorklab._base import Array, number
from yorklab.clumped.combining import Groups
from yorklab.clumped.given import covariance, one_each, standard_errors
from yorklab.clumped.planning import Forecast
from yorklab.clumped.result import Standardization

Result = Standardization | Groups | Forecast


@dataclass(frozen=True, eq=False)
class Measured:
    """What `temperature`, `calibrate` and `water` work on."""

    names: pd.Index
    D47: Array
    cov: Array
    dof: float = np.inf
    source: Standardization | None = None
    shares: Array | None = None  # for groups: each one's weights over the source's unknowns

    @staticmethod
    def of_result(result: Result) -> "Measured":
        if result.mass != 47:
            raise ValueError(f"temperatures need Δ47, but these values are Δ{result.mass}")
        if result.cov.empty:
            raise ValueError("every sample is an anchor, so there is no unknown to convert")
        names, cov = result.cov.index, result.cov.to_numpy()
        D47 = result.samples.loc[names, "D47"].to_numpy()
        if isinstance(result, Groups):
            return Measured(names, D47, cov, source=result.source, shares=result.weights.to_numpy())
        return Measured(names, D47, cov, source=None if isinstance(result, Forecast) else result)

    @staticmethod
    def of_values(values: object, se: object, cov: object, dof: float | None) -> "Measured":
        if isinstance(values, pd.DataFrame):
            raise ValueError("pass the whole result of standardize, or one column of Δ47 with se")
        if se is not None and cov is not None:
            raise ValueError("give se or cov, not both")
        labelled = isinstance(values, Mapping | pd.Series)
        names = pd.Series(values).index if labelled else pd.RangeIndex(np.size(np.asarray(values)))
        if not len(names) or not names.is_unique:
            raise ValueError("there must be at least one value of Δ47, and no name twice")
        D47 = one_each("Δ47", values, names)
        if cov is None:
            errors = 0 if se is None else se
            if isinstance(se, Mapping | pd.Series) and not labelled:
                errors = pd.Series(se).to_numpy()  # there are no names to match
            matrix = np.diag(standard_errors(errors, names) ** 2)
        else:
            if isinstance(cov, pd.DataFrame) and labelled and set(names) <= set(cov.index):
                cov = cov.reindex(index=names, columns=names)
            matrix = covariance("cov", cov, names)
        freedom = np.inf if dof is None else number("dof", dof, 1)
        return Measured(names.rename(names.name or "Sample"), D47, matrix, freedom)

    def over_unknowns(self, weights: Array) -> Array:
        """Columns of weights over these values, as weights over the source's unknowns."""
        return weights if self.shares is None else self.shares.T @ weights

    def limits(
        self, weights: Array, variance: Array, other_variance: Array, other_dof: float
    ) -> tuple[Array, Array]:
        """As `Solution.limits`, for combinations that have a second, independent error.

        Each column of `weights` combines the values, which give it `variance`. The second error
        is a calibration's, or that of known temperatures.
        """
        dof: Array | float = self.dof
        widening: Array | float = 1.0
        if self.source:
            dof, widening = self.source.solution.limits(self.over_unknowns(weights))
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.nan_to_num(variance / (variance + other_variance), nan=1.0)
            dof = 1 / (share**2 / dof + (1 - share) ** 2 / other_dof)
        return dof, np.sqrt(1 + share * (widening**2 - 1))
