"""From working-gas deltas to bulk compositions and raw clumped anomalies."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from yorklab._base import Array, Codes, listing, number, one_of, several, text, warn
from yorklab.clumped import isotopes, reading
from yorklab.clumped.acid import MINERAL, Mineral, factors
from yorklab.clumped.checks import bulk as bulk_checks
from yorklab.clumped.checks import marks, spelling
from yorklab.clumped.columns import Columns, Record
from yorklab.clumped.isotopes import MASSES, STANDARDS, bulk_composition, permil, ratio, stochastic
from yorklab.clumped.reading import Analyses
from yorklab.clumped.selection import Exclusions, Renaming, select
from yorklab.tables.checked import Table, floats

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
    exclude: Exclusions = (),
    rename: Renaming | None = None,
    acid_alpha: float | None = None,
    mineral: Mineral = "calcite",
    columns: Columns | None = None,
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
    exclude, rename
        As for `standardize`. A bad standard excluded here does not set the working gas.
    acid_alpha : float, optional
        The acid's fractionation factor for calcite, such as 1.01025, in place of the one that
        follows from `acid_temperature`.
    mineral : str or dict
        For the mineral's δ18O: "calcite", "aragonite", "dolomite", a column of those, or
        ``{sample: one of those, or its α}``. Standards are calcite unless a dict or column says
        otherwise, and so is a sample that those leave out.
    columns : dict, optional
        As for `standardize`, which keeps the choices made here.

    Returns
    -------
    DataFrame
        A copy with d13C_VPDB, d18O_VSMOW (of the CO₂), d18O_VPDB (of the mineral), D47raw, and
        D48raw and D49raw where measured. Unless all is calcite, acid_mineral names each row's
        mineral. If rows were left out, the others get their row numbers as UIDs, unless they have
        some. Each column that took a role now has that role's name, and
        ``attrs["columns"]`` says which it was. ``attrs["notes"]`` keeps the warnings.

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
    optional = ["d48", "d49", "D17O", *(GAS if working_gas is None else [])]
    table, roles = reading.load(
        table,
        ["Sample", *deltas, *acid, *(key for key in keys if key != "Session")],
        [*reading.LABELS, *optional],
        columns=columns,
    )
    earlier, table.attrs = table.attrs, {}
    notes += roles.notes().values()
    if session is None and "Lab" in table:
        keys = ["Lab", *keys]
    size, numbered = len(table), "UID" in table
    table, flagged = select(table, keys, roles, rename, exclude, notes)
    roles.require_numbers(table, [*deltas, *optional])
    table, gas_known = _with_gas(table, working_gas)
    by_session = bulk is not None or not gas_known
    said = notes if by_session else []  # of no concern unless the standards are used
    invented = "Session" in keys and "Session" not in table and not by_session
    table = reading.ensure_session(table, keys, roles, said)
    labels = ["Sample", *(keys if by_session else [])]
    selected = len(table)
    with reading.explained(notes):
        needed = [*deltas, *acid, *(GAS if gas_known else [])]
        table = reading.complete(table, labels, needed, notes)
    if len(table) < selected and not numbered:
        notes.append(
            "The table has no UID column, so each analysis is known by its row number, from 1, "
            "counting the rows left out."
        )
    measured = {mass: _delta(table, f"d{mass}") for mass in range(45, 50) if f"d{mass}" in table}
    D17O = np.nan_to_num(_delta(table, "D17O")) if "D17O" in table else np.zeros(len(table))

    known, analyses = read_standards(standards, said), Analyses.of(table, keys, said)
    said += [finding.note for finding in spelling.check(analyses, known)]
    notes += [finding.note for finding in marks.check(analyses, roles, known)]
    alpha, minerals = factors(table, acid_temperature, acid_alpha, mineral, known, notes)
    pairs = [known.get(name, (np.nan, np.nan)) for name in table["Sample"].tolist()]
    carbon, oxygen = np.array(pairs).T
    nominal = carbon, isotopes.acid_co2(oxygen, alpha)
    with reading.explained(notes):
        if not gas_known:
            usable = [name for name, pair in known.items() if np.isfinite(pair).all()]
            found = _find_gas(measured, stochastic(*nominal, D17O), analyses, usable)
            table = table.assign(**dict(zip(GAS, found, strict=True)))
        gas = stochastic(*(_delta(table, name) for name in GAS))
        analyte = {mass: gas[mass] * ratio(delta) for mass, delta in measured.items()}
        composition = bulk_composition(analyte[45], analyte[46], D17O)
        table = _with_bulk(table, *composition, alpha)
        if standards is None:  # a simulated or crunched table knows its own
            known = earlier.get("standards", known)
        notes += [f.note for f in bulk_checks.check(replace(analyses, table=table), known)]
        if bulk:
            d13C = _standardized(composition[0], nominal[0], "d13C_VPDB", analyses, bulk)
            d18O = _standardized(composition[1], nominal[1], "d18O_VSMOW", analyses, bulk)
            table = _with_bulk(table, d13C, d18O, alpha)
    reference = stochastic(*composition, D17O)
    for mass in MASSES:
        if mass in analyte:
            table[f"D{mass}raw"] = permil(analyte[mass] / reference[mass])
    if invented:
        del table["Session"]
    if not numbered and len(table) == size:
        del table["UID"]
    if MINERAL in table or (minerals != "calcite").any():
        table[MINERAL] = minerals
    made = [*NOMINAL, "d18O_VSMOW", *(f"D{mass}raw" for mass in MASSES if mass in analyte)]
    if working_gas is not None or not gas_known:
        made += GAS
    table.attrs = earlier | Record.of(earlier).then(roles, made, flagged).as_attrs()
    table.attrs |= {"notes": tuple(notes), "standards": dict(known)}
    warn(notes)
    return table


def _with_bulk(table: pd.DataFrame, d13C: Array, d18O: Array, alpha: Array) -> pd.DataFrame:
    mineral = permil(ratio(d18O) / (isotopes.VPDB_OVER_VSMOW * alpha))
    return table.assign(d13C_VPDB=d13C, d18O_VSMOW=d18O, d18O_VPDB=mineral)


def _parts(analyses: Analyses, nominal: Array, lack: str) -> Iterator[tuple[str, Codes, Codes]]:
    """Each analytical session's name, rows and standards. One without any is said to `lack`."""
    for k, name in enumerate(map(text, analyses.sessions)):
        rows = np.flatnonzero(analyses.session == k)
        if np.isnan(nominal[rows]).all():
            raise ValueError(f"analytical session {name} has {lack}")
        yield name, rows, rows[~np.isnan(nominal[rows])]


def _delta(table: pd.DataFrame, name: str) -> Array:
    values = floats(table, name)
    if (wild := values < -WILDEST).any() and name != "d49":  # the mass-49 beam can be that weak
        raise ValueError(
            f"{name} in row {table.index[wild][0]} is {values[wild][0]:g} ‰, which is not a "
            "measurement; leave missing values blank"
        )
    return values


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


def read_standards(source: Standards | None, notes: list[str]) -> dict[str, tuple[float, float]]:
    """The nominal δ13C and δ18O, by sample; NaN for one that is not assigned."""
    if source is not None and not isinstance(source, Mapping):
        file = reading.anchors_file(source, "D47")
        table = reading.load_list(file, ["Sample"], NOMINAL, "standards")
        if any(name in table for name in NOMINAL):
            carbon, oxygen = (
                reading.nominal_values(table, name, "standards") if name in table else {}
                for name in NOMINAL
            )
            return {k: (carbon.get(k, np.nan), oxygen.get(k, np.nan)) for k in carbon | oxygen}
        notes.append(f"standards has no δ13C or δ18O, so those of {listing(STANDARDS)} were used.")
        source = None
    given = STANDARDS if source is None else source
    return {text(name): _pair(f"standards[{name!r}]", pair) for name, pair in given.items()}


def _find_gas(
    measured: dict[int, Array], nominal: dict[int, Array], analyses: Analyses, known: list[str]
) -> tuple[Array, Array]:
    """Each row's working gas, from the standards of its analytical session."""
    gas = np.empty((2, len(measured[45])))
    lack = (
        f"none of the standards ({listing(known)}) from which to find its working gas; "
        "pass working_gas= or standards="
    )
    for _, rows, used in _parts(analyses, nominal[45], lack):
        gas[:, rows] = [[_at_zero(measured[m][used], nominal[m][used])] for m in (45, 46)]
    return bulk_composition(*gas)


def _at_zero(delta: Array, nominal: Array) -> float:
    """The ratio at δ = 0: by a line if zero is within half the standards' span of them."""
    span = np.ptp(delta)
    if span > 0 and abs(delta.min() + span / 2) <= span:
        return float(np.polyfit(delta, nominal, 1)[1])
    return float(np.mean(nominal / ratio(delta)))


def _standardized(
    values: Array, nominal: Array, column: str, analyses: Analyses, how: Bulk
) -> Array:
    result = np.empty_like(values)
    for name, rows, used in _parts(analyses, nominal, f"no standard for {column}"):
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
