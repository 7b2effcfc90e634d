"""Checks of the plain numbers that a user gives, one for each of some named things."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from yorklab._base import Array, listing

SLACK = 1e-4  # in a correlation, for a matrix that was printed with few digits


def one_each(what: str, given: object, names: pd.Index) -> Array:
    """A number for each name, from one number for all, a list in their order, or a dict."""
    if isinstance(given, Mapping | pd.Series):
        given = pd.Series(given).reindex(names)
    return _finite(what, given, names, (len(names),), ())


def standard_errors(se: object, names: pd.Index) -> Array:
    errors = one_each("se", se, names)
    if (errors < 0).any():
        raise ValueError(f"se is negative for {listing(names[errors < 0])}")
    return errors


def covariance(what: str, given: object, names: pd.Index) -> Array:
    matrix = _finite(what, given, names, (len(names), len(names)))
    size = np.sqrt(np.abs(np.diag(matrix)))
    size[size == 0] = size.max() or 1
    scaled = matrix / np.outer(size, size)  # a calibration's coefficients differ greatly in size
    if np.abs(scaled - scaled.T).max() > SLACK or np.linalg.eigvalsh(scaled)[0] < -SLACK:
        raise ValueError(f"{what} must be symmetric and positive semidefinite")
    return matrix


def _finite(what: str, given: object, names: pd.Index, *shapes: tuple[int, ...]) -> Array:
    """Numbers in one of these shapes, spread out to the first."""
    try:
        array = np.asarray(given, float)
    except (TypeError, ValueError):
        raise ValueError(f"{what} must be numbers") from None
    if array.shape not in shapes:
        raise ValueError(f"{what} must have the shape {shapes[0]}, not {array.shape}")
    array = np.broadcast_to(array, shapes[0])
    if (bad := ~np.isfinite(array).reshape(len(names), -1).all(axis=1)).any():
        raise ValueError(f"{what} is missing or infinite for {listing(names[bad])}")
    return array
