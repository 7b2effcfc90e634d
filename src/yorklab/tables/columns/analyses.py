"""The headings of a table of clumped-isotope analyses, by the names that D47crunch gives them."""

import re
import unicodedata

from yorklab.tables.columns.names import stem, words

#: Columns of text, by their stems, best first.
LABELS = {
    "UID": "uid|analysisid|analysis|runid|id",
    "Lab": "lab|laboratory|labname|labid",
    "Session": "session|sessionid|sessionname|analyticalsession|corrinterval",
    "Sample": "sample|samplename|easotopename|sampleid|identifier1|name",
    "TimeTag": "timetag",
}
_BULK = {
    "d13Cwg_VPDB": "d13cwg",
    "d18Owg_VSMOW": "d18owg(v?smow)?",
    "d13C_VPDB": "d13c",
    "d18O_VSMOW": "d18ov?smow",
    "d18O_VPDB": "d18ov?pdb",
}
_DELTAS = ("d45", "d46", "d47", "d48", "d49", "D17O", "D47", "D48", "D49")
ISOTOPES = (*_BULK, *_DELTAS, "D47raw", "D48raw", "D49raw")


def candidates(role: str, names: list[str]) -> list[str]:
    """Every column whose heading fits a role, best first."""
    if role in LABELS:
        return [n for option in LABELS[role].split("|") for n in names if stem(n) == option]
    if role in _BULK:
        return _bulk(role, names)
    deltas = list(map(_isotope, names))
    if {"D45", "D46"} & set(deltas) and not {"d45", "d46", "d47"} & set(deltas):
        # There is no Δ45 or Δ46, so these headings are in capitals.
        deltas = [re.sub(r"^D(4\d)(raw)?", r"d\1", delta) for delta in deltas]
    return [name for name, delta in zip(names, deltas, strict=True) if delta == role]


def _isotope(name: str) -> str:
    """A delta's name as D47crunch writes it. Only the first letter's case matters."""
    text = unicodedata.normalize("NFKC", name).strip()
    text = re.sub(r"^(δ|delta|∂)", "d", re.sub(r"^(Δ|∆|Delta|(?i:cap)\W*[dD](elta)?)", "D", text))
    match = re.fullmatch(r"(raw)?d(4[5-9]|17o)(?:wg)?(raw)?(icdes)?", stem(text))
    letter = re.search(r"([dDδΔ∆])[\W_]*[14]", text)
    if not (match and letter):
        return ""
    if letter[1] in "dδ":
        return "d" + match[2].upper()
    return "D" + match[2].upper() + ("raw" if match[1] or match[3] or "raw" in words(name) else "")


def _bulk(role: str, names: list[str]) -> list[str]:
    """The columns for a δ13C or δ18O, whose scale may stand anywhere in the name; raw last."""
    found = []
    for name in names:
        text = re.sub(r"^delta|permill?e?", lambda m: "d" * (m[0] == "delta"), "".join(words(name)))
        if re.fullmatch(_BULK[role] + "(v?pdb)?" * role.startswith("d13") + "(final|raw)?", text):
            found.append(name)
    return sorted(found, key=lambda name: "raw" in words(name))
