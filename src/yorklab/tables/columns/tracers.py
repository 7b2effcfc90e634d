"""What a heading says of a tracer: which gas, which δ, and in which unit."""

import math
import re
import statistics
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from yorklab.tables.columns.names import PER_VOLUME, is_filler, repeat, words

# The patterns below are for a heading's `words`, joined by spaces.
_GASES = {
    "DIC": r"(?:\b|(?<=13c))(?:dic|tco2|dissolved inorganic carbon)\b",
    "CO₂": r"co2(?!\d)|carbon ?dioxide",
    "CH₄": r"ch4(?!\d)|methane",
    "N₂O": r"n2o(?!\d)|nitrous ?oxide",
    "H₂O": r"h2o(?!\d)|(?:water ?)?vapou?r",
}
_ISOTOPES = {
    "δ¹³C": r"c ?13|13 ?c|13",
    "δ¹⁵N": r"n ?15|15 ?n|15",
    "δ¹⁸O": r"o ?18|18 ?o|18(?: 16)?",
    "δ¹⁷O": r"o ?17|17 ?o|17(?: 16)?",
    "δ³⁴S": r"s ?34|34 ?s",
    "δD": r"(?:2 ?h|h ?2|d h|d)\b",
}
#: The gases that hold each δ's element.
CARRIERS = {
    "δ¹³C": ("CO₂", "CH₄", "DIC"),
    "δ¹⁵N": ("N₂O",),
    "δ¹⁸O": ("CO₂", "H₂O", "N₂O", "DIC"),
    "δ¹⁷O": ("CO₂", "H₂O", "N₂O", "DIC"),
    "δ³⁴S": (),
    "δD": ("CH₄", "H₂O"),
}
_AMOUNT = re.compile(r"\b(?:c|conc[a-z]*|mixing ?ratio|mole? ?fraction)\b")
#: Words that leave no doubt about what is measured. 12 is of ¹²CO₂, and i of Picarro's iCO2.
_PLAIN = re.compile(r"x|i|12|d|dry|wet|of|raw|v?smow|air|bulk|corr[a-z]*|cal[a-z]*|final")
_AVERAGE = re.compile(r"\b\d+ ?(?:s|sec|min)\b")
_UNIT = re.compile(
    rf"(?i:pp[mbt]v?(?![a-z])|{PER_VOLUME.pattern})|(?<![A-Za-z])[mμun](?:M|atm)(?![A-Za-z])|%"
)
_PPM = re.compile(r"ppmv?|(?:[μu]|micro)mol[ /.]*mol(?:\W*1)?|parts per million.*", re.IGNORECASE)
_PER_MIL = re.compile(r"‰|per[ _-]?mil|o/oo", re.IGNORECASE)
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Heading:
    """The parts of a heading such as HP_Delta_iCH4_30s."""

    gas: str  # "CH₄"; "" if it names none
    isotope: str  # "δ¹³C"; "" if it names none
    says_delta: bool
    says_amount: bool  # as "conc" does
    averaged: bool  # a running mean, as "30s" is
    rest: frozenset[str]  # its other words: "hp" and "i"

    @property
    def hints_at_delta(self) -> bool:
        just_d = self.rest == {"d"} and not self.gas  # which is what `words` makes of "δ"
        return self.says_delta or bool(self.isotope) or just_d

    @property
    def unknown(self) -> frozenset[str]:
        """The words that might make it something else: a tank's, another inlet's."""
        return frozenset(word for word in self.rest if not _PLAIN.fullmatch(word))


@lru_cache(maxsize=16384)
def heading(name: str) -> Heading:
    """Take the gas out of a heading, then the δ, and see what is left."""
    name = unicodedata.normalize("NFKC", name.removesuffix(repeat(name)))
    text = " ".join(words(_UNIT.sub(" ", name)))
    gas = next((gas for gas, pattern in _GASES.items() if re.search(pattern, text)), "")
    if gas:
        text = re.sub(rf"^d ?(?={_GASES[gas]})", "delta ", text)  # ΔCO2, but not CO2_d for dry
        text = re.sub(_GASES[gas], " ", text)
    text, averaged = _AVERAGE.subn(" ", text)
    isotope, marked, text = _take_isotope(text)
    text, spelt_out = re.subn(r"\bdelta\b", " ", text)
    text, amount = _AMOUNT.subn(" ", text)
    rest = frozenset(word for word in text.split() if not is_filler(word))
    return Heading(gas, isotope, marked or spelt_out > 0, amount > 0, averaged > 0, rest)


def _take_isotope(text: str) -> tuple[str, bool, str]:
    """The δ that some words name, whether they call it a δ, and the words that are left."""
    for symbol, pattern in _ISOTOPES.items():
        if found := re.search(rf"\b(?:(delta|dlta|del|d) ?)?({pattern})(?!\d)( del\b)?", text):
            marked = bool(found[1] or found[3]) or "delta" in text.split()
            # A bare number or a lone d needs the δ: d13 and dD, but not CO2_15 or CO2_d.
            if marked or not (found[2].isdigit() or found[2] == "d"):
                return symbol, marked, f"{text[: found.start()]} {text[found.end() :]}"
    return "", False, text


def is_delta(name: str, unit: str, negative: bool) -> bool:
    """Whether a column holds a δ. Where its heading says so only in part, its sign decides.

    "13C-CO2" may be a δ or the amount of ¹³CO₂, and "delta_CO2" a δ or a rise in CO₂.
    """
    parts = heading(name)
    in_full = parts.says_delta and (parts.isotope or not parts.gas or "i" in parts.rest)
    if in_full or "δ" in name:
        return True
    return parts.hints_at_delta and (negative or bool(_PER_MIL.search(f"{name} {unit}")))


@dataclass(frozen=True)
class Tracer:
    """What a mixing line is drawn for. Whatever neither the table nor the user says is "".

    Attributes
    ----------
    gas : str
        "CO₂", "CH₄", "N₂O", "H₂O" or "DIC" (dissolved inorganic carbon).
    symbol : str
        Such as "δ¹³C", "δD" or "⁸⁷Sr/⁸⁶Sr"; "δ" if nothing more is known.
    c_unit, delta_unit : str
        Such as "ppb" and "‰". A δ is in ‰ unless the table says otherwise; a ratio has no unit.
    co2_in_ppm : bool
        Whether c is CO₂ in ppm, by its unit or, if it names none, by its size. Only then is an
        error of 0.1 a fair thing to assume.
    """

    gas: str = ""
    symbol: str = "δ"
    c_unit: str = ""
    delta_unit: str = ""
    co2_in_ppm: bool = False

    @property
    def name(self) -> str:
        """Such as "δ¹³C of CH₄"."""
        return f"{self.symbol} of {self.gas}" if self.gas else self.symbol


def tracer_of(
    table: pd.DataFrame | None,
    c: str | None,
    delta: str | None,
    *,
    c_unit: str | None = None,
    delta_unit: str | None = None,
) -> Tracer:
    """The tracer's name and units, as far as two headings and the table's row of units give them.

    Parameters
    ----------
    table : DataFrame or None
        The measurements. Without them, only the headings count.
    c, delta : str or None
        The headings of the concentration and of its δ.
    c_unit, delta_unit : str, optional
        Units to use in place of the table's; "" for none.

    Returns
    -------
    Tracer

    Examples
    --------
    >>> from yorklab.tables import tracer_of
    >>> tracer = tracer_of(None, "x(CH4) [ppb]", "dD VSMOW")
    >>> tracer.name, tracer.c_unit, tracer.delta_unit
    ('δD of CH₄', 'ppb', '‰')
    """
    c, delta = str(c or ""), str(delta or "")
    units = {} if table is None else table.attrs.get("units", {})
    gas = heading(c).gas or heading(delta).gas
    holds_delta = is_delta(delta, units.get(delta, ""), _median(table, delta) < 0)
    if c_unit is None:
        c_unit = units.get(c, "").strip("()[] ") or unit_in(c)
    if delta_unit is None:
        delta_unit = _delta_unit(delta, units.get(delta, ""), holds_delta)
    in_ppm = bool(_PPM.fullmatch(c_unit)) if c_unit else 100 < _median(table, c) < 100_000
    return Tracer(gas, _symbol(delta, holds_delta), c_unit, delta_unit, gas == "CO₂" and in_ppm)


def _median(table: pd.DataFrame | None, name: str) -> float:
    """Of some hundred rows, which is enough for a sign or a size. NaN without numbers."""
    column = None if table is None else table.get(name)
    if not isinstance(column, pd.Series) or column.dtype.kind not in "fiu":
        return math.nan
    values = column.to_numpy(float, na_value=np.nan)
    values = values[~np.isnan(values)]
    return statistics.median(values[:: 1 + len(values) // 100].tolist() or [math.nan])


def unit_in(name: str) -> str:
    """The unit of concentration that a heading names, or ""."""
    found = _UNIT.search(unicodedata.normalize("NFKC", name))
    if not found:
        return ""
    unit = found[0].replace("_", " " if found[0].endswith("1") else "/")
    return unit.lower() if unit.lower().startswith("pp") else unit


def _delta_unit(name: str, stated: str, holds_delta: bool) -> str:
    if _PER_MIL.search(f"{name} {stated}"):
        return "‰"
    if other := re.search(r"(?i)per[ _]?meg|ppm|%", f"{name} {stated}"):
        return other[0].replace("_", " ")
    return "‰" if holds_delta else stated.strip("()[] ")


def _symbol(name: str, holds_delta: bool) -> str:
    """The δ as it is printed, or a ratio of isotopes, or else the heading itself."""
    parts, text = heading(name), unicodedata.normalize("NFKC", name)
    if holds_delta and parts.isotope:
        return parts.isotope.replace("δ", "Δ") if re.search("[Δ∆]", text) else parts.isotope
    if not name or (holds_delta and not any(map(str.isdigit, "".join(parts.unknown)))):
        return "δ"
    masses, elements = re.findall(r"\d+", text), re.findall(r"[A-Za-z]+", text)
    if len(masses) == len(elements) == 2 and elements[0] == elements[1]:
        return "/".join(mass.translate(_SUPERSCRIPTS) + elements[0] for mass in masses)
    return name
