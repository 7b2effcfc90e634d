"""What the Δ47 dashboard did, for a paper's methods section."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from yorklab._base import count, listing
from yorklab.clumped import Temperatures, selection
from yorklab.clumped.oxygen import EQUATIONS
from yorklab.clumped.thermometry import off_scale
from yorklab.dashboards.pages.clumped.state import parse_standards

if TYPE_CHECKING:
    from yorklab.dashboards.pages.clumped.result import Standardized

BULK = {"1pt": "shifted onto", "2pt": "shifted and stretched onto"}
WAYS = {
    "pooled": "in one pooled regression",
    "independent": "separately in each analytical session, by its own anchors",
}


def describe(result: "Standardized") -> str:
    said = _crunching(result) if result.state.raw == "deltas" else []
    said += _standardizing(result) + _selecting(result)
    if result.temps is not None:
        said += _converting(result, result.temps)
    return " ".join(said)


def _all(names: Collection[object]) -> str:
    return listing(names, len(names))


def _crunching(result: "Standardized") -> list[str]:
    state, out = result.state, result.out
    standards = _all([k for k in parse_standards(state.standards) if k in out.samples.index])
    if state.own_gas:
        gas = f"of δ13C {state.gas_d13C:g} ‰ VPDB and δ18O {state.gas_d18O:g} ‰ VSMOW"
    elif "d13Cwg_VPDB" in out.columns:
        gas = "as recorded with the analyses"
    else:
        gas = f"found in each analytical session from the standards {standards}"
    acid = f"acid at {state.acid:g} °C"
    if state.alpha:
        factor = f"an acid fractionation factor of {state.alpha} for calcite"
        acid = factor if state.mineral == "calcite" else f"{factor} and {acid}"
    said = [
        f"Raw values were computed from the deltas, with a working gas {gas}.",
        f"The minerals' δ18O was computed for {acid}, with the unknowns as {state.mineral}.",
    ]
    if state.bulk in BULK:
        said.append(f"δ13C and δ18O were {BULK[state.bulk]} the accepted values of {standards}.")
    return said


def _standardizing(result: "Standardized") -> list[str]:
    out, mass, n = result.out, result.out.mass, len(result.out.sessions)
    anchors = out.samples.loc[out.samples["anchor"], f"D{mass}"]
    values = _all([f"{name} ({value:g} ‰)" for name, value in anchors.items()])
    lab = f" of laboratory {result.state.lab}" if result.state.lab else ""
    said = [
        f"The Δ{mass} of {len(out.analyses):,} analyses in {count(n, 'analytical session')}{lab} "
        f"was standardized after Daëron (2021), {WAYS[out.method]}. The anchors were {values}."
    ]
    if out.method == "independent" and n > 1:
        said.append("The analytical sessions' results were averaged, weighted by their errors.")
    drifts = dict(zip(result.sessions, out.design.drifts, strict=True))
    for letters in dict.fromkeys(filter(None, drifts.values())):
        where = [name for name in drifts if drifts[name] == letters]
        place = "every analytical session" if len(where) == n else _all(where)
        said.append(f"A linear drift in {', '.join(letters)} was fitted in {place}.")
    scatter = (
        "each analytical session's own repeatability, with 95% limits widened after Meier (1953)"
        if len(out.solution.group_dof) > 1
        else f"a repeatability of {out.repeatability:.4f} ‰ ({out.dof} degrees of freedom)"
    )
    said.append(f"Standard errors include that of the standardization, and rest on {scatter}.")
    return said


def _selecting(result: "Standardized") -> list[str]:
    rows, options, said = result.rows, result.options, []
    left = ~rows.table.index.isin(result.out.analyses.index)
    chosen = rows.excluded(options.get("exclude", []), options.get("rename", {}))
    marked = selection.flagged(rows.table, rows.roles)[0]
    causes = {
        f"excluded by choice ({_all(options.get('exclude', []))})": chosen,
        "marked for exclusion in the table": marked & ~chosen,
        "left out for missing values": left & ~marked & ~chosen,
    }
    for cause, hit in causes.items():
        if n := (hit & left).sum():
            said.append(f"{n:,} further {'analysis was' if n == 1 else 'analyses were'} {cause}.")
    if merged := [f"{old} as {new}" for old, new in options.get("rename", {}).items()]:
        said.append(f"Samples were renamed: {_all(merged)}.")
    if split := options.get("split"):
        said.append(f"Each analysis of {_all(split)} counted as a sample of its own.")
    return said


def _converting(result: "Standardized", temps: Temperatures) -> list[str]:
    table, curve = temps.samples, temps.calibration
    said = [f"Temperatures follow from {curve.cited()}."]
    if cause := off_scale(result.out):
        said.append(
            f"{cause}, the scale on which the calibration was taken to be, and no correction was "
            "made for an offset between the two."
        )
    if (beyond := table["T"].notna() & ~table["in_range"]).any():
        said.append(f"The calibration was extrapolated for {_all(table.index[beyond])}.")
    if result.water is not None:
        equation = EQUATIONS[result.state.water]
        said.append(
            f"The water's δ18O follows from the temperature and the mineral's δ18O by the equation "
            f"for {equation.mineral} of {equation.source}, whose own error is left out."
        )
    return said
