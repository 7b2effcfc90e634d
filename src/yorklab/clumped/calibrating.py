"""A calibration of one's own: York's line through Δ47 values that share Daëron's errors."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
from scipy.special import stdtridf

from yorklab._base import Array, Name, listing, number, quantile, several, text, warn
from yorklab.clumped.calibrations import ZERO, Origin
from yorklab.clumped.combining import Groups
from yorklab.clumped.measured import Measured
from yorklab.clumped.model import propagate
from yorklab.clumped.result import Standardization, position
from yorklab.clumped.thermometry import off_scale
from yorklab.lines.fitting import fit
from yorklab.lines.result import LineFit

COLDEST, HOTTEST = -50.0, 2000.0  # °C: no carbonate of known temperature lies beyond
FEWEST = 3  # samples: two always lie on a line, so nothing could be checked
MISFIT = 0.01  # the p-value below which the scatter about the line is remarked on


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Calibration(LineFit):
    """A line that remembers which errors it shares with the samples of its standardization."""

    origin: Origin


def calibrate(
    result: Standardization | Groups, temperatures: Mapping[Name, float | tuple[float, float]]
) -> LineFit:
    """Fit Δ47 against 1e6/T², with T in kelvin, for samples that formed at known temperatures.

    Samples that were analysed together share part of their error. The fit takes that into
    account, and the errors of the temperatures too.

    Parameters
    ----------
    result : Standardization or Groups
        From `standardize` or `Standardization.combine`.
    temperatures : dict
        ``{sample: (temperature, its 1σ error)}`` in °C, for three unknowns or more. A bare
        temperature counts as exact. The errors count as independent, so combine samples whose
        temperature comes from one and the same measurement.

    Returns
    -------
    LineFit
        Its points are in the order of `temperatures`. `temperature` takes it as a calibration,
        also for other samples of the same standardization, whose errors it partly shares.

    Examples
    --------
    >>> import yorklab as yl
    >>> out = yl.clumped.standardize(yl.clumped.example_analyses())
    >>> known = {"Seep": (5, 0.5), "Foraminifera": (10.5, 1), "Coral": (24.5, 0.5)}
    >>> line = yl.clumped.calibrate(out, known | {"Marble": (212, 5)})
    >>> print(f"{line.slope:.4f} ± {line.slope_se:.4f}")
    0.0393 ± 0.0008
    """
    if not isinstance(result, Standardization | Groups):
        kind = type(result).__name__
        raise ValueError(f"calibrate takes the result of standardize or of combine, not a {kind}")
    measured = Measured.of_result(result)
    celsius, errors = _known(temperatures)
    rows = [
        result._unknown(name)
        if isinstance(result, Standardization)
        else position(measured.names, name, "group")
        for name in temperatures
    ]
    names, D47 = measured.names[rows], measured.D47[rows]
    if not names.is_unique:
        raise ValueError(f"temperatures lists {listing(names[names.duplicated()])} twice")
    if measured.shares is not None and np.linalg.matrix_rank(measured.shares[rows]) < len(rows):
        raise ValueError(
            f"one of the groups {listing(names)} holds no more than the samples of others, so the "
            "same analyses would count twice. Leave it out"
        )
    source = result.source if isinstance(result, Groups) else result
    notes = _check_kelvin(names, celsius, D47, on_icdes=not off_scale(source))

    x = 1e6 / (celsius + ZERO) ** 2
    Vx = np.diag((2 * x * errors / (celsius + ZERO)) ** 2)
    Vy = measured.cov[np.ix_(rows, rows)]
    cov = np.block([[Vx, 0 * Vx], [0 * Vy, Vy]])
    line = fit(pd.Series(x, names, name="1e6/T²"), pd.Series(D47, names, name="Δ47"), cov=cov)

    # How the intercept and the slope move with each value of Δ47.
    from_temperatures, terms = line.slope**2 * Vx, np.array([np.ones(len(x)), line.x_adjusted])
    pulls = np.zeros((2, len(measured.names)))
    pulls[:, rows] = line.cov @ terms @ np.linalg.inv(Vy + from_temperatures)
    dof = _freedom(line, measured, pulls)
    origin = Origin(source.solution.values, measured.over_unknowns(pulls.T).T)
    line = _Calibration(**{k.name: getattr(line, k.name) for k in fields(line)}, origin=origin)
    line = replace(line, solution=replace(line.solution, stated_dof=dof), columns={})
    if line.p_value < MISFIT:
        worst = names[np.abs(line.weighted_residuals).argmax()]
        notes.append(
            f"The samples scatter about the calibration more than their errors allow (MSWD "
            f"{line.mswd:.1f}), so the calibration's errors are too small. {worst} lies furthest "
            "from the line. Check the temperatures and their errors."
        )
    warn(notes)
    return replace(line, notes=(*line.notes, *notes))


def _known(temperatures: object) -> Array:
    """The temperatures, and their errors."""
    if not isinstance(temperatures, Mapping):
        raise ValueError("temperatures must be a dict like {'A': (7.9, 0.2)}: °C and its 1σ error")
    pairs = []
    for name, given in temperatures.items():
        what, values = f"the temperature of {text(name)}", several(given)
        if len(values) not in (1, 2):
            raise ValueError(f"{what} must be a number or a pair (°C, its error), not {given!r}")
        celsius, error = values if len(values) == 2 else (values[0], 0)
        if not COLDEST <= number(what, celsius) <= HOTTEST:
            raise ValueError(f"{what} must be from {COLDEST:g} to {HOTTEST:g} °C, not {celsius:g}")
        pairs.append((celsius, number(f"the error of {what}", error, 0)))
    if len(pairs) < FEWEST:
        raise ValueError(
            f"too few samples: a calibration needs at least {FEWEST} of known temperature, not "
            f"{len(pairs)}"
        )
    if len({celsius for celsius, _ in pairs}) == 1:
        raise ValueError("all the temperatures are the same, so there is no slope to fit")
    return np.array(pairs, float).T


def _check_kelvin(names: pd.Index, celsius: Array, D47: Array, on_icdes: bool) -> list[str]:
    """280 °C is a possible temperature, but not for a sample whose Δ47 says 7 °C.

    That is refused, by a margin wider than the 0.09 ‰ between the scales on which Δ47 has been
    reported. For a hot sample the same slip changes Δ47 less, and draws only a note.
    """

    def miss(kelvin: Array) -> Array:
        return np.abs(D47 - 0.154 - 39100 / np.maximum(kelvin, 1) ** 2)  # Anderson et al. (2021)

    as_given = miss(celsius + ZERO)
    better_in_kelvin = miss(celsius) < as_given / 2
    if (suspect := better_in_kelvin & (as_given > 0.11)).any():
        k = suspect.argmax()
        raise ValueError(
            f"the temperature of {listing(names[suspect])} seems to be in kelvin: a Δ47 of "
            f"{D47[k]:.3f} ‰ suits {celsius[k]:g} K, which is {celsius[k] - ZERO:.1f} °C, and not "
            f"{celsius[k]:g} °C. Give the temperatures in °C"
        )
    if on_icdes and (suspect := better_in_kelvin & (as_given > 0.04)).any():
        return [
            f"The Δ47 of {listing(names[suspect])} is too high for the temperature given. Was that "
            "in kelvin, or did the sample's Δ47 change as it cooled? It was taken as °C."
        ]
    return []


def _freedom(line: LineFit, measured: Measured, pulls: Array) -> float:
    """The degrees of freedom behind the line's errors, which rest on an estimated repeatability.

    They are those of the slope or of the mean height, whichever has fewer. Where the limits of
    that one must be widened, they are lowered until Student's limits are as wide.
    """
    quantities = np.array([[0, 1], [1, float(line.line.pivot)]])  # from the intercept and slope
    from_analyses = propagate(quantities @ pulls, measured.cov)
    from_temperatures = np.maximum(propagate(quantities, line.cov) - from_analyses, 0)
    weights = (quantities @ pulls).T
    dof, widening = measured.limits(weights, from_analyses, from_temperatures, np.inf)
    return float(stdtridf(0.975, np.max(quantile(0.95, dof) * widening)))
