"""The names under which each quantity is found."""

import re

from yorklab.tables.columns import analyses
from yorklab.tables.columns.names import core, stem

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
    if role in QUANTITIES:
        return [[n for n in names if re.fullmatch(p, stem(n))] for p in QUANTITIES[role]]
    return [analyses.candidates(role, names)]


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
