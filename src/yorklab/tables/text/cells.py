"""What the text of a single cell is: missing, a number, a date or a word."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_MISSING = (
    "NA", "N/A", "N.A.", "NaN", "-NaN", "NaT", "Null", "None", "Nil", "Missing", "No data", "<NA>",
    "-", "--", "---", "–", "—", "−", ".", "..", "...", "?", "*", "\\N", "#N/A", "#NA", "#NV",
    "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "1.#QNAN", "-1.#IND",
)  # fmt: skip
MISSING = frozenset(["", *(f(word) for word in _MISSING for f in (str, str.lower, str.upper))])
#: Outside the range of detection. These are reported, since leaving them out can bias a fit.
CENSORED = re.compile(r"[<>≤≥][^<>]{1,20}|b\.?d\.?l?\.?|n\.?d\.?|l\.?o\.?[dq]\.?", re.IGNORECASE)

#: A number with something added, as in (1.5), <0.1 and 4.2 ppm.
DRESSED = re.compile(r"[(<>~≈]? ?[-−+]?\d[\d.,]*[.,]\d+([ (±)*][^,;]{0,20})?")

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
CLOCK = re.compile(r"(?P<clock>\d\d?:\d\d(?::\d\d(?:[.,]\d{1,9})?)?)\s?(?P<half>[ap]m)?", re.I)
DATE = re.compile(
    r"(?P<day>\d{4}(?P<a>[-/.])\d\d?(?P=a)\d\d?"
    r"|(?P<either>\d\d?(?P<b>[-/])\d\d?(?P=b)(?:\d{4}|\d\d)|\d\d?\.\d\d?\.\d{4}|\d\d\.\d\d\.\d\d)"
    rf"|\d\d?\.?[- /]?{_MONTH}\.?[- /]?(?:\d{{4}}|\d\d)|{_MONTH}\.? \d\d?,? \d{{4}})"
    rf"(?:(?:T|,? +|_){CLOCK.pattern} ?(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?",
    re.IGNORECASE | re.ASCII,
)
DURATION = re.compile(r"-?\d{1,5} days?,? \+?\d\d?:\d\d:\d\d(\.\d+)?")

_DIGITS, _POWER = r"[\d.,]*\d\.?", r"[eE][-+−]?\d{1,3}"
#: A value with its uncertainty: 120.0 ± 3.1, 120 ± 2%, (1.2 ± 0.1)e-3, 0.801(12) or 1.2(1)e-3.
PAIR = re.compile(
    rf"(?P<open>\()?(?P<value>[-+−–]?{_DIGITS}(?:{_POWER})?)\s*"
    rf"(?:(?P<bracket>\()?(?:±|\+ ?/? ?[-−–]|\\pm)\s*(?P<sigma>{_DIGITS}(?:{_POWER})?)"
    rf"\s*(?P<percent>%)?(?(bracket)\))|\((?P<short>{_DIGITS})\))(?(open)\))(?P<power>{_POWER})?"
)


def _grammar(point: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<g>[{group} '])\d{{3}}(?:(?P=g)\d{{3}})*"
    return re.compile(
        rf"[+-]?(?:(?:{grouped}|\d+)(?:[{point}]\d+)?|\d+\.|[{point}]\d+)(?:[eE][+-]?\d+)?"
        r"|[+-]?(?i:inf|infinity)",
        re.ASCII,
    )


_NUMBER = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_SYMBOLS = str.maketrans("−–‐‑‒’", "-----'")
_SUPERSCRIPTS = re.compile("[²³¹⁰-₉]")


def number(text: str, decimal: str) -> float | None:
    """The value of `text` if `decimal` is its decimal mark; None if it is no number then."""
    if not _NUMBER[decimal].fullmatch(text):
        if len(text) > 60 or _SUPERSCRIPTS.search(text):
            return None
        text = unicodedata.normalize("NFKC", text).translate(_SYMBOLS).removeprefix("±").strip()
        if text.endswith("-"):
            text = "-" + text[:-1]
        text = re.sub(r"(?<=\d)D(?=[+-]\d)", "e", text)  # Fortran
        if not _NUMBER[decimal].fullmatch(text):
            return None
    return float(text.translate(_TO_PYTHON[decimal]))


def any_number(text: str, marks: Iterable[str] = ".,") -> float | None:
    """The value of `text` by the first of the decimal `marks` with which it is a number."""
    return next((value for mark in marks if (value := number(text, mark)) is not None), None)


def decimal_mark(text: str) -> str:
    """The only decimal mark with which `text` is a number, or "" if both or neither will do."""
    point, comma = number(text, ".") is not None, number(text, ",") is not None
    return "" if point == comma else "." if point else ","


def is_moment(text: str) -> bool:
    """Whether `text` is a date, a time of day or a duration."""
    return any(pattern.fullmatch(text) for pattern in (DATE, CLOCK, DURATION))


def kind(text: str) -> str:
    """One of "empty", "missing", "value" (a number, date or time) and "word"."""
    return "word" if len(text) > 60 else _kind(text)


@lru_cache(maxsize=65536)
def _kind(text: str) -> str:
    if not text:
        return "empty"
    if text in MISSING or CENSORED.fullmatch(text):
        return "missing"
    numeric = any_number(text.removesuffix("%").rstrip()) is not None
    return "value" if numeric or is_moment(text) or PAIR.fullmatch(text) else "word"


def has_value(row: Iterable[str]) -> bool:
    return "value" in map(kind, row)


#: Text that a spreadsheet would run as a formula, unless an apostrophe comes first.
RISKY = re.compile(r"['=+\-@＝＋－＠\s]")


def unmark(text: str) -> str:
    """`text` without the apostrophe that keeps a spreadsheet from running it."""
    return text[1:] if text.startswith("'") and RISKY.match(text, 1) else text


def all_marked(texts: list[str]) -> bool:
    """Whether every filled cell starts with the apostrophe that marks it as text."""
    quoted = (t[-1] == "'" and t[1:2] != "'" for t in texts if t)
    return all(t[0] == "'" for t in texts if t) and not all(quoted)
