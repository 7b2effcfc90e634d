"""Error models: a 1σ uncertainty as a function of the value. Pass one as `sx` or `sy`."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from yorklab._base import Array, number

__all__ = ["DetectionLimit", "Linear", "Quadrature"]


@dataclass(frozen=True)
class _Model:
    def __post_init__(self) -> None:
        for field in fields(self):
            number(field.name, getattr(self, field.name), 0)


@dataclass(frozen=True)
class Linear(_Model):
    """σ = absolute + relative·abs(value), as in Cantrell (2008).

    Parameters
    ----------
    absolute : float
        In the units of the value.
    relative : float
        A fraction: 0.05 for 5%.

    Examples
    --------
    >>> Linear(absolute=1, relative=0.05)([20, 100]).tolist()
    [2.0, 6.0]
    """

    absolute: float = 0
    relative: float = 0

    def __call__(self, values: ArrayLike) -> Array:
        return self.absolute + self.relative * np.abs(np.asarray(values, float))


@dataclass(frozen=True)
class Quadrature(_Model):
    """σ² = absolute² + (relative·value)².

    Parameters
    ----------
    absolute : float
        In the units of the value.
    relative : float
        A fraction: 0.05 for 5%.
    """

    absolute: float = 0
    relative: float = 0

    def __call__(self, values: ArrayLike) -> Array:
        return np.sqrt(self.absolute**2 + (self.relative * np.asarray(values, float)) ** 2)


@dataclass(frozen=True)
class DetectionLimit(_Model):
    """σ² = α²·LOD·abs(value)/3, Eq. 20 of Wu & Yu (2018).

    Their errors are uniform within ±α√(LOD·value), hence the 3.

    Parameters
    ----------
    lod : float
        The limit of detection, in the units of the value.
    alpha : float
        The factor α that sizes the errors.
    """

    lod: float
    alpha: float

    def __call__(self, values: ArrayLike) -> Array:
        return np.sqrt(self.alpha**2 * self.lod / 3 * np.abs(np.asarray(values, float)))
