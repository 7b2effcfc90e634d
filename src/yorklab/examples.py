"""Example tables: one printed in a paper, the others simulated."""

import numpy as np
import pandas as pd

from yorklab._base import Array
from yorklab.lines.errors import Linear, Quadrature

__all__ = [
    "aerosol",
    "city_methane",
    "forest_nights",
    "pearson_york",
    "primary_aerosol",
    "two_instruments",
]


def pearson_york() -> pd.DataFrame:
    """Pearson's (1901) points with York's (1966) weights, from Table 1 of Cantrell (2008).

    Returns
    -------
    DataFrame
        Ten rows of x, sx, y and sy, with the weights turned into 1σ.

    Examples
    --------
    >>> pearson_york().shape
    (10, 4)
    """
    return pd.DataFrame(
        {
            "x": [0.0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4],
            "sx": np.array([1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1]) ** -0.5,
            "y": [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5],
            "sy": np.array([1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500]) ** -0.5,
        }
    )


def forest_nights(n_nights: int = 30, seed: int = 0) -> pd.DataFrame:
    """Simulated night air: a source of −25 ‰, measured with ε = 0.1 ppm and η = 0.1 ‰.

    Parameters
    ----------
    n_nights : int
        The number of nights, each with 33 readings.
    seed : int
        The same seed gives the same table.

    Returns
    -------
    DataFrame
        time, CO2 (ppm) and d13C (‰).
    """
    from yorklab.studies.mixing_lines import true_delta

    rng = np.random.default_rng(seed)
    build_up = np.exp(rng.uniform(np.log(3), np.log(120), (n_nights, 1)))
    c = (380 + build_up * np.linspace(0, 1, 33)).ravel()
    minutes = (1440 * np.arange(n_nights)[:, None] + 15 * np.arange(33)).ravel()
    table = pd.DataFrame(
        {
            "time": pd.Timestamp("2024-06-01 21:00") + pd.to_timedelta(minutes, unit="min"),
            "CO2": c + rng.normal(0, 0.1, c.size),
            "d13C": true_delta(c) + rng.normal(0, 0.1, c.size),
        }
    )
    table.attrs["units"] = {"CO2": "ppm", "d13C": "‰"}
    return table


def city_methane(seed: int = 0) -> pd.DataFrame:
    """A simulated year of methane in a city, whose background follows the seasons.

    Leaking natural gas, with a δ¹³C of −40 ‰, adds a different amount each day. The background
    rises and falls as methane of −62 ‰, as from wetlands, comes and goes. The city's air is
    measured with ε = 1 ppb and η = 0.05 ‰, and the background is exact.

    Parameters
    ----------
    seed : int
        The same seed gives the same table.

    Returns
    -------
    DataFrame
        A row a day: time, CH4 (ppb), d13C (‰), CH4_background and d13C_background.
    """
    from yorklab.studies.mixing_lines import true_delta

    rng, days = np.random.default_rng(seed), pd.date_range("2023-01-01 14:00", periods=365)
    background_c = 1990 - 35 * np.cos(2 * np.pi * (np.arange(365) - 60) / 365)
    background_delta = true_delta(background_c, -62, (1990, -47.6))
    c = background_c + rng.gamma(2, 25, 365)
    delta = true_delta(c, -40, (background_c, background_delta))
    table = pd.DataFrame(
        {
            "time": days,
            "CH4": rng.normal(c, 1),
            "d13C": rng.normal(delta, 0.05),
            "CH4_background": background_c,
            "d13C_background": background_delta,
        }
    )
    table.attrs["units"] = dict(zip(table.columns[1:], ["ppb", "‰"] * 2, strict=True))
    return table


def two_instruments(n: int = 100, seed: int = 0) -> pd.DataFrame:
    """Simulated readings of 1 … 100 by two unbiased instruments with σ = 10 + 30% (Cantrell).

    Parameters
    ----------
    n : int
        The number of rows.
    seed : int
        The same seed gives the same table.

    Returns
    -------
    DataFrame
        x, sx, y and sy.
    """
    true = np.linspace(1, 100, n)
    sigma = Linear(10, 0.3)(true)
    x, y = true + sigma * np.random.default_rng(seed).standard_normal((2, n))
    return pd.DataFrame({"x": x, "sx": sigma, "y": y, "sy": sigma})


def aerosol(n: int = 600, seed: int = 0) -> pd.DataFrame:
    """Simulated carbon (µg/m³): primary OC = 2.5·EC + 0.3, plus secondary OC in most samples.

    Parameters
    ----------
    n : int
        The number of rows.
    seed : int
        The same seed gives the same table.

    Returns
    -------
    DataFrame
        EC and OC with their 1σ errors EC_err and OC_err, season, and true_SOC.
    """
    rng = np.random.default_rng(seed)
    ec = rng.lognormal(1.0, 0.5, n)
    soc = rng.gamma(2, np.resize([2.5, 0.8], n)) * (rng.random(n) < 0.7)
    return _carbon(rng, ec, soc, Quadrature(0.05, 0.03), Quadrature(0.15, 0.03))


def primary_aerosol(n: int = 40, seed: int = 0) -> pd.DataFrame:
    """Simulated carbon (µg/m³) with OC = 2.5·EC + 0.3: a line fits it, within sizeable errors.

    Parameters
    ----------
    n : int
        The number of rows.
    seed : int
        The same seed gives the same table.

    Returns
    -------
    DataFrame
        The columns of `aerosol`; true_SOC is zero.
    """
    rng = np.random.default_rng(seed)
    ec = rng.uniform(1, 8, n)
    return _carbon(rng, ec, np.zeros(n), Quadrature(0.3, 0.08), Quadrature(0.5, 0.05))


def _carbon(
    rng: np.random.Generator, ec: Array, soc: Array, ec_error: Quadrature, oc_error: Quadrature
) -> pd.DataFrame:
    oc = 2.5 * ec + 0.3 + soc
    s_ec, s_oc = ec_error(ec), oc_error(oc)
    table = pd.DataFrame(
        {
            "EC": rng.normal(ec, s_ec),
            "EC_err": s_ec,
            "OC": rng.normal(oc, s_oc),
            "OC_err": s_oc,
            "season": np.resize(["summer", "winter"], len(ec)),
            "true_SOC": soc,
        }
    )
    table.attrs["units"] = dict.fromkeys(table.columns.drop("season"), "µg/m³")
    return table
