"""From Δ47 to temperature, with the errors of the measurements and of the calibration."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yorklab._base import Array, Mask, Name, listing, number, quantile, text, warn
from yorklab._display import Report, plus_minus
from yorklab.clumped import calibrations
from yorklab.clumped.calibrations import Calibration, Choice, bisect, celsius
from yorklab.clumped.checks.spelling import skeleton
from yorklab.clumped.isotopes import ANCHORS
from yorklab.clumped.model import Solution, propagate
from yorklab.clumped.planning import Forecast
from yorklab.clumped.result import SHOWN, Estimate, Standardization, position

SAME = 6e-4  # ‰: an anchor's value may have been rounded to three decimals


@dataclass(frozen=True, eq=False)
class _Measured:
    names: pd.Index
    D47: Array
    cov: Array
    dof: float = np.inf
    solution: Solution | None = None

    def limits(
        self, weights: Array, variance: Array, calibration: Array, calibration_dof: float
    ) -> tuple[Array, Array]:
        """`Solution.limits`, for combinations that also have the calibration's variance."""
        dof, widening = self.solution.limits(weights) if self.solution else (self.dof, 1.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.nan_to_num(variance / (variance + calibration), nan=1.0)
            dof = 1 / (share**2 / dof + (1 - share) ** 2 / calibration_dof)
        return dof, np.sqrt(1 + share * (widening**2 - 1))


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
        The covariance between the temperatures, and its two parts.
    notes : tuple of str
        What deserves a look; each was also issued as a `DataWarning`.
    """

    samples: pd.DataFrame
    cov: pd.DataFrame
    cov_measurement: pd.DataFrame
    cov_calibration: pd.DataFrame
    notes: tuple[str, ...]
    calibration: Calibration = field(repr=False)
    measured: _Measured = field(repr=False)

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
        dof, widening = self.measured.limits(weights[:, None], own, shared, self.calibration.dof)
        label, se = f"{text(first)} − {text(second)}", float(np.sqrt(own + shared))
        return Estimate(label, float(signs @ T), se, dof.item(), widening.item(), "°C")

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [("calibration", self.calibration.name)]
        for name, row in self.samples.head(SHOWN).iterrows():
            value = "none" if np.isnan(row["T"]) else f"{plus_minus(row['T'], row['SE'])} °C"
            limits = f" (95%: {row['low']:z.1f} to {row['high']:z.1f})"
            rows.append((text(name), value + limits * pd.notna(row["low"])))
        if len(self.samples) > SHOWN:
            rows.append(("…", f"{len(self.samples) - SHOWN} more in .samples"))
        return "Temperatures from Δ47 (± 1σ)", rows, self.notes


def temperature(
    values: Standardization | Forecast | Mapping[str, float] | ArrayLike,
    calibration: Choice = "OGLS23",
    *,
    se: Mapping[str, float] | ArrayLike | None = None,
    cov: ArrayLike | None = None,
    dof: float | None = None,
) -> Temperatures:
    """Convert Δ47 to temperature.

    The 95% limits are the temperatures whose Δ47 is just within reach of the measured one. They
    follow the curve, and so reach further on the hot side.

    Parameters
    ----------
    values : Standardization, Forecast, or numbers
        A result, whose unknowns are converted with their whole covariance; or Δ47 in ‰ on
        I-CDES as a number, an array, a Series or a dict.
    calibration : {"OGLS23", "devils-laghetto", "anderson-2021", "fiebig-2021"} or LineFit
        A published calibration, or your own fit of Δ47 against 1/T² or 1e6/T², with T in kelvin.
    se : float or array_like, optional
        The standard errors of plain values, if they are independent.
    cov : array_like, optional
        Their covariance matrix, in place of `se`.
    dof : float, optional
        The degrees of freedom of those errors, if they were estimated from few analyses.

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
    curve, notes = calibrations.choose(calibration), list[str]()
    if isinstance(values, Standardization | Forecast):
        if not (se is None and cov is None and dof is None):
            raise ValueError("se, cov and dof are for plain values; a result brings its own")
        measured = _of_result(values)
        if curve.source and isinstance(values, Standardization):
            notes += _scale(values.samples["D47"][values.samples["anchor"]], curve)
    else:
        measured = _of_values(values, se, cov, dof)
        if se is None and cov is None:
            notes.append("No se or cov was given, so the errors leave out the measurements'.")
    names, D47, variance = measured.names, measured.D47, np.diag(measured.cov)
    x = curve.solve(D47)
    slopes = np.outer(curve.slope(x), curve.slope(x))
    own, shared = measured.cov / slopes, curve.covariance(x) / slopes
    known = np.nan if curve.cov is None else 1.0
    low, high = _limits(measured, curve, x)
    columns = {
        "D47": D47,
        "SE_D47": np.sqrt(variance),
        "T": celsius(x),
        "SE": np.sqrt(np.diag(own + shared)),
        "SE_measurement": np.sqrt(np.diag(own)),
        "SE_calibration": np.sqrt(np.diag(shared)) * known,
        "low": low,
        "high": high,
        "in_range": curve.covers(x),
    }
    notes += curve.remarks(names, x)
    warn(notes)
    total, *parts = (pd.DataFrame(m, names, names) for m in (own + shared, own, shared * known))
    return Temperatures(
        pd.DataFrame(columns, names), total, parts[0], parts[1], tuple(notes), curve, measured
    )


def _limits(measured: _Measured, curve: Calibration, x: Array) -> Array:
    """The coldest and hottest temperatures that a test at 5% would not reject."""
    D47, variance, (hot, cold) = measured.D47, np.diag(measured.cov), curve.branch
    start = np.where(np.isnan(x), np.where(curve.D47(np.array(hot)) >= D47, hot, cold), x)
    dof, widening = measured.limits(np.eye(len(x)), variance, curve.variance(start), curve.dof)
    factor = (quantile(0.95, dof) * widening) ** 2

    def accepted(x: Array) -> Mask:
        return (curve.D47(x) - D47) ** 2 <= factor * (variance + curve.variance(x))

    ends = np.array([[cold], [hot]])
    limits = celsius(bisect(accepted, start, ends))
    limits = np.where(accepted(ends), [[-np.inf], [np.inf]], limits)
    return np.where(np.isnan(x) & ~accepted(start), np.nan, limits)


def _of_result(result: Standardization | Forecast) -> _Measured:
    if result.mass != 47:
        raise ValueError(f"the calibrations are for Δ47, but these values are Δ{result.mass}")
    if result.cov.empty:
        raise ValueError("every sample is an anchor, so there is no unknown to convert")
    names = result.cov.index
    solution = result.solution if isinstance(result, Standardization) else None
    D47 = result.samples.loc[names, "D47"].to_numpy()
    return _Measured(names, D47, result.cov.to_numpy(), solution=solution)


def _of_values(values: object, se: object, cov: object, dof: float | None) -> _Measured:
    if isinstance(values, pd.DataFrame):
        raise ValueError("pass the whole result of standardize, or one column of Δ47 with se")
    if se is not None and cov is not None:
        raise ValueError("give se or cov, not both")
    labelled = isinstance(values, Mapping | pd.Series)
    names = pd.Series(values).index if labelled else pd.RangeIndex(np.size(np.asarray(values)))
    if not len(names) or not names.is_unique:
        raise ValueError("there must be at least one value of Δ47, and no name twice")

    def numbers(what: str, given: object, *shapes: tuple[int, ...]) -> Array:
        if isinstance(given, Mapping | pd.Series):
            given = pd.Series(given).reindex(names) if labelled else pd.Series(given)
        elif isinstance(given, pd.DataFrame) and labelled and set(names) <= set(given.index):
            given = given.reindex(index=names, columns=names)
        try:
            array = np.asarray(given, float)
        except (TypeError, ValueError):
            raise ValueError(f"{what} must be numbers") from None
        if array.shape not in shapes:
            raise ValueError(f"{what} must have the shape {shapes[0]}, not {array.shape}")
        array = np.broadcast_to(array, shapes[0])
        if (bad := ~np.isfinite(array).reshape(n, -1).all(axis=1)).any():
            raise ValueError(f"{what} is missing or infinite for {listing(names[bad])}")
        return array

    n = len(names)
    D47 = numbers("Δ47", values, (n,), ())
    if cov is None:
        errors = numbers("se", 0 if se is None else se, (n,), ())
        if (errors < 0).any():
            raise ValueError(f"se is negative for {listing(names[errors < 0])}")
        matrix = np.diag(errors**2)
    else:
        matrix = numbers("cov", cov, (n, n))
        slack = 1e-6 * np.abs(matrix).max()
        if np.abs(matrix - matrix.T).max() > slack or np.linalg.eigvalsh(matrix)[0] < -slack:
            raise ValueError("cov must be symmetric and positive semidefinite")
    freedom = np.inf if dof is None else number("dof", dof, 1)
    return _Measured(names.rename(names.name or "Sample"), D47, matrix, freedom)


def _scale(anchors: pd.Series, curve: Calibration) -> list[str]:
    """A note unless three anchors have their I-CDES values, and none has another."""
    agreed = {skeleton(name): value for name, value in ANCHORS.items()}
    miss = np.abs(anchors.to_numpy() - [agreed.get(skeleton(n), np.nan) for n in anchors.index])
    if (miss > SAME).any():
        cause = f"The anchors were not on I-CDES ({listing(anchors.index[miss > SAME])} differ)"
    elif (miss <= SAME).sum() < 3:
        cause = f"The anchors {listing(anchors.index[np.isnan(miss)])} are not those of I-CDES"
    else:
        return []
    return [
        f"{cause}, the scale of {curve.name}. An offset of 0.01 ‰ between the scales would move a "
        "temperature near 25 °C by 3 °C."
    ]
