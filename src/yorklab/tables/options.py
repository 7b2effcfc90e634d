"""The reader's options, checked once, and the notes that gather while a file is read."""

import numbers
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from yorklab._base import one_of, whole
from yorklab.tables.messages import quote

Missing = Iterable[str | float] | str | float | None


@dataclass
class Options:
    """What the user said about a file; see `read_table`. None leaves the choice to the reader."""

    sheet: str | int | None = None
    sep: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    encoding: str | None = None
    dayfirst: bool | None = None
    header: bool | int | None = None
    missing_words: frozenset[str] = frozenset()
    missing_numbers: tuple[float, ...] = ()
    notes: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)  # what could be chosen as `sheet`

    def chosen(self, names: list[str], what: str) -> str:
        """Which of `names` the user asked for as `sheet`."""
        if isinstance(self.sheet, str) and self.sheet in names:
            return self.sheet
        if str(self.sheet) in map(str, range(len(names))):
            return names[int(self.sheet or 0)]
        only = ", ".join(map(quote, names)) if names else "one table"
        raise ValueError(f"The {what} has no sheet {self.sheet!r}, only {only}")

    def check(self, missing: Missing) -> None:
        """Refuse what makes no sense, and take in the codes for a missing value."""
        self.sep = {r"\t": "\t", r"\s+": " "}.get(str(self.sep), self.sep)
        for name, marks in ("sep", ",;\t |:"), ("decimal", ".,"), ("thousands", ",. '"):
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), tuple(marks))
        if self.thousands and self.thousands == self.decimal:
            raise ValueError(f"decimal and thousands cannot both be {self.decimal!r}")
        self.decimal = self.decimal or {",": ".", ".": ","}.get(self.thousands or "")
        if self.dayfirst not in (None, True, False):
            raise ValueError(f"dayfirst must be True or False, not {self.dayfirst!r}")
        if not isinstance(self.header, bool | None):
            self.header = whole("header, a line number counted from 1,", self.header, 1)
        if isinstance(missing, str) or not isinstance(missing, Iterable):
            missing = [] if missing is None else [missing]
        for code in missing:
            if not isinstance(code, str | numbers.Real):
                raise ValueError(f"missing must list numbers or words, not {code!r}")
            self.missing_words |= {str(code).strip()}
            with suppress(ValueError):
                self.missing_numbers += (float(str(code).replace("−", "-").replace(",", ".")),)
