"""The EC tracer method: primary and secondary organic carbon (Wu & Yu 2018, Eqs. 8 to 11)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from yorklab._base import number, quiet, warn
from yorklab._display import Report, plus_minus
from yorklab.lines import inputs
from yorklab.lines.fitting import fit
from yorklab.lines.methods import evaluate
from yorklab.lines.result import LineFit
from yorklab.lines.tabulate import attempt, tabulate


@dataclass(frozen=True, eq=False, repr=False)
class TracerFit(Report):
    """The line through the samples of lowest OC/EC, and the secondary OC above it."""

    line: LineFit
    percentile: float
    samples: pd.DataFrame  # ec, oc, primary (was it fitted?), poc, soc, soc_se
    notes: tuple[str, ...]

    @property
    def ratio(self) -> float:
        """Primary OC/EC."""
        return self.line.slope

    @property
    def ratio_se(self) -> float:
        return self.line.slope_se

    @property
    def non_combustion(self) -> float:
        """Primary OC from sources other than combustion."""
        return self.line.intercept

    @property
    def non_combustion_se(self) -> float:
        return self.line.intercept_se

    def to_dict(self) -> dict[str, Any]:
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


def lowest_ratios(ec: Any, oc: Any, percentile: float) -> Any:
    """Which samples lie in the lowest `percentile` of OC/EC. Those with EC ≤ 0 have no ratio."""
    if not 0 < number("percentile", percentile) <= 100:
        raise ValueError(f"percentile must be above 0 and at most 100, not {percentile:g}")
    ec, oc = np.asarray(ec, float), np.asarray(oc, float)
    usable = np.flatnonzero((ec > 0) & np.isfinite(oc))
    count = math.ceil(round(len(usable) * percentile / 100, 9))
    chosen = np.zeros(len(ec), bool)
    chosen[usable[np.argsort(oc[usable] / ec[usable], kind="stable")[:count]]] = True
    return chosen


def ec_tracer(
    ec: Any,
    oc: Any,
    s_ec: Any = None,
    s_oc: Any = None,
    *,
    percentile: float = 10,
    data: Any = None,
    **options: Any,
) -> TracerFit:
    """Fit OC against EC where their ratio is lowest. `options` go to `yl.fit`."""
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
    ec: Any,
    oc: Any,
    s_ec: Any = None,
    s_oc: Any = None,
    *,
    percentiles: Iterable[float] = range(5, 101, 5),
    **options: Any,
) -> pd.DataFrame:
    """`ec_tracer` at each percentile, one row each."""
    fits = (
        (p, partial(ec_tracer, ec, oc, s_ec, s_oc, percentile=p, **options)) for p in percentiles
    )
    return tabulate(attempt(fits), ["percentile"])
