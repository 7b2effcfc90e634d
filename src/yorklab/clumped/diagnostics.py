"""Tests of what standardization assumes: equal repeatabilities and a steady instrument."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from yorklab._base import Array, Codes
from yorklab.clumped.model import Design, adder, terms

MAD_TO_SD = 1.4826


def medians(values: Array, codes: Codes, size: int = 0) -> Array:
    """Of each column, by group; 0 for an empty one."""
    count = np.bincount(codes, minlength=size)
    start, found = (np.cumsum(count) - count)[count > 0], np.zeros((len(count), values.shape[1]))
    low, high = start + (count[count > 0] - 1) // 2, start + count[count > 0] // 2
    for k, column in enumerate(values.T):
        order = np.argsort(column)
        ranked = column[
            order[np.argsort(codes[order].astype(np.min_scalar_type(len(count))), kind="stable")]
        ]
        found[count > 0, k] = (ranked[low] + ranked[high]) / 2
    return found


def levene(values: Array, sample: Codes, reference: int) -> Array:
    """Levene's p-value, about medians, of each sample against one; NaN under three analyses."""
    count = np.bincount(sample)
    distance = np.abs(values - medians(values[:, None], sample)[sample, 0])
    mean = np.bincount(sample, distance) / count
    within = np.bincount(sample, (distance - mean[sample]) ** 2)
    between = (mean - mean[reference]) ** 2 / (1 / count + 1 / count[reference])
    dof = count + count[reference] - 2
    with np.errstate(divide="ignore", invalid="ignore"):
        p = fdtrc(1, dof, dof * between / (within + within[reference]))
    return np.where(np.minimum(count, count[reference]) > 2, p, np.nan)


def slow_drift(design: Design, values: Array, window: int) -> pd.DataFrame:
    """Scatter about the samples' means, without and with an offset for each stretch of the run."""
    table = []
    for k, rows in enumerate(design.session_rows()):
        drift = design.drifts[k]
        rows = rows[np.argsort(design.t[rows], kind="stable")]
        n, stretches = len(rows), max(len(rows) // window, 1)
        _, sample, count = np.unique(design.sample[rows], return_inverse=True, return_counts=True)
        add = adder(sample, len(count))
        level = (add @ values[rows] / count)[sample]
        t = design.t[rows] / (np.ptp(design.t[rows]) or 1)
        fitted = terms(level, design.delta[rows], t, drift)[:, 3:]
        offsets = np.arange(n)[:, None] * stretches // n == np.arange(1, stretches)
        columns = np.column_stack([values[rows], fitted, offsets])
        columns -= (add @ columns / count[:, None])[sample]
        y, spare = columns[:, 0], n - len(count)
        long, long_dof = _leftover(y, columns[:, 1 : 1 + len(drift)], spare)
        short, short_dof = _leftover(y, columns[:, 1:], spare)
        p = np.nan
        if long_dof > short_dof > 0 and short > 0:
            gained = long_dof - short_dof
            explained = max(long * long_dof - short * short_dof, 0)
            p = fdtrc(gained, short_dof, explained / gained / short)
        table.append((n, stretches, np.sqrt(long), np.sqrt(short), p))
    return pd.DataFrame(table, design.sessions, ["N", "stretches", "SD_long", "SD_short", "p"])


def _leftover(y: Array, X: Array, dof: int) -> tuple[float, int]:
    """The residual variance of y on X, and its degrees of freedom."""
    directions, strength, _ = np.linalg.svd(X, full_matrices=False)
    directions = directions[:, strength > 1e-9]
    y, dof = y - directions @ (directions.T @ y), dof - directions.shape[1]
    return (float(y @ y / dof) if dof > 0 else np.nan), dof
