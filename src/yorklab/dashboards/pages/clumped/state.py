"""The Δ47 dashboard's settings, and the lists that are typed into them."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import isnan
from typing import Literal

from yorklab._base import one_of
from yorklab.clumped import ANCHORS, STANDARDS
from yorklab.clumped.calibrations import CALIBRATIONS, Published
from yorklab.clumped.columns import ROLES
from yorklab.clumped.isotopes import MINERALS
from yorklab.clumped.oxygen import EQUATIONS, EquationName
from yorklab.clumped.standardization import Method
from yorklab.dashboards.frame import Settings
from yorklab.dashboards.frame import controls as c
from yorklab.dashboards.frame.controls import Mistake

_NUMBER = r"([-−+]?\d*[.,]?\d+(?:e-\d+)?)"


def write_anchors(anchors: Mapping[str, object]) -> str:
    return "\n".join(f"{name} = {value}" for name, value in anchors.items())


def _parse_lines(text: str, field: str, numbers: str, example: str) -> dict[str, list[float]]:
    found: dict[str, list[float]] = {}
    for k, line in enumerate(text.splitlines(), 1):
        if line.strip():
            if not (match := re.fullmatch(rf"(.*\S)\s*[=\t]\s*{numbers}", line.strip())):
                raise Mistake(field, f"Line {k}, {line[:40]!r}, is not like ETH-1 = {example}.")
            name, *values = match.groups()
            if name in found:
                raise Mistake(field, f"Line {k} gives the {field[:-1]} {name} a second time.")
            found[name] = [float(v.replace(",", ".").replace("−", "-")) for v in values]
    return found


def parse_anchors(text: str) -> dict[str, float]:
    return {k: value for k, (value,) in _parse_lines(text, "anchors", _NUMBER, "0.2052").items()}


def parse_standards(text: str) -> dict[str, tuple[float, float]]:
    pairs = _parse_lines(text, "standards", rf"{_NUMBER}[;,]?\s+{_NUMBER}", "2.02, -2.19")
    return {name: (carbon, oxygen) for name, (carbon, oxygen) in pairs.items()}


def write_standards(standards: Mapping[str, tuple[float, float]]) -> str:
    """Those that have both values."""
    return write_anchors({k: f"{x}, {y}" for k, (x, y) in standards.items() if not isnan(x + y)})


def parse_names(text: str) -> list[str]:
    """Names between commas; one that holds a comma goes in quotes."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [name.strip() for row in rows for name in row if name.strip()]


def write_names(names: Iterable[str]) -> str:
    file = io.StringIO()
    csv.writer(file, lineterminator="").writerow(names)
    return file.getvalue()


ETH = write_anchors({name: ANCHORS[name] for name in ("ETH-1", "ETH-2", "ETH-3")})
PICTURES = {
    "field": "Error field",
    "temperatures": "Temperatures",
    "residuals": "Residuals",
    "ellipses": "Confidence ellipses",
    "methods": "Pooled or independent",
}
TABLES = {
    "samples": "Samples",
    "temperatures": "Temperatures",
    "sessions": "Analytical sessions",
    "analyses": "Analyses",
    "cov": "Covariance",
}
THERMOMETERS = {name: name for name in CALIBRATIONS} | {"none": "No temperatures"}
WATERS = {k: f"{k} ({v.mineral})" for k, v in EQUATIONS.items()} | {"none": "Do not compute it"}
RAW = {"file": "As in the file", "deltas": "From δ45, δ46, δ47"}
BULK = {"none": "As measured", "1pt": "Shift to the standards", "2pt": "Shift and stretch"}


def _alpha(text: str) -> float | None:
    if text.strip() and not re.fullmatch(r"1[.,]0[01]\d*", text.strip()):
        raise Mistake("acid_alpha", "The acid's α must be a number such as 1.01025.")
    return float(text.replace(",", ".")) if text.strip() else None


def _renaming(text: str) -> dict[str, str]:
    pairs = [k.partition(" = " if " = " in k else "=") for k in parse_names(text)]
    if bad := ["".join(pair) for pair in pairs if not all(pair)]:
        raise Mistake("rename", f"{bad[0][:40]!r} is not like ETH 1 = ETH-1.")
    return {old.strip(): new.strip() for old, _, new in pairs}


Chosen = tuple[tuple[str, str], ...]  # (role, heading); "" for no column


def _chosen(value: object) -> Chosen:
    """The columns that the user has chosen, from a dict or from pairs."""
    try:
        pairs = dict(value)  # type: ignore[call-overload]
    except (TypeError, ValueError):
        raise ValueError("columns must be a dict like {'Sample': 'SA/STD'}") from None
    for role, heading in pairs.items():
        one_of("a role in columns", role, ROLES)
        if not isinstance(heading, str | None):
            raise ValueError(f"the column for {role} must be one heading, not {heading!r}")
    return tuple((role, pairs[role] or "") for role in ROLES if role in pairs)


def _crunching(state: "State") -> bool:
    return state.raw == "deltas"


def _own_gas(state: "State") -> bool:
    return _crunching(state) and state.own_gas


def _drifting(state: "State") -> bool:
    return state.drift_a or state.drift_b or state.drift_c or bool(state.drift_in)


@dataclass(frozen=True)
class State(Settings):
    lab: str = c.name("Laboratory", of_data=True)
    columns: Chosen = c.setting((), "Columns", _chosen, of_data=True)
    raw: str = c.choice("file", "Raw Δ47", RAW, of_data=True)
    acid: float = c.box(90, "Acid (°C)", 0, 150, when=_crunching)
    acid_alpha: str = c.text("or acid α", "such as 1.01025", _alpha, when=_crunching)
    mineral: str = c.choice(
        "calcite", "Unknowns' mineral", {k: k for k in MINERALS}, when=_crunching
    )
    bulk: str = c.choice("none", "δ13C and δ18O", BULK, when=_crunching)
    own_gas: bool = c.flag(False, "Type in the working gas", when=_crunching)
    gas_d13C: float = c.box(-4.0, "δ13C (‰ VPDB)", -200, 200, when=_own_gas)
    gas_d18O: float = c.box(26.0, "δ18O (‰ VSMOW)", -200, 200, when=_own_gas)

    anchors: str = c.lines(ETH, "Anchors (‰)")
    standards: str = c.lines(write_standards(STANDARDS), "δ13C, δ18O (‰ VPDB)")
    mass: str = c.choice("47", "Values of", {k: f"Δ{k}" for k in ("47", "48", "49")})

    method: Method = c.choice(
        "pooled", "Method", {"pooled": "Pooled", "independent": "Independent"}
    )
    repeatability: str = c.choice(
        "overall", "Repeatability", {"overall": "One for all", "session": "One per session"}
    )
    drift_a: bool = c.flag(False, "Drift in a, the scrambling factor")
    drift_b: bool = c.flag(False, "Drift in b, the compositional slope")
    drift_c: bool = c.flag(False, "Drift in c, the working gas's offset")
    drift_in: str = c.text(
        "Only in sessions", "all; or B, C; or B=c, C=ac", of_data=True, when=_drifting
    )
    exclude: str = c.text("Exclude", "12, Coral, session B", of_data=True)
    rename: str = c.text("Merge names", "ETH 1 = ETH-1, …", _renaming, of_data=True)
    split: str = c.text("Split by analysis", "suspect samples", of_data=True)
    calibration: Published | Literal["none"] = c.choice("OGLS23", "Calibration", THERMOMETERS)
    water: EquationName | Literal["none"] = c.choice(
        "daeron-2019", "Water's δ18O", WATERS, when=lambda s: s.calibration != "none"
    )

    picture: str = c.choice("field", "Picture", PICTURES)
    session: str = c.name("Analytical session", of_data=True, when=lambda s: s.picture == "field")
    first: str = c.name(
        "Unknown", of_data=True, when=lambda s: s.picture in ("field", "temperatures", "ellipses")
    )
    second: str = c.name("Against", of_data=True, when=lambda s: s.picture == "ellipses")
    table: str = c.choice("samples", "Table", TABLES)

    @property
    def alpha(self) -> float | None:
        return _alpha(self.acid_alpha)

    @property
    def drift(self) -> str | dict[str, str]:
        ticked = "".join(letter for letter in "abc" if getattr(self, f"drift_{letter}"))
        parts = (
            re.fullmatch(r"(.*?)(?:\s*=\s*([abc]+))?", k, re.S) for k in parse_names(self.drift_in)
        )
        chosen = {part[1]: part[2] or ticked for part in parts if part}
        return chosen if any(chosen.values()) else ticked

    @property
    def renaming(self) -> dict[str, str]:
        return _renaming(self.rename)
