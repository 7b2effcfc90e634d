"""`Errors` and `Line`: what goes into a kernel and what comes out, by name.

A line is kept as its slope and its height at the pivot, the x at which the two are uncorrelated.
Unlike the intercept and its covariance, that loses nothing far from x = 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from yorklab._base import Array, Codes
from yorklab.lines.york import variance

# The columns of a kernel's output. All other code uses the fields of `Line`.
WIDTH = 13
SLOPE, X0, Y0, SLOPE_VAR, Y0_VAR, CHI2, X_NOISE, RIVAL_SLOPE, RIVAL_CHI2 = range(9)


class Errors(NamedTuple):
    """The uncertainties of a batch: one row per data set, or one for all."""

    sx: Array
    sy: Array
    r: Array

    def weights(self, slope: Array) -> Array:
        """York's W, for a slope per set."""
        sx, sy, r = self
        return 1 / variance.py_func(slope[:, None], sx**2, sy**2, r * sx * sy)

    def take(self, sets: Codes) -> "Errors":
        return Errors(*(rows(a, sets) for a in self))


def rows(values: Array, sets: Codes) -> Array:
    """Those of some sets, unless one row serves all."""
    return values if len(values) == 1 else values[sets]


@dataclass(frozen=True)
class _Field:
    column: int

    def __get__(self, line: "Line", owner: type) -> Array:
        return self if line is None else line.values[..., self.column]


@dataclass(eq=False, slots=True)
class Line:
    """One line, or an array of them. A fit that failed has NaN in every field."""

    values: Array

    slope = _Field(SLOPE)
    pivot = _Field(X0)
    height = _Field(Y0)
    slope_variance = _Field(SLOPE_VAR)
    height_variance = _Field(Y0_VAR)
    chi2 = _Field(CHI2)
    x_noise = _Field(X_NOISE)  # ΣWσx², where the method gives it
    rival_slope = _Field(RIVAL_SLOPE)  # of a second minimum that is nearly as low
    rival_chi2 = _Field(RIVAL_CHI2)
    scatter = _Field(9)
    scatter_se = _Field(10)
    stated_chi2 = _Field(11)  # of the fit without that scatter
    unsettled = _Field(12)  # 1 where fitted weights would not settle

    @classmethod
    def blank(cls, *shape: int) -> Self:
        values = np.empty((*shape, WIDTH))
        values.fill(np.nan)  # in half the time of np.full, which small fits feel
        return cls(values)

    @classmethod
    def stack(cls, lines: Sequence[Self]) -> Self:
        return cls(np.stack([line.values for line in lines]))

    def __getitem__(self, index: Any) -> "Line":
        return Line(self.values[index])

    def replace(self, **fields: Array | float) -> "Line":
        """A copy with other values in some fields."""
        values = self.values.copy()
        for name, value in fields.items():
            values[..., getattr(Line, name).column] = value
        return Line(values)

    def put(self, index: Any, lines: "Line") -> "Line":
        """A copy with other lines in some places."""
        values = self.values.copy()
        values[index] = lines.values
        return Line(values)

    def at(self, x: Array | float) -> Array:
        """The line's height at x; Eq. 13a at x = 0."""
        return self.height + self.slope * (x - self.pivot)

    def reaches(self, y: Array | float) -> Array:
        """The x at which the line has this height; NaN if it is level."""
        return self.pivot + (y - self.height) / np.where(self.slope == 0, np.nan, self.slope)

    def variance_at(self, x: Array | float) -> Array:
        """The variance of the height at x; Eq. 13c at x = 0."""
        return self.height_variance + (x - self.pivot) ** 2 * self.slope_variance

    def residuals(self, x: Array, y: Array) -> Array:
        """y less the line, for a row of points per line."""
        return (y - self.height[..., None]) - self.slope[..., None] * (x - self.pivot[..., None])

    @property
    def intercept(self) -> Array:
        return self.at(0.0)

    @property
    def slope_se(self) -> Array:
        return np.sqrt(self.slope_variance)

    @property
    def intercept_se(self) -> Array:
        return np.sqrt(self.variance_at(0.0))
