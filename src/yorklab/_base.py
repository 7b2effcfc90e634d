"""What every layer shares: the array type, the warning class and checks of single arguments."""

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class DataWarning(UserWarning):
    """A result was computed, but something about the data deserves a look."""


def one_of(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    """`value` as an int; 1e6 counts as whole."""
    if not (isinstance(value, numbers.Real) and math.isfinite(value) and value % 1 == 0):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    count = int(math.floor(value))
    if count < least:
        raise ValueError(f"{name} must be at least {least}, not {count}")
    if count > most:
        raise ValueError(f"{name} must be at most {most:,.0f}, not {count:,}")
    return count


def number(name: str, value: Any, least: float = -math.inf, *, strict: bool = False) -> float:
    """`value` as a finite float of at least `least`, or above it if `strict`."""
    if not (isinstance(value, numbers.Real) and math.isfinite(value)):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    result = float(value)
    if result < least or (strict and result == least):
        bound = "above" if strict else "at least"
        raise ValueError(f"{name} must be {bound} {least:g}, not {result:g}")
    return result
