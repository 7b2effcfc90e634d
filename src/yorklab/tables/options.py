"""The reader's options, checked once, and the notes that gather while a file is read."""

import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from yorklab._base import one_of, whole


@dataclass
class Options:
    """What the user said about a file. None leaves the choice to the reader."""

    sep: str | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    header: bool | int | None = None
    missing_words: frozenset[str] = frozenset()
    missing_numbers: tuple[float, ...] = ()
    notes: list[str] = field(default_factory=list)


def check_options(
    sep: Any, decimal: Any, thousands: Any, dayfirst: Any, header: Any, missing: Any
) -> Options:
    if isinstance(sep, str):
        sep = {r"\t": "\t", r"\s+": " "}.get(sep, sep)
    if sep is not None:
        one_of("sep", sep, (",", ";", "\t", " ", "|", ":"))
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    if thousands is not None:
        one_of("thousands", thousands, (",", ".", " ", "'"))
        if thousands == decimal:
            raise ValueError(f"decimal and thousands cannot both be {decimal!r}")
        decimal = decimal or {",": ".", ".": ","}.get(thousands)
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst must be True or False, not {dayfirst!r}")
    if header is not None and not isinstance(header, bool):
        header = whole("header, a line number counted from 1,", header, 1)
    if isinstance(missing, str) or not isinstance(missing, Iterable):
        missing = [] if missing is None else [missing]
    spellings, values = set(), []
    for code in missing:
        if not isinstance(code, str | numbers.Real):
            raise ValueError(f"missing must list numbers or words, not {code!r}")
        spellings.add(str(code).strip())
        try:
            values.append(float(str(code).replace("−", "-").replace(",", ".")))
        except ValueError:
            continue
    return Options(sep, decimal, dayfirst, header, frozenset(spellings), tuple(values))


def quote(text: str) -> str:
    """A piece of the file, short enough for a message."""
    return repr(text if len(text) <= 50 else text[:47] + "...")


def some(items: Sequence[object], total: int | None = None) -> str:
    """The first few of `items`, and how many more there are."""
    more = (len(items) if total is None else total) - len(items[:3])
    return ", ".join(map(str, items[:3])) + (f" and {more:,} more" if more else "")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def lines_at(indices: Sequence[int]) -> str:
    """Lines, given by their index, as a text editor numbers them."""
    return f"line{'s' * (len(indices) > 1)} {some([i + 1 for i in indices[:3]], len(indices))}"
