"""The types of the public arguments, for editors and type checkers."""

from collections.abc import Callable
from typing import Any, Literal, Protocol, TypeAlias

from numpy.typing import ArrayLike

from yorklab._base import Array

Column: TypeAlias = ArrayLike | str  # a value per row, one number for all, or a name in `data`
Model: TypeAlias = Callable[[Array], ArrayLike]  # a 1σ uncertainty as a function of the value
Sigma: TypeAlias = Column | Model
Point: TypeAlias = tuple[float, float]
Points: TypeAlias = tuple[Array, Array, Array, Array, Array]  # a batch's x, y, sx, sy and r

Method: TypeAlias = Literal[
    "york",
    "ols",
    "wls",
    "x-on-y",
    "weighted-x-on-y",
    "gmr",
    "odr",
    "deming",
    "wodr",
    "fitexy",
    "effective-variance",
    "neri",
    "reed",
    "spine",
]
ErrorKind: TypeAlias = Literal["adjusted", "observed", "robust", "serial"]
Limits: TypeAlias = Literal["score", "normal"]
WeightsAt: TypeAlias = Literal["measured", "fitted"]


class Table(Protocol):
    """Anything that gives a column for a name: a DataFrame, a dict, a structured array."""

    def __getitem__(self, name: str, /) -> Any: ...
