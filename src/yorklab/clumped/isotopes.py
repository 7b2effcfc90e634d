"""Reference values, and the isotopologue ratios of stochastic CO2."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from yorklab._base import Array

R13_VPDB = 0.01118
R17_VSMOW = 0.00038475
R18_VSMOW = 0.0020052
VPDB_OVER_VSMOW = 1.03092
LAMBDA = 0.528
MASSES = (47, 48, 49)

ANCHORS: Mapping[str, float] = MappingProxyType(  # Δ47 on I-CDES, ‰
    {
        "ETH-1": 0.2052,
        "ETH-2": 0.2085,
        "ETH-3": 0.6132,
        "ETH-4": 0.4511,
        "IAEA-C1": 0.3018,
        "IAEA-C2": 0.6409,
        "MERCK": 0.5135,
    }
)
ANCHORS_D48: Mapping[str, float] = MappingProxyType(
    {"ETH-1": 0.138, "ETH-2": 0.138, "ETH-3": 0.270, "ETH-4": 0.223, "GU-1": -0.419}
)
STANDARDS: Mapping[str, tuple[float, float]] = MappingProxyType(  # δ13C and δ18O, ‰ VPDB
    {"ETH-1": (2.02, -2.19), "ETH-2": (-10.17, -18.69), "ETH-3": (1.71, -1.78)}
)
# ln α = scale / T^power + offset. Kim et al. (2007), and for dolomite Rosenbaum & Sheppard (1986).
MINERALS = {
    "calcite": (3.59, 1, -0.00179),
    "aragonite": (3.39, 1, -0.00083),
    "dolomite": (665, 2, 0.00423),
}


def ratio(delta: ArrayLike) -> Array:
    return 1 + np.asarray(delta, dtype=float) / 1000


def permil(quotient: ArrayLike) -> Array:
    return 1000 * (np.asarray(quotient, dtype=float) - 1)


def acid_factor(celsius: ArrayLike, mineral: str = "calcite") -> Array:
    """α, the ratio of ¹⁸O/¹⁶O in the CO2 that phosphoric acid releases to that in the mineral."""
    scale, power, offset = MINERALS[mineral]
    return np.exp(scale / (np.asarray(celsius) + 273.15) ** power + offset)


def acid_co2(d18O_VPDB: ArrayLike, alpha: ArrayLike) -> Array:
    """δ18O (VSMOW) of that CO2."""
    return permil(ratio(d18O_VPDB) * VPDB_OVER_VSMOW * np.asarray(alpha))


def _r17(d18O: ArrayLike, D17O: ArrayLike) -> Array:
    return R17_VSMOW * np.exp(np.asarray(D17O) / 1000) * ratio(d18O) ** LAMBDA


def stochastic(d13C: ArrayLike, d18O: ArrayLike, D17O: ArrayLike = 0.0) -> dict[int, Array]:
    """R45 to R49 by mass: the coefficients of (1 + R13 x)(1 + R17 x + R18 x²)²."""
    r13, r17, r18 = R13_VPDB * ratio(d13C), _r17(d18O, D17O), R18_VSMOW * ratio(d18O)
    oxygen = (1, 2 * r17, 2 * r18 + r17**2, 2 * r17 * r18, r18**2, 0)
    return {44 + k: oxygen[k] + r13 * oxygen[k - 1] for k in range(1, 6)}


def bulk_composition(r45: Array, r46: Array, D17O: ArrayLike = 0.0) -> tuple[Array, Array]:
    """δ13C (VPDB) and δ18O (VSMOW) of the stochastic CO2 with these ratios.

    Eliminating R13 leaves R46 = 2 R18 + 2 R45 R17 - 3 R17². Laboratories solve its expansion to
    second order about VSMOW; that is within 2e-5 ‰ of the root for natural carbonates.
    """
    r17 = _r17(0.0, D17O)
    terms = ((2 * R18_VSMOW, 1.0), (2 * r45 * r17, LAMBDA), (-3 * r17**2, 2 * LAMBDA))
    excess = r46 - sum(size for size, _ in terms)
    slope = sum(size * power for size, power in terms)
    curvature = sum(size * power * (power - 1) for size, power in terms)
    d18O = 2000 * excess / (slope + np.sqrt(slope**2 + 2 * curvature * excess))
    return permil((r45 - 2 * _r17(d18O, D17O)) / R13_VPDB), d18O
