"""The EC tracer method: primary and secondary organic carbon (Wu & Yu 2018, Eqs. 8 to 11)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yorklab._base import Array, Mask, number, quiet, warn
from yorklab._display import Report, plus_minus
from yorklab.lines import inputs
from yorklab.lines.estimators import Stated, evaluate
from yorklab.lines.fitting import fit
from yorklab.lines.result import LineFit
from yorklab.lines.tabulate import attempt, tabulate
from yorklab.lines.types import Column, Sigma, Table

SIMULATED_POINTS, MOST_TRIALS = 50_000, 100  # which fix `selection_soc` to about 2%


@dataclass(frozen=True, eq=False, repr=False)
class TracerFit(Report):
    """What `yorklab.ec_tracer` returns.

    Attributes
    ----------
    line : LineFit
        The line through the samples of lowest OC/EC.
    percentile : float
        The share of samples that it rests on, in percent.
    samples : pandas.DataFrame
        For each sample: `ec`, `oc`, `primary` (was it fitted?), the primary and secondary carbon
        `poc` and `soc`, and `soc_se`, which combines the sample's own errors with the line's.
    notes : tuple of str
        What deserves a look.
    selection_soc : float
        The mean `soc` that these samples would show if they had no secondary carbon at all.
        Choosing the lowest ratios favours OC measured too low, which puts the line below the
        other samples. It is simulated from the stated errors, and NaN without them.
    """

    line: LineFit
    percentile: float
    samples: pd.DataFrame
    notes: tuple[str, ...]
    selection_soc: float = math.nan

    @property
    def ratio(self) -> float:
        """Primary OC/EC."""
        return self.line.slope

    @property
    def ratio_se(self) -> float:
        """The standard error of `ratio`."""
        return self.line.slope_se

    @property
    def non_combustion(self) -> float:
        """Primary OC from sources other than combustion."""
        return self.line.intercept

    @property
    def non_combustion_se(self) -> float:
        """The standard error of `non_combustion`."""
        return self.line.intercept_se

    def to_dict(self) -> dict[str, float]:
        """The numbers for one row of a table."""
        names = ("ratio", "ratio_se", "non_combustion", "non_combustion_se")
        return {name: getattr(self, name) for name in names} | {
            "mean_soc": self.samples["soc"].mean(),
            "r2": self.line.r_squared,
            "n": self.line.n,
            "selection_soc": self.selection_soc,
        }

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [
            ("primary OC/EC", plus_minus(self.ratio, self.ratio_se)),
            ("non-combustion OC", plus_minus(self.non_combustion, self.non_combustion_se)),
            ("mean secondary OC", f"{self.samples['soc'].mean():.3g}"),
        ]
        alone = "unknown" if math.isnan(self.selection_soc) else f"{self.selection_soc:z.2g}"
        rows.append(("from the selection alone", alone))
        subset = f"lowest {self.percentile:g}% of OC/EC, {self.line.n} of {len(self.samples)}"
        return f"EC tracer method: {subset} samples", rows, self.notes


def lowest_ratios(ec: ArrayLike, oc: ArrayLike, percentile: float) -> Mask:
    """Which samples lie in the lowest `percentile` of OC/EC.

    Parameters
    ----------
    ec, oc : array_like
        Elemental and organic carbon. A sample with EC ≤ 0, or with a value that is missing or
        masked, has no ratio.
    percentile : float
        The share to choose of the samples that have one: above 0, and at most 100.

    Returns
    -------
    numpy.ndarray
        A bool for each sample.
    """
    if not 0 < number("percentile", percentile) <= 100:
        raise ValueError(f"percentile must be above 0 and at most 100, not {percentile:g}")
    warn(inputs.argument_notes({"ec": ec, "oc": oc}))
    x, y = inputs.floats("ec", ec), inputs.floats("oc", oc)
    if x.shape != y.shape:
        raise ValueError(f"oc has {y.size} values but ec has {x.size}")
    usable = np.flatnonzero((x > 0) & np.isfinite(x + y))
    count = math.ceil(round(len(usable) * percentile / 100, 9))
    chosen = np.zeros(len(x), bool)
    chosen[usable[np.argsort(y[usable] / x[usable], kind="stable")[:count]]] = True
    return chosen


def _selection_soc(fit: LineFit, ec: Array, s_ec: Stated, s_oc: Stated, r: Array) -> float:
    """Put all samples on one line, measure them again, and select and fit as before.

    The fitted line is itself too low by the selection. So a first round finds by how much, and
    the second starts from the line with that taken out.
    """
    n_trials = min(MOST_TRIALS, -(-SIMULATED_POINTS // len(ec)))
    u, v = np.random.default_rng(0).standard_normal((2, n_trials, len(ec)))
    x, v = ec + evaluate(s_ec, ec) * u, r * u + np.sqrt(1 - r**2) * v
    truth = fit.predict(ec)
    for _ in range(2):
        y = truth + evaluate(s_oc, truth) * v
        ratio = np.divide(y, x, out=np.full_like(y, np.inf), where=x > 0)
        low = np.argpartition(ratio, fit.n - 1)[:, : fit.n].copy()
        sx, sy = (s if callable(s) else s[low] for s in (s_ec, s_oc))
        points = np.take_along_axis(x, low, 1), np.take_along_axis(y, low, 1)
        lines = fit.solution.refit(*points, sx, sy, r[low])
        if not (good := np.isfinite(lines.slope)).any():
            return math.nan
        truth = 2 * truth - np.median(lines[good, None].at(ec), axis=0)
    return float(np.median(lines.residuals(x, y)[good].mean(axis=1)))


def ec_tracer(
    ec: Column,
    oc: Column,
    s_ec: Sigma | None = None,
    s_oc: Sigma | None = None,
    *,
    percentile: float = 10,
    data: Table | None = None,
    r: Column | None = 0,
    **options: Any,
) -> TracerFit:
    """Split organic carbon into primary and secondary, by the line where OC/EC is lowest.

    Parameters
    ----------
    ec, oc : array_like or str
        Elemental and organic carbon. Rows with a missing value are left out.
    s_ec, s_oc : float, array_like, str or error model, optional
        Their 1σ errors.
    percentile : float
        The share of samples, in percent, that are taken as free of secondary carbon.
    data : pandas.DataFrame or mapping, optional
        The table in which column names are looked up.
    r : float, array_like or str
        The correlation between a sample's two errors.
    **options
        Passed to `yorklab.fit`, such as `method`.

    Returns
    -------
    TracerFit
        The primary `ratio`, the `non_combustion` carbon, and the split of all `samples`.

    Examples
    --------
    >>> import yorklab as yl
    >>> air = yl.examples.aerosol()
    >>> tracer = yl.ec_tracer("EC", "OC", "EC_err", "OC_err", percentile=20, data=air)
    >>> round(tracer.ratio, 1)
    2.6
    """
    r = 0 if r is None else r
    columns = inputs.read(data, ("s_ec", "s_oc"), ec=ec, oc=oc, s_ec=s_ec, s_oc=s_oc, r=r)
    x, y, r = (columns.values[name] for name in ("ec", "oc", "r"))
    sx, sy = columns.values.get("s_ec", s_ec), columns.values.get("s_oc", s_oc)
    chosen = lowest_ratios(x, y, percentile)
    if chosen.sum() < 3:
        raise ValueError(f"percentile {percentile:g} leaves {chosen.sum()} samples; 3 are needed")
    index = columns.rows if columns.labels is None else columns.labels[columns.rows]
    subset: list[Any] = [
        pd.Series(v[chosen], index[chosen]) if isinstance(v, np.ndarray) else v
        for v in (x, y, sx, sy, r)
    ]
    with quiet():
        line = replace(fit(*subset, **options), names=("EC", "OC"))
    notes = columns.notes + line.notes
    if no_ratio := int((x <= 0).sum()):
        notes += (f"{no_ratio:,} samples with EC ≤ 0 have no OC/EC ratio and were not fitted.",)
    poc, soc_se, alone = line.predict(x), np.full(len(x), np.nan), math.nan
    if sx is not None and sy is not None:
        sx, sy = (
            model if callable(model) else columns.values[name]
            for name, model in zip(("s_ec", "s_oc"), line.solution.given, strict=False)
        )
        across, up = line.slope * evaluate(sx, x), evaluate(sy, y)
        soc_se = np.sqrt((up - r * across) ** 2 + (1 - r**2) * across**2 + line.predict_se(x) ** 2)
        alone = _selection_soc(line, x, sx, sy, r)
    if percentile < 100 and alone > (mean := (y - poc).mean()) / 2:
        notes += (
            f"With no secondary carbon at all, choosing the lowest ratios would give a mean of "
            f"{alone:.2g}, against the {mean:.2g} found. Most of that may be measurement error.",
        )
    warn(notes)
    samples = {"ec": x, "oc": y, "primary": chosen, "poc": poc, "soc": y - poc, "soc_se": soc_se}
    return TracerFit(line, percentile, pd.DataFrame(samples, index), notes, alone)


def ec_tracer_sweep(
    ec: Column,
    oc: Column,
    s_ec: Sigma | None = None,
    s_oc: Sigma | None = None,
    *,
    percentiles: Iterable[float] = range(5, 101, 5),
    **options: Any,
) -> pd.DataFrame:
    """`ec_tracer` at several percentiles, to show how much the choice matters.

    Parameters
    ----------
    ec, oc, s_ec, s_oc : array_like, float or str
        As in `ec_tracer`.
    percentiles : iterable of float
        The percentiles to try.
    **options
        Passed to `ec_tracer`, such as `data`.

    Returns
    -------
    pandas.DataFrame
        A row per percentile: `ratio` and `non_combustion` with their errors, `mean_soc`, `r2`, `n`,
        `selection_soc` and `note`.
    """
    fits = (
        (p, partial(ec_tracer, ec, oc, s_ec, s_oc, percentile=p, **options)) for p in percentiles
    )
    return tabulate(attempt(fits), ["percentile"])
