"""The types of the public arguments, for editors and type checkers."""

from collections.abc import Callable
from typing import Any, Literal, Protocol, TypeAlias

from numpy.typing import ArrayLike

from yorklab._base import Array

Column: TypeAlias = ArrayLike | str  # a value per row, one number for all, or a name in `data`
Model: TypeAlias = Callable[[Array], ArrayLike]  # a 1σ uncertainty as a function of the value
Sigma: TypeAlias = Column | Model
Point: TypeAlias = tuple[float, float]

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
]
ErrorKind: TypeAlias = Literal["adjusted", "observed"]
WeightsAt: TypeAlias = Literal["measured", "fitted"]


class Table(Protocol):
    """Anything that gives a column for a name: a DataFrame, a dict, a structured array."""

    def __getitem__(self, name: str, /) -> Any: ...
