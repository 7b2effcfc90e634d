"""From working-gas deltas to bulk compositions and raw clumped anomalies."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from yorklab._base import Array, number, one_of, warn
from yorklab.clumped import prepare, reading
from yorklab.clumped.isotopes import (
    MASSES,
    STANDARDS,
    acid_co2,
    bulk_composition,
    permil,
    ratio,
    stochastic,
)
from yorklab.clumped.reading import Table, floats, listing, text

GAS = ["d13Cwg_VPDB", "d18Owg_VSMOW"]
NOMINAL = ["d13C_VPDB", "d18O_VPDB"]
LEAST_SPAN = 1.0  # ‰ between the standards of a two-point standardization
WILDEST = 900.0  # ‰; a delta below minus this is a code for a missing value, not a measurement


def crunch(
    table: Table,
    acid_temperature: float | str = 90,
    *,
    working_gas: tuple[float, float] | str | None = None,
    standards: Mapping[Any, tuple[float, float]] | Table | None = None,
    bulk: str | None = None,
    session: str | Sequence[str] | None = None,
    exclude: Iterable[Any] = (),
) -> pd.DataFrame:
    """A copy of `table` with d13C_VPDB, d18O_VSMOW (of the CO2), D47raw, D48raw and D49raw.

    acid_temperature: °C, or the name of a column; it sets the δ18O of the standards' CO2.
    working_gas: (δ13C VPDB, δ18O VSMOW), or "standards" to find it in each analytical session.
        By default the table's d13Cwg_VPDB and d18Owg_VSMOW, or failing those the standards.
    standards: {name: (δ13C, δ18O)} in ‰ VPDB, or an anchors file; by default ETH-1, -2 and -3.
    bulk: "1pt" shifts δ13C and δ18O onto the standards, "2pt" also stretches them.
    session: the columns that name an analytical session; by default Session, with Lab if present.
    exclude: UIDs of analyses, or names of samples, to leave out.
    """
    notes: list[str] = []
    if bulk is not None:
        one_of("bulk", bulk, ("1pt", "2pt"))
    keys = ["Session"] if session is None else reading.session_columns(session)
    deltas = ["d45", "d46", "d47"]
    acid = [acid_temperature] if isinstance(acid_temperature, str) else []
    table = reading.load(
        table,
        ["Sample", *deltas, *acid, *(key for key in keys if key != "Session")],
        ["UID", "Lab", "Session", "TimeTag", "d48", "d49", "D17O", *GAS],
    )
    table, gas_known = _with_gas(prepare.without(table, exclude), working_gas)
    by_session = bulk is not None or not gas_known
    if session is None and "Lab" in table and table["Lab"].notna().any():
        keys = ["Lab", *keys]
    if by_session:
        table = reading.ensure_session(table, keys, notes)
    labels = ["Sample", *(keys if by_session else [])]
    table = reading.complete(table, labels, [*deltas, *acid, *(GAS if gas_known else [])], notes)
    notes += reading.repeated_uids(table)
    celsius = _celsius(table, acid_temperature, notes)
    measured = {mass: _delta(table, f"d{mass}") for mass in range(45, 50) if f"d{mass}" in table}
    D17O = np.nan_to_num(_delta(table, "D17O")) if "D17O" in table else np.zeros(len(table))

    if by_session:
        codes, index = reading.sessions(table, keys, notes)
        parts = [(text(name), np.flatnonzero(codes == k)) for k, name in enumerate(index)]
        carbon, oxygen = _standards(standards, notes)
        notes += reading.misspellings(table["Sample"].unique(), carbon | oxygen, "standard")
        nominal = (
            table["Sample"].map(carbon).to_numpy(float),
            acid_co2(table["Sample"].map(oxygen).to_numpy(float), celsius),
        )
    if not gas_known:
        known = [name for name in carbon if name in oxygen]
        table[GAS] = _find_gas(measured, stochastic(*nominal, D17O), parts, known)

    gas = stochastic(*(_delta(table, name) for name in GAS))
    analyte = {mass: gas[mass] * ratio(delta) for mass, delta in measured.items()}
    composition = bulk_composition(analyte[45], analyte[46], D17O)
    reference = stochastic(*composition, D17O)
    for k, name in enumerate(["d13C_VPDB", "d18O_VSMOW"]):
        values = composition[k]
        table[name] = _standardized(values, nominal[k], parts, bulk, name) if bulk else values
    for mass in MASSES:
        if mass in analyte:
            table[f"D{mass}raw"] = permil(analyte[mass] / reference[mass])
    table.attrs["notes"] = tuple(notes)
    warn(notes)
    return table


def _delta(table: pd.DataFrame, name: str) -> Array:
    values = floats(table, name)
    if (wild := values < -WILDEST).any() and name != "d49":  # the mass-49 beam can be that weak
        raise ValueError(
            f"{name} in row {table.index[wild][0]} is {values[wild][0]:g} ‰, which is not a "
            "measurement; leave missing values blank"
        )
    return values


def _celsius(table: pd.DataFrame, given: float | str, notes: list[str]) -> Array:
    values = table[given].to_numpy() if isinstance(given, str) else [given]
    for value in set(values) if isinstance(given, str) else values:
        if number("acid_temperature", value, -273.15, strict=True) > 200:
            notes.append(f"The acid temperature {value:g} was taken as °C; is it in kelvin?")
    return np.asarray(values, dtype=float)


def _with_gas(table: pd.DataFrame, given: Any) -> tuple[pd.DataFrame, bool]:
    """The table, and whether its columns now hold the working gas."""
    if given is None:
        filled = [name for name in GAS if name in table and not np.isnan(floats(table, name)).all()]
        if len(filled) == 1:
            raise ValueError(
                f"the working gas needs both {' and '.join(GAS)}, but the table has only "
                f'{filled[0]}; add the other or pass working_gas="standards"'
            )
        return table, bool(filled)
    if isinstance(given, str):
        one_of("working_gas", given, ["standards"])
        return table, False
    return table.assign(**dict(zip(GAS, _pair("working_gas", given), strict=True))), True


def _pair(what: str, given: Any) -> tuple[float, float]:
    values = reading.several(given)
    if len(values) != 2:
        raise ValueError(f"{what} must be a pair (δ13C, δ18O), not {given!r}")
    return number(what, values[0], -WILDEST), number(what, values[1], -WILDEST)


def _standards(source: Any, notes: list[str]) -> list[dict[str, float]]:
    """The nominal δ13C and the nominal δ18O, by sample."""
    if source is not None and not isinstance(source, Mapping):
        table = reading.load(source, ["Sample"], NOMINAL, "standards")
        if any(name in table for name in NOMINAL):
            return [reading.nominal_values(table, name, "standards") for name in NOMINAL]
        notes.append(f"standards has no δ13C or δ18O, so those of {listing(STANDARDS)} were used.")
        source = None
    given = STANDARDS if source is None else source
    pairs = {text(name): _pair(f"standards[{name!r}]", pair) for name, pair in given.items()}
    return [{name: pair[k] for name, pair in pairs.items()} for k in (0, 1)]


def _find_gas(
    measured: dict[int, Array],
    nominal: dict[int, Array],
    parts: list[tuple[str, reading.Codes]],
    known: list[str],
) -> Array:
    """Each row's working gas, from the standards of its analytical session."""
    gas = np.empty((2, len(measured[45])))
    for name, rows in parts:
        used = rows[~np.isnan(nominal[45][rows])]
        if not len(used):
            raise ValueError(
                f"analytical session {name} has none of the standards ({listing(known)}) from "
                "which to find its working gas; pass working_gas or standards"
            )
        gas[:, rows] = [[_at_zero(measured[m][used], nominal[m][used])] for m in (45, 46)]
    return np.column_stack(bulk_composition(*gas))


def _at_zero(delta: Array, nominal: Array) -> float:
    """The ratio at δ = 0: by a line if zero is within half the standards' span of them."""
    span = np.ptp(delta)
    if span > 0 and abs(delta.min() + span / 2) <= span:
        return float(np.polyfit(delta, nominal, 1)[1])
    return float(np.mean(nominal / ratio(delta)))


def _standardized(
    values: Array, nominal: Array, parts: list[tuple[str, reading.Codes]], how: str, column: str
) -> Array:
    result = np.empty_like(values)
    for name, rows in parts:
        used = rows[~np.isnan(nominal[rows])]
        if not len(used):
            raise ValueError(f"analytical session {name} has no standard for {column}")
        if how == "1pt":
            result[rows] = values[rows] + np.mean(nominal[used] - values[used])
        elif min(np.ptp(nominal[used]), np.ptp(values[used])) < LEAST_SPAN:
            raise ValueError(
                f"analytical session {name} lacks two standards at least {LEAST_SPAN:g} ‰ apart "
                f'in {column}, which bulk="2pt" needs; use bulk="1pt"'
            )
        else:
            result[rows] = np.polyval(np.polyfit(values[used], nominal[used], 1), values[rows])
    return result
