"""What an uncertainty column holds, and its conversion to an absolute 1σ."""

import re
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from yorklab._base import Array, one_of
from yorklab.tables.columns.names import affix, words

SigmaKind = Literal["1σ", "2σ", "1σ %", "2σ %", "weight", "variance"]
SIGMA_KINDS: tuple[SigmaKind, ...] = get_args(SigmaKind)
_PERCENT = re.compile(r"%|(?<![a-z])(pct|perc|percent)(?![a-z])", re.IGNORECASE)
_NOT_RELATIVE = re.compile(r"(?<![\d.])(95|68)(\.\d+)?\s*%|\b(wt|mol|vol|at)\.?\s*%", re.IGNORECASE)
_TWO = re.compile(r"(?:err|unc)?2(?:s|sd|se|sem|sig|sigma|std|stdev|rsd|rse|err)")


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
        One of `SIGMA_KINDS`; "1σ" if the name says nothing else.

    Examples
    --------
    >>> from yorklab.tables import sigma_kind
    >>> sigma_kind("2SE (%)")
    '2σ %'
    """
    name = str(column_name)
    parts = list(words(name))
    rest = affix(name, of) if of else ""
    for word in words(of) if of and rest else ():
        if word in parts:
            parts.remove(word)
    rest = rest or affix(name, "x") or affix(name, "y")
    text = " ".join(parts)
    spread = re.search(r"\b[12]?(sd|se|sem|std|stdev|err|error|unc|uncertainty|sigma)\b", text)
    if re.search(r"1\s*/\s*(σ|s|var)|inv(erse)?[\W_]*var", name, re.IGNORECASE):
        return "weight"
    if re.fullmatch(r"w|wt|wgt|weights?", rest) or (
        not spread and "%" not in name and re.search(r"\b(w|wt|wgt|weights?)\b", text)
    ):
        return "weight"
    if re.fullmatch(r"var|vari|variance", rest) or re.search(r"(σ|sigma)\s*(\^2|²)", name):
        return "variance"
    if "variance" in parts or (not spread and {"var", "vari"} & set(parts)):
        return "variance"
    two = (
        any(map(_TWO.fullmatch, [*parts, rest]))
        or re.search(r"\b2 (s|sd|se|sem|sig|sigma|std)\b", text)
        or re.search(r"(?<![\d.])95\s*%|\bk\s*=\s*2\b|(?i:ci95|95ci)", name)
    )
    percent = _PERCENT.search(_NOT_RELATIVE.sub("", name.replace("_", " ")))
    relative = re.search(r"\b([12]?rs[de]|cv)\b", text) or (
        percent and "abs" not in parts and (not (of and _PERCENT.search(of)) or "rel" in text)
    )
    return SIGMA_KINDS[bool(two) + 2 * bool(relative)]


def to_sigma(values: ArrayLike, kind: str, of: ArrayLike | None = None) -> Array:
    """Uncertainties of any kind as absolute 1σ.

    Parameters
    ----------
    values : array or number
        The uncertainties. A negative one stays negative, so that a fit refuses it.
    kind : str
        One of `SIGMA_KINDS`. A weight is 1/σ².
    of : array or number, optional
        The measurements, needed for percentages.

    Returns
    -------
    array

    Examples
    --------
    >>> from yorklab.tables import to_sigma
    >>> to_sigma([4, 10], "2σ %", of=[50, 200])
    array([ 1., 10.])
    """
    one_of("kind", kind, SIGMA_KINDS)
    given = _floats(values, "The uncertainties")
    if kind == "weight":
        if (bad := np.flatnonzero(given <= 0)).size:
            raise ValueError(
                f"A weight must be above 0, but row {bad[0] + 1} has {given.flat[bad[0]]:g}"
            )
        return 1 / np.sqrt(given)
    if kind == "variance":
        return np.sign(given) * np.sqrt(np.abs(given))
    sigma = given / (2 if kind.startswith("2") else 1)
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
