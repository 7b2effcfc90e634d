"""What the Δ47 dashboard did, for a paper's methods section."""

from typing import TYPE_CHECKING

from yorklab._base import count, listing
from yorklab.clumped import STANDARDS
from yorklab.dashboards.pages.clumped.state import parse_standards

if TYPE_CHECKING:
    from yorklab.dashboards.pages.clumped.result import Standardized

BULK = {"none": "", "1pt": "shifted onto", "2pt": "shifted and stretched onto"}
WAYS = {"pooled": "by the pooled regression of", "independent": "each by its own anchors, after"}


def describe(result: "Standardized") -> str:
    state, out, mass = result.state, result.out, result.out.mass
    said = [_crunching(result)] if state.raw == "deltas" else []
    anchors = out.samples.loc[out.samples["anchor"], f"D{mass}"]
    values = listing((f"{name} ({value:g} ‰)" for name, value in anchors.items()), len(anchors))
    n = len(out.sessions)
    said.append(
        f"The Δ{mass} of {len(out.analyses):,} analyses in {count(n, 'analytical session')} "
        f"was standardized {WAYS[out.method]} Daëron (2021), against {values}."
    )
    drifts = dict(zip(result.sessions, out.design.drifts, strict=True))
    for letters in dict.fromkeys(filter(None, drifts.values())):
        where = [name for name in drifts if drifts[name] == letters]
        place = "every analytical session" if len(where) == n else listing(where, n)
        said.append(f"A linear drift in {', '.join(letters)} was fitted in {place}.")
    if left := len(result.rows.table) - len(out.analyses):
        chosen = f" (excluded: {state.exclude})" if state.exclude else ""
        said.append(
            f"{left:,} further {'analysis was' if left == 1 else 'analyses were'} left out{chosen}."
        )
    if state.split:
        said.append(f"Each analysis of {state.split} counted as a sample of its own.")
    scatter = (
        "each analytical session's own repeatability, with 95% limits widened after Meier (1953)"
        if len(out.solution.group_dof) > 1
        else f"a repeatability of {out.repeatability:.4f} ‰ ({out.dof} degrees of freedom)"
    )
    said.append(f"Standard errors include that of the standardization, and rest on {scatter}.")
    if result.temps is not None:
        curve = result.temps.calibration.cited()
        said.append(f"Temperatures follow from {curve}; their 95% limits follow its curve.")
    return " ".join(said)


def _crunching(result: "Standardized") -> str:
    state = result.state
    acid = (
        f"an acid fractionation of {state.alpha}" if state.alpha else f"acid at {state.acid:g} °C"
    )
    standards = parse_standards(state.standards)
    names = "the ETH standards" if standards == STANDARDS else listing(standards, len(standards))
    gas = f"found from {names} of each analytical session"
    if state.own_gas:
        gas = f"of δ13C {state.gas_d13C:g} ‰ VPDB and δ18O {state.gas_d18O:g} ‰ VSMOW"
    elif "d13Cwg_VPDB" in result.rows.roles:
        gas = "as recorded with the analyses"
    bulk = f"; δ13C and δ18O were {BULK[state.bulk]} the standards" if BULK[state.bulk] else ""
    return f"Raw values were computed from the deltas, for {acid} and a working gas {gas}{bulk}."
