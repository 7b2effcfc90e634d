"""Cells that hold a value and its uncertainty, such as 120.0 ± 3.1 and 0.801(12)."""

import math
import re

from yorklab.tables.columns.names import is_uncertainty
from yorklab.tables.text.cells import any_number, number


def sigma_of(pair: re.Match[str], value: float, decimal: str) -> float:
    """The absolute uncertainty in a cell that matched `PAIR`, given how its value was read.

    `decimal` is the file's mark, for where the value does not show it.
    """
    written, power = pair["value"].lower().partition("e")[0], pair["power"] or ""
    if not math.isfinite(value):
        return math.nan
    if (pair["short"] or "").isdigit():  # in units of the value's last digit
        digits = int(re.sub(r"\D", "", written))
        if digits and value:
            return float(f"{pair['short']}e{round(math.log10(abs(value)) - math.log10(digits))}")
        decimals = len("".join(re.findall(r"[.,](\d+)$", written)))
        return float(f"{pair['short']}e-{decimals}") * (number("1" + power, ".") or 0)
    marks = sorted(".,", key=lambda m: (number(pair["value"] + power, m) != value, m != decimal))
    if (sigma := any_number((pair["short"] or pair["sigma"]) + power, marks)) is None:
        return math.nan
    return sigma * abs(value) / 100 if pair["percent"] else sigma


def pair_names(heading: str, taken: list[str]) -> tuple[str, str]:
    """Names for the two halves of a column: "Age ± 2σ (Ma)" gives "Age" and itself."""
    name, sigma = heading, f"{heading} ±"
    for cut in re.finditer(r"[\s,_]*[(\[±]|[\s,_]*\+/-|[\s,_]+", heading):
        if cut.start() and is_uncertainty(heading) and not is_uncertainty(heading[: cut.start()]):
            name, sigma = heading[: cut.start()], heading
    if name != heading and name in taken:
        name = f"{name} value"
    while sigma != heading and sigma in taken:
        sigma += "±"
    return name, sigma
