"""What a mixing line's tracer and units are called. What nobody has said stays unsaid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from yorklab.lines.inputs import column_name
from yorklab.lines.types import Table

Pair = Sequence[str | None]  # for c and for δ; None leaves one to the table


@dataclass(frozen=True)
class Labels:
    """The names and units of a mixing line, for results, sentences and axes.

    Attributes
    ----------
    c, delta : str
        Such as "CH₄" and "δ¹³C".
    c_unit, delta_unit : str
        Such as "ppb" and "‰". Empty if there is none, or if it is not known.
    """

    c: str = "c"
    delta: str = "δ"
    c_unit: str = ""
    delta_unit: str = ""

    @classmethod
    def find(
        cls,
        c: object,
        delta: object,
        data: Table | None = None,
        names: Pair | None = None,
        units: Pair | None = None,
    ) -> "Labels":
        """From the arguments of `keeling`: the user's own words first, then the table's."""
        found = cls()
        if any(headings := [column_name(c), column_name(delta)]):
            import pandas as pd

            from yorklab.tables import tracer_of

            named = isinstance(c, str) and isinstance(delta, str)
            table = data if named and isinstance(data, pd.DataFrame) else None
            said = tracer_of(table, *headings)
            found = cls(said.gas or found.c, said.symbol, said.c_unit, said.delta_unit)
        return found.but(names, units)

    @classmethod
    def of_table(cls, attrs: Mapping[Any, Any]) -> "Labels":
        """The reverse of `attrs`."""
        units = attrs.get("units", {})
        return cls().but(attrs.get("names"), (units.get("dc"), units.get("source")))

    def but(self, names: Pair | None, units: Pair | None) -> "Labels":
        """With these in place of its own."""
        given = *_pair("names", names, '("CH₄", "δ¹³C")'), *_pair("units", units, '("ppb", "‰")')
        own = *self.names, *self.units
        return Labels(*(old if new is None else new for new, old in zip(given, own, strict=True)))

    @property
    def names(self) -> tuple[str, str]:
        """Of c and of δ."""
        return self.c, self.delta

    @property
    def units(self) -> tuple[str, str]:
        """Of c and of δ."""
        return self.c_unit, self.delta_unit

    @property
    def attrs(self) -> dict[str, Any]:
        """For a table of results. The units are by column, as `read_table` gives them."""
        in_delta = "source", "source_se", "source_low", "source_high"
        units = {"dc": self.c_unit} | dict.fromkeys(in_delta, self.delta_unit)
        return {"names": self.names, "units": {k: unit for k, unit in units.items() if unit}}

    @property
    def tracer(self) -> str:
        """Such as "δ¹³C of CH₄"; just "δ¹³C" if the gas is not known."""
        return self.delta if self.c in ("c", "") else f"{self.delta} of {self.c}"

    def of_c(self, words: str) -> str:
        """A heading for something in the unit of c: "Δc" becomes "Δc (ppb)"."""
        return _heading_in(words, self.c_unit)

    def of_delta(self, words: str) -> str:
        """A heading for something in the unit of δ: "Source" becomes "Source (‰)"."""
        return _heading_in(words, self.delta_unit)

    def c_amount(self, value: float | str) -> str:
        """A number, or the text of one, with the unit of c: "10 ppb"."""
        return _amount(value, self.c_unit)

    def delta_amount(self, value: float | str) -> str:
        """A number, or the text of one, with the unit of δ: "−25.0 ± 0.1 ‰"."""
        return _amount(value, self.delta_unit)

    def axes(self, form: str, background: bool = False) -> tuple[str, str]:
        """The labels of the plot's x and y."""
        if form == "keeling" and not background:
            per = f"1/{_grouped(self.c_unit)}" if self.c_unit else ""
            return _heading_in(f"1/{_grouped(self.c)}", per), self.of_delta(self.tracer)
        less = " less background" if background else ""
        # Half of a product's unit would pass for the whole.
        both = f"{self.delta_unit} {self.c_unit}".strip() if self.c_unit else ""
        return self.of_c(self.c + less), _heading_in(f"{self.delta}·{self.c}{less}", both)


def _pair(argument: str, value: Pair | None, example: str) -> Pair:
    if value is None:
        return None, None
    two = isinstance(value, tuple | list) and len(value) == 2
    if not (two and all(isinstance(word, str | None) for word in value)):
        raise ValueError(f"{argument} must be a pair for c and δ, such as {example}, not {value!r}")
    return value


def _grouped(divisor: str) -> str:
    """In brackets, if "1/" before it could be misread."""
    return divisor if divisor.isalnum() else f"({divisor})"


def _heading_in(words: str, unit: str) -> str:
    return f"{words} ({unit})" if unit else words


def _amount(value: float | str, unit: str) -> str:
    text = value if isinstance(value, str) else f"{value:g}"
    return f"{text} {unit}".rstrip()
