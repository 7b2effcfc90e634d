"""From working-gas deltas to bulk compositions and raw clumped anomalies."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from yorklab._base import Array, Codes, listing, number, one_of, several, text, warn
from yorklab.clumped import isotopes, prepare, reading
from yorklab.clumped.isotopes import MASSES, STANDARDS, bulk_composition, permil, ratio, stochastic
from yorklab.tables.checked import Table, complete, floats

Gas = tuple[float, float] | Literal["standards"]
Standards = Mapping[str, tuple[float, float]] | Table
Bulk = Literal["1pt", "2pt"]

GAS = ["d13Cwg_VPDB", "d18Owg_VSMOW"]
NOMINAL = ["d13C_VPDB", "d18O_VPDB"]
LEAST_SPAN = 1.0  # ‰ between the standards of a two-point standardization
WILDEST = 900.0  # ‰; a delta below minus this is a code for a missing value, not a measurement


def crunch(
    table: Table,
    acid_temperature: float | str = 90,
    *,
    working_gas: Gas | None = None,
    standards: Standards | None = None,
    bulk: Bulk | None = None,
    session: str | Sequence[str] | None = None,
    exclude: prepare.Names = (),
) -> pd.DataFrame:
    """Turn working-gas deltas into bulk compositions and raw clumped anomalies.

    Parameters
    ----------
    table : DataFrame or file
        Sample, d45, d46 and d47; optionally d48, d49, D17O, Session, Lab and UID.
    acid_temperature : float or str
        °C, or the name of a column. It sets the δ18O of the standards' CO₂.
    working_gas : (float, float) or "standards", optional
        Its δ13C (VPDB) and δ18O (VSMOW), or found from the standards of each analytical session.
        By default the table's d13Cwg_VPDB and d18Owg_VSMOW, or failing those the standards.
    standards : dict or anchors file, optional
        ``{name: (δ13C, δ18O)}`` in ‰ VPDB; by default ETH-1, -2 and -3.
    bulk : {"1pt", "2pt"}, optional
        "1pt" shifts δ13C and δ18O onto the standards, and "2pt" (D47crunch's default) also
        stretches them. Raw Δ47 is unaffected.
    session : str or list of str, optional
        The columns that name an analytical session; by default Session, with Lab if present.
    exclude : names
        UIDs or samples to leave out. A bad standard excluded here does not set the working gas.

    Returns
    -------
    DataFrame
        A copy with d13C_VPDB, d18O_VSMOW (of the CO₂), D47raw, and D48raw and D49raw where
        measured. ``attrs["notes"]`` keeps its warnings.

    Examples
    --------
    >>> import yorklab as yl
    >>> deltas = yl.clumped.example_analyses()[["Session", "Sample", "d45", "d46", "d47"]]
    >>> raw = yl.clumped.crunch(deltas, acid_temperature=90)
    >>> print(raw[["d13Cwg_VPDB", "d18Owg_VSMOW"]].mean().round(1).tolist())
    [-4.0, 26.0]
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
    table = complete(table, labels, [*deltas, *acid, *(GAS if gas_known else [])], notes)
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
            isotopes.acid_co2(table["Sample"].map(oxygen).to_numpy(float), celsius),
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


def _with_gas(table: pd.DataFrame, given: Gas | None) -> tuple[pd.DataFrame, bool]:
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


def _pair(what: str, given: object) -> tuple[float, float]:
    values = several(given)
    if len(values) != 2:
        raise ValueError(f"{what} must be a pair (δ13C, δ18O), not {given!r}")
    return number(what, values[0], -WILDEST), number(what, values[1], -WILDEST)


def _standards(source: Standards | None, notes: list[str]) -> list[dict[str, float]]:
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
    parts: list[tuple[str, Codes]],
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
    values: Array, nominal: Array, parts: list[tuple[str, Codes]], how: str, column: str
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
