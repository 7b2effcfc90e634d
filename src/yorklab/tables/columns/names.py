"""Taking a column's name apart: what it measures, and whether it is an uncertainty."""

import re
import unicodedata
from functools import lru_cache

_SIGMA = (
    r"sigma|sig|stdev|stddev|stderr|std|sdev|sd|sem|se|rsd|rse|errors?|err|"
    r"uncertaint(?:y|ies)|uncert|unc|precision"
)
_VARIANCE = r"variance|vari|var"
_WEIGHT = r"weights?|wgt|wt"
_QUALIFIER = r"abs|absolute|rel|relative|pct|percent|perc|standard|deviation|dev|of|in|int|prop"
_UNIT = r"pp[mbt]v?|permill?e?|per|mill?e?|[unm]?gc?|[unm]?mol|m3|vpdb|pdb"
_FILLER = re.compile(rf"mean|avg|average|value|val|{_UNIT}")

#: A whole word that marks an uncertainty, wherever it stands in a name.
MARK = re.compile(rf"[12]?(?:{_SIGMA})|(?:err|unc)?[12]s|{_VARIANCE}")
#: What may be left of an uncertainty's name once the name of its measurement is taken out.
AFFIX = re.compile(
    rf"(?:{_QUALIFIER}|[12])*(?:{_SIGMA}|{_VARIANCE}|{_WEIGHT}|deviation|[suew])"
    rf"(?:{_QUALIFIER}|{_SIGMA}|[12]s?){{0,4}}"
)
_TIME = re.compile(
    r"time.*|.*time|date.*|utc|epoch|j?days?|doy|year|month|hours?|hrs|minutes?|seconds?"
)
_PER_VOLUME = re.compile(
    r"(?<![a-z])[unmμ]?(g ?C?|mol)[ /_]+(c?m\W?-?[23]|k?g|m?l|mol)([-−]1)?(?![a-z])", re.IGNORECASE
)
_LABEL = re.compile(
    r"uid|labid|identifier\d?|(sample|(analytical)?session)s?(id|name|no|nr|number|code|label)?"
)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


@lru_cache(maxsize=16384)
def words(name: str) -> tuple[str, ...]:
    """The lower-case words of a name, with symbols spelt out and no number for a repeat."""
    text = unicodedata.normalize("NFKC", name[:200].replace("σ²", " variance "))
    text = re.sub(r"(?<=[^\d.])\.\d+$", "", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z\d])(?=[A-Z][a-z]{2})", " ", text)
    text = re.sub(r"(?<![^\W_])([12])\s*σ", r" \1sigma ", text)
    for symbol, word in (("σ", " sigma "), ("±", " err "), ("+/-", " err "), ("ρ", " rho ")):
        text = text.replace(symbol, word)
    text = re.sub("[δΔ∆∂]", "d", text).replace("μ", "u").replace("ω", " w ")
    return tuple(re.findall(r"[^\W_]+", text.casefold()))


@lru_cache(maxsize=16384)
def stem(name: str) -> str:
    """A name without case, spacing, units or words such as "mean"."""

    def unit(match: re.Match[str]) -> str:
        inside = words(match[0])
        before = "".join(words(match.string[: match.start()]))
        keep = not before or AFFIX.fullmatch(before) or any(map(MARK.fullmatch, inside))
        return match[0] if keep and (inside in (("x",), ("y",)) or not _is_unit(match[0])) else " "

    text = unicodedata.normalize("NFKC", name[:200])
    parts = words(_BRACKETS.sub(unit, _PER_VOLUME.sub(" ", text)).strip())
    return "".join(word for word in parts if not _FILLER.fullmatch(word)) or "".join(parts)


def _is_unit(text: str) -> bool:
    return "/" in text or all(map(_FILLER.fullmatch, words(text)))


def is_label(name: str) -> bool:
    """Whether a column holds names, which stay as typed however much they look like numbers."""
    parts = words(name)
    return bool(_LABEL.fullmatch("".join(parts))) or parts[-1:] in (("id",), ("name",))


def is_time(name: str) -> bool:
    return any(map(_TIME.fullmatch, words(name)))


def is_uncertainty(name: str) -> bool:
    """Whether the name alone says that a column holds uncertainties or weights."""
    if re.match(r"Se\b(?![._])", name) or re.fullmatch(r"(?i)var[\W_]*\d+", name):
        return False  # selenium; "var 1"
    parts = words(name)
    if "95" in parts and {"ci", "cl"} & set(parts):
        return True
    if any(map(MARK.fullmatch, parts)) or {"standard", "deviation"} <= set(parts):
        return True
    return any(affix(name, axis) for axis in "xy") and stem(name) not in ("ex", "ey")


def affix(name: str, measured: str) -> str:
    """What marks `name` as the uncertainty of `measured` ("se" in "se.aas"), or ""."""
    whole, part = stem(name), stem(measured)
    if part in ("x", "y") and whole == "d" + part:
        return "s"
    if not part or len(whole) > len(part) + 30:
        return ""
    for before, _, after in (whole.partition(part), whole.rpartition(part)):
        rest = before + after
        if part in whole and AFFIX.fullmatch(rest):
            # One letter is weak evidence: U_Pb is no uncertainty of Pb, nor wind_u of wind.
            if len(rest) == 1 and part not in ("x", "y") and not name.startswith(rest):
                continue
            return rest
    return ""
