"""The acid's fractionation of ¹⁸O for each analysis, from its temperature and the mineral."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from yorklab._base import Array, listing, number, one_of, text
from yorklab.clumped import isotopes
from yorklab.tables.checked import names

Mineral = str | Mapping[str, str | float]
MINERAL = "acid_mineral"  # the column in which crunch says so, if not all is calcite


def factors(
    table: pd.DataFrame,
    temperature: float | str,
    given: float | None,
    mineral: Mineral,
    standards: Iterable[str],
    notes: list[str],
) -> tuple[Array, NDArray[np.object_]]:
    """Each row's acid fractionation factor, and its mineral: None where only an α was given."""
    celsius = _celsius(table, temperature, notes)
    known = {name: isotopes.acid_factor(celsius, name) for name in isotopes.MINERALS}
    calcite = known["calcite"] if given is None else np.array(_factor("acid_alpha", given))
    if isinstance(mineral, Mapping):
        chosen = {text(name): kind for name, kind in mineral.items()}
        if absent := set(chosen) - set(table["Sample"]):
            raise ValueError(f"mineral: no sample is named {listing(sorted(absent))}")
        kinds = table["Sample"].map(chosen)
    elif isinstance(mineral, str) and mineral not in known and mineral in table:
        kinds = pd.Series(names(table[mineral]))
    else:
        one_of("mineral, unless a column or a dict,", mineral, known)
        kinds = pd.Series(
            np.where(table["Sample"].isin([*standards, *isotopes.ANCHORS]), "calcite", mineral)
        )
    alpha = calcite + np.zeros(len(table))
    minerals = np.full(len(table), "calcite", object)
    for kind in kinds.dropna().unique():
        name = text(kind).casefold()
        if not isinstance(kind, str):
            alpha[kinds == kind] = _factor("mineral's α", kind)
            minerals[kinds == kind] = None
        elif name != "calcite":
            one_of("mineral", name, known)
            alpha = np.where(kinds == kind, known[name], alpha)
            minerals[kinds == kind] = name
            if np.abs(calcite - known["calcite"]).max() > 2e-4:
                notes.append(
                    f"The acid's α that you gave is for calcite only. That of {name} was computed "
                    "from the acid's temperature, which does not match your α: check both."
                )
    return alpha, minerals


def _celsius(table: pd.DataFrame, given: float | str, notes: list[str]) -> Array:
    values = table[given].to_numpy() if isinstance(given, str) else [given]
    for value in set(values) if isinstance(given, str) else values:
        if number("acid_temperature", value, -273.15, strict=True) > 200:
            notes.append(f"The acid temperature {value:g} was taken as °C; is it in kelvin?")
    return np.asarray(values, dtype=float)


def _factor(what: str, value: object) -> float:
    if not 1 <= (alpha := number(what, value)) < 1.02:
        raise ValueError(f"{what} must be a ratio a little above 1, such as 1.01025, not {alpha:g}")
    return alpha
