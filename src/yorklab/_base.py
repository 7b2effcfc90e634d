"""What every layer shares: array types, warnings, checks of arguments, names, cores and files."""

import math
import numbers
import os
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Codes = NDArray[np.intp]
Mask = NDArray[np.bool_]
Name = str | int | float | tuple["Name", ...]  # of a sample or a group; compared as text


class DataWarning(UserWarning):
    """A result was computed, but something about the data deserves a look."""


_QUIET = ContextVar("quiet", default=False)


@contextmanager
def quiet() -> Iterator[None]:
    """No warnings from this thread, for a caller that shows the results' notes itself."""
    token = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(token)


def warn(notes: Iterable[str]) -> None:
    """Issue each note as a DataWarning that points at the user's own line of code."""
    for note in () if _QUIET.get() else notes:
        level = 2
        while sys._getframe(level - 1).f_globals.get("__name__", "").startswith("yorklab."):
            level += 1
        warnings.warn(note, DataWarning, stacklevel=level)


def one_of(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def whole(name: str, value: object, least: int, most: float = math.inf) -> int:
    """`value` as an int; 1e6 counts as whole."""
    if not (isinstance(value, numbers.Real) and math.isfinite(value) and value % 1 == 0):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    if (result := int(math.floor(value))) < least:
        raise ValueError(f"{name} must be at least {least}, not {result}")
    if result > most:
        raise ValueError(f"{name} must be at most {most:,.0f}, not {result:,}")
    return result


def number(name: str, value: object, least: float = -math.inf, *, strict: bool = False) -> float:
    """`value` as a finite float of at least `least`, or above it if `strict`."""
    if not (isinstance(value, numbers.Real) and math.isfinite(value)):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    result = float(value)
    if result < least or (strict and result == least):
        bound = "above" if strict else "at least"
        raise ValueError(f"{name} must be {bound} {least:g}, not {result:g}")
    return result


def quantile(level: float, dof: ArrayLike | None = None) -> Array:
    """From a standard error to two-sided limits: Student's factor or, with no `dof`, the normal."""
    from scipy.special import ndtri, stdtrit

    if not 0 < number("level", level) < 1:
        raise ValueError(f"level must be between 0 and 1, such as 0.95, not {level:g}")
    return ndtri((1 + level) / 2) if dof is None else stdtrit(dof, (1 + level) / 2)


def several(value: object) -> list[Any]:
    """One name, or any collection of names, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def text(name: object) -> str:
    """A name as text: 3, 3.0 and " 3" are the same, and the parts of a tuple are joined."""
    if isinstance(name, tuple | list):
        return " / ".join(map(text, name))
    if isinstance(name, float | np.floating) and float(name).is_integer():
        return str(int(name))
    return str(name).strip()


def listing(items: Iterable[object], most: int = 5, total: int = 0) -> str:
    """The first few, for a message. `total` counts them all, if only the first are given."""
    words = [text(item) for item in items]
    first, more = ", ".join(words[:most]), max(total, len(words)) - most
    return f"{first} and {more:,} more" if more > 0 else first


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def thread_count() -> int:
    """The cores this process may use, or the YORKLAB_THREADS variable."""
    if text := os.environ.get("YORKLAB_THREADS"):
        return whole("YORKLAB_THREADS", int(text) if text.isdigit() else text, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def bundled(name: str) -> Path:
    """The folder `widgets` or `notebooks`: inside an installed package, or atop a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent.parent / name
