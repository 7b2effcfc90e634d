"""The δ18O of the water in which a carbonate formed, from its temperature and its own δ18O."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yorklab._base import Array, listing, one_of, quantile, warn
from yorklab.clumped.calibrations import ZERO
from yorklab.clumped.given import one_each, standard_errors
from yorklab.clumped.isotopes import VPDB_OVER_VSMOW, permil, ratio
from yorklab.clumped.measured import Measured
from yorklab.clumped.thermometry import Temperatures

EquationName = Literal["daeron-2019", "coplen-2007", "kim-oneil-1997", "kim-2007"]
HEAVIEST = 15.0  # ‰ VPDB: few carbonates lie above, but on VSMOW most do


class Equation(NamedTuple):
    """1000 ln α = scale / T + offset, where α is the mineral's ¹⁸O/¹⁶O over the water's."""

    source: str
    mineral: str
    scale: float
    offset: float

    def water(self, celsius: Array, d18O_VPDB: Array) -> Array:
        """The water's δ18O on VSMOW."""
        alpha = np.exp((self.scale / (celsius + ZERO) + self.offset) / 1000)
        return permil(ratio(d18O_VPDB) * VPDB_OVER_VSMOW / alpha)


# As the package isogeochem and its author's scripts have them.
EQUATIONS = {
    "daeron-2019": Equation("Daëron et al. (2019)", "calcite", 17570, -29.13),
    "coplen-2007": Equation("Coplen (2007)", "calcite", 17400, -28.6),
    "kim-oneil-1997": Equation("Kim & O'Neil (1997)", "calcite", 18030, -32.42),
    "kim-2007": Equation("Kim et al. (2007)", "aragonite", 17880, -31.14),
}


def water(
    temps: Temperatures,
    equation: EquationName = "daeron-2019",
    *,
    d18O: Mapping[str, float] | ArrayLike | None = None,
    se: Mapping[str, float] | ArrayLike | None = None,
) -> pd.DataFrame:
    """Find the δ18O of the water in which each sample formed.

    The error comes from the temperature and from the mineral's δ18O. The equation's own error is
    not known, and is left out: the three equations for calcite differ by up to 1.7 ‰.

    Parameters
    ----------
    temps : Temperatures
        From `temperature`.
    equation : {"daeron-2019", "coplen-2007", "kim-oneil-1997", "kim-2007"}
        How much heavier the mineral is than its water. The first two are for slow-grown calcite,
        the third for calcite precipitated in the laboratory, and the last for aragonite.
    d18O : float, array_like or dict, optional
        The mineral's δ18O in ‰ VPDB: one for all samples, one for each, or by name. By default
        the mean of each sample's analyses in the standardization.
    se : float, array_like or dict, optional
        Its standard error. By default that of the mean of the analyses, or 0 if `d18O` is given.

    Returns
    -------
    DataFrame
        By sample: T in °C, the mineral's d18O_VPDB, and the water's d18O_VSMOW in ‰. Then its
        standard error SE, the parts SE_temperature and SE_mineral, and the 95% limits low and
        high. ``attrs["notes"]`` keeps the warnings.

    Examples
    --------
    >>> import yorklab as yl
    >>> temps = yl.clumped.temperature(0.600, se=0.010)
    >>> found = yl.clumped.water(temps, d18O=-2.0, se=0.05)
    >>> print(found[["T", "d18O_VSMOW", "SE"]].round(2).values.tolist())
    [[22.83, -1.78, 0.65]]
    """
    if not isinstance(temps, Temperatures):
        raise ValueError(f"water takes the result of temperature, not a {type(temps).__name__}")
    one_of("equation", equation, EQUATIONS)
    formula, table, names = EQUATIONS[equation], temps.samples, temps.samples.index
    notes = _other_minerals(temps.measured, equation)
    if d18O is None:
        mineral, error = _of_analyses(temps.measured)
    else:
        mineral, error = one_each("d18O", d18O, names), np.zeros(len(names))
        if se is None:
            notes.append("No se was given, so the errors leave out that of the mineral's δ18O.")
    if se is not None:
        error = standard_errors(se, names)
    if (heavy := mineral > HEAVIEST).any():
        notes.append(
            f"The δ18O of {listing(names[heavy])} is above {HEAVIEST:g} ‰, which is rare for a "
            "carbonate on the VPDB scale. If it is on VSMOW, the water is about 30 ‰ too heavy."
        )
    T = table["T"].to_numpy()
    value = formula.water(T, mineral)
    from_temperature = ratio(value) * formula.scale / (T + ZERO) ** 2 * table["SE"].to_numpy()
    from_mineral = ratio(value) / ratio(mineral) * error
    # The temperature's limits, carried along the equation and widened by the mineral's.
    ends = table[["low", "high"]].to_numpy().T
    reach = np.where(np.isinf(ends), np.inf, formula.water(ends, mineral) - value)
    below, above = np.hypot(reach, quantile(0.95) * from_mineral)
    columns = {
        "T": T,
        "d18O_VPDB": mineral,
        "d18O_VSMOW": value,
        "SE": np.hypot(from_temperature, from_mineral),
        "SE_temperature": from_temperature,
        "SE_mineral": from_mineral,
        "low": value - below,
        "high": value + above,
    }
    found = pd.DataFrame(columns, names)
    found.attrs["notes"] = tuple(notes)
    warn(notes)
    return found


def _of_analyses(measured: Measured) -> tuple[Array, Array]:
    """The mean δ18O of each sample or group, and its standard error."""
    out = measured.source
    if out is None or "d18O_VPDB" not in out.samples:
        raise ValueError(
            "the mineral's δ18O is not known: pass d18O in ‰ VPDB, or standardize a table that "
            "has a column d18O_VPDB, as crunch gives it"
        )
    by_sample = out.analyses["d18O_VPDB"].astype(float).groupby(out.design.sample)
    mean, variance, n = by_sample.agg(["mean", "var", "count"]).to_numpy().T
    # A few analyses often agree by luck, so no sample counts as better than the typical one.
    typical = np.nanmedian(variance) if (n > 1).any() else np.nan
    unknowns = slice(out.design.n_unknowns)
    mean, variance = mean[unknowns], (np.fmax(variance, typical) / np.maximum(n, 1))[unknowns]
    if (shares := measured.shares) is not None:  # a gap spoils only the groups that it is in
        mean = np.where(shares > 0, shares * mean, 0).sum(axis=1)
        variance = np.where(shares > 0, shares**2 * variance, 0).sum(axis=1)
    return mean, np.sqrt(variance)


def _other_minerals(measured: Measured, equation: str) -> list[str]:
    """A note for each mineral that `crunch` was given, and that the equation is not for."""
    if measured.source is None:
        return []
    wanted, minerals = EQUATIONS[equation].mineral, measured.source.minerals
    unknowns = measured.source.cov.index
    used = unknowns if measured.shares is None else unknowns[measured.shares.any(axis=0)]
    notes = []
    for mineral in dict.fromkeys(minerals.get(name, wanted) for name in used):
        if mineral != wanted:
            samples = [name for name in used if minerals.get(name) == mineral]
            suited = [name for name, other in EQUATIONS.items() if other.mineral == mineral]
            remedy = f"For {mineral}, pass equation={suited[0]!r}." if suited else ""
            notes.append(
                f"The water's equation ({equation}) is for {wanted}, but the δ18O of "
                f"{listing(samples)} was computed for {mineral}. {remedy}".strip()
            )
    return notes
