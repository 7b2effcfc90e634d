"""Example tables: one printed in a paper, the others simulated."""

import numpy as np
import pandas as pd

from yorklab.lines.errors import Linear, Quadrature

__all__ = ["aerosol", "forest_nights", "pearson_york", "two_instruments"]


def pearson_york() -> pd.DataFrame:
    """Pearson's (1901) points with York's (1966) weights as σ, from Table 1 of Cantrell (2008)."""
    return pd.DataFrame(
        {
            "x": [0.0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4],
            "sx": np.array([1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1]) ** -0.5,
            "y": [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5],
            "sy": np.array([1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500]) ** -0.5,
        }
    )


def forest_nights(n_nights: int = 30, seed: int = 0) -> pd.DataFrame:
    """Simulated night air: a source of −25 ‰, measured with ε = 0.1 ppm and η = 0.1 ‰."""
    from yorklab.studies.mixing_lines import true_delta

    rng = np.random.default_rng(seed)
    build_up = np.exp(rng.uniform(np.log(3), np.log(120), (n_nights, 1)))
    c = (380 + build_up * np.linspace(0, 1, 33)).ravel()
    minutes = (1440 * np.arange(n_nights)[:, None] + 15 * np.arange(33)).ravel()
    return pd.DataFrame(
        {
            "time": pd.Timestamp("2024-06-01 21:00") + pd.to_timedelta(minutes, unit="min"),
            "CO2": c + rng.normal(0, 0.1, c.size),
            "d13C": true_delta(c) + rng.normal(0, 0.1, c.size),
        }
    )


def two_instruments(n: int = 100, seed: int = 0) -> pd.DataFrame:
    """Simulated readings of 1 … 100 by two unbiased instruments with σ = 10 + 30% (Cantrell)."""
    true = np.linspace(1, 100, n)
    sigma = Linear(10, 0.3)(true)
    x, y = true + sigma * np.random.default_rng(seed).standard_normal((2, n))
    return pd.DataFrame({"x": x, "sx": sigma, "y": y, "sy": sigma})


def aerosol(n: int = 600, seed: int = 0) -> pd.DataFrame:
    """Simulated carbon (µg/m³): primary OC = 2.5·EC + 0.3, plus secondary OC in most samples."""
    rng = np.random.default_rng(seed)
    ec = rng.lognormal(1.0, 0.5, n)
    summer = np.arange(n) % 2 == 0
    soc = rng.gamma(2, np.where(summer, 2.5, 0.8)) * (rng.random(n) < 0.7)
    oc = 2.5 * ec + 0.3 + soc
    s_ec, s_oc = Quadrature(0.05, 0.03)(ec), Quadrature(0.15, 0.03)(oc)
    table = pd.DataFrame(
        {
            "EC": rng.normal(ec, s_ec),
            "EC_err": s_ec,
            "OC": rng.normal(oc, s_oc),
            "OC_err": s_oc,
            "season": np.where(summer, "summer", "winter"),
            "true_SOC": soc,
        }
    )
    table.attrs["units"] = dict.fromkeys(table.columns.drop("season"), "µg/m³")
    return table
