"""The names under which each quantity is found."""

import re
import unicodedata

from yorklab.tables.columns.names import core, stem, words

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

_METHOD = r"(?:thermal(?:optical)?|pm\d*|fine|conc[a-z]*|to[rt]|lc|f)*"
#: Patterns for a name's stem, best first.
QUANTITIES = {
    "c": (
        r"x?co2(dry)?",
        r"12co2dry",
        r"(12|conc|x)?co2(c|d|wet|conc.*|mixingratio.*|molefraction.*|dry.*)?|carbondioxide",
        r"c|conc|concentration|molefraction|mixingratio",
        r"(hp|hr)?(12|x)?ch4(dry|c)?",
    ),
    "delta": (
        r"(d|delta|del|dlta)(13c|c13)(of)?(co2)?|d13co2|co2(c13|d13c).*|(13c|c13)co2",
        r"deltaraw(ico2)?",
        r"delta.*ico2|delta\d+(s|min)",
        r"delta|d",
        r"(d|delta)13c.*",
    ),
    "ec": (r"ec|elementalcarbon", rf"{_METHOD}(ec|elementalcarbon){_METHOD}"),
    "oc": (r"oc|organiccarbon", rf"{_METHOD}(oc|organiccarbon){_METHOD}"),
    "x": (r"x",),
    "y": (r"y",),
}
#: Failing those, a name with one of these words and no other quantity's will do, with a doubt.
_WORDS = {
    "delta": r"d?13c|dc13|d13cco2",
    "c": r"x?co2",
    "ec": r"(opt)?(ec|e?bc)f?",
    "oc": r"(opt)?ocf?",
}
_DERIVED = re.compile(r"flux|ratio|d?1[478][oc]|d1[478]\w+|tc")


def by_name(role: str, names: list[str]) -> list[list[str]]:
    """The columns whose names fit a role, in groups of equal merit, best first."""
    if role in LABELS:
        return [[n for n in names if stem(n) == option] for option in LABELS[role].split("|")]
    if role in QUANTITIES:
        return [[n for n in names if re.fullmatch(p, stem(n))] for p in QUANTITIES[role]]
    if role in _BULK:
        return [_bulk(role, names)]
    deltas = list(map(_isotope, names))
    if {"D45", "D46"} & set(deltas) and not {"d45", "d46", "d47"} & set(deltas):
        # There is no Δ45 or Δ46, so these headings are in capitals.
        deltas = [re.sub(r"^D(4\d)(raw)?", r"d\1", delta) for delta in deltas]
    return [[name for name, delta in zip(names, deltas, strict=True) if delta == role]]


def by_word(role: str, names: list[str]) -> list[str]:
    """The columns that mention a quantity among other words; thermal carbon before optical."""

    def mentioned(name: str) -> list[str]:
        found = [
            key for key, word in _WORDS.items() if any(re.fullmatch(word, w) for w in core(name))
        ]
        derived = any(map(_DERIVED.fullmatch, core(name)))
        return [] if derived else found[:1] if "delta" in found else found

    found = [name for name in names if mentioned(name) == [role]]
    return sorted(found, key=lambda name: ("bc" in stem(name), stem(name).startswith("opt")))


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
