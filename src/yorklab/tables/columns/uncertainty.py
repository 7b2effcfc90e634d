"""What an uncertainty column holds, and its conversion to an absolute 1σ."""

import re
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from yorklab._base import Array, one_of
from yorklab.tables.columns import names
from yorklab.tables.columns.names import OPEN, QUALIFIER, SPREAD, VARIANCE, WEIGHT, affix, words
from yorklab.tables.messages import quote

SigmaKind = Literal["1σ", "2σ", "1σ %", "2σ %", "weight", "variance"]
SIGMA_KINDS: tuple[SigmaKind, ...] = get_args(SigmaKind)

_PIECE = re.compile(rf"{QUALIFIER}|{WEIGHT}|{SPREAD}|{VARIANCE}|{OPEN}|x10+|\d+x?|cv|[suew]")
_GLUED = re.compile(rf"(?<![\do])\dx?(?:{SPREAD}|s)$|^(?:{SPREAD})x?\d$")
_NOT_MARKS = re.compile(  # units, ratios such as 7/6, counts, and the numbers of nameless columns
    rf"{names.PER_VOLUME.pattern}|\b(?:[kc]?m|s|h|d|yr|k?g|l|mol)\^?[-−][123]\b|(?<=m)\^[23]|"
    r"\d+/\d+|\b1/[a-z]{1,3}\b|\b(?:wt|mol|vol|at)\.?\s*%|(?<![a-z])n ?= ?\d+|pm ?2[._]5|"
    r"(?-i:(?<![A-Z])K(?![A-Za-z\d]| ?=))|^(?:column|unnamed:) \d+",
    re.IGNORECASE,
)
_LEVEL = re.compile(
    r"\b(68|95)( \d\d?|\d\d?)?\b( pct| percent)?|\b(?:ci|cl|conf\w*|interval|limits?)\b"
)
_FACTOR = re.compile(
    rf"\b(1|2|one|two)x? (?=(?:(?:{QUALIFIER}) )*(?:{SPREAD}|s|deviation)\b)|\bk ([12])\b|"
    rf"\b(?:{SPREAD}) (1)$"
)
_PER_CENT = re.compile(
    r"(?<!95)(?<!68)(?<!95 )(?<!68 )%|(?<![a-z])(?:pct|perc|percent)(?![a-z])", re.I
)
_INVERSE = re.compile(r"(?i)1\s*/\s*(\(?(σ|s)\w*\)?\s*(\^?2|²)|var)|inv(erse)?[\W_]*var")
_SQUARE = re.compile(r"(σ|sigma)\s*(\^2|²)")
_SCALE = re.compile(r"pp[mbt]|‰|per[ _]?mil", re.IGNORECASE)
_PREFIXED = re.compile(r"[(\[_] ?([GMkcmµμunp]?)(g|mol|m|s|a|yr|V|A|Pa|Bq|[lL])(?![A-Za-z.])")
#: The names of what is usually given in a unit, whether they say so or not.
_USUALLY_IN = {"‰": r"(d|delta)(\d|[cnohs]\d|d$|raw|$)|c13", "pp": r"co2|ch4|n2o|^x?co$|conc|^c$"}


def sigma_kind(column_name: str, of: str | None = None) -> SigmaKind:
    """What an uncertainty column's name says it holds.

    Parameters
    ----------
    column_name : str
        The name of the uncertainty.
    of : str, optional
        The name of the measured column, whose own parts are then not misread: the uncertainty
        "RH sd (%)" of "RH (%)" is absolute, and "weight_sd" is no weight.

    Returns
    -------
    str
        One of `SIGMA_KINDS`; "1σ" if the name says nothing else. A 95% limit counts as "2σ".

    Raises
    ------
    ValueError
        If a part of the name that bears on its size is not understood, as in "3sd", "CI" or
        "rel err".

    Examples
    --------
    >>> from yorklab.tables import sigma_kind
    >>> sigma_kind("2SE (%)")
    '2σ %'
    """
    name, measured = str(column_name), str(of or "")
    marks = _marks(name, measured)
    spread = re.search(rf"\b({SPREAD})\b", marks)
    if (
        _INVERSE.search(name)
        or not (spread or "%" in name)
        and re.search(rf"\b(w|{WEIGHT})\b", marks)
    ):
        return "weight"
    if _SQUARE.search(name) or re.search(rf"\b({'variance' if spread else VARIANCE})\b", marks):
        return "variance"

    percent = _PER_CENT.search(_NOT_MARKS.sub(" ", name.replace("_", " "))) and "abs" not in marks
    if "%" in name or percent:  # the 2 of "err2" may number the column, but hardly that of "err2%"
        marks = re.sub(r"\b(err|error|unc) 2(?= pct| perc|$)", r"2 \1", marks)
    factors, rest = _factors(marks)
    relative = re.search(r"\b(rs[de]|cv)\b", marks) or (
        percent and ("%" not in measured or "rel" in marks)
    )
    unclear = re.findall(rf"\S*\d\S*|\b(?:{OPEN}|two)\b", rest)
    if len(factors) > 1:  # it says both 1σ and 2σ
        unclear.append("2")
    unclear += re.findall(r"1 ?/ ?(?:σ|sig|s[de])", name) + _other_scale(name, measured)
    if not factors:  # an expanded uncertainty, with k unstated
        unclear += re.findall(r"\bU(?= ?\()", name)
    if not relative:  # a fraction or a percentage; a percentage of wt%, or wt% itself
        unclear += re.findall(r"\brel\w*", rest)
        unclear += ["%"] if percent and "%" not in _NOT_MARKS.sub("", measured) else []
    if unclear:
        raise ValueError(
            f"The part {quote(unclear[0])} of the name {quote(name)} is not understood, so that "
            "column may not hold 1σ"
        )
    if 2 in factors:
        return "2σ %" if relative else "2σ"
    return "1σ %" if relative else "1σ"


def _factors(marks: str) -> tuple[set[int], str]:
    """The multiples of σ that `marks` state, and the marks that are left."""
    said = ["".join(found) for found in _FACTOR.findall(marks)]
    rest = _FACTOR.sub("", marks)
    if levels := [found[0] for found in _LEVEL.findall(rest) if found[0]]:
        rest = _LEVEL.sub("", rest)
    factors = {2 if word in ("2", "two", "95") else 1 for word in said + levels}
    return factors, rest.replace("expanded", "") if factors else rest


def is_limit(name: str, measured: str) -> bool:
    """Whether a column holds 95% limits, which are 2σ only with many degrees of freedom."""
    return any(found[0] == "95" for found in _LEVEL.findall(_marks(name, measured)))


def _marks(name: str, measured: str) -> str:
    """The words and numbers that `name` adds to `measured`, set apart by spaces."""
    name = _NOT_MARKS.sub(lambda unit: unit[0] if unit[0] in measured else " ", name)
    own = affix(name, measured)
    parts = [word for word in words(name) if word not in words(measured)]
    if rest := own or affix(name, "x") or affix(name, "y"):
        parts = [rest, *(word for word in parts if word not in names.core(name))]
    marks = []
    for word in parts:
        pieces = _PIECE.findall(word)
        if "".join(pieces) == word:
            marks += pieces
        elif word == rest or _GLUED.search(word):
            marks.append(word)
    # Where the measurement's name could not be taken out, 238 or 47 will be part of it.
    return " ".join(m for m in marks if own or not re.fullmatch(r"(?!10|19\d$|[69]\d)\d{2,}", m))


def _scales(name: str) -> set[str]:
    return {unit.lower() if unit[:2].lower() == "pp" else "‰" for unit in _SCALE.findall(name)}


def _other_scale(name: str, measured: str) -> list[str]:
    """A unit that is not the measurement's: 87Sr/86Sr is not in ppm, nor an age in Ma in ka."""
    ratio = re.match(r"[^δΔ∆d]*\d\d[A-Za-z]*/[A-Za-z]*\d\d", measured)
    found = _scales(name) - _scales(measured) if _scales(measured) or ratio else set()
    mine, theirs = (set(_PREFIXED.findall(re.sub("[µμ]", "u", text))) for text in (name, measured))
    bases = {base for _, base in theirs - mine}
    return sorted(found | {prefix + base for prefix, base in mine - theirs if base in bases})


def lone_scale(name: str, measured: str) -> str:
    """A ppm or ‰ that only the uncertainty names, so that it may be relative; or else ""."""
    units = sorted(_scales(name) - _scales(measured))
    return next((u for u in units if not re.search(_USUALLY_IN[u[:2]], names.stem(measured))), "")


def to_sigma(
    values: ArrayLike, kind: str, of: ArrayLike | None = None, n: ArrayLike | None = None
) -> Array:
    """Uncertainties of any kind as absolute 1σ.

    Parameters
    ----------
    values : array or number
        The uncertainties. A negative one stays negative, so that a fit refuses it.
    kind : str
        One of `SIGMA_KINDS`, or another multiple of σ such as "3σ" or "1.96σ %". A weight is 1/σ².
    of : array or number, optional
        The measurements, needed for percentages.
    n : array or number, optional
        How many readings each measurement is the mean of, if `values` give the scatter of single
        readings. The result is divided by √n, and is missing where n is 0.

    Returns
    -------
    array

    Examples
    --------
    >>> from yorklab.tables import to_sigma
    >>> to_sigma([4, 10], "2σ %", of=[50, 200])
    array([ 1., 10.])
    >>> to_sigma([4, 9], "variance", n=100)
    array([0.2, 0.3])
    """
    sigma = _absolute(values, kind, of)
    if n is None:
        return sigma
    counts = _floats(n, "The counts of readings")
    if counts.ndim and sigma.ndim and counts.shape != sigma.shape:
        raise ValueError(f"There are {sigma.size} uncertainties for {counts.size} counts")
    if (bad := np.flatnonzero((counts < 1) & (counts != 0))).size:
        raise ValueError(
            f"A count of readings must be at least 1, but row {bad[0] + 1} has "
            f"{counts.flat[bad[0]]:g}"
        )
    return sigma / np.sqrt(np.where(counts == 0, np.nan, counts))


def _absolute(values: ArrayLike, kind: str, of: ArrayLike | None) -> Array:
    if not (multiple := re.fullmatch(r"([1-9](?:\.\d+)?)σ( %)?", str(kind))):
        one_of("kind", kind, SIGMA_KINDS)
    given = _floats(values, "The uncertainties")
    if kind == "weight":
        if (bad := np.flatnonzero(given <= 0)).size:
            raise ValueError(
                f"A weight must be above 0, but row {bad[0] + 1} has {given.flat[bad[0]]:g}"
            )
        return 1 / np.sqrt(given)
    if not multiple:
        return np.sign(given) * np.sqrt(np.abs(given))
    sigma = given / float(multiple[1])
    if not kind.endswith("%"):
        return sigma
    if of is None:
        raise ValueError("Uncertainties in percent need the measured values: pass them as `of`")
    size = np.abs(_floats(of, "The measured values"))
    if size.ndim and sigma.ndim and size.shape != sigma.shape:
        raise ValueError(f"There are {sigma.size} uncertainties for {size.size} measured values")
    return np.where((sigma < 0) & (size == 0), sigma, sigma * size) / 100


def _floats(values: ArrayLike, what: str) -> Array:
    try:
        if np.asarray(values).dtype.kind not in "mM":
            return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{what} must be numbers")
