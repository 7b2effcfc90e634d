"""Results as people read them: rounded to their uncertainty, as text or as an HTML table."""

import math
import sys
import unicodedata
from collections.abc import Iterable, Mapping
from html import escape
from typing import Self


class Note(str):
    """A remark on a result. It is text, and also carries what a page needs to act on it.

    Attributes
    ----------
    finding : str
        What was found, without the advice.
    topic : str
        A short key, such as "outliers", that stays the same whatever the numbers and the words.
    advice : str
        What to do, with {} where the remedy is named.
    remedy : dict
        The keyword arguments that would cure it; empty if no option does.
    rows : tuple
        The labels of the rows that it is about.

    Examples
    --------
    >>> note = Note("The scatter grows.", "unequal scatter", "Use {}.", {"errors": "robust"})
    >>> print(note)
    The scatter grows. Use errors="robust".
    >>> note.worded("the box “Robust errors”")
    'The scatter grows. Use the box “Robust errors”.'
    """

    finding: str
    topic: str
    advice: str
    remedy: dict[str, object]
    rows: tuple[object, ...]

    def __new__(
        cls,
        finding: str,
        topic: str = "",
        advice: str = "",
        remedy: Mapping[str, object] | None = None,
        rows: Iterable[object] = (),
    ) -> Self:
        remedy = dict(remedy or {})
        in_python = ", ".join(f"{k}={v!r}".replace("'", '"') for k, v in remedy.items())
        note = super().__new__(cls, _advised(finding, advice, in_python))
        note.finding, note.topic, note.advice = finding, topic, advice
        note.remedy, note.rows = remedy, tuple(rows)
        return note

    @classmethod
    def of(cls, text: str) -> "Note":
        """Any text as a note."""
        return text if isinstance(text, Note) else cls(text)

    def worded(self, control: str) -> str:
        """The whole text, with the name of a page's control in place of the Python option."""
        return _advised(self.finding, self.advice, control)


def _advised(finding: str, advice: str, remedy: str) -> str:
    return f"{finding} {advice.replace('{}', remedy)}" if advice else finding


def no_limits(what: str, level: float = 0.95) -> str:
    """The sentence for limits that are −inf and inf."""
    return (
        f"There are no {100 * level:g}% limits on {what}: the points fix the line too loosely to "
        "rule out even an extreme value."
    )


def plus_minus(value: float, error: float) -> str:
    """`value ± error`, both cut at the error's second significant digit."""
    if not (math.isfinite(value) and math.isfinite(error)) or error <= 1e-15 * abs(value):
        return f"{value:.6g} ± {error:.2g}" if math.isfinite(error) else f"{value:.6g}"
    return _rounded(value, " ± ", error, error)


def between(low: float, high: float, error: float) -> str:
    """`low to high`, cut as a value with this standard error would be; or "no limits"."""
    if not math.isfinite(high - low):
        return "no limits"
    error = min(high - low, error)
    if error <= 1e-15 * abs(high):
        return f"{low:.6g} to {high:.6g}"
    return _rounded(low, " to ", high, error)


def _rounded(first: float, joint: str, second: float, error: float) -> str:
    place = int(f"{error:.1e}".partition("e")[2]) - 1
    power = math.floor(math.log10(max(abs(first), abs(second))))
    if power < -4 or place > 4:
        digits, unit = max(0, power - place), 10.0**power
        return f"({first / unit:z.{digits}f}{joint}{second / unit:z.{digits}f})e{power}"
    digits = max(0, -place)
    return f"{round(first, -place):z.{digits}f}{joint}{round(second, -place):z.{digits}f}"


_SPELLED = {
    "±": "+/-", "×": "x", "−": "-", "–": "-", "√": "sqrt ", "²": "^2", "·": "*", "‰": "permil",
    "°": "deg ", "µ": "u", "≤": "<=", "≥": ">=", "≈": "~", "→": "->",
}  # fmt: skip


def printable(text: str) -> str:
    """`text`, with what standard output cannot encode spelled out: χ² as chi², for instance."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def spell(char: str) -> str:
        if char.encode(encoding, "ignore"):
            return char
        name = unicodedata.name(char, "").split()
        if len(name) == 4 and name[0] == "GREEK":  # GREEK SMALL LETTER CHI
            word = name[3].replace("LAMDA", "LAMBDA")
            return word.lower() if char.islower() else word.title()
        plain = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
        return _SPELLED.get(char) or plain or "?"

    return text.translate({ord(char): spell(char) for char in set(text)})


class Report:
    """A result that shows as a table in a notebook and as text in a terminal."""

    def _report(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        """A title, (label, value) rows and notes."""
        raise NotImplementedError

    def __repr__(self) -> str:
        title, rows, notes = self._report()
        rows = [(printable(label), value) for label, value in rows]
        width = max(len(label) for label, _ in rows)
        lines = [f"  {label:<{width}}  {value}" for label, value in rows]
        return printable("\n".join([title, *lines, *(f"  Note: {note}" for note in notes)]))

    def _repr_html_(self) -> str:
        title, rows, notes = self._report()
        left = 'style="text-align:left"'
        body = "".join(
            f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(value)}</td></tr>"
            for label, value in rows
        )
        remarks = "".join(f"<p>Note: {escape(note)}</p>" for note in notes)
        return (
            '<div class="tex2jax_ignore mathjax_ignore"><table>'
            f'<thead><tr><th colspan="2" {left}>{escape(title)}</th></tr></thead>'
            f"<tbody>{body}</tbody></table>{remarks}</div>"
        )
