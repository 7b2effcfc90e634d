"""Taking a column's name apart: what it measures, and whether it is an uncertainty."""

import re
import unicodedata
from functools import lru_cache

# The words of an uncertainty's name.
SPREAD = (
    r"sigma|sig|stdev|stddev|stderr|sterr|std|sdev|sdm|sd|sem|se|rsd|rse|erreur|errors?|err|"
    r"uncertaint(?:y|ies)|uncert|unc|precision|fehler|unsicherheit|incert[a-z]+"
)
VARIANCE = r"variance|vari|var"
WEIGHT = r"weights?|wgt|wt"
#: Words that say no more than `sigma_kind` understands.
QUALIFIER = (
    r"absolute|abs|relative|rel|pct|percent|perc|standard|deviation|dev|of|internal|int(?!erval)|in(?!terval|cert)|"
    r"propagated|prop|external|ext|analytical|total|tot|measurement|meas|weighted|one|two"
)
#: Words after which the column is no 1σ, unless a number says what it is.
OPEN = (
    r"ci|cl|confidence|conf|interval|limits?|expanded|k|three|upper|lower|high|low|hi|lo|plus|minus"
)
_ANY = rf"{QUALIFIER}|{OPEN}|x?\d++x?"
_LEVEL = r"(?:68|9\d)\d?"
_INTERVAL = rf"{_LEVEL}(?:pct|percent)?(?:c[il]|conf)|(?:c[il]|conf|u){_LEVEL}|confidence"

#: A whole word that marks an uncertainty, wherever it stands in a name.
MARK = re.compile(
    rf"(?:{_ANY}){{0,3}}(?:{SPREAD}|[123]s)(?:{_ANY}|{SPREAD}|[123]s){{0,3}}|{VARIANCE}|{_INTERVAL}"
)
#: What may be left of an uncertainty's name once the name of its measurement is taken out.
AFFIX = re.compile(
    rf"(?:{_ANY}){{0,4}}(?:{SPREAD}|{VARIANCE}|{WEIGHT}|{_INTERVAL}|deviation|ci|cv)"
    rf"(?:{_ANY}|{SPREAD}|[123]s){{0,5}}|(?:{QUALIFIER})*(?:[123]?s|[uew])(?:{QUALIFIER}|k\d){{0,3}}"
)
_OF_SPREAD = re.compile(rf"{MARK.pattern}|{QUALIFIER}|{OPEN}|k?[123]|{_LEVEL}|u")

#: The words of a count of readings: N, NEON's numSamp, ICOS's NbPoints.
COUNT = re.compile(r"(n|nb|num|number)?(counts?|points?|samp|samples|values|obs|readings)?")

_UNIT = r"pp[mbt]v?|permill?e?|per|mill?e?|[unm]?gc?|[unm]?mol|m3|vpdb|pdb"
_FILLER = re.compile(rf"mean|avg|average|value|val|{_UNIT}")
PER_VOLUME = re.compile(
    r"(?<![a-z])[unmμ]?(g ?C?|mol)[ /_]+(c?m\W?-?[23]|k?g|m?l|mol)([-−]1)?(?![a-z])", re.IGNORECASE
)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_TIME = re.compile(
    r"time.*|.*time|date.*|utc|epoch|j?days?|doy|year|yr|month|hours?|hrs|minutes?|seconds?"
)
_BOOKKEEPING = re.compile(
    r"(num)?flags?|qc\w*|qf|status|alarm|u?id|unnamed|"
    r"lat|latitude|lon|long|lng|longitude|easting|northing|utm\w*"
)
_LABEL = re.compile(
    r"uid|labid|identifier\d?|(sample|(analytical)?session)s?(id|name|no|nr|number|code|label)?"
)


@lru_cache(maxsize=16384)
def words(name: str) -> tuple[str, ...]:
    """The lower-case words of a name, with symbols spelt out and no number for a repeat."""
    text = unicodedata.normalize("NFKC", name[:200].replace("σ²", " variance "))
    text = re.sub(r"(?<=[^\d.\s(])\.\d+(?= +\(|\s*$)", "", text)
    text = re.sub(r"(?i)(?<![a-z])s\. ?([de])\b(\.m\b)?", r"s\1", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z\d])(?=[A-Z][a-z]{2})", " ", text)
    text = re.sub(r"σ_?m\b", "σ", text)  # of the mean
    for symbol, word in (("σ", " sigma "), ("±", " err "), ("+/-", " err "), ("ρ", " rho ")):
        text = text.replace(symbol, word)
    text = re.sub("[δΔ∆∂]", "d", text).replace("μ", "u").replace("ω", " w ")
    return tuple(re.findall(r"[^\W_]+", text.casefold()))


@lru_cache(maxsize=16384)
def core(name: str) -> tuple[str, ...]:
    """A name's words without units, remarks in brackets, or words such as "mean"."""

    def unit(match: re.Match[str]) -> str:
        inside = words(match[0])
        before = "".join(words(match.string[: match.start()]))
        keep = not before or AFFIX.fullmatch(before) or any(map(MARK.fullmatch, inside))
        is_unit = "/" in match[0].replace("+/-", "") or all(map(_FILLER.fullmatch, inside))
        return match[0] if keep and not is_unit else " "

    text = unicodedata.normalize("NFKC", name[:200].replace("σ²", " variance "))
    parts = words(_BRACKETS.sub(unit, PER_VOLUME.sub(" ", text)).strip())
    return tuple(word for word in parts if not _FILLER.fullmatch(word)) or parts


def stem(name: str) -> str:
    """The core of a name, whatever its spacing."""
    return "".join(core(name))


def subject(name: str) -> tuple[str, ...]:
    """What an uncertainty is of, as far as its name says."""
    return tuple(word for word in core(name) if not _OF_SPREAD.fullmatch(word))


def has_word(name: str, *wanted: str) -> bool:
    return any(word in wanted for word in words(name))


def is_filler(word: str) -> bool:
    """Whether a word is a unit, or says as little as "mean" does."""
    return bool(_FILLER.fullmatch(word))


def repeat(name: str) -> str:
    """The number that the reader gave to a repeated heading, ".1" in "CO2.1"; or ""."""
    found = re.search(r"\.\d\d?$", name)
    return found[0] if found else ""


def is_nameless(name: str) -> bool:
    """Whether the reader had to make the name up."""
    return bool(re.fullmatch(r"column \d+", name))


def is_label(name: str) -> bool:
    """Whether a column holds names, which stay as typed however much they look like numbers."""
    parts = words(name)
    return bool(_LABEL.fullmatch("".join(parts))) or parts[-1:] in (("id",), ("name",))


def is_bookkeeping(name: str) -> bool:
    """Whether a column holds flags, identifiers or coordinates."""
    return any(map(_BOOKKEEPING.fullmatch, core(name))) or stem(name) == "index"


def is_time(name: str) -> bool:
    return any(map(_TIME.fullmatch, words(name)))


@lru_cache(maxsize=16384)
def is_uncertainty(name: str) -> bool:
    """Whether the name alone says that a column holds uncertainties or weights."""
    parts = words(name)
    if re.match(r"Se(\b(?![._])|\d\d)", name):  # selenium
        parts = parts[1:]
    if re.fullmatch(r"(?i)var[\W_]*\d+", name):
        return False
    intervals = re.findall(rf"(?<!\d)(?:{_INTERVAL})(?!\d)", "".join(parts[-4:]))
    marks = [*parts, *(word for word in intervals if word[0] != "u")]
    if any(map(MARK.fullmatch, marks)) or re.search(
        r"(?<![A-Za-z])(CI(?![A-Za-z])|k ?= ?\d)", name
    ):
        return True
    if {"standard", "deviation"} <= set(parts):
        return True
    return any(affix(name, axis) for axis in "xy") and stem(name) not in ("ex", "ey")


def affix(name: str, measured: str) -> str:
    """What marks `name` as the uncertainty of `measured` ("se" in "se.aas"), or ""."""
    whole, part = stem(name), stem(measured)
    if part in ("x", "y") and whole == "d" + part:
        return "s"
    if not part or part not in whole or len(whole) > len(part) + 30:
        return ""
    if any(word != part and word.rstrip("0123456789") == part for word in core(name)):
        return ""  # CO2_sd is no 2σ of CO
    for before, _, after in (whole.partition(part), whole.rpartition(part)):
        rest = before + after
        # One letter is weak evidence: U_Pb is no uncertainty of Pb, nor wind_u of wind.
        weak = len(rest) == 1 and part not in ("x", "y") and not name.startswith((rest, "U("))
        if AFFIX.fullmatch(rest) and not weak:
            return rest
    return ""
