"""From Δ47 to temperature, with the errors of the measurements and of the calibration."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yorklab._base import Array, Mask, Name, listing, quantile, text, warn
from yorklab._display import Report, plus_minus
from yorklab.clumped import calibrations
from yorklab.clumped.calibrations import Calibration, Choice, bisect, celsius
from yorklab.clumped.checks.spelling import skeleton
from yorklab.clumped.isotopes import ANCHORS
from yorklab.clumped.measured import Measured, Result
from yorklab.clumped.model import dot, propagate
from yorklab.clumped.result import SHOWN, Estimate, Standardization, position

SAME = 6e-4  # ‰: an anchor's value may have been rounded to three decimals
OTHER_SCALE = 0.05  # ‰: no calibration on I-CDES lies this far from OGLS23 at 25 °C


@dataclass(frozen=True, eq=False, repr=False)
class Temperatures(Report):
    """Temperatures in °C, with 1σ errors.

    Attributes
    ----------
    samples : DataFrame
        D47 and SE_D47 in ‰; T, SE, and its parts SE_measurement and SE_calibration; the 95%
        limits low and high; and in_range, of the calibration. Where the calibration's error is
        unknown, SE_calibration is NaN and the other errors leave it out. Beyond the turns of
        the curve, T is NaN and a limit is infinite.
    cov, cov_measurement, cov_calibration : DataFrame
        The covariance between the temperatures, and its two parts. If `calibrate` made the
        calibration from the same standardization, the parts share errors that cancel, and the
        whole is less than their sum.
    notes : tuple of str
        What deserves a look; each was also issued as a `DataWarning`.
    """

    samples: pd.DataFrame
    cov: pd.DataFrame
    cov_measurement: pd.DataFrame
    cov_calibration: pd.DataFrame
    notes: tuple[str, ...]
    calibration: Calibration = field(repr=False)
    measured: Measured = field(repr=False)

    def difference(self, first: Name, second: Name) -> Estimate:
        """`first` less `second`, in °C. Errors that the two share cancel."""
        rows = [position(self.samples.index, name, "sample") for name in (first, second)]
        T, signs = self.samples["T"].to_numpy()[rows], np.array([1.0, -1.0])
        if np.isnan(T).any():
            raise ValueError(f"{listing(self.samples.index[rows][np.isnan(T)])} has no temperature")
        x = 1 / (T + calibrations.ZERO)
        weights = np.zeros(len(self.samples))
        np.add.at(weights, rows, signs / self.calibration.slope(x))
        own = propagate(weights, self.measured.cov)
        shared = propagate(signs, self.cov_calibration.iloc[rows, rows].fillna(0).to_numpy())
        dof, widening = _freedom(self.measured, self.calibration, weights[:, None], own, shared)
        se = float(np.sqrt(propagate(signs, self.cov.iloc[rows, rows].to_numpy())))
        label = f"{text(first)} − {text(second)}"
        return Estimate(label, float(signs @ T), se, dof.item(), widening.item(), "°C")

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [("calibration", self.calibration.name)]
        for name, row in self.samples.head(SHOWN).iterrows():
            value = "none" if np.isnan(row["T"]) else f"{plus_minus(row['T'], row['SE'])} °C"
            limits = f" (95%: {row['low']:z.1f} to {row['high']:z.1f})"
            rows.append((text(name), value + limits if pd.notna(row["low"]) else value))
        if len(self.samples) > SHOWN:
            rows.append(("…", f"{len(self.samples) - SHOWN} more in .samples"))
        return "Temperatures from Δ47 (± 1σ)", rows, self.notes


def temperature(
    values: Result | Mapping[str, float] | ArrayLike,
    calibration: Choice = "OGLS23",
    *,
    se: Mapping[str, float] | ArrayLike | None = None,
    cov: ArrayLike | None = None,
    dof: float | None = None,
    calibration_cov: ArrayLike | None = None,
) -> Temperatures:
    """Convert Δ47 to temperature.

    The 95% limits reach further on the hot side than on the cold side, because Δ47 changes less
    with each degree as the temperature rises.

    Parameters
    ----------
    values : Standardization, Groups, Forecast, or numbers
        A result, whose unknowns are converted with their whole covariance; or Δ47 in ‰ on
        I-CDES as a number, an array, a Series or a dict.
    calibration : {"OGLS23", "devils-laghetto", "anderson-2021", "fiebig-2021"}, LineFit or list
        A published calibration by name; your own line, as from `calibrate`; or the coefficients
        of any other. Two coefficients, such as ``(0.154, 0.0391)``, are the intercept and slope
        of Δ47 against 1e6/T² or 1/T². Three or more are those of a₀ + a₁/T + a₂/T² + …. T is in
        kelvin.
    se : float or array_like, optional
        The standard errors of plain values, if they are independent.
    cov : array_like, optional
        Their covariance matrix, in place of `se`.
    dof : float, optional
        The degrees of freedom of those errors, if they were estimated from few analyses.
    calibration_cov : array_like, optional
        The covariance matrix of a calibration's coefficients, in their order. Without it, the
        calibration's error is left out, and a note says so.

    Returns
    -------
    Temperatures

    Examples
    --------
    >>> import yorklab as yl
    >>> temps = yl.clumped.temperature([0.65, 0.60], se=0.01)
    >>> print(temps.samples[["T", "SE_measurement", "SE_calibration"]].round(2).values.tolist())
    [[7.86, 2.77, 0.37], [22.83, 3.24, 0.35]]
    """
    curve, notes = calibrations.choose(calibration, calibration_cov), list[str]()
    if isinstance(values, Result):
        if not (se is None and cov is None and dof is None):
            raise ValueError("se, cov and dof are for plain values; a result brings its own")
        measured = Measured.of_result(values)
        if measured.source:
            notes += _mismatches(measured.source, curve)
    else:
        measured = Measured.of_values(values, se, cov, dof)
        if se is None and cov is None:
            notes.append("No se or cov was given, so the errors leave out that of measuring Δ47.")
    names, D47, variance = measured.names, measured.D47, np.diag(measured.cov)
    x = curve.solve(D47)
    slopes = np.outer(curve.slope(x), curve.slope(x))
    own, shared = measured.cov / slopes, curve.covariance(x) / slopes
    link = _link(measured, curve)
    common = link @ curve.powers(x).T / slopes
    total = own + shared - common - common.T
    known = np.nan if curve.cov is None else 1.0
    low, high = _limits(measured, curve, x, link)
    columns = {
        "D47": D47,
        "SE_D47": np.sqrt(variance),
        "T": celsius(x),
        "SE": np.sqrt(np.maximum(np.diag(total), 0)),
        "SE_measurement": np.sqrt(np.diag(own)),
        "SE_calibration": np.sqrt(np.diag(shared)) * known,
        "low": low,
        "high": high,
        "in_range": curve.covers(x),
    }
    notes += curve.remarks(names, x)
    warn(notes)
    whole, *parts = (pd.DataFrame(matrix, names, names) for matrix in (total, own, shared * known))
    return Temperatures(
        pd.DataFrame(columns, names), whole, parts[0], parts[1], tuple(notes), curve, measured
    )


def _same_origin(measured: Measured, curve: Calibration) -> bool:
    """Whether the calibration was fitted to samples of the same standardization."""
    source, origin = measured.source, curve.origin
    return bool(source and origin and np.array_equal(source.solution.values, origin.values))


def _link(measured: Measured, curve: Calibration) -> Array:
    """The covariance of each value of Δ47 (a row) with each of the calibration's coefficients."""
    if not (measured.source and curve.origin and _same_origin(measured, curve)):
        return np.zeros((len(measured.D47), len(curve.coefficients)))
    link = measured.source.solution.cov @ curve.origin.pulls.T
    return link if measured.shares is None else measured.shares @ link


def _freedom(
    measured: Measured, curve: Calibration, weights: Array, own: Array, shared: Array
) -> tuple[Array, Array]:
    """`Measured.limits`. Two errors that rest on one and the same repeatability gain no freedom."""
    dof, widening = measured.limits(weights, own, shared, curve.dof)
    if _same_origin(measured, curve):
        dof = np.minimum(dof, curve.dof)
    return dof, widening


def _limits(measured: Measured, curve: Calibration, x: Array, link: Array) -> Array:
    """The coldest and hottest temperatures that a test at 5% would not reject."""
    D47, variance, (hot, cold) = measured.D47, np.diag(measured.cov), curve.branch
    start = np.where(np.isnan(x), np.where(curve.D47(np.array(hot)) >= D47, hot, cold), x)
    dof, widening = _freedom(measured, curve, np.eye(len(x)), variance, curve.variance(start))
    factor = (quantile(0.95, dof) * widening) ** 2

    def accepted(x: Array) -> Mask:
        of_miss = variance + curve.variance(x) - 2 * dot(link, curve.powers(x))
        return (curve.D47(x) - D47) ** 2 <= factor * of_miss

    ends = np.array([[cold], [hot]])
    limits = celsius(bisect(accepted, start, ends))
    limits = np.where(accepted(ends), [[-np.inf], [np.inf]], limits)
    return np.where(np.isnan(x) & ~accepted(start), np.nan, limits)


def off_scale(out: Standardization) -> str:
    """Why the values may not be on I-CDES; "" if three anchors are on it, and none is off it."""
    anchors = out.samples["D47"][out.samples["anchor"]]
    agreed = {skeleton(name): value for name, value in ANCHORS.items()}
    miss = np.abs(anchors.to_numpy() - [agreed.get(skeleton(n), np.nan) for n in anchors.index])
    if (miss > SAME).any():
        return f"The anchors were not on I-CDES ({listing(anchors.index[miss > SAME])} differ)"
    if (miss <= SAME).sum() < 3:
        return f"The anchors {listing(anchors.index[np.isnan(miss)])} are not those of I-CDES"
    return ""


def _mismatches(out: Standardization, curve: Calibration) -> list[str]:
    """Notes on using this calibration for the samples of this standardization."""
    cause, notes = off_scale(out), []
    if curve.source and cause:
        notes.append(
            f"{cause}, the scale of {curve.name}. An offset of 0.01 ‰ between the scales would "
            "move a temperature near 25 °C by 3 °C."
        )
    elif not (curve.source or cause) and abs(curve.offset) > OTHER_SCALE:
        notes.append(
            f"At 25 °C this calibration lies {curve.offset:+.2f} ‰ from OGLS23, which is on I-CDES "
            "as your anchors are. If it was published on another scale, the temperatures are wrong."
        )
    return notes
