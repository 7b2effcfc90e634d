"""The columns of a table of clumped-isotope analyses, by the names that D47crunch gives them.

Where several columns could take a role, the one that the file's own program uses goes first: the
role's exact name for D47crunch; and for Easotope its own name for the sample, the deltas that are
corrected for the pressure baseline (PBL), and the final δ13C and δ18O. The others are its rivals.
"""

import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from yorklab.tables.columns.names import stem, words

#: Columns of text, by their stems, best first.
LABELS = {
    "UID": "uid|analysisid|analysis|runid|id",
    "Lab": "lab|laboratory|labname|labid",
    "Session": "session|sessionid|sessionname|analyticalsession|corrinterval",
    "Sample": "sample|easotopename|samplename|sampleid|identifier1|name",
    "TimeTag": "timetag",
}
_COMPOSITIONS = {
    "d13Cwg_VPDB": "d13cwg(v?pdb)?",
    "d18Owg_VSMOW": "d18owg(v?smow)?",
    "d13C_VPDB": "d13c(v?pdb)?",
    "d18O_VSMOW": "d18ov?smow",
    "d18O_VPDB": "d18ov?pdb",
}
#: Roles that are filled together, from one version of the measurements.
DELTAS = ("D47raw", "d47", "D48raw", "d48", "D49raw", "d49", "d45", "d46")
BULK = ("d18O_VPDB", "d13C_VPDB", "d18O_VSMOW")
ISOTOPES = (*DELTAS, *BULK, "d13Cwg_VPDB", "d18Owg_VSMOW", "D17O", "D47", "D48", "D49")
_REPEAT = re.compile(r"\.\d+(?= +\(|\s*$)")  # what the reader adds to a heading that it met before


def choose(
    table: pd.DataFrame, roles: Collection[str], given: Mapping[str, str | None]
) -> dict[str, list[str]]:
    """For each role that has a column: that column, and then its rivals.

    A role in `given` is settled, and has no column if it is given as None or "". Headings alone
    decide, so a column that cannot be read keeps its role. Of the deltas, and of δ13C and δ18O,
    only the first to have rivals names them, since the others follow it.
    """
    names = [name for name in dict.fromkeys(table.columns) if isinstance(name, str)]
    found = {role: [name] for role, name in given.items() if name}
    for role in (*LABELS, *ISOTOPES):
        if role not in roles or role in given:
            continue
        taken = {columns[0] for columns in found.values()}
        fitting = [name for name in candidates(role, names) if name not in taken]
        fitting = [name for name in fitting if role not in LABELS or _labels(table, name, role)]
        if not fitting:
            continue
        fitting += [name for name in _lookalikes(table, role, fitting, names) if name not in taken]
        family = next((family for family in (DELTAS, BULK) if role in family), ())
        # A lone column says nothing about which version is wanted, unless the user named it.
        if leader := next((k for k in family if k in given and k in found), None) or next(
            (k for k in family if len(found.get(k, ())) > 1), None
        ):
            version = _version(found[leader][0])
            fitting = [name for name in fitting if _version(name) == version] or fitting
        best, *others = fitting
        found[role] = [best, *(name for name in others if _differs(table, best, name, role))]
    return {role: found[role] for role in roles if role in found}


def candidates(role: str, names: list[str]) -> list[str]:
    """Every column whose heading fits a role, best first."""
    if role in LABELS:
        found = [n for option in LABELS[role].split("|") for n in names if stem(n) == option]
    elif role in _COMPOSITIONS:
        found = [name for name in names if _composition(name) == role]
        found.sort(key=lambda name: "raw" in words(name))
    else:
        deltas = list(map(_isotope, names))
        if {"D45", "D46", "D45raw", "D46raw"} & set(deltas) and not {"d45", "d47"} & set(deltas):
            # There is no Δ45 or Δ46, so these headings are in capitals.
            deltas = [re.sub(r"^D(4\d)(raw)?", r"d\1", delta) for delta in deltas]
        found = [name for name, delta in zip(names, deltas, strict=True) if delta == role]
        found.sort(key=lambda name: "pbl" not in _version(name))
    return sorted(found, key=lambda name: name != role)


def reason(role: str, name: str) -> str:
    """Why a column goes before its rivals, for `Question.among`; "" if it is only a guess."""
    if name == role:
        return "as D47crunch would"
    by_easotope = stem(name) == "easotopename" or _version(name) in ("pbl", "final")
    return "as Easotope would" if by_easotope else ""


def _column(table: pd.DataFrame, name: str) -> pd.Series:
    """The first of that name."""
    return table.iloc[:, list(table.columns).index(name)]


def _labels(table: pd.DataFrame, name: str, role: str) -> bool:
    """An empty column labels nothing, and one that often repeats is no UID, unless called so."""
    column = _column(table, name)
    if role == "UID" and stem(name) != "uid":
        return column.nunique() > column.count() / 2
    return role == "Sample" or any(pd.notna(cell) and str(cell).strip() for cell in column)


def _numbers(table: pd.DataFrame, name: str) -> pd.Series:
    return pd.to_numeric(_column(table, name), errors="coerce").astype(float)


def _lookalikes(table: pd.DataFrame, role: str, fitting: list[str], names: list[str]) -> list[str]:
    """Other versions of a delta, known by its mass in their headings and by values like its own."""
    if role not in DELTAS:
        return []
    others = [n for n in names if role[1:3] in n and n not in fitting and not _isotope(n)]
    if not others:
        return []
    values = _numbers(table, fitting[0])
    gaps = {name: (_numbers(table, name) - values).abs().dropna() for name in others}
    return [name for name, gap in gaps.items() if len(gap) and gap.median() < values.std() / 2]


def _differs(table: pd.DataFrame, best: str, other: str, role: str) -> bool:
    """Whether it matters which of the two takes the role."""
    first, second = _column(table, best), _column(table, other)
    if role in ("UID", "Lab", "Session"):  # only how they group the rows
        return not np.array_equal(pd.factorize(first)[0], pd.factorize(second)[0])
    return bool(second.notna().any()) and not first.equals(second)


@lru_cache(maxsize=4096)
def _isotope(name: str) -> str:
    """A delta's name as D47crunch writes it. Only the first letter's case matters."""
    text = unicodedata.normalize("NFKC", _REPEAT.sub("", name)).strip()
    text = re.sub(r"^(δ|delta|∂)", "d", re.sub(r"^(Δ|∆|Delta|(?i:cap)\W*[dD](elta)?)", "D", text))
    match = re.fullmatch(r"(?:raw)?d(4[5-9]|17o)(wg|raw|pbl)*(icdes)?", stem(text))
    letter = re.search(r"([dDδΔ∆])[\W_]*[14]", text)
    if not (match and letter):
        return ""
    if letter[1] in "dδ":
        return "d" + match[1].upper()
    against_working_gas = re.search("wg|raw|pbl", "".join(words(name)))
    return f"D{match[1].upper()}raw" if against_working_gas else f"D{match[1].upper()}"


@lru_cache(maxsize=4096)
def _composition(name: str) -> str:
    """The role of a δ13C or δ18O, whose scale may stand anywhere in its name; or ""."""
    text = re.sub("permill?e?", "", re.sub("^delta", "d", "".join(words(name))))
    fits = (k for k, form in _COMPOSITIONS.items() if re.fullmatch(f"{form}(final|raw)?", text))
    return next(fits, "")


def _version(name: str) -> str:
    """What is left of a heading without its quantity: "pbl", "final", or ".1" for a repeat."""
    quantity = r"(cap)?d(elta)?(4[5-9]|13c|18o)|wg|v?pdb|v?smow|permill?e?"
    rest = re.sub(quantity, "", "".join(words(_REPEAT.sub("", name))))
    if not _composition(name):  # D47raw is of one version with d47
        rest = rest.replace("raw", "")
    return rest + "".join(_REPEAT.findall(name))
