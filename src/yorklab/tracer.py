"""The EC tracer method: primary and secondary organic carbon (Wu & Yu 2018, Eqs. 8 to 11)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from yorklab._base import number, quiet, warn
from yorklab._display import Report, plus_minus
from yorklab.lines import inputs
from yorklab.lines.fitting import fit
from yorklab.lines.methods import evaluate
from yorklab.lines.result import LineFit
from yorklab.lines.tabulate import attempt, tabulate
from yorklab.lines.types import Column, Sigma, Table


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
    """

    line: LineFit
    percentile: float
    samples: pd.DataFrame
    notes: tuple[str, ...]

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
            "r2": np.corrcoef(self.line.x, self.line.y)[0, 1] ** 2,
            "n": self.line.n,
        }

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [
            ("primary OC/EC", plus_minus(self.ratio, self.ratio_se)),
            ("non-combustion OC", plus_minus(self.non_combustion, self.non_combustion_se)),
            ("mean secondary OC", f"{self.samples['soc'].mean():.3g}"),
        ]
        subset = f"lowest {self.percentile:g}% of OC/EC, {self.line.n} of {len(self.samples)}"
        return f"EC tracer method: {subset} samples", rows, self.notes


def lowest_ratios(ec: ArrayLike, oc: ArrayLike, percentile: float) -> NDArray[np.bool_]:
    """Which samples lie in the lowest `percentile` of OC/EC.

    Parameters
    ----------
    ec, oc : array_like
        Elemental and organic carbon. A sample with EC ≤ 0 or a missing value has no ratio.
    percentile : float
        The share to choose of the samples that have one: above 0, and at most 100.

    Returns
    -------
    numpy.ndarray
        A bool for each sample.
    """
    if not 0 < number("percentile", percentile) <= 100:
        raise ValueError(f"percentile must be above 0 and at most 100, not {percentile:g}")
    ec, oc = np.asarray(ec, float), np.asarray(oc, float)
    usable = np.flatnonzero((ec > 0) & np.isfinite(oc))
    count = math.ceil(round(len(usable) * percentile / 100, 9))
    chosen = np.zeros(len(ec), bool)
    chosen[usable[np.argsort(oc[usable] / ec[usable], kind="stable")[:count]]] = True
    return chosen


def ec_tracer(
    ec: Column,
    oc: Column,
    s_ec: Sigma | None = None,
    s_oc: Sigma | None = None,
    *,
    percentile: float = 10,
    data: Table | None = None,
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
    columns = inputs.read(data, ("s_ec", "s_oc"), ec=ec, oc=oc, s_ec=s_ec, s_oc=s_oc)
    x, y = columns.values["ec"], columns.values["oc"]
    sx, sy = columns.values.get("s_ec", s_ec), columns.values.get("s_oc", s_oc)
    chosen = lowest_ratios(x, y, percentile)
    if chosen.sum() < 3:
        raise ValueError(f"percentile {percentile:g} leaves {chosen.sum()} samples; 3 are needed")
    index = columns.rows if columns.labels is None else columns.labels[columns.rows]
    subset = [
        pd.Series(v[chosen], index[chosen]) if isinstance(v, np.ndarray) else v
        for v in (x, y, sx, sy)
    ]
    with quiet():
        line = replace(fit(*subset, **options), names=("EC", "OC"))
    notes = columns.notes + line.notes
    if no_ratio := int((x <= 0).sum()):
        notes += (f"{no_ratio:,} samples with EC ≤ 0 have no OC/EC ratio and were not fitted.",)
    warn(notes)
    soc_se = np.full(len(x), np.nan)
    if sx is not None and sy is not None:
        own = evaluate(sy, y) ** 2 + (line.slope * evaluate(sx, x)) ** 2
        soc_se = np.sqrt(own + line.predict_se(x) ** 2)
    poc = line.predict(x)
    samples = {"ec": x, "oc": y, "primary": chosen, "poc": poc, "soc": y - poc, "soc_se": soc_se}
    return TracerFit(line, percentile, pd.DataFrame(samples, index), notes)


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
        A row per percentile: `ratio` and `non_combustion` with their errors, `mean_soc`, `r2`, `n`
        and `note`.
    """
    fits = (
        (p, partial(ec_tracer, ec, oc, s_ec, s_oc, percentile=p, **options)) for p in percentiles
    )
    return tabulate(attempt(fits), ["percentile"])
