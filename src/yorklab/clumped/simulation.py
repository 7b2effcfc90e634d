"""Simulated tables of analyses, and the examples made with them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from yorklab._base import Array, Mask, number, one_of, quiet, several, whole
from yorklab.clumped import isotopes
from yorklab.clumped.isotopes import ANCHORS, STANDARDS, bulk_composition, permil, stochastic
from yorklab.clumped.model import dot, terms
from yorklab.clumped.planning import Plan
from yorklab.clumped.raw import GAS, crunch
from yorklab.tables.checked import Table, floats

WORKING_GAS = (-4.0, 26.0)  # δ13C VPDB, δ18O VSMOW
ACID = 90.0  # °C


def simulate(
    plan: Table,
    repeatability: ArrayLike = 0.01,
    *,
    sessions: int = 1,
    a: ArrayLike = 0.9,
    b: ArrayLike = 0.0,
    c: ArrayLike = -0.9,
    drift: Mapping[str, float] | None = None,
    bulk_repeatability: float = 0.02,
    seed: int = 0,
) -> pd.DataFrame:
    """Simulate a table of analyses: the plan, run in random order in each analytical session.

    Parameters
    ----------
    plan : DataFrame or file
        As for `predict`. With D48 or D49 those masses are simulated too, on the same instrument.
    repeatability : float or sequence
        The SD of one analysis in ‰: one value, or one for each analytical session.
    sessions : int
        How many analytical sessions.
    a, b, c : float or sequence
        The instrument (Eq. 3): one value, or one for each analytical session.
    drift : dict, optional
        The change in "a", "b" or "c" from one analysis to the next.
    bulk_repeatability : float
        The SD of δ13C and δ18O, ‰.
    seed : int
        Fixes the order and the noise.

    Returns
    -------
    DataFrame
        Crunched, ready for `standardize`. Its δ47 differs from the plan's by a few tenths of ‰,
        since it includes the raw anomaly.
    """
    checked = Plan.read(plan)
    n_sessions, n = whole("sessions", sessions, 1), whole("the plan's total N", checked.N.sum(), 1)
    rng = np.random.default_rng(whole("seed", seed, 0))
    session = np.repeat(np.arange(n_sessions), n)
    given = {"a": a, "b": b, "c": c, "repeatability": repeatability}
    *params, sigma = (_each(name, value, n_sessions)[session] for name, value in given.items())
    if (sigma < 0).any() or (params[0] <= 0).any():
        raise ValueError("repeatability must be at least 0, and a above 0")
    t = np.tile(np.arange(n) - (n - 1) / 2, n_sessions)
    for letter, rate in (drift or {}).items():
        one_of("a key of drift", letter, tuple("abc"))
        params["abc".index(letter)] += number(f"drift[{letter!r}]", rate) * t

    run = np.repeat(np.arange(len(checked.N)), checked.N)
    sample = rng.permuted(np.tile(run, (n_sessions, 1)), axis=1).ravel()
    scatter = number("bulk_repeatability", bulk_repeatability, 0)
    compositions, standards = _compositions(checked)
    true = stochastic(*rng.normal(compositions[:, sample], scatter))
    gas, reference = stochastic(*WORKING_GAS), stochastic(*bulk_composition(true[45], true[46]))
    columns: dict[str, ArrayLike] = {
        "UID": np.arange(1, len(sample) + 1),
        "Session": np.array([f"Session{k + 1:02d}" for k in range(n_sessions)])[session],
        "Sample": checked.names[sample],
        "TimeTag": np.arange(len(sample), dtype=float),
        **dict(zip(GAS, WORKING_GAS, strict=True)),
        **{f"d{mass}": permil(true[mass] / gas[mass]) for mass in (45, 46)},
    }
    for mass in isotopes.MASSES:
        if f"D{mass}" in checked.table:
            D = floats(checked.table, f"D{mass}")[sample]
            # δ = permil(q) + q × raw, while raw itself includes b δ.
            q = reference[mass] / gas[mass]
            rest = dot(terms(D, 0.0), np.column_stack(params)) + rng.normal(0, params[0] * sigma)
            columns[f"d{mass}"] = (permil(q) + q * rest) / (1 - q * params[1])
    table = pd.DataFrame(columns)
    table.attrs["standards"] = {name: STANDARDS[name] for name in checked.names[standards]}
    with quiet():  # what the checks say by chance is for whoever standardizes it
        table = crunch(table, ACID)
    table.attrs["notes"] = ()
    return table


def _each(name: str, value: ArrayLike, n: int) -> Array:
    values = [number(name, one) for one in several(value)]
    if len(values) not in (1, n):
        raise ValueError(f"{name} must be one number, or one for each of {n} analytical sessions")
    return np.broadcast_to(values, n)


def _compositions(plan: Plan) -> tuple[Array, Mask]:
    """δ13C and δ18O of CO2 with each planned δ47, and the standards that keep their own."""

    def miss(composition: Array) -> Array:
        bulk = permil(stochastic(*composition)[47] / stochastic(*WORKING_GAS)[47])
        return plan.d47 - (bulk + plan.D47 - 1)  # a working gas has a Δ47 of about 1 ‰

    composition = np.tile(np.array(WORKING_GAS)[:, None], len(plan.names))
    for _ in range(8):
        composition += miss(composition) / 2
    carbon, oxygen = np.array([STANDARDS.get(name, (np.nan, np.nan)) for name in plan.names]).T
    nominal = np.array([carbon, isotopes.acid_co2(oxygen, isotopes.acid_factor(ACID))])
    near = np.abs(miss(nominal)) < 0.5
    return np.where(near, nominal, composition), near


def example_plan() -> pd.DataFrame:
    """ETH-1, -2 and -3 as anchors for the other I-CDES carbonates, at typical δ47.

    Returns
    -------
    DataFrame
        Sample, d47, D47, N and anchor.
    """
    return pd.DataFrame(
        {
            "Sample": list(ANCHORS),
            "d47": [16.0, -12.8, 16.6, -12.7, 16.4, -0.6, -40.2],
            "D47": list(ANCHORS.values()),
            "N": [8, 8, 8, 4, 4, 4, 4],
            "anchor": [True] * 3 + [False] * 4,
        }
    )


def example_analyses(seed: int = 0) -> pd.DataFrame:
    """Three simulated analytical sessions of ETH-1, -2, -3 and four invented unknowns.

    Parameters
    ----------
    seed : int
        Fixes the order and the noise.

    Returns
    -------
    DataFrame
        As from `simulate`. The unknowns' true Δ47 are in ``attrs["true"]``.
    """
    true = {"Coral": 0.595, "Foraminifera": 0.640, "Marble": 0.320, "Seep": 0.660}
    unknowns = pd.DataFrame(
        {"Sample": list(true), "d47": [11.0, 15.0, 4.0, -26.0], "D47": list(true.values())}
    )
    plan = pd.concat([example_plan().head(3), unknowns.assign(N=5, anchor=False)])
    a, b, c = [0.92, 0.88, 0.95], [4e-4, -1.2e-3, 1e-4], [-0.89, -0.84, -0.93]
    table = simulate(plan, 0.012, sessions=3, a=a, b=b, c=c, seed=seed)
    table.attrs["true"] = true
    return table
